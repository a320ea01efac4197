//! From a stored run to its document.

mod aftermath;
mod authority;
mod basis;
mod before_after;
mod climate;
mod conditions;
mod current;
mod decision;
mod equipment;
mod events;
mod gauge;
mod guided;
mod meaning;
mod midway;
mod optical;
mod outcome;
mod overview;
mod panel;
mod particulars;
mod qualification;
mod reach;
mod samples;
mod test;
mod unverified;
mod window;

use std::slice;

use dwell_engine::{Channel, Measure, Moment, Record};
use dwell_profile::Profile;
use dwell_store::{Evidence, Reader, Run};

use crate::document::Document;
use crate::journal::{Journal, now};
use crate::words::{capital, clock};
use crate::{Error, Summary};
pub(crate) use qualification::qualification;
use test::Case;
pub(crate) use window::window;

/// All that a report is made from.
pub(crate) struct Source<'a> {
    pub(crate) store: &'a Reader,
    pub(crate) run: &'a Run,
    pub(crate) profile: &'a Profile,
    pub(crate) journal: &'a Journal,
}

/// The words that open and close a document.
struct Heading {
    title: String,
    subject: String,
    warning: Option<String>,
    end: String,
}

pub(crate) fn compose(source: &Source<'_>, evidence: &Evidence) -> Result<Document, Error> {
    let (sources, all) = (slice::from_ref(source), Case::all(source)?);
    let cases: Vec<_> = all.iter().collect();
    let mut sections = vec![
        overview::results(source, &all),
        particulars::section(sources),
    ];
    for case in cases.iter().filter(|case| case.record.started.is_some()) {
        sections.push(case.section()?);
    }
    let rows: Vec<_> = all.iter().map(|case| vec![case]).collect();
    sections.extend([
        events::outside_tests(source),
        meaning::section(&rows),
        unverified::section(sources),
        basis::assumptions(sources, &cases),
        basis::method(sources, &cases),
        equipment::section(sources),
        authority::section(evidence),
    ]);
    sections.retain(|section| !section.blocks.is_empty());

    let heading = heading(
        source,
        "reliability test report",
        source.run.status.id.as_str(),
    );
    Ok(Document {
        summary: Summary::new(source.run, source.record()),
        label: "Run",
        dated: source.journal.utc(source.now()),
        title: heading.title,
        subject: heading.subject,
        warning: heading.warning,
        laboratory: particulars::letterhead(sources)?,
        cover: particulars::cover(sources),
        approval: authority::approval(evidence),
        digest: evidence.digest.as_ref().map(ToString::to_string),
        outcome: outcome::outcome(source, &cases, evidence)?,
        sections,
        end: heading.end,
    })
}

fn heading(source: &Source<'_>, kind: &str, id: &str) -> Heading {
    let simulated = source.run.header.simulated;
    let (title, end) = match simulated {
        true => (format!("SIMULATED {kind}"), "simulated report"),
        false => (capital(kind), "report"),
    };
    let warning = "No module was tested. Every reading in this report comes from a simulated \
                   lab, and is no evidence about any product.";
    let module = &source.profile.module;
    let maker = module.vendor.iter().map(|vendor| format!("{vendor} "));
    Heading {
        title,
        subject: maker.collect::<String>() + &module.part,
        warning: simulated.then(|| warning.into()),
        end: format!("End of {end} {id}"),
    }
}

impl Source<'_> {
    fn record(&self) -> &Record {
        &self.journal.record
    }

    fn now(&self) -> Moment {
        now(self.run)
    }

    /// The time in UTC, without saying so.
    fn clock(&self, at: Moment) -> String {
        clock(self.journal.utc(at))
    }

    /// A channel's place in a row.
    fn channel(&self, measure: Measure, slot: Option<usize>, rail: Option<&str>) -> Option<usize> {
        let is = |c: &Channel| (c.measure, c.slot, c.rail.as_deref()) == (measure, slot, rail);
        self.record().plan.channels.iter().position(is)
    }
}
