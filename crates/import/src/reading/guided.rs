//! Rows that a person carries out. The row's own words are the setup, so nothing in them is lost,
//! and a key is set only where the row gives it beyond doubt.

use super::values::{Role, Value, Values, distinct};
use super::{Reading, Test};
use crate::entry::{Entry, number, time};
use crate::name::Family;
use crate::pattern::re;
use crate::spelling::abridged;
use crate::table::Row;
use crate::unit::Unit;

pub(super) fn read(family: Family, row: &Row, values: &Values) -> Reading {
    if !values.text.contains(char::is_alphanumeric)
        || re!(r"^(?:tbd|n/?a|[ |.-])+$").is_match(&values.lower)
    {
        return Err("it gives no condition");
    }
    let mut entry = Entry::default();
    let (id, kind) = match family {
        Family::Vibration => vibration(values, &mut entry),
        Family::Drop => drop(values, &mut entry),
        Family::Shock => shock(values, &mut entry),
        Family::Altitude => altitude(values, &mut entry),
        _ => {
            entry.doubt(
                "Dwell has no kind for this row. A person carries it out, from the row's words.",
            );
            ("other", "other")
        }
    };
    let line = row.words().next().map_or(row.line, |words| words.line);
    let cites = re!(r"^(?:[Nn]otes?|[\d(), -]|pcs)+$");
    let cells: Vec<_> = values
        .text
        .split(" | ")
        // A note's number has one digit. A longer one is a figure whose unit is in a heading.
        .filter(|cell| !cites.is_match(cell) || re!(r"^\d{2,}$").is_match(cell))
        .collect();
    entry.set_text(
        "setup",
        &format!("as printed: {}", abridged(&cells.join("; "), 400)),
        line,
    );
    Ok(vec![Test { id, kind, entry }])
}

fn sole<'a>(values: &[&'a Value]) -> Option<&'a Value> {
    match distinct(values)[..] {
        [only] if !only.smudged => Some(only),
        _ => None,
    }
}

fn vibration(values: &Values, entry: &mut Entry) -> (&'static str, &'static str) {
    let mut tones = values.any(Unit::Hertz);
    tones.retain(|tone| tone.linked || !re!(r"^ ?/ ?(?:s|sec|min)\b").is_match(&tone.after));
    let (low, high) = tones
        .iter()
        .fold((f64::MAX, 0.0), |(low, high): (f64, f64), tone| {
            (low.min(tone.amount), high.max(tone.amount))
        });
    // In "10 55 Hz" the sign between the ends of a range is lost, and the first has no unit.
    let is_cut = values.all.windows(2).any(|pair| {
        (pair[0].unit, pair[1].unit) == (Unit::Bare, Unit::Hertz)
            && !values.lower[pair[0].at..pair[1].at].contains(')')
            && pair[0].amount < low
            && pair[1].at - pair[0].at <= pair[0].written.len() + 5
    });
    match tones.first() {
        _ if is_cut => entry.doubt("The range of frequency was not read. Add `frequency`."),
        Some(first) if low < high => entry.set(
            "frequency",
            format!("[\"{} Hz\", \"{} Hz\"]", number(low), number(high)),
            first.line,
        ),
        Some(only) => entry.set_text("frequency", &format!("{} Hz", number(low)), only.line),
        None => {}
    }
    // A stroke, or a width from peak to peak, is twice the amplitude.
    let doubled = re!(
        r"stroke|swing|pk?-pk?|(?:\b|mm)pp\b|peak.to.peak|(?:total|double|full|all)(?: [a-z]+)? amplitude|[全双]振幅"
    )
    .is_match(&values.lower);
    // A size that has another name, or none, may be either.
    let is_amplitude = re!(r"\bamp|振幅").is_match(&values.lower) && !doubled;
    // With several bands, the amplitude may be for one of them.
    let is_banded = distinct(&tones).len() > 2;
    if let Some(size) = sole(&values.any(Unit::Millimetres))
        .filter(|size| is_amplitude && !is_banded && size.amount <= 25.0)
    {
        entry.set_text(
            "amplitude",
            &format!("{} mm", number(size.amount)),
            size.line,
        );
    }
    let each_axis = re!(
        r"^[ .)]*(?:(?:for|in|on|of|along) )?(?:/? ?each|every|per|/) ?(?:of )?(?:the )?(?:direction|ax[ie]s|(?:in the )?\(?[±]?x)"
    );
    let per_axis = |lasting: &&Value| {
        each_axis.is_match(&lasting.after)
            || re!(r"(?:each (?:direction|axis)(?: for)?|各|每个?方向)[ :,]*$")
                .is_match(&lasting.before)
    };
    let mut times = values.stress(Unit::Seconds);
    times.extend(values.find(Unit::Seconds, Role::Interval));
    // In "X and Y 1 h each, Z: 30 min" no one time holds for all.
    let differs = times.iter().any(|lasting| {
        !per_axis(lasting) && re!(r"\b[xyz](?:[ -]axis)?[ :]*$").is_match(&lasting.before)
    });
    times.retain(per_axis);
    // That is the time of one sweep, or of one of several rounds.
    let is_part = re!(r"\d ?sweeps").is_match(&values.lower)
        || values
            .any(Unit::Times)
            .iter()
            .any(|rounds| rounds.amount > 1.0);
    if let Some(axes) = some_axes(values) {
        entry.set("axes", format!("{axes:?}"), None);
        entry.doubt(format!(
            "The row names only {} of the axes.",
            axes.join(" and ")
        ));
    }
    if let Some(lasting) = sole(&times).filter(|_| !differs && !is_part) {
        entry.set_text("duration", &time(lasting.amount), lasting.line);
    }
    ("vibration", "vibration")
}

/// The axes that the row names, if it names some and not all.
fn some_axes(values: &Values) -> Option<Vec<&'static str>> {
    let words = re!(r"\b[xyz]{1,3}\b").find_iter(&values.lower);
    let letters: String = words
        .map(|word| word.as_str())
        .collect::<String>()
        .to_ascii_uppercase();
    let mut axes = vec!["X", "Y", "Z"];
    axes.retain(|axis| letters.contains(axis));
    // A lone x is mostly a sign of multiplication.
    let multiplies = axes == ["X"] && !re!(r"\bx[ -]?(?:ax|dir)|±x").is_match(&values.lower);
    ((1..3).contains(&axes.len()) && !multiplies).then_some(axes)
}

fn drop(values: &Values, entry: &mut Entry) -> (&'static str, &'static str) {
    let height = sole(&values.any(Unit::Millimetres)).map(|height| (height.amount, height.line));
    let height = height
        .or_else(|| sole(&values.any(Unit::M)).map(|height| (height.amount * 1e3, height.line)));
    if let Some((height, line)) = height.filter(|_| !values.lower.contains("kg")) {
        entry.set_text("height", &format!("{} cm", number(height / 10.0)), line);
        let parts = [
            ("corners", re!(r"\b(\d) ?(?:corner|conner|angle|个?角)")),
            ("edges", re!(r"\b(\d) ?(?:edge|arris|条?[棱边])")),
            ("faces", re!(r"\b(\d) ?(?:(?:sur)?face|side|plane|个?面)")),
        ];
        let counts =
            parts.map(|(key, words)| Some((key, words.captures(&values.lower)?[1].to_owned())));
        // With a part missing, the steps would ask for fewer drops than the row does.
        if counts.iter().all(Option::is_some) {
            counts
                .into_iter()
                .flatten()
                .for_each(|(key, count)| entry.set(key, count, line));
            let keys = ["corners", "edges", "faces"];
            let drops: f64 = keys
                .iter()
                .filter_map(|key| entry.value(key)?.parse::<f64>().ok())
                .sum();
            let repeats = values.any(Unit::Times);
            if let Some(repeat) = repeats
                .iter()
                .find(|times| ![1.0, drops].contains(&times.amount))
            {
                entry.doubt(format!(
                    "The row says \"{}\", but each drop is drafted once.",
                    repeat.written
                ));
            }
        }
    } else {
        entry.doubt("The height of the drop was not read. Add `height`.");
    }
    ("drop", "drop")
}

fn shock(values: &Values, entry: &mut Entry) -> (&'static str, &'static str) {
    if let Some(peak) = sole(&values.any(Unit::Gravities)) {
        // Makers write 100 G as 980 m/s².
        let is_whole = (peak.amount.round() / peak.amount - 1.0).abs() < 0.002;
        let gravities = if is_whole {
            peak.amount.round()
        } else {
            (peak.amount * 10.0).round() / 10.0
        };
        entry.set_text(
            "acceleration",
            &format!("{} G", number(gravities)),
            peak.line,
        );
    }
    if let Some(pulse) = sole(&values.any(Unit::Seconds)).filter(|pulse| pulse.amount < 1.0) {
        entry.set_text("pulse", &time(pulse.amount), pulse.line);
    }
    if !entry.has("acceleration") || !entry.has("pulse") {
        entry.doubt("The shock's `acceleration` or `pulse` was not read.");
    }
    let mut counts = values.any(Unit::Times);
    counts.retain(|count| {
        !re!(r"(?:total(?:ly)?(?: of)?|共计?)[ :=]*$").is_match(&count.before)
            && !re!(r"^ ?(?:in )?total ?(?:$|[),;|])").is_match(&count.after)
    });
    if let Some(count) = sole(&counts) {
        entry.set("count", count.amount.round(), count.line);
        if !re!(r"each|per |/ ?(?:dir|axis)|各|每").is_match(&values.lower) {
            entry.doubt(format!(
                "\"{}\" is taken for each direction, but may be for all together.",
                count.written
            ));
        }
    } else {
        entry.doubt("The number of shocks in each direction was not read. Add `count`.");
    }
    if let Some(axes) = some_axes(values) {
        entry.doubt(format!(
            "The row names only {} of the axes. Set `directions`.",
            axes.join(" and ")
        ));
    }
    ("mechanical-shock", "mechanical-shock")
}

fn altitude(values: &Values, entry: &mut Entry) -> (&'static str, &'static str) {
    if let Some(pressure) = sole(&values.any(Unit::Kilopascals)) {
        entry.set_text(
            "pressure",
            &format!("{} kPa", number(pressure.amount)),
            pressure.line,
        );
    }
    if let Some(lasting) = sole(&values.stress(Unit::Seconds)) {
        entry.set_text("duration", &time(lasting.amount), lasting.line);
    }
    if values.stress(Unit::Seconds).len() > 1 {
        entry.doubt("The row gives several times, and so may hold several tests. One is drafted.");
    }
    ("altitude", "altitude")
}
