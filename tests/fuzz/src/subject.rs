//! The drivers under test, each set up so that it asks all that it can.

use std::collections::BTreeMap;
use std::sync::Arc;

use dwell_link::{Address, Connector, Links, Settings, Value};

use crate::Driver;

/// The drivers that one fuzzer covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Chambers, thermocouple modules and relay boards, by Modbus TCP and RTU.
    Modbus,
    /// Chambers with a protocol of their maker's.
    TextChambers,
    /// Bench supplies.
    Supplies,
    /// SCPI scanning meters.
    Scanners,
}

/// The trait that a driver implements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names are the traits'")]
pub enum Kind {
    Chamber,
    Supply,
    Meter,
    RelayBoard,
}

/// A driver with its settings.
#[derive(Debug, PartialEq)]
pub struct Subject {
    /// Its fuzzer.
    pub family: Family,
    /// Its trait.
    pub kind: Kind,
    /// Its name in a lab file.
    pub driver: &'static str,
    /// The simulator's name for an instrument that it drives.
    pub model: &'static str,
    settings: &'static str,
}

const EVENTS: &str = "run_event = 1\nhumidity_event = 2\npurge_event = 3";
const CASCADE: &str = "run_event = 1\nhumidity_event = 2\ncascade = true";
const F4: &str = "run_event = 1\nhumidity_event = 2\nalarms = [1]";
const CHANNEL: &str = "humidity_channel = 2";
const ZERO: &str = "humidity_off = 'zero'";
const TEMI: &str = "decimals = 1\nhumidity_off = 'zero'";
const TEMI_MODBUS: &str = "protocol = 'modbus'\ndecimals = 2\nhumidity_off = 'zero'";
const CELSIUS: &str = "temperature_unit = 'C'";

/// Every driver that has an emulator.
pub const SUBJECTS: &[Subject] = {
    use Family::{Modbus, Scanners, Supplies, TextChambers};
    use Kind::{Chamber, Meter, RelayBoard, Supply};
    &[
        Subject::new(Modbus, Chamber, "watlow-f4t", EVENTS),
        Subject::new(Modbus, Chamber, "watlow-f4t", CASCADE).on("watlow-f4t-cascade"),
        Subject::new(Modbus, Chamber, "watlow-f4", F4),
        Subject::new(Modbus, Chamber, "binder-mb1", ZERO),
        Subject::new(Modbus, Chamber, "binder-mb2", ""),
        Subject::new(Modbus, Chamber, "temi", TEMI_MODBUS).on("temi-modbus"),
        Subject::new(Modbus, Meter, "modbus-thermocouple", ""),
        Subject::new(Modbus, RelayBoard, "modbus-relay", ""),
        Subject::new(TextChambers, Chamber, "espec", ""),
        Subject::new(TextChambers, Chamber, "weiss-simserv", CHANNEL),
        Subject::new(TextChambers, Chamber, "weiss-ascii2", CHANNEL),
        Subject::new(TextChambers, Chamber, "weiss-ascii2", "two_zone = true").on("weiss-shock"),
        Subject::new(TextChambers, Chamber, "cts", ZERO),
        Subject::new(TextChambers, Chamber, "temi", TEMI),
        Subject::new(TextChambers, Chamber, "thermotron", CELSIUS),
        Subject::new(TextChambers, Chamber, "thermotron", CELSIUS).on("thermotron-3800"),
        Subject::new(Supplies, Supply, "rigol-dp832", ""),
        Subject::new(Supplies, Supply, "keysight-e36312a", ""),
        Subject::new(Supplies, Supply, "rs-hmp4040", ""),
        Subject::new(Supplies, Supply, "siglent-spd3303x", ""),
        Subject::new(Supplies, Supply, "aim-tti", ""),
        Subject::new(Supplies, Supply, "korad", ""),
        Subject::new(Scanners, Meter, "keysight-34970a", ""),
        Subject::new(Scanners, Meter, "keysight-daq970a", ""),
        Subject::new(Scanners, Meter, "keithley-daq6510", ""),
    ]
};

impl Family {
    /// The name of its target for `cargo fuzz`.
    pub fn target(self) -> &'static str {
        match self {
            Self::Modbus => "modbus",
            Self::TextChambers => "text-chambers",
            Self::Supplies => "supplies",
            Self::Scanners => "scanners",
        }
    }

    pub(crate) fn subjects(self) -> Vec<&'static Subject> {
        SUBJECTS.iter().filter(|each| each.family == self).collect()
    }
}

impl Subject {
    const fn new(family: Family, kind: Kind, driver: &'static str, settings: &'static str) -> Self {
        Self {
            family,
            kind,
            driver,
            model: driver,
            settings,
        }
    }

    const fn on(self, model: &'static str) -> Self {
        Self { model, ..self }
    }

    /// Builds the driver, with the framing of its serial port or of its network port.
    pub fn open(&self, serial: bool, connector: Arc<dyn Connector>) -> Driver {
        let link = if serial {
            "serial:///peer"
        } else {
            "tcp://peer:1"
        };
        let link: Address = link.parse().unwrap();
        let keys: BTreeMap<String, Value> = match self.settings {
            "" => BTreeMap::new(),
            text => dwell_link::parse_data(text).unwrap(),
        };
        let settings: Settings = keys.into_iter().collect();
        let (name, links) = (self.driver, &mut Links::new(connector));
        match self.kind {
            Kind::Chamber => {
                dwell_chamber::open(name, &link, &settings, links).map(Driver::Chamber)
            }
            Kind::Supply => {
                dwell_power_supply::open(name, &link, &settings, links).map(Driver::Supply)
            }
            Kind::Meter => dwell_meter::open(name, &link, &settings, links).map(Driver::Meter),
            Kind::RelayBoard => dwell_power_supply::relay::open(name, &link, &settings, links)
                .map(Driver::RelayBoard),
        }
        .unwrap()
    }
}
