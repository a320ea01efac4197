//! The verdict, and what qualifies it.

use std::slice;

use dwell_engine::{Fact, Verdict};
use dwell_store::Evidence;

use super::{Case, Source, aftermath, authority, unverified};
use crate::Error;
use crate::document::{Block, Outcome, Tone, tidy};
use crate::words::{capital, counted, listed, sentence};

/// The most items of one list that stand beside the verdict. The tests' sections have them all.
const MOST_ITEMS: usize = 6;

/// What must be read with a verdict.
pub(super) struct Grounds {
    failures: Vec<String>,
    voids: Vec<String>,
    deviations: Vec<String>,
}

pub(super) fn outcome(
    source: &Source<'_>,
    cases: &[&Case<'_>],
    evidence: &Evidence,
) -> Result<Outcome, Error> {
    let (grounds, record) = (
        Grounds::new(slice::from_ref(source), cases),
        source.record(),
    );
    let mut qualifiers = grounds.qualifiers();
    qualifiers.extend(record.stopped.as_ref().map(|_| "stopped early".into()));
    qualifiers.extend(record.ended.is_none().then(|| "unfinished".into()));
    qualifiers.extend(evidence.amendments.first().map(|_| "amended".into()));
    let mut blocks = vec![authority::notice(evidence)];
    blocks.extend(grounds.notices(MOST_ITEMS));
    let stopped = record.stopped.as_ref().map(|why| stopped(why, &blocks));
    let name = |case: &Case<'_>| case.record.name.clone();
    blocks.push(aftermath::severe(cases.iter().copied(), name)?);
    blocks.push(Block::notice(
        Tone::Neutral,
        "Unfinished",
        unfinished(source),
    ));
    Ok(Outcome {
        qualifiers,
        statement: statement(source, cases, stopped).join(" "),
        blocks: tidy(blocks),
    })
}

/// It gives the reason only if none of the `notices` beside it does.
fn stopped(reason: &str, notices: &[Block]) -> String {
    let place = notices.iter().find_map(|block| match block {
        Block::Notice { title, items, .. } => {
            let mut reasons = items.iter().filter_map(|item| item.strip_suffix(reason));
            reasons.any(|test| test.ends_with(" – ")).then_some(title)
        }
        _ => None,
    });
    match place {
        Some(title) => format!("The run was stopped, for the reason under “{title}”."),
        None => format!("The run was stopped. {}", sentence(&capital(reason))),
    }
}

impl Grounds {
    pub(super) fn new(sources: &[Source<'_>], cases: &[&Case<'_>]) -> Self {
        let (mut failures, mut voids, mut deviations) = (Vec::new(), Vec::new(), Vec::new());
        for case in cases.iter().filter(|case| case.record.started.is_some()) {
            let named = |text| format!("{} – {text}", case.record.name);
            failures.extend(case.failures().map(named));
            voids.extend(case.voids().map(named));
            deviations.extend(case.deviations().map(named));
        }
        for (_, entry) in sources.iter().flat_map(|source| &source.journal.events) {
            if let Fact::Deviated { text } = &entry.fact {
                deviations.push(text.clone());
            }
        }
        Self {
            failures,
            voids,
            deviations,
        }
    }

    pub(super) fn qualifiers(&self) -> Vec<String> {
        let count = self.deviations.len();
        Vec::from_iter((count > 0).then(|| format!("with {}", counted(count, "deviation"))))
    }

    /// Each with at most `most` items.
    pub(super) fn notices(self, most: usize) -> [Block; 3] {
        [
            Block::notice(Tone::Bad, "Failures", first_few(self.failures, most)),
            Block::notice(Tone::Caution, "Not valid", first_few(self.voids, most)),
            Block::notice(
                Tone::Caution,
                "Deviations",
                first_few(self.deviations, most),
            ),
        ]
    }
}

fn statement(source: &Source<'_>, cases: &[&Case<'_>], stopped: Option<String>) -> Vec<String> {
    let record = source.record();
    let state = |case: &&Case<'_>| case.record.started.map(|_| case.record.verdict());
    let mut sentences = vec![tally(&cases.iter().map(state).collect::<Vec<_>>())];
    if record.verdict() == Verdict::Invalid {
        sentences.push("An invalid test neither passes nor fails the module.".into());
    }
    sentences.extend(stopped);
    let (run, rows) = (cases.len(), source.profile.tests.len());
    if (1..rows).contains(&run) {
        sentences.push(format!(
            "This run covers {run} of the profile's {rows} tests."
        ));
    }
    sentences.extend(unverified::pointer(slice::from_ref(source)));
    sentences
}

/// Such as `Of 5 tests, 1 failed and 4 passed.` A test with no verdict has not been run.
pub(super) fn tally(tests: &[Option<Verdict>]) -> String {
    let states = [
        (Some(Verdict::Fail), "failed", "failed"),
        (Some(Verdict::Invalid), "is invalid", "are invalid"),
        (Some(Verdict::Pass), "passed", "passed"),
        (Some(Verdict::Pending), "is unfinished", "are unfinished"),
        (None, "has not been run", "have not been run"),
    ];
    let counts = states.into_iter().filter_map(|(wanted, one, many)| {
        let count = tests.iter().filter(|state| **state == wanted).count();
        (count > 0).then_some((count, if count == 1 { one } else { many }))
    });
    match counts.collect::<Vec<_>>().as_slice() {
        [] => "The run has not begun.".into(),
        [(1, did)] => format!("The test {did}."),
        [(2, did)] => format!("Both tests {did}."),
        [(count, did)] => format!("All {count} tests {did}."),
        counts => {
            let parts = counts.iter().map(|(count, did)| format!("{count} {did}"));
            format!("Of {} tests, {}.", tests.len(), listed(parts))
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

fn first_few(mut items: Vec<String>, most: usize) -> Vec<String> {
    if items.len() > most {
        let rest = items.split_off(most - 1).len();
        items.push(format!("And {rest} more, listed with their tests."));
    }
    items
}
