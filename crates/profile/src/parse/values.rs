//! Values that several sections share, with the bounds beyond which they are surely slips.

use std::time::Duration;

use crate::{Celsius, Field, Figure, Humidity, KelvinPerMinute, Pattern, Span, Table, Window};

pub(super) const MINUTE: Duration = Duration::from_secs(60);
pub(super) const HOUR: Duration = Duration::from_secs(3600);
const LONGEST: Duration = Duration::from_secs(20_000 * 3600);

pub(super) fn temperature(field: &Field) -> Option<Celsius> {
    field.quantity(Celsius(-100.0)..=Celsius(200.0))
}

pub(super) fn humidity(field: &Field) -> Option<Humidity> {
    field.quantity(Humidity(1.0)..=Humidity(100.0))
}

pub(super) fn rate(field: &Field) -> Option<KelvinPerMinute> {
    field.quantity(KelvinPerMinute(0.01)..=KelvinPerMinute(100_000.0))
}

/// A time that is more than zero.
pub(super) fn duration(field: &Field) -> Option<Duration> {
    field.quantity(Duration::from_millis(1)..=LONGEST)
}

/// A time that may be zero.
pub(super) fn wait(field: &Field) -> Option<Duration> {
    field.quantity(Duration::ZERO..=LONGEST)
}

/// A least wait, or a range of them.
pub(super) fn window(field: &Field) -> Option<Window> {
    if !field.is_list() && !field.is_table() {
        return wait(field).map(|min| Window { min, max: None });
    }
    let Span { min, max } = field.span(wait)?;
    if min == max {
        return field.refused(
            "leaves no time between its ends",
            "Give one time, or a wider range",
        );
    }
    Some(Window {
        min,
        max: Some(max),
    })
}

/// A number of samples, or a range of them.
pub(super) fn samples(field: &Field) -> Option<Span<usize>> {
    let count = |field: &Field| field.count(1..=10).map(|count| count as usize);
    if field.is_list() || field.is_table() {
        return field.span(count);
    }
    count(field).map(|min| Span { min, max: min })
}

pub(super) fn pattern_names() -> Vec<(&'static str, Pattern)> {
    let names = Pattern::ALL
        .iter()
        .map(|pattern| (pattern.name(), *pattern));
    names.collect()
}

/// The `min`, `typ` and `max` of a table, as written.
pub(super) fn columns<T>(table: &Table, read: impl Fn(&Field) -> Option<T>) -> Figure<T> {
    let column = |key| read(&table.get(key)?);
    Figure {
        min: column("min"),
        typical: column("typ"),
        max: column("max"),
    }
}

/// Refuses `field` unless its columns rise from `min` through `typ` to `max`.
pub(super) fn check_rising<T: PartialOrd + Copy + ToString>(field: &Field, figure: Figure<T>) {
    let columns = [
        ("min", figure.min),
        ("typ", figure.typical),
        ("max", figure.max),
    ];
    let stated = columns
        .iter()
        .filter_map(|(key, value)| Some((key, (*value)?)));
    for ((low_key, low), (high_key, high)) in stated.clone().zip(stated.skip(1)) {
        if low > high {
            let (low, high) = (low.to_string(), high.to_string());
            let cause = format!("has its {low_key} ({low}) above its {high_key} ({high})");
            field.refuse(
                cause,
                "Check the values and their units against the datasheet",
            );
        }
    }
}

/// A typical value alone, or a table of `min`, `typ` and `max`.
pub(super) fn figure<T: PartialOrd + Copy + ToString>(
    field: &Field,
    read: impl Fn(&Field) -> Option<T>,
) -> Option<Figure<T>> {
    if !field.is_table() {
        return read(field).map(|typical| Figure {
            min: None,
            typical: Some(typical),
            max: None,
        });
    }
    let figure = columns(&field.table()?, read);
    check_rising(field, figure);
    Some(figure)
}

/// Reads a name that must differ, in more than letter case, from those in `taken`, and adds it.
pub(super) fn unique_name(field: &Field, taken: &mut Vec<String>) -> Option<String> {
    let name = field.name()?;
    if taken.iter().any(|other| other.eq_ignore_ascii_case(&name)) {
        return field.refused(format!("`{name}` is used twice"), "Give each its own");
    }
    taken.push(name.clone());
    Some(name)
}
