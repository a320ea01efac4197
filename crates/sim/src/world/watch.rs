//! Counts true time in tolerance.

use dwell_profile::{Celsius, Humidity, Sensor};

use super::World;
use crate::Condition;

pub(crate) struct WatchState {
    slot: usize,
    condition: Condition,
    /// Whether the condition held as the present step began.
    held: bool,
    pub(crate) total: f64,
}

impl World {
    pub(crate) fn start_watch(&mut self, slot: usize, condition: Condition) -> usize {
        let id = self
            .watches
            .iter()
            .position(Option::is_none)
            .unwrap_or_else(|| {
                self.watches.push(None);
                self.watches.len() - 1
            });
        self.watches[id] = Some(WatchState {
            slot,
            condition,
            held: false,
            total: 0.0,
        });
        id
    }

    pub(super) fn open_watches(&mut self) {
        self.visit_watches(|watch, holds| watch.held = holds);
    }

    pub(super) fn close_watches(&mut self, span: f64) {
        self.visit_watches(|watch, holds| {
            watch.total += if watch.held && holds { span } else { 0.0 }
        });
    }

    fn visit_watches(&mut self, visit: impl Fn(&mut WatchState, bool)) {
        let mut watches = std::mem::take(&mut self.watches);
        for watch in watches.iter_mut().flatten() {
            let holds = self.holds(watch.slot, &watch.condition);
            visit(watch, holds);
        }
        self.watches = watches;
    }

    fn holds(&self, slot: usize, condition: &Condition) -> bool {
        let (state, chamber) = (&self.slots[slot], &self.chambers[self.chamber_of(slot)]);
        let temperature = match condition.sensor {
            Sensor::Air => Some(chamber.air),
            Sensor::Surface => state.sample.as_ref().map(|sample| sample.temperature),
        };
        temperature.is_some_and(|now| condition.temperature.contains(Celsius(now)))
            && condition
                .humidity
                .is_none_or(|band| band.contains(Humidity(chamber.humidity())))
            && (state.is_powered() || !condition.powered)
    }
}
