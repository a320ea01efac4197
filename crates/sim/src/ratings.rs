//! What each supply can give, and how well it measures. Volts and amps throughout.

use crate::SupplyModel;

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
    /// The step in which that level is set.
    pub(crate) overvoltage_step: f64,
    /// Whether that protection needs no arming.
    pub(crate) always_armed: bool,
    /// Whether its plus terminal may be grounded, to make a negative rail.
    pub(crate) floats: bool,
}

impl SupplyModel {
    pub(crate) fn ratings(self) -> &'static Ratings {
        match self {
            Self::RigolDp832 => &DP832,
            Self::KeysightE36312a => &E36312A,
            Self::RsHmp4040 => &HMP4040,
            Self::SiglentSpd3303x => &SPD3303X,
            Self::AimTti => &PL303QMD,
            Self::Korad => &KA3005P,
        }
    }
}

const fn output(volts: f64, amps: f64, overvoltage: Option<f64>) -> Output {
    Output {
        volts,
        amps,
        overvoltage,
        overvoltage_step: 0.01,
        always_armed: overvoltage.is_some(),
        floats: true,
    }
}

const fn rigol(volts: f64, overvoltage: f64, floats: bool) -> Output {
    Output {
        always_armed: false,
        floats,
        ..output(volts, 3.2, Some(overvoltage))
    }
}

const DP832: Ratings = Ratings {
    outputs: &[
        rigol(32.0, 33.0, true),
        rigol(32.0, 33.0, false),
        rigol(5.3, 5.5, false),
    ],
    current_gain: 0.0015,
    current_offset: 0.005,
    current_step: 0.001,
    voltage_step: 0.001,
};

const E36312A: Ratings = Ratings {
    outputs: &[
        output(6.18, 5.15, Some(6.6)),
        output(25.75, 1.03, Some(27.5)),
        output(25.75, 1.03, Some(27.5)),
    ],
    current_gain: 0.0025,
    current_offset: 80e-6,
    current_step: 1e-6,
    ..DP832
};

const HMP4040: Ratings = Ratings {
    outputs: &[output(32.05, 10.01, Some(32.5)); 4],
    current_gain: 0.001,
    current_offset: 0.002,
    current_step: 0.0001,
    ..DP832
};

const SPD3303X: Ratings = Ratings {
    outputs: &[output(32.0, 3.2, None); 2],
    current_gain: 0.003,
    current_offset: 0.01,
    ..DP832
};

const PL303QMD: Ratings = Ratings {
    outputs: &[Output {
        overvoltage_step: 0.1,
        ..output(30.0, 3.0, Some(31.5))
    }; 2],
    current_gain: 0.003,
    current_offset: 0.0003,
    current_step: 0.0001,
    ..DP832
};

const KA3005P: Ratings = Ratings {
    outputs: &[output(31.0, 5.1, None)],
    voltage_step: 0.01,
    ..SPD3303X
};
