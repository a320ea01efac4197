//! One socket or device, and the rules that keep its replies in step with its requests.

use std::future::poll_fn;
use std::io;
use std::ops::Range;
use std::pin::pin;
use std::sync::Arc;
use std::task::Poll;
use std::time::Duration;

use futures_util::FutureExt;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::task::unconstrained;
use tokio::time::{Instant, sleep_until, timeout};

use crate::{Connector, Endpoint, Framing, Scan, Stream};

/// The longest reply that is accepted, in bytes.
pub(crate) const MAX_REPLY: usize = 16 * 1024;
/// The silence that ends a reply without a terminator. USB adapters hold bytes for up to 16 ms.
const QUIET: Duration = Duration::from_millis(100);
/// The silence that shows that a serial port, just opened, holds nothing from an earlier process.
const QUIET_ON_OPENING: Duration = Duration::from_millis(30);

/// The stream behind one or more links.
pub(crate) struct Port {
    connector: Arc<dyn Connector>,
    endpoint: Endpoint,
    stream: Option<Box<dyn Stream>>,
    /// Set while an exchange is under way, and left set if it fails or its future is dropped.
    pub(crate) out_of_step: bool,
    /// Rises each time that the line is opened or recovered.
    pub(crate) generation: u64,
    /// Pacing: nothing is sent before this time.
    pub(crate) rest_until: Option<Instant>,
    /// Whether the adapter hands each request back, as far as the last reply showed.
    echoes: bool,
}

/// Why no reply was framed.
pub(crate) enum Fault {
    Connect(io::Error),
    Io(io::Error),
    Timeout,
    Garbled(&'static str),
}

/// One request and how to read its reply.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) framing: Framing<'a>,
    /// A good reply repeats the request, so it looks like an echo.
    pub(crate) repeated: bool,
    pub(crate) is_write: bool,
}

impl Port {
    pub(crate) fn new(connector: Arc<dyn Connector>, endpoint: Endpoint) -> Self {
        Self {
            connector,
            endpoint,
            stream: None,
            out_of_step: false,
            generation: 0,
            rest_until: None,
            echoes: false,
        }
    }

    pub(crate) fn is_ready(&self) -> bool {
        self.stream.is_some() && !self.out_of_step
    }

    pub(crate) fn close(&mut self) {
        self.stream = None;
    }

    /// Opens the line, or makes sure that no reply to an earlier request is still on its way.
    pub(crate) async fn recover(
        &mut self,
        limit: Duration,
        buffer: &mut Vec<u8>,
    ) -> Result<(), Fault> {
        let serial = matches!(self.endpoint, Endpoint::Serial { .. });
        let quiet = match (self.out_of_step, serial) {
            (true, true) => Some(limit / 4),
            // A gateway to a serial line passes a late reply on to its next connection.
            (true, false) | (false, true) => Some(QUIET_ON_OPENING),
            (false, false) => None,
        };
        self.generation += 1;
        self.out_of_step = true;
        if !serial {
            self.close();
        }
        if self.stream.is_none() {
            let opened = timeout(limit, self.connector.connect(&self.endpoint)).await;
            let opened = opened.unwrap_or_else(|_| Err(io::ErrorKind::TimedOut.into()));
            self.stream = Some(opened.map_err(Fault::Connect)?);
        }
        if let Some(quiet) = quiet {
            let until_quiet = async {
                buffer.clear();
                while let Ok(received) = timeout(quiet, self.receive(buffer)).await {
                    received?;
                }
                Ok(())
            };
            let ended = timeout(limit + quiet, until_quiet).await;
            ended.unwrap_or(Err(Fault::Garbled("never ends")))?;
        }
        self.out_of_step = false;
        Ok(())
    }

    /// Throws away what has come unasked, without waiting. Fails if the other end has gone.
    pub(crate) fn discard(&mut self, buffer: &mut Vec<u8>) -> Result<(), Fault> {
        buffer.clear();
        // Unconstrained, or a task that has used up its turn would see an empty line.
        while let Some(received) = unconstrained(self.receive(buffer)).now_or_never() {
            received?;
        }
        buffer.clear();
        Ok(())
    }

    /// Sends a request and reads until `buffer` holds its reply, at the returned place.
    pub(crate) async fn exchange(
        &mut self,
        request: Request<'_>,
        limit: Duration,
        buffer: &mut Vec<u8>,
    ) -> Result<Range<usize>, Fault> {
        if let Some(until) = self.rest_until {
            if until > Instant::now() {
                sleep_until(until).await;
            }
            self.rest_until = None;
        }
        self.out_of_step = true;
        self.discard(buffer)?;
        let mut talk = pin!(self.talk(request, buffer));
        // A simulated instrument answers at once, and then a timer would cost more than the rest.
        match poll_fn(|cx| Poll::Ready(talk.as_mut().poll(cx))).await {
            Poll::Ready(result) => result,
            Poll::Pending => timeout(limit, talk).await.unwrap_or(Err(Fault::Timeout)),
        }
    }

    async fn talk(
        &mut self,
        request: Request<'_>,
        buffer: &mut Vec<u8>,
    ) -> Result<Range<usize>, Fault> {
        self.stream()?
            .write_all(request.bytes)
            .await
            .map_err(Fault::Io)?;
        if matches!(request.framing, Framing::Silent) && !self.echoes {
            return Ok(0..0);
        }
        let mut echo_possible = self.echoes || !request.repeated;
        let mut echoed = false;
        loop {
            self.receive(buffer).await?;
            if echo_possible && let Some(end) = end_of_echo(buffer, request.bytes) {
                buffer.drain(..end);
                (echo_possible, echoed) = (false, true);
            } else if echo_possible && self.echoes && request.bytes.starts_with(buffer) {
                continue;
            }
            let frame = match request.framing.scan(buffer) {
                Scan::More => continue,
                Scan::Bad(problem) => return Err(Fault::Garbled(problem)),
                Scan::Frame(frame) => frame,
                Scan::IfQuiet(frame) => match self.until_quiet(request, buffer, frame).await? {
                    Some(frame) => frame,
                    None => continue,
                },
            };
            self.echoes = echoed;
            return Ok(frame);
        }
    }

    /// Reads on while the reply could end here. `None` if it turns out to need more.
    async fn until_quiet(
        &mut self,
        request: Request<'_>,
        buffer: &mut Vec<u8>,
        mut frame: Range<usize>,
    ) -> Result<Option<Range<usize>>, Fault> {
        while let Ok(received) = Box::pin(timeout(QUIET, self.receive(buffer))).await {
            received?;
            frame = match request.framing.scan(buffer) {
                Scan::IfQuiet(frame) => frame,
                Scan::Frame(frame) => return Ok(Some(frame)),
                Scan::More => return Ok(None),
                Scan::Bad(problem) => return Err(Fault::Garbled(problem)),
            };
        }
        Ok(Some(frame))
    }

    async fn receive(&mut self, buffer: &mut Vec<u8>) -> Result<(), Fault> {
        buffer.reserve(256);
        match self.stream()?.read_buf(buffer).await.map_err(Fault::Io)? {
            0 => Err(Fault::Io(io::Error::other(
                "the other end closed the connection",
            ))),
            _ if buffer.len() > MAX_REPLY => Err(Fault::Garbled("is longer than 16 KiB")),
            _ => Ok(()),
        }
    }

    fn stream(&mut self) -> Result<&mut Box<dyn Stream>, Fault> {
        self.stream
            .as_mut()
            .ok_or_else(|| Fault::Io(io::ErrorKind::NotConnected.into()))
    }
}

/// Where the echo of `request` ends. One byte of noise may come before it.
fn end_of_echo(received: &[u8], request: &[u8]) -> Option<usize> {
    // A reply to a one-letter request, such as CTS's `S`, starts with that letter.
    if request.len() < 4 {
        return None;
    }
    let starts_at = |start: &usize| {
        received
            .get(*start..)
            .is_some_and(|rest| rest.starts_with(request))
    };
    (0..2).find(starts_at).map(|start| start + request.len())
}
