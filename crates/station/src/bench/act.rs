//! The commands that set a chamber or act on a slot.

use std::time::Duration;

use dwell_engine::{ChamberSetting, Outputs, SlotAction, SlotOutcome, Trouble};
use dwell_link::{Error, ErrorKind};
use dwell_panel_driver::{Evidence, PanelDriver};
use dwell_profile::{Amps, Span, Volts, spell_duration};
use tokio::time::timeout;

use super::rig::{Output, Parts, RigSlot};

/// Links have their own deadlines; a panel driver is not trusted to.
const PANEL_DEADLINE: Duration = Duration::from_secs(30);
/// Supplies round their settings to at most these steps.
const SETTING_STEPS: (Volts, Amps) = (Volts(0.01), Amps(0.001));

impl Parts {
    pub(super) async fn set_chamber(&self, setting: ChamberSetting) -> Result<(), Trouble> {
        let ChamberSetting {
            temperature,
            humidity,
            purge,
        } = setting;
        let name = &self.chamber.name;
        if let Some(Span { min, max }) = self.range.filter(|range| !range.contains(temperature)) {
            let text = format!("{name}: {temperature} is outside its range of {min} to {max}");
            return Err(Trouble::Refused(text));
        }
        let mut chamber = self.chamber.driver.lock().await;
        let set = chamber.set(temperature, humidity, purge).await;
        set.map_err(|error| trouble(name, &error))
    }

    pub(super) async fn act(
        &self,
        slot: usize,
        action: SlotAction,
    ) -> Result<SlotOutcome, Trouble> {
        let absent = |what: &str| Trouble::Refused(format!("the rig has no such {what}"));
        let slot = self.slots.get(slot).ok_or_else(|| absent("slot"))?;
        let output = |rail: usize| slot.outputs.get(rail).ok_or_else(|| absent("rail"));
        match action {
            SlotAction::Survey => return slot.survey().await.map(SlotOutcome::Surveyed),
            SlotAction::Arm => {
                for output in &slot.outputs {
                    output.arm().await?;
                }
            }
            SlotAction::Switch { rail, on } => output(rail)?.switch(on).await?,
            SlotAction::Measure { rail } => return output(rail)?.measure().await,
            SlotAction::Video { .. } | SlotAction::Show(_) | SlotAction::Examine => {
                let panel = slot.panel.as_ref().ok_or_else(|| absent("panel driver"))?;
                let done = async { drive(panel.driver.lock().await.as_mut(), action).await };
                let done = timeout(PANEL_DEADLINE, done).await.unwrap_or_else(|_| {
                    let text = format!("no answer within {}", spell_duration(PANEL_DEADLINE));
                    Err(Error::new(ErrorKind::Link, text))
                });
                return done.map_err(|error| trouble(&panel.name, &error));
            }
        }
        Ok(SlotOutcome::Done)
    }
}

async fn drive(panel: &mut dyn PanelDriver, action: SlotAction) -> Result<SlotOutcome, Error> {
    match action {
        SlotAction::Video { on } => panel.video(on).await.map(|()| SlotOutcome::Done),
        SlotAction::Show(pattern) => panel.show(pattern).await.map(|()| SlotOutcome::Done),
        _ => Ok(SlotOutcome::Examined(match panel.check().await? {
            Evidence::Examined { findings, .. } => {
                findings.into_iter().map(|finding| finding.detail).collect()
            }
            Evidence::CannotTell(_) => Vec::new(),
        })),
    }
}

impl RigSlot {
    async fn survey(&self) -> Result<Outputs, Trouble> {
        let (mut all_off, mut all_right) = (true, true);
        for output in &self.outputs {
            let status = output
                .supply
                .driver
                .lock()
                .await
                .status(output.channel)
                .await;
            let status = status.map_err(|error| output.trouble(&error))?;
            all_off &= !status.on;
            all_right &= status.on
                && (status.volts - output.volts).abs() < SETTING_STEPS.0 * 0.9
                && (status.amps - output.amps).abs() < SETTING_STEPS.1 * 0.9;
        }
        Ok(match (all_off, all_right) {
            (true, _) => Outputs::Off,
            (_, true) => Outputs::On,
            _ => Outputs::Mixed,
        })
    }
}

impl Output {
    async fn arm(&self) -> Result<(), Trouble> {
        let mut supply = self.supply.driver.lock().await;
        let done = supply.program(self.channel, self.volts, self.amps, Some(self.overvoltage));
        done.await.map_err(|error| self.trouble(&error))
    }

    async fn switch(&self, on: bool) -> Result<(), Trouble> {
        let done = self
            .supply
            .driver
            .lock()
            .await
            .switch(self.channel, on)
            .await;
        done.map_err(|error| self.trouble(&error))
    }

    async fn measure(&self) -> Result<SlotOutcome, Trouble> {
        let measured = self.supply.driver.lock().await.measure(self.channel).await;
        let measured = measured.map_err(|error| self.trouble(&error))?;
        Ok(SlotOutcome::Measured {
            volts: self.signed(measured.volts),
            amps: measured.amps.abs(),
        })
    }

    fn trouble(&self, error: &Error) -> Trouble {
        trouble(
            &format!("{}:{} ({})", self.supply.name, self.channel, self.rail),
            error,
        )
    }
}

fn trouble(instrument: &str, error: &Error) -> Trouble {
    let text = format!("{instrument}: {error}");
    match error.kind() {
        ErrorKind::Link | ErrorKind::Reply => Trouble::Link(text),
        _ => Trouble::Refused(text),
    }
}
