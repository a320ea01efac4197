//! The simulator, driven as a host drives it.

// Helpers outside `#[test]` functions fail the test by panicking too.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod bench;
mod chambers;
mod clients;
mod faults;
mod ili9488;
mod physics;
mod protocols;
mod record;
mod rigs;
mod serving;
mod supplies;
mod wiring;
