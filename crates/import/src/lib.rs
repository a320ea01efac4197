//! Drafts a profile from a datasheet.
//!
//! A file becomes placed text (`source`), in which the reliability `section` is found and cut into
//! the rows of a `table`. Each row's `reading` gives its tests, and `compose` writes the profile.

mod child;
mod compose;
mod criteria;
mod entry;
#[doc(hidden)]
pub mod invariants;
mod module;
mod name;
mod oversight;
mod pattern;
mod quantity;
mod rails;
mod reading;
mod resolution;
mod section;
mod source;
mod spelling;
mod table;
mod unit;

use serde::{Deserialize, Serialize};

pub use child::{draft_in_child, run_if_reader};

/// The size of the largest file that is read.
pub const MAX_BYTES: usize = 32 << 20;
/// The most pages that a PDF may have.
const MAX_PAGES: usize = 500;

/// A profile as it was read from a datasheet.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Draft {
    /// The profile, with comments. It loads, and is marked as a draft.
    pub text: String,
    /// Every row of the reliability table, in order.
    pub rows: Vec<DraftRow>,
    /// The reliability section, and each other line that a value was read from.
    pub source: Vec<SourceLine>,
}

/// A row of the reliability table, and what became of it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DraftRow {
    /// Its page or line, such as "page 12".
    pub place: String,
    /// Its words.
    pub text: String,
    /// The ids of the tests that it gave.
    pub tests: Vec<String>,
    /// What may have been misread.
    pub doubts: Vec<String>,
    /// Why it gave no test.
    pub unread: Option<String>,
}

/// A line of the datasheet.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SourceLine {
    /// Its page or line.
    pub place: String,
    /// Its words, from left to right.
    pub cells: Vec<String>,
    /// Where each cell starts, from 0 at the left of the section to 1 at its right.
    pub starts: Vec<f64>,
    /// Whether a value was read from it.
    pub used: bool,
}

/// Why a file gave no draft.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, thiserror::Error)]
#[error("{cause}. {remedy}.")]
#[non_exhaustive]
pub struct Refusal {
    /// What is wrong, with no full stop.
    pub cause: String,
    /// What to do about it, with no full stop.
    pub remedy: String,
}

impl Refusal {
    fn new(cause: impl Into<String>, remedy: &str) -> Self {
        Self {
            cause: cause.into(),
            remedy: remedy.into(),
        }
    }

    fn too_large(cause: String) -> Self {
        Self::new(cause, "Import only the pages or the table that you need")
    }
}

/// Drafts a profile from a PDF, an XLSX workbook, CSV or text. `file` is its name, for the record.
///
/// Nothing bounds the memory that a hostile PDF takes here: a daemon calls [`draft_in_child`].
pub fn draft(bytes: &[u8], file: &str) -> Result<Draft, Refusal> {
    check_size(bytes)?;
    compose::draft(&source::Source::read(bytes)?, &spelling::tidy(file))
}

fn check_size(bytes: &[u8]) -> Result<(), Refusal> {
    match bytes.len() {
        0 => Err(Refusal::new(
            "it is empty",
            "Check that this is the right file",
        )),
        1..=MAX_BYTES => Ok(()),
        _ => Err(Refusal::too_large(format!(
            "it is larger than {} MiB",
            MAX_BYTES >> 20
        ))),
    }
}
