//! An instrument that says its lines whatever it is asked.

use std::collections::VecDeque;
use std::io;
use std::pin::Pin;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll};

use async_trait::async_trait;
use dwell_link::{Connector, Endpoint, Stream};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

use crate::script::{BYTE_BY_BYTE, THEN_BABBLE, THEN_HANG_UP};

/// A link gives up on a reply at 16 KiB, and a round makes only a few calls.
const MOST_BABBLE: usize = 2 << 20;

#[derive(Clone)]
pub(crate) struct Peer(Arc<Mutex<State>>);

struct State {
    manner: u8,
    replies: VecDeque<Vec<u8>>,
    unread: VecDeque<u8>,
    /// Whether a request has come after the last reply.
    ended: bool,
    babbled: usize,
}

impl Peer {
    pub(crate) fn new(replies: VecDeque<Vec<u8>>, manner: u8) -> Self {
        Self(Arc::new(Mutex::new(State {
            manner,
            replies,
            unread: VecDeque::new(),
            ended: false,
            babbled: 0,
        })))
    }
}

#[async_trait]
impl Connector for Peer {
    async fn connect(&self, _: &Endpoint) -> io::Result<Box<dyn Stream>> {
        Ok(Box::new(self.clone()))
    }
}

impl AsyncRead for Peer {
    fn poll_read(
        self: Pin<&mut Self>,
        _: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let mut state = self.0.lock().unwrap();
        let (manner, room) = (state.manner, buf.remaining());
        if !state.unread.is_empty() {
            let most = if manner & BYTE_BY_BYTE != 0 { 1 } else { room };
            let length = state.unread.len().min(most);
            buf.put_slice(&state.unread.drain(..length).collect::<Vec<_>>());
        } else if state.ended && manner & THEN_BABBLE != 0 {
            state.babbled += room;
            assert!(state.babbled < MOST_BABBLE, "the read has no bound");
            buf.put_slice(&vec![b'1'; room]);
        } else if !state.ended || manner & THEN_HANG_UP == 0 {
            // Nothing more can come before the next request, so there is no waker to keep.
            return Poll::Pending;
        }
        Poll::Ready(Ok(()))
    }
}

impl AsyncWrite for Peer {
    fn poll_write(
        self: Pin<&mut Self>,
        _: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        let mut state = self.0.lock().unwrap();
        match state.replies.pop_front() {
            Some(reply) => state.unread.extend(reply),
            None => state.ended = true,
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
