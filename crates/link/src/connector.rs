//! Where a link gets its bytes.

use std::io;
use std::os::fd::AsRawFd;

use async_trait::async_trait;
use nix::fcntl::{FlockArg, flock};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpStream;
use tokio_serial::{DataBits, FlowControl, SerialStream, StopBits};

use crate::usbtmc::Usbtmc;
use crate::{Endpoint, LineSettings, Parity};

/// Opens byte streams. A link asks again after each fault.
#[async_trait]
pub trait Connector: Send + Sync {
    /// Opens a fresh stream. The link supplies the deadline.
    async fn connect(&self, endpoint: &Endpoint) -> io::Result<Box<dyn Stream>>;
}

/// A byte stream to an instrument. It must not buffer writes: a link never flushes, because
/// flushing a serial port blocks the thread.
pub trait Stream: AsyncRead + AsyncWrite + Send + Unpin {}

impl<T: AsyncRead + AsyncWrite + Send + Unpin> Stream for T {}

/// Opens real sockets and devices.
#[derive(Clone, Copy, Debug, Default)]
pub struct SystemConnector;

#[async_trait]
impl Connector for SystemConnector {
    async fn connect(&self, endpoint: &Endpoint) -> io::Result<Box<dyn Stream>> {
        Ok(match endpoint {
            Endpoint::Tcp { host, port } => {
                let stream = TcpStream::connect((host.as_str(), *port)).await?;
                stream.set_nodelay(true)?;
                Box::new(stream)
            }
            Endpoint::Serial { path, line } => Box::new(open_serial(path, line)?),
            Endpoint::Usbtmc { path } => Box::new(Usbtmc::open(path)?),
        })
    }
}

fn open_serial(path: &str, line: &LineSettings) -> io::Result<SerialStream> {
    let busy = || {
        io::Error::new(
            io::ErrorKind::ResourceBusy,
            "another program holds the port",
        )
    };
    std::fs::metadata(path)?;
    let builder = tokio_serial::new(path, line.baud)
        .data_bits(if line.bits == 7 {
            DataBits::Seven
        } else {
            DataBits::Eight
        })
        .stop_bits(if line.stop == 2 {
            StopBits::Two
        } else {
            StopBits::One
        })
        .flow_control(if line.xon_xoff {
            FlowControl::Software
        } else {
            FlowControl::None
        })
        .parity(match line.parity {
            Parity::None => tokio_serial::Parity::None,
            Parity::Even => tokio_serial::Parity::Even,
            Parity::Odd => tokio_serial::Parity::Odd,
        })
        // TIOCEXCL can outlive a killed process and lock out its successor. A flock cannot.
        .exclusive(false);
    let stream = SerialStream::open(&builder).map_err(|error| match error.kind {
        tokio_serial::ErrorKind::NoDevice => busy(),
        _ => error.into(),
    })?;
    flock(stream.as_raw_fd(), FlockArg::LockExclusiveNonblock).map_err(|_| busy())?;
    Ok(stream)
}

/// What to check when `endpoint` cannot be opened.
pub(crate) fn remedy(endpoint: &Endpoint, error: &io::Error) -> &'static str {
    use io::ErrorKind::{ConnectionRefused, NotFound, PermissionDenied, ResourceBusy};
    match (endpoint, error.kind()) {
        (Endpoint::Tcp { .. }, ConnectionRefused) => {
            "check the port number, that remote control is enabled, and that no other program is connected"
        }
        (Endpoint::Tcp { .. }, _) => "check the address, the cable and that the instrument is on",
        (Endpoint::Serial { .. }, NotFound) => {
            "check that the adapter is plugged in; /dev/serial/by-id lists names that survive replugging"
        }
        (Endpoint::Serial { .. }, PermissionDenied) => {
            "add this user to the group that owns the port, usually dialout"
        }
        (Endpoint::Usbtmc { .. }, PermissionDenied) => {
            "add a udev rule that gives this user the device"
        }
        (_, ResourceBusy) => "stop the other program",
        _ => "check the device's name and its cable",
    }
}
