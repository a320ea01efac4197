//! One module for each controller.

mod watlow_f4t;

use dwell_link::{DriverInfo, Link, Problem, Settings};

use crate::controller::Controller;

type Built = Result<Box<dyn Controller>, Problem>;
type Build = fn(Link, &Settings) -> Built;

pub(crate) const DRIVERS: &[(DriverInfo, Build)] = &[(watlow_f4t::INFO, watlow_f4t::build)];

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
