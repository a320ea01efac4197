//! What every chamber can do.

use async_trait::async_trait;
use dwell_profile::{Celsius, Humidity, Kelvin};

use crate::{Basket, Result, Unit};

/// A climate chamber. Each call connects and checks the identity again if the link was lost.
#[async_trait]
pub trait Chamber: Send {
    /// Finds out who answers and how it is set up, and refuses anything else. Writes nothing.
    async fn identify(&mut self) -> Result<Identity>;

    /// Reads the air, the set points and the chamber's state.
    async fn read(&mut self) -> Result<Reading>;

    /// Makes the chamber run at these set points. `None` switches humidity off, and `purge` asks
    /// for dry air where the chamber has it.
    ///
    /// Only what differs is written, and each write is read back, so a repeat is harmless.
    /// Humidity goes off before anything else changes, and comes on only after its set point.
    async fn set(
        &mut self,
        temperature: Celsius,
        humidity: Option<Humidity>,
        purge: bool,
    ) -> Result<()>;

    /// Whether humidity can be set and switched off. The settings decide it at first, and
    /// [`identify`](Self::identify) may find that the chamber has none.
    fn controls_humidity(&self) -> bool;

    /// Whether the settings name a dry-air purge.
    fn has_purge(&self) -> bool;

    /// The basket, if this is a two-zone shock chamber.
    fn basket(&mut self) -> Option<&mut dyn Basket> {
        None
    }
}

/// Who a chamber is and how it is set up.
#[derive(Clone, Debug, PartialEq)]
pub struct Identity {
    /// The model, and its serial number where it gives one.
    pub text: String,
    /// The temperature unit on the link. The driver converts.
    pub unit: Unit,
    /// Whether readings have a humidity.
    pub reads_humidity: bool,
    /// Whether humidity can be set and switched off.
    pub controls_humidity: bool,
    /// Temperature set points are rounded to this step.
    pub set_point_step: Kelvin,
}

/// One reading of a chamber.
#[derive(Clone, Debug, PartialEq)]
pub struct Reading {
    /// The air's temperature.
    pub air: Celsius,
    /// The air's humidity, if the chamber measures it.
    pub humidity: Option<Humidity>,
    /// The temperature set point.
    pub temperature_set_point: Celsius,
    /// The humidity set point, or `None` if that loop is off or out of our reach.
    pub humidity_set_point: Option<Humidity>,
    /// Whether the chamber is conditioning its air, if it says.
    pub running: Option<bool>,
    /// Its alarms.
    pub alarm: Alarm,
}

/// The state of a chamber's alarms.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Alarm {
    /// No source of alarms can be read.
    Unknown,
    /// Every source that can be read is quiet.
    Clear,
    /// An alarm is on, in the chamber's words where it has any.
    Active(String),
}
