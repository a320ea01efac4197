//! The arguments that `run` and `submit` share.

use std::path::PathBuf;

use crate::{Failure, files};

#[derive(clap::Args)]
pub(crate) struct Asked {
    /// A profile's file, or a built-in id
    pub(crate) profile: String,
    /// Run only this test; may be repeated
    #[arg(long = "test", value_name = "ID", value_delimiter = ',')]
    pub(crate) tests: Vec<String>,
    /// The samples' serial numbers, in slot order [default: ask]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    samples: Vec<String>,
    /// Take the serial numbers from a list or a CSV table
    #[arg(long, value_name = "FILE", conflicts_with = "samples")]
    samples_file: Option<PathBuf>,
    /// The chamber [default: the first with enough slots]
    #[arg(long, value_name = "NAME", conflicts_with = "slots")]
    pub(crate) chamber: Option<String>,
    /// The slots, in the order of the samples [default: the chamber's first]
    #[arg(long, value_name = "1,2", value_delimiter = ',')]
    pub(crate) slots: Vec<String>,
    /// The lot that the samples come from
    #[arg(long, value_name = "NAME")]
    pub(crate) lot: Option<String>,
    /// Wait until this time: 08:00, "tomorrow 08:00", "mon 08:00" or "2027-03-01 08:00"
    #[arg(long, value_name = "TIME")]
    pub(crate) start: Option<String>,
    /// Set the profile's rules on sample count and reuse aside; the report shows the reason
    #[arg(long = "override", value_name = "REASON")]
    pub(crate) waiver: Option<String>,
    /// Confirm, by name, that you have compared a draft profile with its datasheet
    #[arg(long, value_name = "NAME")]
    pub(crate) confirm_draft: Option<String>,
}

impl Asked {
    pub(crate) fn serials(&self) -> Result<Vec<String>, Failure> {
        files::serials(self.samples_file.as_deref(), &self.samples)
    }
}
