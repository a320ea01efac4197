//! What the bench, the store and people tell the engine.

use std::fmt;

use dwell_profile::{Amps, Volts};

use crate::{Examination, Frame};

/// Something that happened outside the engine.
#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    /// The deadline has come.
    Tick,
    /// A poll has ended.
    Polled(Frame),
    /// The chamber took its setting, or did not.
    ChamberSet(Result<(), Trouble>),
    /// An action on a slot has ended.
    Acted {
        /// The slot's index in the wiring.
        slot: usize,
        /// How it ended.
        result: Result<SlotOutcome, Trouble>,
    },
    /// The look that was under way has ended.
    Looked(Result<crate::Sight, Trouble>),
    /// The journal cannot be written, for this reason.
    StoreFailed(String),
    /// The journal is whole and can be written again.
    StoreRecovered,
    /// The wall clock jumped by this many milliseconds against the monotonic one.
    ClockStepped(i64),
}

/// The result of a [`SlotAction`](crate::SlotAction).
#[derive(Clone, Debug, PartialEq)]
pub enum SlotOutcome {
    /// It was carried out and read back.
    Done,
    /// The state of the slot's outputs.
    Surveyed(Outputs),
    /// One rail, by the supply's own meter.
    Measured {
        /// With the rail's sign.
        volts: Volts,
        /// As a magnitude.
        amps: Amps,
    },
    /// What the panel told about itself.
    Examined(Examination),
}

/// The state of all of a slot's outputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outputs {
    /// Every one is off.
    Off,
    /// Every one is on, and programmed as the profile says.
    On,
    /// Anything else.
    Mixed,
}

/// Why a command was not carried out. The text names the instrument and the cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Trouble {
    /// The link broke or the reply was garbled, so a later try may work.
    Link(String),
    /// The instrument answered but did not obey: a refusal, an ignored write, a tripped output.
    Refused(String),
}

impl fmt::Display for Trouble {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::Link(text) | Self::Refused(text)) = self;
        f.write_str(text)
    }
}
