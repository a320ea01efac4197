//! Whether a run's frames came, and on time, as its stored rows tell.

use std::ops::Range;

use dwell_engine::{Fact, Measure, Moment, Record};
use dwell_store::{Reader, Status};

use crate::Result;
use crate::figure::{Target, percentile, show};

const FRAME_MS: u64 = 1000;

#[derive(Default)]
pub(crate) struct Frames {
    due: usize,
    /// For each that is in the record with every reading, how late its poll began.
    late_ms: Vec<f64>,
}

impl Frames {
    /// Adds those that were due within `time`.
    pub(crate) fn add(&mut self, store: &Reader, run: &Status, time: Range<Moment>) -> Result {
        let entries = store.entries(run).map(|entry| Ok(entry?.item));
        let entries: Vec<_> = entries.collect::<Result<_>>()?;
        let first = |is: fn(&Fact) -> bool| {
            entries
                .iter()
                .find(|entry| is(&entry.fact))
                .map(|entry| entry.at)
        };
        if first(|fact| matches!(fact, Fact::Settled { .. }))
            .is_none_or(|settled| settled > time.start)
        {
            return Err(format!("run {} was not in its dwell in time", run.id).into());
        }
        // Polls are due at whole intervals from the moment at which the engine started the test.
        let origin = first(|fact| matches!(fact, Fact::TestStarted { .. })).ok_or("no test")?;
        let channels = Record::replay(&entries)?.plan.channels;
        let number = |at: Moment| (at.0 - origin.0) / FRAME_MS;
        let due = number(time.start) + 1..number(time.end) + 1;
        let mut lateness = vec![None; due.clone().count()];
        for row in store.readings(run, time.start..) {
            let row = row?.item;
            let optional =
                |measure| matches!(measure, Measure::Pattern | Measure::HumiditySetPoint);
            let mut values = channels.iter().zip(&row.values);
            let whole = values.all(|(channel, value)| value.is_some() || optional(channel.measure));
            if whole && due.contains(&number(row.at)) {
                let late = (row.at.0 - origin.0) % FRAME_MS;
                lateness[(number(row.at) - due.start) as usize].get_or_insert(late as f64);
            }
        }
        self.due += lateness.len();
        self.late_ms.extend(lateness.into_iter().flatten());
        Ok(())
    }

    pub(crate) fn show(mut self, setting: &str) {
        let name = format!("{setting}: missed of {} frames", self.due);
        let missed = (self.due - self.late_ms.len()) as f64;
        show(&name, missed, "", Target::AtMost(0.0));
        let [most, latest] = [0.99, 1.0].map(|share| percentile(&mut self.late_ms, share));
        show(
            "  polls late, 99th percentile",
            most,
            "ms",
            Target::AtMost(20.0),
        );
        show("  the latest", latest, "ms", Target::None);
    }
}
