//! A run's journal.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// A page of a run's journal.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Journal {
    /// The run's id.
    pub run: String,
    /// Whether the lab was simulated.
    pub simulated: bool,
    /// The entries, oldest first.
    pub entries: Vec<Entry>,
    /// Whether more entries follow; ask again with `after` set to the last `seq`.
    pub more: bool,
}

/// One entry of a journal, and the data of an `entry` event.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Entry {
    /// The run's id.
    pub run: String,
    /// Whether the lab was simulated.
    pub simulated: bool,
    /// Its place in the journal, from 1.
    pub seq: u64,
    /// When it happened. A simulated run has a clock of its own.
    pub utc: Timestamp,
    /// The same, from the start of the run.
    pub elapsed_s: f64,
    /// The person who did it.
    pub by: Option<String>,
    /// What happened, for programs: `asked`, `held`, `noted`, `run-ended` and so on.
    pub kind: String,
    /// The id of the test under way.
    pub test: Option<String>,
    /// The sample that it is about.
    pub serial: Option<String>,
    /// What happened, for people. The wording may change; a note is given as it was typed.
    pub text: String,
}
