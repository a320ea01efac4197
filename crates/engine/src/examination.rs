//! What a panel told about itself.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// One reading of a panel's own registers, link and touch controller.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Examination {
    /// What was read, such as "link status".
    pub checked: Vec<String>,
    /// What could not be read, and why. None of it counts as healthy.
    pub unchecked: Vec<String>,
    /// Values, by name, that a healthy panel keeps from its baseline on.
    pub traits: BTreeMap<String, String>,
    /// What was wrong.
    pub faults: Vec<String>,
    /// The touches reported since the examination before.
    pub touches: u32,
}

impl Examination {
    /// Its faults, and every trait that has changed since `baseline`, as one text.
    pub(crate) fn complaint(&self, baseline: Option<&Self>) -> Option<String> {
        let changed = self.traits.iter().filter_map(|(name, now)| {
            let then = baseline?.traits.get(name).filter(|then| *then != now)?;
            Some(format!("its {name} is {now}, against {then} at baseline"))
        });
        let all: Vec<_> = self.faults.iter().cloned().chain(changed).collect();
        (!all.is_empty()).then(|| all.join("; "))
    }
}
