//! Starts and ends faults, and remembers which could excuse the host.

use dwell_profile::CheckKind;

use super::{Channel, Controls, World};
use crate::fault::Victim;
use crate::models::Model;
use crate::wiring::Feed;
use crate::{Defect, Error, Fault, FaultKind};

/// A fault that is in force, or that ended within the grace.
pub(super) struct Episode {
    kind: FaultKind,
    /// A slot or an instrument, as the kind has it.
    target: usize,
    until: f64,
    ended: bool,
}

impl World {
    pub(crate) fn inject(&mut self, fault: &Fault) -> Result<(), Error> {
        let (kind, target) = (fault.kind, self.target_of(fault)?);
        let mut until = fault
            .duration
            .map_or(f64::INFINITY, |time| self.now + time.as_secs_f64());
        match kind {
            FaultKind::OpenThermocouple | FaultKind::AgentLost => {}
            _ if kind.is_optical() => {
                let sample = self.slots[target].sample.as_mut();
                if let Some(sample) = sample.filter(|sample| !sample.optical.contains(&kind)) {
                    sample.optical.push(kind);
                }
                return Ok(());
            }
            FaultKind::OvpTrip => {
                let output = self.wiring.slots[target].feeds[0].output;
                self.change_outputs(output.device, false, |channels| {
                    let channel = &mut channels[usize::from(output.number) - 1];
                    (channel.on, channel.overvoltage.tripped) = (false, true);
                });
                until = self.now;
            }
            _ if kind.victim() == Victim::Slot => {
                self.strike_sample(kind, target);
                return Ok(());
            }
            // With nothing to stop, there is nothing for the person to restart.
            FaultKind::ChamberStopped if !self.chambers[target].controls.run => return Ok(()),
            _ => self.strike_instrument(kind, target),
        }
        match self
            .episodes
            .iter_mut()
            .find(|old| !old.ended && (old.kind, old.target) == (kind, target))
        {
            Some(old) => old.until = old.until.max(until),
            None => self.episodes.push(Episode {
                kind,
                target,
                until,
                ended: false,
            }),
        }
        self.end_faults();
        Ok(())
    }

    /// The index of the slot or instrument that a fault would strike.
    pub(crate) fn target_of(&self, fault: &Fault) -> Result<usize, Error> {
        let (kind, wiring) = (fault.kind, &self.wiring);
        let mut suitable: Vec<(usize, &str)> = Vec::new();
        if kind.victim() == Victim::Slot {
            let slots = wiring
                .slots
                .iter()
                .enumerate()
                .filter(|(_, slot)| match kind {
                    FaultKind::OpenThermocouple => slot.surface.is_some(),
                    _ => !slot.feeds.is_empty() && crate::panel::can_suffer(&self.profile, kind),
                });
            suitable.extend(slots.map(|(at, slot)| (at, slot.name.as_str())));
            if kind != FaultKind::BadBaseline {
                suitable.sort_by_key(|&(at, _)| self.slots[at].sample.is_none());
            }
        } else {
            let devices =
                wiring
                    .devices
                    .iter()
                    .enumerate()
                    .filter(|(_, device)| match kind.victim() {
                        Victim::Chamber => {
                            matches!(device.model, Model::Chamber(_))
                                && device.model.can_suffer(kind)
                        }
                        Victim::Supply => matches!(device.model, Model::Supply(_)),
                        _ => true,
                    });
            suitable.extend(devices.map(|(at, device)| (at, device.name.as_str())));
        }
        let named = |name: &str| {
            fault
                .target
                .as_ref()
                .is_none_or(|asked| asked.eq_ignore_ascii_case(name))
        };
        suitable
            .iter()
            .find(|(_, name)| named(name))
            .map(|&(at, _)| at)
            .ok_or_else(|| {
                let names: Vec<_> = suitable.iter().map(|&(_, name)| name).collect();
                Error::Fault(match &fault.target {
                    Some(asked) if !names.is_empty() => {
                        format!(
                            "{} cannot strike `{asked}`; choose from {}",
                            kind.name(),
                            names.join(", ")
                        )
                    }
                    _ => format!("{} has nothing to strike in this lab", kind.name()),
                })
            })
    }

    fn strike_sample(&mut self, kind: FaultKind, slot: usize) {
        let state = &mut self.slots[slot];
        if state
            .sample
            .as_mut()
            .is_some_and(|sample| sample.chips.strike(kind))
        {
            return;
        }
        let defect = match kind {
            FaultKind::CurrentDoubles => Some(Defect::HighCurrent),
            FaultKind::LineDefect => Some(Defect::Line),
            FaultKind::NoDisplay => Some(Defect::NoDisplay),
            FaultKind::Short => Some(Defect::Short),
            FaultKind::BadBaseline => {
                // It must be a defect that this profile's baseline can find.
                let seen = self.profile.criteria.checks.contains(&CheckKind::Visual);
                state.bad_batch = Some(if seen { Defect::Line } else { Defect::Short });
                state
                    .bad_batch
                    .filter(|_| state.sample.as_ref().is_some_and(|sample| !sample.used))
            }
            FaultKind::Upset => None,
            _ => {
                state.esd_fault = Some(kind).filter(|kind| kind.awaits_discharge());
                None
            }
        };
        let running = state.any_rail_live();
        let Some(sample) = &mut state.sample else {
            return;
        };
        sample.upset |= running && kind == FaultKind::Upset;
        defect.into_iter().for_each(|defect| sample.spoil(defect));
        for feed in &self.wiring.clone().slots[slot].feeds {
            self.trip_protections(feed.output.device);
        }
    }

    fn strike_instrument(&mut self, kind: FaultKind, index: usize) {
        let device = &mut self.devices[index];
        device.faults.set(kind, true);
        match kind {
            FaultKind::LinkDead => device.cuts += 1,
            FaultKind::Swapped => {
                device.serial += 10_000;
                device.cuts += 1;
            }
            FaultKind::ChamberPowerCut | FaultKind::SupplyPowerCut => {
                device.cuts += 1;
                device.boots += 1;
                match self.chambers.get_mut(index) {
                    Some(chamber) => chamber.controls = Controls::default(),
                    None => self.change_outputs(index, false, |all| {
                        all.iter_mut().for_each(Channel::reset)
                    }),
                }
            }
            FaultKind::ChamberStopped => self.chambers[index].controls.run = false,
            FaultKind::StoredProgram => self.chambers[index].controls.program = true,
            _ => {}
        }
    }

    pub(super) fn next_fault_end(&self) -> f64 {
        let running = self.episodes.iter().filter(|episode| !episode.ended);
        running
            .map(|episode| episode.until)
            .fold(f64::INFINITY, f64::min)
    }

    pub(super) fn end_faults(&mut self) {
        for episode in self.episodes.iter_mut().filter(|episode| !episode.ended) {
            let Episode { kind, target, .. } = *episode;
            if kind == FaultKind::StoredProgram && !self.chambers[target].controls.program {
                episode.until = episode.until.min(self.now);
            }
            episode.ended = episode.until <= self.now;
            if episode.ended && kind.victim() != Victim::Slot {
                self.devices[target].faults.set(kind, false);
                match kind {
                    FaultKind::ChamberStopped => self.chambers[target].controls.run = true,
                    FaultKind::StoredProgram => self.chambers[target].controls.program = false,
                    _ => {}
                }
            }
        }
        self.episodes
            .retain(|episode| self.now <= episode.until + self.dynamics.grace);
    }

    pub(super) fn thermocouple_is_open(&self, slot: usize) -> bool {
        let open = (FaultKind::OpenThermocouple, slot, false);
        self.episodes
            .iter()
            .any(|episode| (episode.kind, episode.target, episode.ended) == open)
    }

    pub(crate) fn agent_is_lost(&self, slot: usize) -> bool {
        let lost =
            |episode: &Episode| (episode.kind, episode.target) == (FaultKind::AgentLost, slot);
        self.episodes
            .iter()
            .any(|episode| lost(episode) && !episode.ended)
    }

    /// A lost agent, now or within the grace, which keeps the host from switching the video.
    pub(super) fn video_excuse(&self, slot: usize) -> Option<FaultKind> {
        self.excuse(slot, |kind| kind == FaultKind::AgentLost)
    }

    /// A fault of this instrument, in force or within the grace, for which `excuses` holds.
    pub(super) fn excuse(
        &self,
        device: usize,
        excuses: fn(FaultKind) -> bool,
    ) -> Option<FaultKind> {
        let recent = self
            .episodes
            .iter()
            .filter(|episode| self.now <= episode.until + self.dynamics.grace);
        recent
            .filter(|episode| episode.target == device)
            .map(|episode| episode.kind)
            .find(|&kind| excuses(kind))
    }

    /// A fault that hampers the host on any instrument that switches this slot.
    pub(super) fn slot_excuse(&self, slot: usize) -> Option<FaultKind> {
        let mut feeds = self.wiring.slots[slot].feeds.iter();
        let excuse = feeds.find_map(|feed| self.feed_excuse(feed));
        excuse.or_else(|| self.video_excuse(slot))
    }

    pub(super) fn feed_excuse(&self, feed: &Feed) -> Option<FaultKind> {
        let mut switches = feed.relay.into_iter().chain([feed.output]);
        switches.find_map(|switch| self.excuse(switch.device, FaultKind::hampers_host))
    }

    /// A fault that dropped one of this slot's rails within the grace, unless the host has since
    /// begun to power the slot afresh.
    pub(super) fn drop_excuse(&self, slot: usize) -> Option<FaultKind> {
        let feeds = &self.wiring.slots[slot].feeds;
        let dropped = |episode: &&Episode| match episode.kind {
            FaultKind::OvpTrip => {
                self.wiring.slots[episode.target].feeds[0].output == feeds[0].output
            }
            FaultKind::SupplyPowerCut => feeds
                .iter()
                .any(|feed| feed.output.device == episode.target),
            _ => false,
        };
        let episode = self.episodes.iter().find(dropped)?;
        self.slots[slot].edges.dropped.then_some(episode.kind)
    }
}
