//! Relay boards, which share one supply channel among several samples.

use std::time::Duration;

use async_trait::async_trait;
use dwell_link::SettingKind::Integer;
use dwell_link::{
    Address, DriverInfo, Endpoint, LinkDefaults, Links, Modbus, Problem, Setting, Settings,
};
use tokio::time::sleep;

use crate::{Error, Identity, Result};

/// A board of relays, counted from 1. Closed means that the coil is energised.
#[async_trait]
pub trait RelayBoard: Send {
    /// Makes sure that a board with this many relays answers. Switches nothing.
    async fn identify(&mut self) -> Result<Identity>;

    /// How many relays it has. It needs no instrument.
    fn relays(&self) -> u8;

    /// Closes or opens one relay and reads it back. A repeat is harmless.
    async fn switch(&mut self, relay: u8, closed: bool) -> Result<()>;

    /// Whether each relay is closed, the first being relay 1.
    async fn states(&mut self) -> Result<Vec<bool>>;
}

const INFO: DriverInfo = DriverInfo {
    name: "modbus-relay",
    title: "Modbus relay board",
    // As Waveshare ships its Ethernet boards.
    link: LinkDefaults {
        port: Some(4196),
        rtu_over_tcp: true,
        ..LinkDefaults::MODBUS
    },
    settings: &[
        Setting::new(
            "relays",
            Integer(1, 64),
            "8",
            "How many relays it has. Default: 8.",
        ),
        Setting::new(
            "first_coil",
            Integer(0, 65000),
            "0",
            "The wire address of relay 1, counted from 0. Default: 0.",
        ),
    ],
};

/// A board may show a coil only after its next scan.
const SETTLE: Duration = Duration::from_millis(100);

/// Every relay driver, with its usual link and its settings.
pub fn drivers() -> Vec<DriverInfo> {
    vec![INFO]
}

/// Builds the driver called `name`. It touches no instrument.
pub fn open(
    name: &str,
    address: &Address,
    settings: &Settings,
    links: &mut Links,
) -> Result<Box<dyn RelayBoard>, Vec<Problem>> {
    DriverInfo::select(&[(INFO, ())], name, settings)?;
    let defaults = match address.endpoint(&INFO.link) {
        Ok(Endpoint::Tcp { port: 502, .. }) => LinkDefaults::MODBUS,
        _ => INFO.link,
    };
    Ok(Box::new(Board {
        modbus: Modbus::new(links.link(address, &defaults)?),
        relays: settings.integer("relays").unwrap_or(8),
        first_coil: settings.integer("first_coil").unwrap_or(0),
    }))
}

struct Board {
    modbus: Modbus,
    relays: u8,
    first_coil: u16,
}

impl Board {
    async fn coils(&mut self) -> Result<u64> {
        // With no identity to ask for, this only brings an idle connection back.
        self.modbus.link().needs_identity().await?;
        self.modbus.read_coils(self.first_coil, self.relays).await
    }
}

#[async_trait]
impl RelayBoard for Board {
    async fn identify(&mut self) -> Result<Identity> {
        if Error::optional(self.coils().await)?.is_none() {
            return Err(Error::mismatch(format!(
                "the board does not serve {} coils from {}; check relays and first_coil",
                self.relays, self.first_coil
            )));
        }
        let unit = self.modbus.link().unit().unwrap_or(1);
        Ok(Identity {
            text: format!("{}, unit {unit} (it reports no identity)", INFO.title),
            model: INFO.title.into(),
        })
    }

    fn relays(&self) -> u8 {
        self.relays
    }

    async fn switch(&mut self, relay: u8, closed: bool) -> Result<()> {
        if !(1..=self.relays).contains(&relay) {
            return Err(Error::unsupported(format!(
                "there is no relay {relay}; this board has 1 to {}",
                self.relays
            )));
        }
        let is_right = |coils: u64| (coils >> (relay - 1) & 1 == 1) == closed;
        // Reading first also shows whether the adapter echoes, which a write's reply cannot.
        if is_right(self.coils().await?) {
            return Ok(());
        }
        self.modbus
            .write_coil(self.first_coil + u16::from(relay - 1), closed)
            .await?;
        if is_right(self.coils().await?) {
            return Ok(());
        }
        sleep(SETTLE).await;
        match is_right(self.coils().await?) {
            true => Ok(()),
            false => Err(Error::refused(format!(
                "relay {relay} was acknowledged but did not move; check that it is not linked to an input"
            ))),
        }
    }

    async fn states(&mut self) -> Result<Vec<bool>> {
        let coils = self.coils().await?;
        Ok((0..self.relays).map(|bit| coils >> bit & 1 == 1).collect())
    }
}
