//! Exchanges with instruments: framing, pacing, deadlines and reconnection.
//!
//! [`Links`] turns an [`Address`] into a [`Link`], which connects when it is first used. The bytes
//! come from a [`Connector`]: the [`SystemConnector`] on a bench, or any other in a simulation.
//! [`DriverInfo`] and [`Settings`] describe every driver in one form.

mod address;
mod connector;
mod data_file;
mod driver;
mod error;
mod framing;
mod line;
mod link;
mod links;
mod modbus;
mod port;
mod registers;
mod settings;
pub mod text;
mod usbtmc;
mod wire_log;

pub use address::{Address, AddressError, Endpoint};
pub use connector::{Connector, Stream, SystemConnector};
pub use data_file::{parse_data, read_data_file};
pub use driver::{DriverInfo, LinkDefaults};
pub use error::{Error, ErrorKind, Reject, Result};
pub use framing::{Framing, Scan};
pub use line::{LineSettings, Parity};
pub use link::Link;
pub use links::Links;
pub use modbus::{Modbus, Table};
pub use registers::{Encoding, WordOrder};
pub use settings::{Problem, Setting, SettingKind, Settings, Value};
pub use wire_log::{Recorder, Replay};
