//! Topcon BM-7A and BM-7AC.

use std::time::Duration;

use async_trait::async_trait;
use dwell_link::{
    DriverInfo, Framing, LineSettings, Link, LinkDefaults, Parity, Reject, Scan, Settings, text,
};
use dwell_profile::Luminance;

use super::{Photometer, Photometry};
use crate::{Error, Identity, Result};

pub(super) const INFO: DriverInfo = DriverInfo {
    name: "topcon-bm7a",
    title: "Topcon BM-7A and BM-7AC",
    link: LinkDefaults {
        line: LineSettings {
            bits: 7,
            parity: Parity::Odd,
            ..LineSettings::plain(38_400)
        },
        timeout: Duration::from_secs(30),
        ..LinkDefaults::PLAIN
    },
    settings: &[],
};

const NOT_ZEROED: &str = "E004";
const ERRORS: [(&str, &str); 6] = [
    ("NO", "it does not take the command"),
    ("E003", "set its measuring angle to one of the marked ones"),
    (NOT_ZEROED, "it has not been zeroed"),
    ("E005", "its factory calibration is due"),
    ("E013", "zeroing failed"),
    ("E014", "its shutter is faulty"),
];

struct Bm7a {
    link: Link,
    identity: String,
}

pub(super) fn build(link: Link, _: &Settings) -> Box<dyn Photometer> {
    Box::new(Bm7a {
        link,
        identity: String::new(),
    })
}

impl Bm7a {
    async fn ask<T>(
        &mut self,
        command: &str,
        parse: impl FnOnce(&[&str]) -> Result<T, Reject>,
    ) -> Result<T> {
        let is_last = |_, line: &[u8]| line == b"END" || is_error(line);
        let scan = |bytes: &[u8]| until(bytes, is_last);
        let command = format!("{command}\r\n");
        let read = |reply: &[u8]| parse(&lines(reply));
        self.link
            .query(command.as_bytes(), Framing::Custom(&scan), read)
            .await
    }

    /// None if it has to be zeroed first.
    async fn read(&mut self) -> Result<Option<Photometry>> {
        self.ask("ST", |lines| match lines.contains(&NOT_ZEROED) {
            true => Ok(None),
            false => photometry(body(lines)?).map(Some),
        })
        .await
    }

    /// It answers at once, and again when it is done.
    async fn zero(&mut self) -> Result<()> {
        let scan = |bytes: &[u8]| until(bytes, |index, line| index == 1 || is_error(line));
        self.link
            .write(b"CA\r\n", Framing::Custom(&scan), |reply| {
                refusal(&lines(reply))
            })
            .await
    }
}

#[async_trait]
impl Photometer for Bm7a {
    async fn identify(&mut self) -> Result<Identity> {
        self.link.forget_identity();
        self.link.needs_identity().await?;
        let value = |lines: &[&str]| Ok(body(lines)?.join(" "));
        let model = self.ask("WHO", value).await?;
        if !model.to_ascii_uppercase().contains("BM-7") {
            return Err(Error::mismatch(format!(
                "\"{model}\" answers, not a Topcon BM-7A"
            )));
        }
        let text = format!("{model} {}", self.ask("SRL", value).await?);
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
        self.zero().await?;
        let reading = self.read().await?;
        reading.ok_or_else(|| Error::refused("it still asks to be zeroed; zero it at its panel"))
    }
}

fn is_error(line: &[u8]) -> bool {
    matches!(line, b"NO" | [b'E', b'0'..=b'9', _, _])
}

/// Frames whole lines, up to the first that `is_last` accepts.
fn until(bytes: &[u8], is_last: impl Fn(usize, &[u8]) -> bool) -> Scan {
    let mut end = 0;
    let whole = bytes
        .split_inclusive(|byte| *byte == b'\n')
        .filter(|line| line.ends_with(b"\n"));
    for (index, line) in whole.enumerate() {
        end += line.len();
        if is_last(index, line.trim_ascii()) {
            return Scan::Frame(0..end);
        }
    }
    Scan::More
}

/// A line that is not text becomes an empty one, which no field accepts.
fn lines(reply: &[u8]) -> Vec<&str> {
    let lines = reply.trim_ascii().split(|byte| *byte == b'\n');
    lines
        .map(|line| str::from_utf8(line).unwrap_or("").trim())
        .collect()
}

fn refusal(lines: &[&str]) -> Result<(), Reject> {
    let Some(code) = lines.iter().find(|line| is_error(line.as_bytes())) else {
        return Ok(());
    };
    let known = ERRORS.iter().find(|(known, _)| known == code);
    Err(Reject::Refused(
        known.map_or("an unknown error", |(_, why)| *why).into(),
    ))
}

fn body<'a>(lines: &'a [&'a str]) -> Result<&'a [&'a str], Reject> {
    refusal(lines)?;
    match lines {
        ["OK", body @ .., "END"] => Ok(body),
        _ => Err(Reject::Wrong("does not run from OK to END")),
    }
}

fn photometry(fields: &[&str]) -> Result<Photometry, Reject> {
    let Ok(fields) = <&[&str; 21]>::try_from(fields) else {
        return Err(Reject::Wrong("does not have 21 lines"));
    };
    match (fields[0], fields[6]) {
        ("D1", _) => Ok(Photometry::TOO_DARK),
        ("D2", _) => Err(Reject::Refused(
            "the light is over its range; choose automatic ranging".into(),
        )),
        ("D0", "UC") => Ok(Photometry {
            luminance: Some(Luminance(text::number(fields[11])?)),
            xy: Some((text::number(fields[15])?, text::number(fields[16])?)),
        }),
        ("D0", _) => Err(Reject::Refused(
            "its unit is not cd/m²; choose that at its panel".into(),
        )),
        _ => Err(Reject::Wrong("has no range status")),
    }
}
