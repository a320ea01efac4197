//! Where values come from: sources, assumptions and conflicts.

use crate::{Assumption, Conflict, Field, Table};

/// The assumptions and conflicts met so far.
#[derive(Default)]
pub(super) struct Notes {
    pub(super) assumptions: Vec<Assumption>,
    pub(super) conflicts: Vec<Conflict>,
    /// The test being read, which new notes bear on.
    pub(super) test: Option<String>,
}

impl Notes {
    /// Takes the `assumed` and `conflict` that any section may have, and gives its `source`.
    pub(super) fn read(&mut self, table: &Table) -> Option<String> {
        let sentences = |key| table.get(key)?.each(Field::text);
        let source = table.get("source").and_then(|source| source.text());
        for text in sentences("assumed").unwrap_or_default() {
            self.assume(text);
        }
        for text in sentences("conflict").unwrap_or_default() {
            self.conflict(text);
        }
        source
    }

    pub(super) fn assume(&mut self, text: impl Into<String>) {
        let (test, text) = (self.test.clone(), text.into());
        self.assumptions.push(Assumption { test, text });
    }

    pub(super) fn conflict(&mut self, text: String) {
        let test = self.test.clone();
        self.conflicts.push(Conflict { test, text });
    }

    /// `stated`, or else `default` with the assumption that `why` words.
    pub(super) fn or_assume<T>(&mut self, stated: Option<T>, default: T, why: &str) -> T {
        stated.unwrap_or_else(|| {
            self.assume(why);
            default
        })
    }

    /// One assumption that lists several defaults, if there are any.
    pub(super) fn assume_all(&mut self, lead: &str, defaults: &[String]) {
        if !defaults.is_empty() {
            self.assume(format!("{lead}: {}.", defaults.join("; ")));
        }
    }
}
