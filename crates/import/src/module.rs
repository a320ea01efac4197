//! The module's part number and temperature ratings.

use crate::entry::{Entry, celsius};
use crate::pattern::re;
use crate::quantity::{Quantity, Sign, quantities};
use crate::resolution;
use crate::source::Line;
use crate::spelling::abridged;
use crate::unit::Unit;

/// The `[module]` section and the part number, from the lines outside the reliability section.
pub(crate) fn read(lines: &[(usize, String)], first: &[Line], file: &str) -> (Entry, String) {
    let mut entry = Entry::default();
    let part = match part(first) {
        Some(part) => {
            entry.set_text("part", &part.0, None);
            entry.assume(format!(
                "The part number is the one labelled so on {}.",
                part.1
            ));
            part.0
        }
        None => {
            let stem = file.rsplit_once('.').map_or(file, |(stem, _)| stem).trim();
            let part = if stem.is_empty() {
                "module".to_owned()
            } else {
                abridged(stem, 60)
            };
            entry.set_text("part", &part, None);
            entry.assume("No part number was found, so the file's name stands for it.");
            part
        }
    };
    resolution::read(lines, &mut entry);
    let ratings = [
        (
            "operating",
            re!(
                r"operat[a-z]*\.? (?:ambient )?temp|temp[a-z.]* ?[(:]? ?operat|工作温度|操作温度|\btopr\b"
            ),
        ),
        (
            "storage",
            re!(
                r"storage (?:ambient )?temp|temp[a-z.]* ?[(:]? ?storage|[存储贮][储存]温度|\btstg\b"
            ),
        ),
    ];
    for (key, label) in ratings {
        let mut ranges = lines.iter().flat_map(|(line, text)| {
            let rest = label.find(text).map_or("", |label| &text[label.end()..]);
            ranges(rest).into_iter().map(|range| (range, *line))
        });
        let Some(((low, high), line)) = ranges.next() else {
            continue;
        };
        entry.set(
            key,
            format!("[\"{}\", \"{}\"]", celsius(low), celsius(high)),
            line,
        );
        if let Some(((other_low, other_high), _)) = ranges.find(|(other, _)| *other != (low, high))
        {
            entry.doubt(format!(
                "The {key} range is also given as {} to {}.",
                celsius(other_low),
                celsius(other_high)
            ));
        }
    }
    (entry, part)
}

/// The labelled part number near the top, and its place.
fn part(lines: &[Line]) -> Option<(String, &str)> {
    let label = re!(
        r"(?:(?:model|module|part|product) ?(?:no|number|name|#)\b\.?|\bmodel ?:|p/n|型号|型號) ?:? ?"
        r"([a-z0-9][a-z0-9._/-]{3,28}[a-z0-9])(?:[^a-z0-9]|$)"
    );
    lines.iter().take(80).find_map(|line| {
        let text = line.text();
        let lower = text.to_ascii_lowercase();
        let found = label
            .captures(&lower)
            .filter(|found| !lower[..found.get_match().start()].contains("customer"))?;
        let part = &text[found.get(1)?.range()];
        let mixed = part.contains(|c: char| c.is_ascii_digit())
            && part.contains(|c: char| c.is_ascii_uppercase());
        mixed.then(|| (part.to_owned(), line.place.as_str()))
    })
}

/// The ranges of temperature that the rest of a rating's line starts with, one for each type.
fn ranges(text: &str) -> Vec<(f64, f64)> {
    if text.len() >= 60 {
        return Vec::new();
    }
    let mut ends = quantities(text);
    ends.retain(|end| matches!(end.unit, Unit::Celsius | Unit::Bare));
    let range = |[low, high]: &[Quantity; 2]| {
        // Only a temperature keeps its sign, and here the unit is in a column of its own.
        let low = if matches!(low.sign, Sign::Minus | Sign::Dash) {
            0.0 - low.value.abs()
        } else {
            low.value
        };
        let high = high.value.abs();
        ((-60.0..=5.0).contains(&low) && (30.0..=130.0).contains(&high)).then_some((low, high))
    };
    ends.as_chunks().0.iter().map_while(range).collect()
}
