//! Test pictures, the back ends that show them, and the agent that runs those beside a panel.
//!
//! An [`Agent`] drives a panel through its [`ports`], which are [`linux`] devices or a simulator's.
//! The station reaches it through the [`PanelDriver`] that [`open`] builds.

mod agent;
mod backend;
mod client;
mod evidence;
pub mod linux;
mod module;
mod overlay;
mod picture;
pub mod ports;
mod protocol;
mod secret;

use std::sync::Arc;

pub use agent::Agent;
use async_trait::async_trait;
pub use client::{LINK, drivers, open};
pub use dwell_link::{Error, ErrorKind, Result};
use dwell_profile::Pattern;
pub use evidence::{Depth, Evidence, Finding, FindingKind};
pub use module::{Axis, Mode, Module};
pub use overlay::pi_overlay;
pub use picture::{Picture, Rgb, render};
pub use secret::Secret;
use serde::{Deserialize, Serialize};

/// Drives one panel's video. An `Err` is a fault of the bench, never of the sample.
#[async_trait]
pub trait PanelDriver: Send {
    /// Who drives the panel. It changes nothing.
    async fn identify(&mut self) -> Result<String>;

    /// Says which module the calls that follow are about. It sends nothing yet.
    fn select(&mut self, module: &Arc<Module>);

    /// Starts or stops the video signal, at its place in the power sequence.
    async fn video(&mut self, on: bool) -> Result<()>;

    /// Enables or disables the backlight, if the driver has such a control.
    async fn backlight(&mut self, on: bool) -> Result<()>;

    /// Shows a pattern. Success means that it was sent, which is no evidence of a picture.
    async fn show(&mut self, pattern: Pattern) -> Result<()>;

    /// What the panel itself says about its health.
    async fn check(&mut self, depth: Depth) -> Result<Evidence>;

    /// Restarts the panel's controller, and draws the picture again.
    async fn restart(&mut self, how: Restart) -> Result<()>;
}

/// The ways to restart a panel's controller with its power on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Restart {
    /// Send the init sequence again.
    Init,
    /// Reset it first.
    Reset,
}
