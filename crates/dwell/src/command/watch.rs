//! `dwell watch`

use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::thread::sleep;
use std::time::{Duration, Instant};

use dwell_server::{Client, ClientError, wire};

use crate::remote::{Remote, chosen, show};
use crate::terminal::{Progress, local_time, progress_line, say, standing};
use crate::{Context, Exit, Failure};

const REDRAW: Duration = Duration::from_secs(1);
/// Entries that come all the time, and tell a person nothing new.
const ROUTINE: [&str; 4] = [
    "progressed",
    "power-ordered",
    "power-confirmed",
    "chamber-ordered",
];

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A run's id, the start of one, or `latest` [default: the only unfinished run]
    run: Option<String>,
    /// Begin with the journal so far
    #[arg(long)]
    from_start: bool,
    #[command(flatten)]
    remote: Remote,
}

impl Args {
    pub(crate) fn execute(self, cx: &Context) -> Result<Exit, Failure> {
        let client = self.remote.client(cx)?;
        let run = chosen(&client, self.run)?;
        watch(&client, &run, self.from_start.then_some(0), cx)
    }
}

/// Follows a run to its end, through restarts of the daemon, and gives its verdict.
pub(super) fn watch(
    client: &Client,
    run: &str,
    after: Option<u64>,
    cx: &Context,
) -> Result<Exit, Failure> {
    let run = client.status(run)?;
    if after.is_none() && !run.ended {
        say(&standing(&run));
    }
    let mut watcher = Watcher {
        client,
        seq: after.unwrap_or(run.seq),
        id: run.row.run,
        progress: Progress::new(),
    };
    let ended = loop {
        match watcher.follow() {
            Ok(Some(ended)) => break Ok(ended),
            Ok(None) => {}
            Err(error) if error.is_passing() => {
                let text = "NO CONTACT with the daemon; trying again";
                watcher.progress.show_text(text, &[]);
            }
            Err(error) => break Err(error),
        }
        sleep(REDRAW);
    };
    watcher.progress.clear();
    let ended = ended?;
    show(&ended, cx).map(|_| ended.row.verdict.into())
}

struct Watcher<'a> {
    client: &'a Client,
    id: String,
    /// The last entry heard.
    seq: u64,
    progress: Progress,
}

impl Watcher<'_> {
    /// Lasts for one connection. Gives the run if it has ended and every entry has been heard.
    fn follow(&mut self) -> Result<Option<wire::Run>, ClientError> {
        let entries = self.connect()?;
        let mut redraw = Instant::now();
        loop {
            if redraw <= Instant::now() {
                let (stage, details) = progress_line(&self.client.status(&self.id)?);
                self.progress.show_text(&stage, &details);
                redraw = Instant::now() + REDRAW;
            }
            match entries.recv_timeout(redraw.saturating_duration_since(Instant::now())) {
                Ok(entry) => self.tell(&entry),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        let run = self.client.status(&self.id)?;
        Ok(Some(run).filter(|run| run.ended && run.seq <= self.seq))
    }

    fn connect(&self) -> Result<Receiver<wire::Entry>, ClientError> {
        let mut events = self.client.events(&self.id, self.seq)?;
        let (heard, entries) = sync_channel(64);
        std::thread::spawn(move || events.try_for_each(|entry| heard.send(entry).ok()));
        Ok(entries)
    }

    fn tell(&mut self, entry: &wire::Entry) {
        self.seq = entry.seq;
        if !ROUTINE.contains(&entry.kind.as_str()) {
            let by = entry.by.as_ref().map(|name| format!(" [{name}]"));
            let (time, by) = (local_time(entry.utc), by.unwrap_or_default());
            self.progress.say(&format!("{time}  {}{by}", entry.text));
        }
    }
}
