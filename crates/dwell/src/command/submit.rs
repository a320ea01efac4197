//! `dwell submit`

use std::path::Path;

use dwell_server::{Client, wire};
use dwell_station::parse_start;
use jiff::Timestamp;
use jiff::tz::TimeZone;

use crate::asked::Asked;
use crate::remote::Remote;
use crate::terminal::{local_time, say};
use crate::work_order::WorkOrder;
use crate::{Context, Exit, Failure, files};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    asked: Asked,
    /// Submitting again with the same key makes no second run
    #[arg(long, value_name = "TEXT")]
    key: Option<String>,
    /// Follow the run to its end, as `dwell watch` does
    #[arg(long)]
    watch: bool,
    #[command(flatten)]
    remote: Remote,
    #[command(flatten)]
    order: WorkOrder,
    /// Inject a fault, such as door-open
    #[arg(long = "fault", value_name = "NAME", help_heading = SIMULATED)]
    faults: Vec<String>,
    /// Fixes the samples and the noise
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = SIMULATED)]
    seed: u64,
    /// Answer the questions yourself, in place of the scripted operator
    #[arg(long, help_heading = SIMULATED)]
    attended: bool,
}

const SIMULATED: &str = "With `serve --sim`";

impl Args {
    pub(crate) fn execute(self, cx: &Context) -> Result<Exit, Failure> {
        let asked = self.asked;
        let profile = files::profile(&asked.profile)?;
        let client = self.remote.client(cx)?;
        let mut submission = wire::Submission::default();
        let path = Path::new(&asked.profile);
        if path.exists() && !path.is_dir() {
            submission.profile_text = Some(profile.text);
        } else {
            submission.profile = Some(profile.id);
        }
        let start = asked.start.as_deref().map(|text| start(text, &client));
        let start = start.transpose()?;
        submission.start_utc = start;
        submission.samples = asked.serials()?;
        submission.tests = asked.tests;
        submission.confirm_draft = asked.confirm_draft;
        submission.chamber = asked.chamber;
        submission.lot = asked.lot;
        submission.slots = asked.slots;
        submission.order = self.order.into();
        submission.waiver = asked.waiver;
        submission.key = self.key;
        submission.faults = self.faults;
        submission.seed = self.seed;
        submission.attended = self.attended;

        let run = client.submit(submission)?;
        for warning in &run.warnings {
            say(&format!("warning: {warning}"));
        }
        let mark = if run.simulated { " (SIMULATED)" } else { "" };
        let text = match (run.new, start) {
            (false, _) => "was submitted before, with the same key".into(),
            (true, Some(start)) => format!("is to start {}", local_time(start)),
            (true, None) => "is submitted".into(),
        };
        let text = format!("Run {}{mark} {text}.", run.run);
        if self.watch {
            say(&text);
            return super::watch::watch(&client, &run.run, Some(0), cx);
        }
        cx.print(&run, || text);
        Ok(Exit::Success)
    }
}

/// By the daemon's clock. A mistyped date must not start a test at once.
fn start(text: &str, client: &Client) -> Result<Timestamp, Failure> {
    Ok(parse_start(
        text,
        client.daemon()?.utc,
        &TimeZone::system(),
    )?)
}
