//! The values of a row, with the words around each that say what it is for.

use crate::entry::Entry;
use crate::pattern::re;
use crate::quantity::{Quantity, Sign, quantities};
use crate::spelling::joint;
use crate::table::Words;
use crate::unit::Unit;

/// What a time, a count or a temperature is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Stress,
    /// The time or count between checks.
    Interval,
    /// The rest after the stress, or the room that it is taken in.
    Recovery,
    Transfer,
    WholeCycle,
    Total,
}

#[derive(Clone, Debug)]
pub(super) struct Value {
    pub(super) amount: f64,
    pub(super) unit: Unit,
    pub(super) sign: Sign,
    pub(super) linked: bool,
    pub(super) role: Role,
    pub(super) line: usize,
    pub(super) cell: usize,
    /// Where it starts in [`Values::lower`].
    pub(super) at: usize,
    pub(super) written: String,
    /// The words since the value before it, and until the value after it.
    pub(super) before: String,
    pub(super) after: String,
    pub(super) smudged: bool,
}

pub(super) struct Values {
    /// The row's words, with a bar between cells.
    pub(super) text: String,
    pub(super) lower: String,
    pub(super) all: Vec<Value>,
}

impl Values {
    pub(super) fn of<'a>(cells: impl Iterator<Item = &'a Vec<Words>>) -> Self {
        let (mut text, mut starts) = (String::new(), Vec::new());
        for (cell, lines) in cells.enumerate() {
            for (index, words) in lines.iter().enumerate() {
                text += if text.is_empty() {
                    ""
                } else if index == 0 {
                    " | "
                } else {
                    joint(&text, &words.text)
                };
                starts.push((text.len(), cell, words.line));
                text += &words.text;
            }
        }
        let lower = text.to_ascii_lowercase();
        let found = quantities(&text);
        let value = |(index, quantity): (usize, &Quantity)| {
            let measured = |other: &&Quantity| other.unit != Unit::Bare;
            let from = found[..index]
                .iter()
                .rfind(measured)
                .map_or(0, |last| last.span.end);
            let to = found[index + 1..]
                .iter()
                .find(measured)
                .map_or(text.len(), |next| next.span.start);
            let &(_, cell, line) = starts
                .iter()
                .rfind(|(start, ..)| *start <= quantity.span.start)?;
            let (before, after) = (
                &lower[from..quantity.span.start],
                &lower[quantity.span.end..to],
            );
            Some(Value {
                amount: quantity.value,
                unit: quantity.unit,
                sign: quantity.sign,
                linked: quantity.linked,
                role: role(quantity.unit, before, after, to == text.len()),
                line,
                cell,
                at: quantity.span.start,
                written: text[quantity.span.clone()]
                    .trim_start_matches(|c| {
                        c == '-' && quantity.value > 0.0 && quantity.unit != Unit::Bare
                    })
                    .to_owned(),
                before: before.to_owned(),
                after: after.to_owned(),
                // A number that ends one line does not touch the one that starts the next.
                smudged: quantity.smudged
                    && (!starts
                        .iter()
                        .any(|(start, ..)| *start == quantity.span.start)
                        || before.ends_with('\u{FFFD}')),
            })
        };
        let mut all: Vec<_> = found.iter().enumerate().filter_map(value).collect();
        // In "70 (30 min) ±2°C" the tolerance stands apart from its temperature.
        all.retain(|value| {
            (value.unit, value.sign) != (Unit::Celsius, Sign::Both) || value.amount > 5.0
        });
        // Both ends of "2~4 hours" are for the same thing.
        for at in 1..all.len() {
            if all[at].linked
                && all[at].unit == all[at - 1].unit
                && [all[at].role, all[at - 1].role].contains(&Role::Recovery)
            {
                (all[at].role, all[at - 1].role) = (Role::Recovery, Role::Recovery);
            }
            let is_one_cycle = (all[at - 1].unit, all[at - 1].amount) == (Unit::Cycles, 1.0);
            if is_one_cycle
                && all[at].unit == Unit::Seconds
                && re!(r"^ ?(?:[:=(]|is) ?$").is_match(&all[at].before)
                && !re!(r"^ ?(?:at\b|[@(/])").is_match(&all[at].after)
            {
                all[at].role = Role::WholeCycle;
            }
            let is_unlike = |at: usize| {
                all.iter()
                    .filter(|other| other.amount == all[at].amount)
                    .count()
                    == 1
            };
            if is_one_cycle
                && all[at].unit == Unit::Seconds
                && all[at].before.trim().is_empty()
                && is_unlike(at)
                && all[at + 1..]
                    .iter()
                    .all(|later| !matches!(later.unit, Unit::Seconds | Unit::Celsius))
            {
                all[at].role = Role::WholeCycle;
            }
            // In "2 h at 25°C" the temperature is for the same thing as the time.
            let in_room = all[at].unit == Unit::Celsius && (15.0..=30.0).contains(&all[at].amount);
            if in_room && all[at - 1].role == Role::Recovery && all[at].before.len() < 16 {
                all[at].role = Role::Recovery;
            }
        }
        Self { text, lower, all }
    }

    /// The numbers with no unit that could be temperatures, for a row whose degree signs are lost.
    pub(super) fn unmarked_temperatures(&self) -> Vec<Value> {
        let could_be = |value: &&Value| {
            // Rows and notes have small numbers, but never a zero or a sign.
            let is_no_mark =
                value.amount >= 10.0 || value.amount == 0.0 || value.sign == Sign::Minus;
            value.unit == Unit::Bare && (value.smudged || is_no_mark) && value.amount <= 150.0
        };
        let signed = |value: &Value| Value {
            amount: if value.sign == Sign::Minus {
                -value.amount
            } else {
                value.amount
            },
            unit: Unit::Celsius,
            smudged: true,
            ..value.clone()
        };
        self.all.iter().filter(could_be).map(signed).collect()
    }

    pub(super) fn find(&self, unit: Unit, role: Role) -> Vec<&Value> {
        self.all
            .iter()
            .filter(|value| value.unit == unit && value.role == role)
            .collect()
    }

    pub(super) fn stress(&self, unit: Unit) -> Vec<&Value> {
        self.find(unit, Role::Stress)
    }

    pub(super) fn any(&self, unit: Unit) -> Vec<&Value> {
        self.all.iter().filter(|value| value.unit == unit).collect()
    }
}

fn role(unit: Unit, before: &str, after: &str, is_last: bool) -> Role {
    let rested = re!(
        r"(?:recover|restor|\bthen\b|(?:room|normal) (?:temp|cond)|恢复|[常室]温)[^|;]{0,40}$|\bafter $"
    );
    let rests = re!(
        r"^[ .)]*(?:of |storage |stored |rest )?(?:recover|(?:at|in|under) (?:the )?(?:room|normal))"
    );
    let total = re!(r"(?:total(?:ly)?(?: of| time)?|共计?)[ :=]*$").is_match(before)
        || re!(r"^ ?(?:for |in )?total(?:ly)? ?(?:[),;|]|$)").is_match(after)
            && (is_last || after.contains([')', ',', ';', '|']));
    match unit {
        Unit::Celsius
            if re!(r"(?:recover[a-z]* (?:at|in)|(?:room|normal) temp[a-z.]*|[常室]温)[ (:=]*$")
                .is_match(before) =>
        {
            Role::Recovery
        }
        Unit::Seconds | Unit::Cycles
            if re!(r"(?:\bevery|\beach|每隔?) ?$").is_match(before)
                && !before.contains("for each") =>
        {
            Role::Interval
        }
        Unit::Seconds | Unit::M => {
            let transfer =
                re!(r"(?:transfer|transit|chang(?:e|ing)|conversion|\bramp|转换|切换)[^|;]{0,25}$")
                    .is_match(before)
                    || re!(r"^ ?(?:transfer|transition|ramp)[a-z]*(?: time)? ?[,;)|]")
                        .is_match(&format!("{after}{}", if is_last { "," } else { "" }));
            let whole = re!(r"^ ?(?:/|per|each) ?cycle").is_match(after)
                || re!(r"(?:(?:per|each) cycle|cycle time|\bperiod)[ :=]*$").is_match(before)
                    && !before.contains("test period");
            match () {
                _ if transfer => Role::Transfer,
                _ if whole => Role::WholeCycle,
                _ if rested.is_match(before) || rests.is_match(after) => Role::Recovery,
                _ if total => Role::Total,
                _ => Role::Stress,
            }
        }
        _ => Role::Stress,
    }
}

/// `values` without repeats. A temperature may be repeated in Fahrenheit, and rounded.
pub(super) fn distinct<'a>(values: &[&'a Value]) -> Vec<&'a Value> {
    let mut kept: Vec<&Value> = Vec::new();
    for value in values {
        let near = if value.unit == Unit::Celsius {
            0.6
        } else {
            value.amount * 1e-3
        };
        if !kept
            .iter()
            .any(|known| (known.amount - value.amount).abs() <= near)
        {
            kept.push(value);
        }
    }
    kept
}

/// The first of `values`, with a doubt if there are others. `what` is a plural.
pub(super) fn one<'a>(values: &[&'a Value], what: &str, entry: &mut Entry) -> Option<&'a Value> {
    let values = distinct(values);
    let first = *values.first()?;
    doubt_choice(&values, first, what, entry);
    Some(first)
}

/// Notes that `taken` was chosen from `values`, and any smudge on it.
pub(super) fn doubt_choice(values: &[&Value], taken: &Value, what: &str, entry: &mut Entry) {
    if values.len() > 1 {
        let written: Vec<_> = values
            .iter()
            .take(8)
            .map(|value| value.written.as_str())
            .collect();
        entry.doubt(format!(
            "The row gives several {what} ({}). {} is taken.",
            written.join(", "),
            taken.written
        ));
    }
    doubt_smudge(taken, entry);
}

pub(super) fn doubt_smudge(value: &Value, entry: &mut Entry) {
    if value.smudged {
        entry.doubt(format!(
            "A sign, a digit or a unit beside \"{}\" could not be read.",
            value.written
        ));
    }
}
