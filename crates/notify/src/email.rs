//! Messages by SMTP.

use lettre::message::Mailbox;
use lettre::message::header::ContentType;
use lettre::transport::smtp::authentication::Credentials;
use lettre::transport::smtp::client::{Tls, TlsParameters};
use lettre::{SmtpTransport, Transport};

use crate::message::Message;
use crate::outbox::{Carrier, Undelivered};
use crate::settings::{Common, Section, is_loopback};

pub(crate) const KEYS: &[&str] = &[
    "server", "port", "security", "user", "password", "from", "to", "events",
];

struct Email {
    transport: SmtpTransport,
    station: String,
    from: Mailbox,
    to: Vec<Mailbox>,
    /// Kept only to strike it from what the server says.
    password: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
enum Security {
    StartTls,
    Tls,
    None,
}

pub(crate) fn read(section: &mut Section, common: &Common) -> Option<Box<dyn Carrier>> {
    let server = server(section);
    let port = section.text("port").and_then(|text| {
        let port = text.parse::<u16>().ok().filter(|port| *port > 0);
        port.or_else(|| section.refuse("port", "is no port; write a number from 1 to 65535"))
    });
    let security = match section
        .text("security")
        .map(|word| word.to_lowercase())
        .as_deref()
    {
        None if port == Some(465) => Some(Security::Tls),
        None | Some("starttls") => Some(Security::StartTls),
        Some("tls" | "ssl") => Some(Security::Tls),
        Some("none") => Some(Security::None),
        Some(_) => section.refuse(
            "security",
            "is unknown; write \"starttls\", \"tls\" or \"none\"",
        ),
    };
    section.need("from", "\"dwell@example.com\"");
    let from = section
        .text("from")
        .and_then(|text| mailbox(section, "from", &text));
    section.need("to", "[\"lab@example.com\"]");
    let to = section.list("to").unwrap_or_default();
    let to = to
        .iter()
        .filter_map(|text| mailbox(section, "to", text))
        .collect();
    let login = match (section.text("user"), section.exact("password")) {
        (Some(_), None) => section.refuse("password", "is missing; give it, or remove `user`"),
        (None, Some(_)) => section.refuse("user", "is missing; give it, or remove `password`"),
        (user, password) => user.zip(password),
    };
    let (server, security) = (server?, security?);
    if login.is_some() && security == Security::None && !is_loopback(&server) {
        let problem = "is \"none\", which would send the password in the clear; write \"starttls\" or \"tls\"";
        return section.refuse("security", problem);
    }

    let mut parameters = || {
        let unusable = |error| section.refuse::<()>("server", &format!("cannot use TLS: {error}"));
        TlsParameters::new(server.clone()).map_err(unusable).ok()
    };
    let (tls, usual_port) = match security {
        Security::StartTls => (Tls::Required(parameters()?), 587),
        Security::Tls => (Tls::Wrapper(parameters()?), 465),
        Security::None => (Tls::None, 25),
    };
    let mut transport = SmtpTransport::builder_dangerous(server)
        .port(port.unwrap_or(usual_port))
        .tls(tls)
        .timeout(Some(common.timeout));
    if let Some((user, password)) = login.clone() {
        transport = transport.credentials(Credentials::new(user, password));
    }
    Some(Box::new(Email {
        transport: transport.build(),
        station: common.station.clone(),
        from: from?,
        to,
        password: login
            .map(|(_, password)| password)
            .filter(|text| !text.is_empty()),
    }))
}

fn server(section: &mut Section) -> Option<String> {
    section.need("server", "\"smtp.example.com\"")?;
    let server = section.text("server")?;
    let plain = |c: char| c.is_ascii_alphanumeric() || "-._".contains(c);
    let is_host = !server.is_empty() && server.chars().all(plain);
    match is_host || server.parse::<std::net::IpAddr>().is_ok() {
        true => Some(server),
        false => section.refuse(
            "server",
            "is no host's name; write the name alone, and give `port` its own line",
        ),
    }
}

fn mailbox(section: &mut Section, key: &str, text: &str) -> Option<Mailbox> {
    let problem =
        format!("holds {text:?}, which is no address; write one such as \"lab@example.com\"");
    text.parse().ok().or_else(|| section.refuse(key, &problem))
}

impl Carrier for Email {
    fn deliver(&self, message: &Message) -> Result<(), Undelivered> {
        let id = format!("<{}@{}>", message.id, self.from.email.domain());
        let mut mail = lettre::Message::builder()
            .from(self.from.clone())
            .subject(message.subject(&self.station))
            .message_id(Some(id))
            .header(ContentType::TEXT_PLAIN);
        for to in &self.to {
            mail = mail.to(to.clone());
        }
        let mail = mail.body(message.body()).map_err(|error| Undelivered {
            cause: error.to_string(),
            for_good: true,
        })?;
        self.transport.send(&mail).map(drop).map_err(|error| {
            let cause = error.to_string();
            Undelivered {
                cause: match &self.password {
                    Some(password) => cause.replace(password, "…"),
                    None => cause,
                },
                for_good: error.is_permanent(),
            }
        })
    }
}
