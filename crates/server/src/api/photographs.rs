//! Photographs for inspections.

use std::time::Duration;

use axum::Json;
use axum::body::{Body, to_bytes};
use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use dwell_engine::Attachment;
use dwell_inspection::Photo;
use serde::Deserialize;
use tokio::runtime::Handle;
use utoipa::IntoParams;

use super::RunPath;
use crate::extract::{Path, Query};
use crate::failure::{Result, blocking};
use crate::server::Shared;
use crate::wire::{self, Code, Error};

pub(crate) const MOST_MEBIBYTES: usize = 20;
pub(crate) const MOST_MEGAPIXELS: usize = Photo::MOST_PIXELS / 1_000_000;
const SLOWEST: Duration = Duration::from_secs(120);
const LONGEST_NAME: usize = 255;

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(crate) struct Named {
    /// What it shows, or its file's name.
    name: String,
}

/// Store a photograph with an unfinished run.
///
/// It is a PNG or a JPEG of at most 20 MiB and 52 megapixels. Name what comes back in the
/// `attachments` of an inspection.
#[utoipa::path(post, path = "/api/v1/runs/{run}/attachments", tag = "orders",
    security(("token" = ["operator"])), params(RunPath, Named),
    request_body(content = String, content_type = "application/octet-stream"),
    responses((status = CREATED, body = wire::Attachment, description = "It is stored.")))]
pub(crate) async fn attach(
    State(daemon): State<Shared>,
    Path(path): Path<RunPath>,
    Query(Named { name }): Query<Named>,
    body: Body,
) -> Result<impl IntoResponse> {
    let place = daemon.uploads.enter()?;
    let bytes = tokio::time::timeout(SLOWEST, to_bytes(body, MOST_MEBIBYTES << 20));
    let bytes = bytes.await.map_err(|_| {
        let cause = format!("the photograph took more than {} s", SLOWEST.as_secs());
        Error::new(Code::TooSlow, cause, "Send it again")
    })?;
    let bytes = bytes.map_err(|_| {
        let cause = format!("the photograph is larger than {MOST_MEBIBYTES} MiB");
        Error::new(Code::TooLarge, cause, "Take it at a lower resolution")
    })?;
    let name = name.trim().to_owned();
    if !(1..=LONGEST_NAME).contains(&name.chars().count()) {
        let remedy = format!("Give 1 to {LONGEST_NAME} characters");
        return Err(Error::new(
            Code::Refused,
            "the name is empty or too long",
            remedy,
        ));
    }
    let store = daemon.station.store();
    let run = store.run(&path.run).await?.status;
    if run.ended.is_some() {
        let cause = format!("run {} has ended", run.id);
        return Err(Error::new(
            Code::NotNow,
            cause,
            "Only an unfinished run takes photographs",
        ));
    }
    if Photo::media_type(&bytes).is_none() {
        let cause = "the file is neither a PNG nor a JPEG";
        return Err(Error::new(Code::Refused, cause, "Save it as one of them"));
    }
    // The picture is decoded to check it, which must not hold up other requests.
    let (station, runtime) = (daemon.station.clone(), Handle::current());
    let stored = blocking(move || {
        let _place = place;
        runtime.block_on(station.attach(&run.id, &name, bytes.into()))
    });
    let Attachment { sha256, name } = stored.await?;
    Ok((StatusCode::CREATED, Json(wire::Attachment { sha256, name })))
}

/// Get a file that is stored with a run.
#[utoipa::path(get, path = "/api/v1/runs/{run}/attachments/{sha256}", tag = "runs",
    security(("token" = ["viewer"])),
    params(RunPath, ("sha256" = String, Path, description = "The hash that names it.")),
    responses((status = OK, body = String, content_type = "*/*", description = "Its bytes.")))]
pub(crate) async fn photograph(
    State(daemon): State<Shared>,
    Path((run, sha256)): Path<(String, String)>,
) -> Result<impl IntoResponse> {
    let store = daemon.station.store();
    let id = store.run(&run).await?.status.id;
    let bytes = store.attachment(&id, &sha256).await?;
    let kind = Photo::media_type(&bytes).unwrap_or("application/octet-stream");
    Ok(([(header::CONTENT_TYPE, kind)], bytes))
}
