//! What the bench can do, as far as the engine needs to know.

use dwell_profile::{Amps, Volts};

/// The abilities of one chamber and of the slots that a run uses in it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Wiring {
    /// Whether the chamber controls humidity.
    pub humidity: bool,
    /// Whether it has a dry-air purge.
    pub purge: bool,
    /// The slots. Commands and frames refer to a slot by its index here.
    pub slots: Vec<SlotWiring>,
}

/// One sample's wiring.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SlotWiring {
    /// Its name in the lab file.
    pub name: String,
    /// Whether a sensor reads the sample's surface.
    pub surface: bool,
    /// Whether a panel driver switches video and shows patterns.
    pub panel: bool,
    /// One for each of the profile's rails, in its order.
    pub rails: Vec<RailWiring>,
}

/// How well one rail is measured.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct RailWiring {
    /// Of its voltage.
    pub volts: Uncertainty<Volts>,
    /// Of its current, through the shunt where it has one.
    pub amps: Uncertainty<Amps>,
}

/// An instrument's accuracy: ±(`gain` × reading + `offset`).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Uncertainty<T> {
    /// The part that grows with the reading, as a fraction.
    pub gain: f64,
    /// The fixed part.
    pub offset: T,
}

impl Uncertainty<Volts> {
    /// The uncertainty of `reading`.
    pub fn at(&self, reading: Volts) -> Volts {
        reading.abs() * self.gain + self.offset
    }
}

impl Uncertainty<Amps> {
    /// The uncertainty of `reading`.
    pub fn at(&self, reading: Amps) -> Amps {
        reading.abs() * self.gain + self.offset
    }

    /// Whether the instrument is fine enough to pass `limit`: good to a quarter of it.
    pub fn can_judge(&self, limit: Amps) -> bool {
        self.at(limit) <= limit.abs() * 0.25
    }
}
