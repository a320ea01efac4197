//! A run's report and its readings.

use std::io::{self, BufWriter, Write};
use std::time::Duration;

use axum::body::{Body, Bytes};
use axum::extract::State;
use axum::http::header;
use axum::response::{Html, IntoResponse};
use dwell_report::{Report, write_csv};
use dwell_store::Reader;
use futures_util::stream::poll_fn;
use tokio::runtime::Handle;
use tokio::sync::mpsc;

use super::RunPath;
use crate::extract::Path;
use crate::failure::{Result, blocking};
use crate::server::Shared;

/// A client that takes nothing for this long loses its place.
pub(super) const PATIENCE: Duration = Duration::from_secs(60);

/// Get a run's report, as it stands.
#[utoipa::path(get, path = "/api/v1/runs/{run}/report.html", tag = "runs",
    security(("token" = ["viewer"])), params(RunPath),
    responses((status = OK, body = String, content_type = "text/html",
        description = "One page that needs no other file.")))]
pub(crate) async fn report(
    State(daemon): State<Shared>,
    Path(path): Path<RunPath>,
) -> Result<Html<String>> {
    let store = Reader::clone(daemon.station.store());
    let run = store.run(&path.run).await?;
    let place = daemon.downloads.enter()?;
    blocking(move || {
        let _place = place;
        Report::build(&store, &run).map(|report| Html(report.html()))
    })
    .await
}

/// Export every reading of a run.
///
/// It is streamed. A failure midway breaks the connection, so that a part is never taken for all.
#[utoipa::path(get, path = "/api/v1/runs/{run}/readings.csv", tag = "runs",
    security(("token" = ["viewer"])), params(RunPath),
    responses((status = OK, body = String, content_type = "text/csv",
        description = "A header, then one row for each time.")))]
pub(crate) async fn readings(
    State(daemon): State<Shared>,
    Path(path): Path<RunPath>,
) -> Result<impl IntoResponse> {
    let store = Reader::clone(daemon.station.store());
    let run = store.run(&path.run).await?;
    let place = daemon.downloads.enter()?;
    let mark = if run.header.simulated {
        "-simulated"
    } else {
        ""
    };
    let file = format!("attachment; filename=\"{}{mark}.csv\"", run.status.id);
    let (chunks, mut received) = mpsc::channel(4);
    let pipe = Pipe(chunks.clone(), Handle::current());
    tokio::task::spawn_blocking(move || {
        let _place = place;
        match write_csv(&store, &run, BufWriter::with_capacity(1 << 16, pipe)) {
            Ok(_) => drop(Pipe(chunks, Handle::current()).send(None)),
            Err(dwell_report::Error::Output(_)) => {}
            Err(cause) => tracing::error!(run = %run.status.id, "the export failed: {cause}"),
        }
    });
    let body = poll_fn(move |context| {
        received.poll_recv(context).map(|chunk| match chunk {
            Some(chunk) => chunk.map(Ok),
            None => Some(Err(io::Error::other("the export was cut short"))),
        })
    });
    let headers = [
        (header::CONTENT_TYPE, "text/csv; charset=utf-8".into()),
        (header::CONTENT_DISPOSITION, file),
    ];
    Ok((headers, Body::from_stream(body)))
}

/// Carries a blocking writer's bytes to a response; `None` says that they are all there.
struct Pipe(mpsc::Sender<Option<Bytes>>, Handle);

impl Pipe {
    fn send(&self, chunk: Option<Bytes>) -> io::Result<()> {
        let sent = self.1.block_on(self.0.send_timeout(chunk, PATIENCE));
        sent.map_err(|_| io::ErrorKind::BrokenPipe.into())
    }
}

impl Write for Pipe {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.send(Some(Bytes::copy_from_slice(bytes)))?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
