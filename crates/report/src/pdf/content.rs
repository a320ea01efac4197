//! The document as the files that the templates read: `content.json`, drawings and photographs.

use serde_json::{Value, json};

use super::fonts::Fonts;
use super::photograph::Photograph;
use super::table::tables;
use super::text::Setter;
use crate::chart::Chart;
use crate::document::{Block, Document, Letterhead, Picture, SIMULATED, Section, UNAPPROVED};
use crate::map::DefectMap;
use crate::svg::{self, Canvas};
use crate::words::{capital, clock};

/// The width of the text on a page, in points, and in the units of a drawing.
pub(super) const WIDTH: f64 = 482.0;
const CANVAS: f64 = 750.0;

/// The widest word of a paragraph, and of any narrower place, in ems.
const WIDE: f64 = 36.0;
const NARROW: f64 = 13.0;
/// The room for both parts of the running head, in ems.
const RUNNING: f64 = 61.0;

/// The pixels of one photograph, of one in the appendix, and of all together.
const PIXELS: f64 = 2.5e6;
const FOLDED_PIXELS: f64 = 0.25e6;
const ALL_PIXELS: f64 = 16e6;

pub(super) struct Content {
    pub(super) files: Vec<(String, Vec<u8>)>,
}

struct Builder<'a> {
    document: &'a Document,
    setter: Setter<'a>,
    /// How much of its pixels each photograph may keep.
    sharpness: f64,
    files: Vec<(String, Vec<u8>)>,
    /// What a page would fold away.
    appendix: Vec<Value>,
    warnings: Vec<String>,
}

impl Content {
    /// It comes with warnings of what cannot be shown.
    pub(super) fn of(document: &Document, fonts: &Fonts) -> (Self, Vec<String>) {
        let blocks = document.sections.iter().flat_map(|section| &section.blocks);
        let pixels = blocks.map(|block| match block {
            Block::Pictures { folded, pictures } => {
                pictures.len() as f64 * folded.as_ref().map_or(PIXELS, |_| FOLDED_PIXELS)
            }
            _ => 0.0,
        });
        let mut builder = Builder {
            document,
            setter: Setter(fonts),
            sharpness: ALL_PIXELS / pixels.sum::<f64>().max(ALL_PIXELS),
            files: Vec::new(),
            appendix: Vec::new(),
            warnings: fonts.warning().into_iter().collect(),
        };
        let content = builder.whole().to_string();
        let mut files = builder.files;
        files.push(("content.json".into(), content.into_bytes()));
        (Self { files }, builder.warnings)
    }
}

impl Builder<'_> {
    fn whole(&mut self) -> Value {
        let (document, setter) = (self.document, self.setter);
        let laboratory = document.laboratory.as_ref().map(|lab| self.letterhead(lab));
        let outcome = self.blocks(&document.outcome.blocks, &document.title);
        let sections: Vec<_> = document.sections.iter().map(|s| self.section(s)).collect();
        let approval = document.approval.as_ref();
        let approval = approval.map(|a| json!({"by": self.narrow(&a.by), "at": clock(a.at)}));
        let lab = document.laboratory.as_ref();
        json!({
            "width": WIDTH,
            "fonts": setter.0.families(),
            "name": setter.visible(&format!("{}: {}", document.title, document.subject)),
            "author": lab.map(|lab| setter.visible(&lab.name)),
            "running": self.running_head(),
            "label": document.label,
            "reference": self.wide(&document.reference()),
            "title": self.wide(&document.title),
            "subject": setter.fitted(&document.subject, NARROW),
            "simulated": document.summary.simulated.then_some(SIMULATED),
            "unapproved": approval.is_none().then_some(UNAPPROVED),
            "warning": document.warning.as_ref().map(|text| self.wide(text)),
            "laboratory": laboratory,
            "verdict": document.summary.verdict,
            "headline": document.headline(),
            "qualifiers": self.list(&document.outcome.qualifiers),
            "statement": self.wide(&document.outcome.statement),
            "cover": self.facts(&document.cover),
            "approval": approval,
            "standing": self.wide(&document.standing()),
            "digest": document.digest,
            "outcome": outcome,
            "sections": sections,
            "appendix": self.appendix,
            "warnings": self.list(&self.warnings),
            "end": self.wide(&document.end),
        })
    }

    /// The lab and the module, cut to one line.
    fn running_head(&self) -> String {
        let lab = self.document.laboratory.iter().map(|lab| &lab.name);
        let parts = lab
            .chain([&self.document.subject])
            .map(|part| self.one_line(part));
        parts.collect::<Vec<_>>().join("  ·  ")
    }

    /// A section's title, whole if the lab and the module leave room for it.
    fn running_title(&self, title: &str) -> String {
        let whole = self.setter.visible(title).replace('\n', " ");
        match self.setter.width(&whole) + self.setter.width(&self.running_head()) <= RUNNING {
            true => whole,
            false => self.one_line(title),
        }
    }

    fn one_line(&self, text: &str) -> String {
        svg::shortened(&self.setter.visible(text).replace('\n', " "), 44.0)
    }

    fn letterhead(&mut self, laboratory: &Letterhead) -> Value {
        let logo = laboratory.logo.as_ref();
        let address = laboratory.address.iter().map(|line| self.narrow(line));
        json!({
            "name": self.narrow(&laboratory.name),
            "address": address.collect::<Vec<_>>(),
            "logo": logo.map(|logo| self.picture(logo, PIXELS / 2.0)),
        })
    }

    fn section(&mut self, section: &Section) -> Value {
        json!({
            "title": self.setter.fitted(&section.title, 2.0 * NARROW),
            "running": self.running_title(&section.title),
            "verdict": section.verdict,
            "badge": section.verdict.map(|verdict| self.document.qualified(verdict)),
            "blocks": self.blocks(&section.blocks, &section.title),
        })
    }

    /// A folded block goes to the appendix, and leaves a pointer. `place` names where it came from.
    fn blocks(&mut self, blocks: &[Block], place: &str) -> Vec<Value> {
        let mut drawn = Vec::new();
        for block in blocks {
            let parts = self.block(block);
            let folded = match block {
                Block::Table(table) => table.folded.as_ref(),
                Block::Pictures { folded, .. } => folded.as_ref(),
                _ => None,
            };
            let Some(title) = folded else {
                drawn.extend(parts);
                continue;
            };
            let index = self.appendix.len();
            drawn.push(json!({"is": "pointer", "text": self.wide(title), "index": index}));
            let (title, place) = (self.wide(title), self.wide(place));
            let entry = json!({"title": title, "place": place, "blocks": parts});
            self.appendix.push(entry);
        }
        // A heading over nothing but pointers would promise more than is there.
        let parts = drawn.chunk_by(|_, next| next["is"] != "heading");
        let shown = parts.flat_map(|part| match part {
            [head, rest @ ..]
                if head["is"] == "heading" && rest.iter().all(|b| b["is"] == "pointer") =>
            {
                rest
            }
            part => part,
        });
        shown.cloned().collect()
    }

    fn block(&mut self, block: &Block) -> Vec<Value> {
        let words = |is: &str, text: &str| json!({"is": is, "text": self.wide(text)});
        vec![match block {
            Block::Heading { text } => words("heading", text),
            Block::Text { text } => words("text", text),
            Block::Remark { text } => words("remark", text),
            Block::Facts { facts } => self.facts(facts),
            Block::List { items } => json!({"is": "list", "items": self.list(items)}),
            Block::Notice { tone, title, items } => {
                let (title, items) = (self.wide(title), self.list(items));
                json!({"is": "notice", "tone": tone, "title": title, "items": items})
            }
            Block::Table(table) => {
                let mut parts = tables(table, self.document, self.setter);
                parts.extend(table.remainder().map(|text| words("remark", &text)));
                return parts;
            }
            Block::Charts { across, charts } => self.charts(charts, *across),
            Block::Pictures { folded, pictures } => {
                let pixels = folded.as_ref().map_or(PIXELS, |_| FOLDED_PIXELS) * self.sharpness;
                let pictures: Vec<_> = pictures.iter().map(|p| self.picture(p, pixels)).collect();
                let across = if folded.is_some() { 4 } else { 2 };
                json!({"is": "pictures", "across": across, "pictures": pictures})
            }
            Block::Maps { maps } => {
                let maps: Vec<_> = maps.iter().map(|map| self.map(map)).collect();
                json!({"is": "maps", "maps": maps})
            }
        }]
    }

    /// Two to a line, unless one is long.
    fn facts(&self, facts: &[(String, String)]) -> Value {
        let is_short = |(_, value): &(String, String)| {
            let is_one_line = |word: &str| self.setter.width(word) <= 17.0;
            self.setter.width(value) < 3.0 * 17.0 && value.split(' ').all(is_one_line)
        };
        let (across, room) = match facts.iter().all(is_short) {
            true => (2, 17.0),
            false => (1, WIDE),
        };
        let pair = |(name, value): &(String, String)| {
            [
                self.setter.fitted(name, 8.0),
                self.setter.fitted(value, room),
            ]
        };
        json!({"is": "facts", "across": across, "facts": facts.iter().map(pair).collect::<Vec<_>>()})
    }

    fn charts(&mut self, charts: &[Chart], across: u8) -> Value {
        let simulated = self.document.summary.simulated;
        let draw = |chart: &Chart| {
            let title = self.setter.visible(&chart.title);
            let chart = Chart {
                title,
                ..chart.clone()
            };
            self.drawing(&svg::chart(&chart, across, CANVAS, simulated))
        };
        let drawn: Vec<_> = charts.iter().map(draw).collect();
        let key =
            |(class, name): (String, &str)| [self.drawing(&svg::swatch(&class)), self.wide(name)];
        let legend: Vec<_> = svg::legend(charts).into_iter().map(key).collect();
        json!({"is": "charts", "across": across.max(1), "charts": drawn, "legend": legend})
    }

    fn map(&mut self, map: &DefectMap) -> Value {
        let canvas = svg::map(map, CANVAS / 2.0, self.document.summary.simulated);
        let marks = map.marks.iter().map(|mark| self.narrow(&capital(mark)));
        json!({
            "marks": marks.collect::<Vec<_>>(),
            "caption": self.narrow(&map.caption),
            "drawing": self.drawing(&canvas),
        })
    }

    fn drawing(&mut self, canvas: &Canvas) -> Value {
        let file = self.file("svg", self.setter.visible(&canvas.file()).into_bytes());
        json!({"file": file, "width": canvas.width * WIDTH / CANVAS})
    }

    /// One that cannot be decoded is named, so that it does not cost the whole report.
    fn picture(&mut self, picture: &Picture, pixels: f64) -> Value {
        let caption = self.narrow(&picture.caption);
        match Photograph::within(&picture.bytes, pixels) {
            Ok(photograph) => {
                let aspect = f64::from(photograph.width) / f64::from(photograph.height.max(1));
                let file = self.file("photograph", photograph.file);
                json!({"caption": caption, "file": file, "aspect": aspect})
            }
            Err(cause) => {
                self.warnings.push(format!(
                    "The picture “{}” cannot be shown ({cause}). Its SHA-256 is {}.",
                    picture.caption, picture.sha256
                ));
                json!({"caption": caption, "file": null})
            }
        }
    }

    fn file(&mut self, extension: &str, bytes: Vec<u8>) -> String {
        let name = format!("{}.{extension}", self.files.len());
        self.files.push((name.clone(), bytes));
        name
    }

    fn list(&self, items: &[String]) -> Vec<Value> {
        items.iter().map(|item| self.wide(item)).collect()
    }

    fn wide(&self, text: &str) -> Value {
        self.setter.fitted(text, WIDE)
    }

    fn narrow(&self, text: &str) -> Value {
        self.setter.fitted(text, NARROW)
    }
}
