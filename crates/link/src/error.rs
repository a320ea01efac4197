//! What can go wrong with an instrument.

use std::fmt;

/// The result of talking to an instrument.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failed request. The text names the command and the reply; the caller adds the instrument.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// Whose fault an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// No connection, or no reply in time. Trying again later may work.
    Link,
    /// A reply came, but was garbled or made no sense. Trying again may work.
    Reply,
    /// The instrument refused, or the read-back shows that it did not obey.
    Refused,
    /// Another instrument answered, or this one is not set up as the lab file says.
    Mismatch,
    /// The instrument cannot do this, so nothing was sent.
    Unsupported,
}

impl Error {
    /// An error of this kind.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self {
            kind,
            message: message.into(),
        }
    }

    /// An error of the kind [`ErrorKind::Reply`].
    pub fn reply(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Reply, message)
    }

    /// An error of the kind [`ErrorKind::Refused`].
    pub fn refused(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Refused, message)
    }

    /// An error of the kind [`ErrorKind::Mismatch`].
    pub fn mismatch(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Mismatch, message)
    }

    /// An error of the kind [`ErrorKind::Unsupported`].
    pub fn unsupported(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Unsupported, message)
    }

    /// Whose fault it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Puts what was being done in front of the message.
    pub fn during(self, action: impl fmt::Display) -> Self {
        Self::new(self.kind, format!("{action}: {}", self.message))
    }

    /// Turns a refusal into `None`, for a feature that only some instruments have.
    pub fn optional<T>(result: Result<T>) -> Result<Option<T>> {
        match result {
            Ok(value) => Ok(Some(value)),
            Err(error) if error.kind == ErrorKind::Refused => Ok(None),
            Err(error) => Err(error),
        }
    }
}

/// Why a parser did not accept a reply.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reject {
    /// It is no answer to the request. The text completes "the reply …".
    Wrong(&'static str),
    /// It is a well-formed refusal, for this reason.
    Refused(String),
}

impl From<&'static str> for Reject {
    fn from(problem: &'static str) -> Self {
        Self::Wrong(problem)
    }
}

/// Bytes in a message: quoted if they are mostly text, otherwise in hexadecimal.
pub(crate) struct Bytes<'a>(pub(crate) &'a [u8]);

impl fmt::Display for Bytes<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 120;
        let shown = self.0.get(..SHOWN).unwrap_or(self.0);
        if is_text(shown) {
            write!(f, "\"{}\"", shown.trim_ascii_end().escape_ascii())?;
        } else {
            f.write_str(&hex(shown))?;
        }
        f.write_str(if self.0.len() > SHOWN { " …" } else { "" })
    }
}

pub(crate) fn is_text(bytes: &[u8]) -> bool {
    let plain = |byte: &&u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    bytes.iter().filter(plain).count() * 3 >= bytes.len() * 2
}

pub(crate) fn hex(bytes: &[u8]) -> String {
    let pairs: Vec<String> = bytes.iter().map(|byte| format!("{byte:02X}")).collect();
    pairs.join(" ")
}
