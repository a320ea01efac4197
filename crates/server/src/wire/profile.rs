//! The built-in profiles.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// The built-in profiles.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Profiles {
    /// In the order of their ids.
    pub profiles: Vec<Profile>,
}

/// One module and its datasheet's tests.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Profile {
    /// What a submission calls it.
    pub id: String,
    /// The module's part number.
    pub part: String,
    /// Its maker.
    pub vendor: Option<String>,
    /// Its tests, in the datasheet's order.
    pub tests: Vec<ProfileTest>,
    /// What to know before running it.
    pub warnings: Vec<String>,
    /// The profile's file; left out of lists.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
}

/// One row of a datasheet's table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ProfileTest {
    /// What a submission calls it.
    pub id: String,
    /// Its name in the datasheet.
    pub name: String,
    /// Such as `storage`, `damp-heat` or `esd`.
    pub kind: String,
    /// The fewest samples that it takes.
    pub fewest_samples: usize,
    /// The most.
    pub most_samples: usize,
}

impl Profile {
    pub(crate) fn of(profile: &dwell_profile::Profile) -> Self {
        let test = |test: &dwell_profile::Test| ProfileTest {
            id: test.id.clone(),
            name: test.name.clone(),
            kind: test.kind.name().into(),
            fewest_samples: test.samples.min,
            most_samples: test.samples.max,
        };
        Self {
            id: profile.id.clone(),
            part: profile.module.part.clone(),
            vendor: profile.module.vendor.clone(),
            tests: profile.tests.iter().map(test).collect(),
            warnings: profile.warnings(),
            text: None,
        }
    }
}
