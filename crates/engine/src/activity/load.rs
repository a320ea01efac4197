//! Brings the chamber to room conditions, and the samples into their slots.

use std::time::Duration;

use super::patience::Patience;
use super::settling::Settling;
use super::{Cx, Work};
use crate::bench::Poll;
use crate::{Fact, Phase, Placed, Question};

pub(super) struct Load {
    patience: Patience,
    settling: Settling,
}

impl Load {
    pub(super) fn new(cx: &Cx) -> Self {
        // Samples that stay after a test was cut short have had no recovery.
        let cut_short = cx
            .earlier_tests()
            .last()
            .is_some_and(|test| test.phase() < Some(Phase::Final));
        let stay = cut_short && !cx.log.record.plan.fresh_samples;
        let owed = if stay {
            cx.profile.method.settle
        } else {
            Duration::ZERO
        };
        Self {
            patience: Patience::default(),
            settling: Settling::owing(owed),
        }
    }
}

impl Work for Load {
    fn observe(&mut self, poll: &Poll, cx: &mut Cx) {
        let method = &cx.profile.method;
        if poll.air().is_some() {
            self.settling
                .feed(poll.begun, poll.begun, cx.air_is_at(method.room), method);
        }
        // The door stands open while a person loads.
        if cx.question().is_none() {
            self.patience.await_air(method.room, poll, cx);
        }
    }

    fn step(&mut self, cx: &mut Cx) {
        if cx.state().samples.is_empty() {
            take_known_samples(cx);
        }
        let method = &cx.profile.method;
        let ready = cx.air_is_at(method.room)
            && cx.bench.climate.is_set_to_room(method)
            && cx.bench.all_off()
            && !cx.log.record.wet
            && cx.state().spoiled.is_none();
        if ready && cx.state().samples.is_empty() {
            cx.ask(|cx| {
                let (allowed, slots) = (cx.test.samples, cx.bench.slots.len());
                let (fewest, most) = (allowed.min.min(slots), allowed.max.min(slots));
                let first = cx
                    .earlier_tests()
                    .iter()
                    .all(|test| test.samples.is_empty());
                let expected = if first {
                    cx.log.record.plan.serials.clone()
                } else {
                    Vec::new()
                };
                Question::Load {
                    expected,
                    test: cx.test.name.clone(),
                    fewest,
                    most,
                }
            });
        } else if ready && self.settling.is_done() && !cx.is_held() {
            cx.enter(Phase::Baseline);
        }
    }
}

/// Loads the samples that need no asking: those named at the start, or those of the last test.
fn take_known_samples(cx: &mut Cx) {
    let plan = &cx.log.record.plan;
    let Some(last) = cx
        .earlier_tests()
        .iter()
        .rfind(|test| !test.samples.is_empty())
    else {
        let serials = plan.serials.iter().cloned().enumerate();
        let samples: Vec<_> = serials
            .map(|(slot, serial)| Placed { slot, serial })
            .collect();
        if !samples.is_empty() && !plan.confirm_serials {
            let waiver = plan.waiver.clone();
            cx.log.write(Fact::Loaded { samples, waiver });
        }
        return;
    };
    if plan.fresh_samples {
        return;
    }
    let present = last.samples.iter().filter(|sample| !sample.replaced);
    let (fit, unfit): (Vec<_>, Vec<_>) = present.partition(|sample| sample.is_live());
    let samples: Vec<_> = fit
        .iter()
        .map(|s| Placed {
            slot: s.slot,
            serial: s.serial.clone(),
        })
        .collect();
    let unfit: Vec<_> = unfit.iter().map(|sample| sample.serial.as_str()).collect();
    let left_out =
        (!unfit.is_empty()).then(|| format!("{}, after {}.", unfit.join(", "), last.name));
    let waiver = plan.waiver.clone();
    if samples.is_empty() {
        let reason = format!("Not run. No sample is left after {}.", last.name);
        return cx.log.write(Fact::Spoiled { reason });
    }
    if let Some(left_out) = left_out {
        cx.log
            .deviate("Samples that had not passed were left out", &left_out);
    }
    cx.log.write(Fact::Loaded { samples, waiver });
}
