//! How far the climate went in a stretch of time that the journal says nothing of.

use std::ops::RangeInclusive;

use dwell_engine::{Measure, Moment};
use dwell_profile::{Celsius, Humidity};

use super::Case;
use crate::Error;
use crate::ends::Ends;
use crate::words::{listed, range};

pub(super) struct Reach {
    air: Ends,
    humidity: Ends,
    surfaces: Ends,
}

impl Reach {
    pub(super) fn read(case: &Case<'_>, time: RangeInclusive<Moment>) -> Result<Self, Error> {
        let source = case.source;
        let chamber = |measure| Vec::from_iter(source.channel(measure, None, None));
        let slots = case.counted_samples().map(|(_, sample)| sample.slot);
        let surfaces = slots.filter_map(|slot| source.channel(Measure::Surface, Some(slot), None));
        let humidity = match case.asked.procedure.is_humid() {
            true => chamber(Measure::Humidity),
            false => Vec::new(),
        };
        let channels = [chamber(Measure::Air), humidity, surfaces.collect()];
        let mut ends = [Ends::NONE; 3];
        for rows in source.store.readings(&source.run.status, time).by_column() {
            let rows = rows?;
            for (ends, channels) in ends.iter_mut().zip(&channels) {
                for channel in channels {
                    ends.take_finite(rows.channel(*channel));
                }
            }
        }
        let [air, humidity, surfaces] = ends;
        Ok(Self {
            air,
            humidity,
            surfaces,
        })
    }

    /// The lowest and the highest.
    pub(super) fn air(&self) -> Option<(Celsius, Celsius)> {
        both(self.air, Celsius)
    }

    /// Such as `the air read 25 °C to 112 °C and the humidity 2 %RH to 60 %RH`.
    pub(super) fn words(&self) -> Option<String> {
        let (low, high) = self.air()?;
        let (humidity, surfaces) = (both(self.humidity, Humidity), both(self.surfaces, Celsius));
        let parts = [
            Some(format!("the air read {}", range(low, high))),
            humidity.map(|(low, high)| format!("the humidity {}", range(low, high))),
            surfaces.map(|(low, high)| format!("the samples' surfaces {}", range(low, high))),
        ];
        Some(listed(parts.into_iter().flatten()))
    }
}

fn both<T>(ends: Ends, unit: fn(f64) -> T) -> Option<(T, T)> {
    (ends.low <= ends.high).then(|| (unit(ends.low), unit(ends.high)))
}
