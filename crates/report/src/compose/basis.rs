//! What the verdict rests on, and what it does not cover.

use dwell_profile::{CheckKind, Test, spell_duration};

use super::{Case, Source};
use crate::document::{Block, Section, Table, row};
use crate::words::listed;

pub(super) fn not_verified(source: &Source<'_>) -> Section {
    let items = source.record().plan.not_verified.clone();
    let lead = "This bench cannot show the following, so the verdict does not cover it.";
    let lead = Block::text(if items.is_empty() { "" } else { lead });
    let blocks = vec![lead, Block::List { items }];
    Section::new("not-verified", "Not verified", blocks)
}

pub(super) fn assumptions(source: &Source<'_>, cases: &[Case<'_>]) -> Section {
    let case = |id: &str| cases.iter().find(|case| case.asked.id == id);
    let assumptions = source.profile.assumptions.iter();
    let assumed = assumptions.filter_map(|assumption| match &assumption.test {
        None => Some(assumption.text.clone()),
        Some(id) => Some(format!("{} – {}", case(id)?.asked.name, assumption.text)),
    });
    let chosen = |test: &Test| case(&test.id).is_some();
    let lists = [
        ("Where the datasheet is silent", assumed.collect()),
        (
            "Warnings about the profile",
            source.profile.warnings_for(chosen),
        ),
    ];
    let list = |(title, items)| Block::headed(title, [Block::List { items }]);
    let blocks = lists.into_iter().flat_map(list).collect();
    Section::new("assumptions", "Assumptions and warnings", blocks)
}

pub(super) fn method(source: &Source<'_>, cases: &[Case<'_>]) -> Section {
    let (criteria, method) = (&source.profile.criteria, &source.profile.method);
    let mut items = Vec::new();
    if cases.iter().any(|case| !case.record.required.is_zero()) {
        items.push(format!(
            "Readings are taken every {}. Time is credited only between two readings that are \
             both in tolerance and at most {} apart, with the samples settled and, in an \
             operating test, powered. A shock's dwell runs from insertion, and a cycle that is \
             cut short is repeated.",
            spell_duration(method.log_interval),
            spell_duration(method.max_gap)
        ));
    }
    if criteria.checks.contains(&CheckKind::Current) {
        items.push(format!(
            "Current is compared with the same sample's earlier current, on the same rail and \
             pattern. A sample fails at {} times that, or below {} times. The datasheet's own \
             limits apply at room temperature.",
            criteria.max_current_ratio, criteria.min_current_ratio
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
    let verdicts = [
        "“pass” where every exposure and check has evidence and met its limit",
        "“fail” where a sample missed a criterion",
        "“invalid” where the bench spoiled the test",
        "“pending” where work remains",
    ];
    items.push(format!(
        "Readings are held against limits as they are, with no guard band. The verdict is {}. A \
         deviation qualifies a pass, and does not void it.",
        listed(verdicts)
    ));
    Section::new(
        "method",
        "Method and decision rule",
        vec![Block::List { items }],
    )
}

pub(super) fn instruments(source: &Source<'_>) -> Section {
    let header = &source.run.header;
    let instruments = header.instruments.iter();
    let rows = instruments.map(|i| row![i.name.as_str(), i.driver.as_str(), i.identity.as_str()]);
    let title = match header.simulated {
        true => "Simulated instruments",
        false => "Instruments",
    };
    let table = Table::new(["Name", "Driver", "Identity, as it answered"], rows);
    Section::new("instruments", title, vec![table.into()])
}
