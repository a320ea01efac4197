//! Messages as JSON, by HTTP POST. The address is a secret: chat services put their key in it.

use std::sync::Arc;

use serde_json::json;
use ureq::http::Uri;
use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::{Agent, Error};

use crate::message::Message;
use crate::outbox::{Carrier, Undelivered};
use crate::settings::{Common, Section, is_loopback};

pub(crate) const KEYS: &[&str] = &["url", "events"];

struct Webhook {
    agent: Agent,
    url: Uri,
    station: String,
}

pub(crate) fn read(section: &mut Section, common: &Common) -> Option<Box<dyn Carrier>> {
    section.need("url", "\"https://chat.example.com/hooks/KEY\"")?;
    let url = section.text("url")?.parse::<Uri>().ok();
    let url = url
        .filter(|url| matches!(url.scheme_str(), Some("http" | "https")))
        .filter(|url| url.host().is_some_and(|host| !host.is_empty()))
        .or_else(|| {
            section.refuse(
                "url",
                "is no web address; it starts with https:// or http://",
            )
        })?;
    let roots = match url.scheme_str() {
        Some("https") => rustls_native_certs::load_native_certs().certs,
        _ => Vec::new(),
    };
    let roots = roots
        .iter()
        .map(|der| Certificate::from_der(der).to_owned());
    #[allow(deprecated, reason = "the other provider needs cmake to build")]
    let provider = rustls::crypto::ring::default_provider();
    let tls = TlsConfig::builder()
        .root_certs(RootCerts::from(roots))
        .unversioned_rustls_crypto_provider(Arc::new(provider));
    let mut config = Agent::config_builder()
        .tls_config(tls.build())
        .timeout_global(Some(common.timeout))
        .http_status_as_error(false)
        // A redirect would take the message somewhere that nobody chose.
        .max_redirects(0)
        .user_agent(concat!("dwell/", env!("CARGO_PKG_VERSION")));
    if url.host().is_some_and(is_loopback) {
        config = config.proxy(None);
    }
    Some(Box::new(Webhook {
        agent: config.build().into(),
        url,
        station: common.station.clone(),
    }))
}

impl Carrier for Webhook {
    fn deliver(&self, message: &Message) -> Result<(), Undelivered> {
        let (subject, body) = (message.subject(&self.station), message.body());
        // Chat services show `text`, and read these three characters as markup.
        let text = format!("{subject}\n{body}").replace('&', "&amp;");
        let json = json!({
            "id": message.id,
            "event": message.event.name(),
            "station": self.station,
            "run": message.run,
            "simulated": message.simulated,
            "time": message.time,
            "subject": subject,
            "body": body,
            "text": text.replace('<', "&lt;").replace('>', "&gt;"),
        });
        let request = self.agent.post(&self.url).content_type("application/json");
        let response = request
            .send(json.to_string())
            .map_err(|error| Undelivered {
                cause: cause(&error),
                for_good: false,
            })?;
        match response.status() {
            status if status.is_success() => Ok(()),
            status => Err(Undelivered {
                cause: format!("the server answered {status}"),
                for_good: !status.is_server_error() && !matches!(status.as_u16(), 408 | 425 | 429),
            }),
        }
    }
}

/// Some of the client's own messages quote the address.
fn cause(error: &Error) -> String {
    match error {
        Error::Timeout(_) => "the server did not answer in time".into(),
        Error::HostNotFound => "the server's name is unknown".into(),
        Error::Io(error)
            if error
                .get_ref()
                .is_some_and(|inner| inner.is::<rustls::Error>()) =>
        {
            "TLS failed; check that this machine trusts the server's certificate".into()
        }
        Error::Io(error) => format!("the connection failed: {}", error.kind()),
        _ => "no HTTP exchange came about; check `url`".into(),
    }
}
