//! `dwell pause`, `dwell abort`, `dwell note` and `dwell handover`

use crate::remote::{Remote, chosen, show};
use crate::terminal::local_time;
use crate::{Context, Exit, Failure};

#[derive(clap::Args)]
pub(crate) struct Pause {
    /// A run's id, the start of one, or `latest` [default: the only unfinished run]
    run: Option<String>,
    #[command(flatten)]
    remote: Remote,
}

impl Pause {
    pub(crate) fn execute(self, cx: &Context) -> Result<Exit, Failure> {
        let client = self.remote.client(cx)?;
        show(&client.pause(&chosen(&client, self.run)?)?, cx)
    }
}

#[derive(clap::Args)]
pub(crate) struct Abort {
    /// A run's id, the start of one, or `latest`
    run: String,
    /// Why; the report shows it
    reason: String,
    #[command(flatten)]
    remote: Remote,
}

impl Abort {
    pub(crate) fn execute(self, cx: &Context) -> Result<Exit, Failure> {
        show(&self.remote.client(cx)?.abort(&self.run, &self.reason)?, cx)
    }
}

#[derive(clap::Args)]
pub(crate) struct Note {
    /// A run's id, the start of one, or `latest`
    run: String,
    /// The note; the report shows it
    text: String,
    #[command(flatten)]
    remote: Remote,
}

impl Note {
    pub(crate) fn execute(self, cx: &Context) -> Result<Exit, Failure> {
        let run = self.remote.client(cx)?.note(&self.run, &self.text)?;
        cx.print(&run, || format!("Noted in run {}.", run.row.run));
        Ok(Exit::Success)
    }
}

#[derive(clap::Args)]
pub(crate) struct Handover {
    /// Call it off
    #[arg(long)]
    cancel: bool,
    #[command(flatten)]
    remote: Remote,
}

impl Handover {
    pub(crate) fn execute(self, cx: &Context) -> Result<Exit, Failure> {
        let daemon = self.remote.client(cx)?.handover(!self.cancel)?;
        cx.print(&daemon, || match daemon.handover_until_utc {
            Some(until) => format!(
                "Until {}, stopping the daemon leaves the samples on. Start the next one at once.",
                local_time(until)
            ),
            None => "Stopping the daemon switches the samples off.".into(),
        });
        Ok(Exit::Success)
    }
}
