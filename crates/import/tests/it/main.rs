//! Tests of the importer, on tables written for them.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod context;
mod files;
mod layouts;
mod pdf;
mod properties;
mod rails;
mod rows;
mod sheet;
mod surroundings;

use dwell_import::{Draft, draft};
use dwell_profile::Profile;

fn drafted(file: impl AsRef<[u8]>) -> (Draft, Profile) {
    let draft = draft(file.as_ref(), "sheet.txt").unwrap();
    let profile = Profile::parse(&draft.text).unwrap();
    (draft, profile)
}

/// Each test's condition, with a `?` before those in doubt, and `unread` for a row that gave none.
fn read(file: impl AsRef<[u8]>) -> Vec<String> {
    let (draft, profile) = drafted(file);
    let rows = draft.rows.iter().flat_map(|row| {
        let mark = if row.doubts.is_empty() { "" } else { "? " };
        let tests = profile
            .tests
            .iter()
            .filter(|test| row.tests.contains(&test.id));
        let figures = move |condition: String| {
            format!(
                "{mark}{}",
                condition
                    .split("as printed")
                    .next()
                    .unwrap()
                    .trim_end_matches([',', ' '])
            )
        };
        tests
            .map(move |test| figures(test.condition()))
            .chain(row.unread.iter().map(|_| "unread".to_owned()))
    });
    rows.collect()
}

fn refused(file: impl AsRef<[u8]>) -> String {
    draft(file.as_ref(), "sheet").unwrap_err().to_string()
}
