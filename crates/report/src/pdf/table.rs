//! Tables fitted to the page. Typst lets a word overrun its column, so the widths are chosen here.

use serde_json::{Value, json};

use super::content::WIDTH;
use super::quantities::bound;
use super::text::{BOLD, Setter};
use crate::document::{Cell, Document, Table};

/// In points, as `blocks.typ` draws them: a cell's two insets, and the frame of a verdict.
const PADDING: f64 = 9.0;
const BADGE: f64 = 9.0;
/// The sizes of text in a table and in a folded one, and a note's share of them.
const SIZE: f64 = 8.0;
const FOLDED_SIZE: f64 = 7.0;
const NOTE: f64 = 0.86;

/// A longer word may be broken, in points.
const LONGEST_WORD: f64 = 96.0;
/// A cell of at most this many letters is kept on one line, where there is room.
const SHORT: usize = 20;
/// A row with more lines than this may run over a page's end.
const TALL: f64 = 16.0;

/// The most rows of a folded table between two rules.
const BAND: usize = 6;

/// One table, or several that repeat the first column if the page is too narrow for all.
pub(super) fn tables(table: &Table, document: &Document, setter: Setter<'_>) -> Vec<Value> {
    let size = table.folded.as_ref().map_or(SIZE, |_| FOLDED_SIZE);
    let fitter = Fitter {
        table,
        document,
        setter,
        size,
    };
    let needs: Vec<_> = (0..table.columns.len()).map(|n| fitter.need(n)).collect();
    let part = |columns: Vec<usize>| {
        let needs: Vec<_> = columns.iter().map(|n| needs[*n]).collect();
        fitter.part(&columns, &widths(&needs, WIDTH))
    };
    parts(&needs).into_iter().map(part).collect()
}

/// A column's width in points: the least, that which wraps no short cell, that which wraps no short
/// note or heading either, and that which wraps nothing.
type Need = [f64; 4];

fn parts(needs: &[Need]) -> Vec<Vec<usize>> {
    let mut parts: Vec<Vec<usize>> = Vec::new();
    for (column, need) in needs.iter().enumerate() {
        let used = |part: &[usize]| part.iter().map(|n| needs[*n][0]).sum::<f64>();
        match parts.last_mut() {
            Some(part) if used(part) + need[0] <= WIDTH => part.push(column),
            Some(_) => parts.push(vec![0, column]),
            None => parts.push(vec![column]),
        }
    }
    parts
}

/// Shares `room` out: every column's least first, then its next need, and so on.
fn widths(needs: &[Need], room: f64) -> Vec<f64> {
    let mut widths: Vec<_> = needs.iter().map(|need| need[0]).collect();
    for level in 1..4 {
        let spare = room - widths.iter().sum::<f64>();
        // Long texts share alike, so that the longest does not starve the others.
        let wanted = |(need, width): (&Need, &f64)| need[level].min(room) - width;
        let wanted: Vec<_> = needs.iter().zip(&widths).map(wanted).collect();
        let share = (spare / wanted.iter().sum::<f64>().max(1e-9)).clamp(0.0, 1.0);
        for (width, wanted) in widths.iter_mut().zip(wanted) {
            *width += wanted * share;
        }
    }
    let spare = (room - widths.iter().sum::<f64>()) / widths.len() as f64;
    widths.iter().map(|width| width + spare).collect()
}

/// Joins neighbouring rows of one-line cells into one row of several lines. Typst spends far more
/// on a cell than on a line, and folded tables have thousands.
fn banded(rows: Vec<Vec<Value>>, is_plain: impl Fn(&[Value]) -> bool) -> Vec<Vec<Value>> {
    let groups = rows.chunk_by(|a, b| a.first() == b.first() && is_plain(a) && is_plain(b));
    let band = |rows: &[Vec<Value>]| match rows {
        [row] => row.clone(),
        rows => {
            let column = |n: usize| {
                let lines = rows.iter().map(|row| row[n].as_str().unwrap_or_default());
                // An empty line would have no height.
                let lines = lines.map(|line| if line.is_empty() { "\u{a0}" } else { line });
                lines.collect::<Vec<_>>().join("\n").into()
            };
            (0..rows[0].len()).map(column).collect()
        }
    };
    groups
        .flat_map(|rows| rows.chunks(BAND))
        .map(band)
        .collect()
}

struct Fitter<'a> {
    table: &'a Table,
    document: &'a Document,
    setter: Setter<'a>,
    size: f64,
}

impl Fitter<'_> {
    fn cells(&self, column: usize) -> impl Iterator<Item = &Cell> {
        let rows = self.table.rows.iter();
        rows.filter_map(move |row| row.get(column))
    }

    /// The size of a cell's text, as if it were regular.
    fn size(&self, cell: &Cell, heading: bool) -> f64 {
        let bold = heading || cell.tone.is_some() || cell.link.is_some();
        self.size * if bold { BOLD } else { 1.01 }
    }

    fn need(&self, column: usize) -> Need {
        let mut need: Need = [self.size; 4];
        let mut hold = |text: &str, size: f64, is_aside: bool| {
            let text = bound(&self.setter.visible(text));
            let widest = |parts: &[char]| {
                let widths = text.split(parts).map(|part| self.setter.width(part));
                widths.fold(0.0, f64::max) * size + 0.1
            };
            let (word, line) = (widest(&[' ', '\n']), widest(&['\n']));
            let unwrapped = match text.chars().count() <= SHORT {
                true => line,
                false => word.max(line.min(LONGEST_WORD)).min(1.5 * LONGEST_WORD),
            };
            let least = word.min(LONGEST_WORD);
            let first = if is_aside { least } else { unwrapped };
            let wanted = [least, first, unwrapped, line];
            need = [0, 1, 2, 3].map(|level| need[level].max(wanted[level]));
        };
        let heading = self.table.columns.get(column).map(|cell| (cell, true));
        let mut badge: f64 = 0.0;
        for (cell, heading) in self.cells(column).map(|cell| (cell, false)).chain(heading) {
            match cell.verdict {
                Some(verdict) => {
                    let label = self.document.qualified(verdict).to_uppercase();
                    badge = badge.max(self.setter.width(&label) * self.size * NOTE * BOLD + BADGE);
                }
                None => hold(&cell.text, self.size(cell, heading), heading),
            }
            hold(cell.note.as_deref().unwrap_or(""), self.size * NOTE, true);
        }
        need.map(|width| width.max(badge) + PADDING)
    }

    fn part(&self, columns: &[usize], widths: &[f64]) -> Value {
        let places = || columns.iter().zip(widths);
        let line = |cells: &[Cell], heading: bool| {
            let cell = |(n, width): (&usize, &f64)| match cells.get(*n) {
                Some(cell) => self.cell(cell, heading, width - PADDING),
                None => "".into(),
            };
            places().map(cell).collect::<Vec<_>>()
        };
        let is_tall = |(n, width): (&usize, &f64)| {
            self.cells(*n).any(|cell| {
                let text = format!("{} {}", cell.text, cell.note.as_deref().unwrap_or(""));
                let text = self.setter.visible(&text);
                let lines = self.setter.width(&text) * self.size / (width - PADDING);
                lines + text.lines().count() as f64 > TALL
            })
        };
        // The first column names its row, whatever it holds.
        let is_figures = |n: &usize| {
            let mut filled = self.cells(*n).filter(|cell| !cell.text.is_empty());
            *n > 0 && filled.all(|cell| cell.number.is_some() && cell.note.is_none())
        };
        let rows: Vec<_> = self.table.rows.iter().map(|row| line(row, false)).collect();
        let is_line = |(cell, width): (&Value, &f64)| {
            let fits = |text| self.setter.width(text) * self.size <= width - PADDING;
            cell.as_str()
                .is_some_and(|text| !text.contains('\n') && fits(text))
        };
        let is_plain = |row: &[Value]| row.iter().zip(widths).all(is_line);
        let rows = match self.table.folded {
            Some(_) => banded(rows, is_plain),
            None => rows,
        };
        json!({
            "is": "table",
            "size": self.size,
            "dense": self.table.folded.is_some(),
            "widths": widths,
            "figures": columns.iter().map(is_figures).collect::<Vec<_>>(),
            "tall": places().any(is_tall),
            "head": line(&self.table.columns, true),
            "cells": rows.concat(),
        })
    }

    fn cell(&self, cell: &Cell, heading: bool, room: f64) -> Value {
        let text = match cell.verdict {
            Some(verdict) => self.document.qualified(verdict).into(),
            None => self
                .setter
                .fitted(&cell.text, room / self.size(cell, heading)),
        };
        let sections = &self.document.sections;
        let link = cell.link.as_ref();
        let link = link.and_then(|id| sections.iter().position(|section| section.id == *id));
        let note = cell.note.as_ref();
        let note = note.map(|note| self.setter.fitted(note, room / (self.size * NOTE)));
        match (note, cell.verdict, cell.tone, link) {
            (None, None, None, None) => text,
            (note, verdict, tone, link) => {
                json!({"text": text, "note": note, "verdict": verdict, "tone": tone, "link": link})
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_fill_the_room_and_short_cells_are_served_first() {
        let needs = [[40.0, 80.0, 80.0, 80.0], [50.0, 90.0, 90.0, 5000.0]];
        assert_eq!(widths(&needs, 300.0), [80.0, 220.0]);
        assert_eq!(widths(&needs, 130.0), [60.0, 70.0]);
        assert_eq!(widths(&[[10.0; 4], [30.0; 4]], 100.0), [40.0, 60.0]);
    }

    #[test]
    fn only_plain_rows_of_one_sample_share_a_band() {
        let rows = json!([["A", "1"], ["A", ""], ["B", "3"], ["B", {}], ["B", "5"]]);
        let rows = serde_json::from_value(rows).unwrap();
        assert_eq!(
            json!(banded(rows, |row| row[1].is_string())),
            json!([["A\nA", "1\n\u{a0}"], ["B", "3"], ["B", {}], ["B", "5"]])
        );
    }

    #[test]
    fn a_table_too_wide_for_the_page_goes_on_with_its_first_column() {
        let parts = parts(&[[100.0; 4]; 8]);
        assert_eq!(parts, [vec![0, 1, 2, 3], vec![0, 4, 5, 6], vec![0, 7]]);
    }
}
