//! When people are at work.

use std::fmt;
use std::time::Duration;

use dwell_profile::Problem;
use jiff::Timestamp;
use jiff::civil::{Date, Time, Weekday};
use jiff::tz::TimeZone;
use serde::Serialize;

use super::later;
use super::start::time_of_day;

/// The same hours from Monday to Friday.
#[derive(Clone, Debug)]
pub struct WorkingHours {
    zone: TimeZone,
    from: Time,
    to: Time,
}

/// Why a time is out of working hours.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum OffHours {
    /// Before or after work on a weekday.
    Night,
    /// On a Saturday or a Sunday.
    Weekend,
}

impl fmt::Display for OffHours {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Night => "night",
            Self::Weekend => "weekend",
        })
    }
}

impl WorkingHours {
    /// Reads hours such as `8-18` or `07:30-16:00`, on the clocks of `zone`.
    pub fn parse(text: &str, zone: TimeZone) -> Result<Self, Problem> {
        let end = |text: &str| match text.trim().parse::<i8>() {
            Ok(24) => Some(Time::MAX),
            Ok(hour) => Time::new(hour, 0, 0, 0).ok(),
            Err(_) => time_of_day(text),
        };
        let ends = text.split_once(['-', '–']);
        match ends.and_then(|(from, to)| end(from).zip(end(to))) {
            Some((from, to)) if from < to => Ok(Self { zone, from, to }),
            _ => Err(Problem::new(
                "the working hours are not two times of one day",
                "Write them on the 24-hour clock, as 8-18 or 07:30-16:00",
            )),
        }
    }

    /// Why a visit is out of hours. One too long for any day need only begin in them.
    pub(super) fn miss(&self, from: Timestamp, takes: Duration) -> Option<OffHours> {
        let begins = self.zone.to_datetime(from);
        if is_weekend(begins.date()) {
            return Some(OffHours::Weekend);
        }
        let ends = self.zone.to_datetime(later(from, takes));
        let fits = ends <= begins.date().to_datetime(self.to)
            || takes > self.to.duration_since(self.from).unsigned_abs();
        let in_hours = (self.from..self.to).contains(&begins.time());
        (!(in_hours && fits)).then_some(OffHours::Night)
    }

    /// When work next begins.
    pub(super) fn next_morning(&self, after: Timestamp) -> Option<Timestamp> {
        let today = self.zone.to_datetime(after).date();
        let days = std::iter::successors(Some(today), |day| day.tomorrow().ok()).take(5);
        let days = days.filter(|day| !is_weekend(*day));
        let mut mornings = days.flat_map(|day| self.zone.to_timestamp(day.to_datetime(self.from)));
        mornings.find(|morning| *morning > after)
    }
}

fn is_weekend(day: Date) -> bool {
    matches!(day.weekday(), Weekday::Saturday | Weekday::Sunday)
}
