//! The wires between an agent and its panel. An `Err` from any of them is the bench's fault.

use std::io;

use dwell_profile::Hertz;

use crate::{Mode, Picture};

/// Whatever is wired to one panel.
#[derive(Default)]
#[non_exhaustive]
pub struct Ports {
    /// A parallel RGB or eDP output.
    pub display: Option<Box<dyn Display>>,
    /// The AUX channel of an eDP output.
    pub aux: Option<Box<dyn Aux>>,
    /// A 4-wire SPI bus.
    pub spi: Option<Box<dyn Spi>>,
    /// Whether the SPI bus has no wire for replies.
    pub write_only: bool,
    /// The controller's reset pin, which resets it while low.
    pub reset: Option<Box<dyn Pin>>,
    /// The enable pin of a buffer between the signals and the panel, high while video is on.
    pub enable: Option<Box<dyn Pin>>,
    /// The panel's self-test pin.
    pub bist: Option<Box<dyn Pin>>,
    /// The backlight's enable.
    pub backlight: Option<Box<dyn Pin>>,
    /// The touch controller's bus.
    pub touch: Option<Box<dyn I2c>>,
}

/// One output of a display controller.
pub trait Display: Send {
    /// What is on the connector. With `afresh` it is asked again, and nothing cached is used.
    fn probe(&mut self, afresh: bool) -> io::Result<Plugged>;
    /// Starts the signal, with a black picture.
    fn start(&mut self, mode: &Mode) -> io::Result<()>;
    /// Replaces the picture.
    fn draw(&mut self, picture: Picture) -> io::Result<()>;
    /// Stops the signal, whoever started it.
    fn stop(&mut self) -> io::Result<()>;
}

/// What a connector reports.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Plugged {
    /// Its hot-plug state. A parallel RGB output says yes even with no panel.
    pub connected: bool,
    /// Whether the display controller has given up on the link.
    pub link_failed: bool,
    /// The EDID; empty if there is none.
    pub edid: Vec<u8>,
    /// The modes on offer, the preferred one first.
    pub modes: Vec<Mode>,
}

/// A DisplayPort AUX channel. Each call gives `false` if the panel did not answer.
pub trait Aux: Send {
    /// Reads DPCD registers from `address` on.
    fn read(&mut self, address: u32, into: &mut [u8]) -> io::Result<bool>;
    /// Writes one DPCD register.
    fn write(&mut self, address: u32, value: u8) -> io::Result<bool>;
}

/// An SPI bus with a data/command line.
pub trait Spi: Send {
    /// Sends one byte with the line low.
    fn command(&mut self, command: u8, clock: Hertz) -> io::Result<()>;
    /// Sends `bytes`, `times` over, with the line high.
    fn data(&mut self, bytes: &[u8], times: u32, clock: Hertz) -> io::Result<()>;
    /// Sends a command, and clocks its reply in without releasing the chip select.
    fn read(&mut self, command: u8, into: &mut [u8], clock: Hertz) -> io::Result<()>;
}

/// An I2C bus.
pub trait I2c: Send {
    /// Writes, then reads unless `into` is empty. Gives `false` if nobody acknowledged.
    fn exchange(&mut self, address: u8, bytes: &[u8], into: &mut [u8]) -> io::Result<bool>;
}

/// An output that is high or low.
pub trait Pin: Send {
    /// Sets it.
    fn set(&mut self, high: bool) -> io::Result<()>;
}

/// Sets a pin, if it is wired.
pub(crate) fn set(pin: &mut Option<Box<dyn Pin>>, high: bool) -> io::Result<()> {
    pin.as_mut().map_or(Ok(()), |pin| pin.set(high))
}
