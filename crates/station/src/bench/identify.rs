//! Finds out who answers on each link, and changes no setting.

use dwell_chamber::{Alarm, Reading};
use dwell_link::Result;
use futures_util::future::{join_all, join5};

use super::Bench;
use crate::Placement;
use crate::lab::Source;

/// The outcome of identifying one instrument.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Identified {
    /// Its name in the lab file.
    pub name: String,
    /// Who it says it is, or what went wrong and the likely causes.
    pub identity: Result<String, String>,
    /// The state of a chamber that answered.
    pub reading: Option<Reading>,
}

/// The instruments to ask, by their index among their kind.
struct Chosen {
    chambers: Vec<usize>,
    supplies: Vec<usize>,
    meters: Vec<usize>,
    boards: Vec<usize>,
    agents: Vec<usize>,
}

impl Bench {
    /// Identifies every instrument at once, and reads each chamber. The order is the lab's.
    pub async fn identify(&self) -> Vec<Identified> {
        self.identify_chosen(Chosen {
            chambers: (0..self.0.chambers.len()).collect(),
            supplies: (0..self.0.supplies.len()).collect(),
            meters: (0..self.0.meters.len()).collect(),
            boards: (0..self.0.boards.len()).collect(),
            agents: (0..self.0.agents.len()).collect(),
        })
        .await
    }

    /// As [`Bench::identify`], for only the instruments that `placement` is wired to.
    pub async fn identify_for(&self, placement: &Placement) -> Vec<Identified> {
        let mut chosen = Chosen {
            chambers: vec![placement.chamber],
            supplies: Vec::new(),
            meters: Vec::new(),
            boards: Vec::new(),
            agents: Vec::new(),
        };
        chosen.chambers.extend(placement.partner.map(|p| p.chamber));
        if let Ok((chamber, slots)) = self.lab().placed(placement) {
            chosen.meters.extend(chamber.manual.map(|tap| tap.meter));
            for slot in slots {
                if let Some(Source::Agent(agent)) = slot.panel {
                    chosen.agents.push(agent);
                }
                let relays = slot.feeds.iter().filter_map(|feed| feed.relay);
                chosen.boards.extend(relays.map(|relay| relay.board));
                let shunts = slot.feeds.iter().filter_map(|feed| Some(feed.shunt?.tap));
                chosen
                    .meters
                    .extend(shunts.chain(slot.surface).map(|tap| tap.meter));
                chosen
                    .supplies
                    .extend(slot.feeds.iter().map(|feed| feed.supply));
            }
        }
        self.identify_chosen(chosen).await
    }

    async fn identify_chosen(&self, chosen: Chosen) -> Vec<Identified> {
        let chambers = self.0.chambers.iter().enumerate();
        let chambers = chambers.filter(|(at, _)| chosen.chambers.contains(at));
        let chambers = join_all(chambers.map(|(at, unit)| async move {
            let found = async {
                let mut chamber = unit.driver.lock().await;
                let identity = chamber.identify().await?;
                // Reading a manual chamber would set its meter up.
                if self
                    .lab()
                    .chambers
                    .get(at)
                    .is_some_and(|c| c.manual.is_some())
                {
                    return Ok((identity.text, None));
                }
                let reading = chamber.read().await?;
                if let Some(entry) = self.lab().chambers.get_mut(at) {
                    entry.humidity = identity.controls_humidity;
                    entry.alarms_unknown = reading.alarm == Alarm::Unknown;
                }
                Ok((identity.text, Some(reading)))
            };
            outcome(&unit.name, found.await)
        }));
        let supplies = self.0.supplies.iter().enumerate();
        let supplies = supplies.filter(|(at, _)| chosen.supplies.contains(at));
        let supplies = join_all(supplies.map(|(at, unit)| async move {
            let mut supply = unit.driver.lock().await;
            let identity = supply.identify().await;
            // A driver for several models learns its channels only now.
            if let Some(entry) = self.lab().supplies.get_mut(at) {
                entry.channels = supply.channels().to_vec();
            }
            outcome(&unit.name, identity.map(|identity| (identity.text, None)))
        }));
        let meters = self.0.meters.iter().enumerate();
        let meters = meters.filter(|(at, _)| chosen.meters.contains(at));
        let meters = join_all(meters.map(|(_, unit)| async move {
            let identity = unit.driver.lock().await.meter.identify().await;
            outcome(&unit.name, identity.map(|identity| (identity.text, None)))
        }));
        let boards = self.0.boards.iter().enumerate();
        let boards = boards.filter(|(at, _)| chosen.boards.contains(at));
        let boards = join_all(boards.map(|(_, unit)| async move {
            let identity = unit.driver.lock().await.identify().await;
            outcome(&unit.name, identity.map(|identity| (identity.text, None)))
        }));
        let agents = self.0.agents.iter().enumerate();
        let agents = agents.filter(|(at, _)| chosen.agents.contains(at));
        let agents = join_all(agents.map(|(_, unit)| async move {
            let identity = unit.driver.lock().await.identify().await;
            outcome(&unit.name, identity.map(|identity| (identity, None)))
        }));
        let all = join5(chambers, supplies, meters, boards, agents).await;
        <[_; 5]>::from(all).concat()
    }
}

fn outcome(name: &str, found: Result<(String, Option<Reading>)>) -> Identified {
    let (identity, reading) = match found {
        Ok((identity, reading)) => (Ok(identity), reading),
        Err(error) => (Err(error.to_string()), None),
    };
    Identified {
        name: name.to_owned(),
        identity,
        reading,
    }
}
