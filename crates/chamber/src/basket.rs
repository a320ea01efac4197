//! The basket of a two-zone shock chamber.

use async_trait::async_trait;
use dwell_profile::Celsius;

use crate::Result;

/// Carries samples between a hot and a cold zone.
///
/// On such a chamber, [`Chamber::read`](crate::Chamber::read) gives the air in the basket, and
/// [`Chamber::set`](crate::Chamber::set) sets only the zone to which the basket was last sent.
#[async_trait]
pub trait Basket: Send {
    /// Makes the chamber run with both zones at these set points. The basket stays where it is.
    async fn set_zones(&mut self, hot: Celsius, cold: Celsius) -> Result<()>;

    /// Sends the basket to a zone. It has arrived when a reading says so.
    async fn move_to(&mut self, zone: Zone) -> Result<()>;

    /// Reads the basket's position and the zones.
    async fn read_zones(&mut self) -> Result<BasketReading>;
}

/// A zone of a shock chamber.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Zone {
    /// The hot zone.
    Hot,
    /// The cold zone.
    Cold,
}

/// One reading of a two-zone chamber.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BasketReading {
    /// Where the basket is, or `None` while it is between the zones.
    pub position: Option<Zone>,
    /// The air in the basket.
    pub basket: Celsius,
    /// The air in the hot zone.
    pub hot: Celsius,
    /// The air in the cold zone.
    pub cold: Celsius,
    /// The hot zone's set point.
    pub hot_set_point: Celsius,
    /// The cold zone's set point.
    pub cold_set_point: Celsius,
}
