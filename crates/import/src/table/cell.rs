//! The cells that a table's rules draw, and how they lie to each other.

use std::ops::Range;

use super::Words;
use super::headings::is_heading;
use crate::name::{self, Traits};
use crate::source::{Frame, Line};

/// How far two edges may differ and still be the same: in characters across, in points down.
pub(super) const ACROSS: f64 = 1.0;
pub(super) const DOWN: f64 = 3.0;
/// More cells than this are not a reliability table.
const MAX_CELLS: usize = 1500;

pub(super) struct Cell {
    pub(super) page: usize,
    pub(super) frame: Frame,
    pub(super) words: Vec<Words>,
    pub(super) text: String,
}

impl Cell {
    pub(super) fn beside(&self, other: &Self) -> bool {
        let (a, b) = (self.frame, other.frame);
        self.page == other.page && a.bottom.min(b.bottom) - a.top.max(b.top) > DOWN
    }

    pub(super) fn right_of(&self, other: &Self) -> bool {
        self.beside(other) && self.frame.left > other.frame.right - ACROSS
    }

    pub(super) fn within_height_of(&self, other: &Self) -> bool {
        self.frame.top > other.frame.top - DOWN && self.frame.bottom < other.frame.bottom + DOWN
    }

    pub(super) fn in_column_of(&self, other: &Self) -> bool {
        (self.frame.left - other.frame.left).abs() < ACROSS
    }

    pub(super) fn label(&self) -> Option<&str> {
        let (text, _) = name::unnumbered(&self.text);
        (name::is_label(text) && !is_heading(text)).then_some(text)
    }

    /// Whether it heads a column of tests that are powered, beside one of tests that are not.
    pub(super) fn heads_state(&self, cells: &[Self]) -> bool {
        name::state(&self.text).is_some_and(|own| {
            let level = |other: &&Self| {
                other.beside(self) && other.within_height_of(self) && self.within_height_of(other)
            };
            cells
                .iter()
                .filter(level)
                .any(|other| name::state(&other.text) == Some(!own))
        })
    }

    /// Whether it is only part of a name, such as "Storage" beside "High temperature".
    pub(super) fn qualifies(&self) -> bool {
        self.label().is_some_and(|text| {
            let traits = Traits::of(text);
            name::split(text).1.is_empty()
                && (traits.hot
                    || traits.cold
                    || traits.power().is_some()
                    || name::family(text).is_some())
        })
    }
}

/// The cells in reading order.
pub(super) fn cells(lines: &[Line], range: Range<usize>) -> Vec<Cell> {
    let mut cells: Vec<Cell> = Vec::new();
    for index in range {
        let page = lines[index].page;
        for (piece, frame) in lines[index]
            .pieces
            .iter()
            .filter_map(|piece| Some((piece, piece.cell?)))
        {
            let words = Words {
                text: piece.text.clone(),
                line: index,
            };
            match cells
                .iter_mut()
                .rev()
                .find(|cell| cell.page == page && cell.frame == frame)
            {
                Some(cell) => {
                    cell.text = format!("{} {}", cell.text, piece.text);
                    cell.words.push(words);
                }
                None => cells.push(Cell {
                    page,
                    frame,
                    text: piece.text.clone(),
                    words: vec![words],
                }),
            }
            if cells.len() > MAX_CELLS {
                return Vec::new();
            }
        }
    }
    cells.sort_by(|a, b| {
        let (down, across) = (
            a.frame.top.total_cmp(&b.frame.top),
            a.frame.left.total_cmp(&b.frame.left),
        );
        a.page.cmp(&b.page).then(down).then(across)
    });
    cells
}
