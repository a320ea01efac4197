//! What the readings of a slot's rails say while it is on.

use dwell_profile::Profile;

use super::{Poll, RailFault, Slot, State, Unchanged};
use crate::bench::rail;
use crate::ledger::Ledger;
use crate::{Moment, RailReading};

impl Slot {
    /// Whether something waits for its rails to be read.
    pub(in crate::bench) fn wants_poll(&self) -> bool {
        self.panel.wants_poll()
    }

    /// Notes what holds as a poll begins, and says whether that poll reads its rails.
    pub(in crate::bench) fn begin_poll(&mut self, now: Moment, even_if_off: bool) -> bool {
        let picture = self.shown.is_some_and(|(_, ready)| ready <= now);
        self.unchanged = Unchanged {
            state: true,
            picture,
        };
        self.panel.begin_poll();
        self.polled = even_if_off || !self.is_off();
        self.polled
    }

    /// Judges the rails that the poll under way has read in full. Returns whether the slot must
    /// now go off.
    pub(crate) fn glimpse(&mut self, rails: &[RailReading], profile: &Profile) -> bool {
        // A voltage without its current would make a short look like a lost supply.
        let whole = rails.iter().enumerate();
        self.judge(whole.filter(|(_, rail)| rail.amps.is_some()), profile)
    }

    pub(in crate::bench) fn observe(&mut self, poll: &Poll, profile: &Profile, log: &mut Ledger) {
        let rails = poll
            .frame
            .slots
            .get(self.index)
            .map_or(&[][..], |slot| &slot.rails);
        let whole = rails.len() == profile.rails.len()
            && rails
                .iter()
                .all(|rail| rail.volts.is_some() && rail.amps.is_some());
        self.unread = self.polled && !whole;
        if !self.unread {
            self.heard = poll.begun;
        }
        // With its panel driver lost, nothing shows that the sample has a picture.
        self.unread |= self.is_on() && self.panel.lost.is_some();
        self.powered = false;
        self.judge(rails.iter().enumerate(), profile);
        match self.tripped.take() {
            Some(fault) => self.blame(fault, "Power was lost", log),
            None if self.is_steadily_on() && !self.unread => {
                (self.powered, self.attempts, self.failure) = (true, 0, None);
                self.panel.note_power();
            }
            None => {}
        }
    }

    fn judge<'a>(
        &mut self,
        readings: impl Iterator<Item = (usize, &'a RailReading)>,
        profile: &Profile,
    ) -> bool {
        let was_sound = self.tripped.is_none();
        for (index, reading) in readings.filter(|(index, _)| *index < profile.rails.len()) {
            let (true, Some(volts)) = (self.should_be_on(index), reading.volts) else {
                continue;
            };
            let (rail, wired) = (&profile.rails[index], &self.wired.rails[index]);
            let Some(fault) = rail::fault(rail, wired, volts, reading.amps) else {
                continue;
            };
            // With one rail lost the others say nothing about the sample, so that comes first.
            let is_lost = |fault: &RailFault| matches!(fault, RailFault::Lost(_));
            let known = self.tripped.as_ref();
            if known.is_none_or(|known| is_lost(&fault) && !is_lost(known)) {
                self.tripped = Some(fault);
            }
        }
        let trips = was_sound && self.tripped.is_some();
        self.dropped |= trips;
        trips
    }

    fn is_steadily_on(&self) -> bool {
        self.is_on() && self.unchanged.state
    }

    /// After a trip, the rails that have yet to be switched off can still excuse the sample.
    fn should_be_on(&self, rail: usize) -> bool {
        match &self.state {
            State::Switching(down) if self.tripped.is_some() => !down.has_reached(rail),
            _ => self.is_steadily_on(),
        }
    }
}
