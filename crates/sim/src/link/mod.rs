//! The ways to reach an emulator.

mod serve;
mod session;
mod stream;
mod terminal;

pub(crate) use serve::serve;
pub use serve::{Served, Transport};
pub(crate) use session::Session;
pub use stream::Stream;
