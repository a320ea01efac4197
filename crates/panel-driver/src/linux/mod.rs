//! Linux's devices, as an agent's [`ports`](crate::ports). Each error names its device.

mod buses;
mod card;
mod pins;

use std::fmt::Display;
use std::io;
use std::path::Path;

pub use buses::{aux, i2c, spi};
pub use card::display;
pub use pins::{backlight, pin};

/// Puts the device in front of an error.
fn at<E: Display>(device: &Path) -> impl Fn(E) -> io::Error {
    move |cause| io::Error::other(format!("{}: {cause}", device.display()))
}
