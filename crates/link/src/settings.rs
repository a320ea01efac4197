//! A driver's own keys in a lab file.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

/// The values that a lab file gives for one instrument, apart from `driver` and `link`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Settings {
    values: BTreeMap<String, Value>,
    folder: PathBuf,
}

/// The value of a setting.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Value {
    /// `true` or `false`.
    Flag(bool),
    /// A whole number.
    Integer(i64),
    /// A number with a fraction.
    Number(f64),
    /// Text.
    Text(String),
    /// A list.
    List(Vec<Value>),
}

/// One key that a driver takes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Setting {
    /// The key.
    pub key: &'static str,
    /// The values that it takes.
    pub kind: SettingKind,
    /// A value in TOML, for a commented lab file.
    pub example: &'static str,
    /// One line that says what it does, and what happens without it.
    pub help: &'static str,
    /// Whether the driver cannot work without it.
    pub required: bool,
}

/// The values that a setting takes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum SettingKind {
    /// `true` or `false`.
    Flag,
    /// A whole number from the first to the second.
    Integer(i64, i64),
    /// A list of such numbers.
    Integers(i64, i64),
    /// A number from the first to the second.
    Number(f64, f64),
    /// One of these words, in any letter case.
    Choice(&'static [&'static str]),
    /// The path of a file, from the lab file's folder.
    File,
}

/// A fault in an instrument's part of a lab file.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Problem {
    /// The key at fault: `driver`, `link` or a setting.
    pub key: String,
    /// The cause and the remedy.
    pub message: String,
}

impl Settings {
    /// No settings.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a setting.
    pub fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.insert(key, value.into());
        self
    }

    /// Adds a setting.
    pub fn insert(&mut self, key: &str, value: Value) {
        self.values.insert(key.into(), value);
    }

    /// Sets the folder from which the paths of files start.
    pub fn in_folder(mut self, folder: &Path) -> Self {
        self.folder = folder.into();
        self
    }

    /// Every key and value.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.values.iter().map(|(key, value)| (key.as_str(), value))
    }

    /// Whether the key is given.
    pub fn has(&self, key: &str) -> bool {
        self.values.contains_key(key)
    }

    /// The value of a flag.
    pub fn flag(&self, key: &str) -> Option<bool> {
        match self.values.get(key)? {
            Value::Flag(flag) => Some(*flag),
            _ => None,
        }
    }

    /// The value of a whole number.
    pub fn integer<T: TryFrom<i64>>(&self, key: &str) -> Option<T> {
        self.values.get(key)?.integer()
    }

    /// The values of a list of whole numbers.
    pub fn integers<T: TryFrom<i64>>(&self, key: &str) -> Option<Vec<T>> {
        self.values
            .get(key)?
            .items()
            .iter()
            .map(Value::integer)
            .collect()
    }

    /// The value of a number.
    pub fn number(&self, key: &str) -> Option<f64> {
        self.values.get(key)?.number()
    }

    /// The word chosen, in lower case.
    pub fn choice(&self, key: &str) -> Option<String> {
        Some(self.values.get(key)?.text()?.to_lowercase())
    }

    /// Whether the word chosen is `word`.
    pub fn is(&self, key: &str, word: &str) -> bool {
        self.choice(key)
            .is_some_and(|choice| choice.eq_ignore_ascii_case(word))
    }

    /// The path of a file.
    pub fn file(&self, key: &str) -> Option<PathBuf> {
        Some(self.folder.join(self.values.get(key)?.text()?))
    }
}

impl FromIterator<(String, Value)> for Settings {
    fn from_iter<I: IntoIterator<Item = (String, Value)>>(pairs: I) -> Self {
        Self {
            values: pairs.into_iter().collect(),
            folder: PathBuf::new(),
        }
    }
}

impl Value {
    fn integer<T: TryFrom<i64>>(&self) -> Option<T> {
        match self {
            Self::Integer(number) => T::try_from(*number).ok(),
            _ => None,
        }
    }

    fn number(&self) -> Option<f64> {
        match self {
            Self::Integer(number) => Some(*number as f64),
            Self::Number(number) => Some(*number),
            _ => None,
        }
    }

    fn text(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text.trim()),
            _ => None,
        }
    }

    /// A single value counts as a list of one.
    fn items(&self) -> &[Value] {
        match self {
            Self::List(items) => items,
            single => std::slice::from_ref(single),
        }
    }
}

macro_rules! value_from {
    ($($from:ty => $variant:ident),*) => {$(
        impl From<$from> for Value {
            fn from(value: $from) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}
value_from!(bool => Flag, i32 => Integer, i64 => Integer, f64 => Number, &str => Text, String => Text);

impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Self {
        Self::List(items.into_iter().map(Into::into).collect())
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Flag(flag) => write!(f, "{flag}"),
            Self::Integer(number) => write!(f, "{number}"),
            Self::Number(number) => write!(f, "{number:?}"),
            Self::Text(text) => write!(f, "{text:?}"),
            Self::List(items) => {
                let items: Vec<String> = items.iter().map(Value::to_string).collect();
                write!(f, "[{}]", items.join(", "))
            }
        }
    }
}

impl Setting {
    /// A setting that may be left out.
    pub const fn new(
        key: &'static str,
        kind: SettingKind,
        example: &'static str,
        help: &'static str,
    ) -> Self {
        Self {
            key,
            kind,
            example,
            help,
            required: false,
        }
    }

    /// Makes it one that must be given.
    pub const fn required(self) -> Self {
        Self {
            required: true,
            ..self
        }
    }
}

impl SettingKind {
    pub(crate) fn accepts(self, value: &Value) -> bool {
        match self {
            Self::Flag => matches!(value, Value::Flag(_)),
            Self::Integer(low, high) => value
                .integer()
                .is_some_and(|n: i64| (low..=high).contains(&n)),
            Self::Integers(low, high) => {
                value.items().len() <= 256
                    && value
                        .items()
                        .iter()
                        .all(|item| Self::Integer(low, high).accepts(item))
            }
            Self::Number(low, high) => value.number().is_some_and(|n| (low..=high).contains(&n)),
            Self::Choice(words) => value
                .text()
                .is_some_and(|text| words.iter().any(|word| word.eq_ignore_ascii_case(text))),
            Self::File => value.text().is_some_and(|text| !text.is_empty()),
        }
    }
}

impl fmt::Display for SettingKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Flag => f.write_str("true or false"),
            Self::Integer(low, high) => {
                write!(f, "a whole number from {low} to {high}, without quotes")
            }
            Self::Integers(low, high) => write!(f, "a list of whole numbers from {low} to {high}"),
            Self::Number(low, high) => write!(f, "a number from {low} to {high}, without quotes"),
            Self::Choice(words) => write!(f, "one of \"{}\"", words.join("\", \"")),
            Self::File => f.write_str("the path of a file, in quotes"),
        }
    }
}

impl Problem {
    /// A fault in the value of `key`.
    pub fn new(key: impl Into<String>, message: impl Into<String>) -> Self {
        Self {
            key: key.into(),
            message: message.into(),
        }
    }
}

impl From<Problem> for Vec<Problem> {
    fn from(problem: Problem) -> Self {
        vec![problem]
    }
}
