//! Has a person set a chamber that Dwell cannot command.

use std::time::Duration;

use dwell_profile::{Celsius, Method};

use super::Goal;
use super::climate::AMBIENT;
use crate::ledger::Ledger;
use crate::{Fact, Moment};

const SET: &str = "Set the chamber to ";
/// Air that stays near room temperature for this long is not on its way elsewhere.
const WATCH: Duration = Duration::from_secs(10 * 60);

/// What is known of the chamber's dial. After a restart the person is simply asked again.
#[derive(Default)]
pub(super) struct Dial {
    wanted: Option<Celsius>,
    /// Whether a person has said so, or the air has shown it.
    set: bool,
    /// Whether air at the wanted temperature would show it: not so if it merely has not left yet.
    air_tells: bool,
    /// The id of the question that asks for it.
    asked: Option<u32>,
    /// When a chamber that follows the ramp which was asked for would be there.
    ramp_ends: Option<Moment>,
    ambient_since: Option<Moment>,
    safe: bool,
}

impl Dial {
    /// The temperature that the chamber is known to be set to.
    pub(super) fn setting(&self) -> Option<Celsius> {
        self.wanted.filter(|_| self.set)
    }

    /// The same, once the chamber has had the time for its ramp.
    pub(super) fn ramped_to(&self, now: Moment) -> Option<Celsius> {
        self.setting()
            .filter(|_| self.ramp_ends.is_some_and(|end| end <= now))
    }

    /// Whether the sensor has shown the chamber harmless. Nobody's word is enough for that.
    pub(super) fn is_safe(&self) -> bool {
        self.safe
    }

    pub(super) fn drive(
        &mut self,
        goal: Goal,
        air: Option<Celsius>,
        method: &Method,
        log: &mut Ledger,
    ) {
        let target = goal.temperature;
        if self.wanted != Some(target) {
            *self = Self {
                wanted: Some(target),
                air_tells: self.wanted.is_none(),
                ..Self::default()
            };
        }
        let rate = goal.rate.map(|rate| format!(", at {rate} if it can ramp"));
        let action = format!("{SET}{target}{}.", rate.unwrap_or_default());
        let record = &log.record;
        if self.asked.is_some_and(|id| id == record.asked) && record.prompt.is_none() {
            let last = record.test().and_then(|test| test.steps.last());
            self.set |= last.is_some_and(|(done, at)| *done == action && *at == log.now);
        }
        match air.map(|air| (air - target).abs() <= method.tolerance) {
            Some(true) => self.set |= self.air_tells,
            Some(false) => self.air_tells = true,
            None => {}
        }
        if let Some(air) = air.filter(|_| self.set && self.ramp_ends.is_none()) {
            let ramp = goal.rate.map(|rate| rate.time_for(target - air));
            self.ramp_ends = Some(log.now + ramp.unwrap_or_default());
        }
        self.watch(air, method, log.now);

        let open = log.asked_to().filter(|asked| asked.starts_with(SET));
        if open.is_some_and(|asked| self.set || asked != action) {
            log.write(Fact::Withdrawn);
        }
        let record = &log.record;
        let faulted = record.holds.iter().any(|(hold, _)| hold.wants_safe_state());
        if faulted || record.running.is_none() {
            if !self.safe {
                log.alert(format!(
                    "NOT SAFE: Dwell cannot command this chamber. Go and set it to {target} by \
                     hand, with humidity off; its sensor will confirm that."
                ));
            }
        } else if !self.set {
            log.ask_to(&action);
            if log.asked_to() == Some(&action) {
                self.asked = Some(log.record.asked);
            }
        }
    }

    fn watch(&mut self, air: Option<Celsius>, method: &Method, now: Moment) {
        let near_room = |level: Celsius| (level - method.room).abs() <= AMBIENT;
        let ambient = air.is_some_and(near_room) && self.wanted.is_some_and(near_room);
        self.ambient_since = ambient.then(|| self.ambient_since.unwrap_or(now));
        self.safe = self
            .ambient_since
            .is_some_and(|since| self.set || now - since >= WATCH.min(method.settle));
    }
}
