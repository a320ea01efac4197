//! A start time as a person types it.

use dwell_profile::Problem;
use jiff::civil::{Date, Time};
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};

/// A start is typed to the minute, so the present one is not yet past.
const SLACK: SignedDuration = SignedDuration::from_mins(1);

/// Reads `now`, `08:00`, `tomorrow 08:00`, `mon 08:00` or `2027-03-01 08:00` on the clocks of
/// `zone`, or a time with its own offset. One without a date is the next such after `now`.
/// One that has passed is refused, since a mistyped date must not start a test at once.
pub fn parse_start(text: &str, now: Timestamp, zone: &TimeZone) -> Result<Timestamp, Problem> {
    let start = read(text, now, zone)?;
    if start.duration_since(now) < -SLACK {
        let remedy = "Check the date, or write `now`";
        return Err(Problem::new("the start has passed", remedy));
    }
    Ok(start)
}

fn read(text: &str, now: Timestamp, zone: &TimeZone) -> Result<Timestamp, Problem> {
    let text = text.trim().to_lowercase();
    if text == "now" {
        return Ok(now);
    }
    if let Ok(exact) = text.parse() {
        return Ok(exact);
    }
    let unreadable = || {
        Problem::new(
            "the start is not a time that Dwell can read without guessing",
            "Write 08:00, tomorrow 08:00, mon 08:00 or 2027-03-01 08:00",
        )
    };
    let dated = text.starts_with(|c: char| c.is_ascii_digit());
    let parts = text.split_once(|c: char| c.is_whitespace() || (dated && c == 't'));
    let (day, time) = parts.unwrap_or(("", &text));
    let time = time_of_day(time).ok_or_else(unreadable)?;

    let local = zone.to_datetime(now);
    let coming = std::iter::successors(Some(local.date()), |day| day.tomorrow().ok());
    let mut coming = coming.take(8).filter(|day| day.to_datetime(time) > local);
    let is_named = |date: &Date| {
        date.strftime("%A")
            .to_string()
            .to_lowercase()
            .starts_with(day)
    };
    let date = match day {
        "" => coming.next(),
        "today" => Some(local.date()),
        "tomorrow" => local.date().tomorrow().ok(),
        _ if dated => date(day),
        _ => coming.find(is_named).filter(|_| day.len() >= 3),
    };
    let chosen = zone.to_ambiguous_timestamp(date.ok_or_else(unreadable)?.to_datetime(time));
    chosen.unambiguous().map_err(|_| {
        Problem::new(
            "the start falls in the hour in which the clocks change",
            "Choose another, or add its offset, as in 2027-10-31T02:30+01:00",
        )
    })
}

/// Only with the year first, since 03/04 is two different days.
fn date(text: &str) -> Option<Date> {
    match text.split(['-', '/', '.']).collect::<Vec<_>>()[..] {
        [year, month, day] if year.len() == 4 => {
            Date::new(year.parse().ok()?, month.parse().ok()?, day.parse().ok()?).ok()
        }
        _ => None,
    }
}

pub(super) fn time_of_day(text: &str) -> Option<Time> {
    let parts = text.trim().split(':').map(|part| part.parse().ok());
    match parts.collect::<Option<Vec<i8>>>()?[..] {
        [hour, minute] => Time::new(hour, minute, 0, 0).ok(),
        [hour, minute, second] => Time::new(hour, minute, second, 0).ok(),
        _ => None,
    }
}
