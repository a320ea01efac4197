//! The facts about one output.

use dwell_profile::{Amps, Volts};
use serde::Deserialize;

/// What one output can do, and how well it measures.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Channel {
    /// The highest voltage that can be set.
    pub max_volts: Volts,
    /// The highest current limit that can be set.
    pub max_amps: Amps,
    /// The highest level of the over-voltage protection, if the channel has any.
    pub max_overvoltage: Option<Volts>,
    /// Whether it can be set and read over the link.
    #[serde(default = "yes")]
    pub programmable: bool,
    /// Whether its plus terminal may be grounded while the other channels stay positive.
    pub floats: bool,
    /// The other channels whose minus terminal is joined to this one's.
    #[serde(default)]
    pub shares_ground_with: Vec<u8>,
    /// How well it measures voltage, in volts.
    pub volts_accuracy: Accuracy,
    /// How well it measures current, in amps.
    pub amps_accuracy: Accuracy,
    /// A finer range for small currents, which the supply chooses by itself.
    pub(crate) low_range: Option<LowRange>,
}

/// The error of a reading, in the reading's unit.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Accuracy {
    /// The step between readings.
    pub resolution: f64,
    /// The part that grows with the reading, in percent of it.
    pub percent: f64,
    /// The fixed part.
    pub offset: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct LowRange {
    pub(crate) below_amps: Amps,
    pub(crate) accuracy: Accuracy,
}

fn yes() -> bool {
    true
}

impl Channel {
    /// The most by which a reading of this current may be wrong.
    pub fn amps_uncertainty(&self, amps: Amps) -> Amps {
        let low = self.low_range.filter(|low| amps.abs() < low.below_amps);
        Amps(
            low.map_or(self.amps_accuracy, |low| low.accuracy)
                .at(amps.0),
        )
    }

    /// The most by which a reading of this voltage may be wrong.
    pub fn volts_uncertainty(&self, volts: Volts) -> Volts {
        Volts(self.volts_accuracy.at(volts.0))
    }
}

impl Accuracy {
    fn at(self, reading: f64) -> f64 {
        (reading.abs() * self.percent / 100.0 + self.offset).max(self.resolution)
    }
}
