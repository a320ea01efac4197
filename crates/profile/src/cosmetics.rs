//! A datasheet's limits on dots, spots and lines, and its sampling plan.

use crate::Millimetres;

/// What an inspector may accept.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Cosmetics {
    /// The limits on faulty sub-pixels.
    pub dots: Option<Dots>,
    /// The limits on flaws that are judged by their size.
    pub flaws: Vec<Flaw>,
    /// The acceptance quality limits of a lot.
    pub aql: Option<Aql>,
    /// The datasheet's sections.
    pub source: Option<String>,
}

/// The limits on faulty sub-pixels; `None` where the datasheet sets none.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Dots {
    /// How many the whole picture may have.
    pub counts: DotCounts,
    /// A stricter zone in its middle.
    pub centre: Option<Centre>,
    /// Between any two dots that do not touch.
    pub spacing: Option<Spacing>,
    /// Between two dark ones.
    pub dark_spacing: Option<Spacing>,
    /// The table in [`Cosmetics::flaws`] that also judges dots, by their size.
    pub judged_as: Option<usize>,
}

/// The most faulty sub-pixels allowed in a zone; `None` where the datasheet sets no limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DotCounts {
    /// Dots that are lit on black.
    pub bright: Option<u32>,
    /// Dots that stay dark.
    pub dark: Option<u32>,
    /// Both together.
    pub total: Option<u32>,
    /// Pairs of bright dots that touch.
    pub adjacent_bright: Option<u32>,
    /// Pairs of dark dots that touch.
    pub adjacent_dark: Option<u32>,
}

/// The central zone of the picture.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Centre {
    /// Its share of the picture's width, and of its height.
    pub share: f64,
    /// How many dots it may have.
    pub counts: DotCounts,
}

/// The least distance between two defects.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Spacing {
    /// The distance.
    pub distance: Millimetres,
    /// Whether exactly this distance is too close, as where a datasheet says "more than".
    pub exclusive: bool,
}

/// One table of flaws by size. A flaw larger than its last class is rejected.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Flaw {
    /// The datasheet's name for it.
    pub name: String,
    /// What its size means.
    pub shape: FlawShape,
    /// Flaws up to this size are not counted.
    pub ignore: Millimetres,
    /// A line longer than this is rejected, however thin.
    pub longest: Option<Millimetres>,
    /// The counted sizes, rising.
    pub classes: Vec<FlawClass>,
    /// The table in [`Cosmetics::flaws`] that takes lines wider than the last class, as spots.
    pub wider_as: Option<usize>,
    /// Between any two counted flaws.
    pub spacing: Option<Spacing>,
}

/// What a flaw's size means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FlawShape {
    /// Its mean diameter.
    Spot,
    /// Its width.
    Line,
}

/// The flaws that are larger than the class before, and no larger than `size`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FlawClass {
    /// The greatest diameter or width.
    pub size: Millimetres,
    /// The greatest length of a line.
    pub length: Option<Millimetres>,
    /// Lines up to this length are not counted.
    pub ignore_length: Option<Millimetres>,
    /// How many are allowed.
    pub count: u32,
    /// Between two flaws of this class.
    pub spacing: Option<Spacing>,
}

/// Acceptance quality limits, in percent nonconforming.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Aql {
    /// For major defects.
    pub major: f64,
    /// For minor defects.
    pub minor: f64,
}
