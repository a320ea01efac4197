//! The choices that shape a simulated lab.

use crate::{ChamberModel, Error, MeterModel, SupplyModel};

/// The choices that shape a simulated lab. Start from [`Options::default`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// Fixes the samples and the noise.
    pub seed: u64,
    /// Slots in each chamber, 1 to 10.
    pub slots: usize,
    /// Chambers, 1 to 16. Each has its own slots, supplies and meters.
    pub chambers: usize,
    /// Simulated seconds in each second of tokio's clock.
    pub speed: f64,
    /// The chambers' controller.
    pub chamber: ChamberModel,
    /// False for temperature-only chambers.
    pub humidity: bool,
    /// The supplies' model.
    pub supply: SupplyModel,
    /// The meters' model.
    pub meter: MeterModel,
    /// Whether one output feeds a constant-voltage rail of several slots, each through a relay and a shunt.
    pub shared_rails: bool,
    /// Whether the chambers share one RS-485 line, at addresses from 1.
    pub shared_line: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            seed: 0,
            slots: 1,
            chambers: 1,
            speed: 1.0,
            chamber: ChamberModel::WatlowF4t,
            humidity: true,
            supply: SupplyModel::RigolDp832,
            meter: MeterModel::Keysight34970a,
            shared_rails: false,
            shared_line: false,
        }
    }
}

impl Options {
    /// The default lab with this seed and this many slots.
    pub fn new(seed: u64, slots: usize) -> Self {
        Self {
            seed,
            slots,
            ..Self::default()
        }
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        let problem = if !(1..=10).contains(&self.slots) {
            format!("a chamber has 1 to 10 slots, not {}", self.slots)
        } else if !(1..=16).contains(&self.chambers) {
            format!("a lab has 1 to 16 chambers, not {}", self.chambers)
        } else if !(0.001..=1e6).contains(&self.speed) {
            format!(
                "the speed lies between 0.001 and 1000000, not {}",
                self.speed
            )
        } else if self.shared_line && !self.chamber.is_addressed() {
            format!(
                "{} has no addresses, so it cannot share a line",
                self.chamber.name()
            )
        } else {
            return Ok(());
        };
        Err(Error::Options(problem))
    }
}
