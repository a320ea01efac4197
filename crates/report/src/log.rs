//! A run's readings as a table, which the CSV export and the workbook share.

use std::ops::RangeInclusive;

use dwell_engine::{Channel, Measure, Moment, Record, RunPlan};
use dwell_profile::Pattern;
use dwell_store::{Reader, Readings, Run};

#[derive(Debug)]
pub(crate) struct Log {
    store: Reader,
    pub(crate) run: Run,
    /// One for each channel.
    pub(crate) columns: Vec<Column>,
    /// The id and the time of each test that has begun.
    tests: Vec<(String, RangeInclusive<Moment>)>,
}

#[derive(Debug)]
pub(crate) struct Column {
    pub(crate) heading: String,
    pub(crate) is_pattern: bool,
}

impl Log {
    pub(crate) fn new(store: &Reader, run: &Run, record: &Record) -> Self {
        let column = |channel: &Channel| Column {
            heading: heading(channel, &record.plan),
            is_pattern: channel.measure == Measure::Pattern,
        };
        let tests = record.tests.iter().filter_map(|test| {
            let time = test.started?..=test.ended.unwrap_or(Moment(u64::MAX));
            Some((plain(&test.id), time))
        });
        Self {
            store: store.clone(),
            run: run.clone(),
            columns: record.plan.channels.iter().map(column).collect(),
            tests: tests.collect(),
        }
    }

    pub(crate) fn rows(&self) -> Readings {
        self.store.readings(&self.run.status, ..)
    }

    /// The id of the test under way, or nothing.
    pub(crate) fn test_at(&self, at: Moment) -> &str {
        let test = self.tests.iter().rfind(|(_, time)| time.contains(&at));
        test.map_or("", |(id, _)| id)
    }
}

impl Column {
    /// The name of the pattern that `value` stands for, if this is a column of patterns.
    pub(crate) fn pattern(&self, value: f64) -> Option<&'static str> {
        let pattern = Pattern::ALL.get(value as usize).filter(|_| self.is_pattern);
        pattern.map(|pattern| pattern.name())
    }
}

fn heading(channel: &Channel, plan: &RunPlan) -> String {
    let slot = channel.slot.and_then(|slot| plan.slots.get(slot));
    let slot = slot.map(|name| format!("slot_{name}"));
    let measure = match channel.measure {
        Measure::Air => "air_c",
        Measure::SetPoint => "set_point_c",
        Measure::Humidity => "humidity_pct",
        Measure::HumiditySetPoint => "humidity_set_point_pct",
        Measure::Surface => "surface_c",
        Measure::Pattern => "pattern",
        Measure::Voltage => "voltage_v",
        Measure::Current => "current_a",
    };
    let parts = [slot.as_deref(), channel.rail.as_deref(), Some(measure)];
    plain(&parts.into_iter().flatten().collect::<Vec<_>>().join("_"))
}

/// A name that is one cell of text in any spreadsheet, whichever separator that expects.
fn plain(name: &str) -> String {
    let harmless = |(place, letter): (usize, char)| match letter {
        '-' | '+' | '.' if place > 0 => letter,
        _ if letter.is_alphanumeric() => letter,
        _ => '_',
    };
    name.chars().enumerate().map(harmless).collect()
}
