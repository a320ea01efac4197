//! `dwell profiles`

use dwell_profile::Profile;
use serde_json::json;

use crate::terminal::table;
use crate::{Context, Exit, Failure, files};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Print this profile's file, as a start for your own
    id: Option<String>,
}

impl Args {
    pub(crate) fn execute(self, cx: &Context) -> Result<Exit, Failure> {
        if let Some(id) = self.id {
            let profile = files::profile(&id)?;
            cx.print(&json!({"id": profile.id, "text": profile.text}), || {
                profile.text.clone()
            });
            return Ok(Exit::Success);
        }
        let profiles = Profile::builtins();
        let listed = profiles.iter().map(|profile| {
            let (module, tests) = (&profile.module, profile.tests.iter().map(|test| &test.id));
            json!({"id": profile.id, "vendor": module.vendor, "part": module.part, "tests": tests.collect::<Vec<_>>()})
        });
        cx.print(&json!({"profiles": listed.collect::<Vec<_>>()}), || {
            let rows = profiles.iter().map(|profile| {
                let module = profile.module.clone();
                [
                    profile.id.clone(),
                    module.vendor.unwrap_or_default(),
                    module.part,
                    module.description.unwrap_or_default(),
                    profile.tests.len().to_string(),
                ]
            });
            table(["Id", "Vendor", "Part", "Module", "Tests"], rows)
        });
        Ok(Exit::Success)
    }
}
