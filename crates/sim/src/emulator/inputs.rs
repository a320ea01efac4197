//! The inputs of a scanning meter: what each is set to measure, and what it then reads.

use super::Context;
use super::scpi::{Command, MISSING_PARAMETER, Refusal, channel_list};
use crate::MeterModel;
use crate::world::{ROOM, Signal};

pub(super) const OVERLOAD: f64 = 9.9e37;
/// A type K thermocouple's output for each kelvin.
const VOLTS_PER_KELVIN: f64 = 41e-6;

pub(super) struct Inputs {
    numbers: Vec<u16>,
    settings: Vec<Input>,
}

/// How one input is measured. The lab's thermocouples are type K.
#[derive(Clone, Copy)]
pub(super) struct Input {
    pub(super) thermocouple: bool,
    pub(super) type_k: bool,
    pub(super) fahrenheit: bool,
    pub(super) open_check: bool,
    /// False where the reference junction is taken to be at 0 °C.
    pub(super) internal_junction: bool,
    /// The range in volts; none for automatic.
    pub(super) range: Option<f64>,
}

impl Input {
    pub(super) const VOLTS: Self = Self {
        thermocouple: false,
        type_k: false,
        fahrenheit: false,
        open_check: false,
        internal_junction: true,
        range: None,
    };
}

impl Inputs {
    pub(super) fn new(model: MeterModel) -> Self {
        let numbers = model.inputs();
        Self {
            settings: vec![Input::VOLTS; numbers.len()],
            numbers,
        }
    }

    /// The inputs in a command's channel list.
    pub(super) fn listed(&self, command: &Command<'_>) -> Result<Vec<u16>, Refusal> {
        let list = command.split_list().1.ok_or(MISSING_PARAMETER)?;
        channel_list(list, |number| self.numbers.binary_search(&number).is_ok())
    }

    pub(super) fn get(&self, number: u16) -> Input {
        self.numbers
            .binary_search(&number)
            .map_or(Input::VOLTS, |at| self.settings[at])
    }

    /// Changes each input in a command's channel list.
    pub(super) fn change(
        &mut self,
        command: &Command<'_>,
        change: impl Fn(&mut Input),
    ) -> Result<(), Refusal> {
        for number in self.listed(command)? {
            if let Ok(at) = self.numbers.binary_search(&number) {
                change(&mut self.settings[at]);
            }
        }
        Ok(())
    }

    pub(super) fn measure(&self, cx: &mut Context<'_>, number: u16) -> f64 {
        let input = self.get(number);
        let volts = match cx.world.read_input(cx.device, number) {
            Signal::Open if input.thermocouple && input.open_check => return OVERLOAD,
            // Unchecked, an open thermocouple reads as the terminals' own temperature.
            Signal::Open => 0.0,
            Signal::Thermocouple(celsius) => (celsius - ROOM) * VOLTS_PER_KELVIN,
            Signal::Volts(volts) => volts,
        };
        if !input.thermocouple {
            let beyond = input.range.is_some_and(|range| volts.abs() > 1.2 * range);
            return if beyond {
                OVERLOAD.copysign(volts)
            } else {
                volts
            };
        }
        // Type J, the factory setting, expects a quarter more voltage.
        let rise = volts / VOLTS_PER_KELVIN * if input.type_k { 1.0 } else { 0.8 };
        let celsius = rise + if input.internal_junction { ROOM } else { 0.0 };
        let degrees = if input.fahrenheit {
            celsius * 1.8 + 32.0
        } else {
            celsius
        };
        (degrees * 1000.0).round() / 1000.0
    }
}
