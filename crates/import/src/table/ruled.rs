//! Tables whose cells are drawn: a row is what lies to the right of a name's cell.

use std::ops::Range;

use super::cell::{ACROSS, Cell, DOWN, cells};
use super::headings::{heading_unit, is_heading, with_unit};
use super::{Free, Row, Table, Words, is_criterion};
use crate::name;
use crate::pattern::re;
use crate::quantity::has_quantity;
use crate::source::{Frame, Line};

/// The rows, and what they leave of the lines.
pub(super) fn read(lines: &[Line], range: Range<usize>) -> (Table, Vec<Free<'_>>) {
    let cells = cells(lines, range.clone());
    let mut table = Table::default();
    let mut taken = vec![false; cells.len()];
    let names = names(&cells);
    let states: Vec<_> = cells
        .iter()
        .filter(|cell| cell.heads_state(&cells))
        .collect();
    let edge = right_edge(&cells, &names);
    for (name, at) in &names {
        let own = &cells[*at];
        let mut row = Row {
            name: name.clone(),
            line: own.words[0].line,
            ..Row::default()
        };
        for (index, cell) in cells
            .iter()
            .enumerate()
            .filter(|(_, cell)| cell.beside(own) && cell.frame.left < edge)
        {
            let first = !std::mem::replace(&mut taken[index], true);
            if !cell.right_of(own) {
                // A heading such as "Non-operating" may stand before several names.
                if name::state(&cell.text).is_some() && !name.contains(&cell.text) {
                    row.merged.push(cell.words.clone());
                }
                continue;
            }
            let shared = names
                .iter()
                .any(|(_, other)| other != at && cell.right_of(&cells[*other]));
            match (shared, is_criterion(&cell.text)) {
                (false, true) if !row.cells.is_empty() && !has_quantity(&cell.text) => {
                    table.notes.extend(cell.words.iter().cloned())
                }
                (false, _) => row.cells.push(headed(cell, &cells, &states)),
                (true, false) => row.merged.push(headed(cell, &cells, &states)),
                (true, true) if first => table.notes.extend(cell.words.iter().cloned()),
                (true, true) => {}
            }
        }
        table.rows.push(row);
    }
    // Values with no name beside them: the rest of a row that a page break cut, or a nameless row.
    for (index, cell) in cells.iter().enumerate() {
        let before = names.iter().rposition(|(_, at)| *at < index);
        let Some(before) = before
            .filter(|_| !taken[index] && has_quantity(&cell.text) && !is_criterion(&cell.text))
        else {
            continue;
        };
        let name = &cells[names[before].1];
        let adjoins = name.page + 1 == cell.page
            && !cells[..index]
                .iter()
                .any(|c| c.page == cell.page && !c.beside(cell) && !is_heading(&c.text))
            || name.page == cell.page && (cell.frame.top - name.frame.bottom).abs() < DOWN;
        if adjoins && (name.frame.right - ACROSS..edge).contains(&cell.frame.left) {
            table.rows[before].cells.push(cell.words.clone());
            taken[index] = true;
        }
    }
    // A page break may also cut a name in two. Its end then has no values beside it.
    for index in (1..names.len()).rev() {
        let (above, own) = (&names[index - 1], &names[index]);
        if table.rows[index].cells.is_empty()
            && cells[above.1].page < cells[own.1].page
            && (name::continues(&above.0, &own.0)
                || name::family(&own.0).is_some() && name::translates(&above.0, &own.0))
        {
            let end = table.rows.remove(index).name;
            table.rows[index - 1].name += &format!(" {end}");
        }
    }
    let is_taken = |page: usize, frame: Frame| {
        cells
            .iter()
            .zip(&taken)
            .any(|(cell, taken)| *taken && cell.page == page && cell.frame == frame)
    };
    let rest = range.filter_map(|index| {
        let line = &lines[index];
        let pieces = line
            .pieces
            .iter()
            .filter(|piece| !piece.cell.is_some_and(|frame| is_taken(line.page, frame)));
        let pieces: Vec<_> = pieces.collect();
        (!pieces.is_empty()).then_some(Free {
            line: index,
            depth: line.depth,
            pieces,
        })
    });
    (table, rest.collect())
}

/// Where the cells that adjoin the column of names end. What stands beyond is another table.
fn right_edge(cells: &[Cell], names: &[(String, usize)]) -> f64 {
    let mut edge = names
        .iter()
        .map(|(_, at)| cells[*at].frame.right)
        .fold(0.0, f64::max);
    // The open space between two tables may pass for a cell, but starts level with no row.
    let is_first = |cell: &&Cell| names.iter().any(|(_, at)| cell.in_column_of(&cells[*at]));
    let firsts: Vec<_> = cells.iter().filter(is_first).collect();
    let is_level = |cell: &&Cell| {
        firsts
            .iter()
            .any(|first| first.page == cell.page && (first.frame.top - cell.frame.top).abs() < DOWN)
    };
    let mut frames: Vec<_> = cells
        .iter()
        .filter(is_level)
        .map(|cell| cell.frame)
        .collect();
    frames.sort_by(|a, b| a.left.total_cmp(&b.left));
    for frame in frames {
        if frame.left < edge + 2.0 * ACROSS {
            edge = edge.max(frame.right);
        }
    }
    edge + ACROSS
}

/// Each row's name, with the index of the rightmost cell that holds a part of it.
fn names(cells: &[Cell]) -> Vec<(String, usize)> {
    let has_values = |name: &Cell| {
        cells.iter().any(|cell| {
            cell.right_of(name) && !is_heading(&cell.text) && heading_unit(&cell.text).is_none()
        })
    };
    let known = |cell: &Cell| cell.qualifies() || cell.label().and_then(name::family).is_some();
    let known: Vec<_> = cells
        .iter()
        .filter(|cell| known(cell) && has_values(cell) && !cell.heads_state(cells))
        .collect();
    let leftmost: Vec<_> = known
        .iter()
        .filter(|cell| !known.iter().any(|other| cell.right_of(other)))
        .collect();
    // A description beside a name that is not known may itself look like a name.
    let in_column = |cell: &Cell| {
        leftmost
            .iter()
            .filter(|name| name.in_column_of(cell))
            .count()
    };
    let describes = |cell: &Cell| {
        cells.iter().any(|name| {
            cell.right_of(name) && name.label().is_some() && in_column(name) > in_column(cell)
        })
    };
    let leftmost: Vec<_> = leftmost
        .iter()
        .copied()
        .filter(|cell| !describes(cell))
        .collect();
    let mut names: Vec<(String, usize)> = Vec::new();
    for (index, cell) in cells.iter().enumerate() {
        // Beside values, even a sentence or a heading's word is a row's name.
        let has_figures = || {
            cells.iter().any(|other| {
                other.right_of(cell) && other.within_height_of(cell) && has_quantity(&other.text)
            })
        };
        let is_worded = || cell.text.contains(char::is_alphabetic) && !has_quantity(&cell.text);
        let Some(label) = cell
            .label()
            .or_else(|| (is_worded() && has_figures()).then(|| name::unnumbered(&cell.text).0))
        else {
            continue;
        };
        let is_known = leftmost.iter().any(|name| std::ptr::eq(**name, cell));
        let among_names = || {
            let aligned = |name: &&&Cell| {
                cell.in_column_of(name) && (cell.frame.right - name.frame.right).abs() < ACROSS
            };
            // A known test with nothing beside it has a picture for its condition, and must be listed.
            leftmost.iter().any(aligned)
                && (has_values(cell) || name::family(label).is_some() || cell.qualifies())
                && !leftmost.iter().any(|name| name.beside(cell))
        };
        if !is_known && !among_names() {
            continue;
        }
        let next = cells
            .iter()
            .enumerate()
            .filter(|(_, next)| next.right_of(cell) && next.frame.left < cell.frame.right + ACROSS);
        let parts: Vec<_> = next.collect();
        let divided = parts
            .iter()
            .all(|(_, part)| part.within_height_of(cell) && part.qualifies() && has_values(part));
        if divided && !parts.is_empty() {
            names.extend(
                parts
                    .iter()
                    .map(|(at, part)| (format!("{label} {}", part.text), *at)),
            );
        } else {
            names.push((label.to_owned(), index));
        }
    }
    names.sort_by_key(|(_, at)| *at);
    names
}

/// A cell's words, with the unit or the word on power from the top of its column.
fn headed(cell: &Cell, cells: &[Cell], states: &[&Cell]) -> Vec<Words> {
    let above = |other: &&Cell| {
        other.in_column_of(cell)
            && heading_unit(&other.text).is_some()
            && other.words[0].line < cell.words[0].line
    };
    let heading = || {
        cells
            .iter()
            .find(above)
            .map(|heading| heading.text.as_str())
    };
    let mut words = cell.words.clone();
    if let [only] = &mut words[..] {
        only.text = with_unit(&only.text, heading());
    }
    let state = states
        .iter()
        .rfind(|other| other.in_column_of(cell) && other.words[0].line < cell.words[0].line);
    // A tick says only that its column holds, and a dash or a cross that it does not.
    if let Some(state) = state.filter(|_| !re!(r"^(?:[-/xX×]+|N/?A)$").is_match(&cell.text)) {
        let label = Words {
            text: state.text.clone(),
            line: words[0].line,
        };
        words.retain(|_| cell.text.chars().count() > 1);
        words.insert(0, label);
    }
    words
}
