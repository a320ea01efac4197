//! A log of every byte on a lab's links, and a connector that plays such a log back.
//!
//! Each line is one event: an optional time and endpoint, then `>` for bytes sent or `<` for bytes
//! received, then the bytes as quoted text or in hexadecimal.

mod record;
mod replay;

pub use record::Recorder;
pub use replay::Replay;
