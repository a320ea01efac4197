//! What is appended to a run.

use dwell_engine::{Entry, Row};
use jiff::Timestamp;

use crate::File;

/// Journal entries and rows of readings that are stored together or not at all.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Batch {
    /// How much of the run comes before this batch. It makes a repeat harmless and a hole
    /// impossible.
    pub after: Position,
    /// The next entries.
    pub entries: Vec<Stamped<Entry>>,
    /// The next rows, each with one value for every channel of the run's plan.
    pub rows: Vec<Stamped<Row>>,
    /// The attachments that the entries name.
    pub files: Vec<File>,
}

/// A length of a run's record.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Position {
    /// Journal entries.
    pub entries: u64,
    /// Rows of readings.
    pub rows: u64,
}

/// An entry or a row, with what the wall clock said at its time.
#[derive(Clone, Debug, PartialEq)]
pub struct Stamped<T> {
    /// Stored to the millisecond. It may step either way; only run time measures durations.
    pub utc: Timestamp,
    /// The entry or the row.
    pub item: T,
}

impl Batch {
    /// An empty batch that follows `position`.
    pub fn after(position: Position) -> Self {
        Self {
            after: position,
            ..Self::default()
        }
    }

    /// The run's length once this batch is stored.
    pub fn end(&self) -> Position {
        Position {
            entries: self.after.entries.saturating_add(self.entries.len() as u64),
            rows: self.after.rows.saturating_add(self.rows.len() as u64),
        }
    }

    /// Whether it holds nothing.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty() && self.rows.is_empty() && self.files.is_empty()
    }

    /// Takes what has gathered, and leaves the empty batch that follows it.
    pub fn take(&mut self) -> Self {
        std::mem::replace(self, Self::after(self.end()))
    }
}
