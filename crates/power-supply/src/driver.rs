//! The rules that hold for every supply, whatever its dialect.

mod guards;

use std::sync::Arc;

use async_trait::async_trait;
use dwell_link::{Link, text};
use dwell_profile::{Amps, Volts};

use self::guards::check_levels;
use crate::model::{Family, Model};
use crate::session::Session;
use crate::{Channel, Error, Identity, Measurement, Mode, Result, Status, Supply, Trip};

pub(crate) struct Driver {
    family: Arc<Family>,
    session: Session,
    /// The model that the settings name.
    named: Option<usize>,
    model: usize,
    /// By channel number, for supplies that forget or never report a trip.
    memory: [Memory; 10],
}

#[derive(Clone, Copy, Default)]
struct Memory {
    switched_on: bool,
    trip: Option<Trip>,
}

#[async_trait]
impl Supply for Driver {
    async fn identify(&mut self) -> Result<Identity> {
        self.session.link.forget_identity();
        self.session.link.needs_identity().await?;
        let text = self.recognise().await?;
        self.check_requirements().await?;
        self.memory = Default::default();
        let model = self
            .family
            .models
            .get(self.model)
            .map(|model| model.name.clone());
        Ok(Identity {
            text,
            model: model.unwrap_or_default(),
        })
    }

    fn must_select(&self) -> bool {
        self.family.select.is_some()
    }

    fn channels(&self) -> &[Channel] {
        self.family
            .models
            .get(self.model)
            .map_or(&[], |model| &model.channels)
    }

    async fn program(
        &mut self,
        channel: u8,
        volts: Volts,
        amps: Amps,
        overvoltage: Option<Volts>,
    ) -> Result<()> {
        self.begin(channel).await?;
        let overvoltage = check_levels(channel, self.facts(channel)?, volts, amps, overvoltage)?;
        self.check_requirements().await?;
        let Self {
            family, session, ..
        } = self;
        for command in &family.prepare {
            session.send(command, "").await?;
        }
        let held = session.number(&family.amps.get, 'A').await?;
        session
            .hold(&family.amps, 'A', held, family.amps.nearest(amps.0))
            .await?;

        let wanted = family.volts.nearest(volts.0);
        let mut held = session.number(&family.volts.get, 'V').await?;
        let protection = &family.protection;
        if let (Some(level), Some(overvoltage)) = (&protection.level, overvoltage) {
            // Protection set below the present voltage would trip a live output.
            if held >= overvoltage.0 {
                session.hold(&family.volts, 'V', held, wanted).await?;
                held = wanted;
            }
            let present = session.level(level, 'V').await?;
            session
                .hold(level, 'V', present, level.at_least(overvoltage.0))
                .await?;
            if let (Some(arm), Some(is_armed)) = (&protection.arm, &protection.is_armed)
                && !session.flag(is_armed).await?
            {
                session.command(arm, is_armed, true).await?;
            }
        }
        session.hold(&family.volts, 'V', held, wanted).await
    }

    async fn switch(&mut self, channel: u8, on: bool) -> Result<()> {
        self.begin(channel).await?;
        let family = self.family.clone();
        let output = &family.output;
        if !on {
            // Sent whatever the state reads: going off must not hang on one more reply.
            self.memory().switched_on = false;
            return self
                .session
                .command(&output.off, &output.is_on, false)
                .await;
        }
        let is_on = self.session.flag(&output.is_on).await?;
        if let Some(trip) = self.trip(is_on).await? {
            return Err(Error::refused(format!(
                "channel {channel} stays off: {trip}; find the cause, then clear the trip"
            )));
        }
        if !is_on || output.disarm.is_some() {
            self.check_requirements().await?;
            self.disarm_others(channel).await?;
            self.session
                .command(&output.on, &output.is_on, true)
                .await?;
        }
        self.memory().switched_on = true;
        Ok(())
    }

    async fn measure(&mut self, channel: u8) -> Result<Measurement> {
        self.begin(channel).await?;
        self.measure_selected().await
    }

    async fn status(&mut self, channel: u8) -> Result<Status> {
        self.begin(channel).await?;
        let family = self.family.clone();
        let (output, protection) = (&family.output, &family.protection);
        let on = self.session.flag(&output.is_on).await?;
        let [current, voltage] = [&output.constant_current, &output.constant_voltage]
            .map(|flag| flag.as_ref().filter(|_| on));
        let asked = [
            current,
            voltage,
            protection.over_voltage.as_ref(),
            protection.over_current.as_ref(),
        ];
        let [current, voltage, over_voltage, over_current] = self.session.flags(asked).await?;
        let mode = match (current, voltage) {
            (true, false) => Some(Mode::ConstantCurrent),
            (false, true) => Some(Mode::ConstantVoltage),
            _ => None,
        };
        let tripped = self.judge_trip(on, [over_voltage, over_current]);
        let volts = Volts(self.session.number(&family.volts.get, 'V').await?);
        let amps = Amps(self.session.number(&family.amps.get, 'A').await?);
        Ok(Status {
            on,
            mode,
            tripped,
            volts,
            amps,
        })
    }

    async fn clear_trip(&mut self, channel: u8) -> Result<()> {
        self.switch(channel, false).await?;
        let family = self.family.clone();
        // This also empties a register of past events.
        if self.trip(false).await?.is_some() {
            for command in &family.protection.clear {
                self.session.send(command, "").await?;
            }
            // Some supplies restore the output as they clear.
            self.switch(channel, false).await?;
        }
        *self.memory() = Memory::default();
        match self.trip(false).await? {
            Some(trip) => Err(Error::refused(format!(
                "channel {channel} still says that {trip}; clear it at the supply's panel"
            ))),
            None => Ok(()),
        }
    }
}

impl Driver {
    pub(crate) fn new(link: Link, family: Arc<Family>, named: Option<usize>) -> Self {
        let session = Session::new(link, &family);
        Self {
            family,
            session,
            named,
            model: named.unwrap_or(0),
            memory: Default::default(),
        }
    }

    async fn recognise(&mut self) -> Result<String> {
        let family = &self.family;
        let fits = |model: &Model, identity: &str| {
            model
                .identities
                .iter()
                .any(|words| text::identity_matches(identity, words))
        };
        let find = |identity: &str| family.models.iter().position(|model| fits(model, identity));
        let names: Vec<&str> = family
            .models
            .iter()
            .map(|model| model.name.as_str())
            .collect();
        let expected = format!("a known {} ({})", family.title, names.join(", "));
        let identity = self
            .session
            .identity(&expected, |identity| find(identity).is_some())
            .await?;
        let found = find(&identity).unwrap_or(0);
        if self.named.is_some_and(|named| named != found) {
            let name = names.get(found).unwrap_or(&"");
            return Err(Error::mismatch(format!(
                "the supply is \"{identity}\", not the model in the lab file; write model = \"{name}\""
            )));
        }
        self.session.link.identified(&identity)?;
        self.model = found;
        Ok(identity)
    }

    /// Makes sure of the instrument, and points the session at a channel.
    async fn begin(&mut self, channel: u8) -> Result<()> {
        if self.session.link.needs_identity().await? {
            Box::pin(self.recognise()).await?;
        }
        self.facts(channel)?;
        self.select(channel).await
    }

    /// The selection is read each time, since a person at the panel can change it.
    async fn select(&mut self, channel: u8) -> Result<()> {
        self.session.channel = channel;
        let Some(select) = &self.family.select else {
            return Ok(());
        };
        let held = self.session.number(&select.get, ' ').await?;
        Box::pin(self.session.hold(select, ' ', held, channel.into())).await
    }

    fn facts(&self, channel: u8) -> Result<&Channel> {
        let channels = self.channels();
        match channels.get(usize::from(channel).wrapping_sub(1)) {
            Some(facts) if facts.programmable => Ok(facts),
            Some(_) => Err(Error::unsupported(format!(
                "channel {channel} cannot be set or read over the link; use another"
            ))),
            None => Err(Error::unsupported(format!(
                "there is no channel {channel}; this supply has 1 to {}",
                channels.len()
            ))),
        }
    }

    fn memory(&mut self) -> &mut Memory {
        &mut self.memory[usize::from(self.session.channel % 10)]
    }

    async fn check_requirements(&mut self) -> Result<()> {
        for requirement in &self.family.require {
            if !self.session.flag(&requirement.that).await? {
                return Err(Error::mismatch(requirement.otherwise.clone()));
            }
        }
        Ok(())
    }

    async fn measure_selected(&mut self) -> Result<Measurement> {
        let Self {
            family, session, ..
        } = self;
        let (volts, amps) = match (
            &family.measure.both,
            &family.measure.volts,
            &family.measure.amps,
        ) {
            (Some(both), ..) => session.volts_and_amps(both).await?,
            (None, Some(volts), Some(amps)) => (
                session.number(volts, 'V').await?,
                session.number(amps, 'A').await?,
            ),
            _ => {
                return Err(Error::unsupported(
                    "this supply's file gives no way to measure",
                ));
            }
        };
        Ok(Measurement {
            volts: Volts(volts),
            amps: Amps(amps),
        })
    }
}
