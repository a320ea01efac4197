//! Feeds a notifier with all that a station's runs journal.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use dwell_engine::Fact;
use dwell_station::{Notice, Station};
use dwell_store::{Reader, RunId};
use tokio::sync::broadcast::{Receiver, error::TryRecvError};

use crate::{Error, Notifier, Run};

const LOOK_EVERY: Duration = Duration::from_millis(200);
/// How long the end of a process waits for messages that are still queued.
const LAST_WAIT: Duration = Duration::from_secs(10);
/// The entries read from the store at a time.
const PAGE: u64 = 1000;

/// A notifier at work for a station. Dropping it waits up to 10 s for what is still to be sent.
pub struct Listener(Option<(Sender<()>, JoinHandle<()>)>);

impl Notifier {
    /// Sends the messages of every run of `station`. Call it before any is submitted or recovered.
    pub fn listen(self, station: &Station) -> Result<Listener, Error> {
        // Without the list, each run's past is taken for news, which is the lesser evil.
        let runs = station.store().runs().wait().unwrap_or_default();
        let unfinished = runs.into_iter().filter(|run| run.ended.is_none());
        let mut feed = Feed {
            notifier: self,
            notices: station.subscribe(),
            store: Reader::clone(station.store()),
            heard: HashMap::new(),
            old: unfinished
                .map(|run| (run.id, run.position.entries))
                .collect(),
        };
        let (stop, stopped) = channel();
        let work = move || {
            while stopped.recv_timeout(LOOK_EVERY) == Err(RecvTimeoutError::Timeout) {
                feed.take_all();
            }
            feed.take_all();
            let left = feed.notifier.drain(LAST_WAIT);
            if left > 0 {
                tracing::warn!("notify: messages not sent before the exit: {left}");
            }
        };
        let thread = thread::Builder::new().name("listener".into()).spawn(work);
        Ok(Listener(Some((stop, thread.map_err(Error::no_thread)?))))
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.0.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}

struct Feed {
    notifier: Notifier,
    notices: Receiver<Arc<Notice>>,
    store: Reader,
    /// How many entries of each unfinished run have been passed on.
    heard: HashMap<RunId, u64>,
    /// How many entries of each were made by an earlier process, which has sent their messages.
    old: HashMap<RunId, u64>,
}

impl Feed {
    fn take_all(&mut self) {
        loop {
            match self.notices.try_recv() {
                Ok(notice) => self.take(&notice),
                // The next entry of each run shows what was missed.
                Err(TryRecvError::Lagged(_)) => {}
                Err(_) => return,
            }
        }
    }

    fn take(&mut self, notice: &Notice) {
        let run = Run {
            id: notice.run.as_str(),
            simulated: notice.simulated,
        };
        let old = self.old.get(&notice.run).copied().unwrap_or(0);
        let mut seq = self
            .heard
            .insert(notice.run.clone(), notice.seq)
            .unwrap_or(0);
        while seq + 1 < notice.seq {
            let page = self
                .store
                .journal(&notice.run, seq, PAGE.min(notice.seq - seq - 1));
            // With the store failing, the entry in hand matters more than those before it.
            let Some(page) = page.wait().ok().filter(|page| !page.is_empty()) else {
                break;
            };
            for entry in page {
                seq += 1;
                match seq > old {
                    true => self.notifier.tell(run, &entry.item, entry.utc),
                    false => self.notifier.recall(run, &entry.item, entry.utc),
                }
            }
        }
        self.notifier.tell(run, &notice.entry, notice.utc);
        if notice.entry.fact == Fact::RunEnded {
            self.heard.remove(&notice.run);
        }
    }
}
