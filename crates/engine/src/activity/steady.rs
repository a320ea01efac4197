//! A steady exposure: ramp, settle, then a dwell in which each sample has its own clock.

use std::time::Duration;

use dwell_profile::{Celsius, Kelvin, Sensor, Steady};

use super::afterimage::Afterimage;
use super::clock::Clock;
use super::conclusion::give_up_if_left_behind;
use super::context::Live;
use super::interruptions::{Interruptions, Stray};
use super::patience::{Awaited, Patience};
use super::settling::Settling;
use super::sweep::Sweep;
use super::{Cx, Work};
use crate::bench::{Goal, Poll, Want};
use crate::{ChamberReading, Fact, InterruptionKind, Phase, Stage};

/// The trim moves in steps of at least this, to spare the controller a write at every poll.
const TRIM_STEP: Kelvin = Kelvin(0.2);

pub(super) struct SteadyDwell {
    test: Steady,
    /// By sample.
    tracks: Vec<Track>,
    /// What the surfaces ask to be added to the air's set point; none until the air is read.
    trim: Option<Kelvin>,
    /// The air's set point, trim included.
    air: Celsius,
    patience: Patience,
    interruptions: Interruptions,
    /// Present in an image-sticking test.
    afterimage: Option<Afterimage>,
}

#[derive(Clone)]
struct Track {
    clock: Clock,
    settling: Settling,
    sweep: Sweep,
    /// For how long it has earned nothing while other samples did.
    idle: Duration,
}

/// What one poll shows, over all the samples.
#[derive(Default)]
struct Evidence {
    missing: bool,
    stray: Option<Stray>,
}

impl SteadyDwell {
    pub(super) fn new(test: &Steady, cx: &mut Cx) -> Self {
        let count = cx.state().samples.len();
        cx.log.progress.credited.resize(count, Duration::ZERO);
        cx.log.progress.achieved.resize(1, Default::default());
        let undisturbed = cx.phase() == Phase::Dwell
            && cx.state().open(InterruptionKind::Excursion).is_none()
            && !cx.is_held();
        let owed = if undisturbed {
            Duration::ZERO
        } else {
            cx.profile.method.settle
        };
        let track = Track {
            clock: Clock::default(),
            settling: Settling::owing(owed),
            sweep: Sweep::default(),
            idle: Duration::ZERO,
        };
        Self {
            test: test.clone(),
            tracks: vec![track; count],
            trim: None,
            air: test.temperature,
            patience: Patience::default(),
            interruptions: Interruptions::default(),
            afterimage: test.sticking.map(|sticking| Afterimage::new(sticking, cx)),
        }
    }

    /// The samples that the stress is still applied to.
    fn dwelling(&self, cx: &Cx) -> Vec<Live> {
        let mut live = cx.live();
        live.retain(|live| {
            !self
                .afterimage
                .as_ref()
                .is_some_and(|it| it.is_past(*live, cx))
        });
        live
    }

    /// Moves the air's set point so that the hottest and the coldest surface straddle the target.
    fn trim(&mut self, chamber: &ChamberReading, live: &[Live], poll: &Poll, cx: &Cx) {
        let (method, target) = (&cx.profile.method, self.test.temperature);
        // After a restart the chamber still holds the trim that was found before.
        let held = chamber.set_point - target;
        let found = cx.phase() >= Phase::Settle && held.abs() <= method.max_trim;
        // Self-heating adds to a hot test's stress, so its target is approached from below.
        let hot = target > method.room;
        let first = method.max_trim * if hot && self.test.powered { -0.5 } else { 0.0 };
        let mut trim = self.trim.unwrap_or(if found { held } else { first });
        let heated = live
            .iter()
            .filter(|l| !self.test.powered || cx.bench.slots[l.slot].powered);
        let surfaces = heated
            .filter_map(|live| poll.surface(live.slot))
            .map(|t| (t, t));
        let spread = surfaces.reduce(|(low, high), (t, _)| (low.min(t), high.max(t)));
        if cx.is_held() {
            trim = first;
        } else if let Some((low, high)) = spread.filter(|_| cx.air_is_at(self.air)) {
            // Slower than the samples follow, so that it does not overshoot.
            let share = poll
                .watched(method)
                .div_duration_f64(method.settle / 2)
                .min(0.25);
            // A surface far short of its stress is still catching up, and needs little help.
            let error = target - (low + (high - low) * 0.5);
            let error = if hot {
                error.min(method.tolerance)
            } else {
                error.max(-method.tolerance)
            };
            trim = trim + error * share;
        }
        trim = trim.max(-method.max_trim).min(method.max_trim);
        self.trim = Some(trim);
        if (target + trim - self.air).abs() >= TRIM_STEP || trim.abs() == method.max_trim {
            self.air = target + trim;
        }
    }

    /// Whether the poll proves the condition for one sample; if so, its control temperature.
    fn prove(
        &mut self,
        live: Live,
        humid: bool,
        poll: &Poll,
        seen: &mut Evidence,
        cx: &mut Cx,
    ) -> Option<Celsius> {
        let (method, target) = (&cx.profile.method, self.test.temperature);
        let (slot, surface) = (&cx.bench.slots[live.slot], poll.surface(live.slot));
        let by_surface = self.test.sensor == Sensor::Surface;
        let control = if by_surface { surface } else { poll.air() };
        let Some(control) = control.filter(|_| !(self.test.powered && slot.unread)) else {
            seen.missing = true;
            return None;
        };
        let serial = &cx.sample(live).serial;
        let (in_band, band) = match by_surface {
            true => {
                let band = cx.surface_band(live.slot);
                ((control - target).abs() <= band, band)
            }
            false => (cx.in_band(control, target), method.tolerance),
        };
        if !in_band {
            let place = if by_surface { serial } else { "The air" };
            let distance = (control - target).abs().0 / method.tolerance.0;
            Stray::worse(&mut seen.stray, distance, || {
                format!("{place} at {control}")
            });
        }
        let running = !self.test.powered || slot.powered;
        if let Some((why, _)) = slot.failure.as_ref().filter(|_| !running) {
            Stray::worse(&mut seen.stray, 1.0, || {
                format!("{serial} unpowered. {why}")
            });
        }

        let settling = &mut self.tracks[live.sample].settling;
        let was_settled = settling.is_done();
        settling.feed(poll.begun, poll.previous, in_band && running, method);
        if let Some(surface) = surface.filter(|_| in_band && running) {
            if self.test.powered && !by_surface {
                if settling.stands_still(poll.begun, surface, method) {
                    settling.overrule(true, method);
                }
            } else {
                // A sample creeps up on its temperature, so at the band's edge it would flicker.
                let band = band * if was_settled { 1.0 } else { 0.75 };
                settling.overrule((surface - target).abs() <= band, method);
            }
        }
        let proven = in_band && running && humid && settling.is_done() && !cx.is_held();
        if proven && cx.phase() < Phase::Dwell {
            cx.log.write(Fact::Settled {
                measured: surface.is_some(),
            });
            cx.enter(Phase::Settle);
            cx.enter(Phase::Dwell);
        }
        proven.then_some(control)
    }

    /// Whether the humidity is as asked; true in a dry test.
    fn is_humid(&self, chamber: &ChamberReading, seen: &mut Evidence, cx: &Cx) -> bool {
        let Some(target) = self.test.humidity else {
            return true;
        };
        let Some(humidity) = chamber.humidity else {
            seen.missing = true;
            return false;
        };
        let distance = (humidity - target).abs().0 / cx.humidity_band().0;
        if distance > 1.0 {
            Stray::worse(&mut seen.stray, distance.min(1.0), || {
                format!("The air at {humidity}")
            });
        }
        distance <= 1.0
    }

    fn awaited(
        &self,
        chamber: &ChamberReading,
        humid: bool,
        any: bool,
        cx: &Cx,
    ) -> Option<Awaited> {
        let trimmed_out = self
            .trim
            .is_some_and(|trim| trim.abs() == cx.profile.method.max_trim);
        if !cx.air_is_at(self.air) {
            Some(Awaited::Air(self.air))
        } else if trimmed_out && !any {
            Some(Awaited::Surfaces(self.test.temperature))
        } else {
            let ordered = self.humidity(chamber, cx);
            ordered.filter(|_| !humid).map(Awaited::Humidity)
        }
    }

    /// Humidity runs only on hot air and on samples that have followed it.
    fn humidity(&self, chamber: &ChamberReading, cx: &Cx) -> Option<dwell_profile::Humidity> {
        let allowed = |humidity: &_| cx.bench.moisture.allows(self.air, *humidity, chamber);
        self.test
            .humidity
            .filter(|_| cx.air_is_at(self.air))
            .filter(allowed)
    }
}

impl Work for SteadyDwell {
    fn observe(&mut self, poll: &Poll, cx: &mut Cx) {
        let mut seen = Evidence::default();
        let Some(chamber) = &poll.frame.chamber else {
            return self.interruptions.note(poll, true, None, cx);
        };
        let live = self.dwelling(cx);
        if self.test.sensor == Sensor::Surface {
            self.trim(chamber, &live, poll, cx);
        }
        if cx.air_is_at(self.air) && !cx.is_held() {
            cx.enter(Phase::Settle);
        }
        let humid = self.is_humid(chamber, &mut seen, cx);
        let humidity = chamber.humidity.filter(|_| self.test.humidity.is_some());
        let (mut any, mut unproven) = (false, Vec::new());
        for live in live {
            let proven = self.prove(live, humid, poll, &mut seen, cx);
            let picture = self.afterimage.as_mut();
            let proven = proven.filter(|_| picture.is_none_or(|it| it.prove(live, poll, cx)));
            let track = &mut self.tracks[live.sample];
            let earned = track
                .clock
                .tick(poll, proven.is_some(), cx.profile.method.max_gap);
            let Some(temperature) = proven else {
                unproven.push(live);
                continue;
            };
            track.idle = Duration::ZERO;
            let target = cx.dwell_target();
            let credited = &mut cx.log.progress.credited[live.sample];
            if *credited < target && !earned.is_zero() {
                cx.log.advanced = cx.log.now;
            }
            *credited += earned;
            if !any || self.test.sensor == Sensor::Surface {
                cx.log.progress.achieved[0].add(temperature, humidity);
            }
            any = true;
            if self.test.powered {
                track.sweep.watch_dwell(live, poll, cx);
            }
        }
        for live in unproven.into_iter().filter(|_| any) {
            let idle = &mut self.tracks[live.sample].idle;
            *idle += poll.watched(&cx.profile.method);
            give_up_if_left_behind(live, *idle, cx);
        }
        cx.bench.crediting = any;
        if cx.log.record.wet && self.test.humidity.is_some() {
            let detail = "the dew point was above the coldest that they could have been.";
            cx.log
                .deviate("Water may have condensed on the samples", detail);
        }
        self.interruptions.note(poll, seen.missing, seen.stray, cx);
        let awaited = self.awaited(chamber, humid, any, cx);
        // A chamber that has held the condition before can do it again, so then a person is called.
        let untried = cx.state().phase() < Some(Phase::Dwell);
        self.patience.wait(awaited, untried, poll, cx);
        cx.log.save_progress_of(self.test.duration);
    }

    fn step(&mut self, cx: &mut Cx) {
        let humidity = cx
            .bench
            .climate
            .reading()
            .and_then(|chamber| self.humidity(chamber, cx));
        let goal = Goal::at(self.air, Some(cx.profile.method.ramp));
        cx.bench.climate.goal = Some(Goal { humidity, ..goal });
        let want = if cx.air_is_at(self.air) {
            Want::On
        } else {
            Want::Keep
        };
        let mut done = true;
        for live in self.dwelling(cx) {
            let track = &mut self.tracks[live.sample];
            let owed = cx
                .dwell_target()
                .saturating_sub(cx.log.progress.credited[live.sample]);
            if let Some(due) = track.clock.due(owed).filter(|_| !owed.is_zero()) {
                cx.bench.poller.want_by(due);
            }
            done &= owed.is_zero();
            if self.test.powered {
                cx.bench.slots[live.slot].want = want;
                track.sweep.step_dwell(live, cx);
                done &= cx.sample(live).check(Stage::Reference).is_some();
            }
        }
        if let Some(afterimage) = &mut self.afterimage {
            done = afterimage.step(done, cx);
        }
        if done && cx.phase() == Phase::Dwell {
            self.interruptions.close(cx);
            match cx.is_readout_due() {
                true => cx.begin_readout(),
                false => cx.enter(Phase::Return),
            }
        }
    }
}
