//! When the instruments are read.

use std::time::Duration;

use dwell_profile::{Celsius, Method};

use super::Slot;
use crate::ledger::Ledger;
use crate::time::millis;
use crate::{Command, Frame, Hold, Moment};

/// No two rows share a time, and no instrument is hurried.
const CLOSEST: Duration = Duration::from_millis(20);
/// The longest that a hung instrument can hold up a frame.
const LONGEST_WAIT: Duration = Duration::from_secs(15);

/// A frame and its timing. Each value in it was read at some time from `begun` to `ended`.
pub(crate) struct Poll {
    pub(crate) frame: Frame,
    pub(crate) begun: Moment,
    pub(crate) ended: Moment,
    /// When the poll before it began.
    pub(crate) previous: Moment,
    /// Whether the poll before it was another process's.
    pub(crate) after_restart: bool,
    /// Whether the run was held at any time since the poll before it, however briefly.
    pub(crate) after_hold: bool,
}

impl Poll {
    pub(crate) fn air(&self) -> Option<Celsius> {
        self.frame.chamber.as_ref().map(|chamber| chamber.air)
    }

    pub(crate) fn surface(&self, slot: usize) -> Option<Celsius> {
        self.frame.slots.get(slot)?.surface
    }

    /// The time since the previous poll that was spent watching; a gap does not count.
    pub(crate) fn watched(&self, method: &Method) -> Duration {
        (self.begun - self.previous).min(method.max_gap)
    }

    /// Why values are missing.
    pub(crate) fn cause(&self) -> String {
        match self.frame.faults.as_slice() {
            [] => "a sensor is open or overloaded".into(),
            faults => faults.join("; "),
        }
    }
}

pub(crate) struct Poller {
    busy: bool,
    begun: Moment,
    previous: Moment,
    restarted: bool,
    held: bool,
    /// The next point of the regular grid, which extra polls do not move.
    regular: Moment,
    extra: Option<Moment>,
}

impl Poller {
    /// `last_poll` is given after a restart.
    pub(crate) fn new(now: Moment, last_poll: Option<Moment>) -> Self {
        let begun = last_poll.unwrap_or(now);
        Self {
            busy: false,
            begun,
            previous: begun,
            restarted: last_poll.is_some(),
            held: false,
            regular: now,
            extra: None,
        }
    }

    pub(crate) fn is_busy(&self) -> bool {
        self.busy
    }

    pub(crate) fn note_hold(&mut self) {
        self.held = true;
    }

    pub(super) fn want_nothing(&mut self) {
        self.extra = None;
    }

    /// Asks for a poll at `at`, or as soon as may be if that is past.
    pub(crate) fn want_by(&mut self, at: Moment) {
        self.extra = Some(self.extra.map_or(at, |other| other.min(at)));
    }

    /// Asks for a poll `time` after the last one began.
    pub(crate) fn want_within(&mut self, time: Duration) {
        self.want_by(self.begun + time);
    }

    pub(super) fn drive(&mut self, slots: &mut [Slot], method: &Method, log: &mut Ledger) {
        let due = self
            .extra
            .map_or(self.regular, |extra| extra.min(self.regular));
        if self.busy || !log.reached(due.max(self.begun + CLOSEST)) {
            return;
        }
        self.busy = true;
        self.previous = std::mem::replace(&mut self.begun, log.now);
        if self.regular <= log.now {
            // Points that were missed are skipped, so that a stall shifts no later poll.
            let interval = millis::of(method.log_interval).max(1);
            self.regular = Moment(log.now.0 + interval - (log.now.0 - self.regular.0) % interval);
        }
        // Only a reading can show that a silent instrument is back.
        let all = log.record.is_held(Hold::Stale);
        let rails = slots
            .iter_mut()
            .map(|slot| slot.begin_poll(log.now, all))
            .collect();
        let within = method.max_gap.min(LONGEST_WAIT);
        log.command(Command::Poll { rails, within });
    }

    pub(super) fn end(&mut self, frame: Frame, now: Moment) -> Poll {
        self.busy = false;
        Poll {
            frame,
            begun: self.begun,
            ended: now,
            previous: self.previous,
            after_restart: std::mem::take(&mut self.restarted),
            after_hold: std::mem::take(&mut self.held),
        }
    }
}

#[cfg(test)]
mod tests {
    use dwell_profile::Profile;

    use super::*;
    use crate::Record;

    #[test]
    fn a_stall_shifts_no_later_poll() {
        let profile = Profile::parse(include_str!("../../../../tests/contract/profile.toml"));
        let mut method = profile.unwrap().method;
        method.log_interval = Duration::from_secs(1);
        let mut log = Ledger::new(Record::default(), Moment(0));
        let (mut poller, mut begun) = (Poller::new(Moment(0), None), Vec::new());
        for now in (500..=1000).chain(3400..=5000) {
            log.now = Moment(now);
            poller.drive(&mut [], &method, &mut log);
            if poller.is_busy() {
                begun.push(poller.end(Frame::default(), log.now).begun.0);
            }
        }
        assert_eq!(begun, [500, 1000, 3400, 4000, 5000]);
    }
}
