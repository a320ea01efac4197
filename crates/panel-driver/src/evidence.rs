//! What a panel says about itself.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// How much of a panel is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Depth {
    /// Its status, in a few milliseconds.
    Quick,
    /// Its identity and its whole picture too, in a few seconds.
    Full,
}

/// The outcome of asking a panel about itself. Only what is `checked` is known to be healthy.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Evidence {
    /// What was read, such as "link status".
    pub checked: Vec<String>,
    /// What this panel or this wiring cannot tell, and why.
    pub unchecked: Vec<String>,
    /// Values, by name, that the caller compares with the sample's baseline.
    pub traits: BTreeMap<String, String>,
    /// What was wrong.
    pub findings: Vec<Finding>,
    /// The touches reported since the last check, or since the video began.
    pub touches: u32,
}

/// Something wrong that a panel showed about itself.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// The kind of fault.
    pub kind: FindingKind,
    /// What was expected and what was read.
    pub detail: String,
}

/// The kinds of fault that a panel can show about itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum FindingKind {
    /// It does not answer, or its hot-plug line is low.
    NoAnswer,
    /// Its identity or EDID is not the module's.
    Identity,
    /// A status register is not as it was set.
    Status,
    /// The video link is down or counts errors.
    VideoLink,
    /// Its frame memory differs from the picture sent.
    Picture,
    /// Its touch controller is missing.
    Touch,
}

impl Evidence {
    /// Adds a finding.
    pub fn find(&mut self, kind: FindingKind, detail: impl Into<String>) {
        let detail = detail.into();
        self.findings.push(Finding { kind, detail });
    }

    pub(crate) fn read(&mut self, what: &str) {
        self.checked.push(what.into());
    }

    /// `why` is `what: the reason`, of which a report makes a sentence.
    pub(crate) fn cannot_tell(&mut self, why: &str) {
        self.unchecked.push(why.into());
    }

    pub(crate) fn keep(&mut self, name: impl Into<String>, value: String) {
        self.traits.insert(name.into(), value);
    }
}

/// Bytes as a datasheet writes them.
pub(crate) fn spell(bytes: &[u8]) -> String {
    let pairs: Vec<_> = bytes.iter().map(|byte| format!("{byte:02X}")).collect();
    pairs.join(" ")
}
