//! `/metrics`, drawn afresh at each scrape so that nothing stale is repeated.

use axum::extract::State;
use axum::http::header;
use axum::response::IntoResponse;
use prometheus::{IntGaugeVec, Opts, Registry, TEXT_FORMAT, TextEncoder};

use crate::failure::Result;
use crate::server::Shared;
use crate::{standing, wire};

/// Get the metrics.
#[utoipa::path(get, path = "/metrics", tag = "daemon", security(("token" = ["viewer"])),
    responses((status = OK, body = String, content_type = "text/plain",
        description = "In Prometheus's text format.")))]
pub(crate) async fn metrics(State(daemon): State<Shared>) -> Result<impl IntoResponse> {
    let runs = standing::rows(&daemon.station).await?;
    let text = draw(daemon.simulated, &runs);
    let text = text.map_err(|cause| wire::Error::storage("the metrics cannot be drawn", cause))?;
    Ok(([(header::CONTENT_TYPE, TEXT_FORMAT)], text))
}

fn draw(simulated: bool, runs: &[wire::RunRow]) -> prometheus::Result<String> {
    let registry = Registry::new();
    let gauges = |name: &str, help: &str, labels: &[&str]| {
        let gauges = IntGaugeVec::new(Opts::new(name, help), labels)?;
        registry.register(Box::new(gauges.clone())).map(|()| gauges)
    };
    let help = "The release of Dwell, and whether its lab is simulated.";
    gauges("dwell_build_info", help, &["version", "simulated"])?
        .get_metric_with_label_values(&[env!("CARGO_PKG_VERSION"), &simulated.to_string()])?
        .set(1);
    let by_state = gauges(
        "dwell_runs",
        "Runs in the data folder.",
        &["state", "simulated"],
    )?;
    let count = |state: wire::State, simulated: bool| {
        by_state.get_metric_with_label_values(&[state.to_string(), simulated.to_string()])
    };
    for state in wire::State::ALL {
        count(state, simulated)?.set(0);
    }
    for run in runs {
        count(run.state, run.simulated)?.inc();
    }
    TextEncoder::new().encode_to_string(&registry.gather())
}
