//! Shows one sample each pattern in turn, and judges its currents on each.

use std::time::Duration;

use super::Cx;
use super::context::Live;
use super::current::breach;
use crate::bench::Poll;
use crate::{Check, Fact, Measured, Moment, Stage};

#[derive(Clone, Default)]
pub(super) struct Sweep {
    /// One for each pattern done.
    measured: Vec<Measured>,
    /// Whether the last reading was already wrong. One alone may be noise, so it takes two.
    suspect: bool,
}

impl Sweep {
    /// Asks for the pattern that is next.
    pub(super) fn show(&self, live: Live, cx: &mut Cx) {
        let patterns = &cx.profile.method.patterns;
        let pattern = patterns.get(self.measured.len()).or(patterns.last());
        cx.bench.slots[live.slot].pattern = pattern.copied();
    }

    /// When a poll would next be of use, so that a check need not wait for the logging interval.
    pub(super) fn wants_poll(&self, live: Live, cx: &Cx) -> Option<Moment> {
        let ready = cx.bench.slots[live.slot].picture_ready()?;
        let last = cx.bench.latest.as_ref()?.begun;
        let again = last + cx.profile.method.pattern_settle;
        Some(if ready > last { ready } else { again })
    }

    /// Judges the poll as a reading of `stage`, and moves on once the pattern has been shown for
    /// `hold`. A confirmed breach is journalled with what was measured until then.
    pub(super) fn feed(
        &mut self,
        live: Live,
        stage: Stage,
        hold: Duration,
        poll: &Poll,
        cx: &mut Cx,
    ) {
        let slot = &cx.bench.slots[live.slot];
        let Some(measured) = slot.measured(poll).filter(|_| !self.is_round(live, cx)) else {
            return;
        };
        match breach(cx.profile, slot.wired(), cx.sample(live), stage, &measured) {
            Some(text) if self.suspect => {
                self.measured.push(measured);
                self.journal(live, stage, &[text], cx);
            }
            Some(_) => self.suspect = true,
            None => {
                self.suspect = false;
                let shown = slot
                    .picture_ready()
                    .map(|ready| poll.begun - ready)
                    .unwrap_or_default();
                // Half an interval of slack keeps a late poll from adding a whole one.
                if shown + cx.profile.method.log_interval / 2 >= hold {
                    self.measured.push(measured);
                }
            }
        }
    }

    /// Journals the check of `stage` once every pattern is done and the panel has been examined.
    pub(super) fn conclude(&mut self, live: Live, stage: Stage, cx: &mut Cx) {
        if self.is_round(live, cx)
            && let Some(defects) = cx.bench.slots[live.slot].examine()
        {
            self.journal(live, stage, &defects, cx);
        }
    }

    /// Goes round again without a journal entry.
    pub(super) fn repeat(&mut self, live: Live, cx: &Cx) {
        if self.is_round(live, cx) {
            self.measured.clear();
        }
    }

    /// Watches a sample during a dwell: a quick first round as its reference, then the patterns at
    /// their own pace, with a round journalled every `check_interval`.
    pub(super) fn watch_dwell(&mut self, live: Live, poll: &Poll, cx: &mut Cx) {
        match cx.sample(live).check(Stage::Reference) {
            None => self.feed(live, Stage::Reference, Duration::ZERO, poll, cx),
            Some(_) => self.feed(
                live,
                Stage::Interim,
                cx.profile.method.pattern_interval,
                poll,
                cx,
            ),
        }
    }

    /// The step that goes with [`watch_dwell`](Self::watch_dwell).
    pub(super) fn step_dwell(&mut self, live: Live, cx: &mut Cx) {
        let sample = cx.sample(live);
        let last = sample.checks.last().map(|(at, _)| *at).unwrap_or_default();
        if sample.check(Stage::Reference).is_none() {
            self.conclude(live, Stage::Reference, cx);
        } else if cx.log.now - last >= cx.profile.method.check_interval {
            self.conclude(live, Stage::Interim, cx);
        } else {
            self.repeat(live, cx);
        }
        self.show(live, cx);
    }

    fn is_round(&self, live: Live, cx: &Cx) -> bool {
        let panel = cx.bench.slots[live.slot].wired().panel;
        self.measured.len()
            >= if panel {
                cx.profile.method.patterns.len()
            } else {
                1
            }
    }

    fn journal(&mut self, live: Live, stage: Stage, defects: &[String], cx: &mut Cx) {
        let findings = defects.iter().map(|text| cx.defect(text)).collect();
        let check = Check {
            stage,
            measured: std::mem::take(self).measured,
            findings,
        };
        cx.log.write(Fact::Checked {
            sample: live.sample,
            check,
        });
    }
}
