//! The module's part number, resolution and temperature ratings.

use crate::entry::{Entry, celsius};
use crate::pattern::re;
use crate::quantity::{Sign, quantities};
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
    match resolution(lines) {
        Some(((across, down), line)) => {
            entry.set("resolution", format!("[{across}, {down}]"), line);
            let labelled = lines.iter().filter(|(_, text)| is_resolution(text));
            let other = labelled
                .filter_map(|line| resolution(std::slice::from_ref(line)))
                .find(|(size, _)| *size != (across, down));
            if let Some(((across, down), _)) = other {
                entry.doubt(format!(
                    "The resolution is also given as {across} × {down}."
                ));
            }
        }
        None => {
            entry.set("resolution", "[640, 480]", None);
            entry.doubt("No resolution was found. 640 × 480 is a placeholder: replace it.");
        }
    }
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
        let mut ranges = lines
            .iter()
            .filter_map(|(line, text)| Some((range(&text[label.find(text)?.end()..])?, *line)));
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

fn is_resolution(text: &str) -> bool {
    re!(
        r"resolution|number of (?:pixels|dots)|pixels? (?:number|format|h)|dot matrix|display format|分辨率|解析度|点阵"
    )
    .is_match(text)
}

/// The first labelled resolution, or else the first that has "RGB" in it, and its line.
fn resolution(lines: &[(usize, String)]) -> Option<((u32, u32), usize)> {
    let pair = re!(
        r"(?:^|[^\d.])(\d{2,4}) ?(?:\(?(?:[hwv]|hor[a-z.]*)\)?)? ?(?:[x×*]? ?\(?(?:r\.?g\.?b\.?|3 ?\(?rgb\)?)\)?|[x×*] ?3\b)? ?(?:\([hw]\))? ?"
        r"(?:[x×*]|by) ?(\d{2,4})(?:$|[^\d.])"
    );
    let pixels = |(line, text): &(usize, String)| {
        let found = pair.captures(text)?;
        // Letters that are set wide may break a number in two.
        if re!(r"^ \d(?:$|[ (])").is_match(&text[found.get(2)?.end()..]) {
            return None;
        }
        let (across, down) = (found[1].parse().ok()?, found[2].parse().ok()?);
        let size = if re!(r"\d ?\(v\).*\d ?\(h\)").is_match(text) {
            (down, across)
        } else {
            (across, down)
        };
        (across > 0 && down > 0).then_some((size, *line))
    };
    let labelled = (0..lines.len()).filter(|at| is_resolution(&lines[*at].1));
    // A label that is centred in its cell has its value on the line above or below.
    let beside = |at: usize| {
        [at + 1, at.wrapping_sub(1)]
            .into_iter()
            .filter_map(|at| lines.get(at))
            .find(|(_, text)| !text.contains("mm"))
    };
    let by_label = labelled.clone().find_map(|at| pixels(&lines[at]));
    // A cover may give the two numbers either way round. A table says which is across.
    let oriented = labelled
        .clone()
        .filter(|at| re!(r"\([hv]\)").is_match(&lines[*at].1))
        .filter_map(|at| pixels(&lines[at]))
        .find(|((across, down), _)| by_label.is_some_and(|(size, _)| size == (*down, *across)));
    let by_colours = || {
        lines
            .iter()
            .filter(|(_, text)| text.contains("rgb"))
            .find_map(pixels)
    };
    oriented
        .or(by_label)
        .or_else(by_colours)
        .or_else(|| labelled.filter_map(beside).find_map(pixels))
}

/// The range of temperature in the rest of a rating's line.
fn range(text: &str) -> Option<(f64, f64)> {
    let found = quantities(text);
    let mut ends = found
        .iter()
        .filter(|end| matches!(end.unit, Unit::Celsius | Unit::Bare));
    let (low, high) = (ends.next()?, ends.next()?);
    // Only a temperature keeps its sign, and here the unit is in a column of its own.
    let low = if matches!(low.sign, Sign::Minus | Sign::Dash) {
        0.0 - low.value.abs()
    } else {
        low.value
    };
    let high = high.value.abs();
    (text.len() < 60 && (-60.0..=5.0).contains(&low) && (30.0..=130.0).contains(&high))
        .then_some((low, high))
}
