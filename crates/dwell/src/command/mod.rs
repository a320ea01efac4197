//! The subcommands, one to a file.

mod answer;
mod approve;
mod archive;
mod backup;
mod bundle;
mod check;
mod export;
mod import;
mod init;
mod inspect;
mod lot;
mod manual;
mod notify;
mod orders;
mod overlay;
mod panel_agent;
mod photograph;
mod plan;
mod probe;
mod profiles;
mod qualification;
mod report;
mod restore;
mod resume;
mod run;
mod runs;
mod safe;
mod schema;
mod serve;
mod sim;
mod status;
mod submit;
mod token;
mod user;
mod verify;
mod watch;

use clap::Subcommand;

use crate::{Context, Exit, Failure};

#[derive(Subcommand)]
pub(crate) enum Command {
    /// List the built-in profiles, or print one
    Profiles(profiles::Args),
    /// Draft a profile from a datasheet
    Import(import::Args),
    /// Print the JSON Schema of a profile or a lab file, for an editor
    Schema(schema::Args),
    /// Write a commented lab file to start from
    Init(init::Args),
    /// Identify and read every instrument; changes no setting
    Probe(probe::Args),
    /// Validate a profile and its fit to a lab; touches no instrument
    Check(check::Args),
    /// Show a run's timeline, and when someone must be there
    Plan(plan::Args),
    /// Run a profile's tests, on instruments or in the simulator
    Run(run::Args),
    /// Carry on a run that the daemon holds, or with --lab one that was cut off
    Resume(resume::Args),
    /// Switch the samples off and send the chambers to room temperature, with no daemon running
    Safe(safe::Args),
    /// Send a trial message by each e-mail and webhook in the settings
    Notify(notify::Args),
    /// List the runs in the data folder
    Runs(runs::Args),
    /// Write a run's report
    Report(report::Args),
    /// Join the runs of one module and lot into the datasheet's whole table
    Qualification(qualification::Args),
    /// Write every reading of a run as CSV
    Export(export::Args),
    /// Copy the data folder, even during a run
    Backup(backup::Args),
    /// Look at the PostgreSQL archive, or forward runs to it now
    #[command(subcommand)]
    Archive(archive::Args),
    /// Copy a run from the PostgreSQL archive into the data folder
    Restore(restore::Args),
    /// Check a run's record, or a bundle, against its hash chain, and judge it again
    Verify(verify::Args),
    /// Approve a run's report, which fixes it
    Approve(approve::Approve),
    /// Correct an approved report with a numbered amendment; the original is kept
    Amend(approve::Amend),
    /// Write a run's whole record to one file, which a customer can verify
    Bundle(bundle::Args),
    /// Verify a bundle, and add its run to the data folder
    Unbundle(bundle::Unbundle),
    /// Judge a sample's photographs, or a list of its defects
    Inspect(inspect::Args),
    /// Take one photograph with a V4L2 camera
    Photograph(photograph::Args),
    /// Give a lot's sampling plan, and its decision
    Lot(lot::Args),
    /// Serve a simulated lab on loopback ports or pseudo-terminals
    Sim(sim::Args),
    /// Run the daemon, which queues runs and sees them through
    Serve(serve::Args),
    /// Give the daemon a run
    Submit(submit::Args),
    /// Show how the daemon's runs stand
    Status(status::Args),
    /// Follow one of the daemon's runs to its end
    Watch(watch::Args),
    /// Answer a run's open question
    Answer(answer::Args),
    /// Stop a run's clock and switch its samples off; the chamber holds
    Pause(orders::Pause),
    /// Give a run up, and bring its bench to the safe state
    Abort(orders::Abort),
    /// Add a note to a run's journal
    Note(orders::Note),
    /// Have the daemon leave the samples on when it next stops, for an upgrade
    Handover(orders::Handover),
    /// Manage the accounts in the data folder
    #[command(subcommand)]
    User(user::Args),
    /// Manage the tokens in the data folder
    #[command(subcommand)]
    Token(token::Args),
    /// Exchange a password for a token
    Login(token::Login),
    /// Revoke the token in DWELL_TOKEN
    Logout(crate::remote::Remote),
    /// Drive a panel for a station, on the computer beside it
    PanelAgent(Box<panel_agent::Args>),
    /// Print the lines that give a Raspberry Pi a profile's RGB timings
    Overlay(overlay::Args),
    /// Print the man page, or write one for every command
    Man(manual::Pages),
    /// Print the completions for a shell
    Completions(manual::Completions),
}

impl Command {
    pub(crate) fn execute(self, cx: &Context) -> Result<Exit, Failure> {
        match self {
            Self::Profiles(args) => args.execute(cx),
            Self::Import(args) => args.execute(cx),
            Self::Schema(args) => args.execute(cx),
            Self::Init(args) => args.execute(cx),
            Self::Probe(args) => args.execute(cx),
            Self::Check(args) => args.execute(cx),
            Self::Plan(args) => args.execute(cx),
            Self::Run(args) => args.execute(cx),
            Self::Resume(args) => args.execute(cx),
            Self::Safe(args) => args.execute(cx),
            Self::Notify(args) => args.execute(cx),
            Self::Runs(args) => args.execute(cx),
            Self::Report(args) => args.execute(cx),
            Self::Qualification(args) => args.execute(cx),
            Self::Export(args) => args.execute(cx),
            Self::Backup(args) => args.execute(cx),
            Self::Archive(args) => args.execute(cx),
            Self::Restore(args) => args.execute(cx),
            Self::Verify(args) => args.execute(cx),
            Self::Approve(args) => args.execute(cx),
            Self::Amend(args) => args.execute(cx),
            Self::Bundle(args) => args.execute(cx),
            Self::Unbundle(args) => args.execute(cx),
            Self::Inspect(args) => args.execute(cx),
            Self::Photograph(args) => args.execute(cx),
            Self::Lot(args) => args.execute(cx),
            Self::Sim(args) => args.execute(cx),
            Self::Serve(args) => args.execute(cx),
            Self::Submit(args) => args.execute(cx),
            Self::Status(args) => args.execute(cx),
            Self::Watch(args) => args.execute(cx),
            Self::Answer(args) => args.execute(cx),
            Self::Pause(args) => args.execute(cx),
            Self::Abort(args) => args.execute(cx),
            Self::Note(args) => args.execute(cx),
            Self::Handover(args) => args.execute(cx),
            Self::User(args) => args.execute(cx),
            Self::Token(args) => args.execute(cx),
            Self::Login(args) => args.execute(cx),
            Self::Logout(remote) => token::log_out(&remote, cx),
            Self::PanelAgent(args) => args.execute(cx),
            Self::Overlay(args) => args.execute(cx),
            Self::Man(args) => args.execute(cx),
            Self::Completions(args) => args.execute(cx),
        }
    }
}

/// `1 run`, `3 runs`.
fn counted_runs(count: usize) -> String {
    format!("{count} run{}", if count == 1 { "" } else { "s" })
}
