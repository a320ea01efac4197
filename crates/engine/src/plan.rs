//! What a run will do, and how long it should take.

use std::time::Duration;

use dwell_profile::{Celsius, Change, CheckKind, Drive, PowerStep, Procedure, Profile, Span, Test};

use crate::activity::shots;
use crate::{Channel, Phase, PlannedTest, RunPlan, Wiring};

/// What a person is allowed for one discharge, drop or look, in estimates.
const BY_HAND: Duration = Duration::from_secs(5);

/// One phase of a test, as planned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Leg {
    /// The phase.
    pub phase: Phase,
    /// How long it takes if nothing goes wrong.
    pub duration: Duration,
    /// Whether someone must be there.
    pub attended: bool,
}

/// The phases of `test` after loading, for this many samples.
pub fn timeline(profile: &Profile, test: &Test, samples: usize) -> Vec<Leg> {
    let method = &profile.method;
    let samples = u32::try_from(samples).unwrap_or(u32::MAX);
    let leg = |phase, duration, attended| Leg {
        phase,
        duration,
        attended,
    };
    let ramp = |to: Celsius| method.ramp.time_for(to - method.room);
    let visual = profile.criteria.checks.contains(&CheckKind::Visual);
    let checks = method
        .pattern_settle
        .saturating_mul(method.patterns.len() as u32)
        + if visual {
            BY_HAND * 12 * samples
        } else {
            Duration::ZERO
        };

    let mut legs = vec![leg(Phase::Baseline, checks, visual)];
    match &test.procedure {
        Procedure::Steady(steady) => legs.extend([
            leg(Phase::Ramp, ramp(steady.temperature), false),
            leg(Phase::Settle, method.settle, false),
            leg(Phase::Dwell, steady.duration, false),
            leg(Phase::Return, ramp(steady.temperature), false),
        ]),
        Procedure::Cycling(cycling) => {
            let last = cycling
                .steps
                .last()
                .map_or(method.room, |step| step.temperature);
            let dwell = cycle_time(test).saturating_mul(cycling.cycles);
            legs.extend([
                leg(Phase::Dwell, dwell, false),
                leg(Phase::Return, ramp(last), false),
            ]);
        }
        Procedure::PowerCycle(cycle) => legs.extend([
            leg(Phase::Ramp, ramp(cycle.temperature), false),
            leg(Phase::Dwell, required(test), false),
            leg(Phase::Return, ramp(cycle.temperature), false),
        ]),
        Procedure::Esd(esd) => {
            let count = u32::try_from(shots(esd).len()).unwrap_or(u32::MAX);
            let time = BY_HAND.saturating_mul(count).saturating_mul(samples);
            legs.push(leg(Phase::Guided, time, true));
        }
        Procedure::Guided(guided) => {
            let steps = guided
                .steps
                .iter()
                .map(|step| step.duration.unwrap_or(BY_HAND));
            legs.push(leg(Phase::Guided, steps.sum(), true));
        }
    }
    legs.push(leg(Phase::Recovery, test.recovery.min, false));
    legs.push(leg(Phase::Final, checks, visual));
    legs
}

impl RunPlan {
    /// Plans `tests` of `profile` on `wiring`. A person will be asked for the first samples.
    pub fn new(profile: &Profile, tests: &[&Test], wiring: &Wiring) -> Self {
        let planned = |test: &&Test| PlannedTest {
            id: test.id.clone(),
            name: test.name.clone(),
            kind: test.kind,
            required: required(test),
        };
        Self {
            tests: tests.iter().map(planned).collect(),
            slots: wiring.slots.iter().map(|slot| slot.name.clone()).collect(),
            channels: Channel::list(profile, wiring),
            serials: Vec::new(),
            confirm_serials: false,
            waiver: None,
            fresh_samples: !profile.criteria.reuse,
            not_verified: not_verified(profile, tests, wiring),
        }
    }
}

fn required(test: &Test) -> Duration {
    match &test.procedure {
        Procedure::Steady(steady) => steady.duration,
        Procedure::Cycling(cycling) => {
            let one: Duration = cycling.steps.iter().map(|step| step.duration).sum();
            one.saturating_mul(cycling.cycles)
        }
        Procedure::PowerCycle(cycle) => (cycle.on + cycle.off).saturating_mul(cycle.cycles),
        Procedure::Esd(_) | Procedure::Guided(_) => Duration::ZERO,
    }
}

/// One cycle with its changes of temperature; zero for a test that has no cycles.
pub(crate) fn cycle_time(test: &Test) -> Duration {
    match &test.procedure {
        Procedure::Cycling(cycling) => {
            let next = cycling.steps.iter().cycle().skip(1);
            let steps = cycling.steps.iter().zip(next).map(|(step, next)| {
                step.duration
                    + match cycling.change {
                        Change::Shock { within } => within,
                        Change::Ramp(rate) => rate.time_for(next.temperature - step.temperature),
                    }
            });
            steps.sum()
        }
        Procedure::PowerCycle(cycle) => cycle.on + cycle.off,
        _ => Duration::ZERO,
    }
}

/// The coldest and the hottest that `test` asks for, room temperature included.
pub(crate) fn extremes(test: &Test, room: Celsius) -> Span<Celsius> {
    let mut span = Span {
        min: room,
        max: room,
    };
    let mut include = |t: Celsius| {
        span = Span {
            min: span.min.min(t),
            max: span.max.max(t),
        }
    };
    match &test.procedure {
        Procedure::Steady(steady) => include(steady.temperature),
        Procedure::Cycling(cycling) => cycling.steps.iter().for_each(|s| include(s.temperature)),
        Procedure::PowerCycle(cycle) => include(cycle.temperature),
        Procedure::Esd(_) | Procedure::Guided(_) => {}
    }
    span
}

fn not_verified(profile: &Profile, tests: &[&Test], wiring: &Wiring) -> Vec<String> {
    let mut items = profile.power.not_verified.clone();
    items.extend(wiring.not_verified.iter().cloned());
    for rail in &profile.rails {
        if !rail.current.judged && matches!(rail.drive, Drive::Voltage { .. }) {
            items.push(format!(
                "The current of {} is logged but not judged.",
                rail.name
            ));
        }
    }
    if wiring.slots.iter().any(|slot| !slot.panel) {
        items.push("The picture shown: the bench has no panel driver to choose patterns.".into());
        if profile.power.on.contains(&PowerStep::Video) {
            items.push("The video signal's place in the power sequence.".into());
        }
        for rail in profile
            .rails
            .iter()
            .filter(|r| !r.current.patterns.is_empty())
        {
            items.push(format!(
                "The limits on the current of {} for each pattern.",
                rail.name
            ));
        }
    }
    if wiring.slots.iter().any(|slot| slot.eyes.alone) {
        items.push(
            "Where a camera stood in for a person: whatever does not show in the picture, such as \
             scratches, cracks and leaks."
                .into(),
        );
    }
    if wiring
        .slots
        .iter()
        .any(|slot| !slot.panel && (slot.eyes.camera || slot.eyes.photometer))
    {
        items.push("A slot's camera or photometer was not used: it needs a panel driver.".into());
    }
    for test in tests {
        if matches!(test.procedure, Procedure::Esd(_) | Procedure::Guided(_)) {
            items.push(format!(
                "{}: the stress rests on the operator's word; no instrument measured it.",
                test.name
            ));
        }
    }
    items
}
