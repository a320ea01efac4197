//! The guard bands of a placement, and whether they leave a test anything to pass.

use dwell_engine::{GuardBands, RailWiring, SlotGuardBands, Uncertainty};
use dwell_profile::{Drive, Kelvin, Problem, Procedure, Profile, Rail, Sensor, Test};

use super::rail::{through_shunt, tightest_limit, uncertainty};
use crate::lab::{ChamberEntry, Feed, Slot, Tap};
use crate::{Lab, Placement};

const REMEDY: &str = "Use a finer instrument, or lower `guard_band`";

impl Lab {
    /// None unless the lab file asks for them. [`check`] refuses the tests that need an accuracy
    /// which is not known.
    pub(crate) fn guard_bands(
        &self,
        profile: &Profile,
        placement: &Placement,
    ) -> Option<GuardBands> {
        let (factor, _) = self.guard_band?;
        let (chamber, slots) = self.placed(placement).ok()?;
        let partner = self.partner(placement).map(|(partner, _)| partner);
        let errors = [chamber].into_iter().chain(partner);
        let air = errors.filter_map(|chamber| self.air_error(chamber));
        let slot = |slot: &&Slot| {
            let rail = |rail: &Rail| {
                let error = slot
                    .feed(&rail.name)
                    .and_then(|feed| self.rail_error(feed, rail));
                let RailWiring { volts, amps } = error.unwrap_or_default();
                RailWiring {
                    volts: scaled(volts, factor),
                    amps: scaled(amps, factor),
                }
            };
            let surface = slot.surface.and_then(|tap| self.sensor_error(tap));
            let photometer = slot.eyes.photometer.as_ref();
            let luminance = photometer.and_then(|meter| meter.calibration.luminance);
            let mut bands = SlotGuardBands::default();
            bands.surface = surface.unwrap_or_default() * factor;
            bands.luminance = luminance.unwrap_or_default() * factor;
            bands.rails = profile.rails.iter().map(rail).collect();
            bands
        };
        let mut bands = GuardBands::default();
        bands.factor = factor;
        bands.air = air.reduce(Kelvin::max).unwrap_or_default() * factor;
        bands.humidity = chamber.instrument.calibration.humidity.unwrap_or_default() * factor;
        bands.slots = slots.iter().map(slot).collect();
        Some(bands)
    }

    /// How well `feed` measures `rail`: by the lab's figures, or else the makers'.
    fn rail_error(&self, feed: &Feed, rail: &Rail) -> Option<RailWiring> {
        let makers = uncertainty(self, feed, rail)?;
        let supply = &self.supplies.get(feed.supply)?.instrument.calibration;
        let amps = match feed.shunt {
            Some(shunt) => {
                let meter = &self.meters.get(shunt.tap.meter)?.instrument.calibration;
                meter.volts.map(|volts| through_shunt(volts, shunt))
            }
            None => supply.amps,
        };
        Some(RailWiring {
            volts: supply.volts.unwrap_or(makers.volts),
            amps: amps.unwrap_or(makers.amps),
        })
    }

    fn air_error(&self, chamber: &ChamberEntry) -> Option<Kelvin> {
        let stated = chamber.instrument.calibration.temperature;
        stated.or_else(|| self.sensor_error(chamber.manual?))
    }

    fn sensor_error(&self, tap: Tap) -> Option<Kelvin> {
        let meter = self.meters.get(tap.meter)?;
        let stated = meter.instrument.calibration.temperature;
        stated.or(Some(meter.accuracy.temperature))
    }
}

fn scaled<T: std::ops::Mul<f64, Output = T>>(error: Uncertainty<T>, by: f64) -> Uncertainty<T> {
    Uncertainty {
        gain: error.gain * by,
        offset: error.offset * by,
    }
}

/// Adds to `fit` what the stated accuracies and their guard bands bar.
pub(super) fn check(lab: &Lab, profile: &Profile, placement: &Placement, fit: &mut super::Fit) {
    let Ok((_, slots)) = lab.placed(placement) else {
        return;
    };
    let bands = lab.guard_bands(profile, placement).zip(lab.guard_band);
    for (at, slot) in slots.iter().enumerate() {
        let coarse = profile
            .rails
            .iter()
            .filter_map(|rail| too_coarse(lab, slot, rail, profile));
        fit.problems.extend(coarse);
        let Some((bands, (_, line))) = &bands else {
            continue;
        };
        let rails = profile.rails.iter().enumerate();
        let causes = rails.filter_map(|(index, rail)| {
            let (width, what) = crowded(bands, (at, index), rail, profile)?;
            let (rail, slot) = (&rail.name, &slot.name);
            Some(format!(
                "{rail} of slot {slot} has a guard band of {width}, too wide for {what}"
            ))
        });
        let problems = causes.map(|cause| Problem::new(cause, REMEDY).at(*line));
        fit.problems.extend(problems);
        let photometer = slot.eyes.photometer.as_ref();
        if let Some(meter) = photometer.filter(|meter| meter.calibration.luminance.is_none()) {
            let name = format!("the photometer of slot {}", slot.name);
            fit.problems.push(unstated(&name, "\"2 %\"", meter.line));
        }
    }
    for (test, verdict) in profile.tests.iter().zip(&mut fit.tests) {
        let placement = placement.clone().for_tests([test]);
        verdict
            .problems
            .extend(check_test(lab, profile, &placement, test));
        verdict.can_run &= verdict.problems.is_empty() && fit.problems.is_empty();
    }
}

/// A certificate may show an instrument to be too coarse, where its maker's figure would do.
fn too_coarse(lab: &Lab, slot: &Slot, rail: &Rail, profile: &Profile) -> Option<Problem> {
    let feed = slot.feed(&rail.name).filter(|_| rail.current.judged)?;
    let limit = tightest_limit(&rail.current, profile.criteria.finest_current_ratio())?;
    let (makers, stated) = (
        uncertainty(lab, feed, rail)?.amps,
        lab.rail_error(feed, rail)?.amps,
    );
    (makers.can_judge(limit) && !stated.can_judge(limit)).then(|| {
        let (rail, slot, error) = (&rail.name, &slot.name, stated.at(limit));
        let cause = format!(
            "{rail} of slot {slot} has a limit of {limit}, which the stated `accuracy` of ±{error} \
             cannot judge"
        );
        Problem::new(cause, "Use a finer instrument, or a larger shunt").at(feed.line)
    })
}

/// The width of a rail's guard band and what it crowds, if a typical sample could not pass.
fn crowded(
    bands: &GuardBands,
    (slot, index): (usize, usize),
    rail: &Rail,
    profile: &Profile,
) -> Option<(String, String)> {
    if let Drive::Current { .. } = rail.drive {
        let (min, max) = rail.stated_voltage.min.zip(rail.stated_voltage.max)?;
        let (what, width) = (
            format!("its {min} to {max}"),
            bands.volts(slot, index, rail.typical),
        );
        return (width * 2.0 >= max - min).then(|| (width.to_string(), what));
    }
    let spec = Some(&rail.current).filter(|spec| spec.judged)?;
    let stated = spec
        .patterns
        .iter()
        .map(|p| (p.typical, p.max.or(spec.max)));
    let mut stated = stated.chain([(spec.typical, spec.max)]);
    stated.find_map(|(typical, max)| {
        let typical = typical?;
        let width = bands.amps(slot, index, typical);
        let roomy = GuardBands::leaves_room(width, typical, &profile.criteria)
            && max.is_none_or(|max| typical >= max || typical + width <= max);
        (!roomy).then(|| (width.to_string(), format!("its typical {typical} to pass")))
    })
}

fn check_test(lab: &Lab, profile: &Profile, placement: &Placement, test: &Test) -> Option<Problem> {
    if let Procedure::Esd(_) | Procedure::Guided(_) = test.procedure {
        return None;
    }
    let (bands, (chamber, _)) = (
        lab.guard_bands(profile, placement)?,
        lab.placed(placement).ok()?,
    );
    let partner = lab.partner(placement).map(|(partner, _)| partner);
    let mut chambers = [chamber].into_iter().chain(partner);
    let named = |chamber: &ChamberEntry, example| {
        let (name, line) = (&chamber.instrument.name, chamber.instrument.line);
        unstated(&format!("`{name}`"), example, line)
    };
    if let Some(bare) = chambers.find(|chamber| lab.air_error(chamber).is_none()) {
        return Some(named(bare, "\"0.5 K\""));
    }
    let humid = test.procedure.is_humid();
    if humid && chamber.instrument.calibration.humidity.is_none() {
        return Some(named(chamber, "[\"0.5 K\", \"2 %RH\"]"));
    }
    let by_surface = matches!(&test.procedure, Procedure::Steady(s) if s.sensor == Sensor::Surface);
    let surfaces = bands.slots.iter().map(|s| s.surface).filter(|_| by_surface);
    let (heat, method) = (surfaces.fold(bands.air, Kelvin::max), &profile.method);
    let (tolerance, width) = if heat >= method.tolerance {
        (method.tolerance.to_string(), heat.to_string())
    } else if humid && bands.humidity >= method.humidity_tolerance {
        (
            method.humidity_tolerance.to_string(),
            bands.humidity.to_string(),
        )
    } else {
        return None;
    };
    let id = &test.id;
    let cause =
        format!("{id} has a tolerance of ±{tolerance}, which a guard band of {width} uses up");
    Some(Problem::new(cause, REMEDY).at(lab.guard_band?.1))
}

fn unstated(name: &str, example: &str, line: usize) -> Problem {
    let cause = format!("`guard_band` needs an accuracy that {name} does not state");
    Problem::new(
        cause,
        format!("Give it a line such as accuracy = {example}"),
    )
    .at(line)
}
