//! The back ends against literal bytes, reached through the agent and its protocol.

// Helpers outside `#[test]` functions fail the test by panicking too.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod bench;
mod edp;
mod ili9488;
mod modes;
mod protocol;
mod touch;
