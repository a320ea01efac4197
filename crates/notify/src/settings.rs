//! The `[notify]` table of a station's settings.
//!
//! It is read by hand because serde's messages quote the value, which here may be a secret.

use std::fmt;
use std::net::IpAddr;
use std::time::Duration;

use dwell_profile::{parse_duration, suggest};
use serde::Deserialize;
use serde_json::{Map, Value};

use crate::message::Event;
use crate::outbox::{Carrier, Destination};
use crate::{email, webhook};

/// The `[notify]` table, as yet unchecked.
#[derive(Clone, Default, Deserialize)]
#[serde(transparent)]
pub struct Settings(Value);

/// Every problem in the settings, one to a line. It holds no password and no webhook's address.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(pub(crate) Vec<String>);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.join("\n"))
    }
}

impl std::error::Error for Error {}

impl Error {
    pub(crate) fn no_thread(cause: std::io::Error) -> Self {
        Self(vec![format!("notify: cannot start a thread: {cause}")])
    }
}

/// What all destinations share.
pub(crate) struct Common {
    pub(crate) station: String,
    pub(crate) timeout: Duration,
}

impl Settings {
    /// The destinations, and the wait before the first reminder.
    pub(crate) fn read(&self) -> Result<(Vec<Destination>, Duration), Error> {
        let mut problems = Vec::new();
        let keys = ["station", "remind_after", "timeout", "email", "webhook"];
        let mut top = Section::open("notify".into(), &self.0, &keys, &mut problems);
        let common = Common {
            station: top.text("station").unwrap_or_else(|| "Dwell".into()),
            timeout: top.duration("timeout").unwrap_or(Duration::from_secs(15)),
        };
        let remind_after = top.duration("remind_after");
        let (email, webhooks) = (top.get("email"), top.get("webhook"));

        let mut destinations = Vec::new();
        if let Some(value) = email {
            let mut section =
                Section::open("notify.email".into(), value, email::KEYS, &mut problems);
            let carrier = email::read(&mut section, &common);
            destinations.extend(section.destination(carrier));
        }
        let named = webhooks.and_then(Value::as_object);
        let named = named.filter(|named| named.values().all(Value::is_object));
        if webhooks.is_some() && named.is_none() {
            problems.push("notify.webhook has no name; head each one as in [notify.webhook.chat], with its `url` below".into());
        }
        for (name, value) in named.into_iter().flatten() {
            let name = format!("notify.webhook.{name}");
            let mut section = Section::open(name, value, webhook::KEYS, &mut problems);
            let carrier = webhook::read(&mut section, &common);
            destinations.extend(section.destination(carrier));
        }
        match problems.is_empty() {
            true => Ok((
                destinations,
                remind_after.unwrap_or(Duration::from_secs(1800)),
            )),
            false => Err(Error(problems)),
        }
    }
}

/// One table, and where its problems go.
pub(crate) struct Section<'a, 'p> {
    name: String,
    table: Option<&'a Map<String, Value>>,
    problems: &'p mut Vec<String>,
}

impl<'a, 'p> Section<'a, 'p> {
    fn open(name: String, value: &'a Value, keys: &[&str], problems: &'p mut Vec<String>) -> Self {
        let table = value.as_object();
        if table.is_none() && !value.is_null() {
            problems.push(format!("{name} is not a table; write it as [{name}]"));
        }
        for key in table.into_iter().flat_map(Map::keys) {
            if !keys.iter().any(|known| known.eq_ignore_ascii_case(key)) {
                let remedy = suggest(key, keys.iter().copied());
                problems.push(format!("{name}.{key} is not a setting. {remedy}"));
            }
        }
        Self {
            name,
            table,
            problems,
        }
    }

    pub(crate) fn refuse<T>(&mut self, key: &str, problem: &str) -> Option<T> {
        self.problems.push(format!("{}.{key} {problem}", self.name));
        None
    }

    fn get(&self, key: &str) -> Option<&'a Value> {
        let mut entries = self.table?.iter();
        let found = entries.find(|(name, _)| name.eq_ignore_ascii_case(key));
        found.map(|(_, value)| value)
    }

    /// A value as it was typed. One from the environment may have been taken for a number.
    pub(crate) fn exact(&mut self, key: &str) -> Option<String> {
        match self.get(key)? {
            Value::String(text) => Some(text.clone()),
            plain @ (Value::Number(_) | Value::Bool(_)) => Some(plain.to_string()),
            _ => self.refuse(key, "is a list or a table; write one value in quotes"),
        }
    }

    pub(crate) fn text(&mut self, key: &str) -> Option<String> {
        self.exact(key).map(|text| text.trim().to_owned())
    }

    pub(crate) fn need(&mut self, key: &str, example: &str) -> Option<()> {
        match self.get(key) {
            Some(_) => Some(()),
            None => self.refuse(
                key,
                &format!("is missing; add a line such as {key} = {example}"),
            ),
        }
    }

    /// A list, or one text with commas or semicolons, as the environment gives it.
    pub(crate) fn list(&mut self, key: &str) -> Option<Vec<String>> {
        let items: Option<Vec<&str>> = match self.get(key)? {
            Value::Array(items) => items.iter().map(Value::as_str).collect(),
            other => other.as_str().map(|text| text.split([',', ';']).collect()),
        };
        let items = items.unwrap_or_default().into_iter().map(str::trim);
        let items: Vec<_> = items
            .filter(|item| !item.is_empty())
            .map(str::to_owned)
            .collect();
        match items.is_empty() {
            true => self.refuse(key, "lists nothing; write one or more, each in quotes"),
            false => Some(items),
        }
    }

    fn duration(&mut self, key: &str) -> Option<Duration> {
        let allowed = Duration::from_secs(1)..=Duration::from_secs(24 * 3600);
        let time = parse_duration(&self.text(key)?).ok();
        time.filter(|time| allowed.contains(time)).or_else(|| {
            self.refuse(
                key,
                "is no time from 1 s to 24 h; write one such as \"30 min\"",
            )
        })
    }

    fn destination(mut self, carrier: Option<Box<dyn Carrier>>) -> Option<Destination> {
        let event = |word: &String| {
            let mut choices = Event::CHOICES.into_iter();
            choices.find(|event| event.name().eq_ignore_ascii_case(word))
        };
        let events = match self.list("events") {
            Some(words) => words.iter().map(event).collect::<Option<_>>().or_else(|| {
                self.refuse(
                    "events",
                    "has an unknown word; choose among person, failure, alarm and end",
                )
            })?,
            None => Event::CHOICES.to_vec(),
        };
        Some(Destination {
            name: self.name,
            events,
            carrier: carrier?,
        })
    }
}

pub(crate) fn is_loopback(host: &str) -> bool {
    let address = host.trim_matches(['[', ']']).parse::<IpAddr>();
    host.eq_ignore_ascii_case("localhost") || address.is_ok_and(|address| address.is_loopback())
}
