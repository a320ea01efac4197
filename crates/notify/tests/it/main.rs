//! The notifier against mail and web servers that these tests run on loopback.

#![allow(clippy::unwrap_used, reason = "a test's helper may panic")]

mod delivery;
mod mock;
mod settings;

use dwell_notify::{Error, Notifier, Settings};

fn start(toml: &str) -> Result<Option<Notifier>, Error> {
    let file = config::File::from_str(toml, config::FileFormat::Toml);
    let all = config::Config::builder().add_source(file).build().unwrap();
    Notifier::start(&all.get::<Settings>("notify").unwrap_or_default())
}
