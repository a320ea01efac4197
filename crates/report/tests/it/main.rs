//! Reports and exports of runs whose journals and readings are written by hand.
#![allow(clippy::unwrap_used, reason = "tests")]

mod bench;
mod export;
mod report;
