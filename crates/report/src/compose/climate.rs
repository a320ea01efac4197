//! The charts of temperature and humidity.

use dwell_engine::{Measure, Phase};
use dwell_profile::{Celsius, Procedure};
use dwell_store::Columns;

use super::Case;
use crate::chart::{Band, Chart, Pen, TimeScale, Trace};
use crate::document::Block;
use crate::words::extremes;

const COLUMNS: u64 = 600;

/// With more cycles than this, one is also drawn on its own.
const FEW_CYCLES: usize = 3;
const ONE_CYCLE: &str = "One cycle";

pub(super) struct Climate<'a> {
    case: &'a Case<'a>,
    plots: Vec<Plot>,
}

struct Plot {
    title: &'static str,
    unit: &'static str,
    scale: TimeScale,
    /// The middle of each tolerance band.
    targets: Vec<f64>,
    tolerance: f64,
    tolerance_name: String,
    lines: Vec<Line>,
}

struct Line {
    channel: usize,
    name: String,
    pen: Pen,
    trace: Trace,
}

impl<'a> Climate<'a> {
    pub(super) fn new(case: &'a Case<'a>, scale: &TimeScale) -> Self {
        let method = &case.source.profile.method;
        let (targets, humidity) = match &case.asked.procedure {
            Procedure::Steady(steady) => {
                (vec![steady.temperature.0], Vec::from_iter(steady.humidity))
            }
            Procedure::Cycling(c) => (
                c.steps.iter().map(|s| s.temperature.0).collect(),
                c.steps.iter().filter_map(|s| s.humidity).collect(),
            ),
            Procedure::PowerCycle(cycle) => (vec![cycle.temperature.0], Vec::new()),
            // The chamber plays no part in these.
            Procedure::Esd(_) | Procedure::Guided(_) => (Vec::new(), Vec::new()),
        };
        let line = |scale: &TimeScale, measure, slot, name: &str, pen| {
            Some(Line {
                channel: case.source.channel(measure, slot, None)?,
                name: name.into(),
                pen,
                trace: Trace::new(scale, COLUMNS, method.max_gap),
            })
        };
        let temperature = |title, scale: &TimeScale| {
            let surfaces = case.counted_samples().map(|(place, sample)| {
                let (slot, name) = (Some(sample.slot), format!("{} surface", sample.serial));
                line(scale, Measure::Surface, slot, &name, Pen::Sample(place))
            });
            let chamber = [
                line(scale, Measure::Air, None, "Air", Pen::Chamber),
                line(scale, Measure::SetPoint, None, "Set point", Pen::SetPoint),
            ];
            Plot {
                title,
                unit: "°C",
                scale: scale.clone(),
                targets: targets.clone(),
                tolerance: method.tolerance.0,
                tolerance_name: format!("Tolerance, ± {}", method.tolerance),
                lines: chamber.into_iter().chain(surfaces).flatten().collect(),
            }
        };

        let mut plots = Vec::new();
        if !targets.is_empty() {
            plots.push(temperature("Temperature", scale));
        }
        let starts = case.source.journal.cycle_starts.get(&case.index);
        if let Some([_, from, to, ..]) = starts.filter(|s| s.len() > FEW_CYCLES).map(Vec::as_slice)
        {
            plots.push(temperature(ONE_CYCLE, &TimeScale::new(*from, *to)));
        }
        if !humidity.is_empty() {
            let set_point = Measure::HumiditySetPoint;
            let lines = [
                line(scale, Measure::Humidity, None, "Air", Pen::Chamber),
                line(scale, set_point, None, "Set point", Pen::SetPoint),
            ];
            plots.push(Plot {
                title: "Humidity",
                unit: "%RH",
                scale: scale.clone(),
                targets: humidity.iter().map(|level| level.0).collect(),
                tolerance: method.humidity_tolerance.0,
                tolerance_name: format!("Tolerance, ± {}", method.humidity_tolerance),
                lines: lines.into_iter().flatten().collect(),
            });
        }
        Self { case, plots }
    }

    pub(super) fn add(&mut self, rows: &Columns) {
        for line in self.plots.iter_mut().flat_map(|plot| &mut plot.lines) {
            let values = rows.channel(line.channel);
            line.trace.extend(rows.at(), values, |value| value);
        }
    }

    /// The lowest and the highest that the air read.
    pub(super) fn air_range(&self) -> Option<(Celsius, Celsius)> {
        let mut lines = self.plots.first()?.lines.iter();
        let air = lines.find(|line| line.pen == Pen::Chamber)?;
        let points = air.trace.series("", air.pen).stretches.concat();
        extremes(points.iter().flat_map(|p| [Celsius(p[1]), Celsius(p[2])]))
    }

    pub(super) fn blocks(&self) -> impl Iterator<Item = Block> {
        self.plots.iter().map(|plot| Block::Charts {
            across: 1,
            charts: self.chart(plot).into_iter().collect(),
        })
    }

    fn chart(&self, plot: &Plot) -> Option<Chart> {
        let mut chart = self.case.chart(plot.title.into(), &plot.scale);
        if plot.title == ONE_CYCLE {
            // Only a phase that begins within the cycle is worth a label.
            let end = chart.x.max;
            chart.phases.retain(|(x, _)| 0.0 < *x && *x < end);
        }
        let lines = plot.lines.iter();
        chart.series = lines.map(|l| l.trace.series(&l.name, l.pen)).collect();
        // A chamber that never got there is shown against what it should have reached.
        let held = self.case.during(Phase::Settle, Phase::Dwell);
        if let Some(time) = held.or(self.case.during(Phase::Ramp, Phase::Ramp)) {
            let band = |target: &f64| Band {
                name: plot.tolerance_name.clone(),
                x: [plot.scale.x(time.start), plot.scale.x(time.end)],
                y: [target - plot.tolerance, target + plot.tolerance],
            };
            chart.bands = plot.targets.iter().map(band).collect();
        }
        chart.fitted(plot.unit, 10.0, None)
    }
}
