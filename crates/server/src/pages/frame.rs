//! What every page has around it.

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::response::{Html, IntoResponse, Response};
use maud::{DOCTYPE, Markup, html};

use crate::access::Caller;
use crate::failure::Result;
use crate::server::Shared;
use crate::wire::{Error, Role};

const TABS: [(&str, &str); 4] = [
    ("/", "Lab"),
    ("/start", "Start a run"),
    ("/history", "History"),
    ("/lot", "Lot acceptance"),
];

/// A page, or parts of one.
#[derive(utoipa::IntoResponses)]
#[response(status = 200, content_type = "text/html")]
pub(super) struct Shown(pub(super) String);

impl From<Markup> for Shown {
    fn from(markup: Markup) -> Self {
        Self(markup.into_string())
    }
}

impl IntoResponse for Shown {
    fn into_response(self) -> Response {
        Html(self.0).into_response()
    }
}

/// Someone who looks at a page, signed in or not.
pub(super) struct Visitor {
    pub(super) daemon: Shared,
    pub(super) caller: Option<Caller>,
}

impl FromRequestParts<Shared> for Visitor {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, daemon: &Shared) -> Result<Self> {
        let (daemon, caller) = (daemon.clone(), parts.extensions.get().cloned());
        Ok(Self { daemon, caller })
    }
}

#[derive(Default)]
pub(super) struct Page<'a> {
    pub(super) title: &'a str,
    /// The address of the tab that it belongs to.
    pub(super) tab: &'a str,
    /// How often it is fetched again, if it is live.
    pub(super) poll_ms: Option<u32>,
    /// Whether it shows a simulated run, whatever the lab is.
    pub(super) simulated: bool,
}

impl Visitor {
    pub(super) fn is(&self, role: Role) -> bool {
        self.caller
            .as_ref()
            .is_some_and(|caller| caller.role >= role)
    }

    pub(super) fn show(&self, page: &Page<'_>, body: Markup) -> Shown {
        let simulated = self.daemon.simulated || page.simulated;
        Shown::from(html! {
            (DOCTYPE)
            html lang="en-GB" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    title { (page.title) " · Dwell" @if simulated { " (simulated)" } }
                    link rel="icon" href="/assets/icon.svg";
                    @for sheet in ["charts", "pages", "task"] {
                        link rel="stylesheet" href={ "/assets/" (sheet) ".css" };
                    }
                    script type="module" src="/assets/main.js" {}
                }
                body {
                    header {
                        a.skip href="#main" { "Skip to the page" }
                        (self.bar(page.tab))
                        @if simulated {
                            p.simulated {
                                strong { "SIMULATED" }
                                @if self.daemon.simulated { " This lab is" } @else { " This run was" }
                                " simulated. Its results say nothing of real samples."
                            }
                        }
                        noscript { p.simulated { "Without JavaScript this page is not live, and gives no orders." } }
                    }
                    div #connection role="alert" {}
                    main #main tabindex="-1" data-poll=[page.poll_ms] { (body) }
                    div #message role="alert" {}
                }
            }
        })
    }

    fn bar(&self, tab: &str) -> Markup {
        html! { div.bar {
            a.brand href="/" { img src="/assets/icon.svg" alt="" width="28" height="28"; "Dwell" }
            @if let Some(caller) = &self.caller {
                nav aria-label="Pages" { @for (address, name) in TABS {
                    a href=(address) aria-current=[(address == tab).then_some("page")] { (name) }
                } }
                @if caller.token.is_some() {
                    span.who { (caller.name) small { (caller.role) } }
                    form data-send="/api/v1/logout" data-then="leave" { button { "Sign out" } }
                }
            }
        } }
    }
}
