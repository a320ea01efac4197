//! Vibration and drop: a checklist with timers, worked through by a person.

use std::time::Duration;

use dwell_profile::{Guided, spell_duration};

use super::{Cx, Work};
use crate::bench::Poll;
use crate::{Phase, Question};

/// Each action of `test` in turn, with the time that must pass after the one before it.
pub fn checklist(test: &Guided) -> Vec<(Duration, String)> {
    Checklist::new(test).items
}

pub(super) struct Checklist {
    /// Each action, with the time that must pass after the one before it.
    items: Vec<(Duration, String)>,
}

impl Checklist {
    pub(super) fn new(test: &Guided) -> Self {
        let now = Duration::ZERO;
        let mut items = vec![(
            now,
            format!("Unplug the samples, and set up: {}.", test.setup),
        )];
        for step in &test.steps {
            let action = &step.action;
            match step.duration {
                None => items.push((now, format!("{action}."))),
                Some(time) => {
                    let spelt = spell_duration(time);
                    items.push((now, format!("{action} for {spelt}: start now.")));
                    items.push((
                        time,
                        format!("{action}: stop, and confirm that it ran for the whole {spelt}."),
                    ));
                }
            }
        }
        items.push((now, "Plug each sample into its own slot again.".into()));
        Self { items }
    }
}

impl Work for Checklist {
    fn observe(&mut self, _: &Poll, _: &mut Cx) {}

    fn step(&mut self, cx: &mut Cx) {
        // A person who sets the chamber does steps too.
        let listed = |(done, _): &&(String, _)| self.items.iter().any(|(_, action)| action == done);
        let done: Vec<_> = cx.state().steps.iter().filter(listed).collect();
        let Some((wait, action)) = self.items.get(done.len()) else {
            return cx.enter(Phase::Return);
        };
        let last = done.last().map(|(_, at)| *at).unwrap_or_default();
        cx.log.advanced = cx.log.now;
        if cx.log.reached(last + *wait) && cx.bench.all_off() {
            cx.ask(|_| Question::Do {
                action: action.clone(),
            });
        }
    }
}
