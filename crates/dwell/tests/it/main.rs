//! The `dwell` program, run as its users run it.

mod daemon;
mod program;
mod real_time;
mod rehearsal;
