//! Leads the chamber to a condition: along a ramp, and drying the air before it is cooled.

mod places;

use std::time::Duration;

use dwell_profile::{Celsius, Humidity, Kelvin, Method};

use super::carry::Carry;
use super::dial::Dial;
use super::{Goal, Poll};
use crate::ledger::Ledger;
use crate::{ChamberReading, ChamberSetting, Command, Fact, Hold, Moment, Trouble, Wiring, Zones};

/// Most chambers dry the air only while their humidity loop runs, so it runs at this.
const DRYING: Humidity = Humidity(20.0);
/// Cooling waits until the air is this dry.
const DRY_ENOUGH: Humidity = Humidity(50.0);
/// While the air is damp, its set point stays this far above its dew point.
const ABOVE_DEW: Kelvin = Kelvin(2.0);
/// A set point further off than any controller's rounding is not ours.
const NOT_OURS: Kelvin = Kelvin(0.6);
/// The standard atmosphere reaches this far from room temperature.
pub(super) const AMBIENT: Kelvin = Kelvin(10.0);
const RETRY: Duration = Duration::from_secs(1);

pub(crate) struct Climate {
    /// None leaves the chamber alone.
    pub(crate) goal: Option<Goal>,
    /// Whether the test is a damp one, whose air must be dried even if the loop has stopped.
    pub(crate) damp_test: bool,
    /// When the chamber was last read.
    pub(crate) heard: Moment,
    /// Of the place where the samples are, and of the other.
    reading: Option<ChamberReading>,
    standby: Option<ChamberReading>,
    dial: Option<Dial>,
    carry: Option<Carry>,
    /// Whether the samples are in the partner, so that the two chambers have changed roles.
    away: bool,
    /// Whether a test waits for them to be brought back.
    astray: bool,
    /// The goal that the latest reading has already been weighed against.
    weighed: Option<Goal>,
    /// Where the ramp has got to, and when.
    ramp: Option<(Celsius, Moment)>,
    announced: Option<(Celsius, Option<Humidity>)>,
    sent: Option<ChamberSetting>,
    confirmed: Option<(ChamberSetting, Moment)>,
    trouble: Option<(Trouble, Moment)>,
    damp: bool,
    drying_since: Option<Moment>,
}

impl Climate {
    pub(super) fn new(wiring: &Wiring, now: Moment) -> Self {
        Self {
            standby: None,
            dial: wiring.manual.then(Dial::default),
            carry: match &wiring.zones {
                Some(Zones::Pair { home, partner, .. }) => Some(Carry::new(home, partner)),
                _ => None,
            },
            away: false,
            astray: false,
            goal: None,
            damp_test: false,
            heard: now,
            reading: None,
            weighed: None,
            ramp: None,
            announced: None,
            sent: None,
            confirmed: None,
            trouble: None,
            damp: false,
            drying_since: None,
        }
    }

    /// The latest poll's reading, if the chamber answered it.
    pub(crate) fn reading(&self) -> Option<&ChamberReading> {
        self.reading.as_ref()
    }

    pub(crate) fn is_busy(&self) -> bool {
        self.sent.is_some()
    }

    pub(crate) fn trouble(&self) -> Option<&Trouble> {
        self.trouble.as_ref().map(|(trouble, _)| trouble)
    }

    /// Whether the ramp has reached `temperature`, so that the rest is up to the chamber.
    pub(crate) fn has_ramped_to(&self, temperature: Celsius) -> bool {
        self.ramp
            .is_some_and(|(point, _)| point == tenths(temperature))
    }

    /// Whether the chamber has taken room temperature and humidity off, and read them back.
    pub(crate) fn is_set_to_room(&self, method: &Method) -> bool {
        !self.astray && self.has_room_setting(method)
    }

    fn has_room_setting(&self, method: &Method) -> bool {
        let room = tenths(method.room);
        if let Some(dial) = &self.dial {
            return dial.setting() == Some(room);
        }
        let at_room = |s: ChamberSetting| {
            s.temperature == room && s.humidity.is_none() && s.standby.is_none_or(|t| t == room)
        };
        self.sent.is_none() && self.confirmed.is_some_and(|(setting, _)| at_room(setting))
    }

    /// Whether it can be left: set to room, or deaf to us but showing a harmless setting.
    pub(crate) fn is_safe(&self, method: &Method) -> bool {
        if let Some(dial) = &self.dial {
            return dial.is_safe();
        }
        let harmless = |r: &ChamberReading| {
            r.humidity_set_point.is_none() && (r.set_point - method.room).abs() <= AMBIENT
        };
        let deaf = matches!(self.trouble(), Some(Trouble::Refused(_)));
        let purging = self.confirmed.is_some_and(|(setting, _)| setting.purge);
        let left_harmless = self.reading().is_some_and(harmless)
            && self.standby().map_or(self.carry.is_none(), harmless);
        (self.has_room_setting(method) && !purging) || (deaf && left_harmless)
    }

    /// Starts again from what the chamber is really doing.
    pub(crate) fn forget(&mut self) {
        self.confirmed = None;
        self.ramp = None;
        self.weighed = None;
    }

    pub(super) fn observe(&mut self, poll: &Poll, log: &mut Ledger) {
        let was_silent = self.reading.is_none();
        self.reading.clone_from(&poll.frame.chamber);
        self.standby.clone_from(&poll.frame.standby);
        self.weighed = None;
        let Some(reading) = &poll.frame.chamber else {
            return;
        };
        self.heard = poll.begun;
        let Some((setting, since)) = self.confirmed else {
            return;
        };
        // A chamber in alarm is not fought either.
        if since >= poll.begun || self.sent.is_some() || reading.alarm.is_some() {
            return;
        }
        let setting = self.turned(setting);
        let other = poll.frame.standby.as_ref().zip(setting.standby);
        let held = || other.into_iter().chain([(reading, setting.temperature)]);
        let stopped = held().any(|(reading, _)| reading.running == Some(false));
        let moved = held().any(|(reading, ours)| (reading.set_point - ours).abs() > NOT_OURS);
        let loop_changed = reading.humidity_set_point.is_some() != setting.humidity.is_some();
        if stopped && !moved && !was_silent && log.record.running.is_some() {
            self.forget();
            let cause =
                "Someone stopped the chamber at its panel. Start it again, or resume.".into();
            log.write(Fact::Held {
                hold: Hold::ChamberStopped,
                cause,
            });
        } else if stopped || moved || loop_changed {
            self.forget();
            log.alert("The chamber lost its setting, as after a power cut. Restoring it.".into());
        }
    }

    pub(crate) fn finished(&mut self, result: Result<(), Trouble>, log: &mut Ledger) {
        let sent = self.sent.take();
        match result {
            Ok(()) => {
                self.trouble = None;
                self.confirmed = sent.map(|setting| (setting, log.now));
            }
            Err(trouble) => {
                if self.trouble.is_some() {
                    log.alert(format!("The chamber does not take its setting: {trouble}"));
                }
                self.trouble = Some((trouble, log.now));
                self.confirmed = None;
            }
        }
    }

    pub(super) fn drive(&mut self, wiring: &Wiring, method: &Method, log: &mut Ledger) {
        let Some(goal) = self.goal else { return };
        if self.dial.is_some() {
            return self.have_set(goal, method, log);
        }
        self.have_carried(goal, method, log);
        if self.sent.is_some() || self.weighed == Some(goal) {
            return;
        }
        let Some(reading) = self.reading.clone() else {
            return;
        };
        if self
            .trouble
            .as_ref()
            .is_some_and(|(_, at)| !log.reached(*at + RETRY))
        {
            return;
        }
        self.weighed = Some(goal);
        self.announce(goal, method, log);

        let floor = self.floor_while_drying(&goal, &reading, method, log);
        let (from, since) = self
            .ramp
            .unwrap_or_else(|| (start(&goal, &reading, method), log.now));
        let target = floor.map_or(goal.temperature, |floor| {
            goal.temperature.max(floor.min(from))
        });
        let stride = goal
            .rate
            .map(|rate| rate.over((log.now - since).min(method.max_gap)));
        let point = match stride {
            Some(stride) if (target - from).abs() > stride => {
                if target > from {
                    from + stride
                } else {
                    from - stride
                }
            }
            _ => target,
        };
        self.ramp = Some((point, log.now));

        let standby = tenths(goal.standby.unwrap_or(method.room));
        let setting = self.turned(ChamberSetting {
            standby: wiring.zones.is_some().then_some(standby),
            temperature: tenths(point),
            humidity: goal
                .humidity
                .or(floor.filter(|_| wiring.humidity).map(|_| DRYING)),
            purge: goal.purge && wiring.purge,
        });
        if self.confirmed.map(|(confirmed, _)| confirmed) != Some(setting) {
            self.sent = Some(setting);
            log.command(Command::SetChamber(setting));
        }
    }

    /// Journals a new goal before it is acted on. Small trims are left to the readings.
    fn announce(&mut self, goal: Goal, method: &Method, log: &mut Ledger) {
        let Goal {
            temperature,
            humidity,
            ..
        } = goal;
        let known =
            |(t, h): (Celsius, _)| (t - temperature).abs() < method.tolerance && h == humidity;
        if !self.announced.is_some_and(known) {
            self.announced = Some((temperature, humidity));
            log.write(Fact::ChamberOrdered {
                temperature,
                humidity,
            });
        }
    }

    /// While damp air is being dried, the lowest that the set point may go.
    fn floor_while_drying(
        &mut self,
        goal: &Goal,
        reading: &ChamberReading,
        method: &Method,
        log: &mut Ledger,
    ) -> Option<Celsius> {
        let humidity = reading.humidity?;
        let dew = reading.air.dew_point(humidity);
        self.damp |=
            reading.humidity_set_point.is_some() || (self.damp_test && humidity > DRY_ENOUGH);
        self.damp &= dew + ABOVE_DEW > method.room.min(goal.temperature).max(Celsius(10.0));
        if goal.humidity.is_some() || !self.damp {
            self.drying_since = None;
            return None;
        }
        let since = *self.drying_since.get_or_insert(log.now);
        let cooling = method.ramp.time_for(reading.air - method.room);
        if log.now - since > method.reach_within * 2 + cooling {
            if reading.air > goal.temperature + method.tolerance {
                let detail = format!("the chamber was still at {humidity}.");
                log.deviate("The air was cooled before it was dry", &detail);
            }
            return None;
        }
        Some(if humidity > DRY_ENOUGH {
            Celsius(f64::INFINITY)
        } else {
            dew + ABOVE_DEW
        })
    }
}

/// Where a ramp begins: at the set point if the chamber is following it, or is rightly headed
/// there; otherwise at the air.
fn start(goal: &Goal, reading: &ChamberReading, method: &Method) -> Celsius {
    let near = |other: Celsius| (reading.set_point - other).abs() <= method.tolerance;
    let adopt = reading.running != Some(false) && (near(reading.air) || near(goal.temperature));
    if adopt {
        reading.set_point
    } else {
        reading.air
    }
}

/// Controllers take one decimal.
pub(super) fn tenths(temperature: Celsius) -> Celsius {
    Celsius((temperature.0 * 10.0).round() / 10.0)
}
