//! The rest between a test and its judging, among the other times that notes give.

use std::ops::RangeInclusive;

use super::{Note, Notes, Stated};
use crate::entry::{Entry, quoted, time};
use crate::pattern::re;
use crate::quantity::{Quantity, quantities};
use crate::unit::{HOUR, Unit};

/// How long a recovery may be, in seconds.
const RESTS: RangeInclusive<f64> = 600.0..=48.0 * HOUR;

/// The time that a sample gets to reset after a discharge is another thing.
fn may_be_rest(around: &str, time: &Quantity) -> bool {
    RESTS.contains(&time.value) && !around.contains("reset")
}

impl Note {
    /// Each time that may be the recovery. The longest is first: too long a rest harms least.
    pub(super) fn recovery(&self) -> Vec<Stated<'_>> {
        let rests = re!(r"recover|(?:room|normal|ambient|standard) (?:temp|cond)|恢复|[常室]温|室内|"
            r"(?:hours?|hrs?|h) (?:[a-z]+ ){0,3}at \+?2[0-5] ?[°±~-]|"
            r"(?:inspected|judged|checked|evaluated|conducted|measured) after \d|"
            r"(?:inspect|judg|evaluat|measur)[^.]*\b(?:kept|left)\b|\b(?:kept|left)\b[^.]*(?:inspect|judg|evaluat|measur)");
        let suits =
            |around: &str, rest: &Quantity| rests.is_match(around) && may_be_rest(around, rest);
        let mut rests = self.find(Unit::Seconds, suits);
        rests.sort_by(|a, b| b.0.value.total_cmp(&a.0.value));
        let stated = rests.into_iter().map(|(rest, end, _)| {
            let value = match end {
                Some(end) => format!("[\"{}\", \"{}\"]", time(rest.value), time(end)),
                None => quoted(&time(rest.value)),
            };
            (value, self.line(rest.span.start), self.number.as_deref())
        });
        stated.collect()
    }
}

impl Notes {
    /// Names a time in the notes that may be the recovery, where none was known as that.
    pub(super) fn doubt_default_recovery(&self, entry: &mut Entry) {
        let mut times = self
            .0
            .iter()
            .flat_map(|note| note.find(Unit::Seconds, may_be_rest));
        if let Some((rest, ..)) = times.next().filter(|_| !entry.has("recovery")) {
            entry.doubt(format!(
                "The notes give {}, which may be the `recovery`.",
                time(rest.value)
            ));
        }
    }

    /// Flags a recovery unless its sentence has the samples rest between the test and their judging.
    pub(super) fn doubt_purpose_of_rest(&self, entry: &mut Entry) {
        let Some(taken) = entry.value("recovery") else {
            return;
        };
        let judged = re!(
            r"recover|restor|return|inspect|judg|evaluat|measur|check|examin|function|conducted after|after[a-z ]* test|test[a-z ]* after|恢复|检[查验测]|判"
        );
        let other = re!(
            r"before (?:the |each )?(?:reliability )?test|(?:试验|测试)前|updat|ramp|precondition"
        );
        let mut sentences = self
            .0
            .iter()
            .flat_map(|note| re!(r"\. |[;。]").split(&note.text));
        let is_called_so = sentences.any(|sentence| {
            let gives = |rest: &Quantity| {
                rest.unit == Unit::Seconds && taken.contains(&quoted(&time(rest.value)))
            };
            quantities(sentence).iter().any(gives)
                && judged.is_match(sentence)
                && (!other.is_match(sentence) || re!(r"recover|restor|恢复").is_match(sentence))
        });
        if !is_called_so {
            entry.doubt("The notes do not say that the time taken as `recovery` is the rest before samples are judged.");
        }
    }
}
