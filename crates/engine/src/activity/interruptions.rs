//! Journals a dwell's excursions and gaps.

use super::Cx;
use crate::bench::Poll;
use crate::{Fact, InterruptionKind, Moment, Phase};

/// An excursion is over after this many good readings, so that noise at the edge makes only one.
const OVER_AFTER: u32 = 3;

/// A reading out of tolerance.
pub(super) struct Stray {
    /// How far out, in widths of its tolerance.
    pub(super) distance: f64,
    pub(super) text: String,
}

impl Stray {
    /// Keeps the further out of two.
    pub(super) fn worse(known: &mut Option<Stray>, distance: f64, text: impl FnOnce() -> String) {
        if known.as_ref().is_none_or(|known| distance > known.distance) {
            *known = Some(Stray {
                distance,
                text: text(),
            });
        }
    }
}

#[derive(Default)]
pub(super) struct Interruptions {
    worst: Option<Stray>,
    /// Since when, and for how many readings, an open excursion has been back in tolerance.
    back: Option<(Moment, u32)>,
}

impl Interruptions {
    /// Takes a poll. `missing` says that a reading which the dwell needs is not in it.
    pub(super) fn note(&mut self, poll: &Poll, missing: bool, stray: Option<Stray>, cx: &mut Cx) {
        if cx.phase() != Phase::Dwell {
            return;
        }
        note_gap(poll, missing, cx);
        let kind = InterruptionKind::Excursion;
        let open = cx.state().open(kind).is_some();
        if let Some(stray) = stray {
            if !open {
                let cause = stray.text.clone();
                cx.log.write(Fact::Interrupted {
                    kind,
                    from: poll.previous,
                    cause,
                });
            }
            self.back = None;
            Stray::worse(&mut self.worst, stray.distance, || stray.text);
        } else if open && poll.air().is_some() {
            let (_, count) = self.back.get_or_insert((poll.begun, 0));
            *count += 1;
            if *count >= OVER_AFTER {
                self.close(cx);
            }
        }
    }

    /// Ends an open excursion.
    pub(super) fn close(&mut self, cx: &mut Cx) {
        let kind = InterruptionKind::Excursion;
        if cx.state().open(kind).is_some() {
            let to = self.back.take().map_or(cx.log.now, |(since, _)| since);
            let worst = self.worst.take().map(|stray| stray.text);
            cx.log.write(Fact::InterruptionEnded { kind, to, worst });
        }
    }
}

fn note_gap(poll: &Poll, missing: bool, cx: &mut Cx) {
    let kind = InterruptionKind::Gap;
    let late = poll.ended - poll.previous > cx.profile.method.max_gap;
    if cx.state().open(kind).is_none() && (missing || late || poll.after_restart) {
        let cause = match (poll.after_restart, missing) {
            (true, _) => "Dwell was not running".into(),
            (_, true) => poll.cause(),
            _ => "the readings came late".into(),
        };
        cx.log.write(Fact::Interrupted {
            kind,
            from: poll.previous,
            cause,
        });
    }
    if cx.state().open(kind).is_some() && !missing {
        cx.log.write(Fact::InterruptionEnded {
            kind,
            to: poll.begun,
            worst: None,
        });
    }
}
