//! What happened along the way.

use std::time::Duration;

use dwell_engine::{Fact, Interruption, InterruptionKind};
use dwell_profile::spell_duration;

use super::reach::Reach;
use super::{Case, Source};
use crate::Error;
use crate::document::{Block, Cell, Section, Table, row};
use crate::words::capital;

pub(super) fn interruptions(case: &Case<'_>) -> Result<Vec<Block>, Error> {
    let mut rows = Vec::new();
    for interruption in &case.record.interruptions {
        let kind = match interruption.kind {
            InterruptionKind::Excursion => "Excursion",
            InterruptionKind::Gap => "Gap",
        };
        let to = interruption.to.unwrap_or(case.source.now());
        let open = interruption.to.map_or("not over", |_| "");
        rows.push(row![
            case.source.clock(interruption.from),
            kind,
            Cell::from(spell_duration(to - interruption.from)).noted(open),
            interruption.cause.as_str(),
            furthest(case, interruption)?,
        ]);
    }
    let columns = ["From (UTC)", "Kind", "Length", "Cause", "Furthest reading"];
    let table = Table::new(columns, rows);
    let remark = "An excursion is time out of tolerance, and a gap is time without readings. \
                  Neither is credited.";
    let blocks = [table.into(), Block::remark(remark)];
    Ok(Block::headed("Excursions and gaps", blocks))
}

/// The journal has none for an excursion that is not over, or that the test's end cut off.
fn furthest(case: &Case<'_>, interruption: &Interruption) -> Result<Option<String>, Error> {
    let cut_off = interruption.kind == InterruptionKind::Excursion
        && interruption.worst.is_none()
        && interruption.to == case.record.ended;
    if !cut_off {
        return Ok(interruption.worst.clone());
    }
    let reach = Reach::read(case, interruption.from..=case.time().end)?;
    Ok(reach.words().map(capital))
}

pub(super) fn of_test(case: &Case<'_>) -> Vec<Block> {
    Block::headed("Events and notes", [table(case.source, Some(case.index))])
}

pub(super) fn outside_tests(source: &Source<'_>) -> Section {
    let title = "Events and notes outside the tests";
    Section::new("events", title, vec![table(source, None)])
}

fn table(source: &Source<'_>, test: Option<usize>) -> Block {
    let events = source.journal.events.iter().filter(|(of, _)| *of == test);
    let rows = events.filter_map(|(_, entry)| {
        let (event, detail) = describe(&entry.fact)?;
        Some(row![
            source.clock(entry.at),
            event,
            detail,
            entry.by.as_deref()
        ])
    });
    Table::new(["Time (UTC)", "Event", "Detail", "By"], rows).into()
}

fn describe(fact: &Fact) -> Option<(&'static str, String)> {
    Some(match fact {
        Fact::Suspended { handover: true } => ("Suspended", "The samples stayed on.".into()),
        Fact::Suspended { handover: false } => ("Suspended", "The samples went off.".into()),
        Fact::Restarted => (
            "Restarted",
            "The program took the run up again. Its downtime is not credited.".into(),
        ),
        Fact::Stopped { reason } => ("Run stopped", reason.clone()),
        Fact::Spoiled { reason } => ("Test spoiled", reason.clone()),
        Fact::CycleCut { cycle, reason } => ("Cycle cut short", format!("Cycle {cycle}: {reason}")),
        Fact::Held { hold, cause } => ("Held", format!("{}: {cause}", capital(hold))),
        Fact::Released { hold } => ("Hold ended", capital(hold)),
        Fact::Deviated { text } => ("Deviation", text.clone()),
        Fact::Alerted { text } => ("Alert", text.clone()),
        Fact::Noted { text } => ("Note", text.clone()),
        Fact::ClockStepped { by_ms } => {
            let way = if *by_ms < 0 { "back" } else { "forward" };
            let step = spell_duration(Duration::from_millis(by_ms.unsigned_abs()));
            let detail = format!("The wall clock went {way} by {step}. No duration changed.");
            ("Clock stepped", detail)
        }
        _ => return None,
    })
}
