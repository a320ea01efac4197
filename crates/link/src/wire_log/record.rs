//! Writing a wire log.

use std::io::{self, Write};
use std::pin::Pin;
use std::sync::{Arc, Mutex, PoisonError};
use std::task::{Context, Poll, ready};

use async_trait::async_trait;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::time::Instant;

use crate::error::{hex, is_text};
use crate::{Connector, Endpoint, Stream};

/// A connector that logs every byte of another's streams, in the form that [`Replay`](crate::Replay) reads.
pub struct Recorder {
    inner: Arc<dyn Connector>,
    log: Arc<Log>,
}

struct Log {
    sink: Mutex<Box<dyn Write + Send>>,
    start: Instant,
}

struct Tap {
    stream: Box<dyn Stream>,
    name: String,
    log: Arc<Log>,
}

impl Recorder {
    /// Logs the streams of `inner` to `sink`, one write for each line.
    pub fn new(inner: Arc<dyn Connector>, sink: impl Write + Send + 'static) -> Self {
        let log = Log {
            sink: Mutex::new(Box::new(sink)),
            start: Instant::now(),
        };
        Self {
            inner,
            log: Arc::new(log),
        }
    }
}

/// The name of an endpoint in the log: one word.
pub(super) fn name(endpoint: &Endpoint) -> String {
    let name = match endpoint {
        Endpoint::Serial { path, .. } => path.clone(),
        other => other.to_string(),
    };
    name.replace([' ', '<', '>', '#'], "_")
}

impl Log {
    fn note(&self, name: &str, event: &str) {
        let line = format!("{:.3} {name} {event}\n", self.start.elapsed().as_secs_f64());
        // A full disk must not stop a test for the sake of its log.
        let _ = self
            .sink
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .write_all(line.as_bytes());
    }

    fn bytes(&self, name: &str, direction: char, bytes: &[u8]) {
        match is_text(bytes) {
            true => self.note(name, &format!("{direction} \"{}\"", bytes.escape_ascii())),
            false => self.note(name, &format!("{direction} {}", hex(bytes))),
        }
    }
}

#[async_trait]
impl Connector for Recorder {
    async fn connect(&self, endpoint: &Endpoint) -> io::Result<Box<dyn Stream>> {
        let name = name(endpoint);
        let opened = self.inner.connect(endpoint).await;
        match &opened {
            Ok(_) => self.log.note(&name, &format!("# opened {endpoint}")),
            Err(error) => self.log.note(&name, &format!("# cannot open: {error}")),
        }
        Ok(Box::new(Tap {
            stream: opened?,
            name,
            log: self.log.clone(),
        }))
    }
}

impl AsyncRead for Tap {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let before = buf.filled().len();
        let result = ready!(Pin::new(&mut self.stream).poll_read(cx, buf));
        match buf.filled().get(before..).unwrap_or_default() {
            [] => self.log.note(&self.name, "< closed"),
            bytes => self.log.bytes(&self.name, '<', bytes),
        }
        Poll::Ready(result)
    }
}

impl AsyncWrite for Tap {
    fn poll_write(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        let written = ready!(Pin::new(&mut self.stream).poll_write(cx, bytes))?;
        self.log
            .bytes(&self.name, '>', bytes.get(..written).unwrap_or(bytes));
        Poll::Ready(Ok(written))
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(cx)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(cx)
    }
}
