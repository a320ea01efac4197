//! The subcommands, one to a file.

mod check;
mod export;
mod profiles;
mod report;
mod resume;
mod run;
mod runs;
mod sim;

use clap::Subcommand;

use crate::{Context, Exit, Failure};

#[derive(Subcommand)]
pub(crate) enum Command {
    /// List the built-in profiles, or print one
    Profiles(profiles::Args),
    /// Validate a profile and its fit to a lab; touches no instrument
    Check(check::Args),
    /// Run a profile's tests, on instruments or in the simulator
    Run(run::Args),
    /// Carry on an unfinished run
    Resume(resume::Args),
    /// List the runs in the data folder
    Runs(runs::Args),
    /// Write a run's report
    Report(report::Args),
    /// Write every reading of a run as CSV
    Export(export::Args),
    /// Serve a simulated lab on loopback ports or pseudo-terminals
    Sim(sim::Args),
}

impl Command {
    pub(crate) fn execute(self, cx: &Context) -> Result<Exit, Failure> {
        match self {
            Self::Profiles(args) => args.execute(cx),
            Self::Check(args) => args.execute(cx),
            Self::Run(args) => args.execute(cx),
            Self::Resume(args) => args.execute(cx),
            Self::Runs(args) => args.execute(cx),
            Self::Report(args) => args.execute(cx),
            Self::Export(args) => args.execute(cx),
            Self::Sim(args) => args.execute(cx),
        }
    }
}
