//! Who is calling, and what they may do.
//!
//! The role that a route needs is read from the OpenAPI document. A route that the document does
//! not have cannot be reached, and one that names no role needs the highest.

use std::collections::HashMap;
use std::sync::Arc;

use axum::extract::{MatchedPath, Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderValue, Method, header};
use axum::middleware::Next;
use axum::response::Response;
use serde_json::{Value, json};

use crate::accounts::{LOCAL, Standing, checked_name};
use crate::extract::SEE_DOCUMENT;
use crate::failure::{Result, blocking};
use crate::server::Shared;
use crate::wire::{Code, Error, Role};

/// Gives the journal a name while there are no accounts.
pub(crate) const USER_HEADER: &str = "dwell-user";
const PROXY_HEADERS: [&str; 3] = ["forwarded", "x-forwarded-for", "x-real-ip"];

/// The least role for each path and method; none where anyone may call.
pub(crate) struct Roles(HashMap<(String, String), Option<Role>>);

impl Roles {
    pub(crate) fn of(document: &Value) -> Self {
        let mut roles = HashMap::new();
        for (path, item) in document["paths"].as_object().into_iter().flatten() {
            for (method, operation) in item.as_object().into_iter().flatten() {
                let security = &operation["security"];
                let named = security[0]["token"][0]
                    .as_str()
                    .and_then(|r| r.parse().ok());
                let role = (*security != json!([{}])).then(|| named.unwrap_or(Role::Engineer));
                roles.insert((path.clone(), method.to_uppercase()), role);
            }
        }
        Self(roles)
    }
}

/// Lets a request through to its route, with its [`Caller`] as an extension if it needs a role.
pub(crate) async fn gate(
    State((daemon, roles)): State<(Shared, Arc<Roles>)>,
    path: MatchedPath,
    mut request: Request,
    next: Next,
) -> Result<Response> {
    let method = match request.method() {
        &Method::HEAD => Method::GET.to_string(),
        method => method.to_string(),
    };
    let Some(needed) = roles.0.get(&(path.as_str().to_owned(), method)) else {
        let cause = format!("this route does not take {}", request.method());
        return Err(Error::new(Code::WrongMethod, cause, SEE_DOCUMENT));
    };
    if let Some(role) = *needed {
        let caller = Caller::identify(&daemon, request.headers()).await?;
        caller.needs(role, "this")?;
        if role > Role::Viewer && daemon.is_stopping() {
            return Err(Error::stopping());
        }
        request.extensions_mut().insert(caller);
    }
    Ok(next.run(request).await)
}

#[derive(Clone)]
pub(crate) struct Caller {
    pub(crate) name: String,
    pub(crate) role: Role,
    /// The id of the token used.
    pub(crate) token: Option<String>,
}

impl Caller {
    pub(crate) async fn identify(daemon: &Shared, headers: &HeaderMap) -> Result<Self> {
        let token = bearer(headers)
            .or_else(|| cookie(headers))
            .map(str::to_owned);
        let (accounts, given) = (daemon.accounts.clone(), token.is_some());
        let standing = blocking(move || accounts.standing(token.as_deref())).await?;
        let proxied = PROXY_HEADERS.iter().any(|name| headers.contains_key(*name));
        let log_in = "Get one with `dwell login NAME`, and give it as DWELL_TOKEN or as \
                      `Authorization: Bearer TOKEN`";
        let (cause, remedy) = match standing {
            Standing::Known(token) => {
                return Ok(Self {
                    name: token.user,
                    role: token.role,
                    token: Some(token.id),
                });
            }
            Standing::NoAccounts if !(proxied || daemon.policy.networked) => {
                return Self::local(headers);
            }
            Standing::NoAccounts => (
                "access from the network needs an account, and there is none",
                "Make one with `dwell user add` on the daemon's machine",
            ),
            Standing::Unknown if given => ("the token is wrong, expired or revoked", log_in),
            Standing::Unknown => ("this daemon needs a token", log_in),
        };
        Err(Error::new(Code::Unauthenticated, cause, remedy))
    }

    /// Refuses unless the caller has `role`, which `what` needs.
    pub(crate) fn needs(&self, role: Role, what: &str) -> Result<()> {
        if self.role >= role {
            return Ok(());
        }
        Err(Error::new(
            Code::Forbidden,
            format!(
                "{what} needs the role {role}, and {} acts as {}",
                self.name, self.role
            ),
            "Ask someone who has that role",
        ))
    }

    fn local(headers: &HeaderMap) -> Result<Self> {
        let given = headers.get(USER_HEADER);
        let given = given.map(|name| String::from_utf8_lossy(name.as_bytes()));
        let name = checked_name(given.as_deref().unwrap_or(LOCAL));
        let name = name.map_err(|text| Error::split(Code::Malformed, &text, ""))?;
        Ok(Self {
            name: name.into(),
            role: Role::Engineer,
            token: None,
        })
    }
}

fn bearer(headers: &HeaderMap) -> Option<&str> {
    let value = headers.get(header::AUTHORIZATION)?.to_str().ok()?;
    let (scheme, token) = value.split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then(|| token.trim())
}

/// Browsers share cookies between ports, so each daemon on a machine has its own name for it.
pub(crate) fn cookie_name(headers: &HeaderMap) -> String {
    let host = headers.get(header::HOST).map(HeaderValue::as_bytes);
    match host.and_then(|host| Authority::try_from(host).ok()?.port_u16()) {
        Some(port) => format!("dwell-{port}"),
        None => "dwell".into(),
    }
}

fn cookie(headers: &HeaderMap) -> Option<&str> {
    let name = cookie_name(headers);
    let lines = headers.get_all(header::COOKIE).iter();
    // Another program's cookie on the same host need not be text.
    let pairs = lines.flat_map(|line| line.as_bytes().split(|byte| *byte == b';'));
    let mut pairs = pairs.filter_map(|pair| str::from_utf8(pair).ok()?.trim().split_once('='));
    pairs.find_map(|(key, token)| (key == name).then_some(token))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_route_that_names_no_role_needs_the_highest() {
        let Roles(roles) = Roles::of(&json!({"paths": {"/a": {
            "get": {"security": [{}]},
            "put": {"security": [{"token": ["viewer"]}]},
            "post": {},
            "delete": {"security": [{"token": ["veiwer"]}]},
        }}}));
        let needs = |method: &str| roles[&("/a".to_owned(), method.to_owned())];
        assert_eq!(needs("GET"), None);
        assert_eq!(needs("PUT"), Some(Role::Viewer));
        assert_eq!(needs("POST"), Some(Role::Engineer));
        assert_eq!(needs("DELETE"), Some(Role::Engineer));
    }
}
