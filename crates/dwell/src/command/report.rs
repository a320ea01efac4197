//! `dwell report`

use std::path::PathBuf;

use dwell_report::Report;

use crate::{Context, Exit, Failure};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A run's id, the start of one, or `latest`
    run: String,
    /// A .html or .json file [default: RUN.html]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Args {
    pub(crate) fn execute(self, cx: &Context) -> Result<Exit, Failure> {
        let (store, run) = cx.stored_run(&self.run)?;
        let path = self
            .output
            .unwrap_or_else(|| format!("{}.html", run.status.id).into());
        let report = Report::build(&store, &run)?;
        report.write(&path)?;
        cx.print(&report.summary().clone().with_report(&path), || {
            format!("Report: {}", path.display())
        });
        Ok(Exit::Success)
    }
}
