//! Small parsers that the text protocols share.

use std::time::Duration;

use crate::Reject;

/// A reply as text, without the blanks and line noise at its ends.
pub fn clean(reply: &[u8]) -> Result<&str, Reject> {
    let start = reply
        .iter()
        .position(u8::is_ascii_graphic)
        .ok_or("is empty")?;
    let end = reply
        .iter()
        .rposition(u8::is_ascii_graphic)
        .unwrap_or(start);
    let text = reply
        .get(start..=end)
        .and_then(|text| str::from_utf8(text).ok());
    Ok(text.ok_or("is not text")?)
}

/// A finite decimal number, with the digits that the instrument sent.
pub fn number(field: &str) -> Result<f64, Reject> {
    let value = field.trim_ascii().parse::<f64>().ok();
    Ok(value
        .filter(|value| value.is_finite())
        .ok_or("holds no number where one belongs")?)
}

/// A SCPI reading: `None` for the codes that stand for an overload or for no value.
pub fn reading(field: &str) -> Result<Option<f64>, Reject> {
    number(field).map(|value| (value.abs() < 9e37).then_some(value))
}

/// Whether `identity` holds the words of `pattern` in order, ignoring case, spaces and punctuation.
pub fn identity_matches(identity: &str, pattern: &str) -> bool {
    let squeeze = |text: &str| -> String {
        let kept = text.chars().filter(char::is_ascii_alphanumeric);
        kept.map(|c| c.to_ascii_uppercase()).collect()
    };
    let identity = squeeze(identity);
    let after = |rest, word: &str| str::split_once(rest, &squeeze(word)).map(|(_, rest)| rest);
    pattern
        .split_whitespace()
        .try_fold(identity.as_str(), after)
        .is_some()
}

/// A time of at most a minute, such as `100 ms` or `1.5s`.
pub fn duration(text: &str) -> Option<Duration> {
    let text = text.trim();
    let (digits, micros) = match text.strip_suffix("ms") {
        Some(digits) => (digits, 1e3),
        None if text == "0" => (text, 0.0),
        None => (text.strip_suffix('s')?, 1e6),
    };
    let micros = number(digits).ok()? * micros;
    (0.0..=60e6)
        .contains(&micros)
        .then(|| Duration::from_micros(micros.round() as u64))
}

/// The remedy for a name that is not among `known`: the nearest one, or all of them.
pub(crate) fn suggest<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.collect();
    let name: String = name.to_lowercase().chars().take(64).collect();
    let scored = known
        .iter()
        .map(|other| (strsim::damerau_levenshtein(&name, other), other));
    match scored.min() {
        Some((0..=2, nearest)) => format!("did you mean \"{nearest}\"?"),
        Some(_) => format!("choose from {}", known.join(", ")),
        None => "remove it".into(),
    }
}
