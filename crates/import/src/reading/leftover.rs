//! Flags a test whose row says something that the test does not account for.

use super::Test;
use super::values::{Role, Value, Values};
use crate::entry::{Entry, time};
use crate::name::{self, Traits};
use crate::pattern::re;
use crate::table::Row;
use crate::unit::Unit;

pub(super) fn doubt(row: &Row, values: &Values, test: &mut Test) {
    let is_steady = matches!(test.kind, "storage" | "operation" | "damp-heat");
    let is_cycle = matches!(test.kind, "thermal-shock" | "humidity-cycle");
    if !is_steady && !is_cycle && test.kind != "esd" {
        return doubt_other_test(values, test);
    }
    let is_unused = |value: &&Value| match value.unit {
        // Smaller numbers count rows and notes.
        Unit::Bare => {
            let multiplies = re!(r"[ \d][x×] ?$").is_match(&values.lower[..value.at])
                || re!(r"^ ?[x×] ?$").is_match(&value.after);
            is_steady && multiplies
                || value.amount >= 10.0
                    && !test.entry.mentions(value.amount)
                    && !is_code(value, values)
        }
        Unit::Cycles | Unit::Times => is_steady && value.amount > 1.0,
        Unit::Seconds if is_steady => {
            matches!(value.role, Role::Transfer | Role::WholeCycle)
                || value.role != Role::Stress && !is_held(value, &test.entry)
        }
        Unit::Seconds => {
            is_cycle
                && matches!(value.role, Role::Recovery | Role::Interval)
                && !is_held(value, &test.entry)
        }
        Unit::Celsius => {
            (is_cycle || is_steady && value.role != Role::Stress)
                && !(15.0..=30.0).contains(&value.amount)
                && !test.entry.mentions(value.amount.abs())
        }
        Unit::Volts | Unit::Picofarads | Unit::Ohms | Unit::K => test.kind != "esd",
        Unit::M => !is_cycle,
        Unit::Hertz | Unit::Gravities | Unit::Millimetres | Unit::Kilopascals => test.kind != "esd",
        Unit::KelvinPerMinute => is_steady,
        Unit::Percent | Unit::Pieces => false,
    };
    let unused = values.all.iter().filter(is_unused).take(8);
    let unused: Vec<_> = unused.map(|value| value.written.as_str()).collect();
    if !unused.is_empty() {
        test.entry.doubt(format!(
            "The row also gives {}, which the test does not use.",
            unused.join(", ")
        ));
    }
    if let Some(damp) = values
        .stress(Unit::Percent)
        .first()
        .filter(|_| test.kind == "thermal-shock")
    {
        test.entry.doubt(format!(
            "The row's humidity, {}, is not controlled in this kind of test.",
            damp.written
        ));
    }
    doubt_power(row, test);
    doubt_silence_on_power(row, values, test);
    let repeats =
        re!(r"(?:cycles?|times) ?(?:/|per|a) ?(?:day|h\b|hour)|\bon ?/ ?off\b").find(&values.lower);
    let total = re!(r"times? (?:in )?total|total(?:ly| of)? \d+ ?times")
        .find(&values.lower)
        .filter(|_| test.kind == "esd");
    if let Some(words) = repeats.or(total) {
        test.entry.doubt(format!(
            "The row says \"{}\", which the test does not follow.",
            words.as_str()
        ));
    }
}

/// Flags a test whose row has no known word on power, where something else may say it.
fn doubt_silence_on_power(row: &Row, values: &Values, test: &mut Test) {
    if super::says_power(row, values).is_some() || doubts_power(test) {
        return;
    }
    let mut bracketed = re!(r"\(([^)\d]+)\)").captures_iter(&row.name);
    let unknown = bracketed
        .find(|words| !name::split(&words[1]).1.is_empty() && name::family(&words[1]).is_none());
    let taken = if test.is_powered() {
        "powered"
    } else {
        "unpowered"
    };
    if let Some(heading) = &row.heading {
        test.entry.doubt(format!(
            "Whether the samples are powered is taken from the heading \"{heading}\"."
        ));
    } else if let Some(words) = unknown {
        test.entry.doubt(format!(
            "The samples are {taken}, but the row's name has \"{}\", which was not understood.",
            &words[0]
        ));
    } else if test.kind == "damp-heat" && !test.entry.has("powered") {
        test.entry
            .doubt("The row does not say whether the samples are powered. They are not.");
    }
}

/// Flags a mechanical test whose row has the figures of another kind as well.
fn doubt_other_test(values: &Values, test: &mut Test) {
    let is_foreign = |value: &&Value| match (test.kind, value.unit) {
        ("vibration" | "drop", Unit::Seconds) => value.amount < 0.1,
        ("drop" | "mechanical-shock", Unit::Hertz) => true,
        ("vibration", Unit::Millimetres) => value.amount >= 100.0,
        ("vibration" | "drop" | "mechanical-shock", Unit::Celsius) => {
            !(10.0..=35.0).contains(&value.amount)
        }
        ("vibration" | "drop" | "mechanical-shock" | "altitude", Unit::Picofarads) => true,
        _ => false,
    };
    if let Some(value) = values.all.iter().find(is_foreign) {
        test.entry.doubt(format!(
            "The row also gives {}, which may be of another test.",
            value.written
        ));
    }
}

/// Whether a time is one of the test's, or a remark names it.
fn is_held(value: &Value, entry: &Entry) -> bool {
    let quoted = format!("\"{}\"", time(value.amount));
    let keys = ["duration", "steps", "recovery", "check_every"];
    keys.iter()
        .filter_map(|key| entry.value(key))
        .any(|held| held.contains(&quoted))
        || entry
            .doubts
            .iter()
            .any(|doubt| doubt.contains(&value.written))
}

/// Whether a number is part of a word, such as a standard's name, numbers a note or counts places.
fn is_code(value: &Value, values: &Values) -> bool {
    re!(r"^ ?(?:points?|places|locations)\b").is_match(&value.after)
        || re!(r"(?:[a-z]|notes? )(?:[\d./-]*|[\d./-]+ :)$").is_match(&values.lower[..value.at])
}

/// Flags a word on power that the test goes against, in the row or in a cell that it shares.
fn doubt_power(row: &Row, test: &mut Test) {
    let powered = test.is_powered();
    let named = Traits::of(&row.name);
    if named.powered && named.unpowered || doubts_power(test) {
        return;
    }
    // A longer text may be a criterion, which speaks of the time after the stress.
    let contrary = row.cells.iter().chain(&row.merged).find_map(|cell| {
        let words: Vec<_> = cell.iter().map(|words| words.text.as_str()).collect();
        let text = words.join(" ");
        let said = re!(r"[^,;()]+")
            .find_iter(&text)
            .map(|part| part.as_str().trim());
        said.into_iter()
            .find(|part| name::state(part) == Some(!powered))
            .map(str::to_owned)
    });
    if let Some(words) = contrary {
        let taken = if powered { "powered" } else { "unpowered" };
        test.entry.doubt(format!(
            "The samples are {taken}, but \"{words}\" stands beside the row."
        ));
    }
}

fn doubts_power(test: &Test) -> bool {
    test.entry.doubts.iter().any(|d| d.contains("powered"))
}
