//! The rules that hold for every chamber, above the few things that each vendor does its own way.

use std::time::Duration;

use async_trait::async_trait;
use dwell_link::Link;
use dwell_profile::{Celsius, Humidity, Kelvin};
use tokio::time::sleep;

use crate::{Basket, Chamber, Error, ErrorKind, Identity, Reading, Result, Unit};

/// A controller may take a control cycle to show a write, so the read-back is repeated.
pub(crate) const READ_BACK_WAITS: [Duration; 4] = [
    Duration::ZERO,
    Duration::from_millis(100),
    Duration::from_millis(300),
    Duration::from_millis(800),
];

/// One vendor's protocol. Temperatures are in °C on this side of it.
#[async_trait]
pub(crate) trait Controller: Send {
    fn link(&mut self) -> &mut Link;

    /// Identifies the controller and learns its units. Writes nothing.
    async fn identify(&mut self) -> Result<Found>;

    async fn read(&mut self) -> Result<Reading>;

    /// A loop's set point, or `None` if it has none at present.
    async fn set_point(&mut self, of: Loop) -> Result<Option<f64>>;

    async fn write_set_point(&mut self, of: Loop, value: f64) -> Result<()>;

    /// A switch's state, or `None` if this chamber has no such switch.
    async fn switch(&mut self, which: Switch) -> Result<Option<bool>>;

    async fn write_switch(&mut self, which: Switch, on: bool) -> Result<()>;

    /// Ends a stored program on a controller that does not say whether one runs. Returns whether
    /// it has a command for that.
    async fn end_unseen_program(&mut self) -> Result<bool> {
        Ok(false)
    }

    /// Whether humidity can be both set and switched off.
    fn controls_humidity(&self) -> bool;

    /// Whether a set point of 0 stands in for a humidity switch.
    fn stops_humidity_by_zero(&self) -> bool {
        false
    }

    fn has_purge(&self) -> bool {
        false
    }

    /// The finest change of a set point that the controller keeps.
    fn step(&self, _: Loop) -> f64 {
        0.1
    }

    fn basket(&mut self) -> Option<&mut dyn Basket> {
        None
    }
}

/// What identifying a controller finds.
pub(crate) struct Found {
    pub(crate) text: String,
    pub(crate) unit: Unit,
    pub(crate) reads_humidity: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Loop {
    Temperature,
    Humidity,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Switch {
    /// A program stored in the controller, which would override our set points. Only ever ended.
    Program,
    /// The chamber's conditioning. Only ever switched on.
    Run,
    Humidity,
    Purge,
}

/// A controller behind the shared rules.
pub(crate) struct Guarded {
    controller: Box<dyn Controller>,
    /// Whether a set point of ours has been seen to hold since the chamber was identified.
    in_control: bool,
}

#[async_trait]
impl Chamber for Guarded {
    async fn identify(&mut self) -> Result<Identity> {
        self.in_control = false;
        self.controller.link().forget_identity();
        self.controller.link().needs_identity().await?;
        let Found {
            text,
            unit,
            reads_humidity,
        } = self.controller.identify().await?;
        self.controller.link().identified(&text)?;
        Ok(Identity {
            text,
            unit,
            reads_humidity,
            controls_humidity: self.controller.controls_humidity(),
            set_point_step: Kelvin(self.controller.step(Loop::Temperature)),
        })
    }

    async fn read(&mut self) -> Result<Reading> {
        recheck(self.controller.as_mut()).await?;
        let mut reading = self.controller.read().await?;
        match reading.humidity_set_point {
            // A set point below its range is how a Watlow shows a loop that is off.
            Some(Humidity(..0.0)) => reading.humidity_set_point = None,
            Some(Humidity(0.0..=105.0)) | None => {}
            Some(Humidity(other)) => {
                return Err(Error::reply(format!(
                    "{other:?} is no humidity set point; check the scale and the word order"
                )));
            }
        }
        Ok(reading)
    }

    async fn set(
        &mut self,
        temperature: Celsius,
        humidity: Option<Humidity>,
        purge: bool,
    ) -> Result<()> {
        check_temperature(temperature)?;
        if let Some(humidity) = humidity.filter(|humidity| !(0.0..=100.0).contains(&humidity.0)) {
            return Err(Error::unsupported(format!(
                "{humidity} is no humidity set point"
            )));
        }
        recheck(self.controller.as_mut()).await?;
        if humidity.is_some() && !self.controller.controls_humidity() {
            return Err(Error::unsupported(
                "this chamber has no humidity control, or the lab file does not say how to switch it",
            ));
        }
        self.switch(Switch::Program, false).await?;
        if humidity.is_none() {
            self.switch(Switch::Humidity, false).await?;
            if self.controller.stops_humidity_by_zero() {
                self.hold(Loop::Humidity, 0.0).await?;
            }
        }
        self.hold_temperature(temperature.0).await?;
        self.switch(Switch::Purge, purge).await?;
        if let Some(humidity) = humidity {
            self.hold(Loop::Humidity, humidity.0).await?;
            self.switch(Switch::Humidity, true).await?;
        }
        self.switch(Switch::Run, true).await
    }

    fn controls_humidity(&self) -> bool {
        self.controller.controls_humidity()
    }

    fn has_purge(&self) -> bool {
        self.controller.has_purge()
    }

    fn basket(&mut self) -> Option<&mut dyn Basket> {
        self.controller.basket()
    }
}

impl Guarded {
    pub(crate) fn new(controller: Box<dyn Controller>) -> Self {
        Self {
            controller,
            in_control: false,
        }
    }

    /// A first set point that does not hold is the only sign of some controllers' programs. Later
    /// it has other causes, for which the chamber must not be stopped.
    async fn hold_temperature(&mut self, wanted: f64) -> Result<()> {
        let held = self.hold(Loop::Temperature, wanted).await;
        let ignored = held
            .as_ref()
            .is_err_and(|error| error.kind() == ErrorKind::Refused);
        if ignored
            && !self.in_control
            && Error::optional(self.controller.end_unseen_program().await)? == Some(true)
        {
            self.hold(Loop::Temperature, wanted).await?;
        } else {
            held?;
        }
        self.in_control = true;
        Ok(())
    }

    async fn hold(&mut self, of: Loop, wanted: f64) -> Result<()> {
        let step = self.controller.step(of);
        let wanted = round_to(wanted, step);
        let is_right =
            |held: Option<f64>| held.is_some_and(|held| (held - wanted).abs() < step * 0.51);
        let mut held = self.controller.set_point(of).await?;
        if is_right(held) {
            return Ok(());
        }
        self.controller.write_set_point(of, wanted).await?;
        for wait in READ_BACK_WAITS {
            pause(wait).await;
            held = self.controller.set_point(of).await?;
            if is_right(held) {
                return Ok(());
            }
        }
        let spell = |value| match of {
            Loop::Temperature => Celsius(value).to_string(),
            Loop::Humidity => Humidity(value).to_string(),
        };
        Err(Error::refused(format!(
            "the set point was written as {} but reads back as {}; check the controller's set point limits, its remote-control lock and that no stored program runs",
            spell(wanted),
            held.map_or("off".into(), spell),
        )))
    }

    async fn switch(&mut self, which: Switch, on: bool) -> Result<()> {
        if self.controller.switch(which).await? != Some(!on) {
            return Ok(());
        }
        self.controller.write_switch(which, on).await?;
        for wait in READ_BACK_WAITS {
            pause(wait).await;
            if self.controller.switch(which).await? == Some(on) {
                return Ok(());
            }
        }
        let what = match which {
            Switch::Program => "the stored program",
            Switch::Run => "the chamber",
            Switch::Humidity => "humidity",
            Switch::Purge => "the purge",
        };
        let (wanted, found) = if on { ("on", "off") } else { ("off", "on") };
        Err(Error::refused(format!(
            "{what} was switched {wanted} but reads back as {found}; check the controller for an alarm or a remote-control lock"
        )))
    }
}

/// Identifies the controller again if its link has been lost since the last time.
pub(crate) async fn recheck(controller: &mut dyn Controller) -> Result<()> {
    if !controller.link().needs_identity().await? {
        return Ok(());
    }
    match recognise(controller).await {
        // Many replies do not name their request, so a late one can pass for a stranger's.
        Err(error) if error.kind() == ErrorKind::Mismatch && controller.link().was_identified() => {
            Err(Error::mismatch(format!(
                "{error}; if nothing was changed, a reply came late, so raise timeout in the link"
            )))
        }
        done => done,
    }
}

async fn recognise(controller: &mut dyn Controller) -> Result<()> {
    let found = controller.identify().await?;
    controller.link().identified(&found.text)
}

pub(crate) fn check_temperature(temperature: Celsius) -> Result<()> {
    // Every protocol's number format holds this span.
    match (-99.9..=320.0).contains(&temperature.0) {
        true => Ok(()),
        false => Err(Error::unsupported(format!(
            "{temperature} is outside -99.9 to 320 °C"
        ))),
    }
}

pub(crate) fn round_to(value: f64, step: f64) -> f64 {
    let per_unit = step.recip().round().max(1.0);
    // Adding zero turns -0 into 0.
    (value * per_unit).round() / per_unit + 0.0
}

pub(crate) async fn pause(wait: Duration) {
    if !wait.is_zero() {
        sleep(wait).await;
    }
}
