//! The table `daemon` of the settings.

use std::io;
use std::net::{Ipv4Addr, SocketAddr, ToSocketAddrs};
use std::path::PathBuf;
use std::time::Duration;

use dwell_profile::parse_duration;
use dwell_station::WorkingHours;
use jiff::tz::TimeZone;
use serde::Deserialize;

use crate::AccountError;
use crate::guard::Origin;
use crate::tls::Tls;

pub(crate) const USUAL_PORT: u16 = 7350;
const USUAL_LOGIN: Duration = Duration::from_secs(12 * 3600);
const USUAL_HANDOVER: Duration = Duration::from_secs(600);

/// How the daemon is reached. Start from [`Options::default`].
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Options {
    /// An address and a port, or a port alone; by default `127.0.0.1:7350`.
    pub listen: Option<String>,
    /// A PEM file with the daemon's certificate, and then those that sign it.
    pub tls_certificate: Option<PathBuf>,
    /// A PEM file with that certificate's key.
    pub tls_key: Option<PathBuf>,
    /// The `https` address of the proxy in front, as its users type it.
    pub tls_proxy: Option<String>,
    /// How long a login lasts; by default `12 h`.
    pub login_lasts: Option<String>,
    /// How long a handover stays asked for; by default `10 min`.
    pub handover_lasts: Option<String>,
    /// When people are in the lab, from Monday to Friday; by default `8-18`.
    pub working_hours: Option<String>,
}

/// Why the daemon cannot start. Nothing has been energised.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StartError {
    /// The settings are wrong, or not safe.
    #[error("{0}")]
    Refused(String),
    /// The address cannot be taken.
    #[error("cannot listen on {address}: {cause}. Choose another address with --listen")]
    Listen {
        /// The address.
        address: SocketAddr,
        /// What the system said.
        cause: io::Error,
    },
    /// The accounts cannot be read.
    #[error(transparent)]
    Accounts(#[from] AccountError),
}

/// The options, checked.
pub(crate) struct Policy {
    pub(crate) listen: SocketAddr,
    /// Whether other machines can reach it, so that nobody gets in without an account.
    pub(crate) networked: bool,
    pub(crate) tls: Option<Tls>,
    pub(crate) proxy: Option<Origin>,
    pub(crate) login: Duration,
    pub(crate) handover: Duration,
    pub(crate) hours: WorkingHours,
}

impl Policy {
    pub(crate) fn scheme(&self) -> &'static str {
        if self.tls.is_some() { "https" } else { "http" }
    }
}

impl Options {
    pub(crate) fn check(&self, has_accounts: bool) -> Result<Policy, String> {
        let listen = address(self.listen.as_deref())?;
        let proxy = self.tls_proxy.as_deref().map(|text| {
            Origin::parse(text).filter(|origin| origin.tls).ok_or(
                "the setting daemon.tls_proxy is not an https address without a path. Give it as \
                 users type it, such as \"https://dwell.example\"",
            )
        });
        let proxy = proxy.transpose()?;
        let open = !listen.ip().is_loopback();
        let networked = open || proxy.is_some();
        let tls = match (&self.tls_certificate, &self.tls_key) {
            (Some(chain), Some(key)) => Some(Tls::load(chain, key)?),
            (None, None) => None,
            _ => return Err("set both daemon.tls_certificate and daemon.tls_key".into()),
        };
        let mut missing = Vec::new();
        if networked && !has_accounts {
            missing.push("make an account with `dwell user add NAME --role engineer`");
        }
        if open && proxy.is_none() && tls.is_none() {
            missing.push(
                "set up TLS with the settings daemon.tls_certificate and daemon.tls_key, or \
                 daemon.tls_proxy",
            );
        }
        if !missing.is_empty() {
            let way = match open {
                true => format!("listening on {listen}"),
                false => "a proxy".into(),
            };
            let missing = missing.join(", and ");
            return Err(format!(
                "{way} would open the lab to the network. First {missing}"
            ));
        }
        let hours = self.working_hours.as_deref().unwrap_or("8-18");
        let hours = WorkingHours::parse(hours, TimeZone::system());
        Ok(Policy {
            hours: hours.map_err(|problem| format!("daemon.working_hours: {problem}"))?,
            listen,
            networked,
            tls,
            proxy,
            login: time("login_lasts", &self.login_lasts, USUAL_LOGIN)?,
            handover: time("handover_lasts", &self.handover_lasts, USUAL_HANDOVER)?,
        })
    }
}

fn address(text: Option<&str>) -> Result<SocketAddr, String> {
    let text = text.map(str::trim);
    let text = match text.map_or(Ok(USUAL_PORT), |text| text.parse().map_err(|_| text)) {
        Ok(port) => return Ok((Ipv4Addr::LOCALHOST, port).into()),
        Err(text) => text,
    };
    let found = text.to_socket_addrs().ok();
    let found = found.and_then(|all| all.min_by_key(SocketAddr::is_ipv6));
    found.ok_or_else(|| {
        format!(
            "cannot listen on {text:?}. Give an address and a port, such as 127.0.0.1:{USUAL_PORT}"
        )
    })
}

fn time(key: &str, text: &Option<String>, usual: Duration) -> Result<Duration, String> {
    let Some(text) = text else { return Ok(usual) };
    match parse_duration(text) {
        Ok(time) if time.is_zero() => Err(format!("the setting daemon.{key} is zero. Give a time")),
        Ok(time) => Ok(time),
        Err(problem) => Err(format!("the setting daemon.{key}: {problem}")),
    }
}
