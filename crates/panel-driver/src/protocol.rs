//! What a station and an agent say to each other.
//!
//! Each frame is one line: `DWELL>1 7 TAG {"show":"red"} CRC`. It holds the direction and the
//! version, the request's number, a signature or `-`, the message, and a CRC-32 of all that.

use crc::{CRC_32_ISO_HDLC, Crc};
use dwell_profile::Pattern;
use serde::{Deserialize, Serialize};

use crate::secret::Key;
use crate::{Depth, Evidence, Module, Restart};

pub(crate) const VERSION: u32 = 1;
pub(crate) const TO_AGENT: &str = "DWELL>";
pub(crate) const TO_STATION: &str = "DWELL<";
pub(crate) const LONGEST_FRAME: usize = 16 * 1024;
/// The number of a reply to a request whose own number could not be read.
pub(crate) const UNNUMBERED: u64 = 0;
pub(crate) static CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Request {
    /// Begins a session. The nonce is there if the station has a secret.
    Hello {
        nonce: Option<String>,
    },
    Identify,
    Open(Box<Module>),
    Video(bool),
    Backlight(bool),
    Show(Pattern),
    Check(Depth),
    Restart(Restart),
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Reply {
    /// The nonce is there if the agent has a secret. Every later frame is then signed.
    Welcome {
        nonce: Option<String>,
    },
    Identity(String),
    Opened {
        video: bool,
        backlight: bool,
    },
    Done,
    Evidence(Evidence),
    Refused(String),
    /// There is no session, or the request was not signed for it. Never signed itself.
    Denied,
    /// The request was damaged on its way. Never signed itself.
    Garbled,
}

/// A line whose checksum is right.
pub(crate) struct Frame<'a> {
    pub(crate) number: u64,
    head: &'a str,
    tag: &'a str,
    pub(crate) body: &'a str,
}

/// Why a line is no frame.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Unread {
    /// It is not meant for this side: a console's chatter, or an echo.
    Noise,
    Version(u32),
    Damaged,
}

pub(crate) fn encode(
    way: &str,
    number: u64,
    key: Option<&Key>,
    message: &impl Serialize,
) -> String {
    let head = format!("{way}{VERSION} {number}");
    let body = serde_json::to_string(message).unwrap_or_default();
    let tag = key.map(|key| key.sign(&[&head, &body]));
    let text = [&head, tag.as_deref().unwrap_or("-"), &body].join(" ");
    // The first line end parts the frame from any noise before it.
    format!("\n{text} {:08x}\n", CRC.checksum(text.as_bytes()))
}

impl<'a> Frame<'a> {
    pub(crate) fn read(way: &str, line: &'a [u8]) -> Result<Self, Unread> {
        let line = line.trim_ascii();
        if !line.starts_with(way.as_bytes()) {
            return Err(Unread::Noise);
        }
        let whole = || {
            let (text, crc) = str::from_utf8(line).ok()?.rsplit_once(' ')?;
            (u32::from_str_radix(crc, 16) == Ok(CRC.checksum(text.as_bytes()))).then_some(text)
        };
        let text = whole().ok_or(Unread::Damaged)?;
        let mut words = text.splitn(4, ' ');
        let mut word = || words.next().ok_or(Unread::Damaged);
        let first = word()?;
        match first[way.len()..].parse() {
            Ok(VERSION) => {}
            Ok(other) => return Err(Unread::Version(other)),
            Err(_) => return Err(Unread::Damaged),
        }
        let number = word()?;
        Ok(Self {
            head: &text[..first.len() + 1 + number.len()],
            number: number.parse().map_err(|_| Unread::Damaged)?,
            tag: word()?,
            body: word()?,
        })
    }

    /// Whether it is signed with `key`, if there is one.
    pub(crate) fn is_signed(&self, key: Option<&Key>) -> bool {
        key.is_none_or(|key| key.verify(&[self.head, self.body], self.tag))
    }
}
