//! The climate where a person sets the chamber, or the samples have two places to be.

use dwell_profile::Method;

use super::Climate;
use crate::bench::{Goal, Place};
use crate::ledger::Ledger;
use crate::{ChamberReading, ChamberSetting, Frame, Record};

impl Climate {
    /// The same for the zone or the chamber that stands by.
    pub(crate) fn standby(&self) -> Option<&ChamberReading> {
        self.standby.as_ref()
    }

    /// Where a person has carried the samples.
    pub(crate) fn place(&self, log: &Ledger) -> Place {
        let place = self.carry.as_ref().map(|carry| carry.place(log));
        place.unwrap_or_default()
    }

    /// Makes the frame's chamber the one that holds the samples. An alarm of either counts.
    pub(crate) fn follow_samples(&mut self, frame: &mut Frame, record: &Record) {
        self.follow(record);
        if self.away {
            std::mem::swap(&mut frame.chamber, &mut frame.standby);
        }
        if let (Some(chamber), Some(other)) = (&mut frame.chamber, &frame.standby) {
            chamber.alarm = chamber.alarm.take().or_else(|| other.alarm.clone());
        }
    }

    fn follow(&mut self, record: &Record) {
        let away = self.carry.as_ref().is_some_and(|c| c.is_away(record));
        if std::mem::replace(&mut self.away, away) != away {
            std::mem::swap(&mut self.reading, &mut self.standby);
            self.forget();
        }
    }

    /// Turns a setting for the samples' place and the other into one for home and partner, or back.
    pub(super) fn turned(&self, setting: ChamberSetting) -> ChamberSetting {
        match setting.standby.filter(|_| self.away) {
            Some(temperature) => ChamberSetting {
                temperature,
                standby: Some(setting.temperature),
                ..setting
            },
            None => setting,
        }
    }

    pub(super) fn have_set(&mut self, goal: Goal, method: &Method, log: &mut Ledger) {
        self.announce(goal, method, log);
        let air = self.reading().map(|reading| reading.air);
        if let Some(dial) = &mut self.dial {
            dial.drive(goal, air, method, log);
            self.ramp = dial.ramped_to(log.now).map(|setting| (setting, log.now));
        }
    }

    pub(super) fn have_carried(&mut self, goal: Goal, method: &Method, log: &mut Ledger) {
        self.follow(&log.record);
        let Some(carry) = &self.carry else { return };
        carry.drive(goal.carry, log);
        self.astray = self.away && log.record.holds.is_empty();
        let at_room = |r: &ChamberReading| (r.air - method.room).abs() <= method.tolerance;
        let rested = self.reading().is_some_and(at_room) && self.standby().is_some_and(at_room);
        if self.away && rested && goal.standby.is_none() && self.has_room_setting(method) {
            carry.bring_home(log);
        }
    }
}
