//! A validated profile, with every default filled in.

use std::time::Duration;

use crate::{
    Amps, Celsius, Cosmetics, Figure, Humidity, Kelvin, KelvinPerMinute, Millimetres, Optics,
    Pattern, Test, Video, Volts,
};

/// One module and its datasheet's tests.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Profile {
    /// The short name used on the command line.
    pub id: String,
    /// Whether it is a draft, which runs on instruments only once a person has confirmed it.
    pub draft: bool,
    /// What is tested.
    pub module: Module,
    /// The supply rails, the backlight among them. Other parts refer to a rail by its index here.
    pub rails: Vec<Rail>,
    /// The order of switching.
    pub power: Power,
    /// The video signal, where the profile describes it.
    pub video: Option<Video>,
    /// The controller, if the module is driven over SPI.
    pub controller: Option<crate::Controller>,
    /// The touch screen, if it has one.
    pub touch: Option<crate::Touch>,
    /// What a sample must meet.
    pub criteria: Criteria,
    /// The limits on dots, spots and lines.
    pub cosmetics: Cosmetics,
    /// The limits on light and colour.
    pub optics: Optics,
    /// How conditions are reached, held and logged.
    pub method: Method,
    /// The rows of the datasheet's table, in its order.
    pub tests: Vec<Test>,
    /// The models by which its tests stand for time in the field.
    pub acceleration: Vec<crate::Acceleration>,
    /// The confidence level of a report's statistics, as a fraction.
    pub confidence: f64,
    /// Every value that the datasheet does not give, defaults included.
    pub assumptions: Vec<Assumption>,
    /// Where the datasheet is unclear or at odds with itself. [`Profile::warnings`] includes them.
    pub conflicts: Vec<Conflict>,
    /// The file as it was read, which a run stores.
    pub text: String,
}

/// The module's identity and climatic ratings.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Module {
    /// The part number.
    pub part: String,
    /// The maker.
    pub vendor: Option<String>,
    /// Pixels across and down.
    pub resolution: (u32, u32),
    /// The picture's width and height, where stated.
    pub active_area: Option<(Millimetres, Millimetres)>,
    /// The rated range while powered.
    pub operating: Option<Span<Celsius>>,
    /// The rated range while unpowered.
    pub storage: Option<Span<Celsius>>,
    /// The rated humidity.
    pub humidity: Option<HumidityRating>,
    /// How long the module withstands the ends of its ratings, where that is limited.
    pub rated_for: Option<Duration>,
    /// What it is, in a few words.
    pub description: Option<String>,
    /// The datasheet's sections.
    pub source: Option<String>,
}

/// The humidity that a module is rated for.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct HumidityRating {
    /// The least.
    pub min: Option<Humidity>,
    /// The most.
    pub max: Humidity,
    /// The highest temperature at which `max` holds.
    pub up_to: Option<Celsius>,
}

/// A closed range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span<T> {
    /// The lower end.
    pub min: T,
    /// The upper end.
    pub max: T,
}

impl<T: PartialOrd> Span<T> {
    /// Whether `value` lies in the range, ends included.
    pub fn contains(&self, value: T) -> bool {
        self.min <= value && value <= self.max
    }
}

/// One supply input of the module.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Rail {
    /// The datasheet's symbol.
    pub name: String,
    /// What the supply is set to.
    pub drive: Drive,
    /// The typical voltage; below zero on a negative rail.
    pub typical: Volts,
    /// The voltage's range, where an end is stated. The typical value stands in for the other.
    pub voltage: Option<Span<Volts>>,
    /// The voltage as stated. A constant-current rail must keep to its ends at room temperature.
    pub stated_voltage: Figure<Volts>,
    /// The absolute maximum rating, where stated.
    pub absolute: Option<Span<Volts>>,
    /// The level for the supply's over-voltage protection, as a magnitude.
    pub overvoltage: Volts,
    /// The current drawn, as magnitudes.
    pub current: CurrentSpec,
    /// The datasheet's sections.
    pub source: Option<String>,
}

/// How a rail is regulated.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Drive {
    /// Constant voltage.
    Voltage {
        /// The voltage; below zero on a negative rail.
        set: Volts,
        /// The current limit programmed into the supply.
        limit: Amps,
    },
    /// Constant current, as for an LED string.
    Current {
        /// The current.
        set: Amps,
        /// The voltage limit programmed into the supply.
        ceiling: Volts,
    },
}

/// What the datasheet says of a rail's current. Its limits hold at room temperature only.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CurrentSpec {
    /// The typical current.
    pub typical: Option<Amps>,
    /// The most that any pattern may draw.
    pub max: Option<Amps>,
    /// Figures stated for one pattern.
    pub patterns: Vec<PatternCurrent>,
    /// False where the current is only logged; the report then lists it as not verified.
    pub judged: bool,
}

impl CurrentSpec {
    /// The highest typical current, on any pattern.
    pub fn highest_typical(&self) -> Option<Amps> {
        let patterns = self.patterns.iter().filter_map(|stated| stated.typical);
        patterns.chain(self.typical).reduce(Amps::max)
    }

    /// The highest stated maximum, on any pattern.
    pub fn highest_max(&self) -> Option<Amps> {
        let patterns = self.patterns.iter().filter_map(|stated| stated.max);
        patterns.chain(self.max).reduce(Amps::max)
    }
}

/// A rail's current while one pattern is shown.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PatternCurrent {
    /// The pattern.
    pub pattern: Pattern,
    /// The least that it may draw.
    pub min: Option<Amps>,
    /// The typical current.
    pub typical: Option<Amps>,
    /// The most that it may draw.
    pub max: Option<Amps>,
}

/// The power sequences. Each holds every rail exactly once, and video at most once.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Power {
    /// The order of switching on.
    pub on: Vec<PowerStep>,
    /// The order of switching off.
    pub off: Vec<PowerStep>,
    /// Windows between steps of `on`.
    pub on_delays: Vec<Delay>,
    /// Windows between steps of `off`.
    pub off_delays: Vec<Delay>,
    /// The least time that power stays off.
    pub min_off: Duration,
    /// Timing that the datasheet demands and a bench supply cannot show, such as a rail's edge.
    pub not_verified: Vec<String>,
    /// The datasheet's sections.
    pub source: Option<String>,
}

/// One step of a power sequence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PowerStep {
    /// A rail, by its index in [`Profile::rails`].
    Rail(usize),
    /// The video and logic signals.
    Video,
}

/// The time allowed between two steps of a sequence; `from` comes before `to`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Delay {
    /// The earlier step.
    pub from: PowerStep,
    /// The later step.
    pub to: PowerStep,
    /// The time allowed.
    pub window: Window,
}

/// A wait with a least length and perhaps a greatest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Window {
    /// The shortest wait.
    pub min: Duration,
    /// The longest wait.
    pub max: Option<Duration>,
}

/// What a sample must meet.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Criteria {
    /// The checks made at baseline and after recovery.
    pub checks: Vec<CheckKind>,
    /// A sample fails at this multiple of its own earlier current.
    pub max_current_ratio: f64,
    /// A sample has stopped working below this fraction of its own earlier current.
    pub min_current_ratio: f64,
    /// The most that a current may move either way from its earlier value, as a fraction.
    pub max_current_change: Option<f64>,
    /// The same for the voltage of a constant-current rail, against its baseline.
    pub max_voltage_change: Option<f64>,
    /// The defects that fail a sample at a visual check.
    pub defects: Vec<String>,
    /// Whether dots and other cosmetics are judged at baseline only.
    pub cosmetics_waived: bool,
    /// How many samples a test takes, within 1 to 10.
    pub samples: Span<usize>,
    /// Whether a sample may go through more than one test.
    pub reuse: bool,
    /// The datasheet's sections.
    pub source: Option<String>,
}

impl Criteria {
    /// The multiples of its earlier current between which a sample passes, by all of the limits.
    pub fn current_ratios(&self) -> Span<f64> {
        let (min, max) = (self.min_current_ratio, self.max_current_ratio);
        // Percentages are exact, where 1 - 0.7 is not.
        let moved = |change: f64| (100.0 + change * 100.0) / 100.0;
        self.max_current_change
            .map_or(Span { min, max }, |change| Span {
                min: min.max(moved(-change)),
                max: max.min(moved(change)),
            })
    }

    /// The smallest multiple of a sample's current that an instrument must be able to judge.
    pub fn finest_current_ratio(&self) -> f64 {
        let ratio = self.max_current_ratio;
        self.max_current_change
            .map_or(ratio, |change| change.min(ratio))
    }
}

/// A kind of functional check.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CheckKind {
    /// Each rail's current on each pattern.
    Current,
    /// A person looks for the listed defects.
    Visual,
}

/// How conditions are reached, held and logged.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Method {
    /// The temperature of checks and recovery.
    pub room: Celsius,
    /// Half the width of the temperature band.
    pub tolerance: Kelvin,
    /// Half the width of the humidity band.
    pub humidity_tolerance: Humidity,
    /// The rate at which the set point moves.
    pub ramp: KelvinPerMinute,
    /// How long samples take to follow the air, where no sensor shows it.
    pub settle: Duration,
    /// The time between readings.
    pub log_interval: Duration,
    /// Readings further apart than this earn no credit.
    pub max_gap: Duration,
    /// How long the chamber may take to follow its set point before the test is invalid.
    pub reach_within: Duration,
    /// Readings older than this are stale.
    pub stale_after: Duration,
    /// How long a test waits for a silent instrument or a lost condition before it is invalid.
    pub give_up_after: Duration,
    /// How far beyond the tolerance band a reading counts as over-stress.
    pub overstress: Kelvin,
    /// How far the air's set point may be trimmed under surface control.
    pub max_trim: Kelvin,
    /// The patterns shown in turn; never empty.
    pub patterns: Vec<Pattern>,
    /// How long each pattern is shown during a dwell.
    pub pattern_interval: Duration,
    /// How long current takes to follow a new pattern or power-up.
    pub pattern_settle: Duration,
    /// The time between interim checks of a powered test.
    pub check_interval: Duration,
}

/// A value that the datasheet does not give.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Assumption {
    /// The one test that it bears on, if not all.
    pub test: Option<String>,
    /// The value and why it was chosen, as a sentence.
    pub text: String,
}

/// A place where the datasheet is unclear or at odds with itself.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Conflict {
    /// The one test that it bears on, if not all.
    pub test: Option<String>,
    /// What disagrees and which reading is followed, as a sentence.
    pub text: String,
}
