//! The document as a PDF, typeset by typst.
//!
//! `report.typ` is the only source that typst runs. The document reaches it as JSON, whose strings
//! it can only print, so nothing that a user typed is ever parsed.

mod content;
mod fonts;
mod photograph;
mod quantities;
mod table;
mod text;
mod world;

use std::sync::{Mutex, PoisonError};

use jiff::Timestamp;
use jiff::tz::Offset;
use typst::diag::SourceDiagnostic;
use typst::ecow::EcoVec;
use typst::foundations::{Datetime, Smart};
use typst_layout::PagedDocument;
use typst_pdf::PdfOptions;

use crate::document::Document;
use crate::{Drawing, Error};
use content::Content;
use fonts::Fonts;
use world::World;

/// Typesetting takes much memory, and typst has one cache for the process. So it takes turns.
static TURN: Mutex<()> = Mutex::new(());

pub(crate) fn draw(document: &Document) -> Result<Drawing, Error> {
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    let fonts = Fonts::covering(&serde_json::to_string(document).unwrap_or_default())?;
    let (content, warnings) = Content::of(document, &fonts);
    let bytes = typeset(document, World::new(content, &fonts)?);
    typst::comemo::evict(0);
    Ok(Drawing {
        bytes: bytes?,
        warnings,
    })
}

fn typeset(document: &Document, world: World) -> Result<Vec<u8>, Error> {
    let pages: PagedDocument = typst::compile(&world).output.map_err(failed)?;
    typst::comemo::evict(0);
    let options = PdfOptions {
        ident: Smart::Custom(document.reference()),
        creator: Smart::Custom(Some("Dwell".into())),
        timestamp: date(document.dated).map(typst_pdf::Timestamp::new_utc),
        // The tree of tags for a long table costs more than its pages. The HTML has the structure.
        tagged: false,
        ..PdfOptions::default()
    };
    typst_pdf::pdf(&pages, &options).map_err(failed)
}

fn date(time: Timestamp) -> Option<Datetime> {
    let time = Offset::UTC.to_datetime(time);
    let [month, day, hour, minute, second] = [
        time.month(),
        time.day(),
        time.hour(),
        time.minute(),
        time.second(),
    ]
    .map(i8::unsigned_abs);
    Datetime::from_ymd_hms(time.year().into(), month, day, hour, minute, second)
}

fn failed(problems: EcoVec<SourceDiagnostic>) -> Error {
    let messages: Vec<_> = problems.iter().map(|p| p.message.as_str()).collect();
    Error::Drawing(messages.join("; "))
}
