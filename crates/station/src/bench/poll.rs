//! Reads all of a rig's instruments at once.
//!
//! A rehearsal polls hundreds of thousands of times, so who is asked for what is worked out once,
//! and each value goes straight into the frame.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use dwell_chamber::Alarm;
use dwell_engine::{ChamberReading, Frame, RailReading, SlotReading};
use dwell_link::{Error, Result};
use dwell_meter::{Accuracy, Value};
use dwell_power_supply::Supply;
use dwell_profile::{Amps, Ohms, spell_duration};
use futures_util::future::{join_all, join3};
use tokio::time::timeout;

use super::rig::{Output, Parts};
use super::{Scanner, Shared};
use crate::lab::{Shunt, Tap};

/// What a poll asks of each supply and meter.
#[derive(Default)]
pub(super) struct Rounds {
    supplies: Vec<Round<Box<dyn Supply>, RailTarget>>,
    meters: Vec<Round<Scanner, InputTarget>>,
}

struct Round<D, T> {
    unit: Shared<D>,
    targets: Vec<T>,
}

struct RailTarget {
    output: Output,
    slot: usize,
    rail: usize,
    has_shunt: bool,
}

struct InputTarget {
    /// Its place in the scan.
    place: usize,
    slot: usize,
    /// None for the surface's thermocouple.
    shunt: Option<ShuntTarget>,
}

struct ShuntTarget {
    rail: usize,
    resistance: Ohms,
    /// The steps in one amp, a power of ten.
    steps: f64,
}

impl Rounds {
    pub(super) fn add_output(
        &mut self,
        output: &Output,
        slot: usize,
        rail: usize,
        has_shunt: bool,
    ) {
        let target = RailTarget {
            output: output.clone(),
            slot,
            rail,
            has_shunt,
        };
        add(&mut self.supplies, &output.supply, target);
    }

    pub(super) fn add_shunt(
        &mut self,
        meter: &Shared<Scanner>,
        shunt: Shunt,
        accuracy: Accuracy,
        slot: usize,
        rail: usize,
    ) {
        // The last digit kept is the first that the meter's fixed error makes doubtful.
        let decimals = -(accuracy.volts_offset.0 / shunt.resistance.0)
            .log10()
            .floor();
        let target = ShuntTarget {
            rail,
            resistance: shunt.resistance,
            steps: 10f64.powi(decimals.clamp(0.0, 12.0) as i32),
        };
        add(
            &mut self.meters,
            meter,
            InputTarget {
                place: shunt.tap.place,
                slot,
                shunt: Some(target),
            },
        );
    }

    pub(super) fn add_surface(&mut self, meter: &Shared<Scanner>, tap: Tap, slot: usize) {
        add(
            &mut self.meters,
            meter,
            InputTarget {
                place: tap.place,
                slot,
                shunt: None,
            },
        );
    }
}

fn add<D, T>(rounds: &mut Vec<Round<D, T>>, unit: &Shared<D>, target: T) {
    match rounds
        .iter_mut()
        .find(|round| Arc::ptr_eq(&round.unit, unit))
    {
        Some(round) => round.targets.push(target),
        None => rounds.push(Round {
            unit: unit.clone(),
            targets: vec![target],
        }),
    }
}

impl Parts {
    pub(super) async fn poll(&self, rails: &[bool], within: Duration) -> Frame {
        let slots = self.slots.iter().enumerate().map(|(at, slot)| SlotReading {
            surface: None,
            rails: match rails.get(at) {
                Some(true) => vec![RailReading::default(); slot.outputs.len()],
                _ => Vec::new(),
            },
        });
        let frame = Frame {
            slots: slots.collect(),
            ..Frame::default()
        };
        let poll = Poll {
            rails,
            within,
            frame: Mutex::new(frame),
        };
        let supplies = self.rounds.supplies.iter();
        let supplies =
            supplies.filter(|round| round.targets.iter().any(|target| poll.asks(target.slot)));
        let meters = self.rounds.meters.iter();
        let meters = meters.filter(|round| round.targets.iter().any(|target| poll.wants(target)));
        let all = join3(
            poll.ask(&self.chamber.name, poll.chamber(self)),
            join_all(supplies.map(|round| poll.ask(&round.unit.name, poll.supply(round)))),
            join_all(meters.map(|round| poll.ask(&round.unit.name, poll.meter(round)))),
        );
        all.await;
        poll.frame
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner)
    }
}

/// One poll under way.
struct Poll<'a> {
    rails: &'a [bool],
    within: Duration,
    /// Shared, so that what an instrument gave before its deadline is kept.
    frame: Mutex<Frame>,
}

impl Poll<'_> {
    fn asks(&self, slot: usize) -> bool {
        self.rails.get(slot) == Some(&true)
    }

    fn wants(&self, target: &InputTarget) -> bool {
        target.shunt.is_none() || self.asks(target.slot)
    }

    fn frame(&self) -> MutexGuard<'_, Frame> {
        self.frame.lock().unwrap_or_else(PoisonError::into_inner)
    }

    async fn ask(&self, name: &str, reading: impl Future<Output = Result<()>>) {
        let fault = match timeout(self.within, reading).await {
            Ok(Ok(())) => return,
            Ok(Err(error)) => format!("{name}: {error}"),
            Err(_) => format!("{name}: no answer within {}", spell_duration(self.within)),
        };
        self.frame().faults.push(fault);
    }

    async fn chamber(&self, parts: &Parts) -> Result<()> {
        let reading = parts.chamber.driver.lock().await.read().await?;
        self.frame().chamber = Some(ChamberReading {
            air: reading.air,
            humidity: reading.humidity,
            set_point: reading.temperature_set_point,
            humidity_set_point: reading.humidity_set_point,
            running: reading.running,
            alarm: match reading.alarm {
                Alarm::Active(text) => Some(text),
                Alarm::Clear | Alarm::Unknown => None,
            },
        });
        Ok(())
    }

    /// Stops at the first failure, which the other channels would only repeat.
    async fn supply(&self, round: &Round<Box<dyn Supply>, RailTarget>) -> Result<()> {
        for target in round.targets.iter().filter(|target| self.asks(target.slot)) {
            // Locked for one channel at a time, so that a power sequence can cut in.
            let measured = round
                .unit
                .driver
                .lock()
                .await
                .measure(target.output.channel)
                .await?;
            if let Some(reading) = rail(&mut self.frame(), target.slot, target.rail) {
                reading.volts = Some(target.output.signed(measured.volts));
                if !target.has_shunt {
                    reading.amps = Some(measured.amps.abs());
                }
            }
        }
        Ok(())
    }

    async fn meter(&self, round: &Round<Scanner, InputTarget>) -> Result<()> {
        let mut scanner = round.unit.driver.lock().await;
        let Scanner {
            meter,
            inputs,
            configured,
        } = &mut *scanner;
        if !*configured {
            meter.configure(inputs).await?;
            *configured = true;
        }
        let values = meter.scan().await?;
        let (mut frame, mut missing) = (self.frame(), Vec::new());
        for target in round.targets.iter().filter(|target| self.wants(target)) {
            let value = values.get(target.place).copied().flatten();
            if value
                .and_then(|value| store(&mut frame, target, value))
                .is_none()
            {
                missing.extend(
                    inputs
                        .get(target.place)
                        .map(|input| input.channel.to_string()),
                );
            }
        }
        match missing.as_slice() {
            [] => Ok(()),
            inputs => Err(Error::reply(format!(
                "no reading on input {}; check for an open sensor or an overload",
                inputs.join(", ")
            ))),
        }
    }
}

fn store(frame: &mut Frame, target: &InputTarget, value: Value) -> Option<()> {
    match &target.shunt {
        Some(shunt) => {
            let amps = value.volts()?.0.abs() / shunt.resistance.0;
            let amps = Amps((amps * shunt.steps).round() / shunt.steps);
            rail(frame, target.slot, shunt.rail)?.amps = Some(amps);
        }
        None => frame.slots.get_mut(target.slot)?.surface = Some(value.celsius()?),
    }
    Some(())
}

fn rail(frame: &mut Frame, slot: usize, rail: usize) -> Option<&mut RailReading> {
    frame.slots.get_mut(slot)?.rails.get_mut(rail)
}
