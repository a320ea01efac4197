//! Plays arbitrary replies to every driver, through its link.
//!
//! A [`Script`] is one input of a fuzzer. Playing it panics if the driver panics, reads without
//! bound, takes too long, or returns a value that no instrument can have. The tests in
//! `tests/conformance` play scripts too, and write the fuzzers' seeds.
#![allow(
    clippy::unwrap_used,
    reason = "a panic is how a fuzzer learns of a fault"
)]

mod driver;
mod peer;
mod script;
mod subject;

pub use driver::Driver;
pub use script::Script;
pub use subject::{Family, Kind, SUBJECTS, Subject};
