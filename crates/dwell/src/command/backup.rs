//! `dwell backup`

use std::path::PathBuf;

use serde_json::json;

use super::counted_runs;
use crate::{Context, Exit, Failure};

/// What a data folder holds besides its database, and cannot make again.
const BESIDE: &[&str] = &["accounts.json"];

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The folder for the copy, which is then a data folder itself. It is made if need be
    folder: PathBuf,
}

impl Args {
    pub(crate) fn execute(self, cx: &Context) -> Result<Exit, Failure> {
        let runs = dwell_store::back_up(&cx.data, &self.folder, BESIDE)?;
        let unfinished = runs.iter().filter(|run| run.ended.is_none()).count();
        let (runs, output) = (runs.len(), self.folder.display().to_string());
        cx.print(
            &json!({"output": output, "runs": runs, "unfinished": unfinished}),
            || {
                let runs = counted_runs(runs);
                format!("Copied {runs}, {unfinished} unfinished, to the folder {output}")
            },
        );
        Ok(Exit::Success)
    }
}
