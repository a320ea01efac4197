//! A chamber's air, and the controls that every make has.

use super::moisture::{Moisture, room_vapour, saturation};
use super::{ROOM, ROOM_HUMIDITY, World, approach};
use crate::FaultKind;

/// The temperature that a stored program holds, in °C.
const PROGRAM: f64 = 40.0;
/// How far an open door pulls the air from its set point to the room.
const DOOR_PULL: f64 = 0.7;

pub(crate) struct Chamber {
    pub(crate) controls: Controls,
    pub(crate) air: f64,
    /// The set point as the controller's own ramp has moved it so far.
    ramped: f64,
    /// The water vapour's pressure.
    pub(super) vapour: f64,
    pub(super) moisture: Moisture,
}

/// What a controller's registers and commands come down to.
#[derive(Clone)]
pub(crate) struct Controls {
    pub(crate) run: bool,
    pub(crate) set_point: f64,
    pub(crate) humidity: bool,
    pub(crate) humidity_set_point: f64,
    pub(crate) purge: bool,
    /// Whether each loop is in automatic, on controllers that can take one out of it.
    pub(crate) temperature_auto: bool,
    pub(crate) humidity_auto: bool,
    /// The controller's own ramps in K/s, rising and falling.
    pub(crate) ramp: [Option<f64>; 2],
    /// Whether a stored program overrides the set point.
    pub(crate) program: bool,
    /// Whether the first sample's surface is controlled, and not the air.
    pub(crate) cascade: bool,
}

impl Default for Controls {
    fn default() -> Self {
        Self {
            run: false,
            set_point: ROOM,
            humidity: false,
            humidity_set_point: ROOM_HUMIDITY,
            purge: false,
            temperature_auto: true,
            humidity_auto: true,
            ramp: [None; 2],
            program: false,
            cascade: false,
        }
    }
}

impl Controls {
    pub(crate) fn running(&self) -> bool {
        self.program || (self.run && self.temperature_auto)
    }

    pub(crate) fn humidity_on(&self) -> bool {
        self.humidity && self.humidity_auto
    }
}

impl Chamber {
    pub(super) fn new() -> Self {
        Self {
            controls: Controls::default(),
            air: ROOM,
            ramped: ROOM,
            vapour: room_vapour(),
            moisture: Moisture::default(),
        }
    }

    /// The relative humidity in percent.
    pub(crate) fn humidity(&self) -> f64 {
        100.0 * self.vapour / saturation(self.air)
    }

    /// The controller's own ramp in the direction that the set point has to go.
    fn ramp(&self) -> Option<f64> {
        self.controls.ramp[usize::from(self.controls.set_point < self.ramped)]
    }

    /// The set point that the loop follows now.
    pub(crate) fn working_set_point(&self) -> f64 {
        match self.ramp() {
            _ if self.controls.program => PROGRAM,
            Some(_) => self.ramped,
            None => self.controls.set_point,
        }
    }
}

impl World {
    /// Where the air is heading, and its lag on the way.
    fn air_target(&self, index: usize) -> (f64, f64) {
        let (chamber, faults) = (&self.chambers[index], self.devices[index].faults);
        let driven = chamber.controls.running() && !faults.has(FaultKind::ChamberStuck);
        let mut target = chamber.working_set_point();
        if let Some(slot) = self
            .slots_in(index)
            .next()
            .filter(|_| chamber.controls.cascade)
        {
            target -= self.slots[slot].self_heating();
        }
        if faults.has(FaultKind::RunawayHeat) {
            target = self.dynamics.runaway;
        }
        match (driven, faults.has(FaultKind::DoorOpen)) {
            (true, false) => (target, self.dynamics.air_lag),
            (true, true) => (target + DOOR_PULL * (ROOM - target), self.dynamics.air_lag),
            (false, true) => (ROOM, self.dynamics.air_lag),
            (false, false) => (ROOM, self.dynamics.idle_lag),
        }
    }

    /// Whether the air is changing fast enough to need fine steps.
    pub(super) fn air_is_moving(&self, index: usize) -> bool {
        let (target, lag) = self.air_target(index);
        let chamber = &self.chambers[index];
        let ramping = chamber.ramp().is_some() && chamber.ramped != chamber.controls.set_point;
        ramping || (target - chamber.air).abs() / lag * self.dynamics.coarse_step > 0.05
    }

    /// Moves the air at its greatest rate, then by its lag. Tells whether it is at rest.
    pub(super) fn step_air(&mut self, index: usize, span: f64) -> bool {
        let chamber = &mut self.chambers[index];
        let set_point = chamber.controls.set_point;
        chamber.ramped = match chamber.ramp() {
            Some(rate) if (set_point - chamber.ramped).abs() > rate * span => {
                chamber.ramped + (rate * span).copysign(set_point - chamber.ramped)
            }
            _ => set_point,
        };
        let (target, lag) = self.air_target(index);
        let (chamber, rate) = (&mut self.chambers[index], self.dynamics.rate);
        let error = target - chamber.air;
        let at_full_rate = ((error.abs() - rate * lag) / rate).clamp(0.0, span);
        let air = chamber.air + (rate * at_full_rate).copysign(error);
        chamber.air = approach(air, target, lag, span - at_full_rate);
        error == 0.0 && chamber.ramped == set_point
    }
}
