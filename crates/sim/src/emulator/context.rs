//! What emulators of every make do to the world.

use super::Wire;
use super::scpi::{Outcome, level};
use crate::FaultKind;
use crate::fault::Faults;
use crate::world::{Chamber, Channel, Controls, Regulation, World};

/// An emulator's view of the world during one request.
pub(crate) struct Context<'a> {
    pub(crate) world: &'a mut World,
    pub(crate) device: usize,
    pub(crate) wire: Wire,
    pub(crate) faults: Faults,
}

impl Context<'_> {
    /// Asked before each setting is taken, so it also counts them.
    pub(super) fn ignores_writes(&self) -> bool {
        self.world.devices[self.device].writes.update(|n| n + 1);
        self.faults.has(FaultKind::WritesIgnored)
    }

    pub(super) fn address(&self) -> u8 {
        self.world.wiring.address(self.device)
    }

    pub(super) fn serial(&self) -> u32 {
        self.world.devices[self.device].serial
    }

    /// The usual spelling of a name, or the other under that fault.
    pub(super) fn spelling(&self, usual: &'static str, other: &'static str) -> &'static str {
        if self.faults.has(FaultKind::OtherSpelling) {
            other
        } else {
            usual
        }
    }

    pub(super) fn chamber(&self) -> &Chamber {
        &self.world.chambers[self.device]
    }

    pub(super) fn controls(&self) -> &Controls {
        &self.chamber().controls
    }

    /// Changes a chamber's controls, unless it is ignoring writes.
    pub(super) fn control(&mut self, change: impl FnOnce(&mut Controls)) {
        if !self.ignores_writes() {
            let controls = &mut self.world.chambers[self.device].controls;
            change(controls);
            controls.humidity &= self.world.wiring.humidity;
        }
    }

    pub(super) fn has_humidity(&self) -> bool {
        self.world.wiring.humidity
    }

    pub(super) fn alarm(&self) -> bool {
        self.faults.has(FaultKind::ChamberAlarm)
    }

    /// The chamber's lowest and highest set points in °C.
    pub(super) fn range(&self) -> (f64, f64) {
        self.world.wiring.range
    }

    /// Takes a set point in °C, and tells whether it lay in the chamber's range.
    pub(super) fn set_temperature(&mut self, celsius: f64) -> bool {
        let (low, high) = self.range();
        let allowed = (low - 0.01..=high + 0.01).contains(&celsius);
        if allowed {
            self.control(|controls| controls.set_point = celsius);
        }
        allowed
    }

    /// Takes a humidity set point, and tells whether the chamber can have it.
    pub(super) fn set_humidity(&mut self, percent: f64) -> bool {
        let allowed = self.has_humidity() && (0.0..=100.0).contains(&percent);
        if allowed {
            self.control(|controls| controls.humidity_set_point = percent);
        }
        allowed
    }

    /// As [`Self::set_humidity`], where a set point of 0 is the only way to switch the loop off.
    pub(super) fn set_humidity_or_off(&mut self, percent: f64) -> bool {
        let allowed = percent == 0.0 || self.set_humidity(percent);
        if allowed {
            self.control(|controls| controls.humidity = percent > 0.0);
        }
        allowed
    }

    pub(super) fn humidity_or_zero(&self) -> f64 {
        if self.controls().humidity {
            self.controls().humidity_set_point
        } else {
            0.0
        }
    }

    pub(super) fn air(&mut self) -> f64 {
        self.world.read_air(self.device)
    }

    pub(super) fn humidity(&mut self) -> f64 {
        self.world.read_humidity(self.device)
    }

    pub(super) fn fahrenheit(&self) -> bool {
        self.faults.has(FaultKind::Fahrenheit)
    }

    /// A temperature in the link's unit.
    pub(super) fn in_link_unit(&self, celsius: f64) -> f64 {
        if self.fahrenheit() {
            celsius * 1.8 + 32.0
        } else {
            celsius
        }
    }

    pub(super) fn in_celsius(&self, sent: f64) -> f64 {
        if self.fahrenheit() {
            (sent - 32.0) / 1.8
        } else {
            sent
        }
    }

    pub(super) fn channels(&self) -> &[Channel] {
        &self.world.devices[self.device].channels
    }

    /// Changes a supply's outputs together, unless it is ignoring writes.
    pub(super) fn program_all(&mut self, change: impl FnOnce(&mut [Channel])) {
        if !self.ignores_writes() {
            self.world.program(self.device, change);
        }
    }

    pub(super) fn program(&mut self, channel: usize, change: impl FnOnce(&mut Channel)) {
        self.program_all(|channels| change(&mut channels[channel]));
    }

    /// Changes one setting of one output.
    pub(super) fn set<T>(&mut self, channel: usize, value: T, setting: fn(&mut Channel) -> &mut T) {
        self.program(channel, |channel| *setting(channel) = value);
    }

    pub(super) fn set_overvoltage(&mut self, channel: usize, value: &str, least: f64) -> Outcome {
        let most = self.channels()[channel].rating.overvoltage.unwrap_or(least);
        self.set(channel, level(value, least, most)?, |channel| {
            &mut channel.overvoltage.level
        });
        Ok(())
    }

    /// Arms a protection that has no level of its own, and trips on reaching the current limit.
    pub(super) fn set_fuse(&mut self, channel: usize, armed: bool) {
        self.program(channel, |channel| {
            (channel.overcurrent.armed, channel.overcurrent.level) = (armed, channel.amps)
        });
    }

    pub(super) fn set_fused_current(&mut self, channel: usize, amps: f64) {
        self.program(channel, |channel| {
            (channel.amps, channel.overcurrent.level) = (amps, amps)
        });
    }

    /// An output's SCPI condition bits: 1 in constant current, 2 in constant voltage.
    pub(super) fn condition(&self, channel: usize) -> u64 {
        match self.world.operating(self.device, channel).regulation {
            Regulation::Off => 0,
            Regulation::Current => 1,
            Regulation::Voltage => 2,
        }
    }
}
