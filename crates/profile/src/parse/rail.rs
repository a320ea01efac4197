//! The `[[rail]]` sections.

use super::Notes;
use super::values::{check_rising, columns, figure, pattern_names, unique_name};
use crate::{Amps, CurrentSpec, Drive, Field, Figure, PatternCurrent, Rail, Span, Table, Volts};

/// The names that could be read, for the power sequence to refer to, and the rails if all are good.
pub(super) fn read_all(top: &Table, notes: &mut Notes) -> (Vec<String>, Option<Vec<Rail>>) {
    let (mut names, mut limits) = (Vec::new(), Vec::new());
    let field = top.need_or("rail", "Add a [[rail]] section for each supply input");
    let rails = field
        .and_then(|field| field.some(|rail| read(&rail.table()?, &mut names, &mut limits, notes)));
    let lead = "The limits programmed into the supplies are Dwell's, with room for a faulty or cold sample";
    notes.assume_all(lead, &limits);
    (names, rails)
}

/// The `voltage` or the `current` of a rail, as written.
struct Row<'a, T> {
    field: Field<'a>,
    figure: Figure<T>,
    set: Option<T>,
    /// `None` where there is none; `Some(None)` where it could not be read.
    limit: Option<Option<T>>,
}

fn read(
    table: &Table,
    names: &mut Vec<String>,
    default_limits: &mut Vec<String>,
    notes: &mut Notes,
) -> Option<Rail> {
    let name = table.need("name", "\"VDD\"").and_then(|field| {
        if field.text()?.eq_ignore_ascii_case("video") {
            return field.refused(
                "cannot be `video`, which means the signals",
                "Rename the rail",
            );
        }
        unique_name(&field, names)
    });
    let label = name.as_deref().unwrap_or("the rail");
    let drives = [("voltage", false), ("current", true)];
    let constant_current = table
        .get("drive")
        .map_or(Some(false), |f| f.choice(&drives));
    let voltage = table.need(
        "voltage",
        "{ min = \"3.0 V\", typ = \"3.3 V\", max = \"3.6 V\" }",
    );
    let voltage = voltage.and_then(|field| voltage_row(field, label, notes));
    let current = table.need("current", "{ typ = \"30 mA\", limit = \"150 mA\" }");
    let current = current.and_then(current_row);
    let absolute = table.get("absolute").and_then(|field| absolute(&field));
    let protection = table.get("overvoltage");
    let protection = protection.and_then(|field| Some((magnitude(&field)?, field)));
    let judged = table.get("judged").and_then(|field| field.flag());
    let source = notes.read(table);

    let (voltage, (current, patterns)) = (voltage?, current?);
    let typical = voltage.figure.typical?;
    let allowed = allowed(&voltage.figure, typical);
    let spec = CurrentSpec {
        typical: current.figure.typical,
        max: current.figure.max,
        patterns,
        judged: judged.unwrap_or(true),
    };
    let (drive, highest) = if constant_current? {
        let ceiling = ceiling(&voltage, typical, absolute)?;
        if voltage.limit.is_none() {
            default_limits.push(format!("{label} {ceiling}"));
        }
        let set = current_setting(&current)?;
        (Drive::Current { set, ceiling }, ceiling)
    } else {
        let set = voltage_setting(&voltage, typical, allowed, absolute);
        let limit = current_limit(&current, &spec)?;
        if current.limit.is_none() {
            default_limits.push(format!("{label} {limit}"));
        }
        (Drive::Voltage { set: set?, limit }, set?)
    };
    let rated = absolute.map(|span| reach(span, typical));
    let overvoltage = match protection {
        Some((level, field)) => checked_overvoltage(&field, level, highest.abs(), rated)?,
        None => default_overvoltage(highest, allowed, rated),
    };
    if overvoltage <= highest.abs() {
        let cause = format!("sets {highest}, the absolute rating, which any error would exceed");
        return voltage
            .field
            .refused(cause, "Add a lower `set` to the voltage");
    }
    Some(Rail {
        name: name?,
        drive,
        typical,
        voltage: allowed,
        absolute,
        overvoltage,
        current: spec,
        source,
    })
}

fn volts(field: &Field) -> Option<Volts> {
    field.quantity(Volts(-300.0)..=Volts(300.0))
}

fn magnitude(field: &Field) -> Option<Volts> {
    volts(field).map(Volts::abs)
}

fn amps(field: &Field) -> Option<Amps> {
    field.quantity(Amps(1e-6)..=Amps(50.0))
}

fn voltage_row<'a>(field: Field<'a>, rail: &str, notes: &mut Notes) -> Option<Row<'a, Volts>> {
    let (mut figure, set, limit) = if field.is_table() {
        let table = field.table()?;
        table.need("typ", "\"3.3 V\"");
        let set = table.get("set").and_then(|set| volts(&set));
        let limit = table.get("limit").map(|limit| volts(&limit));
        (columns(&table, volts), set, limit)
    } else {
        (figure(&field, volts)?, None, None)
    };
    // Datasheets often order a negative rail's columns by size.
    if let (Some(min), Some(max)) = (figure.min, figure.max)
        && max < min
        && min < Volts(0.0)
    {
        (figure.min, figure.max) = (Some(max), Some(min));
        notes.conflict(format!(
            "{rail} has its minimum ({min}) above its maximum ({max}); the range is read as {max} to {min}."
        ));
    }
    check_rising(&field, figure);
    if figure.typical?.abs() < Volts(0.1) {
        return field.refused("is next to nothing", "Check the unit; ground is not a rail");
    }
    Some(Row {
        field,
        figure,
        set,
        limit,
    })
}

fn current_row(field: Field) -> Option<(Row<Amps>, Vec<PatternCurrent>)> {
    let mut patterns = Vec::new();
    let (figure, set, limit) = if field.is_table() {
        let table = field.table()?;
        let stated = |key| amps(&table.get(key)?);
        let figure = Figure {
            min: None,
            typical: stated("typ"),
            max: stated("max"),
        };
        let (set, limit) = (stated("set"), table.get("limit").map(|limit| amps(&limit)));
        for (name, pattern) in pattern_names() {
            if let Some(stated) = table.get(name).and_then(|field| self::figure(&field, amps)) {
                let Figure { min, typical, max } = stated;
                patterns.push(PatternCurrent {
                    pattern,
                    min,
                    typical,
                    max,
                });
            }
        }
        (figure, set, limit)
    } else {
        (figure(&field, amps)?, None, None)
    };
    check_rising(&field, figure);
    let row = Row {
        field,
        figure,
        set,
        limit,
    };
    Some((row, patterns))
}

/// The absolute rating, whose ends a datasheet may give in either order.
fn absolute(field: &Field) -> Option<Span<Volts>> {
    match field.list().as_slice() {
        [one, other] => volts(one).zip(volts(other)).map(|(one, other)| Span {
            min: one.min(other),
            max: one.max(other),
        }),
        _ => field.span(volts),
    }
}

/// The allowed voltage. Where only one end is stated, the typical value is the other.
fn allowed(figure: &Figure<Volts>, typical: Volts) -> Option<Span<Volts>> {
    figure.min.or(figure.max).map(|_| Span {
        min: figure.min.unwrap_or(typical),
        max: figure.max.unwrap_or(typical),
    })
}

/// How far `span` reaches from zero on the side of `typical`.
fn reach(span: Span<Volts>, typical: Volts) -> Volts {
    if typical < Volts(0.0) {
        -span.min
    } else {
        span.max
    }
}

fn voltage_setting(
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

fn current_limit(row: &Row<Amps>, spec: &CurrentSpec) -> Option<Amps> {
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

fn current_setting(row: &Row<Amps>) -> Option<Amps> {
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
fn ceiling(row: &Row<Volts>, typical: Volts, absolute: Option<Span<Volts>>) -> Option<Volts> {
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

fn default_overvoltage(set: Volts, allowed: Option<Span<Volts>>, rated: Option<Volts>) -> Volts {
    let top = allowed.map_or(set.abs(), |span| reach(span, set).max(set.abs()));
    let level = (top * 1.05).max(set.abs() + Volts(0.5));
    let level = Volts((level.0 * 100.0 - 1e-6).ceil() / 100.0);
    rated.map_or(level, |rated| level.min(rated))
}

fn checked_overvoltage(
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
