//! The instruments that can be simulated, and their ratings.

/// A chamber's controller.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ChamberModel {
    /// Watlow F4T with data map 1.
    WatlowF4t,
}

impl ChamberModel {
    /// Every model.
    pub const ALL: &[Self] = &[Self::WatlowF4t];

    /// The driver's name in a lab file.
    pub fn driver(self) -> &'static str {
        match self {
            Self::WatlowF4t => "watlow-f4t",
        }
    }
}

/// A bench supply.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SupplyModel {
    /// Rigol DP832.
    RigolDp832,
}

impl SupplyModel {
    /// Every model.
    pub const ALL: &[Self] = &[Self::RigolDp832];

    /// The driver's name in a lab file.
    pub fn driver(self) -> &'static str {
        match self {
            Self::RigolDp832 => "rigol-dp832",
        }
    }

    pub(crate) fn ratings(self) -> &'static Ratings {
        match self {
            Self::RigolDp832 => &DP832,
        }
    }
}

/// A scanning meter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MeterModel {
    /// Keysight 34970A with three 20-input cards.
    Keysight34970a,
}

impl MeterModel {
    /// Every model.
    pub const ALL: &[Self] = &[Self::Keysight34970a];

    /// The driver's name in a lab file.
    pub fn driver(self) -> &'static str {
        match self {
            Self::Keysight34970a => "keysight-34970a",
        }
    }

    /// The numbers of its inputs, rising.
    pub(crate) fn inputs(self) -> Vec<u16> {
        match self {
            Self::Keysight34970a => (101..=120).chain(201..=220).chain(301..=320).collect(),
        }
    }
}

/// Any instrument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Model {
    Chamber(ChamberModel),
    Supply(SupplyModel),
    Meter(MeterModel),
}

impl Model {
    pub(crate) fn driver(self) -> &'static str {
        match self {
            Self::Chamber(model) => model.driver(),
            Self::Supply(model) => model.driver(),
            Self::Meter(model) => model.driver(),
        }
    }

    /// The lab file's word for this kind of instrument.
    pub(crate) fn table(self) -> &'static str {
        match self {
            Self::Chamber(_) => "chamber",
            Self::Supply(_) => "supply",
            Self::Meter(_) => "meter",
        }
    }

    /// The line settings of its serial port, as a link's query.
    pub(crate) fn line_settings(self) -> &'static str {
        match self {
            Self::Meter(MeterModel::Keysight34970a) => "baud=57600",
            _ => "baud=9600",
        }
    }
}

/// What a supply can give, and how well it measures. Volts and amps throughout.
pub(crate) struct Ratings {
    pub(crate) outputs: &'static [Output],
    /// Current read-back is good to this fraction of the reading, plus `current_offset`.
    pub(crate) current_gain: f64,
    pub(crate) current_offset: f64,
    /// The steps of read-back.
    pub(crate) current_step: f64,
    pub(crate) voltage_step: f64,
}

/// One programmable output.
#[derive(Clone, Copy)]
pub(crate) struct Output {
    pub(crate) volts: f64,
    pub(crate) amps: f64,
    /// The highest over-voltage level, where one can be programmed.
    pub(crate) overvoltage: Option<f64>,
    /// Whether its plus terminal may be grounded, to make a negative rail.
    pub(crate) floats: bool,
}

const fn output(volts: f64, amps: f64, overvoltage: Option<f64>, floats: bool) -> Output {
    Output {
        volts,
        amps,
        overvoltage,
        floats,
    }
}

const DP832: Ratings = Ratings {
    outputs: &[
        output(32.0, 3.2, Some(33.0), true),
        output(32.0, 3.2, Some(33.0), false),
        output(5.3, 3.2, Some(5.5), false),
    ],
    current_gain: 0.0015,
    current_offset: 0.005,
    current_step: 0.001,
    voltage_step: 0.001,
};
