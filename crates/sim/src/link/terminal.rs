//! A pseudo-terminal that stands for a serial port.

use std::io;
use std::os::fd::OwnedFd;
use std::time::Duration;

use rustix::fs::{Mode, OFlags};
use rustix::pty::{self, OpenptFlags};
use rustix::termios::{self, OptionalActions};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::unix::pipe::Receiver;

use super::Stream;

/// How often a killed client's lock on the port is lifted.
const UNLOCK_EVERY: Duration = Duration::from_millis(50);

pub(super) struct Terminal {
    pub(super) path: String,
    /// A pipe's receiver reads any descriptor that does not block.
    master: Receiver,
    /// Held open, or the master would fail each time the last client closed.
    slave: OwnedFd,
}

impl Terminal {
    pub(super) fn open() -> io::Result<Self> {
        let master = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY)?;
        rustix::io::fcntl_setfd(&master, rustix::io::FdFlags::CLOEXEC)?;
        rustix::fs::fcntl_setfl(&master, OFlags::NONBLOCK)?;
        pty::grantpt(&master)?;
        pty::unlockpt(&master)?;
        let path = pty::ptsname(&master, Vec::new())?;
        let slave = rustix::fs::open(
            &path,
            OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC,
            Mode::empty(),
        )?;
        let mut settings = termios::tcgetattr(&slave)?;
        settings.make_raw();
        termios::tcsetattr(&slave, OptionalActions::Now, &settings)?;
        Ok(Self {
            path: path.to_string_lossy().into_owned(),
            master: Receiver::from_owned_fd_unchecked(master)?,
            slave,
        })
    }

    pub(super) async fn serve(mut self, mut instrument: Stream) {
        let (mut request, mut reply) = ([0; 1024], [0; 1024]);
        loop {
            // A real port forgets its lock at the last close. This one is never closed.
            termios::ioctl_tiocnxcl(&self.slave).ok();
            tokio::select! {
                biased;
                Ok(count) = instrument.read(&mut reply) => {
                    // As on a wire, bytes that nobody takes are lost.
                    rustix::io::write(&self.master, &reply[..count]).ok();
                }
                Ok(count @ 1..) = self.master.read(&mut request) => {
                    instrument.write_all(&request[..count]).await.ok();
                }
                () = tokio::time::sleep(UNLOCK_EVERY) => {}
            }
        }
    }
}
