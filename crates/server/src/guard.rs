//! Keeps other sites' pages from using the daemon through someone's browser.

use std::net::IpAddr;

use axum::extract::{Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderName, HeaderValue, Uri, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use crate::failure::Result;
use crate::options::Policy;
use crate::server::Shared;
use crate::wire::{Code, Error};

/// Pages and reports load nothing but the daemon's own files, and run no script written into them.
const POLICY: &str = "default-src 'none'; script-src 'self'; connect-src 'self'; \
                      style-src 'self' 'unsafe-inline'; img-src 'self' data:; base-uri 'none'; \
                      form-action 'self'; frame-ancestors 'none'";

/// Refuses a foreign `Host` or `Origin`, and marks every answer as private.
pub(crate) async fn guard(State(daemon): State<Shared>, request: Request, next: Next) -> Response {
    let mut response = match check(request.headers(), &daemon.policy) {
        Ok(()) => next.run(request).await,
        Err(error) => error.into_response(),
    };
    for (name, value) in [
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::CACHE_CONTROL, "no-store"),
        // Keeps nginx from holding back events, and from spooling exports to its disk.
        (HeaderName::from_static("x-accel-buffering"), "no"),
    ] {
        let value = HeaderValue::from_static(value);
        response.headers_mut().insert(name, value);
    }
    response
}

/// A scheme, a host and a port, as browsers compare them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Origin {
    pub(crate) tls: bool,
    host: String,
    port: u16,
}

impl Origin {
    /// Reads an `http` or `https` address that has no user, path or query.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let uri: Uri = text.trim().parse().ok()?;
        let tls = match uri.scheme_str()? {
            "http" => false,
            "https" => true,
            _ => return None,
        };
        let authority = uri.authority()?;
        let bare = uri.path() == "/" && uri.query().is_none();
        (bare && !authority.as_str().contains('@')).then(|| Self {
            tls,
            host: authority.host().to_ascii_lowercase(),
            port: authority.port_u16().unwrap_or(if tls { 443 } else { 80 }),
        })
    }

    pub(crate) fn is_loopback(&self) -> bool {
        let address = self.host.trim_matches(['[', ']']).parse::<IpAddr>();
        self.host == "localhost" || address.is_ok_and(|address| address.is_loopback())
    }
}

fn check(headers: &HeaderMap, policy: &Policy) -> Result<()> {
    let (proxy, tls) = (policy.proxy.as_ref(), policy.tls.as_ref());
    let mut hosts = headers.get_all(header::HOST).iter();
    let host = hosts.next().filter(|_| hosts.next().is_none());
    let host = host.and_then(|host| Authority::try_from(host.as_bytes()).ok());
    // Any port will do, since a tunnel or a proxy has its own.
    let direct = host.and_then(|host| Origin::parse(&format!("{}://{host}", policy.scheme())));
    let own = |host: &Origin| host.is_loopback() || tls.is_some_and(|tls| tls.names(&host.host));
    let ours = |host: &Origin| own(host) || proxy.is_some_and(|p| p.host == host.host);
    let Some(direct) = direct.filter(ours) else {
        return Err(Error::new(
            Code::Foreign,
            "the Host header names another machine",
            "Use localhost, a name in the daemon's certificate, or the address in the setting \
             daemon.tls_proxy",
        ));
    };
    for origin in headers.get_all(header::ORIGIN) {
        let origin = origin.to_str().ok().and_then(Origin::parse);
        let ours = |o: Origin| Some(&o) == proxy || (own(&direct) && o == direct);
        if !origin.is_some_and(ours) {
            return Err(Error::new(
                Code::Foreign,
                "the request comes from another site's page",
                "Use Dwell's own pages, or a program that sends no Origin header",
            ));
        }
    }
    Ok(())
}
