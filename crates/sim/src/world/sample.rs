//! Samples: their temperature, their wetness, their picture and what they draw.

use dwell_profile::{Drive, Pattern, Rail};

use super::moisture::dew_point;
use super::sequence::{Edges, VIDEO};
use super::{ROOM, World};
use crate::panel::Chips;
use crate::wiring::settings;
use crate::{Appearance, Defect, FaultKind, Reaction, ViolationKind};

/// How much warmer than the air a lit sample runs, in K.
const SELF_HEATING: f64 = 4.0;
/// The spread of current from unit to unit.
const SPREAD: f64 = 0.03;
/// The change of current for each kelvin.
const CURRENT_PER_KELVIN: f64 = 0.0015;
/// The change of an LED string's voltage for each kelvin.
const FORWARD_PER_KELVIN: f64 = -0.00065;

pub(crate) struct SlotState {
    pub(crate) sample: Option<Sample>,
    /// Whether a video source is connected.
    pub(crate) has_video: bool,
    pub(crate) pattern: Pattern,
    /// One bit for each rail that is live, and one for the video.
    pub(super) live: u64,
    all_rails: u64,
    pub(super) edges: Edges,
    /// Since when power has been on a wet sample, and whether that is in the record.
    pub(super) wet_and_live: Option<(f64, bool)>,
    /// The defect of each sample loaded here, until one has been powered with it.
    pub(super) bad_batch: Option<Defect>,
    /// What the next discharge will do.
    pub(super) esd_fault: Option<FaultKind>,
}

pub(crate) struct Sample {
    pub(crate) temperature: f64,
    pub(crate) defects: Vec<Defect>,
    /// The faults that only a camera or a photometer shows.
    pub(crate) optical: Vec<FaultKind>,
    /// The film of water, from 0 to 1.
    water: f64,
    /// How this unit differs from the nominal one, on each rail and in heat.
    scales: Vec<f64>,
    heating: f64,
    pub(crate) upset: bool,
    pub(crate) chips: Chips,
    pub(super) used: bool,
}

/// What a sample's rail looks like to its supply.
pub(super) enum Load {
    Open,
    Resistance(f64),
    /// An LED string that drops `volts` at `amps`.
    Leds {
        volts: f64,
        amps: f64,
    },
}

impl SlotState {
    pub(super) fn new(rails: usize) -> Self {
        Self {
            sample: None,
            has_video: false,
            pattern: Pattern::Black,
            live: 0,
            all_rails: (1 << rails) - 1,
            edges: Edges::default(),
            wet_and_live: None,
            bad_batch: None,
            esd_fault: None,
        }
    }

    pub(crate) fn is_live(&self, step: usize) -> bool {
        self.live >> step & 1 == 1
    }

    pub(crate) fn video(&self) -> bool {
        self.is_live(VIDEO)
    }

    pub(crate) fn is_powered(&self) -> bool {
        self.live & self.all_rails == self.all_rails
    }

    pub(super) fn any_rail_live(&self) -> bool {
        self.live & self.all_rails != 0
    }

    pub(crate) fn is_wet(&self) -> bool {
        self.sample
            .as_ref()
            .is_some_and(|sample| sample.water > 0.0)
    }

    pub(super) fn self_heating(&self) -> f64 {
        match &self.sample {
            Some(sample) if self.is_powered() => sample.heating,
            Some(sample) if self.any_rail_live() => sample.heating / 4.0,
            _ => 0.0,
        }
    }

    pub(crate) fn appearance(&self) -> Appearance {
        let lit = self.is_powered() && (self.video() || !self.has_video);
        let Some(sample) = self.sample.as_ref().filter(|_| lit) else {
            return Appearance::NoDisplay;
        };
        if sample.has(Defect::NoDisplay) || sample.has(Defect::Short) {
            Appearance::NoDisplay
        } else if let Some(spoilt) = sample.chips.appearance() {
            spoilt
        } else if sample.upset {
            Appearance::Upset
        } else if sample.has(Defect::Line) {
            Appearance::LineDefect
        } else {
            Appearance::Fine
        }
    }

    pub(crate) fn discharge(&mut self) -> Reaction {
        let powered = self.is_powered();
        let Some(sample) = &mut self.sample else {
            return Reaction::Unmoved;
        };
        let reaction = match self.esd_fault.take() {
            None => Reaction::Unmoved,
            Some(FaultKind::EsdUpset) => {
                if powered {
                    sample.chips.flicker();
                }
                Reaction::Recovered
            }
            Some(FaultKind::EsdReset) => {
                sample.chips.hang();
                Reaction::Disturbed
            }
            Some(FaultKind::EsdLatch) => {
                sample.upset = powered;
                Reaction::Disturbed
            }
            Some(_) => {
                sample.spoil(Defect::NoDisplay);
                Reaction::Disturbed
            }
        };
        if powered { reaction } else { Reaction::Unmoved }
    }
}

impl Sample {
    fn has(&self, defect: Defect) -> bool {
        self.defects.contains(&defect)
    }

    pub(super) fn spoil(&mut self, defect: Defect) {
        if !self.has(defect) {
            self.defects.push(defect);
        }
    }
}

impl World {
    /// Empties a slot, and puts in a fresh sample if asked.
    pub(crate) fn exchange_sample(&mut self, slot: usize, fresh: bool) {
        if self.slots[slot].live != 0 && (fresh || self.slots[slot].sample.is_some()) {
            let detail = "a sample was moved while its slot was live".to_owned();
            self.violate_slot(ViolationKind::HotPlug, slot, detail, None);
        }
        let state = &mut self.slots[slot];
        state.edges = Edges::default();
        state.sample = fresh.then(|| Sample {
            temperature: ROOM,
            defects: state.bad_batch.into_iter().collect(),
            optical: Vec::new(),
            water: 0.0,
            scales: self
                .draws
                .iter()
                .map(|_| 1.0 + self.factory.within(SPREAD))
                .collect(),
            heating: SELF_HEATING * (1.0 + self.factory.within(0.1)),
            upset: false,
            chips: Chips::default(),
            used: false,
        });
    }

    /// Moves the samples after the air, wets and dries them, and tells whether they are at rest.
    pub(super) fn step_samples(&mut self, chamber: usize, air_before: f64, span: f64) -> bool {
        let (air, lag) = (self.chambers[chamber].air, self.dynamics.sample_lag);
        let dew = dew_point(self.chambers[chamber].vapour);
        let decay = (-span / lag).exp();
        let mut at_rest = true;
        for slot in self.slots_in(chamber) {
            let target = (air + air_before) / 2.0 + self.slots[slot].self_heating();
            let Some(sample) = &mut self.slots[slot].sample else {
                continue;
            };
            let before = (sample.temperature, sample.water);
            let error = sample.temperature - target;
            sample.temperature = if error.abs() < 1e-6 {
                target
            } else {
                target + error * decay
            };
            // The film grows or dries fully in one lag, once the surface is 1 K from the dew point.
            let drive = (dew - sample.temperature - 0.05).clamp(-1.0, 1.0);
            sample.water = (sample.water + drive * span / lag).clamp(0.0, 1.0);
            at_rest &= before == (sample.temperature, sample.water);
        }
        at_rest
    }

    pub(super) fn load(&self, slot: usize, index: usize) -> Load {
        let state = &self.slots[slot];
        let Some(sample) = state.sample.as_ref().filter(|_| state.is_live(index)) else {
            return Load::Open;
        };
        let rail = &self.profile.rails[index];
        let (volts, amps) = settings(rail);
        let warmth = sample.temperature - 25.0;
        if let Drive::Current { .. } = rail.drive {
            let unit = 1.0 + (sample.scales[index] - 1.0) / 6.0;
            let forward = rail.typical.0.abs() * unit * (1.0 + FORWARD_PER_KELVIN * warmth);
            return Load::Leds {
                volts: forward.min(0.99 * volts),
                amps,
            };
        }
        let pattern = if state.video() {
            state.pattern
        } else {
            Pattern::Black
        };
        let mut draw = self.draws[index][pattern as usize] * sample.scales[index];
        draw *= (1.0 + CURRENT_PER_KELVIN * warmth) * sample.chips.load();
        for defect in &sample.defects {
            match defect {
                Defect::HighCurrent => draw *= 2.5,
                Defect::NoDisplay => {
                    draw *= (0.6 * self.profile.criteria.min_current_ratio).max(0.01)
                }
                Defect::Short if self.first_voltage_rail() == Some(index) => {
                    return Load::Resistance(0.05);
                }
                Defect::Short | Defect::Line => {}
            }
        }
        Load::Resistance(volts / if sample.upset { 1.2 * draw } else { draw })
    }

    fn first_voltage_rail(&self) -> Option<usize> {
        self.profile
            .rails
            .iter()
            .position(|rail| matches!(rail.drive, Drive::Voltage { .. }))
    }
}

/// A nominal sample's current at room temperature on each of [`Pattern::ALL`].
pub(crate) fn nominal_draws(rail: &Rail) -> Vec<f64> {
    let spec = &rail.current;
    let limit = settings(rail).1;
    let typical = spec.typical.or_else(|| {
        spec.patterns
            .iter()
            .filter_map(|on| on.typical)
            .reduce(|a, b| a.min(b))
    });
    let usual = typical
        .or(spec.max.map(|max| max * 0.6))
        .map_or(0.15 * limit, |amps| amps.0);
    let draw = |&pattern: &Pattern| {
        let stated = spec.patterns.iter().find(|on| on.pattern == pattern);
        let least = stated.and_then(|on| on.min).map_or(0.0, |amps| amps.0);
        let maxima = [stated.and_then(|on| on.max), spec.max]
            .into_iter()
            .flatten();
        let most = maxima.fold(limit, |most, amps| most.min(amps.0));
        let draw = stated
            .and_then(|on| on.typical)
            .map_or(usual * activity(pattern), |amps| amps.0);
        // Room is left on both sides for the spread of units, self-heating and the meter.
        let (low, high) = (1.08 * least, 0.9 * most);
        if low < high {
            draw.clamp(low, high).max(1e-9)
        } else {
            (least + most) / 2.0
        }
    };
    Pattern::ALL.iter().map(draw).collect()
}

/// How hard a picture works the drivers, against the typical one.
fn activity(pattern: Pattern) -> f64 {
    match pattern {
        Pattern::Black | Pattern::Markers => 0.94,
        Pattern::Red | Pattern::Green | Pattern::Blue => 0.98,
        Pattern::White | Pattern::Grey | Pattern::GreyRamp => 1.0,
        Pattern::Mosaic => 1.02,
        Pattern::Stripe => 1.1,
        Pattern::Checkerboard => 1.15,
    }
}
