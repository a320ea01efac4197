//! Keysight 34970A, 34972A and DAQ970A.

use std::time::Duration;

use dwell_link::{DriverInfo, LineSettings, Link, LinkDefaults, Settings};
use dwell_profile::{Kelvin, Volts};

use crate::scanner::{Dialect, Scanner};
use crate::{Accuracy, Built, InputKind};

/// A scan of three full cards takes several seconds.
const LINK: LinkDefaults = LinkDefaults {
    port: Some(5025),
    usbtmc: true,
    timeout: Duration::from_secs(10),
    ..LinkDefaults::PLAIN
};

pub(crate) const INFO_34970A: DriverInfo = DriverInfo {
    name: "keysight-34970a",
    title: "Keysight 34970A or 34972A",
    link: LinkDefaults {
        line: LineSettings {
            xon_xoff: true,
            ..LineSettings::plain(57600)
        },
        ..LINK
    },
    settings: &[],
};

pub(crate) const INFO_DAQ970A: DriverInfo = DriverInfo {
    name: "keysight-daq970a",
    title: "Keysight DAQ970A or DAQ973A",
    link: LINK,
    settings: &[],
};

const DIALECT_34970A: Dialect = Dialect {
    title: INFO_34970A.title,
    // Sold under three makers' names.
    identities: &["34970A", "34972A"],
    slots: 3,
    // Wide enough for every range up to 1 V, where shunts are read.
    accuracy: Accuracy {
        temperature: Kelvin(1.5),
        volts_percent: 0.005,
        volts_offset: Volts(7e-6),
    },
    set_up,
    arm,
    scan: |_| vec!["READ?".into()],
};

const DIALECT_DAQ970A: Dialect = Dialect {
    title: INFO_DAQ970A.title,
    identities: &["DAQ970A", "DAQ973A"],
    ..DIALECT_34970A
};

pub(crate) fn build_34970a(link: Link, _: &Settings) -> Built {
    Ok(Box::new(Scanner::new(link, &DIALECT_34970A)))
}

pub(crate) fn build_daq970a(link: Link, _: &Settings) -> Built {
    Ok(Box::new(Scanner::new(link, &DIALECT_DAQ970A)))
}

fn set_up(kind: InputKind, list: &str) -> Vec<String> {
    match kind {
        InputKind::Thermocouple(letter) => vec![
            format!("CONF:TEMP TC,{letter},{list}"),
            format!("UNIT:TEMP C,{list}"),
            format!("SENS:TEMP:TRAN:TC:RJUN:TYPE INT,{list}"),
            // Without this check an open sensor gives a plausible temperature.
            format!("SENS:TEMP:TRAN:TC:CHEC ON,{list}"),
        ],
        InputKind::Volts => vec![format!("CONF:VOLT:DC AUTO,{list}")],
    }
}

/// Each `CONF` replaces the scan list and resets the format, so these come last.
fn arm(list: &str) -> Vec<String> {
    vec![format!("ROUT:SCAN {list}"), "FORM:READ:CHAN ON".into()]
}
