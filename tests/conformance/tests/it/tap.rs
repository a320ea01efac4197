//! A tap on the line to an emulator, which keeps its replies and damages some.

use std::io;
use std::pin::Pin;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, ready};

use async_trait::async_trait;
use dwell_link::{Connector, Endpoint, Stream};
use dwell_sim::Lab;
use proptest::prelude::*;
use proptest::sample::Index;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

/// Each damage, with the number of good replies before it.
pub(crate) type Plan = Vec<(u8, Damage)>;

#[derive(Clone, Debug)]
pub(crate) enum Damage {
    Change(Index, u8),
    Insert(Index, Vec<u8>),
    Remove(Index),
    Cut(Index),
    /// Replaces all but the first and last bytes, which keeps most framing whole.
    Fill(Vec<u8>),
    Twice,
}

pub(crate) fn plans() -> impl Strategy<Value = Plan> {
    let tokens = prop::sample::select(vec![
        ",",
        " ",
        "-",
        "e999",
        "NaN",
        "é",
        "\r\n",
        "99999999999",
        "OFF",
        "\u{2}",
        "\u{3}",
    ]);
    let bytes = prop_oneof![
        prop::collection::vec(any::<u8>(), 0..20),
        tokens.prop_map(|token| token.as_bytes().to_vec())
    ];
    let damage = prop_oneof![
        any::<(Index, u8)>().prop_map(|(at, byte)| Damage::Change(at, byte)),
        (any::<Index>(), bytes.clone()).prop_map(|(at, bytes)| Damage::Insert(at, bytes)),
        any::<Index>().prop_map(Damage::Remove),
        any::<Index>().prop_map(Damage::Cut),
        bytes.prop_map(Damage::Fill),
        Just(Damage::Twice),
    ];
    prop::collection::vec((0..25u8, damage), 1..6)
}

impl Damage {
    pub(crate) fn apply(&self, reply: &mut Vec<u8>) {
        let length = reply.len();
        match self {
            _ if length == 0 => {}
            Self::Change(at, byte) => reply[at.index(length)] = *byte,
            Self::Insert(at, bytes) => {
                drop(reply.splice(at.index(length)..at.index(length), bytes.clone()))
            }
            Self::Remove(at) => drop(reply.remove(at.index(length))),
            Self::Cut(at) => reply.truncate(at.index(length)),
            Self::Fill(bytes) => drop(reply.splice(1..(length - 1).max(1), bytes.clone())),
            Self::Twice => reply.extend(reply.clone()),
        }
    }
}

/// Leads to one instrument, whatever the address.
pub(crate) struct Tap {
    pub(crate) lab: Lab,
    pub(crate) instrument: String,
    pub(crate) traffic: Arc<Mutex<Traffic>>,
}

#[derive(Default)]
pub(crate) struct Traffic {
    /// What is still to be done, the last first.
    pub(crate) plan: Plan,
    /// What came after each request.
    pub(crate) replies: Vec<Vec<u8>>,
}

struct Tapped(dwell_sim::Stream, Arc<Mutex<Traffic>>);

#[async_trait]
impl Connector for Tap {
    async fn connect(&self, endpoint: &Endpoint) -> io::Result<Box<dyn Stream>> {
        let stream = match endpoint {
            Endpoint::Serial { .. } => self.lab.connect_serial(&self.instrument),
            _ => self.lab.connect(&self.instrument),
        };
        Ok(Box::new(Tapped(stream?, self.traffic.clone())))
    }
}

impl AsyncRead for Tapped {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let before = buf.filled().len();
        ready!(Pin::new(&mut self.0).poll_read(cx, buf))?;
        let mut reply = buf.filled()[before..].to_vec();
        let mut traffic = self.1.lock().unwrap();
        match traffic.plan.last_mut() {
            Some((0, damage)) => {
                damage.apply(&mut reply);
                reply.truncate(buf.capacity() - before);
                buf.set_filled(before);
                buf.put_slice(&reply);
                traffic.plan.pop();
            }
            Some((good, _)) => *good -= 1,
            None => {}
        }
        traffic.replies.last_mut().unwrap().extend(reply);
        Poll::Ready(Ok(()))
    }
}

impl AsyncWrite for Tapped {
    fn poll_write(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.1.lock().unwrap().replies.push(Vec::new());
        Pin::new(&mut self.0).poll_write(cx, bytes)
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }
}
