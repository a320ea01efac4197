//! The conditions that a test asks, beside those achieved.

use std::fmt::Display;

use dwell_engine::{MeasuredDelay, Phase, Stats};
use dwell_profile::{
    Celsius, Change, Cycling, Humidity, PowerStep, Procedure, Profile, Sensor, Steady,
    spell_duration,
};

use super::Case;
use crate::document::{Block, Cell, Table, Tone, row};
use crate::words::{counted, durations, extremes, range, window};

type Rows = Vec<Vec<Cell>>;

/// `air` is the lowest and the highest that the air read.
pub(super) fn blocks(case: &Case<'_>, air: Option<(Celsius, Celsius)>) -> Vec<Block> {
    let mut rows = match &case.asked.procedure {
        Procedure::Steady(steady) => steady_rows(case, steady, air),
        Procedure::Cycling(cycling) => cycling_rows(case, cycling, air),
        Procedure::PowerCycle(cycle) => vec![
            temperature(case, "Air temperature", cycle.temperature, 0, air),
            cycles(case, cycle.cycles),
        ],
        Procedure::Esd(_) | Procedure::Guided(_) => Vec::new(),
    };
    rows.extend(settling(case));
    rows.extend(times(case));
    rows.extend(delays(case));
    let table = Table::new(["Condition", "Asked", "Achieved"], rows);
    Block::headed("Conditions", [table.into()])
}

fn steady_rows(case: &Case<'_>, steady: &Steady, air: Option<(Celsius, Celsius)>) -> Rows {
    let name = match steady.sensor {
        Sensor::Air => "Air temperature",
        Sensor::Surface => "Surface temperature",
    };
    let mut rows = vec![temperature(case, name, steady.temperature, 0, air)];
    rows.extend(
        steady
            .humidity
            .map(|asked| humidity(case, "Humidity", asked, 0)),
    );
    rows
}

fn humidity(case: &Case<'_>, name: &str, asked: Humidity, step: usize) -> Vec<Cell> {
    let tolerance = case.source.profile.method.humidity_tolerance;
    let achieved = case.record.progress.achieved.get(step);
    let achieved = spread(achieved.and_then(|achieved| achieved.humidity));
    row![name, band(case, asked, tolerance), achieved]
}

fn cycling_rows(case: &Case<'_>, cycling: &Cycling, air: Option<(Celsius, Celsius)>) -> Rows {
    let mut rows = Vec::new();
    for (index, step) in cycling.steps.iter().enumerate() {
        let (number, on) = (index + 1, if step.powered { ", powered" } else { "" });
        let name = format!("Step {number}, {}{on}", spell_duration(step.duration));
        rows.push(temperature(case, &name, step.temperature, index, air));
        let name = format!("Step {number}, humidity");
        rows.extend(
            step.humidity
                .map(|asked| humidity(case, &name, asked, index)),
        );
    }
    for (index, step) in cycling.steps.iter().enumerate() {
        // The way from the room to the first step is no part of a cycle.
        let transfers = case.record.transfers.iter();
        let ways = transfers.filter(|t| t.step == index && (t.cycle, t.step) != (1, 0));
        let Some(took) = durations(ways.clone().map(|way| way.took)) else {
            continue;
        };
        let rates = extremes(ways.clone().filter_map(|way| way.rate));
        let rates = rates.map(|(low, high)| range(low, high));
        let measured = "between 10 % and 90 % of the way";
        let times = counted(ways.count(), "time");
        let (asked, achieved) = match (cycling.change, rates) {
            (Change::Ramp(rate), Some(rates)) => (
                format!("{rate} ± 20 %"),
                Cell::from(rates).noted(format!("{measured}; {took} in all, {times}")),
            ),
            (Change::Ramp(rate), None) => (
                format!("{rate} ± 20 %"),
                Cell::from(took).noted(format!("{times}; too few readings for a rate")),
            ),
            (Change::Shock { within }, rates) => (
                format!("at most {}", spell_duration(within)),
                Cell::from(took)
                    .noted(rates.map_or(times.clone(), |r| format!("{times}; {r} {measured}"))),
            ),
        };
        rows.push(row![
            format!("Transfer to {}", step.temperature),
            asked,
            achieved
        ]);
    }
    rows.push(cycles(case, cycling.cycles));
    rows
}

fn temperature(
    case: &Case<'_>,
    name: &str,
    asked: Celsius,
    step: usize,
    air: Option<(Celsius, Celsius)>,
) -> Vec<Cell> {
    let achieved = case.record.progress.achieved.get(step);
    let stats = achieved.and_then(|achieved| achieved.temperature);
    let mut achieved = spread(stats);
    if let (None, Some((low, high))) = (stats, air) {
        achieved = achieved.noted(format!("the air read {}", range(low, high)));
    }
    let tolerance = case.source.profile.method.tolerance;
    row![name, band(case, asked, tolerance), achieved]
}

fn band(case: &Case<'_>, asked: impl Display, tolerance: impl Display) -> Cell {
    let guard = case.source.run.header.provenance().guard;
    let note = guard.map_or("", |_| "less the decision rule's guard band");
    Cell::from(format!("{asked} ± {tolerance}")).noted(note)
}

fn spread<T: Display>(stats: Option<Stats<T>>) -> Cell {
    let Some(stats) = stats else {
        return Cell::from("Not proven").toned(Tone::Caution, true);
    };
    let readings = counted(stats.count as usize, "reading");
    let note = format!("mean {} over {readings} in credited time", stats.mean);
    Cell::from(range(stats.min, stats.max)).noted(note)
}

fn cycles(case: &Case<'_>, asked: u32) -> Vec<Cell> {
    let done = case.record.progress.cycles;
    let mut achieved = Cell::from(done.to_string()).toned(Tone::Caution, done < asked);
    if let cut @ 1.. = case.record.cut_cycles.len() {
        achieved = achieved.noted(format!("and {cut} cut short, which did not count"));
    }
    row!["Cycles", asked.to_string(), achieved]
}

fn settling(case: &Case<'_>) -> Option<Vec<Cell>> {
    let achieved = match case.record.settle_measured? {
        true => Cell::from("Measured").noted("by a sensor on each sample"),
        false => {
            let wait = spell_duration(case.source.profile.method.settle);
            Cell::from("Assumed").noted(format!("after {wait} in tolerance; no sensor showed it"))
        }
    };
    Some(row!["Samples settled", "before time counts", achieved])
}

fn times(case: &Case<'_>) -> Rows {
    let test = case.record;
    let mut rows = Vec::new();
    if !test.required.is_zero() {
        let credited = Cell::from(spell_duration(test.credited()))
            .toned(Tone::Caution, test.credited() < test.required);
        let exposure = Cell::from(spell_duration(test.exposure(case.source.now())))
            .noted("from reaching the condition to leaving it, proven or not");
        rows.push(row![
            "Credited time",
            spell_duration(test.required),
            credited
        ]);
        rows.push(row!["Total exposure", "", exposure]);
    }
    let recovery = case.asked.recovery;
    if !recovery.min.is_zero() && test.entered(Phase::Recovery).is_some() {
        let proven = spell_duration(test.progress.recovered);
        rows.push(row![
            "Recovery at room temperature",
            window(recovery),
            proven
        ]);
    }
    rows
}

/// In the order of the sequences, whichever the test met first.
fn delays(case: &Case<'_>) -> Rows {
    let profile = case.source.profile;
    let on = profile.power.on_delays.iter().map(|delay| ("on", delay));
    let off = profile.power.off_delays.iter().map(|delay| ("off", delay));
    let rows = on.chain(off).filter_map(|(way, delay)| {
        let (from, to) = (name(profile, delay.from)?, name(profile, delay.to)?);
        let is_it = |measured: &MeasuredDelay| {
            measured.from == format!("{from} {way}") && measured.to == format!("{to} {way}")
        };
        let (shortest, longest) = case.record.delays.iter().find(|(one, _)| is_it(one))?;
        let late = delay.window.max.is_some_and(|max| longest.took > max);
        Some(row![
            format!("Power {way}: {from} to {to}"),
            window(delay.window),
            Cell::from(durations([shortest.took, longest.took])).toned(Tone::Caution, late),
        ])
    });
    rows.collect()
}

fn name(profile: &Profile, step: PowerStep) -> Option<&str> {
    match step {
        PowerStep::Rail(index) => profile.rails.get(index).map(|rail| rail.name.as_str()),
        PowerStep::Video => Some("video"),
    }
}
