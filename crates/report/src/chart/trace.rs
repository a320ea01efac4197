//! Any number of readings in a fixed number of columns.

use std::time::Duration;

use dwell_engine::Moment;

use super::{Pen, Series, TimeScale};

/// Keeps each column's lowest and highest reading, so that a single spike still shows.
pub(crate) struct Trace {
    scale: TimeScale,
    column_ms: u64,
    max_gap: Duration,
    columns: Vec<Column>,
}

struct Column {
    first: Moment,
    last: Moment,
    /// When the next column begins.
    until: Moment,
    low: f64,
    high: f64,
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
            max_gap,
            columns: Vec::new(),
        }
    }

    pub(crate) fn add(&mut self, at: Moment, value: f64) {
        let time = &self.scale.time;
        if at < time.start || at > time.end || !value.is_finite() {
            return;
        }
        let latest = self.columns.last_mut();
        let broken = latest.as_ref().is_none_or(|c| at - c.last > self.max_gap);
        match latest.filter(|column| at < column.until) {
            Some(column) => {
                column.last = column.last.max(at);
                column.low = column.low.min(value);
                column.high = column.high.max(value);
                column.broken |= broken;
            }
            None => self.columns.push(Column {
                first: at,
                last: at,
                until: Moment(at.0.saturating_add(self.column_ms)),
                low: value,
                high: value,
                broken,
            }),
        }
    }

    pub(crate) fn series(&self, name: &str, pen: Pen) -> Series {
        let point = |column: &Column| {
            let middle = Moment(column.first.0.midpoint(column.last.0));
            [self.scale.x(middle), column.low, column.high]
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
            trace.add(Moment(second * 1000), value);
        }
        let stretches = trace.series("", Pen::Chamber).stretches;
        assert_eq!(stretches.len(), 2);
        assert!(stretches.concat().len() <= 300);
        assert_eq!(stretches[0].iter().filter(|p| p[2] == 9.0).count(), 1);
        assert_eq!(stretches[1].iter().filter(|p| p[1] == -9.0).count(), 1);
    }
}
