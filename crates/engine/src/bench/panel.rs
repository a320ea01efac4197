//! What a phase has asked of one slot's panel driver, and whether that driver can be reached.

use crate::{Moment, SlotAction, SlotOutcome};

/// It holds for one spell of power.
#[derive(Default)]
pub(super) struct PanelWork {
    wanted: Option<SlotAction>,
    done: Option<(SlotAction, SlotOutcome)>,
    proof: Proof,
    /// Since when the driver has failed every action, and how.
    pub(super) lost: Option<(Moment, String)>,
}

/// A panel whose supply has just dropped does not answer either. So a complaint is kept back until
/// a later poll has proved the rails on; if they are not, it goes with the spell of power.
#[derive(Clone, Copy, Default, PartialEq)]
enum Proof {
    #[default]
    Needless,
    Wanted,
    Polled,
}

impl PanelWork {
    /// The outcome of `action`, once. Until then, each call asks for it.
    pub(super) fn ask(&mut self, action: SlotAction) -> Option<SlotOutcome> {
        let is_done = self.done.as_ref().is_some_and(|(done, _)| *done == action);
        self.wanted = (!is_done).then_some(action);
        let done = self
            .done
            .take_if(|_| is_done && self.proof == Proof::Needless);
        done.map(|(_, outcome)| outcome)
    }

    pub(super) fn wants_poll(&self) -> bool {
        self.proof == Proof::Wanted
    }

    pub(super) fn begin_poll(&mut self) {
        if self.wants_poll() {
            self.proof = Proof::Polled;
        }
    }

    /// The poll has found every rail on.
    pub(super) fn note_power(&mut self) {
        if self.proof == Proof::Polled {
            self.proof = Proof::Needless;
        }
    }

    pub(super) fn next(&self) -> Option<SlotAction> {
        self.wanted
    }

    pub(super) fn finished(&mut self, action: SlotAction, outcome: SlotOutcome) {
        self.lost = None;
        if self.wanted == Some(action) {
            self.proof = match &outcome {
                SlotOutcome::Examined(found) if !found.faults.is_empty() => Proof::Wanted,
                _ => Proof::Needless,
            };
            (self.wanted, self.done) = (None, Some((action, outcome)));
        }
    }
}
