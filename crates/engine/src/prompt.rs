//! What the engine asks of a person, and the answers.

use std::fmt;

use dwell_inspection::{Light, Mark};
use dwell_profile::{DischargeMode, Volts};
use serde::{Deserialize, Serialize};

use crate::{Attachment, Moment, Stage};

/// A question that is waiting for its answer.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Prompt {
    /// Unique in the run. An answer names it, so that a repeated answer counts once.
    pub id: u32,
    /// What is asked.
    pub question: Question,
    /// An answer after this comes too late, and the sample is invalid.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub due: Option<Moment>,
    /// Whether it was already open before a restart or a hold, so that it may have been done.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub repeated: bool,
}

/// The things a person is asked. `sample` is an index into the running test's samples.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "ask", rename_all = "kebab-case")]
pub enum Question {
    /// Put samples into the slots, in order. Answered by `Samples`.
    Load {
        /// The test's name.
        test: String,
        /// The fewest that the profile allows.
        fewest: usize,
        /// The most that the profile and the slots allow.
        most: usize,
        /// The serial numbers given when the run was submitted, if any.
        #[serde(default)]
        expected: Vec<String>,
    },
    /// Take out a sample that failed its baseline. Answered by `Replaced`, `Removed` or
    /// `Unattended`.
    Replace {
        /// The sample.
        sample: usize,
        /// Its serial number.
        serial: String,
        /// Its slot's name.
        slot: String,
    },
    /// Look at a sample while it shows the patterns. Answered by `Inspected`.
    Inspect {
        /// The sample.
        sample: usize,
        /// Its serial number.
        serial: String,
        /// Before or after the stress.
        stage: Stage,
        /// The defects that fail it.
        defects: Vec<String>,
        /// Why the slot's instruments could not judge it.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        doubts: Vec<String>,
        /// Whether the answer must give its luminance.
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        needs_light: bool,
    },
    /// Do something by hand. Answered by `Done`.
    Do {
        /// What to do.
        action: String,
    },
    /// Fire one discharge. Answered by `Fired`.
    Discharge {
        /// The sample.
        sample: usize,
        /// Its serial number.
        serial: String,
        /// The discharge.
        shot: Shot,
        /// Whether the sample runs, so that its picture can be watched.
        powered: bool,
    },
    /// Say whether an upset sample works again. Answered by `Recovered`.
    Recovered {
        /// The sample.
        sample: usize,
        /// Its serial number.
        serial: String,
        /// What was just tried.
        after: Remedy,
    },
}

/// One discharge.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Shot {
    /// Contact or air.
    pub mode: DischargeMode,
    /// The level, with its polarity.
    pub level: Volts,
    /// Where it is aimed.
    pub point: String,
    /// Its number at this point, level and polarity, from 1.
    pub number: u32,
    /// How many there are.
    pub of: u32,
}

impl fmt::Display for Shot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.level.0 < 0.0 { '-' } else { '+' };
        write!(
            f,
            "{} {sign}{} at {}, {} of {}",
            self.mode,
            self.level.abs(),
            self.point,
            self.number,
            self.of
        )
    }
}

/// How a sample behaved at a discharge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Seen {
    /// Nothing changed.
    Normal,
    /// The picture was disturbed, and came back by itself.
    Disturbed,
    /// The picture or the current stayed wrong.
    Upset,
    /// It is visibly damaged.
    Damaged,
}

/// What is tried on an upset sample, in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Remedy {
    /// Nothing: it is given a moment to come back by itself.
    Wait,
    /// Its controller is sent its init sequence again.
    Reinit,
    /// Its controller is reset.
    Reset,
    /// Off and on again.
    PowerCycle,
    /// Off for the profile's recovery time.
    Rest,
}

/// A person's answer to a [`Question`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "answer", rename_all = "kebab-case")]
pub enum Answer {
    /// These are in the slots now.
    Samples {
        /// In slot order.
        serials: Vec<String>,
        /// Why the profile's rules on count and reuse are set aside.
        #[serde(default)]
        waiver: Option<String>,
    },
    /// Another sample is in the slot now.
    Replaced {
        /// Its serial number.
        serial: String,
        /// Why the profile's rule on reuse is set aside.
        #[serde(default)]
        waiver: Option<String>,
    },
    /// The slot is empty now.
    Removed,
    /// Nobody is there, so the sample stays in the chamber, unpowered.
    Unattended,
    /// The sample has been looked at.
    Inspected {
        /// The listed defects, or others as grave, that it has.
        #[serde(default)]
        defects: Vec<String>,
        /// Cosmetic flaws that the person finds beyond the datasheet's limits.
        #[serde(default)]
        cosmetics: Vec<String>,
        /// Defects with their places and sizes, which the profile's tables judge.
        #[serde(default)]
        marks: Vec<Mark>,
        /// Its luminance and colour, read by hand.
        #[serde(default)]
        light: Option<Light>,
        /// Files that are already stored with the run.
        #[serde(default)]
        attachments: Vec<Attachment>,
    },
    /// It has been done.
    Done,
    /// The ESD generator is set. It answers that step as `Done` does, and says more.
    Prepared(crate::EsdSetup),
    /// The discharge was fired.
    Fired {
        /// How the sample behaved.
        seen: Seen,
    },
    /// Whether the sample works again.
    Recovered {
        /// Yes or no.
        working: bool,
    },
}

impl Answer {
    /// An inspection that is told in words alone.
    pub fn inspected(defects: Vec<String>, cosmetics: Vec<String>) -> Self {
        Self::Inspected {
            defects,
            cosmetics,
            marks: Vec::new(),
            light: None,
            attachments: Vec::new(),
        }
    }
}

impl Question {
    /// Whether it asks for the look for a ghost, after a fixed picture.
    pub fn is_about_sticking(&self) -> bool {
        matches!(
            self,
            Self::Inspect {
                stage: Stage::Sticking,
                ..
            }
        )
    }
}

impl fmt::Display for Question {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Load {
                test, fewest, most, ..
            } if fewest == most => {
                let noun = if *most == 1 { "sample" } else { "samples" };
                write!(
                    f,
                    "Load {most} {noun} for {test}, and give the serial numbers in slot order."
                )
            }
            Self::Load {
                test, fewest, most, ..
            } => write!(
                f,
                "Load {fewest} to {most} samples for {test}, and give the serial numbers in slot \
                 order."
            ),
            Self::Replace { serial, slot, .. } => write!(
                f,
                "{serial} failed its baseline. Take it out of slot {slot}; another sample may \
                 take its place."
            ),
            Self::Inspect {
                serial,
                stage: Stage::Sticking,
                ..
            } => {
                write!(f, "Look at {serial} now, for a ghost of the fixed picture.")
            }
            Self::Inspect { serial, stage, .. } => write!(f, "Inspect {serial} ({stage})."),
            Self::Do { action } => f.write_str(action),
            Self::Discharge { serial, shot, .. } => {
                write!(f, "Drain {serial}, then discharge: {shot}.")
            }
            Self::Recovered { serial, after, .. } => {
                let tried = match after {
                    Remedy::Wait => "been left alone",
                    Remedy::Reinit => "been initialised again",
                    Remedy::Reset => "been reset",
                    Remedy::PowerCycle => "been switched off and on",
                    Remedy::Rest => "rested",
                };
                write!(f, "{serial} has {tried}. Does it work normally again?")
            }
        }
    }
}
