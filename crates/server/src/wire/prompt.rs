//! What a run asks of a person, and the answers.
//!
//! Both travel as the journal stores them, a form that only ever grows, so a new kind of question
//! needs no code here.

use dwell_engine::Question;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::ToSchema;

/// A question that waits for its answer.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Prompt {
    /// Unique in the run. An answer names it, so that a repeated answer counts once.
    pub id: u32,
    /// The question, for people.
    pub text: String,
    /// The question, for programs. `ask` names its kind, such as `load`, `inspect` or `discharge`.
    #[schema(value_type = Object)]
    pub question: Question,
    /// An answer after this comes too late, and the sample is invalid.
    pub due_utc: Option<Timestamp>,
    /// Whether it was open before a restart or a hold, so that it may have been done.
    pub repeated: bool,
}

/// A person's answer. `answer` names its kind. A key that the kind does not have is refused.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(try_from = "Value")]
#[schema(value_type = Object, examples(
    json!({"answer": "samples", "serials": ["A", "B", "C"]}),
    json!({"answer": "replaced", "serial": "D"}),
    json!({"answer": "removed"}),
    json!({"answer": "unattended"}),
    json!({"answer": "inspected", "defects": [], "cosmetics": []}),
    json!({"answer": "done"}),
    json!({"answer": "prepared", "generator": "ESD-1", "temperature_c": 23, "humidity_pct": 45}),
    json!({"answer": "fired", "seen": "normal"}),
    json!({"answer": "recovered", "working": true}),
))]
pub struct Answer(pub dwell_engine::Answer);

impl Answer {
    /// Whether it sets the sample rules aside.
    pub(crate) fn has_waiver(&self) -> bool {
        serde_json::to_value(self).is_ok_and(|answer| !answer["waiver"].is_null())
    }
}

impl TryFrom<Value> for Answer {
    type Error = String;

    fn try_from(given: Value) -> Result<Self, String> {
        // serde would also take a list, by position.
        if !given.is_object() {
            return Err("an answer is an object with the key `answer`".into());
        }
        let answer = dwell_engine::Answer::deserialize(&given).map_err(|e| e.to_string())?;
        let understood = serde_json::to_value(&answer).map_err(|e| e.to_string())?;
        match dropped(&given, &understood) {
            Some(key) => Err(format!("this answer has no key `{key}`")),
            None => Ok(Self(answer)),
        }
    }
}

/// A key that says something and was not understood. A misspelt `defects` must not read as a pass.
fn dropped<'a>(given: &'a Value, understood: &Value) -> Option<&'a str> {
    match given {
        Value::Object(keys) => keys.iter().find_map(|(key, value)| {
            let says_nothing = value.is_null() || value.as_array().is_some_and(Vec::is_empty);
            match understood.get(key) {
                Some(kept) => dropped(value, kept),
                None => (!says_nothing).then_some(key.as_str()),
            }
        }),
        Value::Array(items) => {
            let mut items = items.iter().enumerate();
            items.find_map(|(index, item)| dropped(item, &understood[index]))
        }
        _ => None,
    }
}
