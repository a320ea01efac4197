//! GPIO lines, and backlights in sysfs.

use std::path::{Path, PathBuf};
use std::{fs, io};

use gpiocdev::Request;
use gpiocdev::line::Value;

use super::at;
use crate::ports::Pin;

/// The values of `bl_power`.
const LIT: &str = "0";
const DARK: &str = "4";

struct Line(Request);

/// Takes a GPIO line, written as `gpiochip0:25` or by its name, and drives it low.
pub fn pin(name: &str) -> io::Result<Box<dyn Pin>> {
    let unknown = || {
        io::Error::other(format!(
            "there is no GPIO line `{name}`; write a chip and a number, as gpiochip0:25, or a name \
             that `gpioinfo` lists"
        ))
    };
    let (chip, offset) = match name.rsplit_once(':') {
        Some((chip, offset)) => (
            Path::new("/dev").join(chip),
            offset.parse().map_err(|_| unknown())?,
        ),
        None => {
            let found = gpiocdev::find_named_line(name).ok_or_else(unknown)?;
            (found.chip, found.info.offset)
        }
    };
    let request = Request::builder()
        .on_chip(&chip)
        .with_consumer("dwell")
        .with_line(offset)
        .as_output(Value::Inactive)
        .request();
    Ok(Box::new(Line(request.map_err(at(&chip))?)))
}

impl Pin for Line {
    fn set(&mut self, high: bool) -> io::Result<()> {
        let value = if high { Value::Active } else { Value::Inactive };
        self.0
            .set_lone_value(value)
            .map_err(|cause| at(&self.0.chip_path())(cause))
    }
}

struct Backlight {
    folder: PathBuf,
    full: String,
}

/// A backlight of `/sys/class/backlight`, by its name or its folder. It is lit at full brightness.
pub fn backlight(name: &Path) -> io::Result<Box<dyn Pin>> {
    let folder = Path::new("/sys/class/backlight").join(name);
    let most = folder.join("max_brightness");
    let full = fs::read_to_string(&most)
        .map_err(at(&most))?
        .trim()
        .to_owned();
    Ok(Box::new(Backlight { folder, full }))
}

impl Pin for Backlight {
    fn set(&mut self, high: bool) -> io::Result<()> {
        let (brightness, power) = if high {
            (&*self.full, LIT)
        } else {
            ("0", DARK)
        };
        for (name, value) in [("brightness", brightness), ("bl_power", power)] {
            let file = self.folder.join(name);
            fs::write(&file, value).map_err(at(&file))?;
        }
        Ok(())
    }
}
