//! Luminance and colour meters.

mod bm7a;
mod ca410;

use async_trait::async_trait;
use dwell_link::{Address, DriverInfo, Link, Links, Problem, Settings};
use dwell_profile::Luminance;

use crate::{Identity, Result};

type Build = fn(Link, &Settings) -> Box<dyn Photometer>;

const DRIVERS: &[(DriverInfo, Build)] = &[(bm7a::INFO, bm7a::build), (ca410::INFO, ca410::build)];

/// A meter that is aimed at one spot of a panel.
#[async_trait]
pub trait Photometer: Send {
    /// Finds out who answers, and refuses another instrument. Changes no setting.
    async fn identify(&mut self) -> Result<Identity>;

    /// Who answered when it was last identified; empty before that.
    fn identity(&self) -> &str;

    /// Measures once, after zeroing the meter if it asks for that. Too much light is an error.
    async fn measure(&mut self) -> Result<Photometry>;
}

/// One measurement.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Photometry {
    /// None where the light is below the meter's range.
    pub luminance: Option<Luminance>,
    /// CIE 1931 x and y, where the meter could tell.
    pub xy: Option<(f64, f64)>,
}

impl Photometry {
    const TOO_DARK: Self = Self {
        luminance: None,
        xy: None,
    };
}

/// Every photometer's driver, with its usual link and its settings.
pub fn photometers() -> Vec<DriverInfo> {
    DRIVERS.iter().map(|(info, _)| *info).collect()
}

/// Builds the photometer's driver called `name`. It touches no instrument.
pub fn open_photometer(
    name: &str,
    address: &Address,
    settings: &Settings,
    links: &mut Links,
) -> Result<Box<dyn Photometer>, Vec<Problem>> {
    let (info, build) = DriverInfo::select(DRIVERS, name, settings)?;
    Ok(build(links.link(address, &info.link)?, settings))
}
