//! The video signal that a module expects.

use crate::Hertz;

/// A module's interface and timings. A datasheet seldom gives them all.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Video {
    /// The interface, such as `24-bit RGB`.
    pub interface: String,
    /// The frame rate.
    pub refresh: Option<Hertz>,
    /// The pixel clock.
    pub clock: Figure<Hertz>,
    /// One line, in clocks.
    pub horizontal: Timing,
    /// One frame, in lines.
    pub vertical: Timing,
    /// The datasheet's sections.
    pub source: Option<String>,
}

/// The parts of a line or a frame around its active pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Timing {
    /// The whole period.
    pub total: Figure<u32>,
    /// From the last active pixel to the sync pulse.
    pub front_porch: Figure<u32>,
    /// The sync pulse.
    pub sync: Figure<u32>,
    /// Up to the first active pixel. Some datasheets count the sync pulse in it, as `total` shows.
    pub back_porch: Figure<u32>,
}

/// The three columns of a datasheet's row, any of which may be empty.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Figure<T> {
    /// The least.
    pub min: Option<T>,
    /// The typical value.
    pub typical: Option<T>,
    /// The most.
    pub max: Option<T>,
}
