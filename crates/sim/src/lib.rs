//! A simulated lab: a physical model behind emulators of the real wire protocols.
//!
//! [`Lab::new`] wires chambers, supplies and meters to suit a profile. Drivers reach them through
//! [`Lab::connect`] in memory, or through [`Lab::serve`] on loopback ports and pseudo-terminals.
//! The lab keeps its own record of what was done to the samples, which tests read in place of the
//! host's word.
//!
//! Time is tokio's, so use a lab from one runtime only: its clock may be paused.

mod camera;
mod emulator;
mod error;
mod fault;
mod lab;
mod lab_file;
mod link;
mod models;
mod options;
mod panel;
mod photometer;
mod ratings;
mod record;
mod slot;
mod wiring;
mod world;

pub use camera::{Blemish, Camera, Image, Picture, Screen, SlotCamera};
pub use error::Error;
pub use fault::{Fault, FaultKind};
pub use lab::{Climate, Instrument, Lab};
pub use link::{Served, Stream, Transport};
pub use models::{ChamberModel, MeterModel, SupplyModel};
pub use options::Options;
pub use panel::Ili9488;
pub use photometer::PhotometerModel;
pub use record::{Condition, Switching, Violation, ViolationKind};
pub use slot::{Appearance, Defect, Panel, Reaction, Slot, Watch};
pub use world::{HUMIDITY_ERROR, TEMPERATURE_ERROR};
