//! What an inspection leaves in the journal. It is stored, so fields may only be added.

use dwell_inspection::{Baseline, Light, Mark};
use serde::{Deserialize, Serialize};

use crate::Stage;

/// What a person, a camera or a photometer made of a sample.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Inspection {
    /// Baseline or final.
    pub stage: Stage,
    /// Who or what looked.
    #[serde(default)]
    pub inspector: Inspector,
    /// The defects that fail a sample, in words.
    pub defects: Vec<String>,
    /// Cosmetic flaws beyond the limits, in words.
    pub cosmetics: Vec<String>,
    /// Defects with a place, within the limits or not.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub marks: Vec<Mark>,
    /// Its luminance and colour.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub light: Option<Light>,
    /// Photographs and other files.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub attachments: Vec<Attachment>,
    /// The instrument's identity.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub instrument: Option<String>,
    /// What the instrument could not see, and why.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub doubts: Vec<String>,
    /// Whether the camera's look stands in for a person's.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub stands_alone: bool,
    /// Its light in the camera, as a fraction of its baseline's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub brightness: Option<f64>,
    /// What the camera will compare it with after the stress.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub baseline: Option<Box<Baseline>>,
}

/// Who or what looked at a sample.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Inspector {
    /// The person whom the entry names.
    #[default]
    Person,
    /// The slot's camera.
    Camera,
    /// The slot's photometer.
    Photometer,
}

/// A file that the store keeps with a run.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Attachment {
    /// The SHA-256 of its bytes, in lower-case hexadecimal, by which the store finds it.
    pub sha256: String,
    /// What it shows, or its file's name.
    pub name: String,
}

impl Inspection {
    /// One that found nothing.
    pub fn new(stage: Stage, inspector: Inspector) -> Self {
        Self {
            stage,
            inspector,
            defects: Vec::new(),
            cosmetics: Vec::new(),
            marks: Vec::new(),
            light: None,
            attachments: Vec::new(),
            instrument: None,
            doubts: Vec::new(),
            stands_alone: false,
            brightness: None,
            baseline: None,
        }
    }
}
