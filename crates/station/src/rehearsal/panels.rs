//! Real panel agents, wired to the simulated samples' buses.

use std::io;
use std::net::Ipv4Addr;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

use async_trait::async_trait;
use dwell_link::{Connector, Endpoint, Links, Settings, Stream};
use dwell_panel_driver::{Agent, PanelDriver};
use dwell_profile::Profile;
use dwell_sim::{Panel, Slot};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpListener;
use tokio::task::JoinSet;

use super::wires::ports;

const DRIVER: &str = "panel-agent";

/// The agent of one simulated slot.
#[derive(Clone)]
struct Beside(Agent, Panel);

impl Beside {
    fn new(slot: &Slot, profile: &Profile) -> Self {
        let (panel, name) = (slot.panel(), format!("SIM {}", slot.name()));
        Self(Agent::new(&name, ports(&panel, profile), None), panel)
    }

    async fn serve(self, stream: impl Stream) -> io::Result<()> {
        self.0.serve(Cable(stream, self.1)).await
    }
}

#[async_trait]
impl Connector for Beside {
    async fn connect(&self, _: &Endpoint) -> io::Result<Box<dyn Stream>> {
        let (near, far) = tokio::io::duplex(64 * 1024);
        tokio::spawn(self.clone().serve(far));
        Ok(Box::new(near))
    }
}

/// The real driver of an agent that is reached in memory. Its address is only a name.
pub(super) fn in_memory(slot: &Slot, profile: &Profile) -> Option<Box<dyn PanelDriver>> {
    let links = &mut Links::new(Arc::new(Beside::new(slot, profile)));
    let address = "tcp://127.0.0.1".parse().ok()?;
    dwell_panel_driver::open(DRIVER, &address, &Settings::new(), links).ok()
}

/// A simulated lab's panel agents, served on loopback ports until this is dropped.
pub struct SimulatedAgents {
    /// Each slot's name, and its agent's link.
    links: Vec<(String, String)>,
    _tasks: JoinSet<()>,
}

impl SimulatedAgents {
    /// Serves an agent for each slot, if the profile describes the module's video.
    pub async fn serve(sim: &dwell_sim::Lab) -> io::Result<Self> {
        let (profile, mut links, mut tasks) = (sim.profile(), Vec::new(), JoinSet::new());
        let described = profile.video.is_some() || profile.controller.is_some();
        for slot in sim.slots().iter().filter(|_| described) {
            let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await?;
            links.push((
                slot.name().into(),
                format!("tcp://{}", listener.local_addr()?),
            ));
            let agent = Beside::new(slot, profile);
            tasks.spawn(async move {
                let mut connections = JoinSet::new();
                while let Ok((socket, _)) = listener.accept().await {
                    while connections.try_join_next().is_some() {}
                    connections.spawn(agent.clone().serve(socket));
                }
            });
        }
        Ok(Self {
            links,
            _tasks: tasks,
        })
    }

    /// The simulator's lab file, with these agents added.
    pub fn add_to(&self, lab_file: &str) -> String {
        let mut text = lab_file.to_owned();
        for (slot, link) in &self.links {
            let head = format!("[[slot]]\nname = \"{slot}\"\n");
            text = text.replace(&head, &format!("{head}panel = \"panel-{slot}\"\n"));
            text += &format!("\n[panel.panel-{slot}]\ndriver = \"{DRIVER}\"\nlink = \"{link}\"\n");
        }
        text
    }
}

/// The agent's end of a connection, on which nothing arrives while the agent is lost.
struct Cable<S>(S, Panel);

impl<S: Stream> AsyncRead for Cable<S> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        match Pin::new(&mut self.0).poll_read(cx, buf) {
            Poll::Ready(_) if !self.1.has_agent() => {
                Poll::Ready(Err(io::ErrorKind::ConnectionReset.into()))
            }
            polled => polled,
        }
    }
}

impl<S: Stream> AsyncWrite for Cable<S> {
    fn poll_write(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.0).poll_write(cx, bytes)
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.0).poll_flush(cx)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.0).poll_shutdown(cx)
    }
}
