//! Drivers for climate chambers.
//!
//! [`open`] builds a [`Chamber`] from its part of a lab file, and [`drivers`] lists what it takes.

mod basket;
mod chamber;
mod controller;
mod humidity;
mod units;
mod vendor;

pub use basket::{Basket, BasketReading, Zone};
pub use chamber::{Alarm, Chamber, Identity, Reading};
use dwell_link::{Address, DriverInfo, Links, Problem, Settings};
pub use dwell_link::{Error, ErrorKind, Result};
pub use units::Unit;

/// Every chamber driver, with its usual link and its settings.
pub fn drivers() -> Vec<DriverInfo> {
    vendor::DRIVERS.iter().map(|(info, _)| *info).collect()
}

/// Builds the driver called `name`. It touches no instrument.
pub fn open(
    name: &str,
    address: &Address,
    settings: &Settings,
    links: &mut Links,
) -> Result<Box<dyn Chamber>, Vec<Problem>> {
    let (info, build) = DriverInfo::select(vendor::DRIVERS, name, settings)?;
    let link = links.link(address, &info.link)?;
    Ok(Box::new(controller::Guarded::new(build(link, settings)?)))
}
