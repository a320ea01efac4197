//! Supply outputs, and the rails that they make live.

use super::World;
use super::noise::Noise;
use super::sample::Load;
use super::sensors::Probe;
use crate::fault::Faults;
use crate::models::Model;
use crate::ratings::Output;
use crate::wiring::{Terminal, Wiring};

/// An output's fall after it is switched off: 2 % is left after 100 ms.
const FALL_LAG: f64 = 0.025;

/// The physical side of one instrument.
pub(crate) struct Device {
    pub(crate) faults: Faults,
    pub(crate) serial: u32,
    /// How often it has lost power, and how often its connections have been cut.
    pub(crate) boots: u32,
    pub(crate) cuts: u32,
    /// How many settings it has been sent.
    pub(crate) writes: std::cell::Cell<u64>,
    /// A supply's outputs.
    pub(crate) channels: Vec<Channel>,
    /// A relay board's closed relays, one bit each.
    pub(crate) relays: u8,
    /// What a meter's inputs are wired to, by rising number.
    pub(super) probes: Vec<(u16, Probe)>,
}

/// One output of a supply.
pub(crate) struct Channel {
    pub(crate) rating: Output,
    pub(crate) on: bool,
    pub(crate) volts: f64,
    pub(crate) amps: f64,
    pub(crate) overvoltage: Protection,
    pub(crate) overcurrent: Protection,
    /// The slots and rails that it feeds.
    pub(super) feeds: Vec<(usize, usize)>,
    /// This output's fixed share of the read-back's allowed offset, from -1 to 1.
    pub(super) offset: f64,
    /// When it was last switched off, and its voltage then.
    fell: (f64, f64),
}

#[derive(Clone, Copy)]
pub(crate) struct Protection {
    pub(crate) level: f64,
    pub(crate) armed: bool,
    pub(crate) tripped: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Regulation {
    Off,
    Voltage,
    Current,
}

/// The state of an output's terminals.
#[derive(Clone, Copy)]
pub(crate) struct Operating {
    pub(crate) volts: f64,
    pub(crate) amps: f64,
    pub(crate) regulation: Regulation,
}

impl Device {
    pub(super) fn new(index: usize, wiring: &Wiring, factory: &mut Noise) -> Self {
        let outputs = match wiring.devices[index].model {
            Model::Supply(model) => model.ratings().outputs,
            _ => &[],
        };
        let mut channels: Vec<_> = outputs
            .iter()
            .map(|&rating| Channel::new(rating, factory.within(1.0)))
            .collect();
        let mut probes = Vec::new();
        let here = |terminal: &Terminal| terminal.device == index;
        for (slot, wired) in wiring.slots.iter().enumerate() {
            probes.extend(
                wired
                    .surface
                    .filter(here)
                    .map(|input| (input.number, Probe::Surface(slot))),
            );
            for (rail, feed) in wired.feeds.iter().enumerate() {
                if here(&feed.output) {
                    channels[usize::from(feed.output.number) - 1]
                        .feeds
                        .push((slot, rail));
                }
                if let Some((input, ohms)) = feed.shunt.filter(|(input, _)| here(input)) {
                    probes.push((input.number, Probe::Shunt { slot, rail, ohms }));
                }
            }
        }
        let sensors = wiring.air_sensors.iter().enumerate();
        let sensors = sensors.filter(|(_, input)| here(input));
        probes.extend(sensors.map(|(chamber, input)| (input.number, Probe::Air(chamber))));
        probes.sort_by_key(|&(number, _)| number);
        Self {
            faults: Faults::default(),
            serial: 1001 + index as u32,
            boots: 0,
            writes: Default::default(),
            cuts: 0,
            relays: 0,
            channels,
            probes,
        }
    }
}

impl Channel {
    fn new(rating: Output, offset: f64) -> Self {
        let idle = |level| Protection {
            level,
            armed: false,
            tripped: false,
        };
        Self {
            rating,
            on: false,
            volts: 0.0,
            amps: rating.amps.floor(),
            overvoltage: Protection {
                armed: rating.always_armed,
                ..idle(rating.overvoltage.unwrap_or(rating.volts))
            },
            overcurrent: idle(rating.amps + 0.1),
            feeds: Vec::new(),
            offset,
            fell: (0.0, 0.0),
        }
    }

    pub(crate) fn is_tripped(&self) -> bool {
        self.overvoltage.tripped || self.overcurrent.tripped
    }

    /// Returns to factory settings, with the output off.
    pub(crate) fn reset(&mut self) {
        *self = Self {
            feeds: std::mem::take(&mut self.feeds),
            fell: self.fell,
            ..Self::new(self.rating, self.offset)
        };
    }
}

impl World {
    /// Applies one command of the host's to a supply. Outputs that it switches, switch together.
    pub(crate) fn program(&mut self, supply: usize, change: impl FnOnce(&mut [Channel])) {
        self.change_outputs(supply, true, change);
        self.trip_protections(supply);
    }

    pub(super) fn change_outputs(
        &mut self,
        supply: usize,
        by_host: bool,
        change: impl FnOnce(&mut [Channel]),
    ) {
        let count = self.devices[supply].channels.len();
        let before: Vec<_> = (0..count)
            .map(|channel| self.operating(supply, channel))
            .collect();
        change(&mut self.devices[supply].channels);
        let mut slots = Vec::new();
        for (channel, before) in self.devices[supply].channels.iter_mut().zip(before) {
            if before.regulation != Regulation::Off && !channel.on {
                channel.fell = (self.now, before.volts);
            }
            slots.extend(channel.feeds.iter().map(|&(slot, _)| slot));
        }
        slots.sort_unstable();
        slots.dedup();
        for slot in slots {
            self.refresh_rails(slot, by_host);
        }
    }

    /// Drops each output that is beyond an armed protection.
    pub(super) fn trip_protections(&mut self, supply: usize) {
        for index in 0..self.devices[supply].channels.len() {
            let (now, channel) = (
                self.operating(supply, index),
                &self.devices[supply].channels[index],
            );
            let voltage = channel.overvoltage.armed && now.volts > channel.overvoltage.level;
            let current = channel.overcurrent.armed && now.amps >= channel.overcurrent.level;
            if channel.on && (voltage || current) {
                self.change_outputs(supply, false, |channels| {
                    channels[index].on = false;
                    channels[index].overvoltage.tripped |= voltage;
                    channels[index].overcurrent.tripped |= current;
                });
            }
        }
    }

    pub(super) fn channel(&self, output: Terminal) -> &Channel {
        &self.devices[output.device].channels[usize::from(output.number) - 1]
    }

    /// The true state of an output's terminals.
    pub(crate) fn operating(&self, supply: usize, index: usize) -> Operating {
        let channel = &self.devices[supply].channels[index];
        let at = |volts, amps, regulation| Operating {
            volts,
            amps,
            regulation,
        };
        if !channel.on {
            let (when, from) = channel.fell;
            let lags = (self.now - when) / FALL_LAG;
            return at(
                if lags < 20.0 {
                    from * (-lags).exp()
                } else {
                    0.0
                },
                0.0,
                Regulation::Off,
            );
        }
        let mut conductance = 0.0;
        for &(slot, rail) in &channel.feeds {
            match self.load(slot, rail) {
                Load::Open => {}
                Load::Resistance(ohms) => conductance += 1.0 / (ohms + self.shunt_ohms(slot, rail)),
                // A string conducts from nine tenths of its forward voltage, and steeply after.
                Load::Leds { volts, amps } => {
                    let needed = volts * (0.9 + 0.1 * channel.amps / amps);
                    return if needed <= channel.volts {
                        at(needed, channel.amps, Regulation::Current)
                    } else {
                        at(
                            channel.volts,
                            (amps * (channel.volts / volts - 0.9) / 0.1).max(0.0),
                            Regulation::Voltage,
                        )
                    };
                }
            }
        }
        if channel.volts * conductance > channel.amps {
            at(
                channel.amps / conductance,
                channel.amps,
                Regulation::Current,
            )
        } else {
            at(
                channel.volts,
                channel.volts * conductance,
                Regulation::Voltage,
            )
        }
    }

    /// The true current into one rail of one slot.
    pub(super) fn rail_current(&self, slot: usize, rail: usize) -> f64 {
        let output = self.wiring.slots[slot].feeds[rail].output;
        let supply = self.operating(output.device, usize::from(output.number) - 1);
        match self.load(slot, rail) {
            Load::Open => 0.0,
            Load::Resistance(ohms) => supply.volts / (ohms + self.shunt_ohms(slot, rail)),
            Load::Leds { .. } => supply.amps,
        }
    }

    fn shunt_ohms(&self, slot: usize, rail: usize) -> f64 {
        self.wiring.slots[slot].feeds[rail]
            .shunt
            .map_or(0.0, |(_, ohms)| ohms)
    }
}
