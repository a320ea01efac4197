//! One run's view of the bench.

use std::sync::Arc;

use dwell_chamber::Chamber;
use dwell_engine::{Command, Event, SlotWiring, Wiring};
use dwell_panel_driver::PanelDriver;
use dwell_power_supply::Supply;
use dwell_profile::{Amps, Celsius, Problem, Problems, Profile, Rail, Span, Volts};

use super::poll::Rounds;
use super::{Bench, Shared};
use crate::fit::{levels, uncertainty};
use crate::lab::Feed;
use crate::{Lab, Placement};

/// One chamber and some of its slots, wired for one profile. Clones share it.
#[derive(Clone)]
pub struct Rig(Arc<Parts>);

pub(super) struct Parts {
    wiring: Wiring,
    pub(super) chamber: Shared<Box<dyn Chamber>>,
    pub(super) range: Option<Span<Celsius>>,
    pub(super) slots: Vec<RigSlot>,
    pub(super) rounds: Rounds,
}

pub(super) struct RigSlot {
    /// One for each of the profile's rails, in its order.
    pub(super) outputs: Vec<Output>,
    pub(super) panel: Option<Shared<Box<dyn PanelDriver>>>,
}

/// One supply channel, and the rail that it feeds.
#[derive(Clone)]
pub(super) struct Output {
    pub(super) rail: String,
    pub(super) supply: Shared<Box<dyn Supply>>,
    pub(super) channel: u8,
    pub(super) volts: Volts,
    pub(super) amps: Amps,
    pub(super) overvoltage: Volts,
    negative: bool,
}

impl Output {
    /// A supply reports a negative rail as a positive voltage.
    pub(super) fn signed(&self, volts: Volts) -> Volts {
        if self.negative {
            Volts(0.0) - volts
        } else {
            volts
        }
    }
}

impl Bench {
    /// The rig for a run of `profile`, unless something bars every test. Identify the instruments
    /// first, and ask [`Bench::fit`] about single tests.
    pub fn rig(&self, profile: &Profile, placement: &Placement) -> Result<Rig, Problems> {
        self.fit(profile, placement).require(|_| false)?;
        let parts = self.parts(&self.lab(), profile, placement);
        let lost = || {
            Problem::new(
                "the wiring does not match the instruments",
                "Check the lab file",
            )
        };
        Ok(Rig(Arc::new(parts.ok_or_else(lost)?)))
    }

    fn parts(&self, lab: &Lab, profile: &Profile, placement: &Placement) -> Option<Parts> {
        let (chamber, placed) = lab.placed(placement).ok()?;
        let mut wiring = Wiring {
            humidity: chamber.humidity,
            purge: chamber.purge,
            slots: Vec::new(),
        };
        let (mut slots, mut rounds) = (Vec::new(), Rounds::default());
        for (index, (slot, at)) in placed.iter().zip(&placement.slots).enumerate() {
            let (mut outputs, mut rails) = (Vec::new(), Vec::new());
            for (rail_index, rail) in profile.rails.iter().enumerate() {
                let feed = slot.feed(&rail.name)?;
                let output = self.output(feed, rail)?;
                rounds.add_output(&output, index, rail_index, feed.shunt.is_some());
                if let Some(shunt) = feed.shunt {
                    let accuracy = lab.meters.get(shunt.tap.meter)?.accuracy;
                    let meter = self.0.meters.get(shunt.tap.meter)?;
                    rounds.add_shunt(meter, shunt, accuracy, index, rail_index);
                }
                outputs.push(output);
                rails.push(uncertainty(lab, feed, rail)?);
            }
            if let Some(tap) = slot.surface {
                rounds.add_surface(self.0.meters.get(tap.meter)?, tap, index);
            }
            let panel = self.0.panels.get(*at)?.clone();
            wiring.slots.push(SlotWiring {
                name: slot.name.clone(),
                surface: slot.surface.is_some(),
                panel: panel.is_some(),
                rails,
            });
            slots.push(RigSlot { outputs, panel });
        }
        Some(Parts {
            wiring,
            chamber: self.0.chambers.get(placement.chamber)?.clone(),
            range: chamber.range,
            slots,
            rounds,
        })
    }

    fn output(&self, feed: &Feed, rail: &Rail) -> Option<Output> {
        let (volts, amps) = levels(rail);
        Some(Output {
            rail: rail.name.clone(),
            supply: self.0.supplies.get(feed.supply)?.clone(),
            channel: feed.channel,
            volts,
            amps,
            overvoltage: rail.overvoltage,
            negative: rail.typical < Volts(0.0),
        })
    }
}

impl Rig {
    /// What the engine needs to know of it.
    pub fn wiring(&self) -> &Wiring {
        &self.0.wiring
    }

    /// The chamber's name in the lab file.
    pub fn chamber(&self) -> &str {
        &self.0.chamber.name
    }

    /// Carries out one command, and gives the event that answers it. The future borrows nothing
    /// and spawns nothing, and several may be under way at once.
    pub fn carry_out(&self, command: Command) -> impl Future<Output = Event> + Send + use<> {
        let parts = self.0.clone();
        async move {
            // The rare commands are boxed, so that the future of a poll stays small.
            match command {
                Command::Poll { rails, within } => Event::Polled(parts.poll(&rails, within).await),
                Command::SetChamber(setting) => {
                    Event::ChamberSet(Box::pin(parts.set_chamber(setting)).await)
                }
                Command::Act { slot, action } => {
                    let result = Box::pin(parts.act(slot, action)).await;
                    Event::Acted { slot, result }
                }
            }
        }
    }
}
