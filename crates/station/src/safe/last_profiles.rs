//! What a data folder says of the samples that are in each chamber.

use std::collections::BTreeMap;

use dwell_profile::Profile;
use dwell_store::Reader;

use crate::{Error, Lab};

/// For each chamber of `lab`, the profile of the run that took readings in it last. It blocks.
///
/// A chamber whose run cannot be read is left out, with the cause in the second list.
pub fn last_profiles(lab: &Lab, store: &Reader) -> (BTreeMap<String, Profile>, Vec<Error>) {
    let (mut profiles, mut errors) = (BTreeMap::new(), Vec::new());
    for chamber in lab.chamber_names() {
        match last_profile(chamber, store) {
            Ok(found) => profiles.extend(found.map(|profile| (chamber.to_owned(), profile))),
            Err(error) => errors.push(error),
        }
    }
    (profiles, errors)
}

fn last_profile(chamber: &str, store: &Reader) -> Result<Option<Profile>, Error> {
    let mut runs = store.runs().wait()?;
    runs.retain(|run| run.chamber.eq_ignore_ascii_case(chamber) && run.last_row.is_some());
    runs.sort_by_key(|run| (run.ended.is_none(), run.latest.map(|(_, utc)| utc)));
    let Some(last) = runs.last() else {
        return Ok(None);
    };
    let run = store.run(last.id.as_str()).wait()?;
    Ok(Some(Profile::parse(&run.header.profile)?))
}
