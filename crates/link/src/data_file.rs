//! TOML files that describe an instrument.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use serde::de::DeserializeOwned;

const LARGEST: u64 = 256 * 1024;

/// Reads a TOML file in UTF-8 or marked UTF-16. An error names the file, the line and the cause.
pub fn read_data_file<T: DeserializeOwned>(path: &Path) -> Result<T, String> {
    let parsed = read(path).and_then(|bytes| parse_data(&decode(&bytes)?));
    parsed.map_err(|problem| format!("{}: {problem}", path.display()))
}

/// Parses TOML text. An error names the line and the cause.
pub fn parse_data<T: DeserializeOwned>(text: &str) -> Result<T, String> {
    toml::from_str(text).map_err(|error| {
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

fn read(path: &Path) -> Result<Vec<u8>, String> {
    // Opening a pipe or a terminal could block for ever.
    if !path.is_file() {
        return Err("there is no such file; give its path from the lab file's folder".into());
    }
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(LARGEST + 1).read_to_end(&mut bytes));
    match read {
        Ok(length) if length as u64 > LARGEST => {
            Err("it is larger than 256 KiB; check the path".into())
        }
        Ok(_) => Ok(bytes),
        Err(error) => Err(format!("cannot read it: {error}")),
    }
}

fn decode(bytes: &[u8]) -> Result<String, String> {
    let wide = |rest: &[u8], unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = rest.as_chunks().0.iter().copied().map(unit).collect();
        String::from_utf16(&units).ok()
    };
    let text = match bytes {
        [0xFF, 0xFE, rest @ ..] => wide(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => wide(rest, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => String::from_utf8(rest.into()).ok(),
    };
    let text = text
        .filter(|text| !text.contains('\0'))
        .ok_or("its encoding is not recognised; save it as UTF-8")?;
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}
