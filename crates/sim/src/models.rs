//! The instruments that can be simulated.

use std::str::FromStr;

use crate::{Error, FaultKind};

/// The relays on one board.
pub(crate) const RELAYS: usize = 8;

macro_rules! models {
    ($(#[$doc:meta])* $set:ident, $noun:literal { $($model:ident, $name:literal, $driver:literal, $help:literal;)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $set {
            $(#[doc = $help] $model,)*
        }

        impl $set {
            /// Every model.
            pub const ALL: &[Self] = &[$(Self::$model),*];

            /// The name that chooses it: its driver's, unless that driver has several models.
            pub fn name(self) -> &'static str {
                match self { $(Self::$model => $name,)* }
            }

            /// The driver's name in a lab file.
            pub fn driver(self) -> &'static str {
                match self { $(Self::$model => $driver,)* }
            }
        }

        impl FromStr for $set {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self, Error> {
                let found = Self::ALL.iter().find(|model| model.name().eq_ignore_ascii_case(text.trim()));
                found.copied().ok_or_else(|| {
                    Error::Options(format!("no {} is called `{text}`; choose from {}", $noun, [$($name),*].join(", ")))
                })
            }
        }
    };
}

models! {
    /// A chamber's controller.
    ChamberModel, "chamber" {
        WatlowF4t, "watlow-f4t", "watlow-f4t", "Watlow F4T with data map 1.";
        WatlowF4tCascade, "watlow-f4t-cascade", "watlow-f4t", "Watlow F4T with a cascade, whose part sensor is on the first sample.";
        WatlowF4, "watlow-f4", "watlow-f4", "Watlow F4.";
        Espec, "espec", "espec", "ESPEC P300.";
        WeissSimserv, "weiss-simserv", "weiss-simserv", "Weiss by SimServ.";
        WeissAscii2, "weiss-ascii2", "weiss-ascii2", "Weiss by ASCII-2.";
        WeissShock, "weiss-shock", "weiss-ascii2", "The Weiss two-zone shock chamber, which has no humidity.";
        Cts, "cts", "cts", "CTS.";
        BinderMb1, "binder-mb1", "binder-mb1", "Binder MB1.";
        BinderMb2, "binder-mb2", "binder-mb2", "Binder MB2.";
        Temi, "temi", "temi", "Samwontech TEMI by PC-Link, in tenths of a degree.";
        TemiModbus, "temi-modbus", "temi", "Samwontech TEMI by Modbus RTU, in hundredths of a degree.";
        Thermotron, "thermotron", "thermotron", "Thermotron 8800, which answers each write with `0`.";
        Thermotron3800, "thermotron-3800", "thermotron", "Thermotron 3800, which is silent after a write, and deaf for a while.";
    }
}

models! {
    /// A bench supply.
    SupplyModel, "supply" {
        RigolDp832, "rigol-dp832", "rigol-dp832", "Rigol DP832.";
        KeysightE36312a, "keysight-e36312a", "keysight-e36312a", "Keysight E36312A.";
        RsHmp4040, "rs-hmp4040", "rs-hmp4040", "Rohde & Schwarz HMP4040.";
        SiglentSpd3303x, "siglent-spd3303x", "siglent-spd3303x", "Siglent SPD3303X.";
        AimTti, "aim-tti", "aim-tti", "Aim-TTi PL303QMD-P.";
        Korad, "korad", "korad", "Korad KA3005P.";
    }
}

models! {
    /// A scanning meter.
    MeterModel, "meter" {
        Keysight34970a, "keysight-34970a", "keysight-34970a", "Keysight 34970A with three 20-input cards.";
        KeysightDaq970a, "keysight-daq970a", "keysight-daq970a", "Keysight DAQ970A with three 20-input cards.";
        KeithleyDaq6510, "keithley-daq6510", "keithley-daq6510", "Keithley DAQ6510 with two 20-input cards.";
        ModbusThermocouple, "modbus-thermocouple", "modbus-thermocouple", "A Modbus module for eight thermocouples. Shunts then go to a 34970A.";
    }
}

impl ChamberModel {
    /// Whether its protocol has addresses, so that several can share an RS-485 line.
    pub(crate) fn is_addressed(self) -> bool {
        !matches!(
            self,
            Self::WeissSimserv | Self::Thermotron | Self::Thermotron3800
        )
    }
}

impl MeterModel {
    /// The numbers of its inputs, rising.
    pub(crate) fn inputs(self) -> Vec<u16> {
        match self {
            Self::Keysight34970a | Self::KeysightDaq970a => {
                (101..=120).chain(201..=220).chain(301..=320).collect()
            }
            Self::KeithleyDaq6510 => (101..=120).chain(201..=220).collect(),
            Self::ModbusThermocouple => (1..=8).collect(),
        }
    }
}

/// Any instrument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Model {
    Chamber(ChamberModel),
    Supply(SupplyModel),
    Meter(MeterModel),
    RelayBoard,
}

impl Model {
    pub(crate) fn driver(self) -> &'static str {
        match self {
            Self::Chamber(model) => model.driver(),
            Self::Supply(model) => model.driver(),
            Self::Meter(model) => model.driver(),
            Self::RelayBoard => "modbus-relay",
        }
    }

    /// The lab file's word for this kind of instrument.
    pub(crate) fn table(self) -> &'static str {
        match self {
            Self::Chamber(_) => "chamber",
            Self::Supply(_) => "supply",
            Self::Meter(_) => "meter",
            Self::RelayBoard => "relay",
        }
    }

    /// The line settings of its serial port, as a link's query.
    pub(crate) fn line_settings(self) -> &'static str {
        match self {
            Self::Meter(MeterModel::Keysight34970a) => "baud=57600",
            Self::Chamber(ChamberModel::Cts) => "baud=19200&parity=odd",
            _ => "baud=9600",
        }
    }

    /// Whether it has the setting that a fault changes.
    pub(crate) fn can_suffer(self, kind: FaultKind) -> bool {
        use ChamberModel::*;
        let Self::Chamber(model) = self else {
            return true;
        };
        match kind {
            FaultKind::Fahrenheit => matches!(
                model,
                WatlowF4t
                    | WatlowF4tCascade
                    | WatlowF4
                    | WeissSimserv
                    | Thermotron
                    | Thermotron3800
            ),
            FaultKind::WordOrder => {
                matches!(model, WatlowF4t | WatlowF4tCascade | BinderMb1 | BinderMb2)
            }
            _ => true,
        }
    }
}
