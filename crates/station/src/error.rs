//! Why the station did not do something.

use dwell_engine::Refusal;
use dwell_profile::{Problem, Problems};

/// Why the station did not do something.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The profile, the lab file or their fit has problems.
    #[error("{0}")]
    Input(Problems),
    /// The request is wrong in itself.
    #[error("{0}")]
    Refused(String),
    /// The request does not suit the state of the run or the station.
    #[error("{0}")]
    NotNow(String),
    /// An instrument does not answer, or is not the one expected.
    #[error("{0}")]
    Bench(String),
    /// No such run is queued or running.
    #[error("run {0} is not queued or running")]
    NoSuchRun(String),
    /// The data folder cannot be read or written.
    #[error(transparent)]
    Store(#[from] dwell_store::Error),
}

impl From<Problems> for Error {
    fn from(problems: Problems) -> Self {
        Self::Input(problems)
    }
}

impl From<Problem> for Error {
    fn from(problem: Problem) -> Self {
        Self::Input(problem.into())
    }
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::Wrong(text) => Self::Refused(text),
            Refusal::NotNow(text) => Self::NotNow(text),
        }
    }
}
