//! Konica Minolta CA-410.

use std::time::Duration;

use async_trait::async_trait;
use dwell_link::{
    DriverInfo, Framing, LineSettings, Link, LinkDefaults, Parity, Reject, Settings, text,
};
use dwell_profile::Luminance;

use super::{Photometer, Photometry};
use crate::{Error, Identity, Result};

pub(super) const INFO: DriverInfo = DriverInfo {
    name: "konica-ca410",
    title: "Konica Minolta CA-410",
    link: LinkDefaults {
        line: LineSettings {
            bits: 7,
            parity: Parity::Even,
            stop: 2,
            ..LineSettings::plain(38_400)
        },
        timeout: Duration::from_secs(30),
        ..LinkDefaults::PLAIN
    },
    settings: &[],
};

/// Its own 60 Hz sync, fast, x y Lv, cd/m², and zero.
const SET_UP: [&str; 5] = ["SCS,4,60.00", "FSC,1", "MDS,0", "LUS,1", "ZRC"];
/// The warnings in the number after `OK`.
const OTHER_PROBE: u8 = 1;
const DRIFTED: u8 = 2;
const BELOW_RANGE: u8 = 4;
const NO_VALUE: f64 = -99_999_999.0;

struct Ca410 {
    link: Link,
    identity: String,
    is_set_up: bool,
}

pub(super) fn build(link: Link, _: &Settings) -> Box<dyn Photometer> {
    Box::new(Ca410 {
        link,
        identity: String::new(),
        is_set_up: false,
    })
}

impl Ca410 {
    /// None if the probe has warmed or cooled since it was zeroed.
    async fn read(&mut self) -> Result<Option<Photometry>> {
        // Whatever goes wrong may be a restart, which loses the settings.
        if !std::mem::take(&mut self.is_set_up) {
            for command in SET_UP {
                let command = format!("{command}\r");
                let done = |reply: &[u8]| fields(reply).map(drop);
                self.link
                    .write(command.as_bytes(), Framing::Line, done)
                    .await?;
            }
        }
        let reading = self
            .link
            .query(b"MES,1\r", Framing::Line, photometry)
            .await?;
        self.is_set_up = reading.is_some();
        Ok(reading)
    }
}

#[async_trait]
impl Photometer for Ca410 {
    async fn identify(&mut self) -> Result<Identity> {
        self.link.forget_identity();
        self.link.needs_identity().await?;
        self.is_set_up = false;
        let named = |reply: &[u8]| {
            let (_, fields) = fields(reply)?;
            let known = [1, 3, 4, 5]
                .into_iter()
                .filter_map(|at| fields.get(at).copied());
            Ok(known.collect::<Vec<_>>().join(" "))
        };
        let text = self.link.query(b"IDO,0,1\r", Framing::Line, named).await?;
        if !text.starts_with("CA-410") {
            return Err(Error::mismatch(format!(
                "\"{text}\" answers, not a Konica Minolta CA-410"
            )));
        }
        self.link.identified(&text)?;
        self.identity.clone_from(&text);
        Ok(Identity { text })
    }

    fn identity(&self) -> &str {
        &self.identity
    }

    async fn measure(&mut self) -> Result<Photometry> {
        if self.link.needs_identity().await? {
            self.identify().await?;
        }
        if let Some(reading) = self.read().await? {
            return Ok(reading);
        }
        let reading = self.read().await?;
        reading.ok_or_else(|| Error::refused("its temperature is still moving; let it settle"))
    }
}

/// The warnings, and every field from the status on.
fn fields(reply: &[u8]) -> Result<(u8, Vec<&str>), Reject> {
    let fields: Vec<_> = text::clean(reply)?.split(',').map(str::trim).collect();
    let refused = |why: &str| Err(Reject::Refused(why.into()));
    match fields.first().copied().unwrap_or_default() {
        "ER10" => refused("a bad command, or it has not been zeroed"),
        "ER21" => refused("light reached the probe while it was zeroed"),
        "ER22" => refused("the light is over its range"),
        error if error.starts_with("ER") => refused("see its manual for this error"),
        status => match status.strip_prefix("OK").and_then(|bits| bits.parse().ok()) {
            Some(warnings) => Ok((warnings, fields)),
            None => Err(Reject::Wrong("does not begin with OK or ER")),
        },
    }
}

fn photometry(reply: &[u8]) -> Result<Option<Photometry>, Reject> {
    let (warnings, fields) = fields(reply)?;
    let [_, _, "0", x, y, luminance, _, _] = fields[..] else {
        return Err(Reject::Wrong("is not x, y and Lv"));
    };
    if warnings & OTHER_PROBE != 0 {
        return Err(Reject::Refused(
            "it was calibrated with another probe".into(),
        ));
    }
    if warnings & DRIFTED != 0 {
        return Ok(None);
    }
    if warnings & BELOW_RANGE != 0 {
        return Ok(Some(Photometry::TOO_DARK));
    }
    let value = |field| text::number(field).map(|value| (value != NO_VALUE).then_some(value));
    let luminance =
        value(luminance)?.ok_or_else(|| Reject::Refused("it has no luminance to give".into()))?;
    Ok(Some(Photometry {
        luminance: Some(Luminance(luminance)),
        xy: value(x)?.zip(value(y)?),
    }))
}
