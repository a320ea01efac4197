//! The `dwell` program, run as its users run it.

mod program;
mod real_time;
mod rehearsal;
