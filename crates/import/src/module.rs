//! The module's part number and temperature ratings.

use regex::Regex;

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
    let operating = Rating {
        key: "operating",
        label: re!(
            r"operat[a-z]*\.? (?:ambient )?temp|temp[a-z.]* ?[(:]? ?operat|工作温度|操作温度|\btopr\b"
        ),
        foreign: re!(r"stor|\bts|[存储贮]"),
    };
    let storage = Rating {
        key: "storage",
        label: re!(
            r"storage (?:ambient )?temp|temp[a-z.]* ?[(:]? ?storage|[存储贮][储存]温度|\btstg\b"
        ),
        foreign: re!(r"operat|\btop|工作|操作"),
    };
    for rating in [operating, storage] {
        rating.read(lines, &mut entry);
    }
    (entry, part)
}

/// A rated range of temperature, and how its line is known.
struct Rating {
    key: &'static str,
    label: &'static Regex,
    /// The words of the other rating.
    foreign: &'static Regex,
}

impl Rating {
    fn read(&self, lines: &[(usize, String)], entry: &mut Entry) {
        let labels = lines.iter().enumerate().filter_map(|(at, (line, text))| {
            let rest = &text[self.label.find(text)?.end()..];
            // Both ratings may stand on one line.
            Some((at, *line, self.foreign.split(rest).next()?))
        });
        let mut labelled = labels
            .clone()
            .flat_map(|(_, line, rest)| ranges(rest).into_iter().map(move |range| (range, line)));
        let Some(((low, high), line)) = labelled.next() else {
            return;
        };
        entry.set(
            self.key,
            format!("[\"{}\", \"{}\"]", celsius(low), celsius(high)),
            line,
        );
        // A label that is merged over several lines stands on one of them, or between them.
        let beside = labels
            .flat_map(|(at, ..)| &lines[at.saturating_sub(1)..lines.len().min(at + 2)])
            .filter(|(_, text)| text.contains("°c") && !self.foreign.is_match(text))
            .flat_map(|(_, text)| ranges(text));
        let mut others = labelled.map(|(range, _)| range).chain(beside);
        if let Some((low, high)) = others.find(|other| *other != (low, high)) {
            entry.doubt(format!(
                "The {} range is also given as {} to {}.",
                self.key,
                celsius(low),
                celsius(high)
            ));
        }
    }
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
    let text = text.split('【').next().unwrap_or(text);
    if text.len() >= 60 {
        return Vec::new();
    }
    let mut ends = quantities(text);
    ends.retain(|end| matches!(end.unit, Unit::Celsius | Unit::Bare));
    // The number of a row or a note may come first.
    let marks = ends.iter().take_while(|mark| {
        mark.unit == Unit::Bare && mark.sign == Sign::None && (1.0..5.0).contains(&mark.value)
    });
    let range = |[low, high]: &[Quantity; 2]| {
        // Only a temperature keeps its sign, and here the unit is in a column of its own.
        let low = if matches!(low.sign, Sign::Minus | Sign::Dash) {
            0.0 - low.value.abs()
        } else {
            low.value
        };
        let high = high.value.abs();
        ((-60.0..=5.0).contains(&low) && (40.0..=130.0).contains(&high)).then_some((low, high))
    };
    ends[marks.count()..]
        .as_chunks()
        .0
        .iter()
        .map_while(range)
        .collect()
}
