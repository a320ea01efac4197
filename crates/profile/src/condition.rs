//! A test's condition in one line.

use crate::{Procedure, Sensor, Test, spell_duration};

impl Test {
    /// The condition as a datasheet's table gives it, such as `50 °C, 90 %RH, 96 h, powered`.
    pub fn condition(&self) -> String {
        let power = |powered| if powered { "powered" } else { "unpowered" }.to_owned();
        let mut parts = Vec::new();
        match &self.procedure {
            Procedure::Steady(steady) => {
                parts.push(match steady.sensor {
                    Sensor::Air => steady.temperature.to_string(),
                    Sensor::Surface => format!("{} at the surface", steady.temperature),
                });
                parts.extend(steady.humidity.map(|humidity| humidity.to_string()));
                parts.extend([spell_duration(steady.duration), power(steady.powered)]);
            }
            Procedure::Cycling(cycling) => {
                let steps = cycling.steps.iter().map(|step| {
                    format!("{} ({})", step.temperature, spell_duration(step.duration))
                });
                parts.push(steps.collect::<Vec<_>>().join(" to "));
                parts.push(counted(cycling.cycles as usize, "cycle"));
            }
            Procedure::PowerCycle(cycle) => parts.extend([
                cycle.temperature.to_string(),
                format!("{} on", spell_duration(cycle.on)),
                format!("{} off", spell_duration(cycle.off)),
                counted(cycle.cycles as usize, "cycle"),
            ]),
            Procedure::Esd(esd) => {
                parts.extend(esd.contact.last().map(|level| format!("±{level} contact")));
                parts.extend(esd.air.last().map(|level| format!("±{level} air")));
                parts.extend([esd.capacitance.to_string(), esd.resistance.to_string()]);
                parts.extend([format!("class {}", esd.class), power(esd.powered)]);
            }
            Procedure::Guided(guided) => {
                let count = guided.steps.len();
                parts.push(guided.setup.clone());
                parts.push(match guided.steps.first().and_then(|step| step.duration) {
                    Some(each) => format!("{count} × {}", spell_duration(each)),
                    None => counted(count, "drop"),
                });
            }
        }
        parts.join(", ")
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
