//! A station: the lab file, the instruments that it names, and the runs on them.

mod bench;
mod fit;
mod lab;

pub use bench::{Bench, Identified, Rig};
pub use fit::{Fit, TestFit};
pub use lab::{Instrument, Lab, Placement};
