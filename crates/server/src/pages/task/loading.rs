//! Putting samples in, and taking an unfit one out.

use dwell_engine::Question;
use maud::{Markup, html};

use super::Task;
use crate::pages::parts::{Tone, notice, slots, waiver};
use crate::wire::Role;

pub(super) fn load(task: &Task<'_>, fewest: usize, most: usize, expected: &[String]) -> Markup {
    let names = &task.scene.record.plan.slots;
    let names = &names[..names.len().min(most.max(expected.len()))];
    let engineer = task.visitor.is(Role::Engineer);
    // The run may have been submitted with an override, and an engineer may give one here.
    let required = if engineer || !expected.is_empty() {
        1
    } else {
        fewest
    };
    html! {
        form.card.narrow.stack data-key=(task.key()) data-send=(task.answer()) data-draft=(task.draft("load")) {
            input type="hidden" name="answer" value="samples";
            h2 { (task.question()) }
            div data-focus { (slots("serials[]", names, expected, required)) }
            @if engineer { (waiver()) }
            button.primary.large { "They are in their slots" }
        }
    }
}

pub(super) fn replace(task: &Task<'_>) -> Markup {
    let unfit = match task.prompt.map(|prompt| &prompt.question) {
        Some(Question::Replace { sample, .. }) => task
            .scene
            .record
            .test()
            .and_then(|test| test.samples.get(*sample)),
        _ => None,
    };
    html! { section.card.narrow.stack data-key=(task.key()) {
        h2.typed { (task.question()) }
        @for (_, finding) in unfit.iter().flat_map(|sample| &sample.findings) {
            (notice(Tone::Caution, "", &finding.text))
        }
        form.stack data-send=(task.answer()) {
            input type="hidden" name="answer" value="replaced";
            label { "Serial of the new sample" input name="serial" required autofocus autocomplete="off"; }
            @if task.visitor.is(Role::Engineer) { (waiver()) }
            button.primary.large { "It is in the slot" }
        }
        form data-send=(task.answer()) { button name="answer" value="removed" { "The slot stays empty" } }
    } }
}
