//! The first page: the table of results, and what was tested when.

use dwell_engine::Verdict;
use dwell_profile::spell_duration;

use super::{Case, Source};
use crate::document::{Block, Cell, Section, Table, Tone, row};
use crate::words::{clock, counted, grouped, listed};

pub(super) fn results(source: &Source<'_>, cases: &[Case<'_>]) -> Section {
    let columns = ["No.", "Test", "Credited", "Passed", "Remarks", "Verdict"];
    let tests = source.profile.tests.iter();
    let left_out = tests.filter(|test| cases.iter().all(|case| case.asked.id != test.id));
    let left_out: Vec<_> = left_out.map(|test| test.name.as_str()).collect();
    let mut blocks = vec![Table::new(columns, cases.iter().map(result)).into()];
    if !left_out.is_empty() && !cases.is_empty() {
        let names = left_out.join("; ");
        blocks.push(Block::remark(format!("Not part of this run: {names}.")));
    }
    Section::new("results", "Results", blocks)
}

fn result(case: &Case<'_>) -> Vec<Cell> {
    let test = case.record;
    let begun = test.started.is_some();
    let name = Cell {
        link: begun.then(|| case.anchor()),
        ..Cell::from(test.name.as_str()).noted(case.asked.condition())
    };
    let credited = (!test.required.is_zero()).then(|| {
        let required = format!("of {}", spell_duration(test.required));
        Cell::from(spell_duration(test.credited())).noted(required)
    });
    let verdicts: Vec<_> = case.counted_samples().map(|(_, s)| s.verdict()).collect();
    let passed = verdicts.iter().filter(|v| **v == Verdict::Pass).count();
    let passed = (!verdicts.is_empty()).then(|| {
        Cell::from(passed.to_string()).noted(format!("of {}", counted(verdicts.len(), "sample")))
    });
    let deviations = test.deviations.len();
    let mut remarks = case.interruptions();
    if deviations > 0 {
        remarks.insert(0, counted(deviations, "deviation"));
    }
    remarks.extend((!begun).then(|| "not run".into()));
    row![
        case.number.to_string(),
        name,
        credited,
        passed,
        Cell::from(remarks.join(", ")).toned(Tone::Caution, deviations > 0),
        Cell::verdict(test.verdict()),
    ]
}

pub(super) fn particulars(source: &Source<'_>) -> Section {
    let (header, status) = (&source.run.header, &source.run.status);
    let module = &source.profile.module;
    let (across, down) = module.resolution;
    let described = module.description.iter().map(|text| format!("{text}, "));
    let utc = |time| format!("{} UTC", clock(time));
    let tests = source.record().tests.iter();
    let mut serials: Vec<_> = tests.flat_map(|t| &t.samples).map(|s| &s.serial).collect();
    serials.sort();
    serials.dedup();
    let samples = match serials.len() {
        0 => String::new(),
        1..=3 => listed(serials),
        count => format!("{count}, named with their tests"),
    };
    let last = match status.ended {
        Some(time) => ("Ended", utc(time)),
        None => (
            "Recorded until",
            status.latest.map(|(_, t)| utc(t)).unwrap_or_default(),
        ),
    };
    let facts = [
        ("Started", utc(header.started)),
        last,
        ("Module", module.part.clone()),
        ("Maker", module.vendor.clone().unwrap_or_default()),
        (
            "Display",
            format!("{}{across} × {down}", described.collect::<String>()),
        ),
        ("Lot", header.lot().unwrap_or_default().into()),
        ("Samples", samples),
        ("Profile", header.profile_id.clone()),
        ("Chamber", header.chamber.clone()),
        ("Readings", format!("{} values", grouped(status.values))),
        ("Software", format!("Dwell {}", header.version)),
    ];
    let facts = facts.into_iter().filter(|(_, value)| !value.is_empty());
    let facts = facts.map(|(name, value)| (name.into(), value)).collect();
    let scope = Block::remark("The results apply only to the samples tested. Times are in UTC.");
    let blocks = vec![Block::Facts { facts }, scope];
    Section::new("particulars", "Particulars", blocks)
}
