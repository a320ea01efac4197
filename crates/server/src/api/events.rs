//! Journal entries as they happen, as server-sent events.

use std::collections::HashMap;
use std::convert::Infallible;
use std::time::Duration;

use axum::extract::State;
use axum::http::HeaderMap;
use axum::response::IntoResponse;
use axum::response::sse::{Event, Sse};
use dwell_station::Notice;
use futures_util::stream::poll_fn;
use serde::Deserialize;
use tokio::sync::broadcast::error::RecvError;
use tokio::sync::mpsc;
use tokio::time::{MissedTickBehavior, interval, sleep};
use utoipa::IntoParams;

use super::RunPath;
use super::downloads::PATIENCE;
use crate::access::Caller;
use crate::extract::{Path, Query};
use crate::failure::Result;
use crate::narrator::Narrator;
use crate::server::Shared;
use crate::wire::{self, Code, Error};

/// How often a quiet stream shows that it is alive.
const HEARTBEAT: Duration = Duration::from_secs(5);
/// How soon a stream ends after its token has.
const RECHECK: Duration = Duration::from_secs(1);

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub(crate) struct EventsQuery {
    /// Only entries after the one with this `seq`.
    after: Option<u64>,
}

/// Follow one run.
///
/// Each `entry` event has an Entry as its data and its `seq` as its id. The stream gives the
/// journal so far, then each new entry, with none missed, and closes after an `end` event.
#[utoipa::path(get, path = "/api/v1/runs/{run}/events", tag = "events",
    security(("token" = ["viewer"])),
    params(RunPath, EventsQuery, ("Last-Event-ID" = Option<u64>, Header, nullable = false,
        description = "Takes the place of `after` when a client reconnects.")),
    responses((status = OK, content_type = "text/event-stream", description = "The events.")))]
pub(crate) async fn run_events(
    State(daemon): State<Shared>,
    Path(path): Path<RunPath>,
    Query(query): Query<EventsQuery>,
    headers: HeaderMap,
) -> Result<impl IntoResponse> {
    let last = headers.get("last-event-id").map(|id| {
        let id = id.to_str().ok().and_then(|id| id.parse().ok());
        let remedy = "Give the id of the last event received";
        id.ok_or_else(|| Error::new(Code::Malformed, "Last-Event-ID is not a `seq`", remedy))
    });
    let after = last.transpose()?.or(query.after).unwrap_or(0);
    let mut notices = daemon.station.subscribe();
    let run = daemon.station.store().run(&path.run).await?.status;
    let mut narrator = Narrator::new(run.id.clone(), run.simulated, after);
    stream(daemon, headers, true, async move |out| {
        let mut idle = interval(HEARTBEAT);
        idle.set_missed_tick_behavior(MissedTickBehavior::Delay);
        while !narrator.has_ended() {
            tokio::select! {
                biased;
                notice = notices.recv() => match notice {
                    Ok(notice) if notice.run == run.id => out.tell(&mut narrator, &notice).await?,
                    Ok(_) => {}
                    Err(RecvError::Lagged(_)) => out.catch_up(&mut narrator).await?,
                    Err(RecvError::Closed) => return None,
                },
                // At once, and then for what a failing store has since caught up with.
                _ = idle.tick() => out.catch_up(&mut narrator).await?,
            }
        }
        out.send(Event::default().event("end").data("{}")).await
    })
}

/// Follow every run.
///
/// Each `entry` event has an Entry as its data. The stream starts now and cannot be resumed. A
/// client that falls far behind gets a `lagged` event, and should list the runs again.
#[utoipa::path(get, path = "/api/v1/events", tag = "events", security(("token" = ["viewer"])),
    responses((status = OK, content_type = "text/event-stream", description = "The events.")))]
pub(crate) async fn events(
    State(daemon): State<Shared>,
    headers: HeaderMap,
) -> Result<impl IntoResponse> {
    let mut notices = daemon.station.subscribe();
    stream(daemon, headers, false, async move |out| {
        let mut narrators = HashMap::new();
        loop {
            match notices.recv().await {
                Ok(notice) => {
                    let narrator = narrators.entry(notice.run.clone()).or_insert_with(|| {
                        let before = notice.seq.saturating_sub(1);
                        Narrator::new(notice.run.clone(), notice.simulated, before)
                    });
                    out.tell(narrator, &notice).await?;
                    if narrator.has_ended() {
                        narrators.remove(&notice.run);
                    }
                }
                Err(RecvError::Lagged(_)) => {
                    narrators.clear();
                    out.send(Event::default().event("lagged").data("{}"))
                        .await?;
                }
                Err(RecvError::Closed) => return None,
            }
        }
    })
}

/// Runs `source` until it ends, the client goes, its token ends or the daemon closes.
fn stream<F: Future<Output = Option<()>> + Send>(
    daemon: Shared,
    headers: HeaderMap,
    resumable: bool,
    source: impl FnOnce(Outlet) -> F + Send + 'static,
) -> Result<impl IntoResponse> {
    let place = daemon.streams.enter()?;
    let (events, mut received) = mpsc::channel(64);
    let out = Outlet {
        daemon: daemon.clone(),
        events: events.clone(),
        resumable,
    };
    tokio::spawn(async move {
        let _place = place;
        let heartbeat = async {
            while !events.is_closed() {
                let _ = events.try_send(Event::default().comment("alive"));
                sleep(HEARTBEAT).await;
            }
        };
        let allowed = async {
            while Caller::identify(&daemon, &headers).await.is_ok() {
                sleep(RECHECK).await;
            }
        };
        tokio::select! {
            biased;
            () = heartbeat => {}
            () = allowed => {}
            _ = source(out) => {}
            () = events.closed() => {}
            () = daemon.closed() => {}
        }
    });
    Ok(Sse::new(poll_fn(move |context| {
        let event = received.poll_recv(context);
        event.map(|event| event.map(Ok::<_, Infallible>))
    })))
}

/// The way to one client. `None` from any call ends the stream.
struct Outlet {
    daemon: Shared,
    events: mpsc::Sender<Event>,
    resumable: bool,
}

impl Outlet {
    /// Sends the notice's entry, after any that were missed, unless it has been sent.
    async fn tell(&self, narrator: &mut Narrator, notice: &Notice) -> Option<()> {
        if notice.seq > narrator.seq() + 1 {
            self.catch_up(narrator).await?;
        }
        if notice.seq == narrator.seq() + 1 {
            narrator.take(notice.utc, &notice.entry).ok()?;
        }
        while let Some(entry) = narrator.pop() {
            self.entry(entry).await?;
        }
        Some(())
    }

    async fn catch_up(&self, narrator: &mut Narrator) -> Option<()> {
        while let Some(entry) = narrator.next(self.daemon.station.store()).await.ok()? {
            self.entry(entry).await?;
        }
        Some(())
    }

    async fn entry(&self, entry: wire::Entry) -> Option<()> {
        let mut event = Event::default().event("entry");
        if self.resumable {
            event = event.id(entry.seq.to_string());
        }
        self.send(event.json_data(entry).ok()?).await
    }

    async fn send(&self, event: Event) -> Option<()> {
        self.events.send_timeout(event, PATIENCE).await.ok()
    }
}
