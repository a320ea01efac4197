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

/// The most faulty sub-pixels allowed; `None` where the datasheet sets no limit.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Dots {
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
    /// The least distance between dots.
    pub spacing: Option<Millimetres>,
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
    /// The counted sizes, rising.
    pub classes: Vec<FlawClass>,
    /// The least distance between counted flaws.
    pub spacing: Option<Millimetres>,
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
    /// How many are allowed.
    pub count: u32,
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
