//! The program on the small computer beside a panel.
//!
//! It keeps the picture when its station goes away, since stopping video under a lit backlight
//! would break the power sequence, and a station that restarts must find the sample as it left it.

mod session;

use std::convert::Infallible;
use std::io;
use std::sync::Arc;
use std::time::Duration;

use dwell_profile::Pattern;
use tokio::io::{AsyncBufReadExt, AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Mutex;
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};

use crate::backend::Panel;
use crate::ports::Ports;
use crate::protocol::LONGEST_FRAME;
use crate::{Module, Secret};
use session::Session;

/// Connections beyond this many are turned away.
const MOST_CONNECTIONS: usize = 32;
/// A connection has this long to show that it knows the secret.
const TO_PROVE: Duration = Duration::from_secs(10);
/// After this long in silence, a connection is taken for dead. A station just connects again.
const IDLE: Duration = Duration::from_secs(15 * 60);
const TOUCH_POLL: Duration = Duration::from_millis(20);

/// Drives one panel for whichever station connects. Clones share it.
#[derive(Clone)]
pub struct Agent(Arc<Shared>);

struct Shared {
    name: String,
    secret: Option<Secret>,
    panel: Mutex<Panel>,
}

/// One stream, and the session on it.
struct Connection<S> {
    stream: BufReader<S>,
    line: Vec<u8>,
    session: Session,
}

impl Agent {
    /// An agent that a station knows by `name`. With a secret, it obeys only those who share it.
    pub fn new(name: &str, ports: Ports, secret: Option<Secret>) -> Self {
        Self(Arc::new(Shared {
            name: name.to_owned(),
            secret,
            panel: Mutex::new(Panel::new(ports)),
        }))
    }

    /// Answers requests on a serial line or any other stream, until it ends.
    pub async fn serve(&self, stream: impl AsyncRead + AsyncWrite + Unpin) -> io::Result<()> {
        let mut connection = Connection::new(stream);
        while connection.take_line(self).await? {}
        Ok(())
    }

    /// Answers requests on every connection that `listener` takes.
    pub async fn listen(&self, listener: TcpListener) -> Infallible {
        let mut connections = JoinSet::new();
        loop {
            let Ok((socket, peer)) = listener.accept().await else {
                // Out of descriptors, most likely; some will come free.
                sleep(Duration::from_millis(100)).await;
                continue;
            };
            while connections.try_join_next().is_some() {}
            if connections.len() < MOST_CONNECTIONS {
                let agent = self.clone();
                connections.spawn(async move {
                    if let Err(cause) = agent.serve_socket(socket).await {
                        tracing::debug!("the connection from {peer} ended: {cause}");
                    }
                });
            }
        }
    }

    async fn serve_socket(&self, socket: TcpStream) -> io::Result<()> {
        socket.set_nodelay(true)?;
        let mut connection = Connection::new(socket);
        let proof = async {
            while !connection.session.trusted && connection.take_line(self).await? {}
            io::Result::Ok(())
        };
        timeout(TO_PROVE, proof).await??;
        while timeout(IDLE, connection.take_line(self)).await?? {}
        Ok(())
    }

    /// Looks for touches between the station's checks, which alone would miss a brief one.
    pub async fn watch_touch(&self) -> Infallible {
        loop {
            sleep(TOUCH_POLL).await;
            // The next check meets the same error, and reports it.
            let _ = self.0.panel.lock().await.poll_touch();
        }
    }

    /// Shows one pattern with no station, for setting up a fixture.
    pub async fn light(&self, module: Module, pattern: Pattern) -> io::Result<()> {
        let mut panel = self.0.panel.lock().await;
        panel.open(module).await?;
        panel.start().await?;
        panel.show(pattern)
    }

    /// Raises the BIST pin, with no video, so that the panel draws its own test pictures.
    pub async fn self_test(&self, module: Module) -> io::Result<()> {
        let mut panel = self.0.panel.lock().await;
        panel.open(module).await?;
        panel.self_test().await
    }

    /// Switches the backlight off, then the video and every pin.
    pub async fn stop(&self) -> io::Result<()> {
        self.0.panel.lock().await.stop().await
    }
}

impl<S: AsyncRead + AsyncWrite + Unpin> Connection<S> {
    fn new(stream: S) -> Self {
        Self {
            stream: BufReader::new(stream),
            line: Vec::new(),
            session: Session::default(),
        }
    }

    /// Reads a line and answers it. Returns whether the stream goes on.
    async fn take_line(&mut self, agent: &Agent) -> io::Result<bool> {
        self.line.clear();
        // An endless line is taken in pieces, none of which has a right checksum.
        let mut piece = (&mut self.stream).take(LONGEST_FRAME as u64);
        if piece.read_until(b'\n', &mut self.line).await? == 0 {
            return Ok(false);
        }
        if let Some(reply) = self.session.answer(agent, &self.line).await {
            self.stream.write_all(reply.as_bytes()).await?;
        }
        Ok(true)
    }
}
