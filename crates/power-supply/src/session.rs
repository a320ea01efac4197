//! Single commands to a supply, in its own dialect.

use std::time::Duration;

use dwell_link::{Framing, Link, text};
use tokio::time::sleep;

use crate::dialect::{self, Flag, Level, Template};
use crate::model::Family;
use crate::{Error, Result};

/// A supply may take some 100 ms to act on a setting, so the read-back is repeated.
const READ_BACK_WAITS: [u64; 3] = [0, 150, 400];

/// A link, and the channel that commands on it are for.
pub(crate) struct Session {
    pub(crate) link: Link,
    pub(crate) channel: u8,
    terminator: String,
    number: Framing<'static>,
    command: Vec<u8>,
}

impl Session {
    pub(crate) fn new(link: Link, family: &Family) -> Self {
        let facts = &family.link;
        let serial = link.is_serial();
        let terminator = facts
            .serial_terminator
            .as_ref()
            .filter(|_| serial)
            .unwrap_or(&facts.terminator);
        Self {
            link,
            channel: 1,
            terminator: terminator.clone(),
            number: facts
                .number_length
                .map_or(Framing::Line, |length| Framing::Fixed(length.into())),
            command: Vec::new(),
        }
    }

    pub(crate) async fn identity(
        &mut self,
        expected: &str,
        is_right: impl Fn(&str) -> bool,
    ) -> Result<String> {
        let framing = if matches!(self.number, Framing::Line) {
            Framing::Line
        } else {
            Framing::Quiet
        };
        let query = format!("*IDN?{}", self.terminator);
        self.link
            .ask_identity(query.as_bytes(), framing, expected, is_right)
            .await
    }

    fn compose(&mut self, template: &Template, value: &str) {
        self.command.clear();
        template.fill(self.channel, value, &mut self.command);
        self.command.extend(self.terminator.as_bytes());
    }

    pub(crate) async fn send(&mut self, template: &Template, value: &str) -> Result<()> {
        self.compose(template, value);
        self.link.send(&self.command).await
    }

    pub(crate) async fn number(&mut self, query: &Template, unit: char) -> Result<f64> {
        self.compose(query, "");
        let fixed = matches!(self.number, Framing::Fixed(_));
        let parse = |reply: &[u8]| match text::clean(reply)? {
            // Noise in front has pushed a digit out of a fixed-length reply.
            digits if fixed && digits.len() != reply.len() => Err("is out of place".into()),
            digits => dialect::value(digits, unit),
        };
        self.link.query(&self.command, self.number, parse).await
    }

    /// What a level is set to, or 0 while it is switched off.
    pub(crate) async fn level(&mut self, level: &Level, unit: char) -> Result<f64> {
        let Some(unset) = &level.unset else {
            return self.number(&level.get, unit).await;
        };
        self.compose(&level.get, "");
        let parse = |reply: &[u8]| match text::clean(reply)? {
            reply if reply.ends_with(unset) => Ok(0.0),
            reply => dialect::value(reply, unit),
        };
        self.link.query(&self.command, Framing::Line, parse).await
    }

    pub(crate) async fn volts_and_amps(&mut self, query: &Template) -> Result<(f64, f64)> {
        self.compose(query, "");
        self.link
            .query(&self.command, Framing::Line, dialect::volts_and_amps)
            .await
    }

    pub(crate) async fn flag(&mut self, flag: &Flag) -> Result<bool> {
        self.flags([Some(flag)]).await.map(|[answer]| answer)
    }

    /// Answers several questions. Those that share the first one's query share its reply, which
    /// matters where reading a register clears it. A missing question is answered "no".
    pub(crate) async fn flags<const N: usize>(
        &mut self,
        mut flags: [Option<&Flag>; N],
    ) -> Result<[bool; N]> {
        let mut answers = [false; N];
        let channel = self.channel;
        while let Some(first) = flags.iter().find_map(|flag| *flag) {
            self.compose(&first.get, "");
            let parse = |reply: &[u8]| {
                for (flag, answer) in flags.iter_mut().zip(&mut answers) {
                    if let Some(flag) = flag.take_if(|flag| flag.get == first.get) {
                        *answer = flag.parse(reply, channel)?;
                    }
                }
                Ok(())
            };
            self.link
                .query(&self.command, first.framing(), parse)
                .await?;
        }
        Ok(answers)
    }

    /// Makes a level `wanted`, unless `held` shows that it is already.
    pub(crate) async fn hold(
        &mut self,
        level: &Level,
        unit: char,
        mut held: f64,
        wanted: f64,
    ) -> Result<()> {
        if level.agrees(held, wanted) {
            return Ok(());
        }
        self.send(&level.set, &level.spell(wanted)).await?;
        for wait in READ_BACK_WAITS {
            pause(wait).await;
            held = self.level(level, unit).await?;
            if level.agrees(held, wanted) {
                return Ok(());
            }
        }
        Err(self.disobeyed(
            &level.set,
            &level.spell(wanted),
            &format!("it reads back as {held}"),
        ))
    }

    /// Sends a command, and reads until `flag` is `wanted`.
    pub(crate) async fn command(
        &mut self,
        command: &Template,
        flag: &Flag,
        wanted: bool,
    ) -> Result<()> {
        self.send(command, "").await?;
        for wait in READ_BACK_WAITS {
            pause(wait).await;
            if self.flag(flag).await? == wanted {
                return Ok(());
            }
        }
        Err(self.disobeyed(
            command,
            "",
            if wanted {
                "it reads back as off"
            } else {
                "it reads back as on"
            },
        ))
    }

    fn disobeyed(&mut self, command: &Template, value: &str, evidence: &str) -> Error {
        self.compose(command, value);
        Error::refused(format!(
            "\"{}\" was sent, but {evidence}; check that the supply is not locked, tripped or tracking, or raise pacing in its link",
            self.command.trim_ascii().escape_ascii()
        ))
    }
}

async fn pause(millis: u64) {
    if millis > 0 {
        sleep(Duration::from_millis(millis)).await;
    }
}
