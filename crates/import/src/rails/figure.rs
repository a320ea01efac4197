//! The rows of the tables of minimum, typical and maximum values.

use crate::pattern::re;
use crate::source::{Line, Piece};

/// A row of an electrical table.
pub(super) struct Figure {
    pub(super) line: usize,
    pub(super) symbol: String,
    /// The whole row, in lower case.
    pub(super) words: String,
    /// Minimum, typical and maximum, in volts or milliamps.
    pub(super) columns: [Option<f64>; 3],
    pub(super) is_current: bool,
    pub(super) is_absolute: bool,
    /// Whether it is a current whose symbol also stands for the line above or below.
    pub(super) is_one_of_several: bool,
}

pub(super) fn figures(lines: &[Line]) -> Vec<Figure> {
    let (mut figures, mut is_absolute, mut headings) = (Vec::new(), false, [None; 3]);
    for (index, line) in lines
        .iter()
        .enumerate()
        .filter(|(_, line)| line.pieces.len() < 30)
    {
        let words = line.text().to_ascii_lowercase();
        if words.len() < 70 && re!(r"absolute max|极限参数|最大额定").is_match(&words) {
            is_absolute = true;
        } else if words.len() < 90
            && re!(r"characteristics|operat[a-z]* conditions|electrical spec|特性").is_match(&words)
        {
            is_absolute = false;
        }
        let heading = |start: &str| {
            line.pieces
                .iter()
                .find(|piece| {
                    piece.text.len() < 9 && piece.text.to_ascii_lowercase().starts_with(start)
                })
                .map(Piece::centre)
        };
        if words.contains("min") && words.contains("max") {
            headings = ["min", "ty", "max"].map(heading);
        } else if let Some((symbol, columns, is_current)) = figure(line, headings) {
            // With no column for the typical value, a dash for the condition passes as the minimum.
            let columns = match columns {
                [None, Some(low), Some(high)] if !is_current && low <= 0.0 && high > 0.0 => {
                    [Some(low), None, Some(high)]
                }
                columns => columns,
            };
            // No supply's working range starts below zero and ends above it.
            let spans_zero = matches!(columns, [Some(low), None, Some(high)] if low * high <= 0.0);
            let is_absolute = spans_zero || is_absolute && columns[1].is_none();
            figures.push(Figure {
                line: index,
                symbol,
                words,
                columns,
                is_current,
                is_absolute,
                is_one_of_several: is_current
                    && lines[index.saturating_sub(1)..lines.len().min(index + 2)]
                        .iter()
                        .any(is_unnamed_current),
            });
        }
    }
    figures
}

/// Whether a line gives a current with only its condition before it, as under a merged cell.
fn is_unnamed_current(line: &Line) -> bool {
    re!(r"(?i-u)^(?:\(?note|[\d(-]|white|black|all )").is_match(&line.text())
        && line.pieces.iter().any(|piece| piece.text == "mA")
        && figure(line, [None; 3]).is_none()
}

/// A row's symbol and columns, and whether it is of a current.
fn figure(line: &Line, headings: [Option<f64>; 3]) -> Option<(String, [Option<f64>; 3], bool)> {
    let scale = line.pieces.iter().find_map(|piece| {
        match piece.text.trim_matches(['[', ']', '(', ')']) {
            "V" | "VDC" | "Vdc" | "Volt" | "Volts" => Some(None),
            "mA" => Some(Some(1.0)),
            "uA" => Some(Some(1e-3)),
            "A" => Some(Some(1e3)),
            _ => None,
        }
    })?;
    // "VDD-VSS" is VDD against ground, and "V_VDD" is the voltage on the pin VDD.
    let symbol = |piece: &Piece| {
        let plain = piece.text.replace([' ', '_'], "").to_ascii_lowercase();
        let plain = re!(r"^vv").replace(&plain, "v");
        re!(r"-(?:vss|gnd)$").replace(&plain, "").into_owned()
    };
    let at = line.pieces.iter().position(|piece| {
        re!(r"^(?:[vi]|[ad]v|iov|ledv)[a-z]{1,5}[1-3]?$").is_match(&symbol(piece))
            && !re!(r"[a-z]{4}|^IO$").is_match(&piece.text)
    })?;
    let amount = |text: &str| {
        re!(r"^\(?([-+]?\d+(?:\.\d+)?)\)?$").captures(text)?[1]
            .parse::<f64>()
            .ok()
    };
    let is_cell = |piece: &&Piece| {
        amount(&piece.text).is_some() || re!(r"^(?:-+|TBD)$").is_match(&piece.text)
    };
    // A column of conditions, with only a dash, may stand before one of pins.
    let cells: Vec<_> = line.pieces[at + 1..]
        .split(|piece| !is_cell(&piece))
        .find(|run| run.iter().any(|cell| amount(&cell.text).is_some()))
        .map_or(Vec::new(), Vec::from_iter);
    let range = line.pieces[at + 1..]
        .iter()
        .find_map(|piece| re!(r"^([-+]?[\d.]+) ?(?:to|~) ?([-+]?[\d.]+)$").captures(&piece.text));
    let mut columns = [None; 3];
    if let Some(range) = range {
        columns = [amount(&range[1]), None, amount(&range[2])];
    } else if let [.., min, typical, max] = cells[..]
        && cells[..cells.len() - 3]
            .iter()
            .all(|cell| amount(&cell.text).is_none())
    {
        columns = [min, typical, max].map(|cell| amount(&cell.text));
    } else {
        for cell in cells {
            let distance = |column: &usize| {
                headings[*column].map_or(f64::MAX, |centre| (centre - cell.centre()).abs())
            };
            let nearest = (0..3)
                .min_by(|a, b| distance(a).total_cmp(&distance(b)))
                .filter(|column| distance(column) < 5.0)?;
            columns[nearest] = amount(&cell.text);
        }
    }
    Some((
        symbol(&line.pieces[at]),
        columns.map(|value| Some(value? * scale.unwrap_or(1.0))),
        scale.is_some(),
    ))
}
