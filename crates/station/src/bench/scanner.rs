//! A meter, which scans the inputs of every slot so that runs need not set it up in turn.

use dwell_link::{Error, Result};
use dwell_meter::{Accuracy, Input, Meter, Value};
use dwell_profile::{Amps, Ohms};

pub(super) struct Scanner {
    pub(super) meter: Box<dyn Meter>,
    inputs: Vec<Input>,
    /// It is set up at its first scan, since identifying must change no setting.
    configured: bool,
}

impl Scanner {
    pub(super) fn new(meter: Box<dyn Meter>, inputs: Vec<Input>) -> Self {
        Self {
            meter,
            inputs,
            configured: false,
        }
    }

    pub(super) async fn scan(&mut self) -> Result<Vec<Option<Value>>> {
        if !self.configured {
            self.meter.configure(&self.inputs).await?;
            self.configured = true;
        }
        self.meter.scan().await
    }

    /// The input at this place in the scan, as `convert` takes it.
    pub(super) async fn read<T>(
        &mut self,
        place: usize,
        convert: impl FnOnce(Value) -> Option<T>,
    ) -> Result<T> {
        let value = self.scan().await?.get(place).copied().flatten();
        value.and_then(convert).ok_or_else(|| self.unread(&[place]))
    }

    /// Why the inputs at these places gave nothing.
    pub(super) fn unread(&self, places: &[usize]) -> Error {
        let inputs = places.iter().filter_map(|place| self.inputs.get(*place));
        let inputs: Vec<_> = inputs.map(|input| input.channel.to_string()).collect();
        Error::reply(format!(
            "no reading on input {}; check for an open sensor or an overload",
            inputs.join(", ")
        ))
    }
}

/// Turns the voltage across a shunt into its current.
#[derive(Clone, Copy)]
pub(super) struct Gauge {
    resistance: Ohms,
    /// The steps in one amp, a power of ten.
    steps: f64,
}

impl Gauge {
    pub(super) fn new(resistance: Ohms, accuracy: Accuracy) -> Self {
        // The last digit kept is the first that the meter's fixed error makes doubtful.
        let decimals = -(accuracy.volts_offset.0 / resistance.0).log10().floor();
        Self {
            resistance,
            steps: 10f64.powi(decimals.clamp(0.0, 12.0) as i32),
        }
    }

    pub(super) fn amps(self, value: Value) -> Option<Amps> {
        let amps = value.volts()?.0.abs() / self.resistance.0;
        Some(Amps((amps * self.steps).round() / self.steps))
    }
}
