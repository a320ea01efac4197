//! A supply's outputs by their numbers, for when no profile says what they feed.

use dwell_link::{Error, Result};
use dwell_power_supply::{Measurement, Status, Supply};

use super::{Bench, Shared};

/// A supply's index in the lab, and a channel's number on it.
pub(crate) type Terminal = (usize, u8);

impl Bench {
    /// The lab file, with what identifying has found so far.
    pub(crate) fn lab_now(&self) -> crate::Lab {
        self.lab().clone()
    }

    /// Whether reading an output would move the supply's choice of channel.
    pub(crate) async fn must_select(&self, supply: usize) -> Result<bool> {
        Ok(self.supply(supply)?.driver.lock().await.must_select())
    }

    pub(crate) async fn read_output(&self, terminal: Terminal) -> Result<(Status, Measurement)> {
        let (supply, channel) = terminal;
        let mut supply = self.supply(supply)?.driver.lock().await;
        Ok((
            supply.status(channel).await?,
            supply.measure(channel).await?,
        ))
    }

    pub(crate) async fn switch_off(&self, (supply, channel): Terminal) -> Result<()> {
        let mut supply = self.supply(supply)?.driver.lock().await;
        supply.switch(channel, false).await
    }

    fn supply(&self, index: usize) -> Result<&Shared<Box<dyn Supply>>> {
        let found = self.0.supplies.get(index);
        found.ok_or_else(|| Error::unsupported("the lab has no such supply"))
    }
}
