//! Why a lab cannot be built, or a fault injected.

/// Why a lab cannot be built, or a fault injected.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option is out of range.
    #[error("the simulated lab cannot be built: {0}")]
    Options(String),
    /// No output of the supply model suits a rail.
    #[error("no output of a {supply} can feed rail {rail}, which needs {needs}")]
    Rail {
        /// The rail's name.
        rail: String,
        /// The supply's driver name.
        supply: &'static str,
        /// The voltage and current that the rail asks for.
        needs: String,
    },
    /// A fault is misspelt, or names something that the lab lacks.
    #[error("{0}")]
    Fault(String),
}
