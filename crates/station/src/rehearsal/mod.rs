//! A simulated lab behind the real drivers, with a scripted operator and faults on cue.

mod cue;
mod eyes;
mod hands;
mod operator;
mod panels;
mod wires;

use std::io;
use std::path::Path;
use std::sync::Arc;

use async_trait::async_trait;
use dwell_link::{Connector, Endpoint, Stream};
use dwell_profile::{Profile, Test};

pub(crate) use cue::Cues;
pub(crate) use eyes::aim;
pub(crate) use operator::{Operator, made_up_serials};
pub use panels::SimulatedAgents;

use crate::{Bench, Error, Lab};

/// How many samples a rehearsal of `tests` takes unless told: the fewest that they allow, but
/// three where it may, so that one can fail beside others that pass.
pub fn usual_samples<'a>(tests: impl IntoIterator<Item = &'a Test>) -> usize {
    let wanted = tests
        .into_iter()
        .map(|test| test.samples.min.max(3).min(test.samples.max));
    wanted.max().unwrap_or(1)
}

/// The lab file and the bench of a simulated lab. Both use the current runtime's clock.
pub(crate) fn wire(sim: &dwell_sim::Lab) -> Result<(Lab, Bench), Error> {
    let lab = Lab::parse(&sim.lab_file(), Path::new("."))?;
    let bench = wire_as(sim, &lab)?;
    Ok((lab, bench))
}

/// As [`wire`], with another lab file for the same instruments.
pub(crate) fn wire_as(sim: &dwell_sim::Lab, lab: &Lab) -> Result<Bench, Error> {
    let panel = |slot: &str| panels::in_memory(&sim.slot(slot)?, sim.profile());
    Ok(Bench::open(lab, Arc::new(InMemory(sim.clone())), panel)?)
}

pub(crate) fn build(
    profile: &Profile,
    seed: u64,
    slots: usize,
    bench: &[String],
) -> Result<dwell_sim::Lab, Error> {
    let mut options = dwell_sim::Options::new(seed, slots);
    bench.iter().try_for_each(|word| options.choose(word))?;
    Ok(dwell_sim::Lab::new(profile, options)?)
}

impl From<dwell_sim::Error> for Error {
    fn from(cause: dwell_sim::Error) -> Self {
        Self::Refused(cause.to_string())
    }
}

struct InMemory(dwell_sim::Lab);

#[async_trait]
impl Connector for InMemory {
    async fn connect(&self, endpoint: &Endpoint) -> io::Result<Box<dyn Stream>> {
        match endpoint {
            Endpoint::Tcp { port, .. } => Ok(Box::new(self.0.connect_port(*port)?)),
            other => Err(io::Error::other(format!(
                "the simulated lab has no {other}"
            ))),
        }
    }
}
