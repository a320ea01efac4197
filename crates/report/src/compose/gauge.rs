//! The figures by which a rail is judged.

use dwell_engine::{Check, Measure, Measured};
use dwell_profile::{Drive, Pattern, Profile, Rail};

/// A rail's current in mA, or the voltage in V of a rail whose current the supply holds.
#[derive(Clone, Copy)]
pub(super) struct Gauge<'a> {
    pub(super) rail: &'a Rail,
    index: usize,
    pub(super) measure: Measure,
}

impl<'a> Gauge<'a> {
    pub(super) fn all(profile: &'a Profile) -> Vec<Self> {
        let mut gauges = Vec::new();
        for (index, rail) in profile.rails.iter().enumerate() {
            let gauge = |measure| Self {
                rail,
                index,
                measure,
            };
            gauges.push(gauge(Measure::Current));
            if let Drive::Current { .. } = rail.drive {
                gauges.push(gauge(Measure::Voltage));
            }
        }
        gauges
    }

    pub(super) fn is_current(&self) -> bool {
        self.measure == Measure::Current
    }

    /// Whether the criteria's ratios apply.
    pub(super) fn has_ratio_limits(&self) -> bool {
        self.is_current() && self.rail.current.judged
    }

    pub(super) fn name(&self) -> String {
        let quantity = if self.is_current() { "" } else { " voltage" };
        format!("{}{quantity}", self.rail.name)
    }

    pub(super) fn unit(&self) -> &'static str {
        if self.is_current() { "mA" } else { "V" }
    }

    /// Enough for about four digits.
    pub(super) fn decimals(&self) -> usize {
        let typical = self.rail.current.highest_typical().map(|amps| amps.0 * 1e3);
        match typical.filter(|_| self.is_current()) {
            Some(100.0..) => 1,
            Some(..3.0) => 3,
            _ => 2,
        }
    }

    /// A reading in A or V, as a magnitude in this unit.
    pub(super) fn scaled(&self, reading: f64) -> f64 {
        match self.is_current() {
            // Rounding to picoamperes drops the error that the product adds.
            true => (reading.abs() * 1e12).round() / 1e9,
            false => reading.abs(),
        }
    }

    pub(super) fn of(&self, measured: &Measured) -> Option<f64> {
        let reading = match self.is_current() {
            true => measured.amps.get(self.index)?.0,
            false => measured.volts.get(self.index)?.0,
        };
        Some(self.scaled(reading))
    }

    /// What `check` read on `pattern`.
    pub(super) fn on(&self, check: Option<&Check>, pattern: Option<Pattern>) -> Option<f64> {
        self.of(check?.measured.iter().find(|m| m.pattern == pattern)?)
    }

    /// The least and the most that the datasheet allows on `pattern` at room temperature.
    pub(super) fn stated(&self, pattern: Option<Pattern>) -> [Option<f64>; 2] {
        let current = &self.rail.current;
        let own = current.patterns.iter().find(|p| Some(p.pattern) == pattern);
        let limits = match self.is_current() {
            true => [
                own.and_then(|p| p.min),
                own.and_then(|p| p.max).or(current.max),
            ]
            .map(|amps| amps.filter(|_| current.judged).map(|amps| amps.0)),
            false => {
                let stated = self.rail.stated_voltage;
                [stated.min, stated.max].map(|volts| volts.map(|volts| volts.0))
            }
        };
        limits.map(|limit| limit.map(|limit| self.scaled(limit)))
    }

    /// Whether `value`, read at room temperature, is beyond what the datasheet allows.
    pub(super) fn is_beyond(&self, value: f64, pattern: Option<Pattern>) -> bool {
        let [least, most] = self.stated(pattern);
        least.is_some_and(|least| value < least) || most.is_some_and(|most| value > most)
    }
}
