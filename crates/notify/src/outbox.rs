//! One destination's queue, and the thread that empties it.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use std::{io, thread};

use crate::message::{Event, Message};

/// Beyond this the oldest message is dropped.
const CAPACITY: usize = 200;
const FIRST_RETRY: Duration = Duration::from_secs(1);
const LONGEST_RETRY: Duration = Duration::from_secs(5 * 60);
/// A message is tried for this long, so that one which never goes cannot block the rest for good.
const GIVE_UP_AFTER: Duration = Duration::from_secs(24 * 60 * 60);

/// A way to deliver messages.
pub(crate) trait Carrier: Send + Sync {
    fn deliver(&self, message: &Message) -> Result<(), Undelivered>;
}

/// Why a message did not go. The text holds no secret.
pub(crate) struct Undelivered {
    pub(crate) cause: String,
    /// Whether the server has said that trying again is no use.
    pub(crate) for_good: bool,
}

pub(crate) struct Destination {
    /// Its table in the settings, such as `notify.email`.
    pub(crate) name: String,
    pub(crate) events: Vec<Event>,
    pub(crate) carrier: Box<dyn Carrier>,
}

pub(crate) struct Outbox {
    pub(crate) destination: Destination,
    queue: Mutex<Queue>,
    changed: Condvar,
}

#[derive(Default)]
struct Queue {
    messages: VecDeque<Message>,
    /// Whether one more is out of the queue, being tried.
    sending: bool,
    dropped: usize,
    /// The wait before the next try is to be cut short.
    hurry: bool,
    closed: bool,
}

impl Outbox {
    pub(crate) fn start(destination: Destination) -> io::Result<Arc<Self>> {
        let outbox = Arc::new(Self {
            destination,
            queue: Mutex::default(),
            changed: Condvar::new(),
        });
        let own = outbox.clone();
        let thread = thread::Builder::new().name("notify".into());
        thread.spawn(move || own.work())?;
        Ok(outbox)
    }

    pub(crate) fn post(&self, message: &Message) {
        if !self.destination.events.contains(&message.event) {
            return;
        }
        self.change(|queue| {
            if queue.messages.len() >= CAPACITY {
                queue.messages.pop_front();
                queue.dropped += 1;
            }
            queue.messages.push_back(message.clone());
        });
    }

    pub(crate) fn hurry(&self) {
        self.change(|queue| queue.hurry = true);
    }

    pub(crate) fn close(&self) {
        self.change(|queue| queue.closed = true);
    }

    /// Waits for the queue to empty, and says how many messages are left.
    pub(crate) fn wait(&self, within: Duration) -> usize {
        let left = |queue: &Queue| queue.messages.len() + usize::from(queue.sending);
        left(&self.wait_while(within, |queue| left(queue) > 0))
    }

    fn work(&self) {
        loop {
            let mut queue = self.wait_while(LONGEST_RETRY, |q| q.messages.is_empty() && !q.closed);
            if queue.closed {
                return;
            }
            let Some(mut message) = queue.messages.pop_front() else {
                continue;
            };
            message.dropped = std::mem::take(&mut queue.dropped);
            queue.sending = true;
            drop(queue);
            self.persist(&message);
            self.change(|queue| queue.sending = false);
        }
    }

    fn persist(&self, message: &Message) {
        let (name, begun) = (&self.destination.name, Instant::now());
        let mut pause = FIRST_RETRY;
        while let Err(Undelivered { cause, for_good }) = self.destination.carrier.deliver(message) {
            if for_good || begun.elapsed() > GIVE_UP_AFTER {
                return tracing::error!("{name}: a message was given up: {cause}");
            }
            if pause == FIRST_RETRY {
                tracing::warn!("{name}: a message will be tried again: {cause}");
            }
            let mut queue = self.wait_while(pause, |queue| !queue.hurry && !queue.closed);
            if queue.closed {
                return;
            }
            queue.hurry = false;
            pause = (pause * 2).min(LONGEST_RETRY);
        }
    }

    fn change(&self, change: impl FnOnce(&mut Queue)) {
        change(&mut self.queue.lock().unwrap_or_else(PoisonError::into_inner));
        self.changed.notify_all();
    }

    fn wait_while(&self, most: Duration, still: impl Fn(&Queue) -> bool) -> MutexGuard<'_, Queue> {
        let queue = self.queue.lock().unwrap_or_else(PoisonError::into_inner);
        let waited = self.changed.wait_timeout_while(queue, most, |q| still(q));
        waited.unwrap_or_else(PoisonError::into_inner).0
    }
}
