//! A table whose keys are ticked off as they are read.

use std::cell::{Cell, RefCell};

use toml::de::DeTable;

use super::problem::{nearest, quoted};
use super::{Field, File, Problem, suggest};
use crate::units::narrow;

/// A TOML table. When it is dropped, its missing and unknown keys become problems.
pub struct Table<'a> {
    file: &'a File<'a>,
    /// The keys as written, in the file's order.
    entries: Vec<(&'a str, Field<'a>)>,
    name: String,
    line: Option<usize>,
    known: RefCell<Vec<&'static str>>,
    missing: RefCell<Vec<(&'static str, String)>>,
    any_key: Cell<bool>,
}

impl<'a> Table<'a> {
    pub(super) fn new(
        file: &'a File<'a>,
        table: &'a DeTable<'a>,
        name: String,
        line: Option<usize>,
    ) -> Self {
        let mut entries: Vec<_> = table.iter().collect();
        entries.sort_by_key(|(key, _)| key.span().start);
        let entries = entries.into_iter().map(|(key, value)| {
            let written: &str = key.get_ref();
            let path = match name.as_str() {
                "" => written.to_owned(),
                name => format!("{name}.{written}"),
            };
            let line = file.line(key.span().start);
            (written, Field::new(file, value.get_ref(), path, line))
        });
        Self {
            file,
            entries: entries.collect(),
            name,
            line,
            known: RefCell::default(),
            missing: RefCell::default(),
            any_key: Cell::new(false),
        }
    }

    /// The value of an optional key. Letter case does not matter, and `-` stands for `_`.
    pub fn get(&self, key: &'static str) -> Option<Field<'a>> {
        let mut found = self.entries.iter().filter(|(name, _)| same_word(name, key));
        let first = found.next().map(|(_, field)| field.clone());
        if !self.known.borrow().contains(&key) {
            self.known.borrow_mut().push(key);
            for (_, again) in found {
                again.refuse("is given twice", "Remove one");
            }
        }
        first
    }

    /// The value of a key that must be there. `example` is a value for it, as TOML.
    pub fn need(&self, key: &'static str, example: &str) -> Option<Field<'a>> {
        self.need_or(key, format!("Add a line such as {key} = {example}"))
    }

    /// As [`Table::need`], with a remedy of the caller's own.
    pub fn need_or(&self, key: &'static str, remedy: impl Into<String>) -> Option<Field<'a>> {
        let field = self.get(key);
        if field.is_none() {
            self.missing.borrow_mut().push((key, remedy.into()));
        }
        field
    }

    /// Checks the `format` key. `None` means a later format, whose keys would only mislead.
    pub fn need_format(&self, newest: u32) -> Option<()> {
        let field = self.need_or("format", format!("Start the file with format = {newest}"));
        if let Some(field) = field
            && let Some(format) = field.count(1..=u32::MAX)
            && format > newest
        {
            self.allow_any_key();
            let cause = format!("is {format}, and this version of Dwell reads up to {newest}");
            return field.refused(cause, "Update Dwell");
        }
        Some(())
    }

    /// Every key and value in the file's order, for a table whose keys are the user's names.
    pub fn entries(&self) -> Vec<(&'a str, Field<'a>)> {
        self.allow_any_key();
        self.entries.clone()
    }

    /// Lets unread keys pass, where an earlier problem hides which keys apply.
    pub fn allow_any_key(&self) {
        self.any_key.set(true);
    }

    /// The line on which the table starts; 1 for the top table.
    pub fn line(&self) -> usize {
        self.line.unwrap_or(1)
    }

    /// Records a problem of the table as a whole.
    pub fn refuse(&self, cause: impl Into<String>, remedy: impl Into<String>) {
        self.file.report(self.line, Problem::new(cause, remedy));
    }
}

impl Drop for Table<'_> {
    fn drop(&mut self) {
        let (known, mut missing) = (self.known.take(), self.missing.take());
        let given = |key: &&str| self.entries.iter().any(|(name, _)| same_word(name, key));
        let absent: Vec<_> = known.iter().copied().filter(|key| !given(key)).collect();
        for (name, field) in &self.entries {
            if self.any_key.get() || known.iter().any(|key| same_word(name, key)) {
                continue;
            }
            // A misspelt key is one problem, not also a missing one.
            let meant = nearest(name, &absent);
            missing.retain(|(key, _)| Some(*key) != meant);
            let remedy = match meant {
                Some(meant) => suggest(name, [meant]),
                None => format!("Remove it, or use one of: {}", known.join(", ")),
            };
            field.refuse("is not a known key here", remedy);
        }
        for (key, remedy) in missing {
            let place = match self.name.as_str() {
                "" => "the file".to_owned(),
                name => quoted(name),
            };
            self.refuse(format!("{place} has no `{key}`"), remedy);
        }
    }
}

/// Whether two words differ only in letter case, in width and in how their parts are joined.
pub(super) fn same_word(one: &str, other: &str) -> bool {
    let fold = |c: char| match narrow(c) {
        '-' | ' ' => '_',
        c => c.to_ascii_lowercase(),
    };
    one.trim().chars().map(fold).eq(other.chars().map(fold))
}
