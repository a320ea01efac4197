//! What a rail's supply is set to, checked against the rail's limits.

use crate::{Amps, CurrentSpec, Field, Figure, Span, Volts};

/// The `voltage` or the `current` of a rail, as written.
pub(super) struct Row<'a, T> {
    pub(super) field: Field<'a>,
    pub(super) figure: Figure<T>,
    pub(super) set: Option<T>,
    /// `None` where there is none; `Some(None)` where it could not be read.
    pub(super) limit: Option<Option<T>>,
}

/// How far `span` reaches from zero on the side of `typical`.
pub(super) fn reach(span: Span<Volts>, typical: Volts) -> Volts {
    if typical < Volts(0.0) {
        -span.min
    } else {
        span.max
    }
}

pub(super) fn voltage_setting(
    row: &Row<Volts>,
    typical: Volts,
    allowed: Option<Span<Volts>>,
    absolute: Option<Span<Volts>>,
) -> Option<Volts> {
    let set = row.set.unwrap_or(typical);
    if row.limit.is_some() {
        let remedy = "Add drive = \"current\" to the rail, or remove the limit";
        return row.field.refused(
            "has a `limit`, as only a constant-current rail does",
            remedy,
        );
    }
    // A typical value outside its own columns has been refused already.
    let own = allowed.filter(|_| row.set.is_some());
    for (span, what) in [(absolute, "absolute rating"), (own, "own limits")] {
        if let Some(Span { min, max }) = span.filter(|span| !span.contains(set)) {
            let cause = format!("sets {set}, beyond the rail's {what} of {min} to {max}");
            return row
                .field
                .refused(cause, "Check the values against the datasheet");
        }
    }
    if set.0 * typical.0 <= 0.0 {
        let cause = format!("sets {set} on a rail of {typical}");
        return row.field.refused(cause, "Give `set` the sign of `typ`");
    }
    Some(set)
}

pub(super) fn current_limit(row: &Row<Amps>, spec: &CurrentSpec) -> Option<Amps> {
    if row.set.is_some() {
        let remedy = "Add drive = \"current\" to the rail, or write `limit`";
        return row
            .field
            .refused("has a `set`, as only a constant-current rail does", remedy);
    }
    let (typical, max) = (spec.highest_typical(), spec.highest_max());
    let Some(limit) = row.limit else {
        let roomy = [typical.map(|amps| amps * 5.0), max.map(|amps| amps * 3.0)];
        let Some(limit) = roomy.into_iter().flatten().reduce(Amps::max) else {
            let remedy = "Add the supply's current limit, such as limit = \"500 mA\"";
            return row
                .field
                .refused("has no usable `typ`, `max` or `limit`", remedy);
        };
        // A bench supply cannot hold a limit of a few milliamps.
        return Some(Amps((limit.0 * 1e3).round().max(20.0) / 1e3));
    };
    let limit = limit?;
    if let Some(drawn) = max.or(typical).filter(|drawn| limit <= *drawn) {
        let cause = format!("limits the supply to {limit}, yet a good sample may draw {drawn}");
        return row
            .field
            .refused(cause, "Raise `limit`, or remove it to take the default");
    }
    Some(limit)
}

pub(super) fn current_setting(row: &Row<Amps>) -> Option<Amps> {
    if row.limit.is_some() {
        let remedy = "Remove it; the supply's limit belongs in `voltage` here";
        return row
            .field
            .refused("has a `limit` on a constant-current rail", remedy);
    }
    let Some(set) = row.set.or(row.figure.typical) else {
        return row.field.refused(
            "gives no current to drive",
            "Add typ = \"140 mA\" or the like",
        );
    };
    if let Some(max) = row.figure.max.filter(|max| row.set.is_some() && set > *max) {
        let cause = format!("sets {set}, beyond the rail's own limit of {max}");
        return row
            .field
            .refused(cause, "Check the values against the datasheet");
    }
    Some(set)
}

/// The voltage limit of a constant-current rail.
pub(super) fn ceiling(
    row: &Row<Volts>,
    typical: Volts,
    absolute: Option<Span<Volts>>,
) -> Option<Volts> {
    if row.set.is_some() || typical < Volts(0.0) {
        let remedy = "Give the forward voltage above zero, and the supply's ceiling as `limit`";
        return row
            .field
            .refused("does not suit a constant-current rail", remedy);
    }
    let needed = row.figure.max.unwrap_or(typical);
    // An LED's forward voltage rises by up to a tenth in the cold; one with no maximum varies more.
    let room = if row.figure.max.is_some() { 1.15 } else { 1.3 };
    let default = Volts((needed.0 * room * 10.0).ceil() / 10.0);
    let default = absolute.map_or(default, |span| default.min(span.max * 0.98).max(needed));
    let ceiling = row.limit.unwrap_or(Some(default))?;
    if ceiling < needed {
        let cause = format!("limits the supply to {ceiling}, yet a good sample may need {needed}");
        return row
            .field
            .refused(cause, "Raise `limit`, or remove it to take the default");
    }
    if let Some(span) = absolute.filter(|span| ceiling >= span.max) {
        let cause = format!(
            "allows {ceiling}, which reaches the absolute rating of {}",
            span.max
        );
        return row
            .field
            .refused(cause, "Check the values against the datasheet");
    }
    Some(ceiling)
}

pub(super) fn default_overvoltage(
    set: Volts,
    allowed: Option<Span<Volts>>,
    rated: Option<Volts>,
) -> Volts {
    let top = allowed.map_or(set.abs(), |span| reach(span, set).max(set.abs()));
    let level = (top * 1.05).max(set.abs() + Volts(0.5));
    let level = Volts((level.0 * 100.0 - 1e-6).ceil() / 100.0);
    rated.map_or(level, |rated| level.min(rated))
}

pub(super) fn checked_overvoltage(
    field: &Field,
    level: Volts,
    set: Volts,
    rated: Option<Volts>,
) -> Option<Volts> {
    let remedy = "Remove it to take the default";
    if level <= set {
        return field.refused(format!("of {level} would trip at the rail's {set}"), remedy);
    }
    if let Some(rated) = rated.filter(|rated| level > *rated) {
        return field.refused(
            format!("of {level} is beyond the absolute rating of {rated}"),
            remedy,
        );
    }
    Some(level)
}
