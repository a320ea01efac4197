//! A shock between two zones or two chambers, each of which holds its own temperature.

use dwell_profile::{Celsius, Cycling, Kelvin};

use super::Cx;
use crate::bench::{Goal, Poll};
use crate::{Moment, Zones};

/// A set point this near a step's temperature is that step's.
const SAME: Kelvin = Kelvin(0.6);

pub(super) struct Shuttle {
    cold: Celsius,
    hot: Celsius,
    /// Whether the partner takes the cold steps; none for a basket.
    partner_is_cold: Option<bool>,
    /// When the basket was sent to this step's zone, and when it was first seen there.
    sent: Option<Moment>,
    landed: Option<Moment>,
}

impl Shuttle {
    /// None unless the bench has two zones and the test is a shock between two temperatures.
    pub(super) fn new(test: &Cycling, cx: &Cx) -> Option<Self> {
        let partner_is_cold = match cx.bench.wiring.zones.as_ref()? {
            Zones::Basket => None,
            Zones::Pair {
                partner_is_cold, ..
            } => Some(*partner_is_cold),
        };
        let levels = Zones::levels(test)?;
        Some(Self {
            cold: levels.min,
            hot: levels.max,
            partner_is_cold,
            sent: None,
            landed: None,
        })
    }

    /// Another step is next.
    pub(super) fn reset(&mut self) {
        (self.sent, self.landed) = (None, None);
    }

    pub(super) fn observe(&mut self, level: Celsius, poll: &Poll, cx: &Cx) {
        if self.sent.is_some() && is_set_to(level, cx) && !poll.frame.moving {
            self.landed.get_or_insert(poll.ended);
        }
    }

    /// Whether the samples have been taken to the place for `level`.
    pub(super) fn has_left_for(&self, level: Celsius, cx: &Cx) -> bool {
        match self.is_away(level) {
            Some(away) => {
                let place = cx.bench.climate.place(cx.log);
                place.away == away && !place.moving
            }
            None => self.sent.is_some() || is_set_to(level, cx),
        }
    }

    /// Whether they wait for that place to reach its temperature.
    pub(super) fn waits_for(&self, level: Celsius, cx: &Cx) -> bool {
        !self.has_left_for(level, cx)
            && !cx.bench.climate.place(cx.log).moving
            && !is_ready(level, cx)
    }

    /// When the latest transfer began and ended.
    pub(super) fn transfer(&self, cx: &Cx) -> Option<(Moment, Moment)> {
        match self.partner_is_cold {
            Some(_) => cx.bench.climate.place(cx.log).carried,
            None => self.sent.zip(self.landed),
        }
    }

    /// The samples stay as they are until the place for `level` is ready for them.
    pub(super) fn goal(&mut self, level: Celsius, cx: &Cx) -> Goal {
        let other = if level == self.cold {
            self.hot
        } else {
            self.cold
        };
        let go = !self.has_left_for(level, cx) && is_ready(level, cx) && !cx.is_held();
        if go && self.partner_is_cold.is_none() {
            self.sent = Some(cx.log.now);
        }
        let (here, there) = if self.has_left_for(level, cx) {
            (level, other)
        } else if is_set_to(other, cx) {
            (other, level)
        } else {
            (cx.profile.method.room, level)
        };
        Goal {
            standby: Some(there),
            carry: self.is_away(level).filter(|_| go),
            ..Goal::at(here, None)
        }
    }

    fn is_away(&self, level: Celsius) -> Option<bool> {
        Some(self.partner_is_cold? == (level == self.cold))
    }
}

fn is_set_to(level: Celsius, cx: &Cx) -> bool {
    let reading = cx.bench.climate.reading();
    reading.is_some_and(|reading| (reading.set_point - level).abs() <= SAME)
}

fn is_ready(level: Celsius, cx: &Cx) -> bool {
    cx.bench.climate.standby().is_some_and(|other| {
        (other.set_point - level).abs() <= SAME && cx.in_band(other.air, level)
    })
}
