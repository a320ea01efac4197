//! What keeps an output from coming on by surprise, or at a level that it cannot hold.

use dwell_profile::{Amps, Volts};

use super::Driver;
use crate::{Channel, Error, Measurement, Result, Supply, Trip};

/// An output that measures less than both of these delivers nothing.
const DEAD: Measurement = Measurement {
    volts: Volts(0.05),
    amps: Amps(0.001),
};

impl Driver {
    pub(super) async fn trip(&mut self, is_on: bool) -> Result<Option<Trip>> {
        let protection = &self.family.protection;
        let flags = self
            .session
            .flags([
                protection.over_voltage.as_ref(),
                protection.over_current.as_ref(),
            ])
            .await?;
        Ok(self.judge_trip(is_on, flags))
    }

    pub(super) fn judge_trip(
        &mut self,
        is_on: bool,
        [over_voltage, over_current]: [bool; 2],
    ) -> Option<Trip> {
        let protection = &self.family.protection;
        let (forgets, infers) = (protection.cleared_by_reading, protection.off_means_tripped);
        let reported = over_voltage
            .then_some(Trip::OverVoltage)
            .or(over_current.then_some(Trip::OverCurrent));
        if !forgets && !infers {
            return reported;
        }
        let memory = self.memory();
        let inferred = (infers && memory.switched_on).then_some(Trip::Unexplained);
        memory.trip = if is_on {
            None
        } else {
            reported.or(memory.trip).or(inferred)
        };
        memory.trip
    }

    /// Switching on closes a master switch, which would bring up every channel left armed.
    pub(super) async fn disarm_others(&mut self, channel: u8) -> Result<()> {
        let family = self.family.clone();
        let Some(disarm) = &family.output.disarm else {
            return Ok(());
        };
        for other in (1..=self.channels().len() as u8).filter(|other| *other != channel) {
            self.select(other).await?;
            let live = self.session.flag(&family.output.is_on).await? && {
                let Measurement { volts, amps } = self.measure_selected().await?;
                volts >= DEAD.volts || amps >= DEAD.amps
            };
            if !live {
                self.session
                    .command(disarm, &family.output.is_on, false)
                    .await?;
            }
        }
        self.select(channel).await
    }
}

/// Refuses levels that the channel cannot give. Returns the protection level that it can.
pub(super) fn check_levels(
    channel: u8,
    facts: &Channel,
    volts: Volts,
    amps: Amps,
    overvoltage: Option<Volts>,
) -> Result<Option<Volts>> {
    if !(Volts(0.0)..=facts.max_volts).contains(&volts)
        || !(Amps(0.0)..=facts.max_amps).contains(&amps)
    {
        return Err(Error::unsupported(format!(
            "channel {channel} cannot give {volts} and {amps}; it gives 0 to {} and 0 to {}",
            facts.max_volts, facts.max_amps
        )));
    }
    match overvoltage {
        Some(level) if level.0.is_nan() || level <= volts => Err(Error::unsupported(format!(
            "over-voltage protection at {level} would trip a rail of {volts}; set it higher"
        ))),
        _ => Ok(overvoltage
            .zip(facts.max_overvoltage)
            .map(|(level, most)| level.min(most))),
    }
}
