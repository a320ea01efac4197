//! How the latest readings stand against their limits, for those who watch a run.

use std::time::Duration;

use dwell_profile::{Amps, Celsius, Drive, Humidity, Kelvin, Procedure, Rail, Span, Volts};

use crate::bench::{Want, allowed_voltage};
use crate::current_limits::{CurrentLimits, compared_with};
use crate::{Engine, Moment, Phase};

/// No poll is allowed a quarter of this, so one that is this late will never come.
const OVERDUE: Duration = Duration::from_secs(60);

/// The limits in force. They are the profile's, before any allowance for an instrument's accuracy.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Margins {
    /// The band for the control sensor, from the ramp to the end of the dwell.
    pub temperature: Option<Span<Celsius>>,
    /// The same for the humidity, in a damp test.
    pub humidity: Option<Span<Humidity>>,
    /// How far the coldest sample is above the dew point, where the humidity is measured.
    pub dew: Option<Kelvin>,
    /// For each rail, the voltage that it must keep, with its sign. None where current is regulated.
    pub volts: Vec<Option<Span<Volts>>>,
    /// For each slot, the current allowed on each rail, if the latest readings were judged.
    pub amps: Vec<Option<Vec<Span<Amps>>>>,
    /// For each slot, whether the latest readings prove every rail on.
    pub powered: Vec<bool>,
    /// Whether a sample is to be off, or the chamber at room temperature, and that is unconfirmed.
    pub unconfirmed: bool,
}

impl Engine {
    /// The limits that the latest readings are held to.
    pub fn margins(&self) -> Margins {
        let (record, method) = (&self.log.record, &self.profile.method);
        let phase = record.test().and_then(|test| test.working_phase());
        let stressing = matches!(phase, Some(Phase::Ramp | Phase::Settle | Phase::Dwell));
        let test = record.running.and_then(|index| self.tests.get(index));
        let test = test.and_then(|index| self.profile.tests.get(*index));
        let goal = self.bench.climate.goal.filter(|_| record.holds.is_empty());
        let (temperature, humidity) = match test.filter(|_| stressing).map(|test| &test.procedure) {
            Some(Procedure::Steady(steady)) => (Some(steady.temperature), steady.humidity),
            Some(_) => (goal.map(|g| g.temperature), goal.and_then(|g| g.humidity)),
            None => (None, None),
        };
        let slots = 0..self.bench.slots.len();
        Margins {
            temperature: temperature.map(|target| Span {
                min: target - method.tolerance,
                max: target + method.tolerance,
            }),
            humidity: humidity.map(|target| Span {
                min: target - method.humidity_tolerance,
                max: target + method.humidity_tolerance,
            }),
            dew: (self.bench.climate.reading()).and_then(|air| self.bench.moisture.margin(air)),
            volts: self.profile.rails.iter().map(allowed_voltage).collect(),
            amps: slots.map(|slot| self.allowed_amps(slot)).collect(),
            powered: self.bench.slots.iter().map(|slot| slot.powered).collect(),
            unconfirmed: self.is_unconfirmed(),
        }
    }

    /// Whether the engine has stopped getting polls done, whatever its instruments answer.
    pub fn is_stalled(&self, now: Moment) -> bool {
        let last = self.bench.latest.as_ref().map(|poll| poll.begun);
        let late = |last| now - last > self.profile.method.log_interval + OVERDUE;
        !self.is_finished() && late(last.unwrap_or(self.bench.began))
    }

    fn is_unconfirmed(&self) -> bool {
        let (record, climate) = (&self.log.record, &self.bench.climate);
        let homing = record.running.is_none()
            || record.holds.iter().any(|(hold, _)| hold.wants_safe_state());
        let out_of_reach = climate.reading().is_none() || climate.trouble().is_some();
        let mut slots = self.bench.slots.iter();
        slots.any(|slot| slot.want == Want::Off && !slot.is_off())
            || (homing && out_of_reach && !climate.is_safe(&self.profile.method))
    }

    fn allowed_amps(&self, slot: usize) -> Option<Vec<Span<Amps>>> {
        let (_, stage, pattern) = self.bench.judged.iter().find(|(at, ..)| *at == slot)?;
        let samples = &self.log.record.test()?.samples;
        let sample = samples.iter().rfind(|sample| sample.slot == slot)?;
        let earlier = compared_with(sample, *stage, *pattern);
        let rails = self.profile.rails.iter().enumerate().map(|(index, rail)| {
            let earlier = earlier.and_then(|earlier| earlier.amps.get(index).copied());
            let criteria = &self.profile.criteria;
            allowed(
                rail,
                &CurrentLimits::new(rail, criteria, *stage, *pattern, earlier),
            )
        });
        Some(rails.collect())
    }
}

/// The narrowest of a rail's limits, as a span to draw.
fn allowed(rail: &Rail, limits: &CurrentLimits) -> Span<Amps> {
    let (mut min, mut max) = match rail.drive {
        Drive::Current { set, .. } => (set * 0.9, set * 1.1),
        Drive::Voltage { limit, .. } => (Amps(0.0), limit),
    };
    if rail.current.judged && matches!(rail.drive, Drive::Voltage { .. }) {
        for bounds in limits.all() {
            min = bounds.least.map_or(min, |least| min.max(least));
            max = bounds.most.map_or(max, |most| max.min(most));
        }
    }
    Span { min, max }
}
