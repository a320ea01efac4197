//! What the verdict does not cover: as foreseen in the plan, and as the tests found.

use dwell_engine::TestRecord;
use dwell_profile::Optics;

use super::Source;
use crate::document::{Block, Section};
use crate::words::{capital, counted, distinct};

pub(super) fn section(sources: &[Source<'_>]) -> Section {
    let items = all(sources);
    let lead = "This bench cannot show the following, so the verdict does not cover it.";
    let lead = Block::text(if items.is_empty() { "" } else { lead });
    let blocks = vec![lead, Block::List { items }];
    Section::new("not-verified", "Not verified", blocks)
}

/// What stands with the verdict.
pub(super) fn pointer(sources: &[Source<'_>]) -> Option<String> {
    let count = all(sources).len();
    let items = counted(count, "item");
    (count > 0).then(|| format!("The bench could not verify {items}; see “Not verified”."))
}

pub(super) fn planned(sources: &[Source<'_>]) -> Vec<String> {
    let plans = sources.iter().map(|source| &source.record().plan);
    distinct(plans.flat_map(|plan| plan.not_verified.clone()))
}

/// What the panels could not tell.
pub(super) fn unread(test: &TestRecord) -> Vec<String> {
    let examinations = test.samples.iter().flat_map(|sample| &sample.examinations);
    let unchecked = distinct(examinations.flat_map(|(_, found)| &found.unchecked));
    let sentence = |text: &String| match text.split_once(": ") {
        Some((what, why)) => format!("{} could not be read from the panel: {why}.", capital(what)),
        None => format!("Not read from the panel: {text}."),
    };
    unchecked.into_iter().map(sentence).collect()
}

/// What the datasheet limits, and a reading of light lacked.
pub(super) fn unmeasured(test: &TestRecord, optics: &Optics) -> Vec<String> {
    let inspections = test.samples.iter().flat_map(|sample| &sample.inspections);
    let lights = inspections.filter_map(|(_, seen, _)| seen.light);
    let open = distinct(lights.flat_map(|light| light.unmeasured(optics)));
    let sentence = |what| format!("The datasheet limits {what}, which was not measured.");
    open.into_iter().map(sentence).collect()
}

fn all(sources: &[Source<'_>]) -> Vec<String> {
    let mut items = planned(sources);
    for source in sources {
        for test in &source.record().tests {
            items.extend(unread(test));
            items.extend(unmeasured(test, &source.profile.optics));
        }
    }
    distinct(items)
}
