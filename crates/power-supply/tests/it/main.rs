//! Each supply and the relay board against literal bytes, with no emulator in between.
#![allow(clippy::unwrap_used, reason = "helpers of tests may panic too")]

mod dialects;
mod dp832;
mod files;
mod relay;

use dwell_link::{Replay, Settings};
use dwell_power_supply::Supply;

const TCP: &str = "tcp://psu";
const SERIAL: &str = "serial:///dev/psu";

/// A log from lines of `command` or `query => reply`, each with its terminator.
fn dialogue((sent, received): (&str, &str), lines: &str) -> Replay {
    let exchange = |line: &str| match line.trim().split_once(" => ") {
        Some((query, reply)) => format!("> \"{query}{sent}\"\n< \"{reply}{received}\"\n"),
        None => format!("> \"{}{sent}\"\n", line.trim()),
    };
    Replay::parse(
        &lines
            .lines()
            .filter(|line| !line.trim().is_empty())
            .map(exchange)
            .collect::<String>(),
    )
    .unwrap()
}

fn open(name: &str, address: &str, log: &Replay) -> Box<dyn Supply> {
    dwell_power_supply::open(
        name,
        &address.parse().unwrap(),
        &Settings::new(),
        &mut log.links(),
    )
    .unwrap()
}

/// A supply on TCP whose lines end in LF.
fn replay(name: &str, lines: &str) -> (Box<dyn Supply>, Replay) {
    let log = dialogue((r"\n", r"\n"), lines);
    (open(name, TCP, &log), log)
}
