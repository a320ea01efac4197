//! A target for `cargo fuzz`.
#![no_main]

use dwell_fuzz::{Family, Script};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    Script::from_bytes(Family::TextChambers, bytes).play();
});
