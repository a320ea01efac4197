//! What the verdict rests on.

use dwell_engine::Stage;
use dwell_profile::{CheckKind, Procedure, Test, spell_duration};

use super::{Case, Source, decision};
use crate::document::{Block, Section};
use crate::words::{distinct, listed, percent};

pub(super) fn assumptions(sources: &[Source<'_>], cases: &[&Case<'_>]) -> Section {
    let (mut assumed, mut warnings) = (Vec::new(), Vec::new());
    for source in sources {
        let case = |id: &str| own(source, cases).find(|case| case.asked.id == id);
        let assumptions = source.profile.assumptions.iter();
        assumed.extend(assumptions.filter_map(|assumption| match &assumption.test {
            None => Some(assumption.text.clone()),
            Some(id) => Some(format!("{} – {}", case(id)?.asked.name, assumption.text)),
        }));
        warnings.extend(
            source
                .profile
                .warnings_by_name(|test: &Test| case(&test.id).is_some()),
        );
    }
    let lists = [
        ("Where the datasheet is silent", distinct(assumed)),
        ("Warnings about the profile", distinct(warnings)),
    ];
    let list = |(title, items)| Block::headed(title, [Block::List { items }]);
    let blocks = lists.into_iter().flat_map(list).collect();
    Section::new("assumptions", "Assumptions and warnings", blocks)
}

pub(super) fn method(sources: &[Source<'_>], cases: &[&Case<'_>]) -> Section {
    let mut items = distinct(sources.iter().flat_map(|source| checks(source, cases)));
    items.extend(decision::rule(sources));
    Section::new(
        "method",
        "Method and decision rule",
        vec![Block::List { items }],
    )
}

fn own<'a>(source: &'a Source<'_>, cases: &'a [&Case<'_>]) -> impl Iterator<Item = &'a Case<'a>> {
    let id = &source.run.status.id;
    cases
        .iter()
        .map(|case| -> &Case<'a> { case })
        .filter(move |case| case.source.run.status.id == *id)
}

fn checks(source: &Source<'_>, cases: &[&Case<'_>]) -> Vec<String> {
    let (criteria, method) = (&source.profile.criteria, &source.profile.method);
    let mut items = Vec::new();
    if own(source, cases).any(|case| !case.record.required.is_zero()) {
        items.push(format!(
            "Readings are taken every {}. Time is credited only between two readings that are \
             both in tolerance and at most {} apart, with the samples settled and, in an \
             operating test, powered.",
            spell_duration(method.log_interval),
            spell_duration(method.max_gap)
        ));
    }
    let cycled = |case: &Case<'_>| {
        matches!(
            case.asked.procedure,
            Procedure::Cycling(_) | Procedure::PowerCycle(_)
        )
    };
    if own(source, cases).any(cycled) {
        let text = "Each step of a cycle counts from the air reaching its tolerance, and a cycle \
                    that is cut short is repeated.";
        items.push(text.into());
    }
    if criteria.checks.contains(&CheckKind::Current) {
        items.push(format!(
            "Current is compared with the same sample's earlier current, on the same rail and \
             pattern. A sample fails at {} times that, or below {} times. The datasheet's own \
             limits apply at room temperature.",
            criteria.max_current_ratio, criteria.min_current_ratio
        ));
    }
    let optics = &source.profile.optics;
    let changes = [
        ("current", criteria.max_current_change),
        ("an LED string's voltage", criteria.max_voltage_change),
        ("luminance", optics.max_luminance_change),
    ];
    let changes = changes
        .into_iter()
        .filter_map(|(what, most)| Some(format!("±{} in {what}", percent(most?))));
    match listed(changes) {
        none if none.is_empty() => {}
        limits => items.push(format!("The most change allowed is {limits}.")),
    }
    let mut samples = own(source, cases).flat_map(|case| &case.record.samples);
    if samples.any(|sample| sample.light(Stage::Baseline).is_some()) {
        let contrast = optics.min_contrast_kept.map(percent);
        let limits = [
            Some(format!(
                "{} of its baseline's luminance",
                percent(optics.min_luminance_ratio)
            )),
            contrast.map(|kept| format!("{kept} of its contrast")),
            optics
                .max_colour_shift
                .map(|most| format!("its white within Δu′v′ {most}")),
        ];
        items.push(format!(
            "A sample must keep {}.",
            listed(limits.into_iter().flatten())
        ));
    }
    if criteria.checks.contains(&CheckKind::Visual) {
        let mut text = "A person inspects each sample before and after the stress.".to_owned();
        if !criteria.defects.is_empty() {
            text += &format!(" These fail it: {}.", criteria.defects.join("; "));
        }
        if criteria.cosmetics_waived {
            text += " Cosmetic flaws are judged before the stress, and only recorded after it.";
        }
        items.push(text);
    }
    items
}
