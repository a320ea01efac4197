//! `dwell status`

use dwell_server::wire::RunRow;

use crate::remote::{Remote, show};
use crate::terminal::{state, table};
use crate::{Context, Exit, Failure};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A run's id, the start of one, or `latest` [default: list the unfinished runs]
    run: Option<String>,
    /// List the newest runs, ended or not
    #[arg(long, conflicts_with = "run")]
    all: bool,
    #[command(flatten)]
    remote: Remote,
}

impl Args {
    pub(crate) fn execute(self, cx: &Context) -> Result<Exit, Failure> {
        let client = self.remote.client(cx)?;
        if let Some(run) = &self.run {
            return show(&client.status(run)?, cx);
        }
        let listed = client.runs((!self.all).then_some(false))?;
        let header = ["Run", "Profile", "Chamber", "Verdict", "State"];
        cx.print(&listed, || match (listed.runs.is_empty(), self.all) {
            (true, true) => "There are no runs yet. `dwell submit` makes one.".into(),
            (true, false) => "No run is unfinished. Add --all for those that have ended.".into(),
            _ if listed.more => table(header, listed.runs.iter().map(row)) + "and older ones",
            _ => table(header, listed.runs.iter().map(row)),
        });
        Ok(Exit::Success)
    }
}

fn row(run: &RunRow) -> [String; 5] {
    let mark = if run.simulated { " (SIMULATED)" } else { "" };
    [
        run.run.clone(),
        run.profile.clone(),
        run.chamber.clone(),
        format!("{}{mark}", run.verdict),
        state(run),
    ]
}
