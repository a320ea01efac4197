//! The `[[rail]]` sections.

use super::Notes;
use super::drive::{
    Row, ceiling, checked_overvoltage, current_limit, current_setting, default_overvoltage, reach,
    voltage_setting,
};
use super::values::{check_rising, columns, figure, pattern_names, unique_name};
use crate::{Amps, CurrentSpec, Drive, Field, Figure, PatternCurrent, Rail, Span, Table, Volts};

/// The rails' names if all could be read, for the power sequence to refer to; and the rails.
pub(super) fn read_all(top: &Table, notes: &mut Notes) -> (Option<Vec<String>>, Option<Vec<Rail>>) {
    let Some(field) = top.need_or("rail", "Add a [[rail]] section for each supply input") else {
        return (None, None);
    };
    let (mut names, mut limits) = (Vec::new(), Vec::new());
    let rails = field.some(|rail| read(&rail.table()?, &mut names, &mut limits, notes));
    let lead = "The limits programmed into the supplies are Dwell's, with room for a faulty or cold sample";
    notes.assume_all(lead, &limits);
    ((names.len() == field.list().len()).then_some(names), rails)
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
        stated_voltage: voltage.figure,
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
