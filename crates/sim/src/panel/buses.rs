//! The wires of one slot, as the computer beside it works them.

use dwell_profile::{PowerStep, Profile};

use super::edp::{self, Link};
use super::touch::{self, Sensed};
use super::{Chips, Ili9488, screen};
use crate::{FaultKind, Panel};

/// A powered sample, as its buses find it.
struct Wired<'a> {
    profile: &'a Profile,
    chips: &'a mut Chips,
    now: f64,
    video: bool,
    /// Whether it has latched up until its power is cycled.
    latched: bool,
}

impl Wired<'_> {
    fn controller(&mut self) -> Option<&mut Ili9488> {
        let deaf = self.latched || !self.video || self.chips.has(FaultKind::NoAnswer);
        let stated = self.profile.controller.as_ref().filter(|_| !deaf)?;
        // The simulated glass is the one that the profile's init sequence suits.
        Some(self.chips.controller.get_or_insert_with(|| {
            let order = stated.last_of(&[0x36]).and_then(|(_, data)| data.first());
            let inverted = matches!(stated.last_of(&[0x20, 0x21]), Some((0x21, _)));
            Box::new(Ili9488::new(order.copied().unwrap_or(0), inverted))
        }))
    }

    fn answers_aux(&self) -> bool {
        edp::is_on(self.profile) && !self.chips.has(FaultKind::NoAnswer)
    }
}

impl Panel {
    /// Whether the computer beside the slot can be reached.
    pub fn has_agent(&self) -> bool {
        !self.0.lab.bench().world.agent_is_lost(self.0.index)
    }

    /// A pulse on the controller's reset pin.
    pub fn reset(&self) {
        self.wired(|wired| wired.controller().map(Ili9488::reset));
    }

    /// A byte on SPI with the data/command line low.
    pub fn spi_command(&self, command: u8) {
        self.wired(|wired| wired.controller().map(|chip| chip.command(command)));
    }

    /// `bytes` on SPI, `times` over, with the line high.
    pub fn spi_data(&self, bytes: &[u8], times: u32) {
        let drawn = self.wired(|wired| {
            let size = wired.profile.module.resolution;
            let chip = wired.controller()?;
            chip.data(bytes, times);
            let pixel = |x, y| chip.stored(x, y).unwrap_or_default();
            let pattern = chip
                .has_whole_frame()
                .then(|| screen::recognise(size, pixel))?;
            wired.chips.garbled = pattern.is_none();
            pattern
        });
        drawn.into_iter().for_each(|pattern| self.show(pattern));
    }

    /// A command on SPI, and the bytes clocked in after it. With no chip driving it, the line is high.
    pub fn spi_read(&self, command: u8, into: &mut [u8]) {
        into.fill(0xFF);
        self.wired(|wired| {
            wired.controller()?.read(command, into);
            let changed = wired.chips.has(FaultKind::IdentityChanged) && command == 0x04;
            into.first_mut()
                .filter(|_| changed)
                .map(|byte| *byte ^= 0x10)
        });
    }

    /// The frames on the RGB or eDP wires, as a function from column and row to colour.
    pub fn scan(&self, pixel: impl Fn(u32, u32) -> [u8; 3]) {
        let drawn = self.wired(|wired| {
            let size = wired.profile.module.resolution;
            if edp::is_on(wired.profile) {
                wired.chips.sink.crc = screen::checksum(size, &pixel);
            }
            let pattern = screen::recognise(size, &pixel);
            wired.chips.garbled = pattern.is_none();
            pattern
        });
        drawn.into_iter().for_each(|pattern| self.show(pattern));
    }

    /// The EDID of an eDP panel whose hot-plug line is high.
    pub fn edid(&self) -> Option<Vec<u8>> {
        self.wired(|wired| {
            let product = 1 + u16::from(wired.chips.has(FaultKind::IdentityChanged));
            edp::is_on(wired.profile).then(|| edp::edid(wired.profile, product))
        })
    }

    /// Reads DPCD registers. Gives whether the panel answered.
    pub fn dpcd_read(&self, address: u32, into: &mut [u8]) -> bool {
        let read = |wired: &mut Wired| {
            let link = Link {
                now: wired.now,
                lanes: wired.profile.video.as_ref()?.lanes.unwrap_or(2),
                trained: wired.video,
                in_sync: !wired.latched,
                damaged: wired.chips.has(FaultKind::LinkErrors),
            };
            wired.answers_aux().then(|| {
                for (byte, address) in into.iter_mut().zip(address..=u32::MAX) {
                    *byte = wired.chips.sink.read(&link, address);
                }
            })
        };
        self.wired(read).is_some()
    }

    /// Writes a DPCD register. Gives whether the panel answered.
    pub fn dpcd_write(&self, address: u32, value: u8) -> bool {
        let write = |wired: &mut Wired| {
            let answers = wired.answers_aux();
            answers.then(|| wired.chips.sink.write(wired.now, address, value))
        };
        self.wired(write).is_some()
    }

    /// A write and then a read on the touch controller's bus. Gives whether it acknowledged.
    pub fn i2c(&self, address: u8, bytes: &[u8], into: &mut [u8]) -> bool {
        let exchange = |wired: &mut Wired| {
            let chips = &mut *wired.chips;
            let sensed = Sensed {
                now: wired.now,
                family: touch::family(wired.profile)
                    .filter(|_| !chips.has(FaultKind::TouchDead))?,
                touched: chips.has(FaultKind::GhostTouch),
                other_address: chips.has(FaultKind::TouchMoves) && chips.power_cycles % 2 == 1,
            };
            Some(chips.touch.exchange(&sensed, address, bytes, into))
        };
        self.wired(exchange) == Some(true)
    }

    /// Works on the sample, if there is one and the first of its rails is live.
    fn wired<T>(&self, work: impl FnOnce(&mut Wired) -> Option<T>) -> Option<T> {
        let world = &mut self.0.lab.bench().world;
        let (profile, now, slot) = (&world.profile, world.now, &mut world.slots[self.0.index]);
        let first = profile.power.on.iter().find_map(|step| match step {
            PowerStep::Rail(rail) => Some(*rail),
            PowerStep::Video => None,
        });
        let (video, live) = (slot.video(), slot.is_live(first?));
        let sample = slot.sample.as_mut().filter(|_| live)?;
        work(&mut Wired {
            profile,
            chips: &mut sample.chips,
            now,
            video,
            latched: sample.upset,
        })
    }
}
