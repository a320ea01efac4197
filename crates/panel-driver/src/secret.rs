//! The secret that a station and an agent share, and the keys that they make from it.

use std::io::{self, Read};
use std::path::Path;

use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;

const SHORTEST: usize = 16;
const LONGEST: u64 = 1024;
const TAG_BYTES: usize = 16;

/// A shared secret. It never crosses the link.
#[derive(Clone)]
pub struct Secret(Key);

/// What signs the frames of one session.
#[derive(Clone)]
pub(crate) struct Key(Hmac<Sha256>);

impl Secret {
    /// Reads a file that holds the secret alone. Blanks and line ends around it do not count.
    pub fn read(path: &Path) -> io::Result<Self> {
        let (mut bytes, place) = (Vec::new(), path.display());
        let read = std::fs::File::open(path)
            .and_then(|file| file.take(LONGEST + 1).read_to_end(&mut bytes));
        let text = dwell_profile::decode(&bytes).unwrap_or_default();
        let text = text.trim_start_matches('\u{FEFF}').trim();
        let cause = match read {
            Err(cause) => format!("cannot read {place}: {cause}"),
            Ok(length) if length as u64 > LONGEST => format!("{place} is too long to be a secret"),
            Ok(_) if text.len() < SHORTEST => {
                format!("{place} holds fewer than {SHORTEST} characters of text")
            }
            Ok(_) => return Key::new(text.as_bytes()).map(Self),
        };
        Err(io::Error::other(format!(
            "{cause}; make a secret with `head -c 24 /dev/urandom | base64 > FILE`"
        )))
    }

    /// Each side's nonce makes it new, so that no recorded frame can be played again.
    pub(crate) fn session(&self, station: &str, agent: &str) -> io::Result<Key> {
        Key::new(
            &self
                .0
                .over(&["session", station, agent])
                .finalize()
                .into_bytes(),
        )
    }
}

impl Key {
    fn new(bytes: &[u8]) -> io::Result<Self> {
        Hmac::new_from_slice(bytes)
            .map(Self)
            .map_err(io::Error::other)
    }

    pub(crate) fn sign(&self, parts: &[&str]) -> String {
        hex::encode(&self.over(parts).finalize().into_bytes()[..TAG_BYTES])
    }

    pub(crate) fn verify(&self, parts: &[&str], tag: &str) -> bool {
        let mut bytes = [0; TAG_BYTES];
        hex::decode_to_slice(tag, &mut bytes).is_ok()
            && self.over(parts).verify_truncated_left(&bytes).is_ok()
    }

    fn over(&self, parts: &[&str]) -> Hmac<Sha256> {
        let mut mac = self.0.clone();
        for part in parts {
            mac.update(part.as_bytes());
            mac.update(b"\n");
        }
        mac
    }
}

pub(crate) fn nonce() -> io::Result<String> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).map_err(|cause| io::Error::other(cause.to_string()))?;
    Ok(hex::encode(bytes))
}
