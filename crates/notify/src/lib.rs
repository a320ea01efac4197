//! E-mail and webhooks that say when a person is needed, a sample fails, an alarm trips or a run
//! ends.
//!
//! A [`Notifier`] is fed with journal entries. Each destination has a bounded queue and a thread
//! of its own, so neither a test nor another destination ever waits for a server.

mod email;
mod listener;
mod message;
mod notifier;
mod outbox;
mod settings;
mod watch;
mod webhook;

pub use listener::Listener;
pub use notifier::Notifier;
pub use settings::{Error, Settings};
pub use watch::Run;
