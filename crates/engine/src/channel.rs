//! Readings as they are stored: rows of numbers under a run's fixed list of channels.

use dwell_profile::{Pattern, Profile};
use serde::{Deserialize, Serialize};

use crate::{Frame, Moment, Wiring};

/// One column of a run's readings.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Channel {
    /// What it measures.
    pub measure: Measure,
    /// The slot's index in [`RunPlan::slots`](crate::RunPlan::slots); none for the chamber.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub slot: Option<usize>,
    /// The rail's name.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rail: Option<String>,
}

/// What a channel measures, and so its unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Measure {
    /// The chamber's air, in °C.
    Air,
    /// The chamber's set point, in °C.
    SetPoint,
    /// The air's humidity, in %RH.
    Humidity,
    /// The humidity set point, in %RH.
    HumiditySetPoint,
    /// A sample's surface, in °C.
    Surface,
    /// The pattern shown, as its index in [`Pattern::ALL`].
    Pattern,
    /// A rail's voltage, in V.
    Voltage,
    /// A rail's current, in A.
    Current,
}

/// One poll's values, one for each channel.
#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    /// When the poll began.
    pub at: Moment,
    /// Each in its channel's unit; `None` where nothing was read.
    pub values: Vec<Option<f64>>,
}

impl Channel {
    /// The channels of a run of `profile` on `wiring`, in the order of its rows.
    pub fn list(profile: &Profile, wiring: &Wiring) -> Vec<Channel> {
        let mut channels = Vec::new();
        let mut add = |measure, slot, rail: Option<&String>| {
            let rail = rail.cloned();
            channels.push(Channel {
                measure,
                slot,
                rail,
            });
        };
        add(Measure::Air, None, None);
        add(Measure::SetPoint, None, None);
        add(Measure::Humidity, None, None);
        add(Measure::HumiditySetPoint, None, None);
        for (index, slot) in wiring.slots.iter().enumerate() {
            if slot.surface {
                add(Measure::Surface, Some(index), None);
            }
            if slot.panel {
                add(Measure::Pattern, Some(index), None);
            }
            for rail in &profile.rails {
                add(Measure::Voltage, Some(index), Some(&rail.name));
                add(Measure::Current, Some(index), Some(&rail.name));
            }
        }
        channels
    }
}

impl Row {
    /// Lays `frame` out as [`Channel::list`] does; `shown` gives each slot's pattern.
    pub fn of(
        at: Moment,
        frame: &Frame,
        wiring: &Wiring,
        shown: impl Fn(usize) -> Option<Pattern>,
    ) -> Row {
        let chamber = frame.chamber.as_ref();
        let width: usize = wiring.slots.iter().map(|s| 2 + 2 * s.rails.len()).sum();
        let mut values = Vec::with_capacity(4 + width);
        values.extend([
            chamber.map(|c| c.air.0),
            chamber.filter(|_| !wiring.manual).map(|c| c.set_point.0),
            chamber.and_then(|c| c.humidity).map(|h| h.0),
            chamber.and_then(|c| c.humidity_set_point).map(|h| h.0),
        ]);
        for (index, slot) in wiring.slots.iter().enumerate() {
            let reading = frame.slots.get(index);
            if slot.surface {
                values.push(reading.and_then(|r| r.surface).map(|t| t.0));
            }
            if slot.panel {
                let place = shown(index).and_then(|p| Pattern::ALL.iter().position(|&q| q == p));
                values.push(place.map(|place| place as f64));
            }
            for rail in 0..slot.rails.len() {
                let rail = reading.and_then(|r| r.rails.get(rail));
                values.push(rail.and_then(|r| r.volts).map(|v| v.0));
                values.push(rail.and_then(|r| r.amps).map(|a| a.0));
            }
        }
        Row { at, values }
    }
}
