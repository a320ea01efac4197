//! The generator and the room of an ESD test, as a person reports them.

use std::ops::RangeInclusive;

use dwell_profile::{Celsius, Esd, Humidity, Procedure};
use serde::{Deserialize, Serialize};

use crate::activity::Cx;
use crate::order::checked_text;
use crate::{Fact, Refusal};

/// What an ESD test is carried out with, and where.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct EsdSetup {
    /// The generator's maker, model and serial number.
    pub generator: String,
    /// The room's temperature.
    #[serde(rename = "temperature_c")]
    pub temperature: Celsius,
    /// Its relative humidity.
    #[serde(rename = "humidity_pct")]
    pub humidity: Humidity,
    /// Its pressure, where it was read.
    #[serde(default)]
    pub pressure_kpa: Option<f64>,
}

impl EsdSetup {
    /// The room that IEC 61000-4-2 asks for in air discharge, in °C, %RH and kPa.
    pub const ROOM: [RangeInclusive<f64>; 3] = [15.0..=35.0, 30.0..=60.0, 86.0..=106.0];
    /// Beyond this, a figure is a slip or in another unit.
    const CREDIBLE: [RangeInclusive<f64>; 3] = [0.0..=50.0, 1.0..=100.0, 50.0..=120.0];

    /// The step that it answers.
    pub fn action(test: &Esd) -> String {
        format!(
            "Set the ESD generator to {} and {}, and earth its return lead.",
            test.capacitance, test.resistance
        )
    }

    /// The journal's entry for `action`. A room that the method rules out is a deviation.
    pub(crate) fn accept(&self, action: &str, cx: &mut Cx) -> Result<Fact, Refusal> {
        let test = match &cx.test.procedure {
            Procedure::Esd(test) if action == Self::action(test) => test,
            _ => return Err(Refusal::Wrong(format!("that does not answer: {action}"))),
        };
        let generator = checked_text(&self.generator, "the generator's identity")?;
        let read = [
            (Some(self.temperature.0), "°C"),
            (Some(self.humidity.0), "%RH"),
            (self.pressure_kpa, "kPa"),
        ];
        let (mut room, mut missed) = (Vec::new(), Vec::new());
        let limits = Self::ROOM.into_iter().zip(Self::CREDIBLE);
        for ((value, unit), (asked, credible)) in read.into_iter().zip(limits) {
            let Some(value) = value else { continue };
            if !credible.contains(&value) {
                return Err(Refusal::Wrong(format!(
                    "no lab's room is at {value} {unit}; check the figure and its unit"
                )));
            }
            room.push(format!("{value} {unit}"));
            if !asked.contains(&value) && !test.air.is_empty() {
                let (low, high) = asked.into_inner();
                missed.push(format!("{value} {unit}, against {low} to {high}"));
            }
        }
        if !missed.is_empty() {
            let topic = "The room was outside the conditions for air discharge";
            cx.log.deviate(topic, &format!("{}.", missed.join("; ")));
        }
        let room = room.join(", ");
        Ok(Fact::StepDone {
            action: format!("{action} Generator: {generator}. Room: {room}."),
        })
    }
}
