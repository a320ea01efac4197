//! `dwell serve`

use std::path::PathBuf;

use dwell_server::{Options, Server};
use dwell_station::Station;
use dwell_store::Store;
use serde_json::json;
use tokio::sync::Notify;

use super::counted_runs;
use crate::context::user;
use crate::terminal::{Signal, Signals, say};
use crate::{Context, Exit, Failure, files, systemd};

#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("site").required(true).args(["lab", "sim"])))]
pub(crate) struct Args {
    /// Serve the instruments in this lab file
    #[arg(long, value_name = "FILE")]
    lab: Option<PathBuf>,
    /// Serve a simulated lab
    #[arg(long)]
    sim: bool,
    /// How many times faster than real time the simulated lab runs
    #[arg(
        long,
        value_name = "N",
        default_value_t = 600.0,
        conflicts_with = "lab"
    )]
    speed: f64,
    /// An address and a port, or a port alone [default: 127.0.0.1:7350]
    #[arg(long, value_name = "ADDR")]
    listen: Option<String>,
    /// Take unfinished runs up although the lab file or an instrument has changed
    #[arg(long, value_name = "REASON", conflicts_with = "sim")]
    accept_changes: Option<String>,
}

impl Args {
    pub(crate) fn execute(self, cx: &Context) -> Result<Exit, Failure> {
        let lab = self.lab.as_deref().map(files::lab).transpose()?;
        let mut options: Options = cx.settings.section("daemon")?.unwrap_or_default();
        options.listen = self.listen.or(options.listen);
        let store = Store::open(&cx.data)?;
        let server = Server::bind(&options, &cx.data)?;
        let simulated = lab.as_ref().is_none_or(|lab| lab.simulated);
        let station = match lab {
            Some(lab) => Station::real(lab, store)
                .map_err(|error| files::about_lab(error, self.lab.as_deref()))?,
            None => Station::simulated(Some(self.speed), store)?,
        };
        let _listener = cx.notify(&station)?;
        let archive = cx.forwarder()?;
        let server = server.watching(archive.as_ref().map(|archive| archive.monitor()));
        cx.block_on(async {
            let signals = Signals::catch()?;
            let reason = self.accept_changes.as_deref();
            for run in station.recover(reason, Some(&user())).await? {
                tracing::info!(%run, "taken up");
            }
            let url = server.url();
            let lab = if simulated {
                "a SIMULATED lab"
            } else {
                "the lab"
            };
            let serving = format!("Serving {lab} at {url}");
            say(&serving);
            systemd::ready(&serving);
            if cx.json {
                cx.print(&json!({"url": url, "simulated": simulated}), String::new);
            }
            let stop = Notify::new();
            let stopped = async {
                stop.notified().await;
                systemd::stopping();
            };
            let handover = tokio::select! {
                served = server.run(station.clone(), simulated, stopped) => served?,
                never = systemd::feed_watchdog(&station) => match never {},
                failure = listen(signals, &stop) => return Err(failure),
            };
            if !self.sim {
                say(&farewell(&station, handover).await?);
            }
            Ok(Exit::Success)
        })
    }
}

/// Passes on the signals to stop. Ends only if someone will not wait for that.
async fn listen(mut signals: Signals, stop: &Notify) -> Failure {
    loop {
        match signals.next().await {
            Signal::Interrupt if signals.insists() => {
                return Failure::undecided(
                    "NOT SAFE: left before the samples were confirmed off. Look at the bench, and \
                     run `dwell safe` or `dwell serve`.",
                );
            }
            Signal::Interrupt => {
                say("Suspending. To leave before that is confirmed, press Ctrl-C again after 5 s.");
                stop.notify_one();
            }
            Signal::Terminate => stop.notify_one(),
            Signal::Stop => say("Ctrl-Z is ignored: the samples would go unwatched."),
        }
    }
}

async fn farewell(station: &Station, handover: bool) -> Result<String, Failure> {
    Ok(match (station.unfinished().await?.len(), handover) {
        (0, _) => "Stopped.".into(),
        (runs, true) => format!(
            "Handed over {}. Samples are ON and unwatched: start `dwell serve` now.",
            counted_runs(runs)
        ),
        (runs, false) => format!(
            "Suspended {}, and the chambers still hold their conditions. `dwell serve` \
             carries on; `dwell safe` brings them to room temperature.",
            counted_runs(runs)
        ),
    })
}
