//! Every reading of a run, as CSV.

use std::io::Write;
use std::path::Path;
use std::time::Duration;

use dwell_engine::{Channel, Measure, Moment, Record, RunPlan};
use dwell_store::{Reader, Run};

use crate::journal::{Journal, pattern_of};
use crate::{Error, output};

/// Writes the readings to a `.csv` file, whole or not at all, and gives the number of rows.
pub fn export_csv(store: &Reader, run: &Run, path: impl AsRef<Path>) -> Result<u64, Error> {
    let path = path.as_ref();
    if output::extension(path) != "csv" {
        let (path, known) = (path.into(), ".csv");
        return Err(Error::Extension { path, known });
    }
    let mut rows = 0;
    output::replace(path, |file| write_csv(store, run, file).map(|n| rows = n))?;
    Ok(rows)
}

/// Streams a header and then one row for each time, and gives the number of rows.
pub fn write_csv(store: &Reader, run: &Run, mut out: impl Write) -> Result<u64, Error> {
    let record = Journal::read(store, run)?.record;
    let channels = &record.plan.channels;
    let (lab_heading, lab) = match run.header.simulated {
        true => (",simulated", ",simulated"),
        false => ("", ""),
    };
    write!(out, "utc,elapsed_s,test{lab_heading}")?;
    for channel in channels {
        write!(out, ",{}", heading(channel, &record.plan))?;
    }
    writeln!(out)?;

    let ids: Vec<_> = record.tests.iter().map(|test| plain(&test.id)).collect();
    let (mut rows, mut free) = (0, Moment(0));
    let mut line = Vec::new();
    for row in store.readings(&run.status, ..) {
        let row = row?;
        // Two polls can begin within a millisecond. The later moves on, so that both are kept.
        let at = row.item.at.max(free);
        free = at + Duration::from_millis(1);
        let utc = row.utc.checked_add(at - row.item.at).unwrap_or(row.utc);
        let test = test_at(&record, row.item.at).and_then(|index| ids.get(index));
        let test = test.map_or("", String::as_str);
        line.clear();
        let (seconds, millis) = (at.0 / 1000, at.0 % 1000);
        write!(line, "{utc:.3},{seconds}.{millis:03},{test}{lab}")?;
        for (channel, value) in channels.iter().zip(&row.item.values) {
            line.push(b',');
            let Some(value) = value.filter(|value| value.is_finite()) else {
                continue;
            };
            match pattern_of(value).filter(|_| channel.measure == Measure::Pattern) {
                Some(pattern) => line.extend(pattern.name().bytes()),
                None => write!(line, "{value}")?,
            }
        }
        line.push(b'\n');
        out.write_all(&line)?;
        rows += 1;
    }
    out.flush()?;
    Ok(rows)
}

fn test_at(record: &Record, at: Moment) -> Option<usize> {
    record.tests.iter().rposition(|test| {
        test.started.is_some_and(|from| from <= at) && test.ended.is_none_or(|to| at <= to)
    })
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
