//! The names of the test pictures.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A test picture. The panel driver draws it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Pattern {
    /// Solid white.
    White,
    /// Solid black.
    Black,
    /// Solid red.
    Red,
    /// Solid green.
    Green,
    /// Solid blue.
    Blue,
    /// Solid mid grey.
    Grey,
    /// Black to white, from left to right.
    GreyRamp,
    /// Black and white pixels in turn.
    Checkerboard,
    /// Large black and white blocks.
    Mosaic,
    /// Black and white rows in turn, each one line high.
    Stripe,
    /// The [`Markers`](crate::Markers) by which a camera finds the panel.
    Markers,
}

impl Pattern {
    /// Every pattern. Stored readings refer to a pattern by its place here, so only append.
    pub const ALL: &[Pattern] = &[
        Self::White,
        Self::Black,
        Self::Red,
        Self::Green,
        Self::Blue,
        Self::Grey,
        Self::GreyRamp,
        Self::Checkerboard,
        Self::Mosaic,
        Self::Stripe,
        Self::Markers,
    ];

    /// The name used in profiles and exports.
    pub fn name(self) -> &'static str {
        match self {
            Self::White => "white",
            Self::Black => "black",
            Self::Red => "red",
            Self::Green => "green",
            Self::Blue => "blue",
            Self::Grey => "grey",
            Self::GreyRamp => "grey-ramp",
            Self::Checkerboard => "checkerboard",
            Self::Mosaic => "mosaic",
            Self::Stripe => "stripe",
            Self::Markers => "markers",
        }
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
