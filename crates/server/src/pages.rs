//! The front page.

use axum::extract::State;
use axum::http::HeaderMap;
use axum::response::Html;
use maud::{DOCTYPE, Markup, PreEscaped, html};

use crate::access::Caller;
use crate::failure::Result;
use crate::server::Shared;
use crate::standing;
use crate::wire::{Code, RunRow};

const MOST_ROWS: usize = 100;
const STYLE: &str = "
body { font: 16px/1.5 system-ui, sans-serif; max-width: 64rem; margin: 2rem auto; padding: 0 1rem }
table { border-collapse: collapse; width: 100% }
th, td { text-align: left; padding: .4rem .8rem .4rem 0; border-bottom: 1px solid #ccc }
mark { background: #ffe9a8; padding: .1rem .4rem }";

/// Show the runs, or how to get at them.
#[utoipa::path(get, path = "/", tag = "pages", security(()),
    responses((status = OK, body = String, content_type = "text/html", description = "A page.")))]
pub(crate) async fn home(State(daemon): State<Shared>, headers: HeaderMap) -> Result<Html<String>> {
    let runs = match Caller::identify(&daemon, &headers).await {
        Ok(_) => Some(standing::rows(&daemon.station).await?),
        Err(error) if error.code == Code::Unauthenticated => None,
        Err(error) => return Err(error),
    };
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                link rel="icon" href="data:,";
                title { "Dwell" @if daemon.simulated { " (simulated)" } }
                style { (PreEscaped(STYLE)) }
            }
            body { main {
                h1 { "Dwell" }
                @if daemon.simulated {
                    p { mark { "This lab is simulated. Its results say nothing of real samples." } }
                }
                @match runs.as_deref() {
                    None => p {
                        "Runs are shown only with a token. Use " code { "dwell login" }
                        ", then " code { "dwell status" } "."
                    },
                    Some([]) => p { "There are no runs yet. " code { "dwell submit" } " makes one." },
                    Some(runs) => (table(runs)),
                }
                p {
                    "The API is described by "
                    a href="/api/v1/openapi.json" { "/api/v1/openapi.json" } "."
                }
            } }
        }
    };
    Ok(Html(page.into_string()))
}

fn table(runs: &[RunRow]) -> Markup {
    html! {
        table {
            thead { tr {
                @for heading in ["Run and report", "Profile", "Chamber", "State", "Verdict"] {
                    th scope="col" { (heading) }
                }
            } }
            tbody { @for run in runs.iter().take(MOST_ROWS) { tr {
                td { a href={ "/api/v1/runs/" (run.run) "/report.html" } { (run.run) } }
                td { (run.profile) }
                td { (run.chamber) }
                td { (run.state) @if run.needs_person { ", needs a person" } }
                td { (run.verdict) @if run.simulated { " " mark { "simulated" } } }
            } } }
        }
        @if runs.len() > MOST_ROWS {
            p { "These are the newest " (MOST_ROWS) " of " (runs.len()) " runs." }
        }
    }
}
