//! Test pictures, and the interface of whatever shows them on a panel.

mod picture;

use async_trait::async_trait;
pub use dwell_link::{Error, ErrorKind, Result};
use dwell_profile::Pattern;
pub use picture::{Picture, Rgb, render};

/// Drives one panel's video. An `Err` is a fault of the bench, never of the sample.
#[async_trait]
pub trait PanelDriver: Send {
    /// Starts or stops the video signal, at its place in the power sequence.
    async fn video(&mut self, on: bool) -> Result<()>;

    /// Shows a pattern. Success means that it was sent, which is no evidence of a picture.
    async fn show(&mut self, pattern: Pattern) -> Result<()>;

    /// What the panel itself says about its health.
    async fn check(&mut self) -> Result<Evidence>;
}

/// The outcome of asking a panel about itself.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Evidence {
    /// The panel was examined. It is healthy if there are no findings.
    Examined {
        /// What was read, such as "identity" or "link status".
        checked: Vec<String>,
        /// What was wrong.
        findings: Vec<Finding>,
    },
    /// This panel or back end gives no evidence, for this reason. It is never a pass.
    CannotTell(String),
}

/// Something wrong that a panel showed about itself.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// The kind of fault.
    pub kind: FindingKind,
    /// What was expected and what was read.
    pub detail: String,
}

/// The kinds of fault that a panel can show about itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FindingKind {
    /// It does not answer, or its hot-plug line is low.
    NoAnswer,
    /// Its identity or EDID differs from the baseline.
    Identity,
    /// A status register differs from the baseline.
    Status,
    /// The video link is down or counts errors.
    VideoLink,
    /// Its frame memory or checksum differs from the picture sent.
    Picture,
    /// Its touch controller is missing, changed or reports ghost touches.
    Touch,
}

impl Finding {
    /// A finding of this kind.
    pub fn new(kind: FindingKind, detail: impl Into<String>) -> Self {
        Self {
            kind,
            detail: detail.into(),
        }
    }
}
