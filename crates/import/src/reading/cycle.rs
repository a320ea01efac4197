//! Rows that cycle temperature, humidity or power.

use super::levels::{doubt_order, levels};
use super::values::{Role, Value, Values, distinct, doubt_smudge, one};
use super::{Reading, Test};
use crate::entry::{Entry, celsius, list, number, time};
use crate::name::Traits;
use crate::pattern::re;
use crate::table::Row;
use crate::unit::Unit;

const HALF_HOUR: f64 = 1800.0;

pub(super) fn read(row: &Row, values: &Values) -> Reading {
    let mut entry = Entry::default();
    let counted = count(values, &mut entry);
    let mut dwells: Vec<_> = values
        .all
        .iter()
        .filter(|value| value.role == Role::Stress)
        .filter_map(as_time)
        .collect();
    // A row may give the length of the test in place of its number of cycles.
    let length = match counted {
        Ok(cycles) => cycles.clone(),
        Err(cause) => dwells
            .pop_if(|total| total.amount >= 48.0 * HALF_HOUR && values.any(Unit::Cycles).is_empty())
            .filter(|_| !dwells.is_empty())
            .ok_or(cause)?,
    };
    let transfers = values
        .all
        .iter()
        .filter(|value| value.role == Role::Transfer);
    let transfers: Vec<_> = transfers.filter_map(as_time).collect();
    let mut transfer = one(&Vec::from_iter(&transfers), "times of transfer", &mut entry).cloned();
    let mut levels = levels(values, &mut entry)?;
    if levels.len() > 2
        && levels.len() > dwells.len()
        && levels[0].amount == levels[levels.len() - 1].amount
    {
        levels.pop();
    }
    // A drawing may end with the first step of the next cycle, and give that its time as well.
    if let ([first, _, .., last], [start, .., end]) = (&levels[..], &dwells[..])
        && levels.len() == dwells.len()
        && (first.amount, start.amount) == (last.amount, end.amount)
    {
        entry.doubt(
            "The cycle ends as it starts. Its last step is taken as the first of the next cycle.",
        );
        levels.pop();
        dwells.pop();
    }
    // A last time that is as long as the others together is that of the whole cycle.
    if let [steps @ .., last] = &dwells[..]
        && steps.len() >= levels.len()
        && last.amount >= steps.iter().map(|step| step.amount).sum()
    {
        let sum: f64 = steps.iter().map(|step| step.amount).sum();
        if last.amount > sum && transfer.is_none() && last.amount != sum * length.amount {
            entry.doubt(format!(
                "\"{}\" is taken as the time of a whole cycle, but is longer than the steps.",
                last.written
            ));
        }
        dwells.pop();
    }
    if dwells.len() > levels.len() && dwells.iter().all(|dwell| dwell.amount == dwells[0].amount) {
        dwells.truncate(1);
    }
    // "30 min, 5 min, 30 min" under two temperatures has the transfer in the middle.
    if levels.len() == 2 && (3..=4).contains(&dwells.len()) && dwells[1].amount < dwells[0].amount {
        transfer = transfer.or(Some(dwells.remove(1)));
        dwells.truncate(2);
        entry.doubt("The short time between the two dwells is read as the transfer.");
    }
    let times = step_times(values, &levels, &dwells, &mut entry);
    if let Some(slow) =
        transfer.take_if(|transfer| times.iter().all(|step| *step <= transfer.amount))
    {
        entry.doubt(format!(
            "\"{}\" is no shorter than the steps, and is not taken as the `transfer`.",
            slow.written
        ));
    }
    let moves = transfer.as_ref().map_or(0.0, |transfer| transfer.amount) * times.len() as f64;
    let steps: f64 = times.iter().sum();
    let mut cycles = length;
    if cycles.unit == Unit::Seconds {
        cycles.amount = (cycles.amount / (steps + moves)).ceil();
        entry.doubt(format!(
            "The row gives no number of cycles. As many are taken as fill {}.",
            cycles.written
        ));
    }
    doubt_whole(values, [steps, steps + moves], cycles.amount, &mut entry);
    doubt_order(values, &levels, &mut entry);
    let humid = Traits::of(&row.name).humid;
    let dampness = values.stress(Unit::Percent);
    if humid && dampness.is_empty() {
        return Err("it gives no humidity");
    } else if humid {
        entry.doubt(
            "Humidity cycles are mostly drawn, not written. Check each step's humidity and time.",
        );
    }
    let steps = levels
        .iter()
        .zip(times)
        .enumerate()
        .map(|(index, (level, lasting))| {
            let until = levels.get(index + 1).map_or(usize::MAX, |next| next.at);
            let damp = dampness
                .iter()
                .find(|damp| (level.at..until).contains(&damp.at))
                .or(dampness.first());
            let damp = damp
                .filter(|_| humid && level.amount >= 5.0)
                .map(|damp| format!("humidity = \"{} %RH\", ", number(damp.amount)));
            format!(
                "{{ temperature = \"{}\", {}duration = \"{}\" }}",
                celsius(level.amount),
                damp.unwrap_or_default(),
                time(lasting)
            )
        });
    entry.set("steps", list(steps), levels[0].line);
    entry.set("cycles", cycles.amount, cycles.line);
    let powered = super::powered(row, values) == Some(true);
    if powered {
        entry.set("powered", true, row.line);
    }
    if let Some(rate) = values.any(Unit::KelvinPerMinute).first() {
        entry.set_text("ramp", &format!("{} K/min", number(rate.amount)), rate.line);
    } else if let Some(transfer) = transfer.filter(|_| !powered && !humid) {
        entry.set_text("transfer", &time(transfer.amount), transfer.line);
    }
    if let Some(every) = values
        .find(Unit::Cycles, Role::Interval)
        .iter()
        .find(|every| every.amount < cycles.amount)
    {
        entry.set_text(
            "check_every",
            &format!("{} cycles", every.amount),
            every.line,
        );
    }
    let kind = if humid {
        "humidity-cycle"
    } else {
        "thermal-shock"
    };
    Ok(vec![Test {
        id: kind,
        kind,
        entry,
    }])
}

/// A time, where a lone `m` is minutes.
fn as_time(value: &Value) -> Option<Value> {
    match value.unit {
        Unit::Seconds => Some(value.clone()),
        Unit::M => Some(Value {
            amount: value.amount * 60.0,
            unit: Unit::Seconds,
            ..value.clone()
        }),
        _ => None,
    }
}

fn count<'a>(values: &'a Values, entry: &mut Entry) -> Result<&'a Value, &'static str> {
    // "1 cycle" labels the description of a cycle.
    let counted = [Unit::Cycles, Unit::Times].map(|unit| {
        values
            .stress(unit)
            .into_iter()
            .filter(|count| count.amount > 1.0)
            .collect::<Vec<_>>()
    });
    let Some(counts) = counted.iter().find(|counts| !counts.is_empty()) else {
        let multiplies = |count: &&Value| {
            re!(r"(?:[x×*]|\bn ?=) ?$").is_match(&count.before)
                && count.amount > 1.0
                && count.amount.fract() == 0.0
        };
        let count = values
            .any(Unit::Bare)
            .into_iter()
            .rfind(multiplies)
            .ok_or("it gives no number of cycles")?;
        entry.doubt(format!(
            "\"{}\" has no unit, and is taken as the number of cycles.",
            count.written
        ));
        return Ok(count);
    };
    one(counts, "numbers of cycles", entry)
        .filter(|count| count.amount.fract() == 0.0)
        .ok_or("its number of cycles is not whole")
}

/// How long each step lasts, in seconds.
fn step_times(values: &Values, levels: &[Value], dwells: &[Value], entry: &mut Entry) -> Vec<f64> {
    dwells.iter().for_each(|dwell| doubt_smudge(dwell, entry));
    let whole = values
        .find(Unit::Seconds, Role::WholeCycle)
        .first()
        .map(|whole| whole.amount);
    let times = match (dwells, whole) {
        _ if dwells.len() == levels.len() => dwells.iter().map(|dwell| dwell.amount).collect(),
        ([dwell], _) if levels.len() == 2 => {
            // A lone half hour is a dwell, but any other may be a whole cycle or a transfer.
            let is_dwell = re!(r"each|dwell|hold|soak|[各每]").is_match(&values.lower)
                || values
                    .stress(Unit::Seconds)
                    .iter()
                    .filter(|time| time.amount == dwell.amount)
                    .count()
                    > 1;
            if dwell.amount != HALF_HOUR && !is_dwell && whole.is_none() {
                entry.doubt(format!(
                    "\"{}\" is taken for each step, but may be for a whole cycle.",
                    dwell.written
                ));
            }
            vec![dwell.amount; 2]
        }
        ([], Some(whole)) => {
            entry.doubt("The row gives only the time of a whole cycle. It is shared evenly between the steps.");
            vec![whole / levels.len() as f64; levels.len()]
        }
        ([], None) => {
            entry.doubt("The row gives no time at each temperature. 30 min is taken. If it has a drawing, take the steps from that.");
            vec![HALF_HOUR; levels.len()]
        }
        ([first, ..], _) => {
            entry.doubt(format!(
                "The row's times do not match its temperatures one for one. {} is taken for each.",
                first.written
            ));
            vec![first.amount; levels.len()]
        }
    };
    let longest_in_room = levels.iter().zip(&times).any(|(level, own)| {
        (15.0..=30.0).contains(&level.amount)
            && times.iter().filter(|other| *other >= own).count() == 1
    });
    if longest_in_room
        || times
            .iter()
            .any(|time| !(60.0..=48.0 * HALF_HOUR).contains(time))
    {
        entry.doubt("A step has an unusual length.");
    }
    times
}

/// Flags a time for a cycle or for the test that fits neither of a cycle's `lengths`, which are
/// without its transfers and with them.
fn doubt_whole(values: &Values, lengths: [f64; 2], cycles: f64, entry: &mut Entry) {
    for (role, count) in [(Role::WholeCycle, 1.0), (Role::Total, cycles)] {
        for whole in values.find(Unit::Seconds, role) {
            let adds_up = |cycle: &f64| (cycle * count - whole.amount).abs() < 1.0;
            if !lengths.iter().any(adds_up) {
                entry.doubt(format!(
                    "The steps do not add up to the row's {}.",
                    whole.written
                ));
            }
        }
    }
}

pub(super) fn power(values: &Values) -> Reading {
    let mut entry = Entry::default();
    let cycles = count(values, &mut entry)?;
    let times = values.stress(Unit::Seconds);
    let (on, off) = match times[..] {
        [first, second]
            if re!(r"\boff\b.*\bon\b").is_match(&values.lower)
                && !re!(r"\bon\b.*\boff\b").is_match(&values.lower) =>
        {
            (second, first)
        }
        [first, second] => (first, second),
        _ => return Err("it does not give one time on and one time off"),
    };
    entry.set_text("on", &time(on.amount), on.line);
    entry.set_text("off", &time(off.amount), off.line);
    entry.set("cycles", cycles.amount, cycles.line);
    if let Some(level) = one(
        &distinct(&values.stress(Unit::Celsius)),
        "temperatures",
        &mut entry,
    ) {
        entry.set_text("temperature", &celsius(level.amount), level.line);
    }
    Ok(vec![Test {
        id: "power-cycle",
        kind: "power-cycle",
        entry,
    }])
}
