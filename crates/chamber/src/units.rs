//! Units on the wire, and the values that a chamber can truly have.

use std::fmt;

use dwell_link::{Setting, SettingKind, Settings, WordOrder};
use dwell_profile::{Celsius, Humidity};
use serde::Deserialize;

use crate::{Error, Result};

/// The unit of the temperatures on a link.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub enum Unit {
    /// Degrees Celsius.
    #[serde(rename = "C", alias = "c", alias = "°C")]
    Celsius,
    /// Degrees Fahrenheit.
    #[serde(rename = "F", alias = "f", alias = "°F")]
    Fahrenheit,
}

pub(crate) const UNIT: Setting = Setting::new(
    "temperature_unit",
    SettingKind::Choice(&["C", "F"]),
    "\"C\"",
    "The unit on the link, for a controller that does not report it.",
);

impl Unit {
    pub(crate) fn from_settings(settings: &Settings) -> Option<Self> {
        let named = |word| settings.is(UNIT.key, word);
        named("C")
            .then_some(Self::Celsius)
            .or(named("F").then_some(Self::Fahrenheit))
    }

    /// Converts a value from the wire, and refuses one that no chamber reaches.
    pub(crate) fn decode(self, value: f64) -> Result<Celsius> {
        let celsius = match self {
            Self::Celsius => value,
            // Rounded, so that the division adds no digits of its own.
            Self::Fahrenheit => ((value - 32.0) / 1.8 * 1e3).round() / 1e3,
        };
        if !(-200.0..=600.0).contains(&celsius) || is_noise(value) {
            return Err(Error::reply(format!(
                "{value:?} {self} is no chamber temperature; check the sensor, the scale and the word order"
            )));
        }
        Ok(Celsius(celsius))
    }

    pub(crate) fn encode(self, temperature: f64) -> f64 {
        match self {
            Self::Celsius => temperature,
            Self::Fahrenheit => temperature * 1.8 + 32.0,
        }
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if *self == Self::Celsius { "°C" } else { "°F" })
    }
}

/// A measured humidity. Wet-bulb sensors give nonsense outside their range, which is no reading.
pub(crate) fn humidity(percent: f64) -> Option<Humidity> {
    ((0.0..=105.0).contains(&percent) && !is_noise(percent)).then_some(Humidity(percent))
}

/// A round float with its words swapped is nearly, but not quite, zero.
fn is_noise(value: f64) -> bool {
    value != 0.0 && value.abs() < 1e-9
}

/// Refuses floats that make sense only in the other word order, or in neither.
pub(crate) fn check_word_order(order: WordOrder, floats: &[[u16; 2]], remedy: &str) -> Result<()> {
    let nonsense = |order: WordOrder| {
        let mut values = floats
            .iter()
            .map(|words| (order.float(*words), order.reversed().float(*words)));
        values.find(|(value, _)| is_noise(*value) || !(-1e5..=1e5).contains(value))
    };
    match (nonsense(order), nonsense(order.reversed())) {
        (None, _) => Ok(()),
        (Some((value, swapped)), None) => Err(Error::mismatch(format!(
            "a value reads {value:?}, but {swapped} with its halves swapped, so the word order is probably reversed; {remedy}"
        ))),
        (Some((value, _)), Some(_)) => Err(Error::mismatch(format!(
            "a temperature reads {value:?} and makes no sense in either word order; check the sensor and the driver's name"
        ))),
    }
}
