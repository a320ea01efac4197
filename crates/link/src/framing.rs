//! How the end of a reply is found.

use std::ops::Range;

/// The shape of the reply to a request.
#[derive(Clone, Copy)]
pub enum Framing<'a> {
    /// No reply comes.
    Silent,
    /// Text up to CR, LF or both.
    Line,
    /// This many bytes.
    Fixed(usize),
    /// Whatever has come when the line falls quiet.
    Quiet,
    /// Decided by a function of the bytes so far, such as one that reads a length from a header.
    Custom(&'a (dyn Fn(&[u8]) -> Scan + Sync)),
}

/// What the bytes received so far amount to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Scan {
    /// Not yet a whole reply.
    More,
    /// The reply is this part. The rest is thrown away.
    Frame(Range<usize>),
    /// The reply is this part, unless more comes before the line falls quiet.
    IfQuiet(Range<usize>),
    /// They cannot become a reply. The text completes "the reply …".
    Bad(&'static str),
}

impl Framing<'_> {
    pub(crate) fn scan(self, bytes: &[u8]) -> Scan {
        match self {
            Self::Silent => Scan::Frame(0..0),
            _ if bytes.is_empty() => Scan::More,
            Self::Line => line(bytes),
            Self::Fixed(length) if bytes.len() >= length => Scan::Frame(0..length),
            Self::Fixed(_) => Scan::More,
            Self::Quiet => Scan::IfQuiet(0..bytes.len()),
            Self::Custom(scan) => scan(bytes),
        }
    }
}

fn line(bytes: &[u8]) -> Scan {
    let is_end = |byte: &u8| matches!(byte, b'\r' | b'\n');
    match bytes.iter().position(u8::is_ascii_graphic) {
        Some(start) => match bytes.iter().skip(start).position(is_end) {
            Some(length) => Scan::Frame(start..start + length),
            None => Scan::More,
        },
        // A bare line end is either the tail of the last reply or an empty reply.
        None if bytes.iter().any(is_end) => Scan::IfQuiet(0..0),
        None => Scan::More,
    }
}
