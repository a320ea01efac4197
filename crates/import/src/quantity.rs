//! Finds the quantities in a cell's text, among tolerances, note marks and standards' numbers.

use std::ops::Range;

use crate::pattern::re;
use crate::spelling::UNKNOWN;
use crate::unit::{Unit, labelled, unit_at};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sign {
    None,
    Plus,
    /// A dash against the number, with nothing before it that it could join.
    Minus,
    /// A dash that may be a minus, or may join or separate two things.
    Dash,
    Both,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Quantity {
    /// In `unit`. Only a temperature is ever negative.
    pub(crate) value: f64,
    pub(crate) unit: Unit,
    pub(crate) sign: Sign,
    /// Where it stands in the text, in bytes.
    pub(crate) span: Range<usize>,
    /// It ends a range, or goes on with a list, that the quantity before it is in.
    pub(crate) linked: bool,
    /// An unreadable glyph or a stray digit touches it.
    pub(crate) smudged: bool,
    /// What the written number was multiplied by.
    scale: f64,
}

impl Quantity {
    fn take_unit(&mut self, other: &Self) {
        (self.unit, self.scale) = (other.unit, other.scale);
        self.value *= other.scale;
    }
}

const WORDS: [(&str, f64); 8] = [
    ("once", 1.0),
    ("one", 1.0),
    ("two", 2.0),
    ("three", 3.0),
    ("four", 4.0),
    ("five", 5.0),
    ("six", 6.0),
    ("ten", 10.0),
];

/// The quantities in tidied `text`, in order.
pub(crate) fn quantities(text: &str) -> Vec<Quantity> {
    let text = without_references(text);
    let number = re!(
        r"[1-9]\d{0,2}(?:,000)+|[1-9],\d00\b|0,\d\d?\b|\d+(?:\.\d+)?|"
        r"\b(?:once|one|two|three|four|five|six|ten)\b"
    );
    let mut found: Vec<Quantity> = Vec::new();
    let mut from = 0;
    while let Some(digits) = number.find_at(&text, from) {
        let floor = found.last().map_or(0, |last| last.span.end);
        let next = read(&text, digits.range(), floor);
        from = next.span.end;
        if next.unit == Unit::Bare && !digits.as_str().starts_with(|c: char| c.is_ascii_digit()) {
            continue;
        }
        add(&mut found, next, &text);
    }
    share_units(&mut found);
    for quantity in &mut found {
        if quantity.unit != Unit::Celsius {
            quantity.value = quantity.value.abs();
        }
    }
    found.retain(|quantity| quantity.value.is_finite());
    found
}

/// Whether `text` holds a number with a unit.
pub(crate) fn has_quantity(text: &str) -> bool {
    text.contains(|c: char| c.is_ascii_digit())
        && quantities(text).iter().any(|q| q.unit != Unit::Bare)
}

/// `text` in lower case, with spaces in place of what holds numbers that are not values.
fn without_references(text: &str) -> String {
    let mut text = text.to_ascii_lowercase();
    let references = re!(
        r"\b((?:iec|iso|en|gb ?/? ?t?|gjb|jis ?[a-z]?|jesd|astm ?[a-z]?|mil|eiaj|ista|sj ?/? ?t?)"
        r"(?:[ -]?(?:std|ed))?[ -]?(?:60 0\d\d|\d{2,})[a-z]?(?:[-.:/][a-z]?\d+[a-z]?)*)|"
        r"(#div/0!)|"
        r"((?:notes?|注|condition|\*|※) ?\(?\d(?:, ?\d)*\b\)?)(?:$|[^.°%])|"
        r"\d ?(?:°c|%|h|hrs)? ?(\(?\+ ?(?:\d/ ?- ?\d|\d+/ ?- ?0)\b\)?)"
    );
    let spans: Vec<_> = references
        .captures_iter(&text)
        .filter_map(|found| Some(found.iter().skip(1).flatten().next()?.range()))
        .collect();
    for span in spans {
        // A number that has a unit is a value, whatever word stands before it.
        let marks_note = text[span.clone()].starts_with(['n', 'c', '*', '注', '※']);
        if !(marks_note
            && !text[span.clone()].ends_with(')')
            && unit_at(&text[span.end..]).is_some())
        {
            text.replace_range(span.clone(), &" ".repeat(span.len()));
        }
    }
    text
}

/// The number at `digits` with its sign and unit. Nothing before `floor` is its own.
fn read(text: &str, mut digits: Range<usize>, floor: usize) -> Quantity {
    // "1,5 mm" has a decimal comma; "2,4,8 kV" is a list.
    let in_list = text[..digits.start].ends_with(',');
    if let [b',', b'0'..=b'9', ..] = text.as_bytes()[digits.end..]
        && !in_list
        && unit_at(&text[digits.end + 2..]).is_some_and(|(unit, ..)| unit != Unit::Volts)
    {
        digits.end += 2;
    }
    // ".5 h" is half an hour, but "No.5" and "...5" are five.
    let lead = text[floor..digits.start].strip_suffix('.');
    if lead.is_some_and(|lead| lead.ends_with([' ', '(', '=', ':', '±', '~']) || digits.start == 1)
        && text[digits.clone()]
            .bytes()
            .all(|byte| byte.is_ascii_digit())
    {
        digits.start -= 1;
    }
    let written = &text[digits.clone()];
    let size = match WORDS.iter().find(|(word, _)| *word == written) {
        Some((_, size)) => *size,
        None if re!(r"^[1-9]\d*,\d\d\d").is_match(written) => {
            written.replace(',', "").parse().unwrap_or(f64::NAN)
        }
        None => written.replace(',', ".").parse().unwrap_or(f64::NAN),
    };
    let before = &text[floor..digits.start];
    let lead = before.trim_end();
    let rest = lead.strip_suffix(['-', '+', '±']);
    let sign = match (lead.chars().next_back(), rest) {
        (Some('±'), _) => Sign::Both,
        (Some('+'), _) => Sign::Plus,
        (Some('-'), Some(rest)) => {
            let joins = floor > 0 && rest.trim_matches([' ', ')', ']', '.', '←', '<']).is_empty();
            let apart =
                lead.len() < before.len() && !rest.trim_end().ends_with(['=', ':', '(', '~', '/']);
            if joins || apart || rest.ends_with('-') && floor == 0 {
                Sign::Dash
            } else {
                Sign::Minus
            }
        }
        _ => Sign::None,
    };
    let start = rest.map_or(digits.start, |rest| floor + rest.len());
    let mut value = if matches!(sign, Sign::Minus | Sign::Dash) {
        0.0 - size
    } else {
        size
    };
    let after = &text[digits.end..];
    let mut smudged = lead.ends_with(UNKNOWN) && sign == Sign::None || re!(r"^\.\d").is_match(after)
        // Text recognition takes a one or a zero for a letter.
        || re!(r"(?:^|[^a-z])[lio]$").is_match(before) && floor + 1 < digits.start || before == "l";
    let mut scale = 1.0;
    let (unit, length) = if let Some(degrees) = re!(r"^ *° ?f\b").find(after) {
        value = ((value - 32.0) / 1.8 * 10.0).round() / 10.0;
        (Unit::Celsius, degrees.end())
    } else if let Some((unit, factor, length)) = unit_at(after) {
        scale = factor;
        (unit, length)
    } else if let Some(lost) = re!("^ ?\u{FFFD}c\\b").find(after) {
        (Unit::Celsius, lost.end())
    } else if let Some(lost) = re!("^ ?\u{FFFD} ?rh\\b").find(after) {
        (Unit::Percent, lost.end())
    } else if written == "once" {
        (Unit::Times, 0)
    } else {
        smudged |= after.trim_start().starts_with(UNKNOWN);
        (labelled(&text[floor..start]), 0)
    };
    Quantity {
        value: value * scale,
        scale,
        unit,
        sign,
        span: start..digits.end + length,
        linked: false,
        smudged,
    }
}

/// Adds `next`, unless it is the tolerance of the quantity before it.
fn add(found: &mut Vec<Quantity>, mut next: Quantity, text: &str) {
    if let Some(last) = found.last_mut() {
        let between = &text[last.span.end..next.span.start];
        let touches = re!(r"^(?: ?r\.?h\.?)?[ (]*$").is_match(between);
        let suits =
            last.unit == Unit::Bare || [last.unit, Unit::Bare, Unit::Percent].contains(&next.unit);
        if next.sign == Sign::Both
            && last.sign != Sign::Both
            && touches
            && suits
            && next.unit != Unit::Volts
        {
            if last.unit == Unit::Bare {
                last.take_unit(&next);
            }
            last.span.end = next.span.end;
            return;
        }
        // In "80?2?" the signs for the tolerance and the degrees are both lost.
        if between.strip_prefix(UNKNOWN) == Some("")
            && (last.unit, next.unit) == (Unit::Bare, Unit::Bare)
            && next.value <= 5.0
            && text[next.span.end..].starts_with(UNKNOWN)
        {
            last.span.end = next.span.end;
            return;
        }
        let joined = re!(r"^±? *(?:(?:[~/→←↔⇔⇒⟷<>=至到-]|to) *)+$").is_match(between);
        let listed = next.unit == Unit::Volts || last.sign == Sign::Both;
        next.linked = joined
            || next.sign == Sign::Dash && between.trim().is_empty()
            || listed && re!(r"^ *[,、]? *$").is_match(between);
        next.smudged |= last.unit == Unit::Bare && between == " " && next.sign == Sign::None;
    }
    found.push(next);
}

/// Gives the start of a range, as in "-20~70°C", the unit of its end.
fn share_units(found: &mut [Quantity]) {
    for at in (1..found.len()).rev() {
        if found[at].linked && found[at - 1].unit == Unit::Bare {
            let end = found[at].clone();
            found[at - 1].take_unit(&end);
        }
    }
}
