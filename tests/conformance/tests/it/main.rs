//! One suite for each trait, run on every driver over its emulator.
//!
//! What a driver did is judged by the simulator's own state. The suites run in real time over TCP
//! and pseudo-terminals; faults run in memory, on a virtual clock, with both kinds of framing.
#![allow(
    clippy::unwrap_used,
    clippy::panic,
    reason = "helpers of tests may panic too"
)]

mod chamber;
mod garbled;
mod manual;
mod meter;
mod relay;
mod rig;
mod supply;
mod tap;
