//! How long the chamber is given to follow its setting.

use std::time::Duration;

use dwell_profile::{Celsius, spell_duration};

use super::Cx;
use crate::Fact;
use crate::bench::Poll;

/// A person hears of a chamber that does not follow after this, or half of `reach_within`.
const WARN_AFTER: Duration = Duration::from_secs(15 * 60);

/// What the chamber has yet to reach.
#[derive(Clone, Copy)]
pub(super) enum Awaited {
    Air(Celsius),
    Humidity(dwell_profile::Humidity),
    Surfaces(Celsius),
    /// The zone or the chamber that the samples go to next.
    Standby(Celsius),
}

#[derive(Default)]
pub(super) struct Patience {
    waited: Duration,
}

impl Patience {
    /// Waits for the air to be at `target` and the chamber to have taken its setting.
    pub(super) fn await_air(&mut self, target: Celsius, poll: &Poll, cx: &mut Cx) {
        let there = cx.air_is_at(target) && cx.bench.climate.trouble().is_none();
        self.wait((!there).then_some(Awaited::Air(target)), true, poll, cx);
    }

    /// Counts the time for which the chamber is seen to lag. With `spoils`, `reach_within` of it
    /// makes the test invalid; without, it only calls a person.
    pub(super) fn wait(
        &mut self,
        awaited: Option<Awaited>,
        spoils: bool,
        poll: &Poll,
        cx: &mut Cx,
    ) {
        let Some(chamber) = &poll.frame.chamber else {
            return;
        };
        let ramping =
            matches!(awaited, Some(Awaited::Air(t)) if !cx.bench.climate.has_ramped_to(t));
        let Some(awaited) = awaited.filter(|_| !ramping && !cx.is_held()) else {
            self.waited = Duration::ZERO;
            return;
        };
        let method = &cx.profile.method;
        let warn_after = WARN_AFTER.min(method.reach_within / 2);
        let warned = self.waited >= warn_after;
        self.waited += poll.watched(method);
        let spoiled = spoils && self.waited > method.reach_within;
        if !spoiled && (warned || self.waited < warn_after) {
            return;
        }
        let (target, state, hint) = match awaited {
            Awaited::Air(target) => (
                target.to_string(),
                format!("the air is at {}", chamber.air),
                "Check that the chamber is running and its door is shut.",
            ),
            Awaited::Humidity(target) => (
                target.to_string(),
                chamber.humidity.map_or("no humidity is read".into(), |h| {
                    format!("the air is at {h}")
                }),
                "Check that the humidity loop is running and has water.",
            ),
            Awaited::Standby(target) => (
                format!("{target} where the samples go next"),
                poll.frame.standby.as_ref().map_or(poll.cause(), |other| {
                    format!("the air there is at {}", other.air)
                }),
                "Check that it is running and its door is shut.",
            ),
            Awaited::Surfaces(target) => (
                format!("{target} at the samples' surfaces"),
                format!("the air is trimmed as far as allowed, to {}", chamber.air),
                "Check the surface sensors, or raise max_trim.",
            ),
        };
        let hint = cx
            .bench
            .climate
            .trouble()
            .map_or(hint.to_owned(), ToString::to_string);
        let waited = spell_duration(self.waited);
        let text = format!("The chamber has not reached {target} after {waited}: {state}. {hint}");
        if spoiled {
            cx.log.write(Fact::Spoiled { reason: text });
        } else {
            cx.log.alert(text);
        }
    }
}
