//! Each meter against literal bytes, with no emulator in between.
#![allow(clippy::unwrap_used, reason = "helpers of tests may panic too")]

mod modules;
mod photometers;
mod scanners;

use dwell_link::{Replay, Settings};
use dwell_meter::{Input, InputKind, Meter, Thermocouple};

fn replay(name: &str, settings: Settings, log: &str) -> (Box<dyn Meter>, Replay) {
    let log = Replay::parse(log).unwrap();
    let meter = dwell_meter::open(
        name,
        &"tcp://meter".parse().unwrap(),
        &settings,
        &mut log.links(),
    );
    (meter.unwrap(), log)
}

fn type_k(channel: u16) -> Input {
    Input {
        channel,
        kind: InputKind::Thermocouple(Thermocouple::K),
    }
}

fn shunt(channel: u16) -> Input {
    Input {
        channel,
        kind: InputKind::Volts,
    }
}
