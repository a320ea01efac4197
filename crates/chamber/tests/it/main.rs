//! Each driver against literal bytes, with no emulator in between.
#![allow(clippy::unwrap_used, reason = "helpers of tests may panic too")]

mod bank;
mod f4t;
mod maps;
mod text_protocols;
mod weiss;

use dwell_chamber::Chamber;
use dwell_link::{Links, Replay, Settings, Value};

const TCP: &str = "tcp://oven";
const SERIAL: &str = "serial:///dev/oven";

/// Settings from lines of TOML.
fn settings(toml: &str) -> Settings {
    let values: std::collections::BTreeMap<String, Value> = dwell_link::parse_data(toml).unwrap();
    values.into_iter().collect()
}

fn open(name: &str, address: &str, toml: &str, mut links: Links) -> Box<dyn Chamber> {
    dwell_chamber::open(name, &address.parse().unwrap(), &settings(toml), &mut links).unwrap()
}

fn replay(name: &str, address: &str, toml: &str, log: &str) -> (Box<dyn Chamber>, Replay) {
    let replay = Replay::parse(log).unwrap();
    (open(name, address, toml, replay.links()), replay)
}

#[test]
fn every_example_setting_is_accepted_on_its_own() {
    for driver in dwell_chamber::drivers() {
        for setting in driver.settings {
            let problems =
                driver.check(&settings(&format!("{} = {}", setting.key, setting.example)));
            assert!(
                problems.iter().all(|problem| problem.key != setting.key),
                "{problems:?}"
            );
        }
    }
}

#[test]
fn settings_that_contradict_each_other_are_refused() {
    for (name, toml, key) in [
        (
            "watlow-f4t",
            "run_event = 1\nhumidity_event = 1",
            "humidity_event",
        ),
        ("watlow-f4t", "run_event = 1\nrun_key = true", "run_key"),
        ("watlow-f4", "fault_input = 1", "fault_input"),
        (
            "cts",
            "humidity = false\nhumidity_off = 'zero'",
            "humidity_off",
        ),
        (
            "weiss-ascii2",
            "two_zone = true\nhumidity_channel = 4",
            "two_zone",
        ),
    ] {
        let opened = dwell_chamber::open(
            name,
            &TCP.parse().unwrap(),
            &settings(toml),
            &mut Links::system(),
        );
        assert_eq!(opened.err().unwrap()[0].key, key);
    }
}
