//! Reports, summaries and exports of stored runs.
//!
//! Everything here follows from the stored record alone, so the same record gives the same bytes.
//! Calls block while they read the store.

mod ahead;
mod approval;
mod bundle;
mod calibration;
mod chart;
mod charts;
mod compose;
mod document;
mod ends;
mod error;
mod export;
mod format;
mod html;
mod journal;
mod kept;
mod log;
mod lots;
mod map;
mod output;
#[cfg(feature = "pdf")]
mod pdf;
mod report;
mod statistics;
mod summary;
mod svg;
mod words;
mod xlsx;

pub use approval::Revision;
pub use bundle::export_bundle;
pub use charts::{CHART_STYLE, charts};
pub use error::Error;
pub use export::{export_csv, write_csv};
pub use format::{Drawing, Format};
pub use lots::Lot;
pub use report::Report;
pub use summary::{AttemptSummary, SampleSummary, Summary, TestSummary};
