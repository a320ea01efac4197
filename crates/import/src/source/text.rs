//! Plain text: columns made with spaces, tabs, bars, commas or semicolons.

use dwell_profile::decode_text;

use super::{Line, MAX_LINES, Piece, Source};
use crate::Refusal;
use crate::name;
use crate::pattern::re;
use crate::spelling::{is_chinese, tidy};

const MAX_TEXT_BYTES: usize = 4 << 20;
/// No cell of a table is longer, and the rest of a longer one is not read.
const MAX_PIECE_CHARS: usize = 2000;
/// The width given to a column that is marked by a separator.
pub(super) const COLUMN: f64 = 40.0;

pub(super) fn read(bytes: &[u8]) -> Result<Source, Refusal> {
    if bytes.len() > MAX_TEXT_BYTES {
        return Err(Refusal::too_large(format!(
            "it is not a PDF or a workbook, and is larger than {} MiB",
            MAX_TEXT_BYTES >> 20
        )));
    }
    let text = decoded(bytes)?;
    if text.lines().count() > MAX_LINES {
        return Err(Refusal::too_large(format!(
            "it has more than {MAX_LINES} lines"
        )));
    }
    let mut rows = match separator(&text) {
        Some(separator) => records(&text, separator),
        None => laid_out(&text),
    };
    rows.retain(|(_, _, pieces)| !pieces.is_empty());
    let lines = rows
        .into_iter()
        .enumerate()
        .map(|(depth, (page, number, pieces))| Line {
            place: format!("line {number}"),
            page,
            depth: depth as f64,
            pieces,
        });
    Ok(Source {
        lines: lines.collect(),
        ..Source::default()
    })
}

fn decoded(bytes: &[u8]) -> Result<String, Refusal> {
    let unify = |text: &str| {
        text.trim_start_matches('\u{FEFF}')
            .replace("\r\n", "\n")
            .replace('\r', "\n")
    };
    match str::from_utf8(bytes) {
        Ok(text) if !text.contains('\0') => Ok(unify(text)),
        _ => decode_text(bytes).map_err(|problems| {
            let cause = problems.first().map(|problem| problem.cause.clone());
            Refusal::new(
                cause.unwrap_or_default(),
                "Give a PDF, an XLSX workbook, or text saved in UTF-8",
            )
        }),
    }
}

/// The separator of a table saved as CSV or copied from a spreadsheet, if this is one.
fn separator(text: &str) -> Option<u8> {
    // Rows with a name in a field of its own tell a CSV file from prose with commas.
    let names = |separator: u8| {
        let named = |(_, _, pieces): &&(usize, usize, Vec<Piece>)| {
            pieces.len() > 1
                && pieces
                    .iter()
                    .any(|piece| name::is_label(&piece.text) && name::family(&piece.text).is_some())
        };
        let lines = text.lines().filter(|line| !line.trim().is_empty());
        let (all, split) = lines.fold((0, 0), |(all, split), line| {
            (
                all + 1,
                split + usize::from(line.contains(separator as char)),
            )
        });
        if split * 2 < all {
            0
        } else {
            records(text, separator).iter().filter(named).count()
        }
    };
    // Quotes count in text with tabs only around a whole cell, as a spreadsheet writes them.
    let quoted = re!("(?m)(?:^|\t)\"[^\"\t]*\n[^\"\t]*\"(?:\t|$)").is_match(text);
    if text.contains('\t') && (quoted || names(b'\t') > 0) {
        return quoted.then_some(b'\t');
    }
    let counted = [b',', b';'].map(|separator| (names(separator), separator));
    counted
        .into_iter()
        .filter(|(names, _)| *names > 0)
        .max()
        .map(|(_, separator)| separator)
}

/// Each record's page, first line and cells.
fn records(text: &str, separator: u8) -> Vec<(usize, usize, Vec<Piece>)> {
    let mut reader = csv::ReaderBuilder::new();
    reader
        .has_headers(false)
        .flexible(true)
        .delimiter(separator);
    let records = reader.from_reader(text.as_bytes()).into_records().flatten();
    records
        .map(|record| {
            // A record's position is where reading began, which is before any empty lines.
            let (line, byte) = record
                .position()
                .map_or((1, 0), |at| (at.line() as usize, at.byte() as usize));
            let skipped = text
                .bytes()
                .skip(byte)
                .take_while(|byte| *byte == b'\n')
                .count();
            (1, line + skipped, columns(record.iter()))
        })
        .collect()
}

fn laid_out(text: &str) -> Vec<(usize, usize, Vec<Piece>)> {
    let mut page = 1;
    let lines = text.lines().enumerate().map(|(index, line)| {
        page += line.matches('\u{C}').count();
        let pieces = if re!(r"^[ |:+=_-]*$").is_match(line) {
            Vec::new()
        } else if line.contains('\t') {
            columns(line.split('\t'))
        } else if line.matches(['|', '│']).count() >= 2 {
            columns(line.split(['|', '│']))
        } else {
            spaced(line)
        };
        (page, index + 1, pieces)
    });
    lines.collect()
}

fn columns<'a>(cells: impl Iterator<Item = &'a str>) -> Vec<Piece> {
    let placed = cells.enumerate().filter_map(|(column, cell)| {
        let left = column as f64 * COLUMN;
        piece(cell, left, left + COLUMN - 2.0)
    });
    placed.collect()
}

/// Splits at runs of two or more spaces.
fn spaced(line: &str) -> Vec<Piece> {
    let width = |text: &str| {
        text.chars()
            .map(|c| if is_chinese(c) { 2.0 } else { 1.0 })
            .sum::<f64>()
    };
    let (mut column, mut done) = (0.0, 0);
    let runs = re!(r"[^ ]+(?: [^ ]+)*").find_iter(line).filter_map(|run| {
        let left = column + width(&line[done..run.start()]);
        (column, done) = (left + width(run.as_str()), run.end());
        piece(run.as_str(), left, column)
    });
    runs.collect()
}

pub(super) fn piece(text: &str, left: f64, right: f64) -> Option<Piece> {
    let end = text
        .char_indices()
        .nth(MAX_PIECE_CHARS)
        .map_or(text.len(), |(at, _)| at);
    let text = tidy(&text[..end]);
    (!text.is_empty()).then_some(Piece {
        text,
        left,
        right,
        cell: None,
    })
}
