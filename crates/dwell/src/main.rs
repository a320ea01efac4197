//! The `dwell` program: arguments and terminal output.

mod asked;
mod command;
mod context;
mod failure;
mod files;
mod follow;
mod forwarding;
mod heap;
mod logs;
mod remote;
mod systemd;
mod terminal;
mod work_order;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

use command::Command;
use context::Context;
use failure::{Exit, Failure};

/// Runs the reliability tests in a display module's datasheet.
#[derive(Parser)]
#[command(name = "dwell", version, after_help = EXIT_STATUS)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// The data folder [default: the setting `data`, or ./dwell-data]
    #[arg(
        long,
        global = true,
        value_name = "DIR",
        help_heading = "For every command"
    )]
    data: Option<PathBuf>,
    /// A TOML file of settings; DWELL_* environment variables override it [default: DWELL_SETTINGS]
    #[arg(
        long,
        global = true,
        value_name = "FILE",
        help_heading = "For every command"
    )]
    settings: Option<PathBuf>,
    /// Print one JSON document on standard output, and nothing else there
    #[arg(long, global = true, help_heading = "For every command")]
    json: bool,
    /// Log every poll and journal entry to standard error
    #[arg(long, global = true, help_heading = "For every command")]
    verbose: bool,
    /// How the log is written [default: the setting `log.format`, or text]
    #[arg(
        long,
        global = true,
        value_name = "FORMAT",
        ignore_case = true,
        help_heading = "For every command"
    )]
    log_format: Option<logs::Format>,
}

const EXIT_STATUS: &str = "\
Try:  dwell run wks70003 --sim

Exit status: 0 pass or success, 1 a sample failed or a fault was found, 2 bad input or usage,
3 invalid or pending.";

fn main() -> ExitCode {
    if let Some(exit) = dwell_import::run_if_reader() {
        return exit;
    }
    let Arguments {
        command,
        data,
        settings,
        json,
        verbose,
        log_format,
    } = Arguments::parse();
    if matches!(command, Command::Run(_) | Command::Resume(_)) {
        heap::share_between_threads();
    }
    let file = settings.or_else(|| variable("DWELL_SETTINGS"));
    let context = Context::new(data, file.as_deref(), json).and_then(|cx| {
        let log: Option<logs::Options> = cx.settings.section("log")?;
        Ok((cx, log))
    });
    // The log starts even if the settings are wrong, since that is for it to say.
    let set = context.as_ref().ok().and_then(|(_, log)| log.as_ref());
    let log = logs::Options {
        format: log_format.or(set.and_then(|log| log.format)),
        level: (verbose.then_some(logs::Least::Debug)).or(set.and_then(|log| log.level)),
    };
    log.start(matches!(command, Command::Serve(_)));

    let outcome = context.and_then(|(cx, _)| {
        cx.warn_of_unknown_settings();
        command.execute(&cx)
    });
    let exit: Exit = outcome.unwrap_or_else(|failure: Failure| failure.report(json));
    ExitCode::from(exit as u8)
}

/// An empty variable counts as none, as it does for the settings.
fn variable(name: &str) -> Option<PathBuf> {
    let value = std::env::var_os(name).filter(|value| !value.is_empty());
    value.map(PathBuf::from)
}
