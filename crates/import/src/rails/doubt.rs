//! Sets a rail against everything else that the datasheet says of its symbol.

use super::figure::{Figure, symbol};
use super::{Rail, pins};
use crate::entry::number;
use crate::pattern::re;
use crate::source::Line;

/// Flags a rail whose row may not be of an input that takes a fixed voltage.
pub(super) fn input(rail: &mut Rail, voltage: &Figure, lines: &[Line]) {
    // A row's label may stand above and below its figures. Such lines have no unit of their own.
    let label = lines[voltage.line.saturating_sub(1)..lines.len().min(voltage.line + 2)]
        .iter()
        .filter(|line| line.pieces.iter().all(|piece| piece.text != "V"))
        .map(|line| line.text().to_ascii_lowercase());
    let inner = re!(r"generated|internal|built-? ?in|regulat|内部");
    let name = &rail.name;
    if voltage.words.contains("output")
        || pins::call_inner(lines, name)
        || name == "VPP"
        || label
            .chain([voltage.words.clone()])
            .any(|words| inner.is_match(&words))
    {
        rail.entry.doubt(format!(
            "{name} may be made inside the module. Check in the pin table that it is an input."
        ));
    } else if name == "VIN" && !re!(r"power|supply|电源").is_match(&voltage.words) {
        rail.entry
            .doubt("VIN may be the level of a signal. Check in the pin table that it is a supply.");
    } else if name == "VBL" {
        rail.entry.doubt("VBL is taken as the input of a backlight driver. A bare LED string needs `drive = \"current\"` instead.");
    } else if let Some(doubt) = pins::doubt(lines, name) {
        rail.entry.doubt(doubt);
    }
}

/// Flags a rail whose figures may be in the wrong columns, or for another part or another type.
pub(super) fn figures(rail: &mut Rail, voltage: &Figure, all: &[Figure], lines: &[Line]) {
    let name = &rail.name;
    let above = &lines[voltage.line.saturating_sub(8)..=voltage.line];
    let touch = re!(r"touch|\b[cr]?tp\b|\bpcap\b|触摸");
    let is_unread = |(at, line): &(usize, &Line)| {
        let has =
            |words: &regex::Regex| line.pieces.iter().any(|piece| words.is_match(&piece.text));
        let mut first = line.pieces.iter().take(3);
        first.any(|piece| symbol(piece) == voltage.symbol)
            && has(re!(r"^V$"))
            && has(re!(r"^\(?[1-9]\d?\.\d+\)?$"))
            && !has(re!(r"^[-+]?0(?:\.[35])?$|^VSS"))
            && all.iter().all(|figure| figure.line != *at)
    };
    let doubt = if voltage.is_misaligned {
        format!("{name}'s figures do not stand under their headings. Check which is typical.")
    } else if voltage.is_one_of_several {
        format!("{name} has more than one line of figures. Check which is this module's.")
    } else if above
        .iter()
        .any(|line| touch.is_match(&line.text().to_ascii_lowercase()))
    {
        format!("{name}'s figures may be those of the touch panel.")
    } else if let Some((_, line)) = lines.iter().enumerate().find(is_unread) {
        format!(
            "{name} is also given on {}, in a row that was not read.",
            line.place
        )
    } else if let Some((volts, line)) = contrary(voltage, lines) {
        format!(
            "{name} is also given as {} V, on {}. Check which is the module's.",
            number(volts),
            line.place
        )
    } else {
        return;
    };
    rail.entry.doubt(doubt);
}

/// A voltage outside the rail's limits, in a condition such as "VDD = 5 V" or beside its pin.
fn contrary<'a>(voltage: &Figure, lines: &'a [Line]) -> Option<(f64, &'a Line)> {
    let [min, typical, max] = voltage.columns;
    let ends = [min.or(typical)?.abs(), max.or(typical)?.abs()];
    let limits = ends[0].min(ends[1])..=ends[0].max(ends[1]);
    let condition = re!(r"\b(v ?[a-z]+|[ad]vdd|iovcc) ?= ?[-+]?(\d+(?:\.\d+)?) ?v\b");
    let volts = re!(r"(?:^|[^\d.])(\d+(?:\.\d+)?) ?v\b");
    lines.iter().find_map(|line| {
        let text = line.text().to_ascii_lowercase();
        let set = condition
            .captures_iter(&text)
            .filter(|found| found[1].replace(' ', "") == voltage.symbol)
            .filter_map(|found| found[2].parse().ok());
        let beside_pin = volts
            .captures_iter(&text)
            .filter(|_| pins::is_pin(line, &voltage.symbol))
            .filter_map(|found| found[1].parse().ok());
        let given: Vec<f64> = set.chain(beside_pin).filter(|volts| *volts > 0.0).collect();
        let is_contrary = !given.iter().any(|volts| limits.contains(volts));
        Some((*given.first().filter(|_| is_contrary)?, line))
    })
}
