//! The dwell clock: time counts only between two readings that both prove the condition.

use std::time::Duration;

use dwell_profile::{Celsius, Humidity};

use crate::bench::Poll;
use crate::{Achieved, Moment, Stats};

#[derive(Clone, Copy, Default)]
pub(super) struct Clock {
    /// In a line of good polls: when the last began, and how far time has been credited.
    line: Option<(Moment, Moment)>,
}

impl Clock {
    /// The time that `poll` earns.
    ///
    /// A poll takes time, and its readings may come from any part of it. So a line of good polls
    /// is credited from the end of its first to the beginning of its last.
    pub(super) fn tick(&mut self, poll: &Poll, proven: bool, max_gap: Duration) -> Duration {
        // A hold takes the bench off the condition, though it may be back by the next reading.
        let line = self.line.take().filter(|_| !poll.after_hold);
        if !proven {
            return Duration::ZERO;
        }
        match line.filter(|(last, _)| *last == poll.previous && poll.ended - *last <= max_gap) {
            Some((_, until)) => {
                self.line = Some((poll.begun, until.max(poll.begun)));
                poll.begun - until
            }
            None => {
                self.line = Some((poll.begun, poll.ended));
                Duration::ZERO
            }
        }
    }

    /// When a poll would find `owed` earned, while the clock runs.
    pub(super) fn due(&self, owed: Duration) -> Option<Moment> {
        self.line.map(|(_, until)| until + owed)
    }
}

impl Achieved {
    pub(super) fn add(&mut self, temperature: Celsius, humidity: Option<Humidity>) {
        add(&mut self.temperature, temperature, |t| t.0, Celsius);
        if let Some(humidity) = humidity {
            add(&mut self.humidity, humidity, |h| h.0, Humidity);
        }
    }
}

fn add<T: Copy>(stats: &mut Option<Stats<T>>, value: T, number: fn(T) -> f64, unit: fn(f64) -> T) {
    let stats = stats.get_or_insert(Stats {
        min: value,
        mean: value,
        max: value,
        count: 0,
    });
    let (value, mean) = (number(value), number(stats.mean));
    stats.count += 1;
    stats.min = unit(number(stats.min).min(value));
    stats.max = unit(number(stats.max).max(value));
    stats.mean = unit(mean + (value - mean) / stats.count as f64);
}
