//! The `dwell` program, run as its users run it.
#![cfg(test)]

mod commissioning;
mod daemon;
mod profiles;
mod people;
mod program;
mod real_time;
mod records;
mod rehearsal;
mod survival;
mod safe;
