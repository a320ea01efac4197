//! What a camera made of a sample.

use std::fmt;

use dwell_profile::Profile;

use super::Baseline;
use crate::{Class, Mark, percent};

/// What a set of photographs shows. [`judge`](crate::judge) says whether its marks are allowed.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Sighting {
    /// The faults of the whole picture, each of which fails a sample.
    pub faults: Vec<Fault>,
    /// Dead lines, dots and patches.
    pub marks: Vec<Mark>,
    /// What could not be seen. While there is any, the photographs prove no pass.
    pub doubts: Vec<Doubt>,
    /// Its light as a fraction of its baseline's.
    pub brightness: Option<f64>,
    /// What to judge later photographs against, if these were clear enough.
    pub baseline: Option<Baseline>,
}

/// A fault of the whole picture.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Fault {
    /// The panel stays dark, in a view that is otherwise as it was.
    NoDisplay,
    /// It shows something other than the patterns; the text says how.
    WrongPicture(String),
    /// It has lost more light than its profile allows.
    Dimming {
        /// Its light as a fraction of its baseline's.
        brightness: f64,
        /// The least that is allowed.
        least: f64,
    },
}

/// Why photographs leave something open.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Doubt {
    /// No markers were found, and nothing shows whether the panel or the view is at fault.
    NotFound,
    /// Every photograph was the same one.
    Frozen,
    /// Part of the panel lies outside the photograph.
    CutOff,
    /// The panel is too small in the photograph for a line to show.
    TooSmall,
    /// The window scatters light.
    Fogged,
    /// Something hides a part of the panel, or that part is dead.
    Blocked,
    /// The view is too soft or noisy for a line to show.
    Blurred,
    /// The sensor is saturated.
    Overexposed,
    /// The sensor gets too little light.
    Underexposed,
    /// The photographs have no colour.
    Monochrome,
    /// The camera or the panel has moved since the baseline.
    Moved,
    /// The exposure or the lighting has changed since the baseline.
    Relit,
    /// Dots cannot be resolved, at this many of the camera's pixels for one of the panel's.
    Dots(f64),
    /// There are too many specks for them to be dots.
    Speckled,
}

impl Doubt {
    /// Whether it stands in the way of a pass, before the stress or `after` it. One about dots
    /// does only where the profile limits them at that stage.
    pub fn matters(self, profile: &Profile, after: bool) -> bool {
        let waived = Class::Minor.is_waived(profile, after);
        !matches!(self, Self::Dots(_)) || (profile.cosmetics.dots.is_some() && !waived)
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoDisplay => f.write_str("no display"),
            Self::WrongPicture(how) => write!(f, "wrong picture, which {how}"),
            Self::Dimming { brightness, least } => write!(
                f,
                "dimming to {} of its baseline (at least {})",
                percent(*brightness),
                percent(*least)
            ),
        }
    }
}

impl fmt::Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NotFound => {
                "The markers were not found: the view is blocked or fogged, or the panel shows no picture."
            }
            Self::Frozen => "Every photograph is the same one. Check the camera.",
            Self::CutOff => "Part of the panel is outside the photograph. Move the camera back.",
            Self::TooSmall => "The panel is too small in the photograph to show a line. Move the camera closer.",
            Self::Fogged => "The view is fogged. Dry or clean the window and the lens.",
            Self::Blocked => "Part of the picture is blocked from view, or dead.",
            Self::Blurred => "The photographs are too blurred or noisy to show a line. Check the focus.",
            Self::Overexposed => "The photographs are overexposed. Shorten the exposure.",
            Self::Underexposed => "The photographs are underexposed. Lengthen the exposure.",
            Self::Monochrome => "The photographs have no colour, so wrong colours would not show.",
            Self::Moved => "The camera or the panel has moved since the baseline, so brightness cannot be compared.",
            Self::Relit => "The exposure or the lighting has changed since the baseline, so brightness cannot be compared.",
            Self::Speckled => "There are over 100 specks, too many to count as dots. Clean the panel and the window.",
            Self::Dots(scale) => {
                return write!(
                    f,
                    "Dots cannot be resolved: the camera has {:.1} pixels for each of the panel's, \
                     and needs 2 in sharp focus.",
                    (scale * 10.0).floor() / 10.0
                );
            }
        })
    }
}
