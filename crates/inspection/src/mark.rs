//! One defect, and its place on the picture. Journals store these, so only add to them.

use std::fmt;

use dwell_profile::{Millimetres, Module};
use serde::{Deserialize, Serialize};

/// The pixel pitch of a module whose profile gives no active area, and so no limit in millimetres.
const USUAL_PITCH: f64 = 0.2;

/// A defect that a person or a camera has placed on the picture.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Mark {
    /// From the picture's left edge to the defect's centre.
    #[serde(rename = "x_mm")]
    pub x: Millimetres,
    /// From its top edge.
    #[serde(rename = "y_mm")]
    pub y: Millimetres,
    /// What it is.
    #[serde(flatten)]
    pub kind: MarkKind,
}

/// The kinds of defect that have a place.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case", deny_unknown_fields)]
#[non_exhaustive]
pub enum MarkKind {
    /// Sub-pixels that are lit on black.
    BrightDot {
        /// How many touch each other here.
        #[serde(default = "one")]
        dots: u32,
    },
    /// Sub-pixels that stay dark.
    DarkDot {
        /// How many touch each other here.
        #[serde(default = "one")]
        dots: u32,
    },
    /// A speck, a bubble or a stain.
    Spot {
        /// The name of the profile's table for it; the first if none is given.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        table: Option<String>,
        /// The mean of its length and its width.
        #[serde(rename = "diameter_mm")]
        diameter: Millimetres,
    },
    /// A scratch or a fibre.
    Line {
        /// The name of the profile's table for it; the first if none is given.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        table: Option<String>,
        /// Its greatest width.
        #[serde(rename = "width_mm")]
        width: Millimetres,
        /// Its length.
        #[serde(rename = "length_mm")]
        length: Millimetres,
    },
    /// Rows of pixels that are stuck, in whole or in part.
    DeadRow {
        /// How many lie side by side.
        #[serde(default = "one")]
        lines: u32,
    },
    /// Columns of pixels that are stuck, in whole or in part.
    DeadColumn {
        /// How many lie side by side.
        #[serde(default = "one")]
        lines: u32,
    },
    /// An area that is brighter or darker than the rest: mura.
    Patch {
        /// Its mean diameter.
        #[serde(rename = "diameter_mm")]
        diameter: Millimetres,
        /// By what fraction it differs, below zero if darker. Without one, it is beyond the limit.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        contrast: Option<f64>,
    },
}

fn one() -> u32 {
    1
}

/// The width and height on which marks are placed: the active area, or else 0.2 mm a pixel.
pub fn picture_size(module: &Module) -> (Millimetres, Millimetres) {
    let usual = |pixels: u32| Millimetres(f64::from(pixels) * USUAL_PITCH);
    let (across, down) = module.resolution;
    module.active_area.unwrap_or((usual(across), usual(down)))
}

/// The width and height of one pixel, in millimetres.
pub(crate) fn pitch(module: &Module) -> (f64, f64) {
    let ((width, height), (across, down)) = (picture_size(module), module.resolution);
    (width.0 / f64::from(across), height.0 / f64::from(down))
}

/// Rounds to a micrometre, so that a sum that is meant to lie on a limit does.
pub(crate) fn exact(millimetres: f64) -> Millimetres {
    Millimetres((millimetres * 1e3).round() / 1e3)
}

impl Mark {
    pub(crate) fn distance_to(&self, other: &Mark) -> Millimetres {
        exact((self.x.0 - other.x.0).hypot(self.y.0 - other.y.0))
    }

    /// Its place, as `(12.5, 40.0) mm`.
    pub(crate) fn place(&self) -> String {
        format!("({:.1}, {:.1}) mm", self.x.0, self.y.0)
    }
}

impl fmt::Display for Mark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let several = |count: u32, what: &str| match count {
            1 => what.to_owned(),
            _ => format!("{count} adjacent {what}s"),
        };
        let what = match &self.kind {
            MarkKind::BrightDot { dots } => several(*dots, "bright dot"),
            MarkKind::DarkDot { dots } => several(*dots, "dark dot"),
            MarkKind::Spot { diameter, .. } => format!("spot of {diameter}"),
            MarkKind::Line { width, length, .. } => format!("line of {width} × {length}"),
            MarkKind::DeadRow { lines } => {
                let rows = several(*lines, "dead row");
                return write!(f, "{rows} {:.1} mm from the top", self.y.0);
            }
            MarkKind::DeadColumn { lines } => {
                let columns = several(*lines, "dead column");
                return write!(f, "{columns} {:.1} mm from the left", self.x.0);
            }
            MarkKind::Patch { diameter, contrast } => {
                let differs = contrast.map(|by| {
                    let way = if by < 0.0 { "darker" } else { "brighter" };
                    format!(", {} {way},", crate::percent(by.abs()))
                });
                format!("patch of {diameter}{}", differs.unwrap_or_default())
            }
        };
        write!(f, "{what} at {}", self.place())
    }
}
