//! From the runs of one module and lot to the datasheet's whole table.
//! It reads only the readings that follow a test which ended early.

mod rows;
mod tables;

use dwell_engine::Verdict;
use dwell_store::Evidence;

use super::outcome::{Grounds, tally};
use super::{
    Case, Source, aftermath, authority, basis, equipment, heading, meaning, particulars, unverified,
};
use crate::document::{Approval, Block, Document, Outcome, Tone, tidy};
use crate::summary::{AttemptSummary, TestSummary};
use crate::words::{counted, distinct, listed};
use crate::{Error, Summary};
use rows::Row;

/// `sources` are oldest first, and `evidence` has an item for each.
pub(crate) fn qualification(
    sources: &[Source<'_>],
    evidence: &[Evidence],
) -> Result<Document, Error> {
    let newest = sources.last();
    let newest = newest.ok_or_else(|| Error::NoSuchLot("it has no runs".into()))?;
    let mut cases = Vec::new();
    for source in sources {
        cases.extend(Case::all(source)?);
    }
    let rows = Row::all(sources, &cases);
    let counted: Vec<Vec<_>> = rows.iter().map(|row| row.counted().collect()).collect();
    let mut sections = vec![
        tables::results(&rows),
        particulars::section(sources),
        tables::attempts(&rows),
        meaning::section(&counted),
        unverified::section(sources),
        basis::assumptions(sources, &counted.concat()),
        basis::method(sources, &counted.concat()),
        equipment::section(sources),
        tables::authorisation(sources, evidence),
    ];
    sections.retain(|section| !section.blocks.is_empty());
    let name = |case: &Case<'_>| format!("{}, run {}", case.record.name, case.source.run.status.id);
    let aftermath = aftermath::severe(&cases, name)?;
    // Every further run changes it, and no other lot has the same newest run.
    let id = format!("Q-{}-{}", newest.run.status.id, sources.len());
    let heading = heading(newest, "qualification report", &id);
    let dates = sources
        .iter()
        .map(|source| source.journal.utc(source.now()));
    Ok(Document {
        summary: summary(id, sources, newest, &rows),
        label: "Qualification",
        dated: dates.max().unwrap_or_default(),
        title: heading.title,
        subject: heading.subject,
        warning: heading.warning,
        laboratory: particulars::letterhead(sources)?,
        cover: particulars::cover(sources),
        approval: approval(evidence),
        digest: None,
        outcome: outcome(sources, evidence, &rows, aftermath),
        sections,
        end: heading.end,
    })
}

fn approval(evidence: &[Evidence]) -> Option<Approval> {
    let approvals: Option<Vec<_>> = evidence.iter().map(|run| run.approval.as_ref()).collect();
    let approvals = approvals?;
    let names = listed(distinct(approvals.iter().map(|approval| &approval.by)));
    Some(Approval {
        by: names,
        at: approvals.iter().map(|approval| approval.utc).max()?,
        amendment: evidence.iter().map(|run| run.amendments.len() as u32).sum(),
    })
}

fn summary(id: String, sources: &[Source<'_>], newest: &Source<'_>, rows: &[Row<'_>]) -> Summary {
    let test = |row: &Row<'_>| {
        let attempts = row.attempts.iter().map(|attempt| AttemptSummary {
            run: attempt.case.source.run.status.id.to_string(),
            verdict: attempt.case.record.verdict(),
            counts: attempt.counts,
        });
        let decided = row
            .deciding()
            .map(|case| TestSummary::new(case.source.run, case.record));
        TestSummary {
            attempts: Some(attempts.collect()),
            ..decided.unwrap_or_else(|| TestSummary::not_run(newest.profile, row.asked))
        }
    };
    let tests: Vec<_> = rows.iter().map(test).collect();
    let verdict = tests.iter().map(|test| test.verdict).max();
    Summary {
        run: id,
        verdict: verdict.unwrap_or(Verdict::Pending),
        readings: sources.iter().map(|source| source.run.status.values).sum(),
        ended: sources.iter().all(|source| source.record().ended.is_some()),
        reason: None,
        not_verified: unverified::planned(sources),
        tests,
        ..Summary::new(newest.run, newest.record())
    }
}

fn outcome(
    sources: &[Source<'_>],
    evidence: &[Evidence],
    rows: &[Row<'_>],
    aftermath: Block,
) -> Outcome {
    let deciding: Vec<_> = rows.iter().filter_map(Row::deciding).collect();
    let grounds = Grounds::new(sources, &deciding);
    let mut qualifiers = grounds.qualifiers();
    let attempts = || rows.iter().flat_map(|row| &row.attempts);
    let failed = attempts().filter(|it| it.case.record.verdict() == Verdict::Fail);
    let set_aside = failed.filter(|attempt| !attempt.counts).count();
    let repeated = rows.iter().filter(|row| row.attempts.len() > 1).count();
    let not_run = rows.len() - deciding.len();
    qualifiers.extend(
        [
            (not_run > 0).then(|| format!("{} not run", counted(not_run, "test"))),
            (repeated > 0).then(|| format!("{} repeated", counted(repeated, "test"))),
            (set_aside > 0)
                .then(|| format!("{} under an earlier profile", counted(set_aside, "failure"))),
        ]
        .into_iter()
        .flatten(),
    );
    let unfinished = sources
        .iter()
        .filter(|s| s.record().ended.is_none())
        .count();
    if unfinished > 0 {
        qualifiers.push(format!("{} unfinished", counted(unfinished, "run")));
    }

    let states: Vec<_> = rows.iter().map(Row::verdict).collect();
    let runs = counted(sources.len(), "run");
    let mut statement = vec![tally(&states)];
    statement.push(
        match sources.last().and_then(|source| source.run.header.lot()) {
            Some(lot) => format!("This report covers {runs} of lot {lot}."),
            None => format!(
                "This report covers {runs} with no lot named, so the samples may be of several."
            ),
        },
    );
    statement.extend(unverified::pointer(sources));
    let amendments = sources.iter().zip(evidence).flat_map(|(source, evidence)| {
        authority::amendments(evidence).map(|text| format!("Run {} – {text}", source.run.status.id))
    });
    let amendments = Block::notice(Tone::Caution, "Amendments", amendments.collect());
    Outcome {
        qualifiers,
        statement: statement.join(" "),
        // No test has a section here to list the rest.
        blocks: tidy(
            [amendments]
                .into_iter()
                .chain(grounds.notices(usize::MAX))
                .chain([aftermath]),
        ),
    }
}
