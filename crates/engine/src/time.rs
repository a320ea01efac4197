//! Time within a run.

use std::ops::{Add, Sub};
use std::time::Duration;

use serde::{Deserialize, Serialize};

/// A point in a run, in milliseconds from its start on the monotonic clock.
///
/// It keeps counting across a restart, by the wall clock's account of the downtime. Nothing is
/// ever credited across a restart, so a wrong wall clock cannot earn time.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[serde(transparent)]
pub struct Moment(pub u64);

impl Add<Duration> for Moment {
    type Output = Self;
    fn add(self, time: Duration) -> Self {
        Self(self.0.saturating_add(millis::of(time)))
    }
}

impl Sub for Moment {
    type Output = Duration;
    /// The time since `earlier`, or zero if that is in fact later.
    fn sub(self, earlier: Self) -> Duration {
        Duration::from_millis(self.0.saturating_sub(earlier.0))
    }
}

/// Durations as whole milliseconds in the journal.
pub(crate) mod millis {
    use std::time::Duration;

    use serde::{Deserialize, Deserializer, Serializer};

    /// Rounds up, so that a wait is never cut short.
    pub(crate) fn of(time: Duration) -> u64 {
        let millis = time.subsec_nanos().div_ceil(1_000_000);
        time.as_secs()
            .saturating_mul(1000)
            .saturating_add(millis.into())
    }

    pub(crate) fn serialize<S: Serializer>(time: &Duration, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_u64(of(*time))
    }

    pub(crate) fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Duration, D::Error> {
        u64::deserialize(from).map(Duration::from_millis)
    }
}

/// A list of durations as whole milliseconds in the journal.
pub(crate) mod millis_each {
    use std::time::Duration;

    use serde::{Deserialize, Deserializer, Serializer};

    pub(crate) fn serialize<S: Serializer>(times: &[Duration], to: S) -> Result<S::Ok, S::Error> {
        to.collect_seq(times.iter().map(|time| super::millis::of(*time)))
    }

    pub(crate) fn deserialize<'de, D>(from: D) -> Result<Vec<Duration>, D::Error>
    where
        D: Deserializer<'de>,
    {
        let times = Vec::<u64>::deserialize(from)?;
        Ok(times.into_iter().map(Duration::from_millis).collect())
    }
}
