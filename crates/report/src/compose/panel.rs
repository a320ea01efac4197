//! What the panels told about themselves, and what cured their upsets.

use dwell_engine::{Examination, Remedy, SampleRecord, Stage};

use super::{Case, unverified};
use crate::document::{Block, Cell, Table, row};
use crate::words::{capital, listed};

pub(super) fn blocks(case: &Case<'_>) -> Vec<Block> {
    let samples = &case.record.samples;
    let remedies = samples.iter().flat_map(|sample| {
        sample.remedies.iter().map(|(remedy, working)| {
            let remedy = match remedy {
                Remedy::Wait => "Left alone",
                Remedy::Reinit => "Controller initialised again",
                Remedy::Reset => "Controller reset",
                Remedy::PowerCycle => "Switched off and on",
                Remedy::Rest => "Rested, unpowered",
            };
            let result = if *working { "Worked again" } else { "No cure" };
            row![sample.serial.as_str(), remedy, result]
        })
    });
    let remedies = Table::new(["Sample", "Remedy", "Result"], remedies);
    let mut blocks = Block::headed("Remedies after an upset", [remedies.into()]);

    let mut examinations = samples.iter().flat_map(|sample| &sample.examinations);
    let any_read = examinations.any(|(_, found)| !found.checked.is_empty());
    let reads = samples.iter().filter(|_| any_read).filter_map(|sample| {
        let baseline = sample.examination(Stage::Baseline)?;
        let read = (!baseline.checked.is_empty()).then(|| capital(listed(&baseline.checked)));
        let count = Cell::number(sample.examinations.len() as f64, 0);
        Some(row![
            sample.serial.as_str(),
            read.unwrap_or("Nothing".into()),
            count
        ])
    });
    let values = Table::new(
        ["Sample", "Value", "Before", "After"],
        samples.iter().flat_map(traits),
    );
    let mut told = vec![Table::new(["Sample", "Read from the panel", "Checks"], reads).into()];
    told.extend(
        unverified::unread(case.record)
            .into_iter()
            .map(Block::remark),
    );
    told.push(values.folded("Identity and status").into());
    blocks.extend(Block::headed("What the panels report", told));
    blocks
}

fn traits(sample: &SampleRecord) -> impl Iterator<Item = Vec<crate::document::Cell>> {
    let before = sample.examination(Stage::Baseline).into_iter();
    before
        .flat_map(|before| &before.traits)
        .map(|(name, value)| {
            let after = sample.examination(Stage::Final);
            let after = after.and_then(|after: &Examination| after.traits.get(name));
            row![
                sample.serial.as_str(),
                capital(name),
                spelled(value),
                after.map(|value| spelled(value))
            ]
        })
}

/// The record has `2 lane(s)`, and must keep to that to compare with its baseline.
fn spelled(value: &str) -> String {
    let noun = if value.starts_with("1 ") {
        "lane"
    } else {
        "lanes"
    };
    value.replace("lane(s)", noun)
}
