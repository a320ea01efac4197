//! What an instrument says, and the form in which a fuzzer keeps it.

use std::sync::Arc;

use crc::{CRC_16_MODBUS, Crc};

use crate::peer::Peer;
use crate::{Family, Subject};

/// Parts one reply from the next. Lengths would not survive a fuzzer's insertions.
const SEPARATOR: &[u8] = b"~|~";

// The bits of a script's second byte.
const SERIAL: u8 = 1;
pub(crate) const BYTE_BY_BYTE: u8 = 2;
pub(crate) const THEN_HANG_UP: u8 = 4;
pub(crate) const THEN_BABBLE: u8 = 8;
const MEND_CRC: u8 = 16;
const MEND_SUM: u8 = 32;

/// One reply for each request of a driver. An empty one is silence.
#[derive(Clone, Debug, PartialEq)]
pub struct Script {
    subject: &'static Subject,
    /// How the replies are framed and delivered, and what follows the last. Any value will do.
    pub manner: u8,
    /// The replies.
    pub replies: Vec<Vec<u8>>,
}

impl Script {
    /// The script of a recorded session. If its replies end in check bytes, these are mended on
    /// playing, so that a change reaches the parser behind the check.
    pub fn recorded(subject: &'static Subject, serial: bool, replies: Vec<Vec<u8>>) -> Self {
        let fits = |mend: &u8| replies.iter().all(|reply| mended(reply, *mend) == *reply);
        let mend = [MEND_CRC, MEND_SUM].into_iter().find(fits).unwrap_or(0);
        Self {
            subject,
            manner: mend | if serial { SERIAL } else { 0 },
            replies,
        }
    }

    /// Reads any bytes as a script: the driver, the manner, then the replies.
    pub fn from_bytes(family: Family, bytes: &[u8]) -> Self {
        let ([driver, manner], mut rest) = bytes.split_first_chunk().unwrap_or((&[0; 2], &[]));
        let mut replies = Vec::new();
        while let Some(end) = rest.windows(SEPARATOR.len()).position(|it| it == SEPARATOR) {
            replies.push(rest[..end].to_vec());
            rest = &rest[end + SEPARATOR.len()..];
        }
        replies.push(rest.to_vec());
        let subjects = family.subjects();
        Self {
            subject: subjects[usize::from(*driver) % subjects.len()],
            manner: *manner,
            replies,
        }
    }

    /// The bytes that [`from_bytes`](Self::from_bytes) reads as this script.
    pub fn to_bytes(&self) -> Vec<u8> {
        let subjects = self.subject.family.subjects();
        let driver = subjects.iter().position(|it| *it == self.subject).unwrap();
        [
            vec![driver as u8, self.manner],
            self.replies.join(SEPARATOR),
        ]
        .concat()
    }

    /// Plays it to its driver on a virtual clock, and says whether every call succeeded.
    pub fn play(&self) -> bool {
        let replies = self.replies.iter().map(|it| mended(it, self.manner));
        let peer = Arc::new(Peer::new(replies.collect(), self.manner));
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_time()
            .start_paused(true)
            .build();
        let mut driver = self.subject.open(self.manner & SERIAL != 0, peer);
        runtime.unwrap().block_on(driver.round())
    }
}

/// The reply with a right Modbus CRC or PC-Link sum, if `manner` asks for one.
fn mended(reply: &[u8], manner: u8) -> Vec<u8> {
    const MODBUS: Crc<u16> = Crc::<u16>::new(&CRC_16_MODBUS);
    match reply {
        [body @ .., _, _] if manner & MEND_CRC != 0 => {
            [body, &MODBUS.checksum(body).to_le_bytes()].concat()
        }
        [start, body @ .., _, _, _, _] if manner & MEND_SUM != 0 => {
            let sum = body.iter().copied().fold(0, u8::wrapping_add);
            [&[*start], body, format!("{sum:02X}\r\n").as_bytes()].concat()
        }
        _ => reply.to_vec(),
    }
}
