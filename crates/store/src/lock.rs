//! A data folder that is held, with its database left alone.

use std::fs::File;
use std::path::Path;

use crate::{Error, database};

/// Keeps any [`Store`](crate::Store) out of a folder until it is dropped.
#[derive(Debug)]
pub struct FolderLock {
    _file: File,
}

impl FolderLock {
    /// Takes `folder`, even if its database is damaged; [`Error::Owned`] if it has an owner.
    pub fn take(folder: &Path) -> Result<Self, Error> {
        database::lock(folder).map(|file| Self { _file: file })
    }
}
