//! What a phase asks of the chamber.

use dwell_profile::{Celsius, Humidity, KelvinPerMinute, Method};

use super::climate::tenths;

/// The condition that a phase wants.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Goal {
    pub(crate) temperature: Celsius,
    pub(crate) humidity: Option<Humidity>,
    /// None moves the set point in one step.
    pub(crate) rate: Option<KelvinPerMinute>,
    pub(crate) purge: bool,
    /// What the zone or the chamber without the samples holds; room temperature if none.
    pub(crate) standby: Option<Celsius>,
    /// Asks a person to carry the samples to the partner (true) or from it (false).
    pub(crate) carry: Option<bool>,
}

impl Goal {
    pub(crate) fn room(method: &Method) -> Self {
        Self::at(method.room, Some(method.ramp))
    }

    /// The chamber's part of the safe state. One step, so that it gets there without us.
    pub(crate) fn safe(method: &Method) -> Self {
        Self::at(method.room, None)
    }

    pub(crate) fn at(temperature: Celsius, rate: Option<KelvinPerMinute>) -> Self {
        Self {
            temperature: tenths(temperature),
            humidity: None,
            rate,
            purge: false,
            standby: None,
            carry: None,
        }
    }
}
