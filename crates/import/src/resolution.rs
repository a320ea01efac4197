//! The module's resolution, and whether anything else in the datasheet bears it out.

use crate::entry::Entry;
use crate::pattern::re;

/// How far from square a pixel may be before the resolution is in doubt.
const SQUARE: std::ops::RangeInclusive<f64> = 0.87..=1.15;

/// Sets `resolution` from numbered lines in lower case.
pub(crate) fn read(lines: &[(usize, String)], entry: &mut Entry) {
    let Some((size @ (across, down), line)) = resolution(lines) else {
        entry.set("resolution", "[640, 480]", None);
        entry.doubt("No resolution was found. 640 × 480 is a placeholder: replace it.");
        return;
    };
    entry.set("resolution", format!("[{across}, {down}]"), line);
    let labelled = lines.iter().filter(|(_, text)| is_resolution(text));
    let other = labelled
        .filter_map(pixels)
        .find(|(other, _)| *other != size);
    let suits = |(width, height): &(f64, f64)| {
        SQUARE.contains(&(width / f64::from(across) / (height / f64::from(down))))
    };
    let areas: Vec<_> = lines.iter().filter_map(|(_, text)| area(text)).collect();
    let told = || {
        lines
            .iter()
            .filter_map(pixels)
            .filter(|(other, _)| *other == size)
    };
    if let Some(((across, down), _)) = other {
        entry.doubt(format!(
            "The resolution is also given as {across} × {down}."
        ));
    } else if let Some((width, height)) = areas.first().filter(|_| !areas.iter().any(suits)) {
        entry.doubt(format!(
            "The resolution does not have the shape of the active area, {width} × {height} mm. Check which number is across."
        ));
    } else if areas.is_empty() && told().count() < 2 {
        entry.doubt("The resolution is given once, and no active area bears it out. Check it.");
    }
}

/// The width and height of the active area, in millimetres.
fn area(text: &str) -> Option<(f64, f64)> {
    let area = re!(
        r"(?:(?:active|display|effective) (?:display )?area|\ba\.a\b|显示区|有效区)\D{0,30}"
        r"(\d+(?:\.\d+)?) ?(?:mm)? ?(?:\([a-z]\))? ?(?:mm)? ?[x×*] ?(\d+(?:\.\d+)?)"
    );
    let found = area
        .captures(text)
        .filter(|_| !re!(r"pixel|contains").is_match(text))?;
    let (width, height) = (found[1].parse().ok()?, found[2].parse().ok()?);
    // The size of a defect may be given beside the same words.
    (width > 5.0).then_some((width, height))
}

fn is_resolution(text: &str) -> bool {
    re!(
        r"resolution|number of (?:pixels|dots)|pixels? (?:number|format|h)|dot (?:matrix|format)|display format|^pixels? \d|分辨率|解析度|点阵"
    )
    .is_match(text)
}

/// The pixels across and down that a line gives, and its number.
fn pixels((line, text): &(usize, String)) -> Option<((u32, u32), usize)> {
    let pair = re!(
        r"(?:^|[^\d.])(\d{2,4}) ?(?:\(?(?:[hwv]|hor[a-z.]*)\)?)? ?(?:[x×*]? ?\(?(?:r[.,]?g[.,]?b\.?|b,?g,?r|3 ?\(?rgb\)?)\)?|[x×*] ?3\b)? ?(?:\([hw]\))? ?"
        r"(?:[x×*]|by) ?(\d{2,4})(?:$|[^\d.])"
    );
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
}

/// The first labelled resolution, or else the first that speaks of colours or pixels, and its line.
fn resolution(lines: &[(usize, String)]) -> Option<((u32, u32), usize)> {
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
            .filter(|(_, text)| {
                text.contains("rgb") || re!(r"(?:\(v\)|\d) ?(?:pixels?|dots)\b").is_match(text)
            })
            .find_map(pixels)
    };
    oriented
        .or(by_label)
        .or_else(by_colours)
        .or_else(|| labelled.filter_map(beside).find_map(pixels))
}
