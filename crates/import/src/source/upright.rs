//! Turns a spreadsheet's table so that each test has a line, with its name before its values.

use std::collections::BTreeMap;

use super::text::COLUMN;
use super::{Line, Piece};
use crate::name;
use crate::pattern::re;

/// A longer file is a datasheet, and not one table.
const MAX_LINES: usize = 200;

pub(super) fn turn(lines: &mut Vec<Line>) {
    let mut pieces = lines.iter().flat_map(|line| &line.pieces);
    if lines.len() > MAX_LINES || pieces.any(|piece| piece.left % COLUMN != 0.0) {
        return;
    }
    let names = |line: &Line| line.pieces.iter().filter(|piece| is_name(piece)).count();
    let named: Vec<_> = (0..lines.len())
        .filter(|at| lines[*at].pieces.len() > 1 && names(&lines[*at]) > 0)
        .collect();
    let heads_columns = |line: &Line| {
        names(line) >= 2 && line.pieces.iter().all(|piece| name::is_label(&piece.text))
    };
    match named[..] {
        [only] if heads_columns(&lines[only]) => transpose(lines, only),
        _ => names_first(lines),
    }
}

fn is_name(piece: &Piece) -> bool {
    let labels_values = re!(r"(?i)%|^(?:relative )?humidity$").is_match(&piece.text);
    name::is_label(&piece.text) && name::family(&piece.text).is_some() && !labels_values
}

fn column(piece: &Piece) -> usize {
    (piece.left / COLUMN) as usize
}

fn moved(piece: &Piece, column: usize) -> Piece {
    let left = column as f64 * COLUMN;
    Piece {
        left,
        right: left + piece.right - piece.left,
        ..piece.clone()
    }
}

/// Makes a line of each column, from the line of names at `first` to the first note.
fn transpose(lines: &mut Vec<Line>, first: usize) {
    let count = lines[first..]
        .iter()
        .take_while(|line| line.pieces.len() > 1)
        .count();
    let mut columns: BTreeMap<usize, Vec<Piece>> = BTreeMap::new();
    for (at, line) in lines[first..first + count].iter().enumerate() {
        for piece in &line.pieces {
            columns
                .entry(column(piece))
                .or_default()
                .push(moved(piece, at));
        }
    }
    let top = lines[first].clone();
    let turned = columns.into_iter().map(|(column, pieces)| Line {
        place: format!("column {} from {}", column + 1, top.place),
        pieces,
        ..top.clone()
    });
    lines.splice(first..first + count, turned);
    for (depth, line) in lines.iter_mut().enumerate() {
        line.depth = depth as f64;
    }
}

/// Moves the column of names to the front, if values stand before it.
fn names_first(lines: &mut [Line]) {
    let named: Vec<_> = lines
        .iter()
        .filter(|line| line.pieces.len() > 1)
        .filter_map(|line| Some((line, line.pieces.iter().position(is_name)?)))
        .collect();
    let Some(names) = named.first().map(|(line, at)| column(&line.pieces[*at])) else {
        return;
    };
    // A row's number is no value.
    let is_value = |piece: &Piece| {
        piece.text.contains(|c: char| c.is_ascii_digit())
            && !name::unnumbered(&piece.text).0.is_empty()
    };
    let is_late = |(line, at): &(&Line, usize)| *at >= 2 || line.pieces[..*at].iter().any(is_value);
    let agree = named
        .iter()
        .all(|(line, at)| column(&line.pieces[*at]) == names);
    if !agree || !named.iter().any(is_late) {
        return;
    }
    for line in lines.iter_mut().filter(|line| line.pieces.len() > 1) {
        for piece in line
            .pieces
            .iter_mut()
            .filter(|piece| column(piece) <= names)
        {
            *piece = moved(piece, (column(piece) + 1) % (names + 1));
        }
        line.pieces.sort_by(|a, b| a.left.total_cmp(&b.left));
    }
}
