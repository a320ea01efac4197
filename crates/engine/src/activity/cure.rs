//! Applies the remedies for an upset, from the gentlest to the harshest.

use std::time::Duration;

use super::Cx;
use super::context::Live;
use crate::bench::Want;
use crate::{Examination, Moment, Remedy, Stage, Upset};

/// A power cycle leaves the sample off for at least this long.
const LEAST_OFF: Duration = Duration::from_secs(1);

/// The remedy under way on one sample.
#[derive(Clone, Default)]
pub(super) struct Cure {
    upset: Option<Upset>,
    step: Step,
}

#[derive(Clone, Copy, Default)]
enum Step {
    #[default]
    Begin,
    Off(Moment),
    Applied(Remedy, Moment),
}

impl Cure {
    /// The remedy that has been applied for `upset`, whether or not it has had its time.
    pub(super) fn applied(&self, upset: Upset) -> Option<Remedy> {
        match self.step {
            Step::Applied(remedy, _) if self.upset == Some(upset) => Some(remedy),
            _ => None,
        }
    }

    /// Works on the next remedy that this module has, and names it once the sample can be judged.
    /// The caller wants the sample on; this overrides that while it must be off.
    pub(super) fn apply(
        &mut self,
        live: Live,
        upset: Upset,
        rest: Duration,
        cx: &mut Cx,
    ) -> Option<Remedy> {
        if self.upset.replace(upset) != Some(upset) {
            self.step = Step::Begin;
        }
        let now = cx.log.now;
        let slot = &mut cx.bench.slots[live.slot];
        // If power went off for any other reason, no gentler remedy can claim the cure.
        let cycled = slot.powered_up.filter(|at| *at > upset.since);
        let gentle = match upset.remedy {
            Remedy::Wait => true,
            Remedy::Reinit | Remedy::Reset => slot.wired().panel && cx.profile.controller.is_some(),
            Remedy::PowerCycle | Remedy::Rest => false,
        };
        self.step = match self.step {
            Step::Applied(remedy, at) => match cycled.filter(|cycled| *cycled > at) {
                Some(at) => Step::Applied(remedy.max(Remedy::PowerCycle), at),
                None => self.step,
            },
            Step::Begin if slot.is_off() => Step::Off(now),
            Step::Begin if cycled.is_some() && upset.remedy != Remedy::Rest => {
                Step::Applied(Remedy::PowerCycle, now)
            }
            Step::Begin if gentle => {
                let done = upset.remedy == Remedy::Wait || slot.cure(upset.remedy);
                if !done {
                    return None;
                }
                Step::Applied(upset.remedy, now)
            }
            waiting => waiting,
        };
        if let Step::Off(since) = self.step {
            let (remedy, rested) = match upset.remedy {
                Remedy::Rest => (Remedy::Rest, upset.since + rest),
                _ => (Remedy::PowerCycle, since),
            };
            if cx.log.reached(rested.max(since + LEAST_OFF)) {
                self.step = Step::Applied(remedy, now);
            }
        }
        let Step::Applied(remedy, at) = self.step else {
            slot.want = Want::Off;
            return None;
        };
        let shown = slot.picture_ready().filter(|_| slot.is_on())?;
        let settled = shown.max(at + cx.profile.method.pattern_settle);
        cx.log.reached(settled).then_some(remedy)
    }
}

/// What `found` holds against a sample, its own baseline included.
pub(super) fn complaint(found: &Examination, live: Live, cx: &Cx) -> Option<String> {
    let sample = cx.sample(live);
    let checked = sample.check(Stage::Baseline);
    found.complaint(checked.and(sample.examination(Stage::Baseline)))
}
