//! A run's report, and the forms it is drawn in.

use std::path::Path;

use dwell_store::{Reader, Run};

use crate::compose::{Source, compose};
use crate::document::Document;
use crate::journal::{Journal, profile};
use crate::{Error, Summary, html, output};

/// The report of one run, ended or not.
#[derive(Clone, Debug)]
pub struct Report {
    document: Document,
}

impl Report {
    /// Reads the journal, and streams the readings, as far as `run` knew them.
    pub fn build(store: &Reader, run: &Run) -> Result<Self, Error> {
        let source = Source {
            store,
            run,
            profile: &profile(run)?,
            journal: &Journal::read(store, run)?,
        };
        let document = compose(&source)?;
        Ok(Self { document })
    }

    /// The verdicts and totals, without a report's path.
    pub fn summary(&self) -> &Summary {
        &self.document.summary
    }

    /// One page that needs no other file, and runs no script.
    pub fn html(&self) -> String {
        html::page(&self.document).into_string()
    }

    /// The summary's keys, and the whole document.
    pub fn json(&self) -> String {
        // Only a map whose keys are not text can fail, and the document has none.
        serde_json::to_string(&self.document).unwrap_or_default() + "\n"
    }

    /// Writes `.html` or `.json`, by the extension: whole or not at all.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        let text = match output::extension(path).as_str() {
            "html" | "htm" => self.html(),
            "json" => self.json(),
            _ => {
                let (path, known) = (path.into(), ".html or .json");
                return Err(Error::Extension { path, known });
            }
        };
        output::replace(path, |file| Ok(file.write_all(text.as_bytes())?))
    }
}
