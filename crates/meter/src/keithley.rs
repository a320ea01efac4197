//! Keithley DAQ6510, in its SCPI command set.

use std::time::Duration;

use dwell_link::{DriverInfo, Link, LinkDefaults, Settings};
use dwell_profile::{Kelvin, Volts};

use crate::scanner::{Dialect, Scanner};
use crate::{Accuracy, Built, InputKind};

pub(crate) const INFO: DriverInfo = DriverInfo {
    name: "keithley-daq6510",
    title: "Keithley DAQ6510",
    link: LinkDefaults {
        port: Some(5025),
        usbtmc: true,
        timeout: Duration::from_secs(10),
        ..LinkDefaults::PLAIN
    },
    settings: &[],
};

const DIALECT: Dialect = Dialect {
    title: INFO.title,
    identities: &["KEITHLEY DAQ6510"],
    slots: 2,
    // Wide enough for every range up to 1 V, and for a 7700 card's own cold junction.
    accuracy: Accuracy {
        temperature: Kelvin(1.5),
        volts_percent: 0.005,
        volts_offset: Volts(10e-6),
    },
    set_up,
    arm: |list| {
        vec![
            format!("ROUT:SCAN:CRE {list}"),
            "ROUT:SCAN:COUN:SCAN 1".into(),
        ]
    },
    scan,
};

pub(crate) fn build(link: Link, _: &Settings) -> Built {
    Ok(Box::new(Scanner::new(link, &DIALECT)))
}

fn set_up(kind: InputKind, list: &str) -> Vec<String> {
    match kind {
        InputKind::Thermocouple(letter) => vec![
            format!("SENS:FUNC 'TEMP',{list}"),
            format!("TEMP:TRAN TC,{list}"),
            format!("TEMP:TC:TYPE {letter},{list}"),
            format!("TEMP:UNIT CELS,{list}"),
            format!("TEMP:TC:RJUN:RSEL INT,{list}"),
            format!("TEMP:ODET ON,{list}"),
        ],
        InputKind::Volts => vec![format!("SENS:FUNC 'VOLT:DC',{list}")],
    }
}

/// The buffer is emptied first, so that a scan that fails cannot return the one before.
fn scan(channels: usize) -> Vec<String> {
    let fetch = format!("TRAC:DATA? 1,{channels},\"defbuffer1\",READ,CHAN");
    vec!["TRAC:CLE".into(), "INIT".into(), "*WAI".into(), fetch]
}
