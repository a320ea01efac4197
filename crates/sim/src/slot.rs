//! Handles on one slot: for the panel driver, the operator and the record.

use std::time::Duration;

use dwell_profile::{Celsius, Pattern};

use crate::world::duration;
use crate::{Condition, Lab};

/// One slot, as an operator handles it and as it truly is.
#[derive(Clone)]
pub struct Slot {
    pub(crate) lab: Lab,
    pub(crate) index: usize,
}

/// What a person sees on a sample's screen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Appearance {
    /// The picture is right.
    Fine,
    /// The screen is dark, as it also is without power, video or a sample.
    NoDisplay,
    /// A line is dead.
    LineDefect,
    /// The picture is frozen or garbled.
    Upset,
}

/// What a person sees at a discharge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reaction {
    /// Nothing, as always on an unpowered sample.
    Unmoved,
    /// The picture was disturbed, and came back unaided.
    Recovered,
    /// The picture was lost, and has not come back.
    Disturbed,
}

/// A lasting fault of a sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Defect {
    /// It draws 2.5 times its current.
    HighCurrent,
    /// A line is dead.
    Line,
    /// It shows nothing.
    NoDisplay,
    /// A rail is shorted.
    Short,
}

impl Slot {
    pub(crate) fn new(lab: Lab, index: usize) -> Self {
        Self { lab, index }
    }

    /// Its name in the lab file.
    pub fn name(&self) -> &str {
        &self.lab.wiring().slots[self.index].name
    }

    /// Its chamber's name.
    pub fn chamber(&self) -> &str {
        let wiring = self.lab.wiring();
        &wiring.devices[wiring.slots[self.index].chamber].name
    }

    /// Connects a video source. From now on the record expects video in this slot's sequences.
    pub fn panel(&self) -> Panel {
        self.lab.bench().world.slots[self.index].has_video = true;
        Panel(self.clone())
    }

    /// Puts in a fresh sample from the room, in place of any that is there.
    pub fn load(&self) {
        self.lab.bench().world.exchange_sample(self.index, true);
    }

    /// Takes the sample out.
    pub fn remove(&self) {
        self.lab.bench().world.exchange_sample(self.index, false);
    }

    /// What a person sees now.
    pub fn look(&self) -> Appearance {
        self.lab.bench().world.slots[self.index].appearance()
    }

    /// Fires one discharge at the sample.
    pub fn discharge(&self) -> Reaction {
        self.lab.bench().world.slots[self.index].discharge()
    }

    /// The sample's first lasting defect; none if it is healthy or the slot is empty.
    pub fn defect(&self) -> Option<Defect> {
        self.lab.bench().world.slots[self.index]
            .sample
            .as_ref()?
            .defects
            .first()
            .copied()
    }

    /// The sample's true surface temperature.
    pub fn surface(&self) -> Option<Celsius> {
        Some(Celsius(
            self.lab.bench().world.slots[self.index]
                .sample
                .as_ref()?
                .temperature,
        ))
    }

    /// Whether there is water or frost on the sample.
    pub fn is_wet(&self) -> bool {
        self.lab.bench().world.slots[self.index].is_wet()
    }

    /// Whether every rail is live.
    pub fn is_powered(&self) -> bool {
        self.lab.bench().world.slots[self.index].is_powered()
    }

    /// Starts counting the time for which `condition` truly holds here.
    pub fn watch(&self, condition: Condition) -> Watch {
        let id = self.lab.bench().world.start_watch(self.index, condition);
        Watch {
            lab: self.lab.clone(),
            id,
        }
    }
}

/// One slot's video source.
#[derive(Clone)]
pub struct Panel(pub(crate) Slot);

impl Panel {
    /// Switches the video and logic signals.
    pub fn set_video(&self, on: bool) {
        self.0.lab.bench().world.set_video(self.0.index, on);
    }

    /// Whether the video is on.
    pub fn video(&self) -> bool {
        self.0.lab.bench().world.slots[self.0.index].video()
    }

    /// Chooses the picture, which shows whenever the video is on.
    pub fn show(&self, pattern: Pattern) {
        self.0.lab.bench().world.slots[self.0.index].pattern = pattern;
    }

    /// The picture last chosen.
    pub fn pattern(&self) -> Pattern {
        self.0.lab.bench().world.slots[self.0.index].pattern
    }
}

/// A running count of true time in a condition. Dropping it ends the count.
pub struct Watch {
    lab: Lab,
    id: usize,
}

impl Watch {
    /// The time so far. A step of the model counts only if the condition held at both its ends.
    pub fn total(&self) -> Duration {
        let bench = self.lab.bench();
        duration(
            bench.world.watches[self.id]
                .as_ref()
                .map_or(0.0, |watch| watch.total),
        )
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        self.lab.bench().world.watches[self.id] = None;
    }
}
