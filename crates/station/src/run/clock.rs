//! A run's two clocks: the monotonic one that measures, and the wall clock that only labels.

use std::sync::Arc;
use std::time::Duration;

use dwell_engine::Moment;
use jiff::{SignedDuration, Timestamp};
use tokio::time::Instant;

/// The wall clock may drift this far from the monotonic one before it counts as stepped.
const STEP: SignedDuration = SignedDuration::from_secs(2);

/// A source of calendar time.
#[derive(Clone)]
pub(crate) struct Wall(pub(crate) Arc<dyn Fn() -> Timestamp + Send + Sync>);

impl Wall {
    pub(crate) fn system() -> Self {
        Self(Arc::new(Timestamp::now))
    }

    /// A wall clock that follows tokio's, from the real time now.
    pub(crate) fn simulated() -> Self {
        let (start, origin) = (Timestamp::now(), Instant::now());
        Self(Arc::new(move || {
            start.saturating_add(origin.elapsed()).unwrap_or(start)
        }))
    }

    pub(crate) fn now(&self) -> Timestamp {
        (self.0)()
    }
}

pub(crate) struct Clock {
    wall: Wall,
    /// One instant by tokio's clock, and in run time.
    origin: (Instant, Moment),
    /// One instant in run time, and by the wall clock.
    anchor: (Moment, Timestamp),
    /// The time that the computer had spent asleep when last asked.
    slept: Option<Sleep>,
}

impl Clock {
    /// Carries on from a run's `latest` stored time, adding the downtime that the wall clock shows.
    pub(crate) fn resume(wall: Wall, latest: Option<(Moment, Timestamp)>) -> Self {
        let utc = wall.now();
        let now = latest.map_or(Moment(0), |(at, then)| {
            at + Duration::try_from(utc.duration_since(then)).unwrap_or_default()
        });
        Self {
            wall,
            origin: (Instant::now(), now),
            anchor: (now, utc),
            slept: Sleep::read(),
        }
    }

    pub(crate) fn now(&self) -> Moment {
        let elapsed = self.origin.0.elapsed().as_millis();
        Moment(self.origin.1.0.saturating_add(elapsed as u64))
    }

    pub(crate) fn instant(&self, at: Moment) -> Instant {
        self.origin.0 + (at - self.origin.1)
    }

    pub(crate) fn utc(&self, at: Moment) -> Timestamp {
        let (anchor, utc) = self.anchor;
        let since = SignedDuration::from_millis(at.0.wrapping_sub(anchor.0) as i64);
        utc.saturating_add(since).unwrap_or(utc)
    }

    /// Follows the wall clock if it has jumped, and says by how many milliseconds.
    pub(crate) fn follow_wall(&mut self) -> Option<i64> {
        let utc = self.wall.now();
        let off = |clock: &Self| utc.duration_since(clock.utc(clock.now()));
        if off(self).abs() < STEP {
            return None;
        }
        // The monotonic clock stands still while the computer sleeps. That time is a gap.
        let slept = std::mem::replace(&mut self.slept, Sleep::read());
        if let Some(asleep) = slept
            .zip(self.slept)
            .and_then(|(then, now)| now.since(then))
        {
            self.origin.1 = self.origin.1 + asleep;
        }
        let step = off(self);
        self.anchor = (self.now(), utc);
        (step.abs() >= STEP).then(|| step.as_millis() as i64)
    }
}

/// One instant by a clock that counts sleep and by one that does not. Linux only.
#[derive(Clone, Copy)]
struct Sleep {
    uptime: Duration,
    awake: std::time::Instant,
}

impl Sleep {
    fn read() -> Option<Self> {
        let text = std::fs::read_to_string("/proc/uptime").ok()?;
        let seconds = text.split_whitespace().next()?.parse().ok()?;
        let uptime = Duration::try_from_secs_f64(seconds).ok()?;
        Some(Self {
            uptime,
            awake: std::time::Instant::now(),
        })
    }

    fn since(self, earlier: Self) -> Option<Duration> {
        let passed = self.uptime.checked_sub(earlier.uptime)?;
        let asleep = passed.checked_sub(self.awake.duration_since(earlier.awake))?;
        (asleep > Duration::from_secs(1)).then_some(asleep)
    }
}
