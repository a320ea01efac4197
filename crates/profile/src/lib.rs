//! Quantities with units, and profiles: one module and its datasheet's tests.

mod model;
mod pattern;
mod quantity;
mod test;

pub use model::{
    Assumption, CheckKind, Criteria, CurrentSpec, Delay, Drive, Method, Module, PatternCurrent,
    Power, PowerStep, Profile, Rail, Span, Window,
};
pub use pattern::Pattern;
pub use quantity::{
    Amps, Celsius, Farads, Humidity, Kelvin, KelvinPerMinute, Ohms, Volts, spell_duration,
};
pub use test::{
    Change, CycleStep, Cycling, DischargeMode, Esd, Grade, Guided, GuidedStep, Kind, PowerCycle,
    Procedure, Sensor, Steady, Test,
};
