//! A sample's own chips, and the buses on which they answer.

mod buses;
mod edp;
mod ili9488;
mod screen;
mod touch;

use dwell_profile::Profile;

use crate::{Appearance, FaultKind};
use edp::Sink;
pub use ili9488::Ili9488;
use touch::TouchChip;

/// What a sample has besides its glass.
#[derive(Default)]
pub(crate) struct Chips {
    /// It comes to life when its bus is first used, and is forgotten with the power.
    controller: Option<Box<Ili9488>>,
    sink: Sink,
    touch: TouchChip,
    /// Whether what was last sent is none of the patterns.
    garbled: bool,
    /// The lasting faults.
    faults: Vec<FaultKind>,
    power_cycles: u32,
}

impl Chips {
    fn has(&self, fault: FaultKind) -> bool {
        self.faults.contains(&fault)
    }

    /// Whether it took the fault as one of its own.
    pub(crate) fn strike(&mut self, kind: FaultKind) -> bool {
        use FaultKind::*;
        match kind {
            UpsetReset => self.hang(),
            UpsetInvert => self.controller.iter_mut().for_each(|chip| chip.invert()),
            LinkBurst => self.sink.burst(),
            LinkErrors | NoAnswer | IdentityChanged | TouchDead | TouchMoves | GhostTouch => {
                self.faults.push(kind);
            }
            _ => return false,
        }
        true
    }

    /// Stops the controller until it is reset.
    pub(crate) fn hang(&mut self) {
        self.controller.iter_mut().for_each(|chip| chip.hang());
    }

    /// A disturbance that passes, and leaves only errors in the link's counters.
    pub(crate) fn flicker(&mut self) {
        self.sink.burst();
    }

    pub(crate) fn power_off(&mut self) {
        *self = Self {
            faults: std::mem::take(&mut self.faults),
            power_cycles: self.power_cycles + 1,
            ..Self::default()
        };
    }

    /// What they make of the picture, if they spoil it.
    pub(crate) fn appearance(&self) -> Option<Appearance> {
        let chip = self.controller.as_ref();
        if self.has(FaultKind::NoAnswer) || chip.is_some_and(|chip| !chip.is_lit()) {
            return Some(Appearance::NoDisplay);
        }
        (self.garbled || chip.is_some_and(|chip| chip.is_negative())).then_some(Appearance::Upset)
    }

    /// The share of its usual current that the sample draws. A stopped booster takes almost none.
    pub(crate) fn load(&self) -> f64 {
        let hung = self.controller.as_ref().is_some_and(|chip| chip.is_hung());
        if hung { 0.1 } else { 1.0 }
    }
}

/// Whether the module has the part that `fault` strikes.
pub(crate) fn can_suffer(profile: &Profile, fault: FaultKind) -> bool {
    use FaultKind::*;
    let (spi, edp) = (profile.controller.is_some(), edp::is_on(profile));
    match fault {
        UpsetReset | UpsetInvert | EsdReset => spi,
        LinkErrors | LinkBurst => edp,
        NoAnswer | IdentityChanged => spi || edp,
        TouchDead | TouchMoves | GhostTouch => touch::family(profile).is_some(),
        _ => true,
    }
}
