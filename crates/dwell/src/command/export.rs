//! `dwell export`

use std::path::PathBuf;

use serde_json::json;

use crate::{Context, Exit, Failure};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A run's id, the start of one, or `latest`
    run: String,
    /// A .csv file [default: RUN.csv]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Args {
    pub(crate) fn execute(self, cx: &Context) -> Result<Exit, Failure> {
        let (store, run) = cx.stored_run(&self.run)?;
        let (id, simulated) = (&run.status.id, run.status.simulated);
        let path = self.output.unwrap_or_else(|| format!("{id}.csv").into());
        let rows = dwell_report::export_csv(&store, &run, &path)?;
        let output = path.display().to_string();
        cx.print(
            &json!({"run": id, "simulated": simulated, "rows": rows, "output": output}),
            || {
                format!(
                    "Wrote {rows} rows{} to {output}",
                    if simulated {
                        " of SIMULATED readings"
                    } else {
                        ""
                    }
                )
            },
        );
        Ok(Exit::Success)
    }
}
