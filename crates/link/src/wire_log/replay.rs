//! Playing a wire log back.

use std::collections::VecDeque;
use std::io;
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll};

use async_trait::async_trait;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

use super::record::name;
use crate::error::Bytes;
use crate::{Connector, Endpoint, Links, Stream};

/// A connector that plays the instruments' part of a wire log, and fails when a driver strays
/// from it. It keeps the order of events on each endpoint, but not their times.
#[derive(Clone)]
pub struct Replay(Arc<Mutex<Script>>);

struct Script {
    events: VecDeque<Event>,
    strayed: Option<String>,
}

struct Event {
    line: usize,
    /// `None` stands for any endpoint.
    endpoint: Option<String>,
    sent: bool,
    /// Empty where the connection closed.
    bytes: Vec<u8>,
}

struct Player {
    replay: Replay,
    name: String,
}

impl Replay {
    /// Reads a log. An error names the line.
    pub fn parse(log: &str) -> Result<Self, String> {
        let mut events = VecDeque::new();
        for (text, line) in log.lines().zip(1..) {
            let wrong =
                || format!("line {line}: expected > or <, then quoted text or hexadecimal bytes");
            let Some(mark) = text.find(['>', '<', '#']) else {
                if text.trim().is_empty() {
                    continue;
                }
                return Err(wrong());
            };
            let (head, event) = text.split_at(mark);
            let Some(data) = event.strip_prefix(['>', '<']) else {
                continue;
            };
            let bytes = parse_bytes(data.trim()).ok_or_else(wrong)?;
            let endpoint = head.split_whitespace().nth(1).map(String::from);
            events.push_back(Event {
                line,
                endpoint,
                sent: event.starts_with('>'),
                bytes,
            });
        }
        Ok(Self(Arc::new(Mutex::new(Script {
            events,
            strayed: None,
        }))))
    }

    /// Links that lead to this log.
    pub fn links(&self) -> Links {
        Links::new(Arc::new(self.clone()))
    }

    /// Checks that the drivers sent all that the log holds, and nothing else.
    pub fn finish(&self) -> Result<(), String> {
        let script = self.script();
        match (
            &script.strayed,
            script.events.iter().find(|event| event.sent),
        ) {
            (Some(strayed), _) => Err(strayed.clone()),
            (None, Some(event)) => Err(format!(
                "line {}: {} was never sent",
                event.line,
                Bytes(&event.bytes)
            )),
            (None, None) => Ok(()),
        }
    }

    fn script(&self) -> MutexGuard<'_, Script> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn parse_bytes(data: &str) -> Option<Vec<u8>> {
    if data == "closed" {
        return Some(Vec::new());
    }
    let Some(quoted) = data.strip_prefix('"') else {
        return data
            .split_whitespace()
            .map(|pair| u8::from_str_radix(pair, 16).ok())
            .collect();
    };
    let mut rest = quoted.strip_suffix('"')?.bytes();
    let mut bytes = Vec::new();
    while let Some(byte) = rest.next() {
        bytes.push(match byte {
            b'\\' => match rest.next()? {
                b'n' => b'\n',
                b'r' => b'\r',
                b't' => b'\t',
                b'x' => u8::from_str_radix(str::from_utf8(&[rest.next()?, rest.next()?]).ok()?, 16)
                    .ok()?,
                other => other,
            },
            plain => plain,
        });
    }
    Some(bytes)
}

impl Script {
    /// Takes the next event on an endpoint, if it goes the given way.
    fn take(&mut self, name: &str, sent: bool) -> Option<(usize, Event)> {
        let is_here = |event: &Event| event.endpoint.as_deref().is_none_or(|other| other == name);
        let place = self.events.iter().position(is_here)?;
        if self.events.get(place)?.sent != sent {
            return None;
        }
        Some((place, self.events.remove(place)?))
    }
}

#[async_trait]
impl Connector for Replay {
    async fn connect(&self, endpoint: &Endpoint) -> io::Result<Box<dyn Stream>> {
        Ok(Box::new(Player {
            replay: self.clone(),
            name: name(endpoint),
        }))
    }
}

impl AsyncRead for Player {
    fn poll_read(
        self: Pin<&mut Self>,
        _: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let mut script = self.replay.script();
        // Nothing more can come before the next request, so there is no waker to keep.
        let Some((place, mut event)) = script.take(&self.name, false) else {
            return Poll::Pending;
        };
        let length = event.bytes.len().min(buf.remaining());
        buf.put_slice(event.bytes.drain(..length).as_slice());
        if !event.bytes.is_empty() {
            script.events.insert(place, event);
        }
        Poll::Ready(Ok(()))
    }
}

impl AsyncWrite for Player {
    fn poll_write(
        self: Pin<&mut Self>,
        _: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        let mut script = self.replay.script();
        let strayed = match script.take(&self.name, true) {
            Some((_, event)) if event.bytes == bytes => return Poll::Ready(Ok(bytes.len())),
            Some((_, event)) => format!(
                "line {}: the log has {}, but {} was sent",
                event.line,
                Bytes(&event.bytes),
                Bytes(bytes)
            ),
            None => format!("{} was sent where the log has no request", Bytes(bytes)),
        };
        Poll::Ready(Err(io::Error::other(
            script.strayed.get_or_insert(strayed).clone(),
        )))
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }
}
