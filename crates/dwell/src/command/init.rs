//! `dwell init`

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::PathBuf;

use dwell_station::Starter;
use serde_json::json;

use crate::{Context, Exit, Failure, files};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Wire the slots for this profile's rails: a file, or a built-in id
    profile: Option<String>,
    /// Where the lab file is written; an existing file is never replaced
    #[arg(long, short, value_name = "FILE", default_value = "lab.toml")]
    output: PathBuf,
    /// The chamber's driver
    #[arg(long, value_name = "DRIVER", default_value = "watlow-f4t")]
    chamber: String,
    /// The supplies' driver
    #[arg(long, value_name = "DRIVER", default_value = "rigol-dp832")]
    supply: String,
    /// A meter's driver, for thermocouples and shunts
    #[arg(long, value_name = "DRIVER")]
    meter: Option<String>,
    /// How many samples the chamber takes
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..=10))]
    slots: u8,
}

impl Args {
    pub(crate) fn execute(self, cx: &Context) -> Result<Exit, Failure> {
        let profile = self.profile.as_deref().map(files::profile).transpose()?;
        let mut starter = Starter::new(&self.chamber, &self.supply);
        starter.meter = self.meter.as_deref();
        starter.profile = profile.as_ref();
        starter.slots = self.slots.into();
        let (text, path) = (starter.text()?, self.output.display());

        let unwritten = |cause: std::io::Error| match cause.kind() {
            ErrorKind::AlreadyExists => Failure::new(format!(
                "{path} exists, and was left as it is. Name another file with --output"
            )),
            _ => Failure::new(format!("cannot write {path}: {cause}")),
        };
        let mut file = File::create_new(&self.output).map_err(unwritten)?;
        if let Err(cause) = file.write_all(text.as_bytes()) {
            // Half a file would stand in the way of the next try.
            let _ = std::fs::remove_file(&self.output);
            return Err(unwritten(cause));
        }
        cx.print(&json!({"lab": path.to_string()}), || {
            format!(
                "Wrote {path}. Put in each instrument's link, then run `dwell probe --lab {path}`."
            )
        });
        Ok(Exit::Success)
    }
}
