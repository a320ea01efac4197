//! What a run's instruments read now, and how far its test has come.

use dwell_engine::{SampleRecord, Verdict};
use maud::{Markup, html};

use super::parts::{Tone, badge, figure, reading, seconds, verdict};
use super::scene::Scene;
use crate::wire::SlotReading;

/// The chamber's actual and set values, and the test's times.
pub(super) fn figures(scene: &Scene) -> Markup {
    let Some(live) = &scene.run.live else {
        return html! { div {} };
    };
    let chamber = live.chamber.as_ref();
    let set = |value: Option<f64>, unit| match (value, scene.is_stale()) {
        (_, true) => "STALE".into(),
        (None, _) if chamber.is_some() => "not controlled".into(),
        (None, _) => String::new(),
        _ => format!("set {}", reading(value, 1, unit)),
    };
    let timed = scene.standing().filter(|test| test.required_s > 0.0);
    html! { div {
        div.figures.stale[scene.is_stale()] {
            (figure("Temperature", reading(chamber.map(|c| c.temperature_c), 1, "°C"),
                set(chamber.map(|c| c.set_point_c), "°C")))
            @if let Some(chamber) = chamber.filter(|c| c.humidity_pct.is_some()) {
                (figure("Humidity", reading(chamber.humidity_pct, 1, "%"), set(chamber.humidity_set_point_pct, "%")))
            }
            @if let Some(test) = timed {
                (figure("Credited", seconds(test.credited_s), format!("of {}", seconds(test.required_s))))
            }
            (figure("Test ends in", seconds(live.test_left_s), match live.run_left_s > live.test_left_s {
                true => format!("run in {}", seconds(live.run_left_s)),
                false => "estimated".into(),
            }))
        }
        @if let Some(test) = timed {
            div.progress {
                progress max=(test.required_s) value=(test.credited_s.round()) aria-label="Credited time" {}
                small { @if live.crediting { "Crediting" } @else { "Not crediting" } }
            }
        }
    } }
}

pub(super) fn slot<'a>(scene: &'a Scene, sample: &SampleRecord) -> Option<&'a SlotReading> {
    scene.run.live.as_ref()?.slots.get(sample.slot)
}

/// A sample's verdict once a finding has decided it, and until then whether it is on.
pub(super) fn sample_state(scene: &Scene, sample: &SampleRecord) -> Markup {
    match (sample.verdict(), slot(scene, sample)) {
        (Verdict::Pending, _) if sample.upset.is_some() => badge(Tone::Caution, "upset"),
        (Verdict::Pending, Some(slot)) if slot.off => badge(Tone::Quiet, "off"),
        (Verdict::Pending, Some(_)) if scene.is_stale() => badge(Tone::Caution, "unknown"),
        (Verdict::Pending, Some(_)) => badge(Tone::Busy, "on"),
        (decided, _) => verdict(decided, scene.run.row.simulated),
    }
}

/// The current of each rail, and the surface's temperature.
pub(super) fn rails(scene: &Scene, sample: &SampleRecord) -> Markup {
    html! { @if let Some(slot) = slot(scene, sample) { span.rails.stale[scene.is_stale()] {
        @for rail in slot.rails.iter().filter(|_| !slot.off) {
            span { small { (rail.rail) } " " (reading(rail.current_a.map(|amps| amps * 1e3), 1, "mA")) }
        }
        @if slot.surface_c.is_some() {
            span { small { "Surface" } " " (reading(slot.surface_c, 1, "°C")) }
        }
    } } }
}

/// The samples that are in the slots now.
pub(super) fn present(scene: &Scene) -> impl Iterator<Item = &SampleRecord> {
    let samples = scene
        .record
        .test()
        .into_iter()
        .flat_map(|test| &test.samples);
    samples.filter(|sample| !sample.replaced)
}
