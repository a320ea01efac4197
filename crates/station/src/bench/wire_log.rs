//! The file behind a lab's `wire_log`.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use dwell_link::{Connector, Recorder};
use dwell_profile::Problem;

use crate::Lab;

/// A run of weeks must not fill the disk that its journal needs.
const LARGEST: u64 = 64 << 20;

/// `connector`, with its bytes logged if the lab file asks for that.
pub(super) fn around(
    connector: Arc<dyn Connector>,
    lab: &Lab,
) -> Result<Arc<dyn Connector>, Problem> {
    let Some(path) = &lab.wire_log else {
        return Ok(connector);
    };
    let log = Log::open(path, LARGEST).map_err(|cause| {
        let cause = format!("the wire log {} cannot be written: {cause}", path.display());
        Problem::new(cause, "Correct `wire_log`, or remove it")
    })?;
    Ok(Arc::new(Recorder::new(connector, log)))
}

/// A file that, once full, becomes `NAME.1` in place of the one before.
struct Log {
    path: PathBuf,
    file: File,
    length: u64,
    largest: u64,
}

impl Log {
    fn open(path: &Path, largest: u64) -> io::Result<Self> {
        // Opening a pipe could block for ever.
        if path.exists() && !path.is_file() {
            return Err(io::Error::other("it is not a file"));
        }
        let file = File::options().create(true).append(true).open(path)?;
        Ok(Self {
            path: path.to_owned(),
            length: file.metadata()?.len(),
            file,
            largest,
        })
    }
}

impl Write for Log {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        if self.length >= self.largest {
            // Someone may have taken the file away to send it.
            if self.path.exists() {
                fs::rename(&self.path, self.path.with_added_extension("1"))?;
            }
            *self = Self::open(&self.path, self.largest)?;
        }
        let written = self.file.write(line)?;
        self.length += written as u64;
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_last_two_files_are_kept() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("wire.log");
        let mut log = Log::open(&path, 4).unwrap();
        for line in ["a\n", "b\n", "c\n", "d\n", "e\n"] {
            log.write_all(line.as_bytes()).unwrap();
        }
        let text = |name| fs::read_to_string(folder.path().join(name)).unwrap();
        assert_eq!([text("wire.log.1"), text("wire.log")], ["c\nd\n", "e\n"]);
    }
}
