//! What a free-running driver board leaves to a person.

use dwell_profile::{CheckKind, Profile};

use super::slot_list;
use crate::lab::{Slot, Source};

pub(super) fn not_verified(slots: &[&Slot], profile: &Profile) -> Option<String> {
    let free = slots
        .iter()
        .filter(|slot| slot.panel == Some(Source::FreeRunning));
    let names: Vec<_> = free.map(|slot| slot.name.as_str()).collect();
    let mut checks = vec!["the picture on each pattern"];
    checks.extend(
        profile
            .controller
            .as_ref()
            .map(|_| "upsets of the controller"),
    );
    let edp = profile.video.as_ref().filter(|video| video.is_edp());
    checks.extend(edp.map(|_| "the eDP link and the EDID"));
    checks.extend(profile.touch.as_ref().map(|_| "touch"));
    let asked = match profile.criteria.checks.contains(&CheckKind::Visual) {
        true => "Each inspection asks only about the picture",
        false => "The profile has no visual check, so nobody is asked",
    };
    (!names.is_empty()).then(|| {
        format!(
            "A free-running board drives {}, so Dwell only switches power. These need a person: {}. {asked}.",
            slot_list(&names),
            checks.join("; ")
        )
    })
}
