//! Orders to a run. Each is answered with the run's status, once the order is in its journal.

use axum::extract::State;
use axum::{Extension, Json};
use dwell_engine::{Entry, Fact, Order};
use dwell_store::{Reader, RunId};

use super::RunPath;
use crate::access::Caller;
use crate::extract::{Body, Path};
use crate::failure::Result;
use crate::server::Shared;
use crate::standing;
use crate::wire::{self, Answer, Code, Error, Role};

/// Pause a run.
///
/// Its clock stops, its samples go off in order, and the chamber holds.
#[utoipa::path(post, path = "/api/v1/runs/{run}/pause", tag = "orders",
    security(("token" = ["operator"])), params(RunPath),
    responses((status = OK, body = wire::Run, description = "How it stands now.")))]
pub(crate) async fn pause(
    Extension(caller): Extension<Caller>,
    State(daemon): State<Shared>,
    Path(path): Path<RunPath>,
) -> Result<Json<wire::Run>> {
    give(&daemon, &caller, &path.run, Order::Pause).await
}

/// Resume a run.
///
/// It ends every hold that waits for a person, and gives a blocked run another try.
#[utoipa::path(post, path = "/api/v1/runs/{run}/resume", tag = "orders",
    security(("token" = ["operator"])), params(RunPath),
    responses((status = OK, body = wire::Run, description = "How it stands now.")))]
pub(crate) async fn resume(
    Extension(caller): Extension<Caller>,
    State(daemon): State<Shared>,
    Path(path): Path<RunPath>,
) -> Result<Json<wire::Run>> {
    give(&daemon, &caller, &path.run, Order::Resume).await
}

/// Abort a run.
///
/// It ends once the safe state is confirmed, and its unfinished tests are invalid.
#[utoipa::path(post, path = "/api/v1/runs/{run}/abort", tag = "orders",
    security(("token" = ["operator"])), params(RunPath), request_body = wire::Abort,
    responses((status = OK, body = wire::Run, description = "How it stands now.")))]
pub(crate) async fn abort(
    Extension(caller): Extension<Caller>,
    State(daemon): State<Shared>,
    Path(path): Path<RunPath>,
    Body(wire::Abort { reason }): Body<wire::Abort>,
) -> Result<Json<wire::Run>> {
    give(&daemon, &caller, &path.run, Order::Abort { reason }).await
}

/// Answer a prompt.
///
/// Only the first answer counts; another gets 409. A `waiver` needs an engineer.
#[utoipa::path(post, path = "/api/v1/runs/{run}/prompts/{prompt}/answer", tag = "orders",
    security(("token" = ["operator"])),
    params(RunPath, ("prompt" = u32, Path, description = "The prompt's id.")),
    request_body = Answer,
    responses((status = OK, body = wire::Run, description = "How it stands now.")))]
pub(crate) async fn answer(
    Extension(caller): Extension<Caller>,
    State(daemon): State<Shared>,
    Path((run, prompt)): Path<(String, u32)>,
    Body(answer): Body<Answer>,
) -> Result<Json<wire::Run>> {
    if answer.has_waiver() {
        caller.needs(Role::Engineer, "overriding the sample rules")?;
    }
    let answer = answer.0;
    give(&daemon, &caller, &run, Order::Answer { prompt, answer }).await
}

/// Choose the pattern that the sample under inspection shows.
#[utoipa::path(post, path = "/api/v1/runs/{run}/prompts/{prompt}/pattern", tag = "orders",
    security(("token" = ["operator"])),
    params(RunPath, ("prompt" = u32, Path, description = "The prompt's id.")),
    request_body = wire::Show,
    responses((status = OK, body = wire::Run, description = "How it stands now.")))]
pub(crate) async fn show(
    Extension(caller): Extension<Caller>,
    State(daemon): State<Shared>,
    Path((run, prompt)): Path<(String, u32)>,
    Body(wire::Show { pattern }): Body<wire::Show>,
) -> Result<Json<wire::Run>> {
    give(&daemon, &caller, &run, Order::Show { prompt, pattern }).await
}

/// Add a note to a run's journal.
#[utoipa::path(post, path = "/api/v1/runs/{run}/notes", tag = "orders",
    security(("token" = ["operator"])), params(RunPath), request_body = wire::Note,
    responses((status = OK, body = wire::Run, description = "How it stands now.")))]
pub(crate) async fn note(
    Extension(caller): Extension<Caller>,
    State(daemon): State<Shared>,
    Path(path): Path<RunPath>,
    Body(wire::Note { text, once_after }): Body<wire::Note>,
) -> Result<Json<wire::Run>> {
    let Some(seq) = once_after else {
        return give(&daemon, &caller, &path.run, Order::Note { text }).await;
    };
    let _turn = daemon.noting.lock().await;
    let store = daemon.station.store();
    let id = store.run(&path.run).await?.status.id;
    match has_noted(store, &id, seq, &caller.name, &text).await? {
        true => standing::run(&daemon.station, id.as_str()).await.map(Json),
        false => give(&daemon, &caller, id.as_str(), Order::Note { text }).await,
    }
}

async fn has_noted(
    store: &Reader,
    run: &RunId,
    mut seq: u64,
    by: &str,
    note: &str,
) -> Result<bool> {
    let same = |entry: &Entry| {
        entry.by.as_deref() == Some(by)
            && matches!(&entry.fact, Fact::Noted { text } if text.trim() == note.trim())
    };
    loop {
        let page = store.journal(run, seq, 1000).await?;
        if page.is_empty() || page.iter().any(|entry| same(&entry.item)) {
            return Ok(!page.is_empty());
        }
        seq += page.len() as u64;
    }
}

async fn give(
    daemon: &Shared,
    caller: &Caller,
    name: &str,
    order: Order,
) -> Result<Json<wire::Run>> {
    let station = &daemon.station;
    let id = station.store().run(name).await?.status.id;
    match station.order(&id, order, Some(&caller.name)).await {
        Ok(()) => standing::run(station, id.as_str()).await.map(Json),
        Err(dwell_station::Error::NoSuchRun(_)) => {
            let (cause, remedy) = match station.store().run(id.as_str()).await?.status.ended {
                Some(_) => ("has ended", "Only an unfinished run takes orders"),
                None => (
                    "is not run by this daemon",
                    "Serve the lab that it was submitted to, and see the daemon's log",
                ),
            };
            Err(Error::new(
                Code::NotNow,
                format!("run {id} {cause}"),
                remedy,
            ))
        }
        Err(error) => Err(error.into()),
    }
}
