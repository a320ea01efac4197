//! Rows of electrostatic discharge.

use super::values::{Value, Values, distinct, doubt_choice, doubt_smudge, one};
use super::{Reading, Test};
use crate::entry::{Entry, number};
use crate::name::Traits;
use crate::pattern::re;
use crate::quantity::Sign;
use crate::table::{Row, Words};
use crate::unit::Unit;

/// A longer row, in bytes, is not searched for several networks.
const MAX_SPLIT: usize = 1000;

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Contact,
    Air,
}

pub(super) fn read(row: &Row, values: &Values) -> Reading {
    let Some(networks) = networks(row, values) else {
        return Ok(vec![test(row, values, values)?]);
    };
    let of_network = |own: &Values| {
        let mut test = test(row, own, values)?;
        test.entry.doubt("The row gives several networks, and each is a test. Check which level goes with which.");
        Ok(test)
    };
    networks.iter().map(of_network).collect()
}

/// The values of each network, if the row gives several and each has its own levels.
fn networks(row: &Row, values: &Values) -> Option<Vec<Values>> {
    let varies = |unit| distinct(&values.any(unit)).len() > 1;
    if !varies(Unit::Picofarads) && !varies(Unit::Ohms) || values.text.len() > MAX_SPLIT {
        return None;
    }
    let of = |words: &Vec<Words>| Values::of([words].into_iter());
    let gives = |words: &Vec<Words>| {
        let values = of(words);
        [Unit::Volts, Unit::Picofarads].map(|unit| !values.any(unit).is_empty())
    };
    let mut parts: Vec<Vec<Words>> = Vec::new();
    for words in row.words() {
        for text in words.text.split(';') {
            let next = vec![Words {
                text: text.to_owned(),
                line: words.line,
            }];
            match parts.last_mut() {
                Some(last) if gives(last) != [true; 2] || gives(&next) == [false; 2] => {
                    last.extend(next)
                }
                _ => parts.push(next),
            }
        }
    }
    let is_whole = parts.len() > 1 && parts.iter().all(|part| gives(part) == [true; 2]);
    is_whole.then(|| parts.iter().map(of).collect())
}

/// The test that `values` give, which are among those of the `whole` row.
fn test(row: &Row, values: &Values, whole: &Values) -> Result<Test, &'static str> {
    let mut entry = Entry::default();
    let levels = levels(values, &mut entry);
    if levels.is_empty() {
        return Err("it gives no voltage");
    }
    let modes = modes(row, values, &levels, &mut entry);
    let mut tops = Vec::new();
    for (mode, key) in [(Mode::Contact, "contact"), (Mode::Air, "air")] {
        let own: Vec<_> = levels
            .iter()
            .zip(&modes)
            .filter(|(_, its)| **its == mode)
            .map(|(level, _)| level)
            .collect();
        let own = distinct(&own);
        let Some(top) = own.iter().max_by(|a, b| a.amount.total_cmp(&b.amount)) else {
            continue;
        };
        // A range or a list of levels rises to its top. Levels that stand apart are a choice.
        if own.iter().skip(1).all(|level| level.linked) {
            doubt_smudge(top, &mut entry);
        } else {
            doubt_choice(&own, top, &format!("{key} levels"), &mut entry);
        }
        let level = if top.amount < 1e3 {
            format!("{} V", number(top.amount))
        } else {
            format!("{} kV", number(top.amount / 1e3))
        };
        entry.set_text(key, &level, top.line);
        tops.push(top.amount);
    }
    if matches!(tops[..], [contact, air] if contact > air) {
        entry.doubt("The contact level is above the air level. Check that they are not swapped.");
    }
    if let Some(capacitor) = one(&values.any(Unit::Picofarads), "capacitances", &mut entry) {
        entry.set_text(
            "capacitance",
            &format!("{} pF", number(capacitor.amount)),
            capacitor.line,
        );
    }
    if let Some(resistor) = resistor(values, &mut entry) {
        entry.set_text(
            "resistance",
            &format!("{} ohm", number(resistor.amount)),
            resistor.line,
        );
    }
    doubt_network(row, values, &mut entry);
    if let Some(count) = one(
        &values.any(Unit::Times),
        "numbers of discharges",
        &mut entry,
    ) {
        entry.set("count", count.amount.round(), count.line);
        if re!(r"(?:\bor|\bto|~) ?$").is_match(&count.before) {
            entry.doubt(format!(
                "The row gives a choice of discharges. \"{}\" is taken.",
                count.written
            ));
        }
    }
    if let Some(powered) = super::powered(row, whole) {
        entry.set("powered", powered, row.line);
    } else {
        entry.assume("The row does not say whether the samples are powered. They are.");
    }
    let classes = re!(r"(?:class|criteri[a-z]+|level) ?:? ?([abc])\b").captures_iter(&values.lower);
    let classes: Vec<_> = classes.map(|class| class[1].to_ascii_uppercase()).collect();
    if let Some(class) = classes.first() {
        entry.set_text("class", class, levels[0].line);
        if classes.iter().any(|other| other != class) {
            entry.doubt(format!("The row gives several classes. {class} is taken."));
        }
    }
    let traits = super::during_stress(whole);
    if traits.powered && traits.unpowered && Traits::of(&row.name).power().is_none() {
        entry.doubt(
            "The row speaks of powered and of unpowered samples. Check which levels are for which.",
        );
    }
    Ok(Test {
        id: "esd",
        kind: "esd",
        entry,
    })
}

/// Says so where the profile's default network stands in for the row's.
fn doubt_network(row: &Row, values: &Values, entry: &mut Entry) {
    let words = format!("{} {}", row.name.to_ascii_lowercase(), values.lower);
    let model = re!(r"human body|\bhbm\b|machine mode|\bmm\b|人体|机器模").find(&words);
    match (entry.has("capacitance"), entry.has("resistance"), model) {
        (true, true, _) => {}
        (false, false, None) => entry.assume("The row gives no network, so the default is used."),
        (false, false, Some(model)) => entry.doubt(format!(
            "The row says \"{}\" but gives no network. Set `capacitance` and `resistance`: the default is another model's.",
            model.as_str()
        )),
        (true, false, _) => entry.doubt("No resistance was read, so the default is used."),
        (false, true, _) => entry.doubt("No capacitance was read, so the default is used."),
    }
}

/// The voltages that are test levels.
fn levels(values: &Values, entry: &mut Entry) -> Vec<Value> {
    let level = |value: &Value| match value.unit {
        Unit::Volts
            if re!(r"(?:gap|step|interval|步进)[ :=]*$").is_match(&value.before)
                || re!(r"^ ?(?:/ ?|per )?steps?\b").is_match(&value.after) =>
        {
            None
        }
        Unit::Volts if value.amount >= 50.0 => Some(value.clone()),
        Unit::K
            if value.sign == Sign::Both
                || re!(r"(?:contact|air)[a-z :=]*$").is_match(&value.before) =>
        {
            entry.assume(format!("\"{}\" is read as kilovolts.", value.written));
            Some(Value {
                amount: value.amount * 1e3,
                unit: Unit::Volts,
                ..value.clone()
            })
        }
        _ => None,
    };
    values.all.iter().filter_map(level).collect()
}

/// The generator's resistor. The ohm sign is often lost, or printed as the W of the Symbol font.
fn resistor(values: &Values, entry: &mut Entry) -> Option<Value> {
    if let Some(resistor) = one(&values.any(Unit::Ohms), "resistances", entry) {
        return Some(resistor.clone());
    }
    let beside_capacitor = |pair: &[Value]| {
        let resistor = pair
            .iter()
            .find(|value| matches!(value.unit, Unit::Bare | Unit::K) && value.sign == Sign::None)?;
        let amount = resistor.amount * if resistor.unit == Unit::K { 1e3 } else { 1.0 };
        let usual = [0.0, 150.0, 330.0, 1500.0, 2000.0].contains(&amount);
        (usual && pair.iter().any(|value| value.unit == Unit::Picofarads)).then(|| Value {
            amount,
            ..resistor.clone()
        })
    };
    let resistor = values.all.windows(2).find_map(beside_capacitor)?;
    entry.assume(format!(
        "\"{}\" beside the capacitance is read as the resistance.",
        resistor.written
    ));
    Some(resistor)
}

/// The mode of each level.
fn modes(row: &Row, values: &Values, levels: &[Value], entry: &mut Entry) -> Vec<Mode> {
    let labels = |text: &str| {
        let words = re!(r"(contact|touch|接触|接觸)|\bair|空气|空氣|气隙|気中");
        let mode = |found: regex::Captures| {
            (
                found.get_match().start(),
                if found.get(1).is_some() {
                    Mode::Contact
                } else {
                    Mode::Air
                },
            )
        };
        words
            .captures_iter(
                &text
                    .replace("non-contact", "air        ")
                    .replace("非接触", "air      "),
            )
            .map(mode)
            .collect::<Vec<_>>()
    };
    let mut marks = labels(&values.lower);
    let mut named = labels(&row.name.to_ascii_lowercase());
    named.dedup_by_key(|(_, mode)| *mode);
    // Where the air level is named and the other is only "human body", the other is by contact.
    let body = re!(r"human body|\bhbm\b|machine mode|人体").find(&values.lower);
    if let Some(body) = body.filter(|_| {
        levels.len() > 1 && !marks.is_empty() && marks.iter().all(|(_, mode)| *mode == Mode::Air)
    }) {
        marks.push((body.start(), Mode::Contact));
        marks.sort_by_key(|(at, _)| *at);
        entry.assume("The level of the human body model is applied by contact.");
    }
    marks.dedup_by(|next, last| {
        next.1 == last.1
            && !levels
                .iter()
                .any(|level| (last.0..next.0).contains(&level.at))
    });
    let (first, last) = (levels[0].at, levels[levels.len() - 1].at);
    let in_order = |marks: &[(usize, Mode)]| marks.iter().map(|(_, mode)| *mode).collect();
    match marks[..] {
        [] if named.len() == levels.len() => in_order(&named),
        [] if named.len() == 1 => vec![named[0].1; levels.len()],
        [] => {
            entry.doubt("The row does not say whether the discharge is by contact or through air. Contact is taken.");
            vec![Mode::Contact; levels.len()]
        }
        // Two labels side by side, with their levels below them or before them.
        [(one, _), (other, _)] if other < first || one > last => {
            if levels.len() == 2 {
                return in_order(&marks);
            }
            entry.doubt("It is unclear which level is by contact and which through air.");
            vec![marks[0].1; levels.len()]
        }
        _ => {
            let leading = marks[0].0 < first;
            let label = |level: &Value| {
                let mark = if leading {
                    marks.iter().rfind(|(at, _)| *at < level.at)
                } else {
                    marks.iter().find(|(at, _)| *at > level.at)
                };
                mark.map(|(_, mode)| *mode)
            };
            let modes: Vec<_> = levels.iter().map(label).collect();
            if modes.contains(&None) || marks.iter().any(|(_, mode)| !modes.contains(&Some(*mode)))
            {
                entry.doubt("It is unclear which level is by contact and which through air.");
            }
            modes
                .into_iter()
                .map(|mode| mode.unwrap_or(Mode::Contact))
                .collect()
        }
    }
}
