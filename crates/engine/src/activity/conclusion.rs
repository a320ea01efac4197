//! How a test ends, and the verdict that each sample has earned.

use std::time::Duration;

use dwell_profile::{Grade, Procedure, spell_duration};

use super::Cx;
use super::context::Live;
use super::proof::{lack, stages_at_room};
use crate::plan::extremes;
use crate::timeline::cycle_time;
use crate::{Fact, Phase, Question, SampleRecord, Stage, Verdict};

/// Ends what can no longer succeed. Returns whether that ended the test.
pub(crate) fn review(cx: &mut Cx) -> bool {
    if cx.state().spoiled.is_none() {
        close_window(cx);
        give_up_if_stalled(cx);
    }
    let is_out = |sample: usize| cx.state().samples.get(sample).is_none_or(|s| !s.is_live());
    if let Some(Question::Discharge { sample, .. } | Question::Recovered { sample, .. }) =
        cx.question()
        && is_out(*sample)
    {
        cx.log.write(Fact::Withdrawn);
    }
    let state = cx.state();
    let nobody_left =
        cx.phase() > Phase::Baseline && !state.samples.iter().any(SampleRecord::is_live);
    let over = state.spoiled.is_some() || nobody_left;
    if over {
        end_test(cx);
    }
    over
}

/// Turns what the rails have shown into findings; only that sample leaves the test.
pub(crate) fn take_slot_faults(cx: &mut Cx) {
    let any = cx
        .bench
        .slots
        .iter()
        .any(|slot| slot.fault.is_some() || slot.harm.is_some());
    if !any || cx.log.record.running.is_none() {
        return;
    }
    for live in cx.live() {
        let slot = &mut cx.bench.slots[live.slot];
        if let Some(text) = slot.harm.take() {
            cx.invalidate(live, format!("The supply went beyond its setting: {text}."));
        } else if let Some(text) = slot.fault.take() {
            let finding = cx.defect(&text);
            cx.log.write(Fact::Found {
                sample: live.sample,
                finding,
            });
        }
    }
}

pub(super) fn end_test(cx: &mut Cx) {
    cx.log.save_progress();
    if matches!(cx.test.procedure, Procedure::Esd(_)) {
        for sample in 0..cx.state().samples.len() {
            if is_lost_to_esd(&cx.state().samples[sample], cx) {
                cx.log.write(Fact::Graded {
                    sample,
                    grade: Grade::D,
                });
            }
        }
    }
    let verdicts = cx
        .state()
        .samples
        .iter()
        .map(|sample| verdict(sample, cx))
        .collect();
    cx.log.write(Fact::TestEnded { verdicts });
}

/// A sample that fails after recovery has suffered a lasting loss, whatever was seen at the time.
fn is_lost_to_esd(sample: &SampleRecord, cx: &Cx) -> bool {
    let last_finding = sample.findings.last().map(|(at, _)| *at);
    let at_final = cx
        .state()
        .entered(Phase::Final)
        .is_some_and(|at| Some(at) <= last_finding);
    sample.verdict() == Verdict::Fail && at_final && sample.grade != Some(Grade::D)
}

/// A pass needs evidence of everything; the absence of a finding is not enough.
fn verdict(sample: &SampleRecord, cx: &Cx) -> Verdict {
    if !sample.is_live() {
        return sample.verdict();
    }
    let earned = lack(cx.profile, cx.test, cx.state(), sample).is_none()
        && stages_at_room(cx.test).all(|stage| cx.instrument_due(sample, stage).is_none());
    if earned {
        Verdict::Pass
    } else {
        Verdict::Invalid
    }
}

fn close_window(cx: &mut Cx) {
    let (Some(closes), Some(max)) = (cx.window_closes(), cx.test.recovery.max) else {
        return;
    };
    if !cx.log.reached(closes + Duration::from_millis(1)) {
        return;
    }
    for live in cx.live() {
        if !cx.is_checked(cx.sample(live), Stage::Final) {
            let max = spell_duration(max);
            cx.invalidate(
                live,
                format!("Its final checks were not made within {max} of the stress."),
            );
        }
    }
    if cx
        .live()
        .iter()
        .all(|live| cx.is_checked(cx.sample(*live), Stage::Final))
    {
        cx.enter(Phase::Final);
    }
}

/// Gives up on what has got nowhere for `give_up_after`, beyond the time that getting somewhere
/// should take. Waiting for a person or for room on the disk is never given up.
fn give_up_if_stalled(cx: &mut Cx) {
    let record = &cx.log.record;
    let excused = |(hold, _): &(crate::Hold, _)| *hold != crate::Hold::Stale;
    if (record.prompt.is_some() && record.holds.is_empty()) || record.holds.iter().any(excused) {
        cx.log.advanced = cx.log.now;
    }
    let method = &cx.profile.method;
    if cx.log.now - cx.log.advanced < method.give_up_after {
        return;
    }
    let span = extremes(cx.test, method.room);
    let due =
        method.ramp.time_for(span.max - span.min) + method.settle * 2 + cycle_time(cx.test, method);
    if cx.log.now - cx.log.advanced < method.give_up_after + due + method.reach_within {
        return;
    }
    let reason = stall_reason(cx);
    let is_behind = |live: &Live| match cx.phase() {
        Phase::Dwell => lacks_time(*live, cx),
        Phase::Final => !cx.is_checked(cx.sample(*live), cx.closing_stage()),
        _ => true,
    };
    let (behind, done): (Vec<_>, Vec<_>) = cx.live().into_iter().partition(is_behind);
    if done.is_empty() || behind.is_empty() {
        cx.log.write(Fact::Stopped { reason });
    } else {
        cx.log.advanced = cx.log.now;
        behind
            .into_iter()
            .for_each(|live| cx.invalidate(live, reason.clone()));
    }
}

/// The other samples stay under stress for as long as one is waited for, so its own `idle` time
/// counts, however well they are doing.
pub(super) fn give_up_if_left_behind(live: Live, idle: Duration, cx: &mut Cx) {
    let method = &cx.profile.method;
    if lacks_time(live, cx) && idle >= method.give_up_after + method.settle * 2 {
        cx.invalidate(live, stall_reason(cx));
    }
}

fn lacks_time(live: Live, cx: &Cx) -> bool {
    cx.log.progress.credited.get(live.sample) < Some(&cx.dwell_target())
}

fn stall_reason(cx: &Cx) -> String {
    let held = cx.log.record.holds.first().map(|(_, cause)| cause);
    let failure = cx
        .bench
        .slots
        .iter()
        .find_map(|slot| slot.failure.as_ref().map(|(text, _)| text));
    let interruption = cx
        .state()
        .interruptions
        .iter()
        .rfind(|i| i.to.is_none())
        .map(|i| &i.cause);
    let fault = cx
        .bench
        .latest
        .as_ref()
        .and_then(|poll| poll.frame.faults.first());
    let known = held.or(failure).or(interruption).or(fault).cloned();
    let unmet = || format!("the conditions of the {} phase were not met.", cx.phase());
    let waited = spell_duration(cx.profile.method.give_up_after);
    format!("No progress for {waited}: {}", known.unwrap_or_else(unmet))
}
