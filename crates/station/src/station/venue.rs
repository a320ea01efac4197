//! The instruments that one run uses, and whether they are the ones it expects.

use dwell_profile::Profile;
use dwell_store::{Header, Instrument};

use super::submission::Rehearsal;
use super::{Core, Site};
use crate::rehearsal::{self, Cues};
use crate::{Bench, Error, Lab, Placement};

pub(super) struct Venue {
    pub(super) lab: Lab,
    pub(super) bench: Bench,
    /// A simulated lab inside the process, with the faults that are still to come.
    pub(super) sim: Option<(dwell_sim::Lab, Vec<dwell_sim::Fault>)>,
}

/// Who answered on a run's links.
pub(super) struct RollCall {
    pub(super) present: Vec<Instrument>,
    /// For each instrument that did not, what went wrong.
    pub(super) absent: Vec<String>,
}

impl Core {
    pub(super) fn venue(
        &self,
        profile: &Profile,
        rehearsal: Option<&Rehearsal>,
        slots: usize,
    ) -> Result<Venue, Error> {
        if let Site::Lab(lab, bench) = &self.site {
            return Ok(Venue {
                lab: (**lab).clone(),
                bench: bench.clone(),
                sim: None,
            });
        }
        let Rehearsal { seed, faults, .. } = rehearsal.cloned().unwrap_or_default();
        let sim = rehearsal::build(profile, seed, slots)?;
        let faults = Cues::prepare(&faults, &sim)?;
        let (lab, bench) = rehearsal::wire(&sim)?;
        Ok(Venue {
            lab,
            bench,
            sim: Some((sim, faults)),
        })
    }
}

impl Venue {
    /// Identifies the instruments of `placement`, and changes no setting.
    pub(super) async fn roll_call(&self, placement: &Placement) -> RollCall {
        let mut call = RollCall {
            present: Vec::new(),
            absent: Vec::new(),
        };
        for found in self.bench.identify_for(placement).await {
            let entry = self
                .lab
                .instruments()
                .find(|entry| entry.name == found.name);
            let driver = entry.map_or("", |entry| entry.driver).to_owned();
            match found.identity {
                Ok(identity) => call.present.push(Instrument {
                    name: found.name,
                    driver,
                    identity,
                }),
                Err(cause) => call.absent.push(format!("{}: {cause}", found.name)),
            }
        }
        call
    }

    /// Whether the lab file says something other than it did for `header`. Comments may change.
    pub(super) fn differs_from(&self, header: &Header) -> bool {
        self.sim.is_none() && self.lab.text.parse::<toml::Table>().ok() != header.lab.parse().ok()
    }
}

impl RollCall {
    /// Whether any instrument gives a simulator's serial number, whatever the lab file says.
    pub(super) fn hears_simulator(&self) -> bool {
        let identities = self.present.iter().map(|instrument| &instrument.identity);
        let mut words =
            identities.flat_map(|text| text.split(|c: char| !c.is_ascii_alphanumeric()));
        words.any(|word| {
            word.strip_prefix("SIM")
                .is_some_and(|rest| rest.bytes().all(|b| b.is_ascii_digit()))
        })
    }

    /// The first instrument that is not the one that `header` recorded.
    pub(super) fn swapped(&self, header: &Header) -> Option<String> {
        self.present.iter().find_map(|now| {
            let then = header
                .instruments
                .iter()
                .find(|then| then.name == now.name)?;
            (then.identity != now.identity).then(|| {
                format!(
                    "{} was \"{}\" and is now \"{}\"",
                    now.name, then.identity, now.identity
                )
            })
        })
    }
}
