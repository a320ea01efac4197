//! `accounts.json`. It is stored, so a key may be added but never changed.

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, fchown};
use std::path::Path;

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use tempfile::NamedTempFile;

use super::AccountError;
use crate::wire::{Account, Role, TokenRow};

const NAME: &str = "accounts.json";
const VERSION: u64 = 1;

#[derive(Serialize, Deserialize)]
pub(super) struct Contents {
    version: u64,
    pub(super) users: Vec<StoredUser>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct StoredUser {
    pub(super) name: String,
    pub(super) role: Role,
    pub(super) created: Timestamp,
    pub(super) password_hash: String,
    pub(super) tokens: Vec<StoredToken>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct StoredToken {
    pub(super) id: String,
    pub(super) sha256: String,
    pub(super) role: Role,
    pub(super) label: String,
    pub(super) login: bool,
    pub(super) created: Timestamp,
    pub(super) expires: Timestamp,
}

/// The file without its expired tokens. Only a missing file means that there are no accounts.
pub(super) fn read(folder: &Path) -> Result<Contents, AccountError> {
    #[derive(Deserialize)]
    struct Format {
        version: u64,
    }

    let bytes = match fs::read(folder.join(NAME)) {
        Ok(bytes) => bytes,
        Err(error) if error.kind() == ErrorKind::NotFound => {
            let (version, users) = (VERSION, Vec::new());
            return Ok(Contents { version, users });
        }
        Err(error) => return Err(unusable(folder, error)),
    };
    // serde's own message could quote a hash.
    let damaged = |error: serde_json::Error| {
        let line = error.line();
        let remedy = "Restore it, or delete it and make the accounts again";
        unusable(folder, format!("it is damaged at line {line}. {remedy}"))
    };
    let Format { version } = serde_json::from_slice(&bytes).map_err(damaged)?;
    if version > VERSION {
        let cause = format!("a newer Dwell wrote it (format {version}). Install that release");
        return Err(unusable(folder, cause));
    }
    let mut contents: Contents = serde_json::from_slice(&bytes).map_err(damaged)?;
    let now = Timestamp::now();
    for user in &mut contents.users {
        user.tokens.retain(|token| token.expires > now);
    }
    Ok(contents)
}

/// Edits the file, whole or not at all, one process at a time.
pub(super) fn change<T>(
    folder: &Path,
    edit: impl FnOnce(&mut Contents) -> Result<T, AccountError>,
) -> Result<T, AccountError> {
    let lock = lock(folder).map_err(|error| unusable(folder, error))?;
    let outcome = read(folder).and_then(|mut contents| {
        let outcome = edit(&mut contents)?;
        write(folder, &contents).map_err(|error| unusable(folder, error))?;
        Ok(outcome)
    });
    let _ = lock.unlock();
    outcome
}

fn lock(folder: &Path) -> io::Result<File> {
    fs::create_dir_all(folder)?;
    let mut options = OpenOptions::new();
    options.create(true).append(true).mode(0o600);
    let file = options.open(folder.join("accounts.lock"))?;
    give_to_owner(folder, &file)?;
    file.lock()?;
    Ok(file)
}

fn write(folder: &Path, contents: &Contents) -> io::Result<()> {
    // A temporary file is made with mode 0600.
    let mut draft = NamedTempFile::with_prefix_in(".accounts", folder)?;
    give_to_owner(folder, draft.as_file())?;
    draft.write_all(&serde_json::to_vec_pretty(contents)?)?;
    draft.as_file().sync_all()?;
    draft.persist(folder.join(NAME))?;
    File::open(folder)?.sync_all()
}

/// Keeps `sudo dwell user add` from locking the daemon's own user out of the file.
fn give_to_owner(folder: &Path, file: &File) -> io::Result<()> {
    let owner = fs::metadata(folder)?.uid();
    if file.metadata()?.uid() == 0 && owner != 0 {
        fchown(file, Some(owner), None)?;
    }
    Ok(())
}

fn unusable(folder: &Path, cause: impl ToString) -> AccountError {
    let (path, cause) = (folder.join(NAME), cause.to_string());
    AccountError::File { path, cause }
}

impl StoredUser {
    pub(super) fn account(&self) -> Account {
        Account {
            name: self.name.clone(),
            role: self.role,
            created_utc: self.created,
        }
    }

    pub(super) fn row(&self, token: &StoredToken) -> TokenRow {
        TokenRow {
            id: token.id.clone(),
            user: self.name.clone(),
            role: token.role.min(self.role),
            label: token.label.clone(),
            created_utc: token.created,
            expires_utc: token.expires,
        }
    }
}
