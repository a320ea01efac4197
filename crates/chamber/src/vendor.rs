//! One module for each protocol.

mod binder;
mod cts;
mod espec;
mod mapped;
mod temi;
mod thermotron;
mod watlow_f4;
mod watlow_f4t;
mod weiss_ascii2;
mod weiss_simserv;

use dwell_link::{DriverInfo, Link, Problem, Settings};

use crate::controller::Controller;

type Built = Result<Box<dyn Controller>, Vec<Problem>>;
type Build = fn(Link, &Settings) -> Built;

pub(crate) const DRIVERS: &[(DriverInfo, Build)] = &[
    (watlow_f4t::INFO, watlow_f4t::build),
    (watlow_f4::INFO, watlow_f4::build),
    (espec::INFO, espec::build),
    (weiss_simserv::INFO, weiss_simserv::build),
    (weiss_ascii2::INFO, weiss_ascii2::build),
    (cts::INFO, cts::build),
    (binder::MB1, binder::build_mb1),
    (binder::MB2, binder::build_mb2),
    (temi::INFO, temi::build),
    (thermotron::INFO, thermotron::build),
    (mapped::INFO, mapped::build),
];

/// Refuses settings that give two jobs to one output.
fn distinct(settings: &Settings, keys: &[&str]) -> Result<(), Problem> {
    for (place, key) in keys.iter().enumerate() {
        let Some(number) = settings.integer::<i64>(key) else {
            continue;
        };
        let same = |other: &&&str| settings.integer(other) == Some(number);
        if let Some(other) = keys.iter().take(place).find(same) {
            let message = format!("{key} and {other} are both {number}; give each its own output");
            return Err(Problem::new(*key, message));
        }
    }
    Ok(())
}
