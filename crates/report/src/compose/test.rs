//! One test's section.

use std::ops::Range;

use dwell_engine::{InterruptionKind, Moment, Phase, SampleRecord, Severity, TestRecord};
use dwell_profile::Test;

use super::aftermath::Aftermath;
use super::climate::Climate;
use super::current::Currents;
use super::{Source, before_after, conditions, events, guided, panel, samples};
use crate::Error;
use crate::ahead::ahead;
use crate::calibration::lapses;
use crate::chart::{Chart, Shade, TimeScale};
use crate::document::{Block, Section, Tone};
use crate::words::{capital, counted};

/// Shades closer than this part of a chart's width are drawn as one.
const SHADE_RESOLUTION: f64 = 0.002;

/// A test: what the profile asks, and what the journal shows.
pub(super) struct Case<'a> {
    pub(super) source: &'a Source<'a>,
    pub(super) asked: &'a Test,
    pub(super) record: &'a TestRecord,
    /// Its place in the plan.
    pub(super) index: usize,
    /// Its row in the datasheet's table, from 1.
    pub(super) number: usize,
}

impl<'a> Case<'a> {
    /// The run's tests, in the datasheet's order.
    pub(super) fn all(source: &'a Source<'a>) -> Result<Vec<Self>, Error> {
        let mut cases = Vec::new();
        for (index, record) in source.record().tests.iter().enumerate() {
            let mut rows = source.profile.tests.iter().zip(1..);
            let missing = || Error::Profile(format!("it has no test \"{}\"", record.id));
            let (asked, number) = rows.find(|(t, _)| t.id == record.id).ok_or_else(missing)?;
            cases.push(Self {
                source,
                asked,
                record,
                index,
                number,
            });
        }
        cases.sort_by_key(|case| case.number);
        Ok(cases)
    }

    pub(super) fn section(&self) -> Result<Section, Error> {
        let source = self.source;
        let scale = TimeScale::new(self.stay().start, self.stay().end);
        let mut climate = Climate::new(self, &scale);
        let mut currents = Currents::new(self, &scale);
        let time = scale.time.start..=scale.time.end;
        for rows in ahead(source.store.readings(&source.run.status, time))? {
            let rows = rows?;
            climate.add(&rows);
            currents.add(&rows);
        }

        let deviations = self.deviations().collect();
        let mut blocks = vec![
            Block::text(self.asked.condition()),
            Block::remark(self.dates()),
            Block::notice(Tone::Bad, "Failures", self.failures().collect()),
            Block::notice(Tone::Caution, "Not valid", self.voids().collect()),
            Block::notice(Tone::Caution, "Deviations", deviations),
        ];
        blocks.extend(Aftermath::read(self)?.map(Aftermath::notice));
        blocks.extend(conditions::blocks(self, climate.air_range()));
        blocks.extend(climate.blocks());
        blocks.extend(events::interruptions(self)?);
        blocks.extend(guided::blocks(self));
        blocks.extend(samples::blocks(self));
        blocks.extend(super::midway::blocks(self));
        blocks.extend(panel::blocks(self));
        blocks.extend(before_after::blocks(self));
        blocks.extend(super::optical::blocks(self)?);
        blocks.extend(currents.blocks());
        blocks.extend(events::of_test(self));
        let title = format!("{}. {}", self.number, self.record.name);
        Ok(Section {
            verdict: Some(self.record.verdict()),
            ..Section::new(&self.anchor(), &title, blocks)
        })
    }

    pub(super) fn anchor(&self) -> String {
        format!("test-{}", self.number)
    }

    /// Why samples failed.
    pub(super) fn failures(&self) -> impl Iterator<Item = String> {
        self.findings(Severity::Fail)
    }

    /// Why the test or a sample cannot be judged.
    pub(super) fn voids(&self) -> impl Iterator<Item = String> {
        let bench = self.record.spoiled.iter().cloned();
        bench.chain(self.findings(Severity::Invalid))
    }

    pub(super) fn deviations(&self) -> impl Iterator<Item = String> {
        let journalled = self.record.deviations.iter().cloned();
        journalled.chain(lapses(self.source.run, self.record))
    }

    /// Such as `1 excursion` and `2 gaps`.
    pub(super) fn interruptions(&self) -> Vec<String> {
        let kinds = [
            (InterruptionKind::Excursion, "excursion"),
            (InterruptionKind::Gap, "gap"),
        ];
        let counts = kinds.map(|(kind, noun)| (self.record.count(kind), noun));
        let seen = counts.into_iter().filter(|(count, _)| *count > 0);
        seen.map(|(count, noun)| counted(count, noun)).collect()
    }

    /// The samples that were not replaced, each with its place.
    pub(super) fn counted_samples(&self) -> impl Iterator<Item = (usize, &'a SampleRecord)> {
        let samples = self.record.samples.iter().enumerate();
        samples.filter(|(_, sample)| !sample.replaced)
    }

    /// From its start to its end, or to the end of the record.
    pub(super) fn time(&self) -> Range<Moment> {
        self.record.started.unwrap_or_default()..self.record.ended.unwrap_or(self.source.now())
    }

    /// Its time, and for a test that ended early, the time that its samples then stayed in the
    /// chamber: until another test's were loaded, or else to the end of the run.
    pub(super) fn stay(&self) -> Range<Moment> {
        let (time, test, run) = (self.time(), self.record, self.source.record());
        let early = test.spoiled.is_some() || test.phase() != Some(Phase::Final);
        if test.ended.is_none() || test.samples.is_empty() || !early {
            return time;
        }
        let others = run.tests.iter().filter(|other| other.id != test.id);
        let loaded = others.filter_map(|other| other.entered(Phase::Baseline));
        let next = loaded.filter(|at| *at >= time.end).min();
        let until = next.or(run.ended).unwrap_or(self.source.now());
        time.start..until.max(time.end)
    }

    /// From the start of `first` until a phase after `last` begins.
    pub(super) fn during(&self, first: Phase, last: Phase) -> Option<Range<Moment>> {
        let phases = || self.record.phases.iter();
        let (_, from) = phases().find(|(phase, _)| (first..=last).contains(phase))?;
        let next = phases().find(|(phase, _)| *phase > last);
        Some(*from..next.map_or(self.time().end, |(_, at)| *at))
    }

    /// A chart over `scale` with the phases, excursions and gaps, but nothing plotted.
    pub(super) fn chart(&self, title: String, scale: &TimeScale) -> Chart {
        let x = scale.axis(&format!("{} UTC", self.source.clock(scale.time.start)));
        let mut shades: Vec<Shade> = Vec::new();
        for interruption in &self.record.interruptions {
            let (kind, from) = (interruption.kind, interruption.from);
            let to = interruption.to.unwrap_or(self.time().end);
            if to < scale.time.start || from > scale.time.end {
                continue;
            }
            let span = [scale.x(from), scale.x(to)];
            let last = shades.iter_mut().rfind(|shade| shade.kind == kind);
            match last.filter(|last| span[0] - last.x[1] < x.max * SHADE_RESOLUTION) {
                Some(last) => last.x[1] = last.x[1].max(span[1]),
                None => shades.push(Shade { kind, x: span }),
            }
        }
        let mut phases: Vec<_> = self
            .record
            .phases
            .iter()
            .map(|(p, at)| (*at, capital(p)))
            .collect();
        for (readout, number) in self.record.readouts.iter().zip(1..) {
            phases.extend(
                readout
                    .entered(Phase::Return)
                    .map(|at| (at, format!("Read-out {number}"))),
            );
            phases.extend(
                readout
                    .entered(Phase::Dwell)
                    .map(|at| (at, capital(Phase::Dwell))),
            );
        }
        let ended = self.record.ended.filter(|at| *at < self.stay().end);
        phases.extend(ended.map(|at| (at, "Ended".into())));
        phases.sort_by_key(|(at, _)| *at);
        Chart {
            title,
            x,
            shades,
            phases: phases
                .into_iter()
                .map(|(at, name)| (scale.x(at), name))
                .collect(),
            ..Chart::default()
        }
    }

    fn findings(&self, severity: Severity) -> impl Iterator<Item = String> {
        self.counted_samples().flat_map(move |(_, sample)| {
            let findings = sample.findings.iter().map(|(_, finding)| finding);
            let findings = findings.filter(move |finding| finding.severity == severity);
            findings.map(|finding| format!("{}: {}", sample.serial, finding.text))
        })
    }

    fn dates(&self) -> String {
        let cited = self.asked.source.as_ref();
        let cited = cited.map_or(String::new(), |source| format!("Datasheet {source}. "));
        let [from, to] = [self.time().start, self.time().end].map(|at| self.source.clock(at));
        match (self.record.ended, self.record.phase()) {
            (None, Some(phase)) => format!(
                "{cited}Begun at {from} UTC, and unfinished: the record ends at {to} UTC, in the \
                 {phase} phase."
            ),
            _ => format!("{cited}From {from} to {to} UTC."),
        }
    }
}
