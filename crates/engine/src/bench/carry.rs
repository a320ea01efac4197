//! Has a person carry the samples between two chambers.
//!
//! Where they are follows from the last of these steps in the journal. A restart looks for their
//! wording, so it must stay as it is.

use crate::ledger::Ledger;
use crate::{Moment, Record};

/// Where the samples are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Place {
    /// Whether they were last put into the partner, and not into the chamber with the slots.
    pub(crate) away: bool,
    /// Whether a person has been asked to move them on.
    pub(crate) moving: bool,
    /// When they last left one chamber, and when they were in the other.
    pub(crate) carried: Option<(Moment, Moment)>,
}

pub(super) struct Carry {
    /// For the chamber with the slots, then for its partner.
    take: [String; 2],
    put: [String; 2],
    /// The last way home, which a check will follow.
    put_back: String,
}

impl Carry {
    pub(super) fn new(home: &str, partner: &str) -> Self {
        let take =
            |name| format!("Transfer: confirm as you open `{name}` to take the samples out.");
        let put =
            |name| format!("Transfer: put the samples into `{name}`, and confirm as it shuts.");
        Self {
            take: [home, partner].map(take),
            put: [home, partner].map(put),
            put_back: format!("Put the samples into `{home}` again, each plugged into its slot."),
        }
    }

    pub(super) fn place(&self, log: &Ledger) -> Place {
        let mut steps = self.steps(&log.record);
        let mut place = Place {
            moving: log.asked_to().is_some_and(|action| self.is_ours(action)),
            ..Place::default()
        };
        if let Some((action, at)) = steps.next() {
            place.away = self.leaves_away(action);
            place.moving |= self.take.contains(action);
            place.carried = steps.next().map(|(_, left)| (*left, *at));
        }
        place
    }

    pub(super) fn is_away(&self, record: &Record) -> bool {
        let last = self.steps(record).next();
        last.is_some_and(|(action, _)| self.leaves_away(action))
    }

    /// Asks for a transfer to `wanted`. One that has begun is finished, whatever is wanted now.
    pub(super) fn drive(&self, wanted: Option<bool>, log: &mut Ledger) {
        let Place { away, moving, .. } = self.place(log);
        if moving {
            log.ask_to(&self.put[usize::from(!away)]);
        } else if wanted == Some(!away) {
            log.ask_to(&self.take[usize::from(away)]);
        }
    }

    /// Asks for the samples to be brought back, once both chambers are at room temperature.
    pub(super) fn bring_home(&self, log: &mut Ledger) {
        log.ask_to(&self.put_back);
    }

    fn leaves_away(&self, action: &str) -> bool {
        action == self.take[1] || action == self.put[1]
    }

    fn is_ours(&self, action: &str) -> bool {
        let mut ours = self.take.iter().chain(&self.put).chain([&self.put_back]);
        ours.any(|known| known == action)
    }

    /// The latest first. A test that was cut short may have left them in the partner.
    fn steps<'a>(&'a self, record: &'a Record) -> impl Iterator<Item = &'a (String, Moment)> {
        let steps = record.tests.iter().flat_map(|test| &test.steps).rev();
        steps.filter(|(action, _)| self.is_ours(action))
    }
}
