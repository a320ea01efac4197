//! Drivers for scanning meters, thermocouple modules, photometers and cameras.
//!
//! [`open`] builds a [`Meter`] from its part of a lab file, and [`drivers`] lists what it takes.

mod camera;
mod input;
mod keithley;
mod keysight;
mod meter;
mod modbus;
mod photometer;
mod scanner;

pub use camera::{Camera, Frame, V4l2};
use dwell_link::{Address, DriverInfo, Link, Links, Problem, Settings};
pub use dwell_link::{Error, ErrorKind, Result};
pub use input::{Input, InputKind, Thermocouple, Value};
pub use meter::{Accuracy, Identity, Meter};
pub use photometer::{Photometer, Photometry, open_photometer, photometers};

type Built = Result<Box<dyn Meter>, Problem>;
type Build = fn(Link, &Settings) -> Built;

const DRIVERS: &[(DriverInfo, Build)] = &[
    (keysight::INFO_34970A, keysight::build_34970a),
    (keysight::INFO_DAQ970A, keysight::build_daq970a),
    (keithley::INFO, keithley::build),
    (modbus::INFO, modbus::build),
];

/// Every meter driver, with its usual link and its settings.
pub fn drivers() -> Vec<DriverInfo> {
    DRIVERS.iter().map(|(info, _)| *info).collect()
}

/// Builds the driver called `name`. It touches no instrument.
pub fn open(
    name: &str,
    address: &Address,
    settings: &Settings,
    links: &mut Links,
) -> Result<Box<dyn Meter>, Vec<Problem>> {
    let (info, build) = DriverInfo::select(DRIVERS, name, settings)?;
    Ok(build(links.link(address, &info.link)?, settings)?)
}
