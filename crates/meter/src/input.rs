//! A meter's inputs and their values.

use std::fmt;
use std::str::FromStr;

use dwell_profile::{Celsius, Volts};

use crate::{Error, Meter, Result};

/// One input of a meter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Input {
    /// The meter's own number for it: 101 is the first input of a scanner's first card, and 1 the
    /// first of a module.
    pub channel: u16,
    /// What is wired to it.
    pub kind: InputKind,
}

/// What is wired to an input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InputKind {
    /// A thermocouple of this type.
    Thermocouple(Thermocouple),
    /// A DC voltage, such as that across a shunt.
    Volts,
}

/// The type of a thermocouple.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the letters are the standard's")]
pub enum Thermocouple {
    B,
    E,
    J,
    K,
    N,
    R,
    S,
    T,
}

/// A reading of one input.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// From a thermocouple.
    Temperature(Celsius),
    /// From a voltage input.
    Volts(Volts),
}

impl Value {
    /// The temperature, if it is one.
    pub fn celsius(self) -> Option<Celsius> {
        match self {
            Self::Temperature(temperature) => Some(temperature),
            Self::Volts(_) => None,
        }
    }

    /// The voltage, if it is one.
    pub fn volts(self) -> Option<Volts> {
        match self {
            Self::Volts(volts) => Some(volts),
            Self::Temperature(_) => None,
        }
    }
}

impl InputKind {
    /// A temperature that no thermocouple gives is some code for a fault.
    pub(crate) fn value(self, number: f64) -> Option<Value> {
        match self {
            Self::Thermocouple(_) => (-273.0..=1900.0)
                .contains(&number)
                .then_some(Value::Temperature(Celsius(number))),
            Self::Volts => Some(Value::Volts(Volts(number))),
        }
    }
}

impl FromStr for Thermocouple {
    type Err = Error;

    fn from_str(letter: &str) -> Result<Self> {
        let all = [
            Self::B,
            Self::E,
            Self::J,
            Self::K,
            Self::N,
            Self::R,
            Self::S,
            Self::T,
        ];
        let found = all
            .into_iter()
            .find(|kind| kind.to_string().eq_ignore_ascii_case(letter.trim()));
        found.ok_or_else(|| {
            Error::unsupported(format!(
                "\"{letter}\" is no thermocouple type; write B, E, J, K, N, R, S or T"
            ))
        })
    }
}

impl fmt::Display for Thermocouple {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, f)
    }
}

/// Refuses inputs that the meter lacks, and one channel wired in two ways.
pub(crate) fn check_all(meter: &dyn Meter, inputs: &[Input]) -> Result<()> {
    for input in inputs {
        meter.check_input(*input)?;
        if inputs
            .iter()
            .any(|other| other.channel == input.channel && other.kind != input.kind)
        {
            return Err(Error::unsupported(format!(
                "channel {} is listed as two kinds of input; give each its own channel",
                input.channel
            )));
        }
    }
    Ok(())
}
