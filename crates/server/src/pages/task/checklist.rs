//! Vibration and drop: every step, the present one's orientation, and its timer.

use dwell_engine::{Question, checklist};
use dwell_profile::Guided;
use maud::{Markup, html};

use super::{Task, drawings};
use crate::pages::parts::{Tone, badge, countdown, figure};

pub(super) fn guide(task: &Task<'_>, test: &Guided) -> Option<Markup> {
    let items = checklist(test);
    let steps = task.scene.record.test()?.steps.iter();
    let done: Vec<_> = steps
        .filter(|(done, _)| items.iter().any(|(_, action)| action == done))
        .collect();
    let (wait, action) = items.get(done.len())?;
    let question = task.prompt.map(|prompt| &prompt.question);
    if question
        .is_some_and(|asked| !matches!(asked, Question::Do { action: asked } if asked == action))
    {
        return None;
    }
    let since = done.last().map(|(_, at)| *at).unwrap_or_default();
    let left = (since + *wait) - task.scene.status.as_ref()?.now;
    Some(html! { div.columns #checklist {
        section.card.stack {
            (drawings::orientation(action))
            @match question {
                Some(question) => div.stack data-key=(task.key()) { (task.plain(question)) },
                None if left.is_zero() => h2 { "Wait until the samples are confirmed off." },
                None => div.timer role="timer" { (figure("Keep it going for", countdown(left), "")) },
            }
        }
        section.card.stack {
            h2 { "Step " (done.len() + 1) " of " (items.len()) }
            ol.steps { @for (index, (_, action)) in items.iter().enumerate() {
                li aria-current=[(index == done.len()).then_some("step")] {
                    (action) @if index < done.len() { " " (badge(Tone::Good, "done")) }
                }
            } }
        }
    } })
}
