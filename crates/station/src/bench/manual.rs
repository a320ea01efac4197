//! A chamber that a person sets. All that is known of it comes from a thermocouple in its air.

use async_trait::async_trait;
use dwell_chamber::{Alarm, Chamber, Identity, Reading, Unit};
use dwell_link::{Error, Result};
use dwell_profile::{Celsius, Humidity, Kelvin};

use super::{Scanner, Shared};
use crate::lab::Tap;

pub(super) struct Manual {
    meter: Shared<Scanner>,
    /// The sensor's place in the meter's scan.
    place: usize,
}

impl Manual {
    pub(super) fn open(meters: &[Shared<Scanner>], sensor: Tap) -> Option<Box<dyn Chamber>> {
        Some(Box::new(Self {
            meter: meters.get(sensor.meter)?.clone(),
            place: sensor.place,
        }))
    }
}

#[async_trait]
impl Chamber for Manual {
    async fn identify(&mut self) -> Result<Identity> {
        Ok(Identity {
            text: format!("Set by hand, and read by {}", self.meter.name),
            unit: Unit::Celsius,
            reads_humidity: false,
            controls_humidity: false,
            set_point_step: Kelvin(1.0),
        })
    }

    async fn read(&mut self) -> Result<Reading> {
        let mut scanner = self.meter.driver.lock().await;
        let air = scanner.read(self.place, |value| value.celsius()).await?;
        Ok(Reading {
            air,
            humidity: None,
            // The dial cannot be read. The engine neither uses nor stores this.
            temperature_set_point: air,
            humidity_set_point: None,
            running: None,
            alarm: Alarm::Unknown,
        })
    }

    async fn set(&mut self, _: Celsius, _: Option<Humidity>, _: bool) -> Result<()> {
        Err(Error::unsupported("only a person can set this chamber"))
    }

    fn controls_humidity(&self) -> bool {
        false
    }

    fn has_purge(&self) -> bool {
        false
    }
}
