//! The ILI9488 on 4-wire SPI.

mod frame;
mod status;

use std::io;
use std::time::Duration;

use dwell_profile::{Controller, InitStep};
use tokio::time::sleep;

use crate::ports::{Ports, Spi};
use crate::{Depth, Evidence, Picture, Restart};
use frame::Frames;

const SOFT_RESET: u8 = 0x01;
const SLEEP_IN: u8 = 0x10;
const NORMAL_MODE: u8 = 0x13;
const INVERSION_OFF: u8 = 0x20;
const INVERSION_ON: u8 = 0x21;
const DISPLAY_OFF: u8 = 0x28;
const ADDRESS_ORDER: u8 = 0x36;
const IDLE_OFF: u8 = 0x38;

const RESET_PULSE: Duration = Duration::from_millis(10);
const AFTER_RESET: Duration = Duration::from_millis(120);
const AFTER_SOFT_RESET: Duration = Duration::from_millis(150);
const TO_SLEEP: Duration = Duration::from_millis(120);
/// The longer side of its frame memory.
const MOST_PIXELS: u32 = 480;

pub(super) struct Ili9488 {
    controller: Controller,
    frames: Frames,
    /// Whether it has been woken just once since its reset. Its self-test holds only then.
    fresh: bool,
}

/// The bus, at the module's clocks.
struct Bus<'a> {
    spi: &'a mut dyn Spi,
    controller: &'a Controller,
}

pub(super) fn bus(ports: &mut Ports) -> io::Result<&mut dyn Spi> {
    match &mut ports.spi {
        Some(spi) => Ok(spi.as_mut()),
        None => Err(io::Error::other(
            "this module is driven over SPI; start its agent with --spi and --dc-pin",
        )),
    }
}

impl Ili9488 {
    pub(super) fn new(controller: Controller, (width, height): (u32, u32)) -> io::Result<Self> {
        if width.max(height) > MOST_PIXELS {
            let cause = format!("an ILI9488 cannot show {width} × {height}");
            return Err(io::Error::other(cause));
        }
        Ok(Self {
            controller,
            frames: Frames::new(width as u16, height as u16),
            fresh: false,
        })
    }

    pub(super) async fn restart(
        &mut self,
        ports: &mut Ports,
        how: Restart,
        picture: Picture,
    ) -> io::Result<()> {
        self.fresh = how == Restart::Reset;
        if let (Restart::Reset, Some(pin)) = (how, &mut ports.reset) {
            pin.set(false)?;
            sleep(RESET_PULSE).await;
            pin.set(true)?;
            sleep(AFTER_RESET).await;
        } else if how == Restart::Reset {
            Bus::on(ports, &self.controller)?.send(SOFT_RESET, &[])?;
            sleep(AFTER_SOFT_RESET).await;
        }
        let mut bus = Bus::on(ports, &self.controller)?;
        if how == Restart::Init {
            // An init sequence counts on these being as a reset leaves them.
            for command in [NORMAL_MODE, INVERSION_OFF, IDLE_OFF] {
                bus.send(command, &[])?;
            }
            bus.send(ADDRESS_ORDER, &[0])?;
        }
        for step in &self.controller.init {
            match step {
                InitStep::Send(command, data) => bus.send(*command, data)?,
                InitStep::Wait(time) => sleep(*time).await,
            }
        }
        self.frames.draw(&mut bus, picture)
    }

    /// Lets the glass discharge before its power goes.
    pub(super) async fn sleep(&mut self, ports: &mut Ports) -> io::Result<()> {
        let mut bus = Bus::on(ports, &self.controller)?;
        bus.send(DISPLAY_OFF, &[])?;
        bus.send(SLEEP_IN, &[])?;
        sleep(TO_SLEEP).await;
        Ok(())
    }

    pub(super) fn draw(&mut self, ports: &mut Ports, picture: Picture) -> io::Result<()> {
        self.frames
            .draw(&mut Bus::on(ports, &self.controller)?, picture)
    }

    pub(super) fn check(
        &mut self,
        ports: &mut Ports,
        picture: Picture,
        depth: Depth,
        evidence: &mut Evidence,
    ) -> io::Result<()> {
        if ports.write_only {
            evidence.cannot_tell("the controller: its bus has no wire for replies");
            return Ok(());
        }
        let mut bus = Bus::on(ports, &self.controller)?;
        if !status::check(&mut bus, evidence)? {
            return Ok(());
        }
        if depth == Depth::Full {
            status::identify(&mut bus, self.fresh, evidence)?;
        }
        self.frames.verify(&mut bus, picture, depth, evidence)
    }
}

impl<'a> Bus<'a> {
    fn on(ports: &'a mut Ports, controller: &'a Controller) -> io::Result<Self> {
        let spi = bus(ports)?;
        Ok(Self { spi, controller })
    }

    fn send(&mut self, command: u8, data: &[u8]) -> io::Result<()> {
        self.spi.command(command, self.controller.write_clock)?;
        if data.is_empty() {
            Ok(())
        } else {
            self.data(data, 1)
        }
    }

    fn data(&mut self, bytes: &[u8], times: u32) -> io::Result<()> {
        self.spi.data(bytes, times, self.controller.write_clock)
    }

    fn read(&mut self, command: u8, length: usize) -> io::Result<Vec<u8>> {
        let mut reply = vec![0; length];
        self.spi
            .read(command, &mut reply, self.controller.read_clock)?;
        Ok(reply)
    }
}

/// The bytes that follow one dummy bit. There is one fewer of them.
fn after_dummy_bit(bytes: &[u8]) -> Vec<u8> {
    let shifted = bytes.windows(2).map(|pair| pair[0] << 1 | pair[1] >> 7);
    shifted.collect()
}
