//! Flags a test whose condition goes on in a note.

use super::values::Values;
use super::{Test, during_stress, says_power};
use crate::pattern::re;
use crate::spelling::abridged;
use crate::table::{Row, Words};
use crate::unit::Unit;

/// Flags `test` if `note`, which its row cites, says something that the test goes against.
pub(crate) fn doubt_by_note(row: &Row, note: &str, test: &mut Test) {
    if test.entry.has("setup") {
        return;
    }
    let words = vec![Words {
        text: note.to_owned(),
        line: row.line,
    }];
    let (noted, own) = (
        Values::of([&words].into_iter()),
        Values::of(row.cells.iter()),
    );
    let on_power = says_power(row, &own).is_none()
        && during_stress(&noted).power() == Some(!test.is_powered());
    let on_sensor = test.is_powered()
        && test.entry.has("temperature")
        && !test.entry.has("sensor")
        && !re!(r"\bta\b|ambient").is_match(&own.lower)
        && re!(r"surface temp|temp[^.]{0,40}surface|表面温度").is_match(&noted.lower);
    let on_figures = noted.all.iter().any(|value| match (value.unit, test.kind) {
        (Unit::Picofarads | Unit::Ohms, "esd") | (Unit::Cycles, "thermal-shock") => {
            !test.entry.mentions(value.amount) && value.amount != 1.0
        }
        _ => false,
    });
    if on_power || on_sensor || on_figures {
        test.entry.doubt(format!(
            "The row cites a note that may change the test, and is not followed: \"{}\"",
            abridged(note, 160)
        ));
    }
}
