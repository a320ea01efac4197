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
    /// Whether a figure is nearer to another heading than to its own.
    pub(super) is_misaligned: bool,
    /// Whether its symbol also stands for the line above or below.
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
        if re!(r"min.*max|max.*min|\bmin.*\btyp|\btyp.*\bmax").is_match(&words) {
            headings = ["min", "ty", "max"].map(heading);
        } else if let Some(mut figure) = figure(line, index, headings)
            .or_else(|| figure(&with_merged_cells(lines, index)?, index, headings))
        {
            // With no column for the typical value, a dash for the condition passes as the minimum.
            if let [None, Some(low), Some(high)] = figure.columns
                && !figure.is_current
                && low <= 0.0
                && high > 0.0
            {
                figure.columns = [Some(low), None, Some(high)];
            }
            // No supply's working range starts below zero and ends above it.
            let spans_zero =
                matches!(figure.columns, [Some(low), None, Some(high)] if low * high <= 0.0);
            figure.is_absolute = spans_zero || is_absolute && figure.columns[1].is_none();
            let unit = if figure.is_current { "mA" } else { "V" };
            figure.is_one_of_several = lines[index.saturating_sub(1)..lines.len().min(index + 2)]
                .iter()
                .any(|line| is_unnamed(line, unit));
            figures.push(figure);
        }
    }
    figures
}

/// The line at `index` with the words of the ruled cells beside it that stand higher or lower.
fn with_merged_cells(lines: &[Line], index: usize) -> Option<Line> {
    let mut line = lines[index].clone();
    let own = line
        .pieces
        .iter()
        .find(|piece| amount(&piece.text).is_some())?
        .cell?;
    let near = &lines[index.saturating_sub(4)..lines.len().min(index + 5)];
    for other in near.iter().filter(|other| other.page == lines[index].page) {
        let spans = |piece: &&Piece| {
            piece.cell.is_some_and(|cell| {
                cell.top < own.top + 2.0
                    && cell.bottom > own.bottom - 2.0
                    && lines[index]
                        .pieces
                        .iter()
                        .all(|held| held.cell != Some(cell))
            })
        };
        line.pieces
            .extend(other.pieces.iter().filter(spans).cloned());
    }
    line.pieces.sort_by(|a, b| a.left.total_cmp(&b.left));
    Some(line)
}

/// Whether a line gives figures with only their condition before them, as under a merged cell.
fn is_unnamed(line: &Line, unit: &str) -> bool {
    let amounts = line.pieces.iter().filter_map(|piece| amount(&piece.text));
    let has_unit = line.pieces.iter().any(|piece| piece.text == unit);
    let has_other = line
        .pieces
        .iter()
        .any(|piece| re!(r"^[mu]?[AVW]$").is_match(&piece.text));
    re!(r"(?i-u)^(?:\(?note|[\d(-]|white|black|all )").is_match(&line.text())
        && (has_unit || !has_other && amounts.count() >= 2)
        && figure(line, 0, [None; 3]).is_none()
}

/// A symbol in lower case. "VDD-VSS" is VDD against ground, and "V_VDD" is the voltage on VDD.
pub(super) fn symbol(piece: &Piece) -> String {
    let plain = piece.text.replace([' ', '_'], "").to_ascii_lowercase();
    let plain = re!(r"^vv").replace(&plain, "v");
    re!(r"-(?:vss|gnd)$").replace(&plain, "").into_owned()
}

/// A cell's number. One in brackets is provisional, and one with half of them marks a note.
fn amount(text: &str) -> Option<f64> {
    let bare = text
        .strip_prefix('(')
        .and_then(|rest| rest.strip_suffix(')'))
        .unwrap_or(text);
    re!(r"^[-+]?\d+(?:\.\d+)?$")
        .find(bare)?
        .as_str()
        .parse()
        .ok()
}

/// The line at `index` as a row, by itself. `headings` are the middles of the columns.
fn figure(line: &Line, index: usize, headings: [Option<f64>; 3]) -> Option<Figure> {
    let scale = line.pieces.iter().find_map(|piece| {
        match piece.text.trim_matches(['[', ']', '(', ')']) {
            "V" | "VDC" | "Vdc" | "Volt" | "Volts" => Some(None),
            "mA" => Some(Some(1.0)),
            "uA" => Some(Some(1e-3)),
            "A" => Some(Some(1e3)),
            _ => None,
        }
    })?;
    let at = line.pieces.iter().position(|piece| {
        re!(r"^(?:[vi]|[ad]v|iov|ledv)[a-z]{1,5}[1-3]?$").is_match(&symbol(piece))
            && !re!(r"[a-z]{4}|^IO$").is_match(&piece.text)
    })?;
    let is_cell = |piece: &&Piece| {
        amount(&piece.text).is_some() || re!(r"^(?:-+|TBD)$").is_match(&piece.text)
    };
    // A column of conditions, with only a dash, may stand before one of pins.
    let mut cells: Vec<_> = line.pieces[at + 1..]
        .split(|piece| !is_cell(&piece))
        .find(|run| run.iter().any(|cell| amount(&cell.text).is_some()))
        .map_or(Vec::new(), Vec::from_iter);
    // Where the unit comes first, the number of a note may follow the figures.
    cells.pop_if(|last| {
        headings[2].is_some_and(|max| last.left > max + 3.0)
            && re!(r"^\(?\d\)?$").is_match(&last.text)
            && line
                .pieces
                .last()
                .is_some_and(|end| std::ptr::eq(end, *last))
    });
    let range = line.pieces[at + 1..]
        .iter()
        .find_map(|piece| re!(r"^([-+]?[\d.]+) ?(?:to|~) ?([-+]?[\d.]+)$").captures(&piece.text));
    let distance = |column: usize, cell: &Piece| {
        headings[column].map_or(f64::MAX, |centre| (centre - cell.centre()).abs())
    };
    let nearest =
        |cell: &Piece| (0..3).min_by(|a, b| distance(*a, cell).total_cmp(&distance(*b, cell)));
    let (mut columns, mut is_misaligned) = ([None; 3], false);
    if let Some(range) = range {
        columns = [amount(&range[1]), None, amount(&range[2])];
    } else if let [.., min, typical, max] = cells[..]
        && cells[..cells.len() - 3]
            .iter()
            .all(|cell| amount(&cell.text).is_none())
    {
        columns = [min, typical, max].map(|cell| amount(&cell.text));
        is_misaligned = [min, typical, max]
            .into_iter()
            .enumerate()
            .any(|(column, cell)| {
                columns[column].is_some()
                    && nearest(cell)
                        .is_some_and(|other| other != column && distance(other, cell) < 3.0)
            });
    } else {
        for cell in cells {
            columns[nearest(cell).filter(|column| distance(*column, cell) < 5.0)?] =
                amount(&cell.text);
        }
    }
    Some(Figure {
        line: index,
        symbol: symbol(&line.pieces[at]),
        words: line.text().to_ascii_lowercase(),
        columns: columns.map(|value| Some(value? * scale.unwrap_or(1.0))),
        is_current: scale.is_some(),
        is_absolute: false,
        is_misaligned,
        is_one_of_several: false,
    })
}
