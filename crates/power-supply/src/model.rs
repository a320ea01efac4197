//! The data file of a family of supplies.

mod rules;

use std::time::Duration;

use dwell_link::{LineSettings, LinkDefaults, Parity, text};
use serde::Deserialize;

use crate::Channel;
use crate::dialect::{Level, Measure, Output, Protection, Requirement, Template};

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Family {
    format: u32,
    pub(crate) name: String,
    pub(crate) title: String,
    pub(crate) link: LinkFacts,
    /// Chooses the channel for commands that do not name it.
    pub(crate) select: Option<Level>,
    /// Sent before a channel is programmed.
    #[serde(default)]
    pub(crate) prepare: Vec<Template>,
    #[serde(default)]
    pub(crate) require: Vec<Requirement>,
    pub(crate) volts: Level,
    pub(crate) amps: Level,
    pub(crate) output: Output,
    pub(crate) measure: Measure,
    #[serde(default)]
    pub(crate) protection: Protection,
    #[serde(rename = "model")]
    pub(crate) models: Vec<Model>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Model {
    pub(crate) name: String,
    /// Each is one spelling: words that the identity holds in this order.
    pub(crate) identities: Vec<String>,
    pub(crate) channels: Vec<Channel>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct LinkFacts {
    port: Option<u16>,
    baud: Option<u32>,
    #[serde(default)]
    parity: Parity,
    #[serde(default)]
    usbtmc: bool,
    pub(crate) terminator: String,
    pub(crate) serial_terminator: Option<String>,
    /// For a supply whose replies have no terminator: the length of a number.
    pub(crate) number_length: Option<u8>,
    timeout: Option<Time>,
    pacing: Option<Time>,
    write_pacing: Option<Time>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "String")]
struct Time(Duration);

impl TryFrom<String> for Time {
    type Error = String;

    fn try_from(time: String) -> Result<Self, String> {
        let wrong = || format!("{time:?} is no time up to 60 s; write one such as \"100 ms\"");
        text::duration(&time).map(Self).ok_or_else(wrong)
    }
}

impl LinkFacts {
    pub(crate) fn defaults(&self) -> LinkDefaults {
        let plain = LinkDefaults::PLAIN;
        let or = |time: Option<Time>, usual| time.map_or(usual, |time| time.0);
        LinkDefaults {
            port: self.port,
            line: LineSettings {
                parity: self.parity,
                ..LineSettings::plain(self.baud.unwrap_or(9600))
            },
            usbtmc: self.usbtmc,
            timeout: or(self.timeout, plain.timeout),
            pacing: or(self.pacing, plain.pacing),
            write_pacing: or(self.write_pacing, plain.write_pacing),
            ..plain
        }
    }
}
