//! What the engine asks of a slot's camera and photometer, and what they answer.

use dwell_inspection::{Baseline, Sighting};
use dwell_profile::{Luminance, Pattern};

use crate::Attachment;

/// The optical instruments of one slot. They need its panel driver, to show them patterns.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Eyes {
    /// Whether a camera looks at it.
    pub camera: bool,
    /// Whether that camera stands in for a person, whenever it is left in no doubt.
    pub alone: bool,
    /// Whether a photometer is aimed at it.
    pub photometer: bool,
}

/// One use of an optical instrument, on the picture that is showing.
#[derive(Clone, Debug, PartialEq)]
pub enum Look {
    /// Photograph and analyse one of [`SHOTS`](dwell_inspection::SHOTS), which come in order.
    /// Gives `Taken`, and `Seen` for the last.
    Photograph {
        /// The pattern.
        pattern: Pattern,
        /// With the first, the sample's look before the stress.
        baseline: Option<Box<Baseline>>,
    },
    /// Read the photometer. Gives `Read`.
    Measure,
}

/// The result of a [`Look`].
#[derive(Clone, Debug, PartialEq)]
pub enum Sight {
    /// The photograph has been taken.
    Taken,
    /// What the whole set shows.
    Seen {
        /// The analysis.
        sighting: Box<Sighting>,
        /// The marked-up picture, which the station stores with the next entry.
        picture: Attachment,
        /// The camera's identity.
        instrument: String,
    },
    /// One reading of light.
    Read {
        /// None if it is below the photometer's range.
        luminance: Option<Luminance>,
        /// CIE 1931 x and y.
        xy: Option<(f64, f64)>,
        /// The photometer's identity.
        instrument: String,
    },
}
