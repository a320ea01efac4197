//! Brings a lab to the safe state with no run, and no need of a data folder.

mod board;
mod last_profiles;
mod sequenced;
mod sweep;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use dwell_profile::Profile;
use futures_util::future::{join, join_all};
use tokio::time::{sleep, timeout};

pub use board::{Part, Safety, Standing};
pub use last_profiles::last_profiles;

use crate::{Bench, Lab, Placement};
use board::Board;

/// How often the parts are looked over, and a failed request is tried again.
const AGAIN: Duration = Duration::from_secs(1);
/// The longest that a silent instrument delays the start.
const ROLL_CALL: Duration = Duration::from_secs(3);

/// Stands in for a profile where there is none: the default method, and nothing to switch.
const CHAMBER_ONLY: &str = include_str!("chamber-only.toml");

impl Bench {
    /// Switches every slot off and sends every chamber to room temperature, all at once.
    ///
    /// `profiles` gives the off order by chamber name, and `tell` hears of each change. It returns
    /// once each part is safe or has failed for `patience`; drying the air may take hours.
    pub async fn make_safe(
        &self,
        profiles: &BTreeMap<String, Profile>,
        patience: Duration,
        tell: impl FnMut(&Part),
    ) -> Safety {
        let lab = &self.lab_now();
        let board = &Board::new(lab, tell);
        let chambers = lab.chamber_names().enumerate();
        let work = chambers.map(|(at, name)| self.secure(at, profiles.get(name), lab, board));
        let work = join(join_all(work), sweep::sweep(self, lab, board));
        let exhausted = async {
            while !board.is_stuck_for(patience) {
                sleep(AGAIN).await;
            }
        };
        tokio::select! {
            _ = work => {}
            () = exhausted => {}
        }
        sweep::note_unwired(self, &self.lab_now(), board).await;
        board.safety()
    }

    /// Gives one chamber to an engine, with those of its slots that `profile` fits.
    async fn secure(
        &self,
        chamber: usize,
        profile: Option<&Profile>,
        lab: &Lab,
        board: &Board<'_>,
    ) {
        let slots = (0..lab.slots.len()).filter(|at| lab.slots[*at].chamber == chamber);
        let all = Placement {
            chamber,
            slots: slots.collect(),
            // A partner is a chamber of the lab too, and is made safe as that.
            partner: None,
        };
        // Drivers learn what they can do from this. Whatever is silent shows up again below.
        let _ = timeout(ROLL_CALL, self.identify_for(&all)).await;
        let placed = |slots: &[usize]| Placement {
            chamber,
            slots: slots.to_vec(),
            partner: None,
        };
        let fitting = profile.and_then(|profile| {
            let fits = |slot: &usize| {
                let misfit = self.rig(profile, &placed(&[*slot])).err();
                let first = misfit.as_ref().and_then(|problems| problems.iter().next());
                if let Some(problem) = first {
                    let (id, name, cause) = (&profile.id, &lab.slots[*slot].name, &problem.cause);
                    board.note(format!("{id} does not fit slot {name}: {cause}."));
                }
                misfit.is_none()
            };
            let slots: Vec<_> = all.slots.iter().copied().filter(fits).collect();
            let rig = self.rig(profile, &placed(&slots)).ok()?;
            Some((Arc::new(profile.clone()), rig, slots))
        });
        let engine_has = match fitting {
            Some(fitting) => Ok(fitting),
            None => Profile::parse(CHAMBER_ONLY).and_then(|profile| {
                let rig = self.rig(&profile, &placed(&[]))?;
                Ok((Arc::new(profile), rig, Vec::new()))
            }),
        };
        let driven = match engine_has {
            Ok((profile, rig, slots)) => {
                let others = all.slots.iter().filter(|slot| !slots.contains(slot));
                others.for_each(|slot| board.release(*slot));
                sequenced::drive(profile, &rig, chamber, &slots, board).await
            }
            Err(problems) => Err(problems.to_string()),
        };
        if let Err(cause) = driven {
            all.slots.iter().for_each(|slot| board.release(*slot));
            board.chamber(chamber, Standing::Unconfirmed, cause);
        }
    }
}
