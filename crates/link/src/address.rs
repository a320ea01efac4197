//! Where an instrument is, as a lab file writes it.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;
use std::time::Duration;

use crate::{LineSettings, LinkDefaults, Parity, text};

const FORMS: &str =
    "write tcp://HOST:PORT, serial:///dev/ttyUSB0?baud=9600 or usbtmc:///dev/usbtmc0";
const OPTIONS: &[&str] = &[
    "baud",
    "bits",
    "parity",
    "stop",
    "flow",
    "unit",
    "framing",
    "timeout",
    "pacing",
    "write_pacing",
];
const SERIAL_OPTIONS: &[&str] = &["baud", "bits", "parity", "stop", "flow"];

/// The `link` of an instrument, such as `tcp://10.0.0.5:502` or `serial:///dev/ttyUSB0?baud=9600`.
///
/// What it leaves out comes from the driver's [`LinkDefaults`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Address {
    text: String,
    place: Place,
    pub(crate) options: Options,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Place {
    Tcp(String, Option<u16>),
    Serial(String),
    Usbtmc(String),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Options {
    baud: Option<u32>,
    bits: Option<u8>,
    parity: Option<Parity>,
    stop: Option<u8>,
    xon_xoff: Option<bool>,
    pub(crate) unit: Option<u8>,
    pub(crate) rtu: Option<bool>,
    pub(crate) timeout: Option<Duration>,
    pub(crate) pacing: Option<Duration>,
    pub(crate) write_pacing: Option<Duration>,
}

/// An address with the driver's defaults filled in: what a [`Connector`](crate::Connector) opens.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Endpoint {
    /// A TCP port.
    Tcp {
        /// A name or an IP address, without brackets.
        host: String,
        /// The port number.
        port: u16,
    },
    /// A serial port.
    Serial {
        /// The device.
        path: String,
        /// Its speed and character format.
        line: LineSettings,
    },
    /// A USB instrument behind the Linux `usbtmc` driver.
    Usbtmc {
        /// The device.
        path: String,
    },
}

/// Why an address cannot be used, and what to write instead.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct AddressError(pub(crate) String);

impl Address {
    /// Fills in the port or the line settings.
    pub fn endpoint(&self, defaults: &LinkDefaults) -> Result<Endpoint, AddressError> {
        let (options, line) = (self.options, defaults.line);
        match self.place.clone() {
            Place::Tcp(host, port) => match port.or(defaults.port) {
                Some(port) => Ok(Endpoint::Tcp { host, port }),
                None => Err(AddressError(format!(
                    "this instrument has no usual TCP port; write tcp://{host}:PORT"
                ))),
            },
            Place::Serial(path) => {
                let line = LineSettings {
                    baud: options.baud.unwrap_or(line.baud),
                    bits: options.bits.unwrap_or(line.bits),
                    parity: options.parity.unwrap_or(line.parity),
                    stop: options.stop.unwrap_or(line.stop),
                    xon_xoff: options.xon_xoff.unwrap_or(line.xon_xoff),
                };
                Ok(Endpoint::Serial { path, line })
            }
            Place::Usbtmc(path) if defaults.usbtmc => Ok(Endpoint::Usbtmc { path }),
            Place::Usbtmc(_) => Err(AddressError(
                "this instrument does not speak USBTMC; use tcp:// or serial://".into(),
            )),
        }
    }
}

impl FromStr for Address {
    type Err = AddressError;

    fn from_str(text: &str) -> Result<Self, AddressError> {
        parse(text.trim()).map_err(AddressError)
    }
}

fn parse(text: &str) -> Result<Address, String> {
    if text.len() > 1024 || text.contains(char::is_control) {
        return Err(format!(
            "the link is too long or holds a control character; {FORMS}"
        ));
    }
    let Some((scheme, rest)) = text.split_once("://") else {
        return Err(format!(
            "\"{text}\" does not say what kind of link it is; {FORMS}"
        ));
    };
    let (place, query) = rest.split_once('?').unwrap_or((rest, ""));
    let place = match scheme.to_ascii_lowercase().as_str() {
        "tcp" => host_and_port(place.trim().trim_end_matches('/'))?,
        "serial" => Place::Serial(device(place.trim(), "serial:///dev/ttyUSB0")?),
        "usbtmc" => Place::Usbtmc(device(place.trim(), "usbtmc:///dev/usbtmc0")?),
        _ => return Err(format!("\"{scheme}\" is not a kind of link; {FORMS}")),
    };
    let mut options = Options::default();
    let mut seen = Vec::new();
    for pair in query.split('&').filter(|pair| !pair.trim().is_empty()) {
        let pair = pair.to_lowercase();
        let (key, value) = pair.split_once('=').unwrap_or((&pair, ""));
        let key = key.trim();
        options.set(key, value.trim())?;
        if seen.iter().any(|other| other == key) {
            return Err(format!("the option {key} is given twice; keep one"));
        }
        if SERIAL_OPTIONS.contains(&key) && !matches!(place, Place::Serial(_)) {
            return Err(format!("{key} applies only to serial:// links; remove it"));
        }
        seen.push(key.to_owned());
    }
    if options.rtu == Some(false) && !matches!(place, Place::Tcp(..)) {
        return Err("framing=tcp applies only to tcp:// links; remove it".into());
    }
    Ok(Address {
        text: text.into(),
        place,
        options,
    })
}

fn host_and_port(text: &str) -> Result<Place, String> {
    let (host, port) = match text.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
        Some((host, "")) => (host, None),
        Some((host, rest)) => (host, Some(rest.strip_prefix(':').unwrap_or("?"))),
        None => match text.split_once(':') {
            Some((host, port)) => (host, Some(port)),
            None => (text, None),
        },
    };
    let allowed = |c: char| c.is_ascii_alphanumeric() || ".-_:%".contains(c);
    if host.is_empty() || !host.chars().all(allowed) {
        return Err(format!(
            "\"{host}\" is not a host name or IP address; write tcp://192.168.1.20:502, with an IPv6 address in brackets"
        ));
    }
    let port = port.map(|port| whole("the port", port, 1..=u16::MAX));
    Ok(Place::Tcp(host.into(), port.transpose()?))
}

fn device(path: &str, example: &str) -> Result<String, String> {
    if path.starts_with('/') && path.len() > 1 {
        return Ok(path.into());
    }
    Err(format!(
        "\"{path}\" is not the full path of a device; write three slashes, as in {example}"
    ))
}

fn whole<T>(name: &str, text: &str, range: RangeInclusive<T>) -> Result<T, String>
where
    T: FromStr + PartialOrd + fmt::Display,
{
    let number = text.parse().ok().filter(|number| range.contains(number));
    let (low, high) = (range.start(), range.end());
    number.ok_or_else(|| format!("{name} is \"{text}\"; write a whole number from {low} to {high}"))
}

impl Options {
    fn set(&mut self, key: &str, value: &str) -> Result<(), String> {
        let wrong = |remedy: &str| format!("{key} is \"{value}\"; write {remedy}");
        let time = || {
            text::duration(value)
                .ok_or_else(|| wrong("a time up to 60 s with its unit, such as 100ms or 2s"))
        };
        match (key, value) {
            ("baud", _) => self.baud = Some(whole(key, value, 50..=4_000_000)?),
            ("bits", _) => self.bits = Some(whole(key, value, 7..=8)?),
            ("stop", _) => self.stop = Some(whole(key, value, 1..=2)?),
            // Unit 0 is a broadcast in Modbus, but a plain address for ASCII-2. Drivers decide.
            ("unit", _) => self.unit = Some(whole(key, value, 0..=255)?),
            ("parity", "none" | "n") => self.parity = Some(Parity::None),
            ("parity", "even" | "e") => self.parity = Some(Parity::Even),
            ("parity", "odd" | "o") => self.parity = Some(Parity::Odd),
            ("parity", _) => return Err(wrong("none, even or odd")),
            ("flow", "none" | "xonxoff") => self.xon_xoff = Some(value != "none"),
            ("flow", _) => return Err(wrong("none or xonxoff")),
            ("framing", "rtu" | "tcp") => self.rtu = Some(value == "rtu"),
            ("framing", _) => return Err(wrong("rtu or tcp")),
            ("timeout", _) if time()?.is_zero() => return Err(wrong("a time above zero")),
            ("timeout", _) => self.timeout = Some(time()?),
            ("pacing", _) => self.pacing = Some(time()?),
            ("write_pacing", _) => self.write_pacing = Some(time()?),
            _ => {
                let remedy = text::suggest(key, OPTIONS.iter().copied());
                return Err(format!("\"{key}\" is not a link option; {remedy}"));
            }
        }
        Ok(())
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}

impl fmt::Display for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Tcp { host, port } if host.contains(':') => write!(f, "[{host}]:{port}"),
            Self::Tcp { host, port } => write!(f, "{host}:{port}"),
            Self::Serial { path, line } => write!(f, "{path} at {line}"),
            Self::Usbtmc { path } => f.write_str(path),
        }
    }
}
