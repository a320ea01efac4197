//! Serves the emulators to other processes.

use std::io;
use std::net::Ipv4Addr;
use std::time::Duration;

use tokio::net::TcpListener;
use tokio::task::JoinSet;

use super::terminal::Terminal;
use super::{Session, Stream};
use crate::Lab;
use crate::emulator::Wire;

/// Clients beyond this many on one port are turned away.
const MOST_CLIENTS: usize = 32;

/// How a lab is served.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Transport {
    /// Loopback ports that the system chooses.
    Tcp,
    /// Loopback ports counted up from this one.
    TcpFrom(u16),
    /// Pseudo-terminals, which stand for serial ports.
    Terminals,
}

/// A lab being served. Dropping it closes every port.
pub struct Served {
    lab_file: String,
    links: Vec<(String, String)>,
    _tasks: JoinSet<()>,
}

impl Served {
    /// The lab file for these links.
    pub fn lab_file(&self) -> &str {
        &self.lab_file
    }

    /// An instrument's link, as in the lab file.
    pub fn link(&self, instrument: &str) -> Option<&str> {
        self.links
            .iter()
            .find(|(name, _)| name == instrument)
            .map(|(_, link)| link.as_str())
    }
}

pub(crate) async fn serve(lab: &Lab, transport: Transport) -> io::Result<Served> {
    let mut tasks = JoinSet::new();
    let mut links: Vec<String> = Vec::new();
    for (index, device) in lab.wiring().devices.iter().enumerate() {
        if let Some(shared) = links.get(lab.wiring().line_of(index).start) {
            links.push(shared.clone());
            continue;
        }
        if transport == Transport::Terminals {
            let terminal = Terminal::open()?;
            links.push(format!(
                "serial://{}?{}",
                terminal.path,
                device.model.line_settings()
            ));
            tasks.spawn(terminal.serve(Stream::new(Session::open(
                lab.clone(),
                index,
                Wire::Serial,
            )?)));
            continue;
        }
        let port = match transport {
            Transport::TcpFrom(base @ 1..) => {
                u16::try_from(usize::from(base) + index).map_err(|_| {
                    io::Error::other(format!("the ports from {base} are too few for this lab"))
                })?
            }
            _ => 0,
        };
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))
            .await
            .map_err(|error| {
                io::Error::new(
                    error.kind(),
                    format!("port {port} for {}: {error}", device.name),
                )
            })?;
        links.push(format!("tcp://{}", listener.local_addr()?));
        tasks.spawn(accept(listener, lab.clone(), index));
    }
    let names = lab
        .instruments()
        .iter()
        .map(|instrument| instrument.name.clone());
    Ok(Served {
        lab_file: lab.lab_file_for(&links),
        links: names.zip(links).collect(),
        _tasks: tasks,
    })
}

async fn accept(listener: TcpListener, lab: Lab, device: usize) {
    let mut clients = JoinSet::new();
    loop {
        let Ok((mut socket, _)) = listener.accept().await else {
            // Out of descriptors, most likely; some will come free.
            tokio::time::sleep(Duration::from_millis(100)).await;
            continue;
        };
        while clients.try_join_next().is_some() {}
        let session = Session::open(lab.clone(), device, Wire::Network);
        if let (Ok(session), Ok(()), true) = (
            session,
            socket.set_nodelay(true),
            clients.len() < MOST_CLIENTS,
        ) {
            clients.spawn(async move {
                let (mut from_client, mut to_client) = socket.split();
                let (mut replies, mut requests) = tokio::io::split(Stream::new(session));
                // Replies go first, so that a client that has closed its sending side still gets them.
                tokio::select! {
                    biased;
                    _ = tokio::io::copy(&mut replies, &mut to_client) => {}
                    _ = async {
                        let ended = tokio::io::copy(&mut from_client, &mut requests).await;
                        tokio::task::yield_now().await;
                        ended
                    } => {}
                }
            });
        }
    }
}
