//! What the samples of a test that ended early went through afterwards, while still in the chamber.

use dwell_engine::Phase;
use dwell_profile::{Celsius, Procedure, Span};

use super::Case;
use super::reach::Reach;
use crate::Error;
use crate::document::{Block, Tone};

const TITLE: &str = "After a test ended early";

pub(super) struct Aftermath {
    text: String,
    /// Whether the air went beyond all that the test asks, by the margin of an over-stress.
    severe: bool,
}

impl Aftermath {
    pub(super) fn read(case: &Case<'_>) -> Result<Option<Self>, Error> {
        let (source, from, to) = (case.source, case.time().end, case.stay().end);
        let Some(asked) = asked(case).filter(|_| from < to) else {
            return Ok(None);
        };
        let reach = Reach::read(case, from..=to)?;
        let mut others = source.record().tests.iter();
        let until = match source.record().ended {
            _ if others.any(|test| test.entered(Phase::Baseline) == Some(to)) => {
                "another test was loaded"
            }
            Some(_) => "the run ended",
            None => "the record ends",
        };
        let mut text = format!(
            "The samples were in the chamber when the test ended, at {}. From then until {until}, \
             at {} UTC, {}.",
            source.clock(from),
            source.clock(to),
            reach.words().unwrap_or("nothing was read".into())
        );
        let method = &source.profile.method;
        let leaves = |span: Span<Celsius>, margin| {
            let air = reach.air();
            air.is_some_and(|(low, high)| low < span.min - margin || high > span.max + margin)
        };
        let rating = source.profile.module.storage;
        if let Some(Span { min, max }) = rating.filter(|span| leaves(*span, method.tolerance)) {
            text += &format!(" The air left the module's storage rating of {min} to {max}.");
        }
        let severe = leaves(asked, method.tolerance + method.overstress);
        Ok(Some(Self { text, severe }))
    }

    pub(super) fn notice(self) -> Block {
        let tone = match self.severe {
            true => Tone::Caution,
            false => Tone::Neutral,
        };
        Block::notice(tone, TITLE, vec![self.text])
    }
}

/// Those that must be read with the verdict, each under its test's `name`.
pub(super) fn severe<'a>(
    cases: impl IntoIterator<Item = &'a Case<'a>>,
    name: impl Fn(&Case<'_>) -> String,
) -> Result<Block, Error> {
    let mut items = Vec::new();
    for case in cases {
        let found = Aftermath::read(case)?.filter(|found| found.severe);
        items.extend(found.map(|found| format!("{} – {}", name(case), found.text)));
    }
    Ok(Block::notice(Tone::Caution, TITLE, items))
}

/// The room and the test's temperatures; none where the chamber plays no part.
fn asked(case: &Case<'_>) -> Option<Span<Celsius>> {
    let mut levels = match &case.asked.procedure {
        Procedure::Steady(steady) => vec![steady.temperature],
        Procedure::Cycling(cycling) => cycling.steps.iter().map(|s| s.temperature).collect(),
        Procedure::PowerCycle(cycle) => vec![cycle.temperature],
        Procedure::Esd(_) | Procedure::Guided(_) => return None,
    };
    levels.push(case.source.profile.method.room);
    crate::words::extremes(levels).map(|(min, max)| Span { min, max })
}
