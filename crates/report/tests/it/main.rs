//! Reports and exports of runs whose journals and readings are written by hand.
#![allow(clippy::unwrap_used, reason = "tests")]

mod aftermath;
mod bench;
mod contents;
mod export;
#[cfg(feature = "pdf")]
mod pdf;
mod pictures;
mod qualification;
mod report;
mod wording;
mod workbook;
