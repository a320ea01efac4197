//! What the engine asks of the bench.

use std::time::Duration;

use dwell_profile::{Celsius, Humidity, Pattern};

use crate::Remedy;

/// Work for the bench. Each command is answered by exactly one [`Event`](crate::Event).
///
/// At most one poll, one chamber setting and one action for each slot are under way at a time.
/// All are absolute, so a repeat is harmless.
#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    /// Read the chamber, every surface sensor and some slots' rails. Answered by `Polled`.
    Poll {
        /// For each slot, whether its rails are read.
        rails: Vec<bool>,
        /// Whatever has not answered by then is left out of the frame.
        within: Duration,
    },
    /// Run the chamber at this setting, and read it back. Answered by `ChamberSet`.
    SetChamber(ChamberSetting),
    /// Act on one slot. Answered by `Acted`.
    Act {
        /// The slot's index in the wiring.
        slot: usize,
        /// What to do.
        action: SlotAction,
    },
    /// Use a slot's camera or photometer, which holds up no action on it. Answered by `Looked`.
    Look {
        /// The slot's index in the wiring.
        slot: usize,
        /// What to do.
        look: crate::Look,
    },
}

impl Command {
    /// Whether it begins something, and so waits until the intent before it is in the journal.
    ///
    /// The rest of a power-up follows its `Arm`, and switching off waits for nothing.
    pub fn awaits_journal(&self) -> bool {
        matches!(
            self,
            Self::SetChamber(_)
                | Self::Act {
                    action: SlotAction::Arm,
                    ..
                }
        )
    }
}

/// Everything that a chamber is told.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ChamberSetting {
    /// The air's set point.
    pub temperature: Celsius,
    /// The humidity set point, or none to switch the loop off.
    pub humidity: Option<Humidity>,
    /// Whether the dry-air purge runs.
    pub purge: bool,
    /// The set point of the second zone or chamber, where there is one. A basket goes to the zone
    /// that has `temperature`.
    pub standby: Option<Celsius>,
}

/// One action on a slot. A rail is named by its index in the profile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SlotAction {
    /// Find out which outputs are on, and change nothing. Gives `Surveyed`.
    Survey,
    /// Program every rail's level, limit and protection, and switch nothing. Gives `Done`.
    Arm,
    /// Switch one output, and read its state back. Gives `Done`.
    Switch {
        /// The rail.
        rail: usize,
        /// On or off.
        on: bool,
    },
    /// Read one rail at its supply, without its shunt, so that it is quick. Gives `Measured`.
    Measure {
        /// The rail.
        rail: usize,
    },
    /// Start or stop the video signal; only on a slot with a panel driver. Gives `Done`.
    Video {
        /// On or off.
        on: bool,
    },
    /// Show a pattern; only on a slot with a panel driver. Gives `Done`.
    Show(Pattern),
    /// Ask the panel driver what it can tell of the panel's health. Gives `Examined`.
    Examine,
    /// As `Examine`, but only what is quick to read. Gives `Examined`.
    Watch,
    /// Have the panel driver apply `Reinit` or `Reset`, and redraw. Gives `Done`.
    Cure(Remedy),
}
