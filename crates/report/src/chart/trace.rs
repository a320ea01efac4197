//! Any number of readings in a fixed number of columns.

use std::time::Duration;

use dwell_engine::Moment;

use super::{Pen, Series, TimeScale};
use crate::ends::Ends;

/// Keeps each column's lowest and highest reading, so that a single spike still shows.
pub(crate) struct Trace {
    scale: TimeScale,
    column_ms: u64,
    max_gap_ms: u64,
    columns: Vec<Column>,
}

struct Column {
    first: Moment,
    last: Moment,
    /// When the next column begins.
    until: Moment,
    ends: Ends,
    /// Whether a gap parts it from the one before, or lies within it.
    broken: bool,
}

impl Trace {
    /// Readings further apart than `max_gap` are not joined.
    pub(crate) fn new(scale: &TimeScale, columns: u64, max_gap: Duration) -> Self {
        let span = scale.time.end.0 - scale.time.start.0;
        Self {
            scale: scale.clone(),
            column_ms: span.div_ceil(columns).max(1),
            max_gap_ms: max_gap.as_millis() as u64,
            columns: Vec::new(),
        }
    }

    /// Adds `values` as `shown`. Those that are not finite then are missing ones.
    pub(crate) fn extend(&mut self, times: &[Moment], values: &[f64], shown: impl Fn(f64) -> f64) {
        let (from, to) = (self.scale.time.start, self.scale.time.end);
        if times.first().is_none_or(|at| *at > to) || times.last().is_none_or(|at| *at < from) {
            return;
        }
        let (mut next, end) = (0, times.len().min(values.len()));
        while next < end {
            let (first, max_gap_ms) = (next, self.max_gap_ms);
            next += 1;
            let Some(column) = self.add(times[first], shown(values[first])) else {
                continue;
            };
            // The readings that follow with no gap, in the same column, can only widen it.
            let latest = to.min(Moment(column.until.0 - 1));
            let follows = |pair: &&[Moment]| {
                pair[1] <= latest && pair[1].0.wrapping_sub(pair[0].0) <= max_gap_ms
            };
            next += times[first..end].windows(2).take_while(follows).count();
            if column.ends.take_all(&values[first..next], &shown) {
                column.last = column.last.max(times[next - 1]);
            } else {
                for row in first + 1..next {
                    self.add(times[row], shown(values[row]));
                }
            }
        }
    }

    /// Gives the column that took the reading, if any did.
    fn add(&mut self, at: Moment, value: f64) -> Option<&mut Column> {
        if !value.is_finite() || at < self.scale.time.start || at > self.scale.time.end {
            return None;
        }
        let is_late = |column: &Column| at.0.saturating_sub(column.last.0) > self.max_gap_ms;
        let broken = self.columns.last().is_none_or(is_late);
        if self.columns.last().is_none_or(|column| at >= column.until) {
            self.columns.push(Column {
                first: at,
                last: at,
                until: Moment(at.0.saturating_add(self.column_ms)),
                ends: Ends::NONE,
                broken,
            });
        }
        let column = self.columns.last_mut()?;
        column.last = column.last.max(at);
        column.ends.take(value);
        column.broken |= broken;
        Some(column)
    }

    pub(crate) fn series(&self, name: &str, pen: Pen) -> Series {
        let point = |column: &Column| {
            let middle = Moment(column.first.0.midpoint(column.last.0));
            [self.scale.x(middle), column.ends.low, column.ends.high]
        };
        let stretches = self.columns.chunk_by(|_, next| !next.broken);
        Series {
            name: name.into(),
            pen,
            stretches: stretches.map(|s| s.iter().map(point).collect()).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_million_readings_keep_their_spikes_and_their_gap() {
        let scale = TimeScale::new(Moment(0), Moment(1_000_000_000));
        let mut trace = Trace::new(&scale, 300, Duration::from_secs(5));
        for second in (0..400_000).chain(500_000..1_000_000) {
            let value = match second {
                123_456 => 9.0,
                777_777 => -9.0,
                _ => 1.0,
            };
            trace.extend(&[Moment(second * 1000)], &[value], |value| value);
        }
        let stretches = trace.series("", Pen::Chamber).stretches;
        assert_eq!(stretches.len(), 2);
        assert!(stretches.concat().len() <= 300);
        assert_eq!(stretches[0].iter().filter(|p| p[2] == 9.0).count(), 1);
        assert_eq!(stretches[1].iter().filter(|p| p[1] == -9.0).count(), 1);
    }

    #[test]
    fn readings_in_bulk_draw_what_they_draw_one_by_one() {
        let scale = TimeScale::new(Moment(50_000), Moment(9_000_000));
        let step = |row: u64| if row.is_multiple_of(397) { 9000 } else { 1000 };
        let times = (0..10_000).scan(0, |at, row| {
            *at += step(row);
            Some(Moment(*at))
        });
        let value = |row: u64| match row % 701 {
            0..8 | 300 => f64::NAN,
            _ => (row * 7919 % 1000) as f64 - 500.0,
        };
        let (times, values): (Vec<_>, Vec<_>) = times.zip((0..).map(value)).unzip();
        let drawn = |at_once| {
            let mut trace = Trace::new(&scale, 100, Duration::from_secs(5));
            for (times, values) in times.chunks(at_once).zip(values.chunks(at_once)) {
                trace.extend(times, values, f64::abs);
            }
            trace.series("", Pen::Chamber).stretches
        };
        assert!(drawn(1).len() > 20);
        assert_eq!(drawn(2048), drawn(1));
    }
}
