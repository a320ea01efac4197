//! `dwell resume`

use std::path::PathBuf;

use dwell_engine::Order;
use dwell_station::{Error, RunState, Station};
use dwell_store::{Reader, RunId, Store};

use crate::context::user;
use crate::follow::Follower;
use crate::terminal::say;
use crate::{Context, Exit, Failure, files};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The lab file that the run was started with
    #[arg(long, value_name = "FILE")]
    lab: PathBuf,
    /// Go on although the lab file or an instrument has changed; the report shows the reason
    #[arg(long, value_name = "REASON")]
    accept_changes: Option<String>,
    /// Give the run up instead, and bring the bench to the safe state
    #[arg(long, value_name = "REASON")]
    abort: Option<String>,
}

impl Args {
    pub(crate) fn execute(self, cx: &Context) -> Result<Exit, Failure> {
        let lab = files::lab(&self.lab)?;
        // A mistyped folder is reported, not made.
        Reader::open(&cx.data)?;
        let station = Station::real(lab, Store::open(&cx.data)?);
        let station = station.map_err(|error| files::about_lab(error, Some(&self.lab)))?;
        let abort = self.abort.map(|reason| Order::Abort { reason });
        abort.iter().try_for_each(Order::check)?;
        cx.block_on(async {
            let id = only_unfinished(&station, cx).await?;
            let follower = Follower::new(&station, true)?;
            if station
                .recover(self.accept_changes.as_deref(), Some(&user()))
                .await?
                .is_empty()
            {
                return Err(Failure::new(format!("run {id} cannot be resumed")));
            }
            say(&format!("Resuming run {id}"));
            // Whoever types this is the person that a paused run was waiting for.
            let running = station
                .live(&id)
                .await
                .is_some_and(|live| live.state == RunState::Running);
            if let Some(order) = abort.or(running.then_some(Order::Resume)) {
                match station.order(&id, order, Some(&user())).await {
                    Ok(()) | Err(Error::NoSuchRun(_)) => {}
                    Err(refusal) => say(&format!("Still held: {refusal}.")),
                }
            }
            follower.see_through(&id, cx).await
        })
    }
}

async fn only_unfinished(station: &Station, cx: &Context) -> Result<RunId, Failure> {
    match station.unfinished().await?.as_slice() {
        [id] => Ok(id.clone()),
        [] => Err(Failure::new(format!(
            "there is no unfinished run on instruments in {}",
            cx.data.display()
        ))),
        several => Err(Failure::new(format!(
            "{} runs are unfinished; `dwell serve --lab FILE` carries them all on",
            several.len()
        ))),
    }
}
