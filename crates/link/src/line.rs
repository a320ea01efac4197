//! The settings of a serial line.

use std::fmt;
use std::time::Duration;

use serde::Deserialize;

/// Speed and character format of a serial line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LineSettings {
    /// Bits a second.
    pub baud: u32,
    /// Data bits: 7 or 8.
    pub bits: u8,
    /// The parity bit.
    pub parity: Parity,
    /// Stop bits: 1 or 2.
    pub stop: u8,
    /// Whether XON/XOFF flow control is used.
    pub xon_xoff: bool,
}

/// The parity bit of a serial line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Parity {
    /// No parity bit.
    #[default]
    None,
    /// Even parity.
    Even,
    /// Odd parity.
    Odd,
}

impl LineSettings {
    /// Eight data bits, no parity and one stop bit at this speed.
    pub const fn plain(baud: u32) -> Self {
        Self {
            baud,
            bits: 8,
            parity: Parity::None,
            stop: 1,
            xon_xoff: false,
        }
    }

    /// The silence that parts two frames: the time of four characters.
    pub(crate) fn frame_gap(&self) -> Duration {
        Duration::from_secs(44) / self.baud.max(1)
    }
}

impl fmt::Display for LineSettings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parity = match self.parity {
            Parity::None => 'N',
            Parity::Even => 'E',
            Parity::Odd => 'O',
        };
        let flow = if self.xon_xoff { " XON/XOFF" } else { "" };
        write!(f, "{} {}{parity}{}{flow}", self.baud, self.bits, self.stop)
    }
}
