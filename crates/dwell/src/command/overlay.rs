//! `dwell overlay`

use dwell_panel_driver::pi_overlay;
use serde_json::json;

use crate::{Context, Exit, Failure, files};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A profile's file, or a built-in id
    profile: String,
}

impl Args {
    pub(crate) fn execute(self, cx: &Context) -> Result<Exit, Failure> {
        let text = pi_overlay(&files::profile(&self.profile)?).map_err(Failure::new)?;
        cx.print(&json!({"lines": text.lines().collect::<Vec<_>>()}), || {
            text.clone()
        });
        Ok(Exit::Success)
    }
}
