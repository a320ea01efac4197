//! The `dwell` program, run as its users run it.

mod daemon;
mod profiles;
mod program;
mod real_time;
mod records;
mod rehearsal;
mod survival;
