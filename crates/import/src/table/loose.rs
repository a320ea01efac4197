//! Tables with no rules: sorts each line's words into name, values and notes by where they stand.

use super::bands::{self, Entry};
use super::headings::{heading_unit, is_heading, with_unit};
use super::{Free, Table, Words, is_criterion};
use crate::name;
use crate::pattern::re;
use crate::quantity::{has_quantity, quantities};
use crate::source::Piece;
use crate::unit::Unit;

/// Where the table's columns lie.
struct Columns {
    names: (f64, f64),
    /// Whether values stand apart from names. In text copied from a viewer they do not.
    apart: bool,
    /// Where the criteria beside the rows begin.
    criteria: f64,
}

pub(super) fn read(lines: &[Free]) -> Table {
    let mut table = Table::default();
    let Some(columns) = Columns::find(lines) else {
        table
            .notes
            .extend(lines.iter().flat_map(|line| words(line, &line.pieces)));
        return table;
    };
    let mut headings: Vec<&Piece> = Vec::new();
    let mut entries: Vec<Entry> = Vec::new();
    let (mut in_notes, mut beside) = (false, Vec::new());
    for line in lines {
        let heads = |piece: &&Piece| is_heading(&piece.text) || heading_unit(&piece.text).is_some();
        let count = line.pieces.iter().copied().filter(heads).count();
        let named = lead(line).is_some_and(|(_, text, _)| {
            name::family(text).is_some() && heading_unit(text).is_none()
        });
        if !named
            && (count >= 2 && count * 2 >= line.pieces.len()
                || count == line.pieces.len() && entries.is_empty())
        {
            headings.extend(&line.pieces);
            in_notes = false;
            continue;
        }
        let (own, criteria): (Vec<&Piece>, Vec<_>) = line
            .pieces
            .iter()
            .partition(|piece| piece.left < columns.criteria || is_only_values(&piece.text));
        let entry = columns.entry(line, &own, &headings);
        let starts_row = entry.name.as_deref().and_then(name::family).is_some();
        in_notes = !starts_row && (in_notes || columns.starts_notes(&own, &entry));
        if in_notes {
            table
                .rows
                .extend(bands::rows(&std::mem::take(&mut entries), &mut table.notes));
            table.notes.extend(words(line, &line.pieces));
            continue;
        }
        beside.extend(words(line, &criteria));
        if entry.name.is_some() || !entry.values.is_empty() || entry.numbered {
            entries.push(entry);
        }
    }
    table.rows.extend(bands::rows(&entries, &mut table.notes));
    beside.append(&mut table.notes);
    table.notes = beside;
    table
}

fn words(line: &Free, pieces: &[&Piece]) -> Option<Words> {
    let texts: Vec<_> = pieces.iter().map(|piece| piece.text.as_str()).collect();
    (!texts.is_empty()).then(|| Words {
        text: texts.join(" "),
        line: line.line,
    })
}

/// A line's first piece that is more than a row number: its index, its text, and whether a number
/// came before.
fn lead<'a>(line: &Free<'a>) -> Option<(usize, &'a str, bool)> {
    let mut numbered = false;
    line.pieces
        .iter()
        .enumerate()
        .take(2)
        .find_map(|(index, piece)| {
            let (text, has_number) = name::unnumbered(&piece.text);
            // "30 min" and "10 cycles" do not start with a row number.
            if has_number
                && has_quantity(&piece.text)
                && name::family(name::split(text).0).is_none()
            {
                return Some((index, piece.text.as_str(), numbered));
            }
            numbered |= has_number;
            (!text.is_empty()).then_some((index, text, numbered))
        })
}

/// `text` as a name and the values that follow it in the same piece, if it starts with a name.
fn named(text: &str) -> Option<(&str, &str)> {
    // These label a row's values.
    if re!(r"^(?:air|contact)\b|^(?:impact|shock|drop|vibration|storage|test) (?:value|level|height|time|width|direction|freq)").is_match(&text.to_ascii_lowercase()) {
        return None;
    }
    let (name, rest) = name::split(text);
    if name::is_label(text)
        && (rest.is_empty()
            || name::family(text).is_some() && rest.split(' ').count() <= 3 && !rest.contains(':'))
    {
        return Some((text, ""));
    }
    let goes_on = re!(r"^ ?[a-z]").is_match(rest) && !(has_quantity(rest) && rest.len() < 60);
    let sentence = re!(r"^ (?:is|are|shall|should|must|may|will|can|room|normal)\b").is_match(rest);
    let labels_value = name::family(name).is_none()
        && re!(r"^ ?(?:[:=]|[a-z]+ ?[:=])").is_match(rest)
        || re!(r"^(?:humidity|湿度)$").is_match(&name.to_ascii_lowercase())
            && re!(r"^ ?[:=]").is_match(rest);
    let has_meaning = name::family(name).is_some() || name::Traits::of(name).power().is_some();
    (has_meaning && !goes_on && !sentence && !labels_value)
        .then(|| (name, rest.trim_start_matches([' ', ':', ','])))
}

/// Whether `text` is values with no words about them, which no criterion is.
fn is_only_values(text: &str) -> bool {
    let found = quantities(text);
    let written: usize = found
        .iter()
        .filter(|value| value.unit != Unit::Bare)
        .map(|value| value.span.len())
        .sum();
    written > 0 && written + 3 * found.len() >= text.len()
}

fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len().saturating_sub(1) / 2).copied()
}

impl Columns {
    fn find(lines: &[Free]) -> Option<Self> {
        let anchors: Vec<_> = lines
            .iter()
            .filter_map(|line| {
                let (index, text, _) = lead(line)?;
                name::family(named(text)?.0).map(|_| line.pieces[index])
            })
            .collect();
        let names = (
            median(anchors.iter().map(|piece| piece.left))?,
            median(anchors.iter().map(|piece| piece.right))?,
        );
        let values = || {
            lines.iter().filter_map(|line| {
                line.pieces
                    .iter()
                    .find(|piece| has_quantity(&piece.text) && !is_criterion(&piece.text))
            })
        };
        let first_value = median(values().map(|piece| piece.left)).unwrap_or(f64::MIN);
        // Where units are in the headings, the values are bare numbers.
        let is_bare =
            |piece: &Piece| piece.left > names.1 && re!(r"^[-+]?[\d.,]+$").is_match(&piece.text);
        let with_bare = lines
            .iter()
            .filter(|line| line.pieces.iter().any(|piece| is_bare(piece)))
            .count();
        let apart = first_value > (names.0 + names.1) / 2.0 || with_bare >= anchors.len();
        let clear_of = median(values().map(|piece| piece.right)).unwrap_or(f64::MAX);
        let criteria = lines
            .iter()
            .flat_map(|line| &line.pieces)
            .filter(|piece| piece.left > clear_of && is_criterion(&piece.text));
        let criteria = criteria
            .map(|piece| piece.left - 1.0)
            .fold(f64::MAX, f64::min);
        Some(Self {
            names,
            apart,
            criteria,
        })
    }

    fn holds_name(&self, piece: &Piece) -> bool {
        piece.left < self.names.1 - 1.0 && piece.right > self.names.0
    }

    fn entry(&self, line: &Free, pieces: &[&Piece], headings: &[&Piece]) -> Entry {
        let mut entry = Entry {
            line: line.line,
            depth: line.depth,
            name: None,
            numbered: false,
            values: Vec::new(),
        };
        let Some((index, text, numbered)) = lead(line).filter(|(index, ..)| *index < pieces.len())
        else {
            entry.numbered = pieces
                .first()
                .is_some_and(|piece| piece.left < self.names.0);
            return entry;
        };
        let piece = pieces[index];
        entry.numbered = numbered && pieces[0].left < self.names.1;
        let unknown = || {
            let stands_out = if self.apart {
                piece.right < self.names.1 + 12.0 && piece.left > self.names.0 - 8.0
            } else {
                numbered || text.to_ascii_lowercase().ends_with("test")
            };
            (stands_out
                && name::is_label(text)
                && text.contains(')') == text.contains('(')
                && !text.ends_with(':')
                && text.split(' ').count() <= 6)
                .then_some((text, ""))
        };
        let found = self
            .holds_name(piece)
            .then(|| named(text).or_else(unknown))
            .flatten();
        let mut rest = found.map_or(text, |(_, rest)| rest);
        if found.is_none() && !entry.numbered {
            rest = &piece.text;
        }
        entry.name = found.map(|(name, _)| name.to_owned());
        let mut later = &pieces[index + 1..];
        // Justified names have wide gaps, and some have a column of their own for "Storage".
        while let (Some(name), Some(next), "") = (&mut entry.name, later.first(), rest)
            && name::split(&next.text).1.is_empty()
        {
            *name = format!("{name} {}", next.text);
            later = &later[1..];
        }
        let unit = |piece: &Piece| {
            let over = headings
                .iter()
                .rev()
                .find(|heading| heading.left < piece.right && piece.left < heading.right);
            over.map(|heading| heading.text.as_str())
        };
        let value = |piece: &Piece, text: &str| Piece {
            text: with_unit(text, unit(piece)),
            cell: None,
            ..*piece
        };
        let first = (!rest.is_empty()).then(|| value(piece, rest));
        let later = later.iter().map(|piece| value(piece, &piece.text));
        entry.values = first.into_iter().chain(later).collect();
        entry
    }

    /// Whether a line that starts no row ends the table.
    fn starts_notes(&self, pieces: &[&Piece], entry: &Entry) -> bool {
        let Some(first) = pieces
            .first()
            .filter(|first| first.left < self.names.1 - 1.0)
        else {
            return false;
        };
        let text = name::unnumbered(&first.text).0.to_ascii_lowercase();
        let mark = re!(
            r"^[\[(【<{ ]*(?:[a-z]、)?(?:notes?\b|note\d|remarks?\b|注|备注|※|\*|criteri|judg|result|evaluation|inspection after|failure)"
        );
        let only_cites = re!(r"^\(?notes? ?[\d(), ]*$").is_match(&text) && !self.apart;
        let prose = entry.name.is_none() && first.right > self.names.1 + 12.0 && !entry.numbered;
        mark.is_match(&text) && !only_cites
            || prose && (self.apart || text.len() > 60 && !has_quantity(&text))
    }
}
