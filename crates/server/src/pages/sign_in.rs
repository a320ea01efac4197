//! Signing in, and refusals as pages.

use axum::extract::{Request, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use maud::html;

use super::frame::{Page, Shown, Visitor};
use super::parts::capital;
use crate::access::{Caller, cookie_name};
use crate::api::daemon::log_in;
use crate::extract::Body;
use crate::failure::Result;
use crate::server::Shared;
use crate::wire::{self, Code, Error};

/// Exchange a password for a cookie, which stands in for a token.
#[utoipa::path(post, path = "/sign-in", tag = "pages", security(()), request_body = wire::Login,
    responses((status = NO_CONTENT, description = "The cookie is set.")))]
pub(super) async fn sign_in(
    State(daemon): State<Shared>,
    headers: HeaderMap,
    login: Body<wire::Login>,
) -> Result<impl IntoResponse> {
    let origin = headers.get(header::ORIGIN);
    let tls = origin.is_some_and(|origin| origin.as_bytes().starts_with(b"https:"));
    let secure = if tls || daemon.policy.tls.is_some() {
        "; Secure"
    } else {
        ""
    };
    let (name, life) = (cookie_name(&headers), daemon.policy.login.as_secs());
    let token = log_in(State(daemon), login).await?.0.token;
    let cookie =
        format!("{name}={token}; Path=/; Max-Age={life}; HttpOnly; SameSite=Strict{secure}");
    Ok((StatusCode::NO_CONTENT, [(header::SET_COOKIE, cookie)]))
}

/// Gives a browser a page in place of a refusal's JSON, with the same status.
pub(crate) async fn explain(
    State(daemon): State<Shared>,
    request: Request,
    next: Next,
) -> Response {
    let accepted = request.headers().get(header::ACCEPT);
    if !accepted.is_some_and(|kinds| kinds.as_bytes().starts_with(b"text/html")) {
        return next.run(request).await;
    }
    let headers = request.headers().clone();
    let response = next.run(request).await;
    let Some(error) = response.extensions().get::<Error>().cloned() else {
        return response;
    };
    let (mut head, _) = response.into_parts();
    head.headers.remove(header::CONTENT_TYPE);
    head.headers.remove(header::CONTENT_LENGTH);
    let caller = Caller::identify(&daemon, &headers).await.ok();
    let visitor = Visitor { daemon, caller };
    let page = match error.code {
        Code::Unauthenticated => form(&visitor),
        _ => refusal(&visitor, &error),
    };
    (head, page).into_response()
}

pub(super) fn form(visitor: &Visitor) -> Shown {
    let page = Page {
        title: "Sign in",
        ..Page::default()
    };
    visitor.show(&page, html! {
        form.card.narrow.stack method="post" data-send="/sign-in" data-then="reload" data-enter {
            h1 { "Sign in" }
            label { "Name" input name="name" autocomplete="username" autocapitalize="none" required autofocus; }
            label { "Password" input name="password" type="password" autocomplete="current-password" required; }
            button.primary { "Sign in" }
            p.hint { "Accounts are made with " code { "dwell user add" } " on the daemon's machine." }
        }
    })
}

fn refusal(visitor: &Visitor, error: &Error) -> Shown {
    let (title, remedy) = match error.code {
        Code::NotFound => ("Not found", "Check the address, or look in the history"),
        _ => ("That did not work", &*error.remedy),
    };
    visitor.show(
        &Page {
            title,
            ..Page::default()
        },
        html! {
            section.card.narrow.stack {
                h1 { (title) }
                p { (capital(&error.cause)) ". " (remedy) "." }
                a.button href="/" { "Back to the lab" }
            }
        },
    )
}
