//! Writes the lab file that matches a simulated lab.

use dwell_profile::Profile;

use crate::models::Model;
use crate::wiring::{SlotWiring, Terminal, Wiring};
use crate::{ChamberModel, SupplyModel};

/// The lab file, given each instrument's link.
pub(crate) fn write(wiring: &Wiring, profile: &Profile, links: &[String]) -> String {
    let mut lines = vec!["format = 1".to_owned(), "simulated = true".to_owned()];
    for (index, (device, link)) in wiring.devices.iter().zip(links).enumerate() {
        lines.push(format!("\n[{}.{}]", device.model.table(), device.name));
        let (low, high) = wiring.range;
        let range = format!("range = [\"{low} C\", \"{high} C\"]");
        if let Some(&sensor) = wiring.air_sensors.get(index) {
            let sensor = format!("sensor = {}", place(wiring, sensor));
            lines.extend(["driver = \"manual\"".to_owned(), sensor, range]);
            continue;
        }
        lines.push(format!("driver = \"{}\"", device.model.driver()));
        let mut link = link.clone();
        if wiring.line_of(index).len() > 1 {
            link.push(if link.contains('?') { '&' } else { '?' });
            link += &format!("unit={}", wiring.address(index));
        }
        lines.push(format!("link = {}", quoted(&link)));
        if let Model::Chamber(_) = device.model {
            lines.push(range);
        }
        if let Some(partner) = wiring.partner.filter(|_| index == 0) {
            let name = &wiring.devices[partner].name;
            lines.push(format!("cold_partner = \"{name}\""));
        }
        let keys = driver_keys(device.model)
            .iter()
            .filter(|key| wiring.humidity || !key.starts_with("humidity"));
        lines.extend(keys.map(|&key| key.to_owned()));
    }
    for slot in &wiring.slots {
        lines.extend(slot_lines(slot, wiring, profile));
    }
    lines.join("\n") + "\n"
}

/// What a driver must be told about how this model is built.
fn driver_keys(model: Model) -> &'static [&'static str] {
    use ChamberModel::*;
    match model {
        Model::Chamber(WatlowF4t) => &["run_event = 1", "humidity_event = 2", "purge_event = 3"],
        Model::Chamber(WatlowF4tCascade) => &[
            "run_event = 1",
            "humidity_event = 2",
            "purge_event = 3",
            "cascade = true",
        ],
        Model::Chamber(WatlowF4) => &[
            "run_event = 1",
            "humidity_event = 2",
            "purge_event = 3",
            "alarms = [1]",
        ],
        Model::Chamber(WeissSimserv | WeissAscii2) => &["humidity_channel = 2"],
        Model::Chamber(WeissShock) => &["two_zone = true"],
        Model::Chamber(Cts | BinderMb1) => &["humidity_off = \"zero\""],
        Model::Chamber(Temi) => &["decimals = 1", "humidity_off = \"zero\""],
        Model::Chamber(TemiModbus) => &[
            "protocol = \"modbus\"",
            "decimals = 2",
            "humidity_off = \"zero\"",
        ],
        Model::Chamber(Thermotron | Thermotron3800) => {
            &["temperature_unit = \"C\"", "humidity = true"]
        }
        Model::Supply(SupplyModel::KeysightE36312a) => &["floating_channels = [1, 2, 3]"],
        Model::Supply(SupplyModel::SiglentSpd3303x) => &["model = \"SPD3303X\""],
        Model::Supply(SupplyModel::AimTti) => {
            &["model = \"PL303QMD\"", "floating_channels = [1, 2]"]
        }
        Model::Supply(SupplyModel::Korad) => &["floating_channels = [1]"],
        _ => &[],
    }
}

fn slot_lines(slot: &SlotWiring, wiring: &Wiring, profile: &Profile) -> Vec<String> {
    let place = |at: Terminal| place(wiring, at);
    let (mut rails, mut shunts, mut relays) = (Vec::new(), Vec::new(), Vec::new());
    for (rail, feed) in profile.rails.iter().zip(&slot.feeds) {
        let rail = key(&rail.name);
        rails.push(format!("{rail} = {}", place(feed.output)));
        relays.extend(feed.relay.map(|relay| format!("{rail} = {}", place(relay))));
        if let Some((input, ohms)) = feed.shunt {
            shunts.push(format!(
                "{rail} = {{ input = {}, resistance = \"{ohms} ohm\" }}",
                place(input)
            ));
        }
    }
    let mut lines = vec![
        "\n[[slot]]".to_owned(),
        format!("name = \"{}\"", slot.name),
        format!("chamber = \"{}\"", wiring.devices[slot.chamber].name),
    ];
    lines.extend(
        slot.surface
            .map(|input| format!("surface = {}", place(input))),
    );
    for (name, entries) in [("rails", rails), ("relays", relays), ("shunts", shunts)] {
        if !entries.is_empty() {
            lines.push(format!("{name} = {{ {} }}", entries.join(", ")));
        }
    }
    lines
}

fn place(wiring: &Wiring, at: Terminal) -> String {
    format!("\"{}:{}\"", wiring.devices[at.device].name, at.number)
}

fn key(name: &str) -> String {
    let bare = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '-');
    if !name.is_empty() && name.chars().all(bare) {
        name.to_owned()
    } else {
        quoted(name)
    }
}

fn quoted(text: &str) -> String {
    let escape = |c: char| match c {
        _ if c.is_control() || matches!(c, '"' | '\\') => format!("\\u{:04X}", u32::from(c)),
        _ => c.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}
