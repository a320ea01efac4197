//! Looks in and around the table for tests that no row holds, so that none is lost without a word.

use std::collections::BTreeSet;

use crate::name;
use crate::pattern::re;
use crate::quantity::{Quantity, Sign, quantities};
use crate::section::{self, Section};
use crate::source::{Line, Source};
use crate::spelling::abridged;
use crate::table::{Row, Words};
use crate::unit::{HOUR, Unit};

/// How many lines before and after the section are searched too.
const MARGIN: usize = 40;
/// The most warnings of one kind.
const MOST: usize = 10;

pub(crate) fn doubts(source: &Source, lines: &[Line], section: &Section) -> Vec<String> {
    let others = section.others.iter().map(|at| {
        format!(
            "Another table of tests, on {}, was not read.",
            lines[*at].place
        )
    });
    let strays = strays(lines, section).into_iter().map(|words| {
        format!(
            "\"{}\" on {} looks like part of a test, but is in no row.",
            abridged(&words.text, 200),
            lines[words.line].place
        )
    });
    let last = lines[section.lines.end - 1].page;
    let pictures = source
        .pictures
        .iter()
        .filter(|page| (lines[section.lines.start].page..last).contains(page));
    let pictures = pictures.map(|page| {
        format!("Page {page}, within the reliability section, is a picture and was not read.")
    });
    others
        .chain(miscount(lines, section))
        .chain(strays.take(MOST))
        .chain(pictures.take(MOST))
        .collect()
}

/// The notes, and the lines that no row has words on, that read like a test's name or condition.
fn strays(lines: &[Line], section: &Section) -> Vec<Words> {
    let rows = &section.table.rows;
    let held: BTreeSet<_> = rows.iter().flat_map(Row::lines).collect();
    let near =
        section.lines.start.saturating_sub(MARGIN)..lines.len().min(section.lines.end + MARGIN);
    let free = near
        .filter(|at| !held.contains(at))
        .map(|line| Words {
            text: lines[line].text(),
            line,
        })
        .filter(|words| {
            !rows
                .iter()
                .any(|row| row.has_in_name(&words.text, words.line))
        })
        .filter(|words| {
            let is_inside = section.lines.contains(&words.line);
            // Precautions give temperatures and times as well, but in sentences.
            is_condition(&words.text) && (is_inside || section::names_test(lines, words.line))
                || is_inside && is_lost_name(words.line, lines, rows)
        });
    let notes = section.table.notes.iter();
    let mut strays: Vec<_> = notes
        .filter(|words| is_condition(&words.text))
        .cloned()
        .chain(free)
        .collect();
    strays.sort_by_key(|words| words.line);
    strays.dedup_by_key(|words| words.line);
    strays
}

fn is_condition(text: &str) -> bool {
    let found = quantities(text);
    let has = |unit| found.iter().any(|other| other.unit == unit);
    let stresses = |value: &Quantity| match value.unit {
        Unit::Celsius => {
            // The dash in "20°C-25°C" is no minus.
            let degrees = match value.sign {
                Sign::Dash => value.value.abs(),
                _ => value.value,
            };
            !(10.0..=35.0).contains(&degrees) && has(Unit::Seconds)
        }
        Unit::Seconds => value.value > 48.0 * HOUR && value.value <= 2000.0 * HOUR,
        Unit::Volts => value.value >= 200.0,
        Unit::Cycles => value.value > 1.0,
        Unit::Hertz => has(Unit::Seconds) || has(Unit::Millimetres) || has(Unit::Gravities),
        Unit::Gravities => found
            .iter()
            .any(|pulse| pulse.unit == Unit::Seconds && pulse.value < 1.0),
        _ => false,
    };
    found.iter().any(stresses)
}

/// Whether a line starts with a test's name that stands by itself, and is no row's.
fn is_lost_name(at: usize, lines: &[Line], rows: &[Row]) -> bool {
    let is_ruled = |at: usize| lines[at].pieces.iter().any(|piece| piece.cell.is_some());
    let heads_table = !is_ruled(at)
        && rows
            .iter()
            .any(|row| (at..at + 5).contains(&row.line) && is_ruled(row.line));
    !heads_table
        && lines[at].pieces.iter().take(2).any(|piece| {
            let text = name::unnumbered(&piece.text).0;
            let ends_sentence = text.ends_with('.') || text.starts_with(char::is_lowercase);
            name::family(text).is_some()
                && name::split(text).1.is_empty()
                && name::state(text).is_none()
                && !ends_sentence
                && !rows.iter().any(|row| row.has_in_name(text, at))
        })
}

/// Says so if the section speaks of a number of samples, for a draft that took none.
pub(crate) fn uncounted(lines: &[Line], section: &Section) -> Option<String> {
    let counts = re!(
        r"sample (?:size|number|q)|(?:number|no\.) of samples|\bq'?ty\b|\bquantity\b|\d ?pcs\b|样[品本]数|サンプル数"
    );
    let line = lines[section.lines.clone()]
        .iter()
        .find(|line| counts.is_match(&line.text().to_ascii_lowercase()))?;
    Some(format!(
        "\"{}\" on {} may give a number of samples, but none was read.",
        abridged(&line.text(), 200),
        line.place
    ))
}

/// Says so if the table numbers more rows than were found.
fn miscount(lines: &[Line], section: &Section) -> Option<String> {
    let rows = &section.table.rows;
    let names = rows.iter().map(|row| &lines[row.line].pieces[0]);
    let column = names.map(|piece| piece.left).fold(f64::MAX, f64::min) + 3.0;
    let numbers = lines[section.lines.clone()].iter().filter_map(|line| {
        let first = &line.pieces[0];
        let number = re!(r"^(\d{1,2})$").captures(&first.text)?[1].parse().ok()?;
        (first.left < column).then_some(number)
    });
    let last = numbers.fold(0, |last, number: usize| {
        last + usize::from(number == last + 1)
    });
    (last > rows.len()).then(|| {
        format!(
            "The table numbers {last} rows, but {} were found. Add the others by hand.",
            rows.len()
        )
    })
}
