//! What every supply can do.

use std::fmt;

use async_trait::async_trait;
use dwell_profile::{Amps, Volts};

use crate::{Channel, Result};

/// A bench supply. Channels count from 1, and values are as the supply sees them: a negative rail
/// is a positive channel wired the other way round.
///
/// Each call connects and checks the identity again if the link was lost. Nothing resets the
/// supply, so outputs that are rightly on stay on.
#[async_trait]
pub trait Supply: Send {
    /// Finds out who answers, and refuses another instrument. Changes no setting.
    async fn identify(&mut self) -> Result<Identity>;

    /// The facts about each channel, the first being channel 1. They need no instrument. Where a
    /// driver covers several models and the settings name none, they follow the one identified.
    fn channels(&self) -> &[Channel];

    /// Whether a channel must be selected, as at the supply's panel, before it can be read.
    fn must_select(&self) -> bool {
        false
    }

    /// Sets the current limit, the over-voltage protection where the supply has it, and the
    /// voltage. Only what differs is written, and all is read back. The output is not switched.
    async fn program(
        &mut self,
        channel: u8,
        volts: Volts,
        amps: Amps,
        overvoltage: Option<Volts>,
    ) -> Result<()>;

    /// Switches one output and reads it back. A channel that has tripped is not switched on.
    async fn switch(&mut self, channel: u8, on: bool) -> Result<()>;

    /// Measures one output.
    async fn measure(&mut self, channel: u8) -> Result<Measurement>;

    /// Reads one output's state and settings.
    async fn status(&mut self, channel: u8) -> Result<Status>;

    /// Switches an output off and clears its trip. The output stays off.
    async fn clear_trip(&mut self, channel: u8) -> Result<()>;
}

/// Who an instrument is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Identity {
    /// Its own words, with its serial number where it gives one.
    pub text: String,
    /// The model that they match.
    pub model: String,
}

/// What an output delivers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Measurement {
    /// The voltage at the terminals.
    pub volts: Volts,
    /// The current.
    pub amps: Amps,
}

/// An output's state and settings.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Status {
    /// Whether it is on.
    pub on: bool,
    /// How it regulates, if it is on and says.
    pub mode: Option<Mode>,
    /// The protection that has switched it off, if any.
    pub tripped: Option<Trip>,
    /// The programmed voltage.
    pub volts: Volts,
    /// The programmed current limit.
    pub amps: Amps,
}

/// How an output regulates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// It holds its voltage.
    ConstantVoltage,
    /// It is at its current limit.
    ConstantCurrent,
}

/// Why a supply switched an output off by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Trip {
    /// Over-voltage protection.
    OverVoltage,
    /// Over-current protection.
    OverCurrent,
    /// The output went off unasked, on a supply that gives no reason.
    Unexplained,
}

impl fmt::Display for Trip {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::OverVoltage => "over-voltage protection tripped",
            Self::OverCurrent => "over-current protection tripped",
            Self::Unexplained => "the output went off by itself",
        })
    }
}
