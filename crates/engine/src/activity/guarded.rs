//! Readings that meet a limit, but by less than their guard band.

use dwell_inspection::Light;
use dwell_profile::{Amps, Drive, Luminance, Optics, Profile, Rail, Volts};

use crate::current_limits::{CurrentLimits, compared_with, missed_voltage};
use crate::{GuardBands, Measured, SampleRecord, Stage};

/// The first rail of `measured` that is too near a limit. The limits themselves have been met.
pub(crate) fn near_miss(
    profile: &Profile,
    guard: &GuardBands,
    sample: &SampleRecord,
    stage: Stage,
    measured: &Measured,
) -> Option<String> {
    guard.slots.get(sample.slot)?;
    let earlier = compared_with(sample, stage, measured.pattern);
    let at_room = stage.is_at_room();
    let criteria = &profile.criteria;
    profile.rails.iter().enumerate().find_map(|(index, rail)| {
        if let Drive::Current { .. } = rail.drive {
            let volts = *measured.volts.get(index).filter(|_| at_room)?;
            let width = guard.volts(sample.slot, index, volts);
            let before = earlier.and_then(|earlier| earlier.volts.get(index).copied());
            let moved =
                || voltage_change(rail, volts, width, before?, criteria.max_voltage_change?);
            return forward_voltage(rail, volts, width).or_else(moved);
        }
        let amps = *measured.amps.get(index).filter(|_| rail.current.judged)?;
        let width = guard.amps(sample.slot, index, amps);
        let draws = || {
            let on = measured.pattern.map(|pattern| format!(" on {pattern}"));
            format!("{} draws {amps}{}", rail.name, on.unwrap_or_default())
        };
        if stage == Stage::Baseline && !GuardBands::leaves_room(width, amps, criteria) {
            let remedy = "measure this rail through a shunt";
            return Some(format!(
                "{}, too little to judge with a guard band of {width}; {remedy}",
                draws()
            ));
        }
        let earlier = earlier.and_then(|earlier| earlier.amps.get(index).copied());
        let limits = CurrentLimits::new(rail, criteria, stage, measured.pattern, earlier);
        // The lower ratio is otherwise given the benefit of the instrument's error.
        let beyond = limits.ratio.least.filter(|least| amps < *least);
        let all = limits.all().map(|bounds| [bounds.most, bounds.least]);
        let near = |limit: &Amps| (amps - *limit).abs() < width;
        let limit = beyond.or(all.into_iter().flatten().flatten().find(near))?;
        Some(format!(
            "{}, which does not clear its limit of {limit} by the guard band of {width}",
            draws()
        ))
    })
}

fn forward_voltage(rail: &Rail, volts: Volts, width: Volts) -> Option<String> {
    let limits = missed_voltage(rail, volts, width)?;
    Some(format!(
        "{} needs {volts}, which is not inside the datasheet's {limits} by the guard band of {width}",
        rail.name
    ))
}

fn voltage_change(
    rail: &Rail,
    volts: Volts,
    width: Volts,
    before: Volts,
    most: f64,
) -> Option<String> {
    ((volts - before).abs() + width > before.abs() * most).then(|| {
        format!(
            "{} needs {volts}, against {before} at baseline, which does not clear the limit on its \
             change by the guard band of {width}",
            rail.name
        )
    })
}

/// The limits that white meets as read, and would miss if it were wrong by the fraction `share`.
/// Each comes with whether it is a change since the baseline.
pub(super) fn near_misses_of_light(
    light: Light,
    share: f64,
    optics: &Optics,
    before: Option<&Light>,
) -> Vec<(bool, String)> {
    // Colour, contrast and uniformity do not depend on the photometer's scale.
    let judge = |scale: f64| {
        let white = Luminance(light.white.0 * scale);
        let alone = Light {
            white,
            ..Light::default()
        };
        alone.judge(optics, before)
    };
    if share <= 0.0 || !judge(1.0).is_empty() {
        return Vec::new();
    }
    let missed = [1.0 - share, 1.0 + share].into_iter().flat_map(judge);
    let worded = missed.map(|breach| {
        let (white, percent) = (light.white, (share * 1e4).round() / 100.0);
        let text = format!(
            "white reads {white}, and with its guard band of {percent} %, {}",
            breach.text
        );
        (breach.is_change, text)
    });
    worded.collect()
}
