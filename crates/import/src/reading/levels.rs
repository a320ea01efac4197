//! The temperatures of a cycle, and their order.

use super::values::{Role, Value, Values, doubt_smudge};
use crate::entry::Entry;
use crate::pattern::re;
use crate::quantity::Sign;
use crate::unit::Unit;

/// The temperatures of one cycle, in order.
pub(super) fn levels(values: &Values, entry: &mut Entry) -> Result<Vec<Value>, &'static str> {
    // A step may lack its unit, as in "-20°C (30 min) ~ 25 (5 min) ~ 70°C (30 min)".
    let is_level = |(index, value): &(usize, &Value)| {
        let timed = values.all.get(index + 1).is_some_and(|next| {
            next.unit == Unit::Seconds && next.at - value.at < value.written.len() + 5
        });
        value.unit == Unit::Celsius || value.unit == Unit::Bare && timed && value.amount >= 10.0
    };
    let signed = |value: &Value| match (value.unit, value.sign) {
        (Unit::Bare, Sign::Minus) => Value {
            amount: -value.amount,
            ..value.clone()
        },
        _ => value.clone(),
    };
    let mut all: Vec<Value> = values
        .all
        .iter()
        .enumerate()
        .filter(is_level)
        .map(|(_, value)| signed(value))
        .collect();
    if all.len() < 2 && values.any(Unit::Celsius).is_empty() {
        all = values.unmarked_temperatures();
    }
    while all.last().is_some_and(|last| last.role == Role::Recovery) {
        all.pop();
    }
    for bare in all
        .iter()
        .filter(|level| level.unit == Unit::Bare && !(20.0..=25.0).contains(&level.amount))
    {
        entry.doubt(format!(
            "\"{}\" has no unit, and is taken as a temperature.",
            bare.written
        ));
    }
    let room = re!(r"\br\.?t\b|room temp|[常室]温").find_iter(&values.lower);
    let (first, last) = (all.first().cloned(), all.last().map_or(0, |last| last.at));
    if let Some(first) = first.filter(|_| all.len() == 2) {
        all.extend(
            room.filter(|found| (first.at..last).contains(&found.start()))
                .map(|found| Value {
                    amount: 25.0,
                    at: found.start(),
                    sign: Sign::None,
                    ..first.clone()
                }),
        );
        all.sort_by_key(|level| level.at);
    }
    // In "-20°C ←-25°C--→ 70°C" the dashes around the room's temperature are shafts of arrows.
    for level in all.iter_mut().skip(1) {
        if (-30.0..=-15.0).contains(&level.amount)
            && re!(r"[←<]-*$").is_match(&level.before)
            && re!(r"^ ?-+[→>]").is_match(&level.after)
        {
            level.amount = level.amount.abs();
            entry.doubt(format!(
                "The dash in \"{}\" is taken as part of an arrow.",
                level.written
            ));
        }
    }
    // In "-20°C-70°C" the second dash joins the two.
    if all.len() > 1 && all.iter().all(|level| level.amount <= 0.0) {
        for level in all
            .iter_mut()
            .skip(1)
            .filter(|level| level.sign == Sign::Dash)
        {
            level.amount = level.amount.abs();
            entry.doubt(format!(
                "The dash in \"{}\" is not taken as a minus.",
                level.written
            ));
        }
    }
    // A cycle is often given twice, as a diagram and as its two ends.
    let ends = |levels: &[Value]| {
        levels
            .iter()
            .fold((f64::MAX, f64::MIN), |(low, high), level| {
                (low.min(level.amount), high.max(level.amount))
            })
    };
    let (low, high) = ends(&all);
    let tellings = all
        .chunk_by(|a, b| a.cell == b.cell)
        .filter(|told| ends(told) == (low, high));
    let mut levels = tellings
        .rev()
        .max_by_key(|told| told.len())
        .unwrap_or(&all)
        .to_vec();
    levels.dedup_by(|a, b| a.amount == b.amount);
    if let Some(again) = (2..levels.len().saturating_sub(1))
        .find(|at| levels[*at].amount == levels[0].amount && ends(&levels[..*at]) == (low, high))
    {
        levels.truncate(again);
    }
    if levels.len() < 2 {
        return Err("it gives fewer than two temperatures");
    } else if low < -70.0 || high > 150.0 {
        return Err(
            "a temperature is beyond any display's, as when a degree sign turns into a zero",
        );
    }
    levels.iter().for_each(|level| doubt_smudge(level, entry));
    let between = levels.iter().any(|level| {
        level.amount != low && level.amount != high && !(15.0..=30.0).contains(&level.amount)
    });
    if low > 5.0 || high < 35.0 || between || levels.len() > 5 {
        entry.doubt(
            "These are unusual temperatures for a cycle. Check their signs and their order.",
        );
    }
    Ok(levels)
}

/// Flags steps whose order the row also gives the other way round.
pub(super) fn doubt_order(values: &Values, levels: &[Value], entry: &mut Entry) {
    let is_hot = |level: &Value| level.amount > 30.0;
    let stressed = |level: &&Value| !(15.0..=30.0).contains(&level.amount);
    let Some(first) = levels.iter().find(stressed).map(is_hot) else {
        return;
    };
    let said = re!(r"(?:start|begin)[a-z]* (?:with|at|from) (?:the )?(?:(high|hot)|low|cold)")
        .captures(&values.lower)
        .map(|words| words.get(1).is_some());
    let written = values
        .stress(Unit::Celsius)
        .into_iter()
        .find(stressed)
        .map(is_hot);
    if said.or(written) == Some(!first) {
        entry
            .doubt("The row also starts the cycle at its other end. Check the order of the steps.");
    }
}
