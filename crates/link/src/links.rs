//! The links of one lab.

use std::sync::{Arc, Weak};

use tokio::sync::Mutex;

use crate::port::Port;
use crate::{Address, Connector, Endpoint, Link, LinkDefaults, Problem, SystemConnector};

/// Makes links. Instruments with the same device or TCP port, such as several units on one RS-485
/// line, share one stream and take turns on it.
pub struct Links {
    connector: Arc<dyn Connector>,
    ports: Vec<(Endpoint, Weak<Mutex<Port>>)>,
}

impl Links {
    /// Links that get their streams from `connector`.
    pub fn new(connector: Arc<dyn Connector>) -> Self {
        Self {
            connector,
            ports: Vec::new(),
        }
    }

    /// Links to real sockets and devices.
    pub fn system() -> Self {
        Self::new(Arc::new(SystemConnector))
    }

    /// A link to `address`. Nothing is opened yet.
    pub fn link(&mut self, address: &Address, defaults: &LinkDefaults) -> Result<Link, Problem> {
        let endpoint = address
            .endpoint(defaults)
            .map_err(|error| Problem::new("link", error.0))?;
        if let Some(unit) = address.options.unit {
            let remedy = match defaults.units {
                Some((low, high)) if (low..=high).contains(&unit) => None,
                Some((low, high)) => Some(format!("write a number from {low} to {high}")),
                None => Some("remove it, since this instrument takes no address".into()),
            };
            if let Some(remedy) = remedy {
                return Err(Problem::new("link", format!("unit is {unit}; {remedy}")));
            }
        }
        let port = self.port(&endpoint)?;
        Ok(Link::new(port, endpoint, address, defaults))
    }

    fn port(&mut self, endpoint: &Endpoint) -> Result<Arc<Mutex<Port>>, Problem> {
        for (other, port) in &self.ports {
            let Some(port) = port.upgrade() else { continue };
            if other == endpoint {
                return Ok(port);
            }
            if let (Endpoint::Serial { path: a, .. }, Endpoint::Serial { path: b, .. }) =
                (other, endpoint)
                && a == b
            {
                return Err(Problem::new(
                    "link",
                    format!(
                        "this is {endpoint}, but another instrument uses {other}; give instruments on one line the same settings"
                    ),
                ));
            }
        }
        let port = Arc::new(Mutex::new(Port::new(
            self.connector.clone(),
            endpoint.clone(),
        )));
        self.ports.retain(|(_, port)| port.strong_count() > 0);
        self.ports.push((endpoint.clone(), Arc::downgrade(&port)));
        Ok(port)
    }
}
