//! The charts of each rail while the samples run.
//!
//! Current depends on the pattern, so no single line in mA is its limit. Each rail is drawn twice:
//! as read, and as a ratio to the sample's reference on the same pattern, where the limit is a line.

use std::ops::Range;

use dwell_engine::{Check, Measure, Moment, Phase, SampleRecord, Stage};
use dwell_profile::{Pattern, Procedure, Span};
use dwell_store::Columns;

use super::Case;
use super::gauge::Gauge;
use crate::chart::{Chart, Limit, Pen, TimeScale, Trace};
use crate::document::Block;

const COLUMNS: u64 = 250;

pub(super) struct Currents<'a> {
    case: &'a Case<'a>,
    scale: TimeScale,
    /// The stress, during which currents are compared with their reference.
    stress: Range<Moment>,
    /// The check that is that reference.
    reference: Stage,
    gauges: Vec<Gauge<'a>>,
    samples: Vec<Watched<'a>>,
}

struct Watched<'a> {
    place: usize,
    sample: &'a SampleRecord,
    pattern_channel: Option<usize>,
    /// When the reference check ended, and what it read.
    reference: Option<&'a (Moment, Check)>,
    /// One for each gauge.
    lines: Vec<Line>,
}

struct Line {
    channel: Option<usize>,
    value: Trace,
    ratio: Trace,
}

impl<'a> Currents<'a> {
    pub(super) fn new(case: &'a Case<'a>, scale: &TimeScale) -> Self {
        let source = case.source;
        let (powered, phase, reference) = match &case.asked.procedure {
            Procedure::Steady(steady) => (steady.powered, Phase::Dwell, Stage::Reference),
            Procedure::PowerCycle(_) => (true, Phase::Dwell, Stage::Reference),
            Procedure::Esd(esd) => (esd.powered, Phase::Guided, Stage::Baseline),
            // Each step has its own reference, so there is no one ratio to draw.
            Procedure::Cycling(cycling) => (cycling.is_powered(), Phase::Dwell, Stage::Reference),
            Procedure::Guided(_) => (false, Phase::Dwell, Stage::Baseline),
        };
        let stress = case.during(phase, phase).filter(|_| powered);
        let gauges = Gauge::all(source.profile);
        let trace = || Trace::new(scale, COLUMNS, source.profile.method.max_gap);
        let watch = |(place, sample): (usize, &'a SampleRecord)| {
            let slot = Some(sample.slot);
            let line = |gauge: &Gauge<'_>| Line {
                channel: source.channel(gauge.measure, slot, Some(&gauge.rail.name)),
                value: trace(),
                ratio: trace(),
            };
            Watched {
                place,
                sample,
                pattern_channel: source.channel(Measure::Pattern, slot, None),
                reference: sample.checks.iter().find(|(_, c)| c.stage == reference),
                lines: gauges.iter().map(line).collect(),
            }
        };
        let samples = case.counted_samples().filter(|_| stress.is_some());
        Self {
            case,
            scale: scale.clone(),
            samples: samples.map(watch).collect(),
            stress: stress.unwrap_or_default(),
            reference,
            gauges,
        }
    }

    /// It traces magnitudes in A or V, and leaves scaling and rounding to the few that are drawn.
    pub(super) fn add(&mut self, rows: &Columns) {
        let (source, times) = (self.case.source, rows.at());
        let Some((first, last)) = times.first().zip(times.last()) else {
            return;
        };
        let row = |from: Moment| times.partition_point(|at| *at < from);
        for watched in &mut self.samples {
            for on in source.journal.powered(watched.sample.slot, *first..=*last) {
                // A row is dated by its poll's start, so one of that very moment may be from before.
                let shown = times.partition_point(|at| *at <= on.start)..row(on.end);
                for line in &mut watched.lines {
                    let read = channel(rows, line.channel).get(shown.clone());
                    if let Some((times, read)) = times.get(shown.clone()).zip(read) {
                        line.value.extend(times, read, f64::abs);
                    }
                }
                if let Some((taken, reference)) = watched.reference {
                    let settled = on.start + source.profile.method.pattern_settle;
                    let after_stress = times.partition_point(|at| *at <= self.stress.end);
                    let compared =
                        row(settled.max(*taken)).max(shown.start)..shown.end.min(after_stress);
                    watched.compare(rows, compared, reference, &self.gauges);
                }
            }
        }
    }

    pub(super) fn blocks(&self) -> Vec<Block> {
        // Rails with a pair of charts come first, so that each pair shares a line.
        let (mut charts, mut single) = (Vec::new(), Vec::new());
        for (index, gauge) in self.gauges.iter().enumerate() {
            match (self.as_read(index, gauge), self.as_ratio(index, gauge)) {
                (Some(read), Some(ratio)) => charts.extend([read, ratio]),
                (read, _) => single.extend(read),
            }
        }
        let has_ratios = !charts.is_empty();
        charts.append(&mut single);
        let (reference, limits) = match self.reference {
            Stage::Baseline => ("baseline", ""),
            _ => (
                "first settled readings of the dwell",
                " The datasheet's own limits hold at room temperature, and are not drawn here.",
            ),
        };
        let ratios = match has_ratios {
            true => format!(
                " A ratio compares a reading with the same sample's {reference}, on the same \
                 pattern."
            ),
            false => String::new(),
        };
        let remark = Block::remark(format!(
            "Each line spans the lowest and the highest reading on every pattern, while the \
             sample was on.{ratios}{limits}"
        ));
        let charts = Block::Charts { across: 2, charts };
        Block::headed("Current under stress", [remark, charts])
    }

    fn as_read(&self, index: usize, gauge: &Gauge<'_>) -> Option<Chart> {
        let mut chart = self.chart(gauge.name(), index, |line| &line.value, |v| gauge.scaled(v));
        if self.reference == Stage::Baseline {
            let limit = |y| Limit {
                name: "Datasheet limit".into(),
                stated: true,
                x: [0.0, chart.x.max],
                y,
            };
            chart.limits = gauge
                .stated(None)
                .into_iter()
                .flatten()
                .map(limit)
                .collect();
        }
        chart.fitted(gauge.unit(), 0.1, gauge.is_current().then_some(0.0))
    }

    fn as_ratio(&self, index: usize, gauge: &Gauge<'_>) -> Option<Chart> {
        let criteria = &self.case.source.profile.criteria;
        let title = format!("{}, ratio to reference", gauge.name());
        let rounded = |ratio: f64| (ratio * 1e4).round() / 1e4;
        let mut chart = self.chart(title, index, |line| &line.ratio, rounded);
        let Span {
            min: low,
            max: high,
        } = criteria.current_ratios();
        let limit = |y| Limit {
            name: format!("Limits, {low} and {high} times the reference"),
            stated: false,
            x: [self.stress.start, self.stress.end].map(|at| self.scale.x(at)),
            y,
        };
        chart.limits = vec![limit(low), limit(high)];
        let chart = chart.fitted("×", 1.0, Some(0.0));
        chart.filter(|_| gauge.has_ratio_limits())
    }

    fn chart(
        &self,
        title: String,
        index: usize,
        trace: fn(&Line) -> &Trace,
        shown: impl Fn(f64) -> f64,
    ) -> Chart {
        let series = self.samples.iter().filter_map(|watched| {
            let trace = trace(watched.lines.get(index)?);
            let series = trace.series(&watched.sample.serial, Pen::Sample(watched.place));
            Some(series.mapped(&shown))
        });
        Chart {
            series: series.collect(),
            phases: Vec::new(),
            ..self.case.chart(title, &self.scale)
        }
    }
}

impl Watched<'_> {
    /// Traces the ratios of those rows of `due` whose pattern the reference has.
    fn compare(&mut self, rows: &Columns, due: Range<usize>, reference: &Check, gauges: &[Gauge]) {
        let place = |pattern| reference.measured.iter().position(|m| m.pattern == pattern);
        let places: Vec<_> = Pattern::ALL.iter().map(|one| place(Some(*one))).collect();
        let unknown = place(None);
        let patterns = channel(rows, self.pattern_channel);
        let compared = |row: usize| {
            let pattern = patterns.get(row).filter(|value| value.is_finite());
            let place = pattern.and_then(|value| places.get(*value as usize));
            Some((row, (*place.unwrap_or(&unknown))?))
        };
        let mut chosen = Vec::with_capacity(due.len());
        chosen.extend(due.filter_map(compared));
        let times: Vec<_> = chosen.iter().map(|(row, _)| rows.at()[*row]).collect();
        for (gauge, line) in gauges.iter().zip(&mut self.lines) {
            let read = channel(rows, line.channel);
            if !gauge.has_ratio_limits() || read.is_empty() {
                continue;
            }
            let factor = |m| gauge.of(m).map_or(f64::NAN, |was| gauge.scaled(1.0) / was);
            let factors: Vec<_> = reference.measured.iter().map(factor).collect();
            let ratio = |(row, place): &(usize, usize)| read[*row].abs() * factors[*place];
            let ratios: Vec<_> = chosen.iter().map(ratio).collect();
            line.ratio.extend(&times, &ratios, |ratio| ratio);
        }
    }
}

fn channel(rows: &Columns, channel: Option<usize>) -> &[f64] {
    channel.map_or(&[], |channel| rows.channel(channel))
}
