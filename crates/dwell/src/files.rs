//! Reads the profile and the lab file that a command names.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use dwell_profile::{MAX_FILE_BYTES, Problem, Profile, decode, suggest};
use dwell_station::{Error, Lab};

use crate::Failure;

/// The profile in the file called `name`, or else the built-in one with that id.
pub(crate) fn profile(name: &str) -> Result<Profile, Failure> {
    let path = Path::new(name);
    if !path.exists() || path.is_dir() {
        return Profile::builtin(name).ok_or_else(|| {
            let remedy = suggest(name, Profile::builtin_ids());
            Failure::in_file(
                name,
                Problem::new("there is no such file or built-in profile", remedy),
            )
        });
    }
    Profile::parse(&text(path)?).map_err(|problems| Failure::in_file(name, problems))
}

pub(crate) fn lab(path: &Path) -> Result<Lab, Failure> {
    let folder = path.parent().unwrap_or(Path::new("."));
    Lab::parse(&text(path)?, folder).map_err(|problems| Failure::in_file(path.display(), problems))
}

/// Puts the lab file's name on the problems that have a line in it.
pub(crate) fn about_lab(error: Error, path: Option<&Path>) -> Failure {
    match (error, path) {
        (Error::Input(problems), Some(path)) if problems.iter().any(|p| p.line.is_some()) => {
            Failure::in_file(path.display(), problems)
        }
        (error, _) => error.into(),
    }
}

fn text(path: &Path) -> Result<String, Failure> {
    let mut bytes = Vec::new();
    // One byte past the limit is enough for `decode` to refuse it.
    let read = File::open(path)
        .and_then(|file| file.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes));
    if let Err(cause) = read {
        let problem = Problem::new(format!("it cannot be read: {cause}"), "Check the path");
        return Err(Failure::in_file(path.display(), problem));
    }
    decode(&bytes).map_err(|problem| Failure::in_file(path.display(), problem))
}
