//! Cycles that a row gives in figures, and tells again in sentences.

use super::Test;
use super::values::Values;
use crate::pattern::re;
use crate::table::{Row, Words};
use crate::unit::Unit;

/// The cycle by the row's figures alone, if they are enough and sentences tell it again.
///
/// Sentences name each temperature and time more than once, ramps among them, and in no set order.
pub(super) fn read(row: &Row) -> Option<Vec<Test>> {
    let is_sentence = |words: &Words| re!(r"[A-Za-z]{2,}").find_iter(&words.text).count() >= 6;
    let split = |cell: &Vec<Words>| {
        let (figures, told) =
            cell.split_at(cell.iter().position(is_sentence).unwrap_or(cell.len()));
        (figures.to_vec(), told.to_vec())
    };
    let (mut cells, told): (Vec<_>, Vec<_>) = row.cells.iter().map(split).unzip();
    if Values::of(told.iter()).stress(Unit::Celsius).len() < 2 {
        return None;
    }
    cells.retain(|cell| !cell.is_empty());
    let figures = Row {
        cells,
        doubts: Vec::new(),
        ..row.clone()
    };
    let mut tests = super::read_values(&figures).ok()?;
    let [test] = &mut tests[..] else { return None };
    if !test.entry.has("steps") || !test.entry.doubts.is_empty() {
        return None;
    }
    super::leftover::doubt(&figures, &Values::of(figures.cells.iter()), test);
    test.entry.doubts.extend(row.doubts.iter().cloned());
    test.entry.doubt("The row also tells the cycle in sentences, which are not read. Compare its steps and its number of cycles with them, and add any `ramp` or `recovery`.");
    Some(tests)
}
