//! An in-memory connection, which runs its emulator inside each write.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, Waker, ready};

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::time::{Sleep, sleep_until};

use super::Session;

/// An in-memory connection to one instrument. It needs no task: a reply is ready when the write
/// that asked for it returns.
pub struct Stream {
    session: Session,
    reader: Option<Waker>,
    /// Wakes the reader for a late reply.
    timer: Option<Pin<Box<Sleep>>>,
}

impl Stream {
    pub(crate) fn new(session: Session) -> Self {
        Self {
            session,
            reader: None,
            timer: None,
        }
    }
}

impl AsyncRead for Stream {
    fn poll_read(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let this = self.get_mut();
        loop {
            let output = this.session.output();
            if !output.is_empty() {
                let count = output.len().min(buf.remaining());
                buf.put_slice(&output[..count]);
                output.drain(..count);
                this.timer = None;
                return Poll::Ready(Ok(()));
            }
            if !this
                .reader
                .as_ref()
                .is_some_and(|reader| reader.will_wake(cx.waker()))
            {
                this.reader = Some(cx.waker().clone());
            }
            let Some(due) = this.session.next_due() else {
                return Poll::Pending;
            };
            ready!(
                this.timer
                    .insert(Box::pin(sleep_until(due)))
                    .as_mut()
                    .poll(cx)
            );
        }
    }
}

impl AsyncWrite for Stream {
    fn poll_write(
        self: Pin<&mut Self>,
        _: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        let this = self.get_mut();
        this.session.receive(bytes)?;
        if let Some(reader) = this.reader.take() {
            reader.wake();
        }
        Poll::Ready(Ok(bytes.len()))
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }
}
