//! The conditions that stop a test whatever its phase: over-stress, alarms and stale readings.

use dwell_profile::{Celsius, Kelvin, Procedure, Sensor, Span, spell_duration};

use crate::activity::Cx;
use crate::bench::Poll;
use crate::plan::extremes;
use crate::{Fact, Hold, Phase};

/// One good frame may be luck; this many show that an instrument is back.
const BACK_AFTER: u32 = 2;

#[derive(Default)]
pub(crate) struct Interlocks {
    /// Whether the last reading was already beyond the limit.
    beyond: bool,
    whole_frames: u32,
}

impl Interlocks {
    pub(crate) fn observe(&mut self, poll: &Poll, cx: &mut Cx) {
        let whole = poll.air().is_some() && !cx.bench.slots.iter().any(|slot| slot.unread);
        self.whole_frames = if whole { self.whole_frames + 1 } else { 0 };
        if self.whole_frames >= BACK_AFTER {
            release(Hold::Stale, cx);
        }
        let Some(chamber) = &poll.frame.chamber else {
            return;
        };
        if let Some(alarm) = chamber
            .alarm
            .as_ref()
            .filter(|_| !cx.log.record.is_held(Hold::ChamberAlarm))
        {
            let cause = format!("The chamber reports: {alarm}. Clear it, then resume.");
            cx.log.write(Fact::Held {
                hold: Hold::ChamberAlarm,
                cause,
            });
        }
        if chamber.running == Some(true) {
            release(Hold::ChamberStopped, cx);
        }
        match over_stress(poll, chamber.air, cx) {
            Some(reason) if self.beyond => cx.log.write(Fact::Stopped { reason }),
            excess => self.beyond = excess.is_some(),
        }
    }

    /// Samples that may be on are never left unwatched for longer than `stale_after`.
    pub(crate) fn check_staleness(&mut self, cx: &mut Cx) {
        let live = cx.bench.slots.iter().filter(|slot| !slot.is_off());
        let Some(rails_heard) = live.map(|slot| slot.heard).min() else {
            return;
        };
        let stale_after = cx.profile.method.stale_after;
        let heard = rails_heard.min(cx.bench.climate.heard);
        if !cx.log.record.is_held(Hold::Stale) && cx.log.reached(heard + stale_after) {
            self.whole_frames = 0;
            let why = cx
                .bench
                .latest
                .as_ref()
                .map(Poll::cause)
                .unwrap_or_default();
            let cause = format!("No readings for {}: {why}", spell_duration(stale_after));
            cx.log.write(Fact::Held {
                hold: Hold::Stale,
                cause,
            });
        }
    }
}

fn release(hold: Hold, cx: &mut Cx) {
    if cx.log.record.is_held(hold) {
        cx.log.write(Fact::Released { hold });
        cx.bench.climate.forget();
    }
}

fn over_stress(poll: &Poll, air: Celsius, cx: &Cx) -> Option<String> {
    let by_surface =
        matches!(&cx.test.procedure, Procedure::Steady(s) if s.sensor == Sensor::Surface);
    let limits = limits(cx);
    let beyond = |place: &str, reading: Celsius, more: Kelvin| {
        let limit = reading.max(limits.min - more).min(limits.max + more);
        (limit != reading).then(|| {
            format!(
                "Over-stress: {place} read {reading}, the second reading in a row beyond {limit}."
            )
        })
    };
    if !by_surface {
        return beyond("the air", air, Kelvin(0.0));
    }
    let mut live = cx.state().samples.iter().filter(|sample| sample.is_live());
    beyond("the air", air, cx.profile.method.max_trim).or_else(|| {
        // An unpowered sample takes the temperature of the trimmed air.
        live.find_map(|sample| {
            let trimmed = !cx.bench.slots[sample.slot].is_on();
            let more = if trimmed {
                cx.profile.method.max_trim
            } else {
                Kelvin(0.0)
            };
            beyond(&sample.serial, poll.surface(sample.slot)?, more)
        })
    })
}

/// The test's extremes on the sides where it stresses, the storage rating on the others, and a
/// margin beyond both.
fn limits(cx: &Cx) -> Span<Celsius> {
    let method = &cx.profile.method;
    let mut span = cx.profile.module.storage.unwrap_or(Span {
        min: Celsius(f64::NEG_INFINITY),
        max: Celsius(f64::INFINITY),
    });
    if cx.phase() == Phase::Load {
        // The chamber may still be on its way back from another test.
        for test in &cx.profile.tests {
            let asked = extremes(test, method.room);
            span = Span {
                min: span.min.min(asked.min),
                max: span.max.max(asked.max),
            };
        }
    } else {
        let asked = extremes(cx.test, method.room);
        if asked.min < method.room {
            span.min = asked.min;
        }
        if asked.max > method.room {
            span.max = asked.max;
        }
    }
    let margin = method.tolerance + method.overstress;
    Span {
        min: span.min - margin,
        max: span.max + margin,
    }
}
