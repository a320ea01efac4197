//! The signals that would otherwise end or freeze the process with samples on.

use std::io;
use std::time::{Duration, Instant};

use tokio::signal::unix::{self, SignalKind, signal};

/// A second Ctrl-C sooner than this is a slip of the finger, and must not cut a power-down short.
const SLIP: Duration = Duration::from_secs(5);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Signal {
    /// Ctrl-C.
    Interrupt,
    /// SIGTERM.
    Terminate,
    /// Ctrl-Z.
    Stop,
}

pub(crate) struct Signals {
    interrupt: unix::Signal,
    terminate: unix::Signal,
    stop: unix::Signal,
    first_interrupt: Option<Instant>,
}

impl Signals {
    pub(crate) fn catch() -> io::Result<Self> {
        // Caught and never read, so that a test goes on when its terminal closes.
        drop(signal(SignalKind::hangup())?);
        Ok(Self {
            interrupt: signal(SignalKind::interrupt())?,
            terminate: signal(SignalKind::terminate())?,
            stop: signal(SignalKind::from_raw(rustix::process::Signal::TSTP.as_raw()))?,
            first_interrupt: None,
        })
    }

    pub(crate) async fn next(&mut self) -> Signal {
        tokio::select! {
            _ = self.interrupt.recv() => {
                self.first_interrupt.get_or_insert_with(Instant::now);
                Signal::Interrupt
            }
            _ = self.terminate.recv() => Signal::Terminate,
            _ = self.stop.recv() => Signal::Stop,
        }
    }

    /// Whether a Ctrl-C that has just come repeats an earlier one on purpose.
    pub(crate) fn insists(&self) -> bool {
        self.first_interrupt
            .is_some_and(|first| first.elapsed() >= SLIP)
    }
}
