//! Shows a sample's patterns to its camera or its photometer, and journals what that finds.

use std::time::Duration;

use dwell_inspection::{Baseline, Light, SHOTS, Sighting};
use dwell_profile::{Luminance, Pattern};

use super::Cx;
use super::appraisal::appraise;
use super::context::Live;
use crate::{Command, Inspection, Inspector, Look, Moment, Sight, Stage};

/// An instrument gets this many tries, before a person is left to look.
const TRIES: u32 = 3;
const RETRY: Duration = Duration::from_secs(5);
const FOR_PHOTOMETER: [Pattern; 2] = [Pattern::White, Pattern::Black];
/// With less light on white, the photometer may as well be capped.
const DARK: Luminance = Luminance(1.0);

/// One instrument's look at one sample, from its first pattern. Nothing is journalled until the
/// last, so a restart or a loss of power begins it again.
pub(super) struct Optical {
    live: Live,
    /// What has been found so far.
    seen: Inspection,
    /// The patterns done.
    done: usize,
    /// While a look is under way, since when its picture has been ready.
    asked: Option<Moment>,
    /// When the last answer came.
    finished: Option<Moment>,
    failures: u32,
    not_before: Moment,
}

impl Optical {
    /// Takes the next step for a sample. Returns false if no instrument has anything left to do.
    pub(super) fn step(current: &mut Option<Self>, live: Live, stage: Stage, cx: &mut Cx) -> bool {
        let Some(inspector) = cx.instrument_due(cx.sample(live), stage) else {
            return false;
        };
        current.take_if(|look| (look.live, look.seen.inspector) != (live, inspector));
        let look =
            current.get_or_insert_with(|| Self::new(live, Inspection::new(stage, inspector)));
        if cx.bench.slots[live.slot].is_on() {
            look.advance(cx);
        }
        true
    }

    fn new(live: Live, seen: Inspection) -> Self {
        Self {
            live,
            seen,
            done: 0,
            asked: None,
            finished: None,
            failures: 0,
            not_before: Moment(0),
        }
    }

    /// Forgets a look whose sample has lost power: a dark picture would be the bench's doing.
    pub(super) fn review(current: &mut Option<Self>, cx: &Cx) {
        current.take_if(|look| !cx.bench.slots[look.live.slot].is_on());
    }

    fn patterns(&self) -> &'static [Pattern] {
        match self.seen.inspector {
            Inspector::Camera => &SHOTS,
            _ => &FOR_PHOTOMETER,
        }
    }

    fn advance(&mut self, cx: &mut Cx) {
        if cx.bench.looking {
            return;
        }
        // An answer that this look did not ask for belongs to one that was given up.
        if let Some((ready, answer)) = self.asked.take().zip(cx.bench.sight.take()) {
            match answer {
                _ if cx.bench.slots[self.live.slot].picture_ready() != Some(ready) => {
                    self.restart()
                }
                Ok(sight) => self.accept(sight, cx),
                Err(trouble) => self.troubled(&trouble.to_string(), cx),
            }
        }
        match self.patterns().get(self.done) {
            Some(&pattern) => self.show(pattern, cx),
            None => self.conclude(cx),
        }
    }

    fn show(&mut self, pattern: Pattern, cx: &mut Cx) {
        let slot = &mut cx.bench.slots[self.live.slot];
        slot.pattern = Some(pattern);
        self.asked = slot
            .picture_ready()
            .filter(|ready| cx.log.reached(self.not_before.max(*ready)));
        if self.asked.is_none() {
            return;
        }
        let look = match self.seen.inspector {
            Inspector::Camera => Look::Photograph {
                pattern,
                baseline: self
                    .baseline(cx)
                    .filter(|_| self.done == 0)
                    .cloned()
                    .map(Box::new),
            },
            _ => Look::Measure,
        };
        cx.bench.looking = true;
        cx.log.command(Command::Look {
            slot: self.live.slot,
            look,
        });
    }

    fn baseline<'a>(&self, cx: &'a Cx) -> Option<&'a Baseline> {
        let before = cx
            .sample(self.live)
            .inspection_by(Inspector::Camera, Stage::Baseline)?;
        before.baseline.as_deref()
    }

    fn accept(&mut self, sight: Sight, cx: &Cx) {
        self.done += 1;
        match sight {
            Sight::Taken => {}
            Sight::Seen {
                sighting,
                picture,
                instrument,
            } => {
                self.seen.instrument = Some(instrument);
                self.seen.attachments.push(picture);
                self.note(*sighting, cx);
            }
            Sight::Read {
                luminance,
                xy,
                instrument,
            } => {
                self.seen.instrument = Some(instrument);
                match (&mut self.seen.light, luminance) {
                    // A meter's zero may lie a little too high.
                    (Some(light), black) => {
                        light.black = black.map(|black| black.max(Luminance(0.0)))
                    }
                    (None, Some(white)) if white >= DARK => {
                        self.seen.light = Some(Light {
                            white,
                            xy,
                            ..Light::default()
                        });
                    }
                    (None, _) => self.give_up(
                        "The photometer saw no light: it is capped, or the panel is dark.".into(),
                    ),
                }
            }
        }
    }

    fn note(&mut self, sighting: Sighting, cx: &Cx) {
        let after = self.seen.stage != Stage::Baseline;
        let uncompared = after && self.baseline(cx).is_none();
        let in_doubt = sighting
            .doubts
            .iter()
            .any(|doubt| doubt.matters(cx.profile, after));
        let seen = &mut self.seen;
        seen.defects = sighting.faults.iter().map(ToString::to_string).collect();
        seen.doubts = sighting.doubts.iter().map(ToString::to_string).collect();
        if uncompared {
            seen.doubts.push(
                "There are no clear photographs from before the stress to compare with.".into(),
            );
        }
        seen.marks = sighting.marks;
        seen.brightness = sighting.brightness;
        seen.baseline = sighting.baseline.filter(|_| !after).map(Box::new);
        seen.stands_alone =
            cx.bench.slots[self.live.slot].wired().eyes.alone && !in_doubt && !uncompared;
    }

    fn troubled(&mut self, trouble: &str, cx: &mut Cx) {
        self.restart();
        self.failures += 1;
        if self.failures < TRIES {
            self.not_before = cx.log.now + RETRY;
        } else {
            cx.log.alert(format!("{trouble}."));
            self.give_up(format!("{trouble}."));
        }
    }

    fn restart(&mut self) {
        (self.done, self.seen) = (0, Inspection::new(self.seen.stage, self.seen.inspector));
    }

    fn give_up(&mut self, doubt: String) {
        self.seen.doubts.push(doubt);
        self.done = self.patterns().len();
    }

    /// Waits for a poll to prove that the rails were still up, and then journals the look.
    fn conclude(&mut self, cx: &mut Cx) {
        let finished = *self.finished.get_or_insert(cx.log.now);
        if cx
            .bench
            .latest
            .as_ref()
            .is_none_or(|poll| poll.begun < finished)
        {
            return cx.bench.poller.want_by(finished);
        }
        if !cx.bench.slots[self.live.slot].powered {
            return;
        }
        match appraise(self.live.sample, self.seen.clone(), cx) {
            Ok(fact) => {
                if self.seen.inspector == Inspector::Photometer && self.seen.light.is_none() {
                    cx.log
                        .deviate("A photometer gave no reading", &self.seen.doubts.join(" "));
                }
                cx.log.write(fact);
            }
            Err(refusal) => {
                self.restart();
                self.give_up(format!(
                    "The instrument's result cannot be judged: {refusal}."
                ));
                self.conclude(cx);
            }
        }
    }
}
