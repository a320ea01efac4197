//! The ESD guide: the generator and the room, and then one discharge after another.

use dwell_engine::{EsdSetup, Question, Remedy, SampleRecord, Shot, shots};
use dwell_profile::{Esd, Grade};
use maud::{Markup, html};

use super::{Task, drawings};
use crate::pages::parts::{Tone, capital, countdown, figure, notice, table};
use crate::pages::readings;

/// Each answer, its grade, and what it means. An unpowered sample takes the first and the last.
const BEHAVIOURS: [(&str, &str, &str); 4] = [
    ("normal", "A", "Fired: nothing changed"),
    ("disturbed", "B", "Disturbed, and came back by itself"),
    ("upset", "C", "Stays wrong (D if nothing cures it)"),
    ("damaged", "D", "Visibly damaged"),
];

pub(super) fn guide(task: &Task<'_>, test: &Esd) -> Option<Markup> {
    let (scene, plan) = (task.scene, shots(test));
    let record = scene.record.test()?;
    let question = task.prompt.map(|prompt| &prompt.question);
    let unfinished = |it: &&SampleRecord| {
        it.is_live() && (it.upset.is_some() || (it.shots as usize) < plan.len())
    };
    let action = EsdSetup::action(test);
    let setup = record
        .steps
        .iter()
        .find_map(|(step, _)| step.strip_prefix(&action));
    let sample = match question {
        Some(Question::Do { action: asked }) if *asked == action => {
            return Some(set_up(task, test));
        }
        Some(Question::Discharge { sample, .. } | Question::Recovered { sample, .. }) => {
            record.samples.get(*sample)?
        }
        None if setup.is_some() => record.samples.iter().find(unfinished)?,
        _ => return None,
    };
    let asked = match question {
        Some(Question::Discharge { shot, .. }) => Some(shot),
        _ => None,
    };
    let next = asked.or(plan
        .get(sample.shots as usize)
        .filter(|_| sample.upset.is_none()));
    let last = (sample.shots as usize)
        .checked_sub(1)
        .and_then(|index| plan.get(index));
    let slot = scene.record.plan.slots.get(sample.slot)?;
    Some(html! { div.columns.guide #esd {
        section.card.stack {
            h2 { span.typed { (sample.serial) } small { " in slot " (slot) } }
            @match (next, question) {
                (Some(shot), _) => { (aim(shot, last)) (buttons(task, test.powered, asked.is_some())) }
                (None, Some(question)) => div.stack data-key=(task.key()) { (task.plain(question)) },
                (None, None) => (resting(task, test, sample)),
            }
        }
        div.stack {
            section.card { (drawings::module(&scene.profile.module, next.or(last))) }
            (watch(task, sample, plan.len(), test.class))
            p.hint.typed { (test.capacitance) ", " (test.resistance) "." (setup.unwrap_or_default()) }
        }
    } })
}

fn set_up(task: &Task<'_>, test: &Esd) -> Markup {
    let fields = [
        ("temperature_c", "Temperature (°C)", true),
        ("humidity_pct", "Humidity (%RH)", true),
        ("pressure_kpa", "Pressure (kPa)", false),
    ];
    html! {
        form.card.narrow.stack data-key=(task.key()) data-send=(task.answer()) data-draft=(task.draft("generator")) {
            input type="hidden" name="answer" value="prepared";
            h2 { (task.question()) }
            div.figures { (figure("Capacitor", test.capacitance, "")) (figure("Resistor", test.resistance, "")) }
            label { "Generator: maker, model and serial number" input name="generator" required autofocus; }
            fieldset.stack {
                legend { h3 { "The room" } }
                div.fields { @for ((name, label, required), range) in fields.into_iter().zip(EsdSetup::ROOM) {
                    label {
                        (label) input type="number" step="any" name=(name) required[required];
                        small { (range.start()) " to " (range.end()) @if !required { ", if known" } }
                    }
                } }
                @if !test.air.is_empty() { p.hint { "Air discharge in a room outside these ranges is reported as a deviation." } }
            }
            button.primary.large { "The generator is ready" }
        }
    }
}

fn aim(shot: &Shot, last: Option<&Shot>) -> Markup {
    let (sign, polarity) = if shot.level.0 < 0.0 {
        ("−", "negative")
    } else {
        ("+", "positive")
    };
    let change = match last {
        None => Some(("New sample.", "Check the generator's level and tip.")),
        Some(last) if last.mode != shot.mode => Some(("Change the tip,", "and set the level.")),
        Some(last) if last.level != shot.level => {
            Some(("Set the generator:", "a new level or polarity."))
        }
        Some(last) if last.point != shot.point => Some(("Move to the next point.", "")),
        Some(_) => None,
    };
    html! { div.stack #aim aria-live="polite" {
        div.figures.big {
            (figure("Level", format!("{sign}{}", shot.level.abs()), polarity))
            (figure("Mode", capital(shot.mode), "discharge"))
            (figure("Shot", format!("{} of {}", shot.number, shot.of), "at this point"))
        }
        p.point { (capital(&shot.point)) }
        @match change {
            Some((title, text)) => (notice(Tone::Caution, title, text)),
            None => (notice(Tone::Quiet, "As before.", "The same setting and point.")),
        }
        (notice(Tone::Busy, "Drain the charge first,", "with an earthed brush or a lead with 2 × 470 kΩ."))
    } }
}

fn buttons(task: &Task<'_>, powered: bool, ready: bool) -> Markup {
    html! { form.shots data-key=(task.key()) data-send=(task.answer()) {
        input type="hidden" name="answer" value="fired";
        @for (index, (seen, grade, text)) in BEHAVIOURS.into_iter().enumerate() {
            @let (first, last) = (index == 0, index + 1 == BEHAVIOURS.len());
            @if powered || first || last {
                button.primary[first] name="seen" value=(seen) disabled[!ready] autofocus[first]
                    aria-keyshortcuts=(index + 1) data-confirm=[last.then_some("Record this sample as damaged? That fails it.")] {
                    b { (grade) }
                    span { @if first && !ready { "Do not fire yet: checking the sample" } @else { (text) } }
                    kbd { (index + 1) }
                }
            }
        }
    } }
}

fn resting(task: &Task<'_>, test: &Esd, sample: &SampleRecord) -> Markup {
    let rest = sample
        .upset
        .filter(|upset| upset.remedy == Remedy::Rest)
        .zip(task.scene.status.as_ref());
    html! { div.stack {
        (notice(Tone::Caution, "Do not fire.", "The sample is upset, and the bench is trying to bring it back."))
        @if let Some((upset, status)) = rest {
            div.timer role="timer" {
                (figure("It rests, unpowered, for", countdown((upset.since + test.recover_within) - status.now), ""))
            }
        }
    } }
}

/// The sample under the gun, and how far each has come.
fn watch(task: &Task<'_>, sample: &SampleRecord, planned: usize, class: Grade) -> Markup {
    let scene = task.scene;
    let pattern = scene
        .status
        .as_ref()
        .and_then(|status| *status.patterns.get(sample.slot)?);
    html! { section.card.stack {
        div.heading {
            h2 { "Panel " (readings::sample_state(scene, sample)) }
            p.hint { @if let Some(pattern) = pattern { "Pattern: " (pattern) ". " } "Class " (class) " is asked for." }
        }
        div { (readings::rails(scene, sample)) }
        (table("Discharges", &["Sample", "Fired", "Outcome"], html! { @for one in readings::present(scene) { tr {
            td.typed { (one.serial) }
            td.tight { (one.shots) " of " (planned) }
            td { @if let Some(grade) = one.grade { (grade) " " } @if !one.is_live() { (readings::sample_state(scene, one)) } }
        } } }))
    } }
}
