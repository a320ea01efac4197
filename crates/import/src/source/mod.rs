//! A file as lines of placed text, whatever its format.

mod glyphs;
mod grid;
mod page;
mod pdf;
mod text;
mod upright;
mod workbook;

use std::collections::{BTreeMap, BTreeSet};

use crate::Refusal;

/// The most lines that a datasheet may have.
const MAX_LINES: usize = 200_000;

#[derive(Debug, Default)]
pub(crate) struct Source {
    pub(crate) lines: Vec<Line>,
    /// What a reader of the draft should know about the file as a whole.
    pub(crate) doubts: Vec<String>,
    /// Pages that have next to no text.
    pub(crate) pictures: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Line {
    /// How a person finds it: "page 12", "line 340" or "sheet 2, row 7".
    pub(crate) place: String,
    pub(crate) page: usize,
    /// How far down the document it stands, in lines of text.
    pub(crate) depth: f64,
    /// From left to right. Never empty.
    pub(crate) pieces: Vec<Piece>,
}

/// Words that stand together on one line. Widths are in characters, roughly.
#[derive(Clone, Debug)]
pub(crate) struct Piece {
    pub(crate) text: String,
    pub(crate) left: f64,
    pub(crate) right: f64,
    /// The ruled cell that it stands in.
    pub(crate) cell: Option<Frame>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Frame {
    pub(crate) left: f64,
    pub(crate) right: f64,
    pub(crate) top: f64,
    pub(crate) bottom: f64,
}

impl Line {
    pub(crate) fn text(&self) -> String {
        let texts: Vec<_> = self
            .pieces
            .iter()
            .map(|piece| piece.text.as_str())
            .collect();
        texts.join(" ")
    }
}

impl Piece {
    pub(crate) fn centre(&self) -> f64 {
        (self.left + self.right) / 2.0
    }
}

impl Source {
    /// Reads `bytes`, whose format is told from their content.
    pub(crate) fn read(bytes: &[u8]) -> Result<Self, Refusal> {
        let head = &bytes[..bytes.len().min(1024)];
        let mut source = if head.windows(5).any(|start| start == b"%PDF-") {
            pdf::read(bytes)?
        } else if head.starts_with(b"PK\x03\x04") || head.starts_with(b"\xD0\xCF\x11\xE0") {
            workbook::read(bytes)?
        } else {
            text::read(bytes)?
        };
        if source.lines.len() > MAX_LINES {
            return Err(Refusal::too_large(format!(
                "it has more than {MAX_LINES} lines"
            )));
        }
        upright::turn(&mut source.lines);
        Ok(source)
    }

    /// The lines without the heads and feet that pages repeat, which would cut tables in two.
    pub(crate) fn body(&self) -> Vec<Line> {
        let pages: Vec<_> = self.lines.chunk_by(|a, b| a.page == b.page).collect();
        let shape = |line: &Line| {
            line.text()
                .replace(|c: char| c.is_ascii_digit() || c == ' ', "")
        };
        let at_edge = |index: usize, page: &[Line]| index < 7 || index + 4 >= page.len();
        let mut seen: BTreeMap<String, BTreeSet<usize>> = BTreeMap::new();
        for page in &pages {
            for (_, line) in page
                .iter()
                .enumerate()
                .filter(|(index, _)| at_edge(*index, page))
            {
                seen.entry(shape(line)).or_default().insert(line.page);
            }
        }
        let repeated = |line: &Line| {
            let on = seen.get(&shape(line)).map_or(0, BTreeSet::len);
            on >= 3 && on * 2 >= pages.len()
        };
        let kept = pages.iter().flat_map(|page| {
            let lines = page.iter().enumerate();
            lines.filter(|(index, line)| !(at_edge(*index, page) && repeated(line)))
        });
        kept.map(|(_, line)| line.clone()).collect()
    }
}
