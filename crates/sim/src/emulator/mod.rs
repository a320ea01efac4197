//! Each instrument's wire protocol, as a machine from bytes to bytes.

mod dp832;
mod f4t;
mod inputs;
mod keysight_daq;
mod modbus;
mod scpi;
mod text;

use std::time::Duration;

use crate::fault::Faults;
use crate::models::Model;
use crate::world::{Chamber, Channel, Controls, World};
use crate::{ChamberModel, FaultKind, MeterModel, SupplyModel};

/// One instrument's firmware. It holds the settings that have no physical effect.
pub(crate) trait Emulator: Send {
    /// The length of the first request in `input`, once it is known.
    fn frame(&self, wire: Wire, input: &[u8]) -> Option<usize>;

    /// Carries out one request, and appends any reply.
    fn answer(&mut self, cx: &mut Context<'_>, request: &[u8], reply: &mut Vec<u8>);

    /// What is left of a reply with nothing in it.
    fn line_end(&self) -> &'static [u8] {
        b""
    }

    /// How long it is deaf after each command.
    fn pause(&self) -> Option<Duration> {
        None
    }
}

/// An instrument as it is when switched on.
pub(crate) fn new(model: Model) -> Box<dyn Emulator> {
    use modbus::Modbus;
    use scpi::Scpi;
    match model {
        Model::Chamber(ChamberModel::WatlowF4t) => Box::new(Modbus(f4t::F4t::new(false))),
        Model::Supply(SupplyModel::RigolDp832) => Box::new(Scpi::new(dp832::Dp832::default())),
        Model::Meter(MeterModel::Keysight34970a) => Box::new(Scpi::new(keysight_daq::Daq::new(
            MeterModel::Keysight34970a,
        ))),
    }
}

/// Which of an instrument's ports a request came by.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Wire {
    Network,
    Serial,
}

/// An emulator's view of the world during one request.
pub(crate) struct Context<'a> {
    pub(crate) world: &'a mut World,
    pub(crate) device: usize,
    pub(crate) wire: Wire,
    pub(crate) faults: Faults,
}

impl Context<'_> {
    fn ignores_writes(&self) -> bool {
        self.faults.has(FaultKind::WritesIgnored)
    }

    fn serial(&self) -> u32 {
        self.world.devices[self.device].serial
    }

    /// The usual spelling of a name, or the other under that fault.
    fn spelling(&self, usual: &'static str, other: &'static str) -> &'static str {
        if self.faults.has(FaultKind::OtherSpelling) {
            other
        } else {
            usual
        }
    }

    fn chamber(&self) -> &Chamber {
        &self.world.chambers[self.device]
    }

    fn controls(&self) -> &Controls {
        &self.chamber().controls
    }

    /// Changes a chamber's controls, unless it is ignoring writes.
    fn control(&mut self, change: impl FnOnce(&mut Controls)) {
        if !self.ignores_writes() {
            let controls = &mut self.world.chambers[self.device].controls;
            change(controls);
            controls.humidity &= self.world.wiring.humidity;
        }
    }

    fn has_humidity(&self) -> bool {
        self.world.wiring.humidity
    }

    fn alarm(&self) -> bool {
        self.faults.has(FaultKind::ChamberAlarm)
    }

    /// The chamber's lowest and highest set points in °C.
    fn range(&self) -> (f64, f64) {
        self.world.wiring.range
    }

    /// Takes a set point in °C, and tells whether it lay in the chamber's range.
    fn set_temperature(&mut self, celsius: f64) -> bool {
        let (low, high) = self.range();
        let allowed = (low - 0.01..=high + 0.01).contains(&celsius);
        if allowed {
            self.control(|controls| controls.set_point = celsius);
        }
        allowed
    }

    /// Takes a humidity set point, and tells whether the chamber can have it.
    fn set_humidity(&mut self, percent: f64) -> bool {
        let allowed = self.has_humidity() && (0.0..=100.0).contains(&percent);
        if allowed {
            self.control(|controls| controls.humidity_set_point = percent);
        }
        allowed
    }

    fn air(&mut self) -> f64 {
        self.world.read_air(self.device)
    }

    fn humidity(&mut self) -> f64 {
        self.world.read_humidity(self.device)
    }

    fn fahrenheit(&self) -> bool {
        self.faults.has(FaultKind::Fahrenheit)
    }

    /// A temperature in the link's unit.
    fn in_link_unit(&self, celsius: f64) -> f64 {
        if self.fahrenheit() {
            celsius * 1.8 + 32.0
        } else {
            celsius
        }
    }

    fn in_celsius(&self, sent: f64) -> f64 {
        if self.fahrenheit() {
            (sent - 32.0) / 1.8
        } else {
            sent
        }
    }

    fn channels(&self) -> &[Channel] {
        &self.world.devices[self.device].channels
    }

    /// Changes a supply's outputs together, unless it is ignoring writes.
    fn program_all(&mut self, change: impl FnOnce(&mut [Channel])) {
        if !self.ignores_writes() {
            self.world.program(self.device, change);
        }
    }

    fn program(&mut self, channel: usize, change: impl FnOnce(&mut Channel)) {
        self.program_all(|channels| change(&mut channels[channel]));
    }

    /// Changes one setting of one output.
    fn set<T>(&mut self, channel: usize, value: T, setting: fn(&mut Channel) -> &mut T) {
        self.program(channel, |channel| *setting(channel) = value);
    }
}
