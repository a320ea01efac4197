//! Sets and reads a rig's chamber, with its second zone or its partner.

use dwell_chamber::{Alarm, Basket, Chamber, Reading, Zone};
use dwell_engine::{ChamberReading, ChamberSetting, Trouble};
use dwell_link::Result;
use dwell_profile::{Celsius, Span};

use super::Shared;
use super::act::trouble;

/// One chamber of a rig.
pub(super) struct Oven {
    pub(super) unit: Shared<Box<dyn Chamber>>,
    pub(super) range: Option<Span<Celsius>>,
}

/// What one chamber shows.
pub(super) struct Shown {
    pub(super) reading: ChamberReading,
    /// A two-zone chamber's empty zone, and whether its basket is on its way.
    pub(super) zones: Option<(ChamberReading, bool)>,
}

impl Oven {
    pub(super) async fn set(&self, setting: ChamberSetting) -> Result<(), Trouble> {
        let (name, temperature) = (&self.unit.name, setting.temperature);
        if let Some(Span { min, max }) = self.range.filter(|range| !range.contains(temperature)) {
            let text = format!("{name}: {temperature} is outside its range of {min} to {max}");
            return Err(Trouble::Refused(text));
        }
        let mut chamber = self.unit.driver.lock().await;
        let set = async {
            if let Some((basket, standby)) = chamber.basket().zip(setting.standby) {
                set_zones(basket, temperature, standby).await?;
            }
            let set = chamber.set(temperature, setting.humidity, setting.purge);
            set.await
        };
        set.await.map_err(|error| trouble(name, &error))
    }

    pub(super) async fn read(&self) -> Result<Shown> {
        let mut chamber = self.unit.driver.lock().await;
        let reading = convert(chamber.read().await?);
        let Some(basket) = chamber.basket() else {
            return Ok(Shown {
                reading,
                zones: None,
            });
        };
        let zones = basket.read_zones().await?;
        // The reading has the set point of the zone that the basket is bound for.
        let in_hot = zones
            .position
            .map_or(reading.set_point == zones.hot_set_point, |zone| {
                zone == Zone::Hot
            });
        let (air, set_point) = match in_hot {
            true => (zones.cold, zones.cold_set_point),
            false => (zones.hot, zones.hot_set_point),
        };
        let empty = ChamberReading {
            air,
            set_point,
            ..ChamberReading::default()
        };
        Ok(Shown {
            reading,
            zones: Some((empty, zones.position.is_none())),
        })
    }
}

/// While the zones are alike, the basket has no reason to move.
async fn set_zones(basket: &mut dyn Basket, samples: Celsius, standby: Celsius) -> Result<()> {
    let (hot, cold) = (samples.max(standby), samples.min(standby));
    basket.set_zones(hot, cold).await?;
    if samples > standby {
        basket.move_to(Zone::Hot).await
    } else if samples < standby {
        basket.move_to(Zone::Cold).await
    } else {
        Ok(())
    }
}

fn convert(reading: Reading) -> ChamberReading {
    ChamberReading {
        air: reading.air,
        humidity: reading.humidity,
        set_point: reading.temperature_set_point,
        humidity_set_point: reading.humidity_set_point,
        running: reading.running,
        alarm: match reading.alarm {
            Alarm::Active(text) => Some(text),
            Alarm::Clear | Alarm::Unknown => None,
        },
    }
}
