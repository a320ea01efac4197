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
    /// The level of the sync pulses.
    pub sync: Polarity,
    /// The edge of the clock on which the module takes its data.
    pub latch: Edge,
    /// How many lanes an eDP link must use.
    pub lanes: Option<u8>,
    /// The most symbol errors that an eDP lane may count for each bit.
    pub max_error_rate: f64,
    /// The backlight's rail, with which a panel driver's own backlight control is switched.
    pub backlight: Option<usize>,
    /// The datasheet's sections.
    pub source: Option<String>,
}

impl Video {
    /// Whether the interface is embedded DisplayPort.
    pub fn is_edp(&self) -> bool {
        let interface = self.interface.to_ascii_lowercase().replace(' ', "");
        interface.contains("displayport")
            || (self.interface.split(|c: char| !c.is_ascii_alphabetic()))
                .any(|word| word.eq_ignore_ascii_case("edp"))
    }
}

/// The level of a pulse.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Polarity {
    /// Low.
    Negative,
    /// High.
    Positive,
}

/// An edge of a clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edge {
    /// From high to low.
    Falling,
    /// From low to high.
    Rising,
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
