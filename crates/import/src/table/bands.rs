//! Decides which lines of an unruled table belong to which name.
//!
//! A name may stand at the top of its row or in its middle, so values may be above it. Of all the
//! ways to cut the lines between the names, the one is taken whose rows line up and read best.

use std::ops::Range;

use super::{Row, Words, nearest_time};
use crate::name;
use crate::quantity::{has_quantity, quantities};
use crate::reading;
use crate::source::Piece;
use crate::unit::Unit;

/// The most lines that a row has above its name, and below the last name.
const REACH: usize = 6;
/// Longer tables are cut at the names, with no search.
const MAX_SEARCHED_ROWS: usize = 60;

/// One line of a table.
pub(super) struct Entry {
    pub(super) line: usize,
    pub(super) depth: f64,
    pub(super) name: Option<String>,
    pub(super) numbered: bool,
    pub(super) values: Vec<Piece>,
}

struct Name {
    text: String,
    entries: Range<usize>,
    numbered: bool,
}

/// One way to start a row: the entry, and the cheapest way to get there.
#[derive(Clone)]
struct Cut {
    cost: f64,
    starts: Vec<usize>,
}

pub(super) fn rows(entries: &[Entry], notes: &mut Vec<Words>) -> Vec<Row> {
    let names = names(entries);
    let [top, middle] = [false, true].map(|centred| cheapest(entries, &names, centred));
    let (best, other) = if middle.cost < top.cost - 0.01 {
        (middle, top)
    } else {
        (top, middle)
    };
    let (first, last) = (best.starts.first().copied(), best.starts.last().copied());
    let outside = entries[..first.unwrap_or(0)]
        .iter()
        .chain(&entries[last.unwrap_or(0)..]);
    notes.extend(outside.map(|entry| {
        let texts: Vec<_> = entry
            .values
            .iter()
            .map(|piece| piece.text.as_str())
            .collect();
        Words {
            text: texts.join(" "),
            line: entry.line,
        }
    }));
    let band = |cut: &Cut, index: usize| cut.starts[index]..cut.starts[index + 1];
    let mut rows = Vec::new();
    for (index, name) in names.iter().enumerate() {
        let mut row = row(entries, name, band(&best, index));
        let values = |cut: &Cut| {
            band(cut, index)
                .filter(|at| {
                    entries[*at]
                        .values
                        .iter()
                        .any(|piece| has_quantity(&piece.text))
                })
                .collect::<Vec<_>>()
        };
        if other.cost < best.cost + 0.5 && values(&best) != values(&other) {
            row.doubts.push("The table has no rules, and a line of values between this row and its neighbour could belong to either.".into());
        }
        // What has no known name, no number and no values is a heading or a remark.
        if name.numbered
            || name::family(&name.text).is_some()
            || row.words().any(|words| has_quantity(&words.text))
        {
            rows.push(row);
        } else {
            notes.push(Words {
                text: row.name,
                line: row.line,
            });
            notes.extend(row.cells.into_iter().flatten());
        }
    }
    share_time(&mut rows);
    rows
}

/// Joins the names that run over several lines.
fn names(entries: &[Entry]) -> Vec<Name> {
    let mut names: Vec<Name> = Vec::new();
    for (index, entry) in entries.iter().enumerate() {
        let Some(text) = &entry.name else { continue };
        let goes_on = |last: &&mut Name| {
            let near = entry.depth - entries[last.entries.end - 1].depth < 3.2;
            // Two lines that each hold a whole test are two rows, whatever they are called.
            let whole = |name: &str, band: Range<usize>| {
                let name = Name {
                    text: name.to_owned(),
                    entries: band.clone(),
                    numbered: false,
                };
                reading::misfit(&row(entries, &name, band)) == 0.0
            };
            near && !(last.numbered && entry.numbered)
                && (name::translates(&last.text, text)
                    || name::continues(&last.text, text)
                        && !(name::family(text).is_some()
                            && whole(&last.text, last.entries.clone())
                            && whole(text, index..index + 1)))
        };
        match names.last_mut().filter(goes_on) {
            Some(last) => {
                last.text = format!("{} {text}", last.text);
                last.entries.end = index + 1;
                last.numbered |= entry.numbered;
            }
            None => names.push(Name {
                text: text.clone(),
                entries: index..index + 1,
                numbered: entry.numbered,
            }),
        }
    }
    names
}

/// The cheapest cuts, with names at the top of their rows or `centred` in them.
fn cheapest(entries: &[Entry], names: &[Name], centred: bool) -> Cut {
    let reach = if names.len() > MAX_SEARCHED_ROWS {
        0
    } else {
        REACH
    };
    let starts = |index: usize| {
        let floor = index
            .checked_sub(1)
            .map_or(0, |before| names[before].entries.end);
        match names.get(index).map(|name| name.entries.start) {
            Some(own) => own.saturating_sub(reach).max(floor)..=own,
            None => {
                floor
                    ..=entries
                        .len()
                        .min(floor + if index == 0 { 0 } else { REACH })
            }
        }
    };
    // A line of values that is left out of every row counts against the cut.
    let dropped = |left: &[Entry]| {
        left.iter()
            .map(|entry| {
                if entry.values.iter().any(|piece| has_quantity(&piece.text)) {
                    1.5
                } else {
                    0.1
                }
            })
            .sum::<f64>()
    };
    let mut cuts: Vec<_> = starts(0)
        .map(|start| Cut {
            cost: dropped(&entries[..start]),
            starts: vec![start],
        })
        .collect();
    for (index, name) in names.iter().enumerate() {
        let ends = starts(index + 1).filter_map(|end| {
            let extended = cuts.iter().map(|cut| {
                let band = cut.starts[index]..end;
                let middle = |band: &Range<usize>| {
                    (entries[band.start].depth + entries[band.end - 1].depth) / 2.0
                };
                let offset = if centred {
                    middle(&band) - middle(&name.entries)
                } else {
                    entries[band.start].depth - entries[name.entries.start].depth
                };
                (
                    cut.cost + offset.abs().min(3.0) + reading::misfit(&row(entries, name, band)),
                    cut,
                )
            });
            let (cost, cut) = extended.min_by(|a, b| a.0.total_cmp(&b.0))?;
            let left = if index + 1 == names.len() {
                dropped(&entries[end..])
            } else {
                0.0
            };
            Some(Cut {
                cost: cost + left,
                starts: cut.starts.iter().copied().chain([end]).collect(),
            })
        });
        cuts = ends.collect();
    }
    let best = cuts
        .into_iter()
        .rev()
        .min_by(|a, b| a.cost.total_cmp(&b.cost));
    best.unwrap_or(Cut {
        cost: 0.0,
        starts: vec![0],
    })
}

fn row(entries: &[Entry], name: &Name, band: Range<usize>) -> Row {
    let (mut cells, mut extents) = (Vec::<Vec<Words>>::new(), Vec::<(f64, f64)>::new());
    for entry in &entries[band] {
        for piece in &entry.values {
            let words = Words {
                text: piece.text.clone(),
                line: entry.line,
            };
            // Words go on from those above them, so that "30" finds its "min".
            match extents
                .iter()
                .position(|(left, right)| piece.left < *right && *left < piece.right)
            {
                Some(above) => cells[above].push(words),
                None => {
                    cells.push(vec![words]);
                    extents.push((piece.left, piece.right));
                }
            }
        }
    }
    Row {
        name: name.text.clone(),
        line: entries[name.entries.start].line,
        cells,
        ..Row::default()
    }
}

/// A time that was merged down a column is written once. Offers it to the rows that have none.
fn share_time(rows: &mut [Row]) {
    let only_time = |words: &&Words| matches!(quantities(&words.text).as_slice(), [one] if one.unit == Unit::Seconds && one.span.len() + 2 >= words.text.len());
    let times: Vec<_> = rows
        .iter()
        .map(|row| row.words().find(only_time).cloned())
        .collect();
    for (index, row) in rows.iter_mut().enumerate() {
        let nearest = nearest_time(&times, index);
        if let Some(time) = nearest.filter(|_| {
            name::family(&row.name) == Some(name::Family::Steady) && reading::worth(row) == 0
        }) {
            row.merged.push(vec![time.clone()]);
            row.doubts.push(format!("The row has no time of its own. \"{}\" is taken from another row, as if their cells were merged.", time.text));
        }
    }
}
