//! Identifies and reads every instrument, and changes no setting.

use dwell_chamber::{Alarm, Reading};
use dwell_link::Result;
use futures_util::future::join_all;
use serde::Serialize;

use crate::{Bench, Identified, Lab};

/// What one instrument said. A key that does not apply is left out of its JSON.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Probed {
    /// Its name in the lab file.
    pub name: String,
    /// Its driver's name.
    pub driver: String,
    /// Whether it answered as its driver expects, with no alarm on and no output tripped.
    pub ok: bool,
    /// Who it says it is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub identity: Option<String>,
    /// What is wrong, and the likely causes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// The state of a chamber.
    #[serde(flatten)]
    pub climate: Option<ProbedClimate>,
    /// The outputs of a supply, unless reading them would change its choice of channel.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub outputs: Vec<ProbedOutput>,
}

/// The state of a chamber.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ProbedClimate {
    /// The air's temperature.
    pub temperature_c: f64,
    /// The air's humidity, if it is measured.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub humidity_pct: Option<f64>,
    /// The temperature set point.
    pub set_point_c: f64,
    /// The humidity set point, while that loop is on.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub humidity_set_point_pct: Option<f64>,
    /// Whether it runs, if it says.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub running: Option<bool>,
    /// `clear`, `active` or `unknown`.
    pub alarm: &'static str,
}

/// One output of a supply.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ProbedOutput {
    /// Its number on the supply's panel.
    pub channel: u8,
    /// Whether it is on.
    pub on: bool,
    /// The measured voltage.
    pub volts: f64,
    /// The measured current.
    pub amps: f64,
}

impl Bench {
    /// Asks every instrument at once. The order is the lab's.
    pub async fn probe(&self) -> Vec<Probed> {
        let found = self.identify().await;
        let lab = &self.lab_now();
        join_all(found.into_iter().map(|found| self.probe_one(found, lab))).await
    }

    async fn probe_one(&self, found: Identified, lab: &Lab) -> Probed {
        let entry = lab.instruments().find(|entry| entry.name == found.name);
        let mut probed = Probed {
            driver: entry.map_or("", |entry| entry.driver).to_owned(),
            name: found.name,
            ok: false,
            error: found.identity.clone().err(),
            identity: found.identity.ok(),
            climate: found.reading.as_ref().map(climate),
            outputs: Vec::new(),
        };
        if let Some(Alarm::Active(words)) = found.reading.map(|reading| reading.alarm) {
            probed.error = Some(format!("an alarm is on: {words}"));
        }
        if probed.error.is_none()
            && let Err(error) = self.probe_outputs(&mut probed, lab).await
        {
            probed.error = Some(error.to_string());
        }
        probed.ok = probed.error.is_none();
        probed
    }

    async fn probe_outputs(&self, probed: &mut Probed, lab: &Lab) -> Result<()> {
        let mut supplies = lab.supplies.iter().enumerate();
        let found = supplies.find(|(_, entry)| entry.instrument.name == probed.name);
        let Some((supply, entry)) = found else {
            return Ok(());
        };
        if self.must_select(supply).await? {
            return Ok(());
        }
        for channel in entry.programmable() {
            let (status, measured) = self.read_output((supply, channel)).await?;
            if let Some(trip) = status.tripped {
                probed.error = Some(format!(
                    "channel {channel}: {trip}; clear that at the supply"
                ));
            }
            probed.outputs.push(ProbedOutput {
                channel,
                on: status.on,
                volts: measured.volts.0,
                amps: measured.amps.0,
            });
        }
        Ok(())
    }
}

impl crate::lab::SupplyEntry {
    /// The numbers of the channels that can be set and read over the link.
    pub(crate) fn programmable(&self) -> impl Iterator<Item = u8> {
        let numbered = self.channels.iter().zip(1..);
        numbered.filter_map(|(facts, number)| facts.programmable.then_some(number))
    }
}

fn climate(reading: &Reading) -> ProbedClimate {
    // A controller's 32-bit floats and its °F would otherwise show a tail of meaningless digits.
    let rounded = |value: f64| (value * 1000.0).round() / 1000.0;
    ProbedClimate {
        temperature_c: rounded(reading.air.0),
        humidity_pct: reading.humidity.map(|humidity| rounded(humidity.0)),
        set_point_c: rounded(reading.temperature_set_point.0),
        humidity_set_point_pct: reading.humidity_set_point.map(|set| rounded(set.0)),
        running: reading.running,
        alarm: match reading.alarm {
            Alarm::Unknown => "unknown",
            Alarm::Clear => "clear",
            Alarm::Active(_) => "active",
        },
    }
}
