//! Each sample's verdict, inspections and findings.

use dwell_engine::{Inspection, Inspector, Moment, SampleRecord, Severity, Stage};
use dwell_profile::spell_duration;

use super::Case;
use crate::document::{Block, Cell, Table, Tone, row};

pub(super) fn blocks(case: &Case<'_>) -> Vec<Block> {
    let columns = [
        "No.",
        "Sample",
        "Slot",
        "Credited",
        "Inspection before",
        "Interim checks",
        "Inspection after",
        "ESD grade",
        "Verdict",
    ];
    let samples = case.record.samples.iter();
    let rows = samples.clone().zip(1..).map(|(s, n)| line(case, s, n));
    let findings = samples.flat_map(|sample| {
        sample.findings.iter().map(|(at, finding)| {
            let effect = match finding.severity {
                Severity::Remark => Cell::from("Recorded only"),
                Severity::Invalid => Cell::from("Invalid").toned(Tone::Caution, true),
                Severity::Fail => Cell::from("Fails").toned(Tone::Bad, true),
            };
            let (serial, text) = (sample.serial.as_str(), finding.text.as_str());
            row![case.source.clock(*at), serial, text, effect]
        })
    });
    let findings = Table::new(["Time (UTC)", "Sample", "Finding", "Effect"], findings);
    let mut blocks = Block::headed("Samples", [Table::new(columns, rows).into()]);
    blocks.extend(Block::headed("Findings", [findings.into()]));
    blocks
}

fn line(case: &Case<'_>, sample: &SampleRecord, number: usize) -> Vec<Cell> {
    let slot = case.source.record().plan.slots.get(sample.slot);
    let timed = !case.record.required.is_zero();
    let checks = sample.checks.iter();
    let interim =
        checks.filter(|(_, check)| matches!(check.stage, Stage::Interim | Stage::StepInterim(_)));
    let faulty = interim.clone().filter(|(_, c)| !c.findings.is_empty());
    let interim = match (interim.count(), faulty.count()) {
        (0, _) => Cell::default(),
        (count, 0) => Cell::from(count.to_string()).noted("no finding"),
        (count, faulty) => Cell::from(count.to_string()).noted(format!("{faulty} with a finding")),
    };
    let replaced = if sample.replaced { "replaced" } else { "" };
    row![
        Cell::number(number as f64, 0),
        sample.serial.as_str(),
        slot.map(String::as_str),
        timed.then(|| spell_duration(sample.credited)),
        inspection(case, sample, Stage::Baseline),
        interim,
        inspection(case, sample, Stage::Final),
        sample.grade.map(|grade| grade.to_string()),
        Cell::verdict(sample.verdict()).noted(replaced),
    ]
}

pub(super) fn inspection(case: &Case<'_>, sample: &SampleRecord, stage: Stage) -> Option<Cell> {
    let mut inspections = sample.inspections.iter();
    // Marks fail a sample only beyond the limits, which the finding made with them shows.
    let fails = |at: &Moment, seen: &Inspection| {
        let mut findings = sample.findings.iter().filter(|(when, _)| when == at);
        let failed = findings.any(|(_, finding)| finding.severity == Severity::Fail);
        !seen.defects.is_empty() || (failed && !seen.marks.is_empty())
    };
    let (at, seen, by) = inspections.find(|(at, seen, _)| {
        let decides = seen.stands_alone || fails(at, seen);
        seen.stage == stage && (seen.inspector == Inspector::Person || decides)
    })?;
    let text = match super::optical::found(seen) {
        nothing if nothing.is_empty() => "No defect".into(),
        found => found,
    };
    let by = by
        .as_deref()
        .or((seen.inspector == Inspector::Camera).then_some("camera"));
    let by = by.map(|name| format!(", {name}"));
    let note = case.source.clock(*at) + &by.unwrap_or_default();
    let cell = Cell::from(text).noted(note);
    Some(cell.toned(Tone::Bad, fails(at, seen)))
}
