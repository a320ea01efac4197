//! Shows other processes on this machine which instruments are being driven.
//!
//! The data folder's lock cannot, since another process may be given another folder. A mark is a
//! socket with an abstract name, which needs no disk and goes with its process. Only Linux has them.

use std::io;
use std::os::unix::net::UnixDatagram;

use crate::{Instrument, Lab};

/// The marks on a lab's instruments. Dropping it takes them off.
pub struct Presence {
    _marks: Vec<UnixDatagram>,
    taken: Option<String>,
}

impl Presence {
    /// Marks each instrument of `lab` that has no mark yet.
    pub fn mark(lab: &Lab) -> Self {
        let (mut marks, mut taken) = (Vec::new(), None);
        // A manual chamber has its meter's link, and so its meter's mark.
        for instrument in lab.instruments().filter(|it| it.driver != "manual") {
            match bind(&name(instrument)) {
                Ok(mark) => marks.push(mark),
                Err(cause) if cause.kind() == io::ErrorKind::AddrInUse => {
                    taken.get_or_insert_with(|| instrument.name.clone());
                }
                Err(cause) => tracing::debug!("{} is not marked: {cause}", instrument.name),
            }
        }
        Self {
            _marks: marks,
            taken,
        }
    }

    /// Keeps the marks for as long as the runtime that polls this.
    pub(crate) async fn keep(self) {
        let _kept = self;
        std::future::pending().await
    }

    /// The name of an instrument that had another's mark already.
    pub fn taken(&self) -> Option<&str> {
        self.taken.as_deref()
    }
}

/// The same in every release. A name holds 107 bytes, and a link's end is what tells it apart.
fn name(instrument: &Instrument) -> Vec<u8> {
    let link = instrument.link.to_string().into_bytes();
    [b"dwell ", &link[link.len().saturating_sub(100)..]].concat()
}

#[cfg(target_os = "linux")]
fn bind(name: &[u8]) -> io::Result<UnixDatagram> {
    use std::os::linux::net::SocketAddrExt;
    use std::os::unix::net::SocketAddr;

    let mark = UnixDatagram::bind_addr(&SocketAddr::from_abstract_name(name)?)?;
    mark.shutdown(std::net::Shutdown::Read)?;
    Ok(mark)
}

#[cfg(not(target_os = "linux"))]
fn bind(_: &[u8]) -> io::Result<UnixDatagram> {
    Err(io::ErrorKind::Unsupported.into())
}
