//! Whether a sample has followed the air.

use std::time::Duration;

use dwell_profile::{Celsius, Method};

use crate::Moment;

/// Settling by the profile's time. Time away from the condition must be made up again, up to
/// `settle`, so a blip costs seconds and an open door costs the whole wait.
#[derive(Clone, Copy)]
pub(super) struct Settling {
    owed: Duration,
    /// The last reading's time, and whether it met the condition.
    last: Option<(Moment, bool)>,
    /// Where the surface last stood still from.
    anchor: Option<(Moment, Celsius)>,
}

impl Settling {
    pub(super) fn owing(owed: Duration) -> Self {
        Self {
            owed,
            last: None,
            anchor: None,
        }
    }

    pub(super) fn is_done(&self) -> bool {
        self.owed.is_zero()
    }

    /// Takes a reading made at `at`. `previous` serves as the last one's time if there is none.
    pub(super) fn feed(&mut self, at: Moment, previous: Moment, met: bool, method: &Method) {
        let (since, was_met) = self.last.replace((at, met)).unwrap_or((previous, true));
        let time = at - since;
        self.owed = if met && was_met && time <= method.stale_after {
            self.owed.saturating_sub(time)
        } else {
            (self.owed + time).min(method.settle)
        };
    }

    /// A sensor has the last word.
    pub(super) fn overrule(&mut self, settled: bool, method: &Method) {
        self.owed = if settled {
            Duration::ZERO
        } else {
            self.owed.max(method.log_interval)
        };
    }

    /// Whether a self-heated surface has stopped moving: by under a quarter of the tolerance in a
    /// quarter of `settle`.
    pub(super) fn stands_still(&mut self, at: Moment, surface: Celsius, method: &Method) -> bool {
        let near =
            |(_, anchor): &(Moment, Celsius)| (surface - *anchor).abs() <= method.tolerance * 0.25;
        let (since, _) = *self
            .anchor
            .insert(self.anchor.filter(near).unwrap_or((at, surface)));
        at - since >= method.settle / 4
    }
}
