//! What every meter can do.

use async_trait::async_trait;
use dwell_profile::{Kelvin, Volts};

use crate::{Input, Result, Value};

/// A meter with several inputs. Each call connects and checks the identity again if the link was
/// lost.
#[async_trait]
pub trait Meter: Send {
    /// Finds out who answers, and refuses another instrument. Changes no setting.
    async fn identify(&mut self) -> Result<Identity>;

    /// Whether the meter has such an input, and if not, why. It needs no instrument.
    fn check_input(&self, input: Input) -> Result<()>;

    /// Sets up every input that will be scanned. Unless an input is refused as unsupported, the
    /// list is kept even if this fails, and a scan sets it up again after any fault or power cut.
    async fn configure(&mut self, inputs: &[Input]) -> Result<()>;

    /// Reads each input once, in the order configured. An overload or an open sensor is `None`.
    async fn scan(&mut self) -> Result<Vec<Option<Value>>>;

    /// How well it measures. It needs no instrument.
    fn accuracy(&self) -> Accuracy;
}

/// Who a meter is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Identity {
    /// Its own words, with its serial number where it gives one.
    pub text: String,
}

/// A meter's own error, without that of the sensor or shunt.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Accuracy {
    /// Of a thermocouple reading, with its cold junction.
    pub temperature: Kelvin,
    /// The part of a voltage's error that grows with it, in percent.
    pub volts_percent: f64,
    /// The fixed part of a voltage's error.
    pub volts_offset: Volts,
}

impl Accuracy {
    /// The most by which a reading of this voltage may be wrong.
    pub fn volts_uncertainty(&self, volts: Volts) -> Volts {
        volts.abs() * (self.volts_percent / 100.0) + self.volts_offset
    }
}
