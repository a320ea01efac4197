//! Drivers for bench supplies and relay boards.
//!
//! [`open`] builds a [`Supply`] from its part of a lab file, and [`drivers`] lists what it takes.
//! One driver speaks to every supply; each family is a data file in `models/`.

mod catalogue;
mod channel;
mod dialect;
mod driver;
mod model;
pub mod relay;
mod session;
mod supply;

pub use catalogue::{drivers, open};
pub use channel::{Accuracy, Channel};
pub use dwell_link::{Error, ErrorKind, Result};
pub use supply::{Identity, Measurement, Mode, Status, Supply, Trip};
