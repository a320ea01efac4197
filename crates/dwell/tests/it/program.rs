//! Runs the program in a folder of its own.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;
use tempfile::TempDir;

/// Long enough for a loaded machine; only a test that has failed waits this long.
const PATIENCE: Duration = Duration::from_secs(300);

pub(crate) const CONTRACT_PROFILE: &str = concat!(
    env!("CARGO_MANIFEST_DIR"),
    "/../../tests/contract/profile.toml"
);

/// An empty working folder. The data folder is `dwell-data` in it.
pub(crate) struct Folder {
    folder: TempDir,
    started: AtomicUsize,
}

/// A process, which is killed if the test leaves it running.
pub(crate) struct Running {
    pub(crate) child: Child,
    stdout: PathBuf,
    stderr: PathBuf,
}

#[derive(Debug)]
pub(crate) struct Ended {
    pub(crate) status: Option<i32>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Folder {
    pub(crate) fn new() -> Self {
        Self {
            folder: TempDir::new().unwrap(),
            started: AtomicUsize::new(0),
        }
    }

    pub(crate) fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.folder.path().join(name)
    }

    pub(crate) fn read(&self, name: impl AsRef<Path>) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub(crate) fn write(&self, name: &str, text: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), text).unwrap();
    }

    pub(crate) fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_dwell"));
        command.args(arguments).current_dir(&self.folder);
        command.env_clear().env("USER", "operator");
        command.stdin(Stdio::null());
        command
    }

    pub(crate) fn spawn(&self, mut command: Command) -> Running {
        let number = self.started.fetch_add(1, Ordering::Relaxed);
        let [stdout, stderr] = ["out", "err"].map(|to| self.path(format!("{number}.{to}")));
        command.stdout(File::create(&stdout).unwrap());
        command.stderr(File::create(&stderr).unwrap());
        Running {
            child: command.spawn().unwrap(),
            stdout,
            stderr,
        }
    }

    pub(crate) fn start(&self, arguments: &[&str]) -> Running {
        self.spawn(self.command(arguments))
    }

    pub(crate) fn run(&self, arguments: &[&str]) -> Ended {
        self.start(arguments).wait()
    }

    /// Starts `dwell sim` with these arguments, and waits until it has written `lab.toml`.
    pub(crate) fn simulate(&self, arguments: &[&str]) -> Running {
        let sim = self.start(&[&["sim", "--json", "--output", "lab.toml"], arguments].concat());
        sim.wait_for("SIMULATED lab");
        sim
    }
}

impl Running {
    pub(crate) fn stderr(&self) -> String {
        std::fs::read_to_string(&self.stderr).unwrap()
    }

    /// Waits until the process has said `text` on standard error.
    pub(crate) fn wait_for(&self, text: &str) {
        let said = eventually(|| self.stderr().contains(text).then_some(()));
        assert!(said.is_some(), "no {text:?} in:\n{}", self.stderr());
    }

    pub(crate) fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
    }

    pub(crate) fn stop(self, signal: Signal) -> Ended {
        self.signal(signal);
        self.wait()
    }

    pub(crate) fn wait(mut self) -> Ended {
        let status = eventually(|| self.child.try_wait().unwrap());
        let status = status.unwrap_or_else(|| panic!("it did not end:\n{}", self.stderr()));
        Ended {
            status: status.code(),
            stdout: std::fs::read_to_string(&self.stdout).unwrap(),
            stderr: self.stderr(),
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Ended {
    /// The one JSON document on standard output, from a process that must have ended with `status`.
    #[track_caller]
    pub(crate) fn json(&self, status: i32) -> Value {
        assert_eq!(self.status, Some(status), "{}{}", self.stdout, self.stderr);
        serde_json::from_str(&self.stdout).unwrap()
    }
}

/// What `found` gives first, or nothing if patience runs out.
pub(crate) fn eventually<T>(mut found: impl FnMut() -> Option<T>) -> Option<T> {
    let began = Instant::now();
    while began.elapsed() < PATIENCE {
        if let Some(value) = found() {
            return Some(value);
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    None
}
