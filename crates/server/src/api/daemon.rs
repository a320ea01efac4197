//! The daemon itself: its health, logging in and out, and the handover.

use std::time::Instant;

use axum::extract::State;
use axum::http::StatusCode;
use axum::{Extension, Json};
use dwell_engine::Order;

use crate::access::Caller;
use crate::extract::Body;
use crate::failure::{Result, blocking};
use crate::server::Shared;
use crate::throttle::{FOR_ONE_NAME, IN_ALL};
use crate::wire::{self, Code, Error};

/// Check the daemon's health.
///
/// It answers only while the station's thread and the store do.
#[utoipa::path(get, path = "/healthz", tag = "daemon", security(()),
    responses((status = OK, body = String, content_type = "text/plain", description = "`ok`.")))]
pub(crate) async fn health(State(daemon): State<Shared>) -> Result<&'static str> {
    if daemon.is_stopping() {
        return Err(Error::stopping());
    }
    daemon.station.active().await;
    match daemon.station.store().run("latest").await {
        Ok(_) | Err(dwell_store::Error::NoSuchRun(_)) => Ok("ok\n"),
        Err(error) => Err(error.into()),
    }
}

/// Describe the daemon and the caller.
#[utoipa::path(get, path = "/api/v1/daemon", tag = "daemon", security(("token" = ["viewer"])),
    responses((status = OK, body = wire::Daemon, description = "The daemon.")))]
pub(crate) async fn describe(
    Extension(caller): Extension<Caller>,
    State(daemon): State<Shared>,
) -> Json<wire::Daemon> {
    description(&daemon, caller)
}

/// Exchange a password for a token.
#[utoipa::path(post, path = "/api/v1/login", tag = "daemon", security(()),
    request_body = wire::Login,
    responses((status = OK, body = wire::Token, description = "A token that expires.")))]
pub(crate) async fn log_in(
    State(daemon): State<Shared>,
    Body(login): Body<wire::Login>,
) -> Result<Json<wire::Token>> {
    if !daemon.throttle().admit(&login.name, Instant::now()) {
        let cause = format!(
            "there were too many logins (a minute allows {FOR_ONE_NAME} wrong ones for a name, \
             and {IN_ALL} in all)"
        );
        return Err(Error::new(Code::TooMany, cause, "Wait a minute"));
    }
    let turn = daemon.hashing.clone().acquire_owned().await;
    let (accounts, life) = (daemon.accounts.clone(), daemon.policy.login);
    let token = blocking(move || {
        let _turn = turn;
        accounts.log_in(&login.name, &login.password, life)
    });
    let Some(token) = token.await? else {
        // The name stays out of the log, since people type passwords there.
        tracing::warn!("refused a login");
        return Err(Error::new(
            Code::Unauthenticated,
            "the name or the password is wrong",
            "Try again, or set a password with `dwell user` on the daemon's machine",
        ));
    };
    daemon.throttle().forgive(&token.row.user);
    tracing::info!(user = token.row.user, token = token.row.id, "logged in");
    Ok(Json(token))
}

/// Revoke the token that this request carries.
#[utoipa::path(post, path = "/api/v1/logout", tag = "daemon", security(("token" = ["viewer"])),
    responses((status = NO_CONTENT, description = "The token no longer works.")))]
pub(crate) async fn log_out(
    Extension(caller): Extension<Caller>,
    State(daemon): State<Shared>,
) -> Result<StatusCode> {
    if let Some(id) = caller.token {
        tracing::info!(user = caller.name, token = id, "logged out");
        blocking(move || daemon.accounts.revoke(&id)).await?;
    }
    Ok(StatusCode::NO_CONTENT)
}

/// Ask for a handover.
///
/// Until it lapses, stopping the daemon leaves the samples on for the next one to take over.
#[utoipa::path(post, path = "/api/v1/handover", tag = "daemon", security(("token" = ["engineer"])),
    responses((status = OK, body = wire::Daemon, description = "When it lapses.")))]
pub(crate) async fn ask_handover(
    Extension(caller): Extension<Caller>,
    State(daemon): State<Shared>,
) -> Json<wire::Daemon> {
    daemon.set_handover(true);
    announce(&daemon, &caller, "A handover was asked for.").await;
    description(&daemon, caller)
}

/// Call a handover off.
#[utoipa::path(delete, path = "/api/v1/handover", tag = "daemon", security(("token" = ["engineer"])),
    responses((status = OK, body = wire::Daemon, description = "No handover is asked for.")))]
pub(crate) async fn cancel_handover(
    Extension(caller): Extension<Caller>,
    State(daemon): State<Shared>,
) -> Json<wire::Daemon> {
    if daemon.handover_until().is_some() {
        daemon.set_handover(false);
        announce(&daemon, &caller, "The handover was called off.").await;
    }
    description(&daemon, caller)
}

/// Notes `text` in the journal of every run that is under way.
async fn announce(daemon: &Shared, caller: &Caller, text: &str) {
    tracing::info!(user = caller.name, "{text}");
    let active = daemon.station.active().await;
    for run in active.iter().filter(|run| run.status.is_some()) {
        let note = Order::Note { text: text.into() };
        // Only a run that has just ended refuses it.
        let _ = daemon
            .station
            .order(&run.id, note, Some(&caller.name))
            .await;
    }
}

fn description(daemon: &Shared, caller: Caller) -> Json<wire::Daemon> {
    Json(wire::Daemon {
        version: env!("CARGO_PKG_VERSION").into(),
        simulated: daemon.simulated,
        utc: wire::to_millisecond(daemon.station.now()),
        user: caller.name,
        role: caller.role,
        handover_until_utc: daemon.handover_until(),
    })
}
