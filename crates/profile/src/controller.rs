//! The chips on a module that can be asked about themselves.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::Hertz;

/// An ILI9488 on 4-wire SPI.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Controller {
    /// The last two bytes of its ID4 register, where the profile states them.
    pub id: Option<[u8; 2]>,
    /// The clock for writing.
    pub write_clock: Hertz,
    /// The clock for reading.
    pub read_clock: Hertz,
    /// What brings it from reset to a picture.
    pub init: Vec<InitStep>,
}

/// One step of a controller's init sequence.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum InitStep {
    /// A command and its parameters.
    Send(u8, Vec<u8>),
    /// A pause.
    Wait(Duration),
}

impl Controller {
    /// The last of `commands` in the init sequence, with its parameters.
    pub fn last_of(&self, commands: &[u8]) -> Option<(u8, &[u8])> {
        self.init.iter().rev().find_map(|step| match step {
            InitStep::Send(command, data) if commands.contains(command) => {
                Some((*command, data.as_slice()))
            }
            _ => None,
        })
    }
}

/// A module's touch screen.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Touch {
    /// The controllers that it may have. None means a bare resistive screen.
    pub families: Vec<TouchFamily>,
    /// How many touches in a closed chamber are let pass in each round of patterns.
    pub ghosts: u32,
}

/// A family of touch controllers on I2C.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum TouchFamily {
    /// GT911 and its kin.
    Goodix,
    /// FT5x06 and its kin.
    FocalTech,
}
