//! TOML files that describe an instrument.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use dwell_profile::{MAX_FILE_BYTES, Problems, decode, read_toml};
use serde::de::DeserializeOwned;

/// Reads a TOML file in any encoding that a profile may have. An error names the file, the line
/// and the cause.
pub fn read_data_file<T: DeserializeOwned>(path: &Path) -> Result<T, String> {
    let parsed = read(path).and_then(|text| parse_data(&text));
    parsed.map_err(|problem| format!("{}: {problem}", path.display()))
}

/// Parses TOML text. An error names the line and the cause.
pub fn parse_data<T: DeserializeOwned>(text: &str) -> Result<T, String> {
    toml::from_str(text).map_err(|error| {
        // The profile's reader knows the usual slips of typing, such as curly quotes.
        if text.parse::<toml::Table>().is_err()
            && let Err(problems) = read_toml(text, |_| Some(()))
        {
            return first_of(&problems);
        }
        let before = error
            .span()
            .and_then(|span| text.get(..span.start))
            .unwrap_or_default();
        format!(
            "line {}: {}",
            before.matches('\n').count() + 1,
            error.message()
        )
    })
}

fn read(path: &Path) -> Result<String, String> {
    // Opening a pipe or a terminal could block for ever.
    if !path.is_file() {
        return Err("there is no such file; give its path from the lab file's folder".into());
    }
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| format!("cannot read it: {error}"))?;
    decode(&bytes).map_err(|problems| first_of(&problems))
}

/// In this crate's form: the cause, a semicolon and the remedy.
fn first_of(problems: &Problems) -> String {
    let Some(problem) = problems.first() else {
        return "it is not valid TOML".into();
    };
    let place = problem.line.map(|line| format!("line {line}: "));
    let (capital, rest) = problem.remedy.split_at_checked(1).unwrap_or_default();
    format!(
        "{}{}; {}{rest}",
        place.unwrap_or_default(),
        problem.cause,
        capital.to_lowercase()
    )
}
