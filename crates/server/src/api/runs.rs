//! Reading runs, their journals, and the history of samples.

use axum::Json;
use axum::extract::State;
use serde::Deserialize;
use utoipa::IntoParams;

use super::RunPath;
use crate::extract::{Path, Query, page_size};
use crate::failure::Result;
use crate::narrator::Narrator;
use crate::server::Shared;
use crate::{standing, wire};

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(crate) struct RunsQuery {
    /// Only runs that have ended, or only those that have not.
    ended: Option<bool>,
    /// Only runs older than the one with this id.
    before: Option<String>,
    /// The most runs to give.
    #[param(minimum = 1, maximum = 1000, default = 100)]
    limit: Option<u32>,
}

/// List the runs, newest first.
#[utoipa::path(get, path = "/api/v1/runs", tag = "runs", security(("token" = ["viewer"])),
    params(RunsQuery),
    responses((status = OK, body = wire::Runs, description = "A page of runs.")))]
pub(crate) async fn list_runs(
    State(daemon): State<Shared>,
    Query(query): Query<RunsQuery>,
) -> Result<Json<wire::Runs>> {
    let limit = page_size(query.limit, 100, 1000)?;
    let mut runs = standing::rows(&daemon.station).await?;
    if let Some(before) = query.before {
        let place = runs.iter().position(|run| run.run == before);
        runs.drain(..=place.ok_or(dwell_store::Error::NoSuchRun(before))?);
    }
    runs.retain(|run| {
        query
            .ended
            .is_none_or(|ended| ended == run.ended_utc.is_some())
    });
    let more = runs.len() > limit;
    runs.truncate(limit);
    Ok(Json(wire::Runs {
        simulated: daemon.simulated,
        runs,
        more,
    }))
}

/// Get a run's status, live or ended.
#[utoipa::path(get, path = "/api/v1/runs/{run}", tag = "runs", security(("token" = ["viewer"])),
    params(RunPath),
    responses((status = OK, body = wire::Run, description = "How it stands.")))]
pub(crate) async fn status(
    State(daemon): State<Shared>,
    Path(path): Path<RunPath>,
) -> Result<Json<wire::Run>> {
    standing::run(&daemon.station, &path.run).await.map(Json)
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(crate) struct JournalQuery {
    /// Only entries after the one with this `seq`.
    after: Option<u64>,
    /// The most entries to give.
    #[param(minimum = 1, maximum = 10000, default = 1000)]
    limit: Option<u32>,
}

/// Read a run's journal.
#[utoipa::path(get, path = "/api/v1/runs/{run}/journal", tag = "runs",
    security(("token" = ["viewer"])), params(RunPath, JournalQuery),
    responses((status = OK, body = wire::Journal, description = "A page of entries.")))]
pub(crate) async fn journal(
    State(daemon): State<Shared>,
    Path(path): Path<RunPath>,
    Query(query): Query<JournalQuery>,
) -> Result<Json<wire::Journal>> {
    let limit = page_size(query.limit, 1000, 10_000)?;
    let store = daemon.station.store();
    let run = store.run(&path.run).await?.status;
    let mut narrator = Narrator::new(run.id.clone(), run.simulated, query.after.unwrap_or(0));
    let mut journal = wire::Journal {
        run: run.id.to_string(),
        simulated: run.simulated,
        entries: Vec::new(),
        more: false,
    };
    while let Some(entry) = narrator.next(store).await? {
        journal.more = journal.entries.len() == limit;
        if journal.more {
            break;
        }
        journal.entries.push(entry);
    }
    Ok(Json(journal))
}

/// Get a sample's history.
#[utoipa::path(get, path = "/api/v1/samples/{serial}", tag = "samples",
    security(("token" = ["viewer"])),
    params(("serial" = String, Path, description = "Its serial number, in either case.")),
    responses((status = OK, body = wire::SampleHistory, description = "The tests it was in.")))]
pub(crate) async fn sample_history(
    State(daemon): State<Shared>,
    Path(serial): Path<String>,
) -> Result<Json<wire::SampleHistory>> {
    let serial = serial.trim().to_owned();
    let uses = daemon.station.store().history(&serial).await?;
    let tests = uses.into_iter().map(|used| wire::SampleUse {
        run: used.run.to_string(),
        simulated: used.simulated,
        submitted_utc: used.started,
        profile: used.profile_id,
        test: used.test,
        verdict: used.verdict,
        stressed: used.stressed,
    });
    let tests = tests.collect();
    Ok(Json(wire::SampleHistory { serial, tests }))
}
