//! What the person in a simulated lab does to its chambers.

use dwell_engine::{Fact, Record};
use dwell_profile::Celsius;

/// Turns a manual chamber's dial and carries samples, as the run's journal says was done.
#[derive(Default)]
pub(super) struct Hands {
    /// The temperature that the run last ordered.
    ordered: Option<Celsius>,
}

impl Hands {
    /// `record` is as it was before `fact`.
    pub(super) fn follow(&mut self, fact: &Fact, record: &Record, sim: &dwell_sim::Lab) {
        let homing = || {
            record.running.is_none() || record.holds.iter().any(|(hold, _)| hold.wants_safe_state())
        };
        let turn = match fact {
            Fact::ChamberOrdered { temperature, .. } => {
                self.ordered = Some(*temperature);
                false
            }
            Fact::StepDone { action } => {
                let named = action.split_once("into `");
                if let Some((chamber, _)) = named.and_then(|(_, rest)| rest.split_once('`')) {
                    sim.carry_to(chamber);
                }
                true
            }
            Fact::Alerted { .. } => homing(),
            _ => false,
        };
        if let Some(temperature) = self.ordered.filter(|_| turn) {
            sim.turn_dials(temperature);
        }
    }
}
