//! What a row says of its samples: how many there are, and how long they rest.

use super::values::{Role, Value, Values, distinct, one};
use crate::entry::{Entry, time};
use crate::pattern::re;
use crate::unit::{HOUR, Unit};

/// A longer time is no rest.
pub(super) const LONGEST_REST: f64 = 24.0 * HOUR;

pub(super) fn samples(values: &Values, entry: &mut Entry) {
    let Some(count) = one(&values.any(Unit::Pieces), "numbers of samples", entry) else {
        return;
    };
    if (1.0..=10.0).contains(&count.amount) {
        entry.set("samples", count.amount.round(), count.line);
    } else {
        entry.doubt(format!(
            "The row asks for {}, but a test takes 1 to 10 samples.",
            count.written
        ));
    }
}

pub(super) fn recovery(values: &Values, entry: &mut Entry) {
    // The wait before a ghost is looked for is no recovery.
    if !entry.has("temperature") && !entry.has("steps") || entry.has("vanish_within") {
        return;
    }
    let mut rests = values.find(Unit::Seconds, Role::Recovery);
    rests.retain(|rest| rest.amount <= LONGEST_REST && !is_within_stress(rest, values));
    let first = match distinct(&rests)[..] {
        [from, to] if to.linked && from.amount < to.amount => {
            let range = format!("[\"{}\", \"{}\"]", time(from.amount), time(to.amount));
            entry.set("recovery", range, from.line);
            from
        }
        _ => {
            let Some(rest) = one(&rests, "times of recovery", entry) else {
                return;
            };
            entry.set_text("recovery", &time(rest.amount), rest.line);
            rest
        }
    };
    let named = re!(r"recover|restor|room|normal|inspect|check|judg|measur|恢复|[常室]温");
    if !named.is_match(&values.lower) {
        entry.doubt(format!(
            "\"{}\" is taken as the recovery, which the row does not call it.",
            first.written
        ));
    }
}

/// Whether a time leads on to more heat or cold, as in "after 20 min, go to 70°C".
fn is_within_stress(rest: &Value, values: &Values) -> bool {
    values.stress(Unit::Celsius).iter().any(|level| {
        level.cell == rest.cell && level.at > rest.at && !(15.0..=30.0).contains(&level.amount)
    })
}
