//! Cuts a section's lines into the rows of its table, and the notes around them.

mod bands;
mod cell;
mod headings;
mod loose;
mod ruled;

use std::ops::Range;

use crate::name;
use crate::pattern::re;
use crate::quantity::{Quantity, has_quantity, quantities};
use crate::reading;
use crate::source::{Line, Piece};
use crate::unit::Unit;

/// Words, and the index of the line that they stand on.
#[derive(Clone, Debug)]
pub(crate) struct Words {
    pub(crate) text: String,
    pub(crate) line: usize,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Row {
    pub(crate) name: String,
    /// The line of its name.
    pub(crate) line: usize,
    /// Each cell's words, line by line.
    pub(crate) cells: Vec<Vec<Words>>,
    /// Cells that it shares with other rows.
    pub(crate) merged: Vec<Vec<Words>>,
    /// The heading over it that says whether samples are powered, such as "Non-operating tests".
    pub(crate) heading: Option<String>,
    pub(crate) doubts: Vec<String>,
}

#[derive(Debug, Default)]
pub(crate) struct Table {
    pub(crate) rows: Vec<Row>,
    /// Criteria and notes, from beside the rows and below them.
    pub(crate) notes: Vec<Words>,
}

/// The pieces of one line that no row has taken yet.
struct Free<'a> {
    line: usize,
    depth: f64,
    pieces: Vec<&'a Piece>,
}

impl Table {
    /// Reads `lines[range]` by their rules or by their positions alone, whichever gives more.
    pub(crate) fn read(lines: &[Line], range: Range<usize>) -> Self {
        let mut table = Self::cut(lines, range.clone());
        // A lifetime is a claim, and no test.
        let claims = |text: &str| re!(r"(?i-u)\bmt[bt]f\b|life ?time").is_match(text);
        table.rows.retain(|row| {
            !claims(&row.name)
                && (reading::worth(row) > 0 || !row.words().any(|words| claims(&words.text)))
        });
        let rooms: Vec<_> = table.rows.extract_if(.., |row| row.is_of_room()).collect();
        table
            .notes
            .extend(rooms.into_iter().flat_map(|row| row.cells).flatten());
        table.rows = table.rows.into_iter().flat_map(Row::side_by_side).collect();
        headings::pass_down(&mut table.rows, lines, range);
        table
    }

    fn cut(lines: &[Line], range: Range<usize>) -> Self {
        let free = |line: usize| Free {
            line,
            depth: lines[line].depth,
            pieces: lines[line].pieces.iter().collect(),
        };
        let unruled = loose::read(&range.clone().map(free).collect::<Vec<_>>());
        let (mut table, rest) = ruled::read(lines, range);
        if table.rows.is_empty() {
            return unruled;
        }
        // Tests may also be given in paragraphs beside a ruled table.
        let beside = loose::read(&rest);
        table.rows.extend(
            beside
                .rows
                .into_iter()
                .filter(|row| row.words().any(|words| has_quantity(&words.text))),
        );
        table.rows.sort_by_key(|row| row.line);
        table.notes.extend(beside.notes);
        if unruled.worth() > table.worth() + 2 {
            unruled
        } else {
            table
        }
    }

    /// Offers a row of heat or cold that has no time the time of the nearest such row.
    pub(crate) fn lend_times(&mut self) {
        let times: Vec<_> = self.rows.iter().map(reading::steady_time).collect();
        for (index, row) in self.rows.iter_mut().enumerate() {
            let nearest = nearest_time(&times, index);
            let traits = name::Traits::of(&row.name);
            // Any other number may be the row's own time, in a unit that was not read.
            let is_timeless = (traits.hot || traits.cold)
                && name::family(&row.name) == Some(name::Family::Steady)
                && reading::worth(row) == 0
                && row
                    .quantities()
                    .all(|found| matches!(found.unit, Unit::Celsius | Unit::Percent));
            if let Some(time) = nearest.filter(|_| is_timeless) {
                row.merged.push(vec![time.clone()]);
                row.doubts.push(format!(
                    "The row gives no time. Another row's \"{}\" stands in for it: ask the maker.",
                    time.text
                ));
            }
        }
    }

    /// How much of a reliability table this is.
    pub(crate) fn worth(&self) -> usize {
        self.rows.iter().map(reading::worth).sum()
    }
}

impl Row {
    pub(crate) fn words(&self) -> impl Iterator<Item = &Words> {
        self.cells.iter().flatten()
    }

    /// The lines that it has words on.
    pub(crate) fn lines(&self) -> impl Iterator<Item = usize> {
        let words = self.words().chain(self.merged.iter().flatten());
        words.map(|words| words.line).chain([self.line])
    }

    /// Whether `text`, on the line `at`, is part of its name, which may run over several lines.
    pub(crate) fn has_in_name(&self, text: &str, at: usize) -> bool {
        self.line.abs_diff(at) < 8 && self.name.contains(name::unnumbered(text).0)
    }

    fn quantities(&self) -> impl Iterator<Item = Quantity> {
        self.words().flat_map(|words| quantities(&words.text))
    }

    /// Whether it gives only the climate of the room that the tests are made in.
    fn is_of_room(&self) -> bool {
        let traits = name::Traits::of(&self.name);
        let in_room =
            |found: Quantity| found.unit == Unit::Celsius && (15.0..=30.0).contains(&found.value);
        !traits.hot
            && !traits.cold
            && matches!(name::family(&self.name), None | Some(name::Family::Steady))
            && self.quantities().any(in_room)
            && self
                .quantities()
                .all(|found| matches!(found.unit, Unit::Percent | Unit::Bare) || in_room(found))
    }

    /// Splits a row at each later cell that names another test, if every part is then a test.
    fn side_by_side(self) -> Vec<Self> {
        let mut parts = vec![Self {
            cells: Vec::new(),
            ..self.clone()
        }];
        for cell in &self.cells {
            let text = cell
                .iter()
                .map(|words| words.text.as_str())
                .collect::<Vec<_>>()
                .join(" ");
            let (name, rest) = name::split(name::unnumbered(&text).0);
            let rest = rest.trim_start_matches([' ', ':']);
            if name::family(name).is_some() && (rest.is_empty() || has_quantity(rest)) {
                let line = cell[0].line;
                let cells = Vec::from_iter((!rest.is_empty()).then(|| {
                    vec![Words {
                        text: rest.into(),
                        line,
                    }]
                }));
                parts.push(Self {
                    name: name.into(),
                    line,
                    cells,
                    ..self.clone()
                });
            } else if let Some(part) = parts.last_mut() {
                part.cells.push(cell.clone());
            }
        }
        if parts.len() > 1 && parts.iter().all(|part| reading::worth(part) > 0) {
            parts
        } else {
            vec![self]
        }
    }
}

/// Whether `text` says how samples are judged, and not how they are stressed.
fn is_criterion(text: &str) -> bool {
    let words = re!(
        r"inspection after|after (?:the )?test|free from|defects?\b|abnormal|allowed|\bshall\b|"
        r"\bfunction(?:al|s)? (?:test|check|work)|initial|bubble|recovery|试验结束|不允许|缺陷|无异常|外观"
    );
    words.is_match(&text.to_ascii_lowercase())
}

/// The time of the closest row above `index` that has one, or else of the first from there on.
fn nearest_time(times: &[Option<Words>], index: usize) -> Option<&Words> {
    let (above, below) = times.split_at_checked(index)?;
    above.iter().rev().chain(below).flatten().next()
}
