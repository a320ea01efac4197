//! What a phase has asked of one slot's panel driver, and whether that driver can be reached.

use crate::{Moment, SlotAction, SlotOutcome};

/// It holds for one spell of power.
#[derive(Default)]
pub(super) struct PanelWork {
    wanted: Option<SlotAction>,
    done: Option<(SlotAction, SlotOutcome)>,
    /// Since when the driver has failed every action, and how.
    pub(super) lost: Option<(Moment, String)>,
}

impl PanelWork {
    /// The outcome of `action`, once. Until then, each call asks for it.
    pub(super) fn ask(&mut self, action: SlotAction) -> Option<SlotOutcome> {
        let done = self.done.take_if(|(done, _)| *done == action);
        self.wanted = done.is_none().then_some(action);
        done.map(|(_, outcome)| outcome)
    }

    pub(super) fn next(&self) -> Option<SlotAction> {
        self.wanted
    }

    pub(super) fn finished(&mut self, action: SlotAction, outcome: SlotOutcome) {
        self.lost = None;
        if self.wanted == Some(action) {
            (self.wanted, self.done) = (None, Some((action, outcome)));
        }
    }
}
