//! The criteria on a sample's currents.

use dwell_profile::{Amps, Drive, Profile, Rail, Volts};

use crate::current_limits::{Bounds, CurrentLimits, compared_with, missed_voltage};
use crate::{Measured, RailWiring, SampleRecord, SlotWiring, Stage};

/// One rail's reading, and what it is compared with.
struct Reading<'a> {
    rail: &'a Rail,
    wired: &'a RailWiring,
    volts: Volts,
    amps: Amps,
    /// The same rail on the same pattern, earlier.
    earlier: Option<Amps>,
}

/// What is wrong with `measured`, taken at `stage`; the first thing only.
pub(crate) fn breach(
    profile: &Profile,
    wired: &SlotWiring,
    sample: &SampleRecord,
    stage: Stage,
    measured: &Measured,
) -> Option<String> {
    let called = match stage.compared_with() {
        Stage::Reference => "at the start of the dwell",
        Stage::StepReference(_) => "when first in this step",
        _ => "at baseline",
    };
    let earlier = compared_with(sample, stage, measured.pattern);
    let at_room = stage.is_at_room();
    let criteria = &profile.criteria;
    let mut rails = profile.rails.iter().zip(&wired.rails).enumerate();
    rails.find_map(|(index, (rail, wired))| {
        let reading = Reading {
            rail,
            wired,
            volts: *measured.volts.get(index)?,
            amps: *measured.amps.get(index)?,
            earlier: earlier.and_then(|earlier| earlier.amps.get(index).copied()),
        };
        let wrong = match rail.drive {
            Drive::Current { .. } => {
                let before = earlier.and_then(|earlier| earlier.volts.get(index).copied());
                let moved = || reading.voltage_change(before, criteria.max_voltage_change?);
                return reading.forward_voltage().or_else(moved).filter(|_| at_room);
            }
            Drive::Voltage { .. } if !rail.current.judged => None,
            Drive::Voltage { limit, .. } => {
                let limits =
                    CurrentLimits::new(rail, criteria, stage, measured.pattern, reading.earlier);
                let judgeable = || reading.too_small(criteria.finest_current_ratio());
                let change = limits.change.most.and(criteria.max_current_change);
                reading
                    .ratio(&limits.ratio, criteria.max_current_ratio, called)
                    .or_else(|| reading.change(change?, called))
                    .or_else(|| reading.datasheet_limits(&limits.stated))
                    .or_else(|| (reading.amps >= limit * 0.98).then(|| "its supply's limit".into()))
                    .or_else(|| (stage == Stage::Baseline).then(judgeable).flatten())
            }
        }?;
        let on = measured
            .pattern
            .map(|p| format!(" on {p}"))
            .unwrap_or_default();
        Some(format!("{} draws {}{on}, {wrong}", rail.name, reading.amps))
    })
}

impl Reading<'_> {
    fn ratio(&self, bounds: &Bounds, most: f64, called: &str) -> Option<String> {
        let earlier = self.earlier?;
        if bounds.most.is_some_and(|limit| self.amps >= limit) {
            let times = self.amps.0 / earlier.0;
            Some(format!(
                "{times:.2} times its {earlier} {called}; the limit is {most} times"
            ))
        } else if self.amps + self.wired.amps.at(self.amps) < bounds.least? {
            Some(format!(
                "against {earlier} {called}: it has stopped working, or come unplugged"
            ))
        } else {
            None
        }
    }

    fn change(&self, most: f64, called: &str) -> Option<String> {
        let earlier = self.earlier?;
        beyond(self.amps.0 / earlier.0, most).map(|by| format!("against {earlier} {called}: {by}"))
    }

    /// With nothing `before`, this is the baseline, and must be read finely enough to compare with.
    fn voltage_change(&self, before: Option<Volts>, most: f64) -> Option<String> {
        let (name, volts) = (&self.rail.name, self.volts);
        let Some(before) = before else {
            let error = self.wired.volts.at(volts * most);
            return (error > volts.abs() * most * 0.25).then(|| {
                format!("{name} needs {volts}, whose change cannot be judged to ±{error}; use a finer supply")
            });
        };
        beyond(volts.0 / before.0, most)
            .map(|by| format!("{name} needs {volts}, against {before} at baseline: {by}"))
    }

    fn datasheet_limits(&self, stated: &Bounds) -> Option<String> {
        let over = stated.most.filter(|max| self.amps > *max);
        let under = stated.least.filter(|min| self.amps < *min);
        over.map(|max| format!("above the datasheet's maximum of {max}"))
            .or(under.map(|min| format!("below the datasheet's minimum of {min}")))
    }

    /// A baseline that the instrument cannot tell from nothing would pass anything later.
    fn too_small(&self, ratio: f64) -> Option<String> {
        let limit = self.amps * ratio;
        (limit.0 <= 0.0 || !self.wired.amps.can_judge(limit)).then(|| {
            format!(
                "too little to judge with an instrument good to ±{}; check that the sample is \
                 plugged in, or measure this rail through a shunt",
                self.wired.amps.at(limit)
            )
        })
    }

    /// The supply fixes an LED string's current, so its voltage is what tells.
    fn forward_voltage(&self) -> Option<String> {
        let slack = self.wired.volts.at(self.volts);
        let limits = missed_voltage(self.rail, self.volts, -slack)?;
        let Self {
            rail, volts, amps, ..
        } = self;
        Some(format!(
            "{} needs {volts} for {amps}, outside the datasheet's {limits}",
            rail.name
        ))
    }
}

/// Words a `ratio` that is further from 1 than `most`.
fn beyond(ratio: f64, most: f64) -> Option<String> {
    let (change, most) = ((ratio - 1.0) * 100.0, most * 100.0);
    (change.abs() > most)
        .then(|| format!("a change of {change:+.1} %, where the limit is ±{most:.1} %"))
}
