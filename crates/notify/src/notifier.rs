//! Takes journal entries, and posts the messages that they call for.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::thread;
use std::time::{Duration, Instant};

use dwell_engine::Entry;
use jiff::Timestamp;

use crate::message::{Event, Message};
use crate::outbox::Outbox;
use crate::watch::Watch;
use crate::{Error, Run, Settings};

const LOOK_EVERY: Duration = Duration::from_millis(500);

/// Sends the messages of any number of runs. Dropping it gives up what is still queued.
pub struct Notifier(Arc<Shared>);

struct Shared {
    outboxes: Vec<Arc<Outbox>>,
    remind_after: Duration,
    /// By run, with the time of its latest entry.
    watches: Mutex<HashMap<String, (Watch, Instant)>>,
}

impl Notifier {
    /// Checks the settings, and connects to nothing yet. None if they name no destination.
    pub fn start(settings: &Settings) -> Result<Option<Self>, Error> {
        let (destinations, remind_after) = settings.read()?;
        if destinations.is_empty() {
            return Ok(None);
        }
        let outboxes: Result<_, _> = destinations.into_iter().map(Outbox::start).collect();
        let shared = Arc::new(Shared {
            outboxes: outboxes.map_err(Error::no_thread)?,
            remind_after,
            watches: Mutex::default(),
        });
        let weak = Arc::downgrade(&shared);
        let thread = thread::Builder::new().name("reminders".into());
        thread
            .spawn(move || remind(&weak))
            .map_err(Error::no_thread)?;
        Ok(Some(Self(shared)))
    }

    /// Takes a run's next entry, made at `utc`. It never waits for a server.
    pub fn tell(&self, run: Run, entry: &Entry, utc: Timestamp) {
        for message in self.take(run, entry, utc) {
            self.0.post(&message);
        }
    }

    /// Takes an entry from before a restart, and sends nothing for it.
    pub fn recall(&self, run: Run, entry: &Entry, utc: Timestamp) {
        self.take(run, entry, utc);
    }

    /// Tries what is queued at once, and waits for it at most `within`. Gives the number left.
    pub fn drain(&self, within: Duration) -> usize {
        let (outboxes, begun) = (&self.0.outboxes, Instant::now());
        outboxes.iter().for_each(|outbox| outbox.hurry());
        let wait = |outbox: &Arc<Outbox>| outbox.wait(within.saturating_sub(begun.elapsed()));
        outboxes.iter().map(wait).sum()
    }

    /// Sends one trial message to each destination and waits for the outcomes.
    pub fn try_out(&self) -> Vec<(String, Result<(), String>)> {
        let time = Timestamp::now();
        let message = Message {
            id: format!("trial.{}", time.as_millisecond()),
            event: Event::Trial,
            run: String::new(),
            simulated: false,
            time,
            headline: "A trial message".into(),
            detail: "Dwell's messages reach you this way.".into(),
            dropped: 0,
        };
        let destinations = self.0.outboxes.iter().map(|outbox| &outbox.destination);
        let outcomes = destinations.map(|to| (to.name.clone(), to.carrier.deliver(&message)));
        let worded = outcomes.map(|(name, sent)| (name, sent.map_err(|failed| failed.cause)));
        worded.collect()
    }

    fn take(&self, run: Run, entry: &Entry, utc: Timestamp) -> Vec<Message> {
        let mut watches = self.0.watches();
        let fresh = || (Watch::new(run, self.0.remind_after), Instant::now());
        let (watch, heard) = watches.entry(run.id.to_owned()).or_insert_with(fresh);
        *heard = Instant::now();
        let messages = watch.take(entry, utc);
        if watch.is_over() {
            watches.remove(run.id);
        }
        messages
    }
}

impl Drop for Notifier {
    fn drop(&mut self) {
        self.0.outboxes.iter().for_each(|outbox| outbox.close());
    }
}

impl Shared {
    fn watches(&self) -> MutexGuard<'_, HashMap<String, (Watch, Instant)>> {
        self.watches.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn post(&self, message: &Message) {
        self.outboxes.iter().for_each(|outbox| outbox.post(message));
    }
}

fn remind(shared: &Weak<Shared>) {
    while let Some(shared) = shared.upgrade() {
        for (watch, heard) in shared.watches().values_mut() {
            if let Some(message) = watch.remind(heard.elapsed()) {
                shared.post(&message);
            }
        }
        thread::sleep(LOOK_EVERY);
    }
}
