//! A station: the lab file, the instruments that it names, and the runs on them.

mod bench;
mod error;
mod fit;
mod lab;
mod rehearsal;
mod run;
mod settings;
mod station;

pub use bench::{Bench, Identified, Rig};
pub use error::Error;
pub use fit::{Fit, TestFit};
pub use lab::{Instrument, Lab, Placement};
pub use rehearsal::usual_samples;
pub use run::{Live, Notice, RunState};
pub use settings::Settings;
pub use station::{Accepted, Station, Submission, choose_tests};
