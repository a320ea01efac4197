//! The profiles that are built into the binary.

use crate::Profile;

const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/builtin.rs"));

impl Profile {
    /// The built-in profile with this id, in any letter case.
    pub fn builtin(id: &str) -> Option<Profile> {
        let (_, text) = FILES
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(id))?;
        Profile::parse(text).ok()
    }

    /// The ids of the built-in profiles, in alphabetical order.
    pub fn builtin_ids() -> impl Iterator<Item = &'static str> + Clone {
        FILES.iter().map(|(id, _)| *id)
    }

    /// Every built-in profile, in the order of their ids.
    pub fn builtins() -> Vec<Profile> {
        Self::builtin_ids().filter_map(Self::builtin).collect()
    }
}
