//! The readings of one poll.

use dwell_profile::{Amps, Celsius, Humidity, Volts};

/// What one poll read. A value that is missing or overloaded is `None`, never zero.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Frame {
    /// The chamber.
    pub chamber: Option<ChamberReading>,
    /// The zone or the chamber that stands by, where there are two.
    pub standby: Option<ChamberReading>,
    /// Whether a basket is between its zones.
    pub moving: bool,
    /// One for each slot of the wiring.
    pub slots: Vec<SlotReading>,
    /// Why values are missing: one line for each instrument that failed, with its name.
    pub faults: Vec<String>,
}

/// The chamber's state.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ChamberReading {
    /// The air's temperature.
    pub air: Celsius,
    /// The air's humidity, where the chamber measures it.
    pub humidity: Option<Humidity>,
    /// The temperature set point.
    pub set_point: Celsius,
    /// The humidity set point, while that loop is on.
    pub humidity_set_point: Option<Humidity>,
    /// Whether it runs, where the controller tells.
    pub running: Option<bool>,
    /// An active alarm. None means clear or unknown.
    pub alarm: Option<String>,
}

/// One sample's readings.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SlotReading {
    /// Its surface temperature.
    pub surface: Option<Celsius>,
    /// One for each of the profile's rails, or empty if the poll did not ask for them.
    pub rails: Vec<RailReading>,
}

/// One rail's readings.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct RailReading {
    /// With the rail's sign.
    pub volts: Option<Volts>,
    /// As a magnitude, from the shunt where the rail has one.
    pub amps: Option<Amps>,
}
