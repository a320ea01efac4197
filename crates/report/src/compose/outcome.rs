//! The verdict, and what qualifies it.

use dwell_engine::{Fact, Verdict};

use super::{Case, Source};
use crate::document::{Block, Outcome, Tone, tidy};
use crate::words::{capital, counted, listed, sentence};

/// The most items of one list that stand beside the verdict. The tests' sections have them all.
const MOST_ITEMS: usize = 6;

pub(super) fn outcome(source: &Source<'_>, cases: &[Case<'_>]) -> Outcome {
    let (mut failures, mut voids, mut deviations) = (Vec::new(), Vec::new(), Vec::new());
    for case in cases.iter().filter(|case| case.record.started.is_some()) {
        let named = |text| format!("{} – {text}", case.record.name);
        failures.extend(case.failures().map(named));
        voids.extend(case.voids().map(named));
        deviations.extend(case.deviations().map(named));
    }
    for (_, entry) in &source.journal.events {
        if let Fact::Deviated { text } = &entry.fact {
            deviations.push(text.clone());
        }
    }

    let record = source.record();
    let mut qualifiers = Vec::new();
    if !deviations.is_empty() {
        qualifiers.push(format!("with {}", counted(deviations.len(), "deviation")));
    }
    qualifiers.extend(record.stopped.as_ref().map(|_| "stopped early".into()));
    qualifiers.extend(record.ended.is_none().then(|| "unfinished".into()));
    Outcome {
        qualifiers,
        statement: statement(source, cases).join(" "),
        blocks: tidy([
            Block::notice(Tone::Bad, "Failures", first_few(failures)),
            Block::notice(Tone::Caution, "Not valid", first_few(voids)),
            Block::notice(Tone::Caution, "Deviations", first_few(deviations)),
            Block::notice(Tone::Neutral, "Unfinished", unfinished(source)),
        ]),
    }
}

fn statement(source: &Source<'_>, cases: &[Case<'_>]) -> Vec<String> {
    let record = source.record();
    let mut sentences = vec![tally(cases)];
    if record.verdict() == Verdict::Invalid {
        sentences.push("An invalid test neither passes nor fails the module.".into());
    }
    if let Some(reason) = &record.stopped {
        sentences.push(format!("The run was stopped: {}", sentence(reason)));
    }
    let (run, rows) = (cases.len(), source.profile.tests.len());
    if (1..rows).contains(&run) {
        sentences.push(format!(
            "This run covers {run} of the profile's {rows} tests."
        ));
    }
    match record.plan.not_verified.len() {
        0 => {}
        count => sentences.push(format!(
            "The bench could not verify {}; see “Not verified”.",
            counted(count, "requirement")
        )),
    }
    sentences
}

/// Such as `Of 5 tests, 1 failed and 4 passed.`
fn tally(cases: &[Case<'_>]) -> String {
    let state = |case: &Case<'_>| case.record.started.map(|_| case.record.verdict());
    let states = [
        (Some(Verdict::Fail), "failed", "failed"),
        (Some(Verdict::Invalid), "is invalid", "are invalid"),
        (Some(Verdict::Pass), "passed", "passed"),
        (Some(Verdict::Pending), "is unfinished", "are unfinished"),
        (None, "has not been run", "have not been run"),
    ];
    let counts = states.into_iter().filter_map(|(wanted, one, many)| {
        let count = cases.iter().filter(|case| state(case) == wanted).count();
        (count > 0).then_some((count, if count == 1 { one } else { many }))
    });
    match counts.collect::<Vec<_>>().as_slice() {
        [] => "The run has not begun.".into(),
        [(1, did)] => format!("The test {did}."),
        [(2, did)] => format!("Both tests {did}."),
        [(count, did)] => format!("All {count} tests {did}."),
        counts => {
            let parts = counts.iter().map(|(count, did)| format!("{count} {did}"));
            format!("Of {} tests, {}.", cases.len(), listed(parts))
        }
    }
}

fn unfinished(source: &Source<'_>) -> Vec<String> {
    let record = source.record();
    if record.ended.is_some() || record.entries == 0 {
        return Vec::new();
    }
    let until = source.clock(source.now());
    let mut items = vec![match record.tests.iter().all(|test| test.ended.is_some()) {
        true => format!("The record ends at {until} UTC, before the safe state was confirmed."),
        false => format!("The record ends at {until} UTC. Nothing after that is known."),
    }];
    let holds = record.holds.iter();
    items.extend(holds.map(|(hold, cause)| format!("{}: {cause}", capital(hold))));
    let prompt = record.prompt.iter();
    items.extend(prompt.map(|prompt| format!("Waiting for a person: {}", prompt.question)));
    items
}

fn first_few(mut items: Vec<String>) -> Vec<String> {
    if items.len() > MOST_ITEMS {
        let rest = items.split_off(MOST_ITEMS - 1).len();
        items.push(format!("And {rest} more, listed with their tests."));
    }
    items
}
