//! Which limits hold for a rail's readings: for the judge, the guard bands and the dashboards alike.

use dwell_profile::{Amps, Criteria, Pattern, Rail, Volts};

use crate::{Measured, SampleRecord, Stage};

/// The limits in force on a judged constant-voltage rail.
pub(crate) struct CurrentLimits {
    /// From the criteria's ratios to the earlier reading.
    pub(crate) ratio: Bounds,
    /// From the criteria's largest change.
    pub(crate) change: Bounds,
    /// The datasheet's own figures.
    pub(crate) stated: Bounds,
}

pub(crate) struct Bounds {
    pub(crate) least: Option<Amps>,
    pub(crate) most: Option<Amps>,
}

impl CurrentLimits {
    /// `earlier` is the rail's current in [`compared_with`].
    pub(crate) fn new(
        rail: &Rail,
        criteria: &Criteria,
        stage: Stage,
        pattern: Option<Pattern>,
        earlier: Option<Amps>,
    ) -> Self {
        // Heat and cold rightly change the current, so the dwell's first readings may rise.
        let steady = earlier.filter(|_| !stage.is_reference());
        let change = steady.zip(criteria.max_current_change);
        // The datasheet's figures hold at room temperature, and are applied only there.
        let at_room = |limit: Option<Amps>| limit.filter(|_| stage.is_at_room());
        let mut patterns = rail.current.patterns.iter();
        let own = patterns.find(|own| Some(own.pattern) == pattern);
        Self {
            ratio: Bounds {
                least: earlier.map(|earlier| earlier * criteria.min_current_ratio),
                most: steady.map(|earlier| earlier * criteria.max_current_ratio),
            },
            change: Bounds {
                least: change.map(|(earlier, by)| earlier * (1.0 - by)),
                most: change.map(|(earlier, by)| earlier * (1.0 + by)),
            },
            stated: Bounds {
                least: at_room(own.and_then(|own| own.min)),
                most: at_room(own.and_then(|own| own.max).or(rail.current.max)),
            },
        }
    }

    pub(crate) fn all(&self) -> [&Bounds; 3] {
        [&self.ratio, &self.stated, &self.change]
    }
}

/// Like is compared with like, on the same pattern: the final check with the baseline, the dwell
/// with its own first readings.
pub(crate) fn compared_with(
    sample: &SampleRecord,
    stage: Stage,
    pattern: Option<Pattern>,
) -> Option<&Measured> {
    let mut measured = sample.check(stage.compared_with())?.measured.iter();
    measured.find(|earlier| earlier.pattern == pattern)
}

/// A constant-current rail's limits in words, if `volts` is not inside them by `margin`. An end
/// that the datasheet does not state is no limit: half of all LEDs lie beyond the typical value.
pub(crate) fn missed_voltage(rail: &Rail, volts: Volts, margin: Volts) -> Option<String> {
    let (min, max) = (rail.stated_voltage.min, rail.stated_voltage.max);
    let low = min.is_some_and(|min| volts - margin < min);
    let high = max.is_some_and(|max| volts + margin > max);
    match (min, max) {
        _ if !low && !high => None,
        (Some(min), Some(max)) => Some(format!("{min} to {max}")),
        (Some(min), None) => Some(format!("minimum of {min}")),
        (None, max) => Some(format!("maximum of {}", max?)),
    }
}
