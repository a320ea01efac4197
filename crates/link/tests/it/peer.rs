//! The far end of a link, answering in its own time.

use std::io;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use async_trait::async_trait;
use dwell_link::{Connector, Endpoint, Framing, Link, LinkDefaults, Links, Result, Stream, text};
use tokio::io::{AsyncReadExt, AsyncWriteExt, duplex};
use tokio::time::sleep;

/// Pieces of a reply, each after a wait in milliseconds. An empty piece hangs up.
pub(crate) type Pieces = Vec<(u64, Vec<u8>)>;
type Answer = dyn FnMut(&[u8]) -> Pieces + Send;

#[derive(Clone)]
pub(crate) struct Peer {
    answer: Arc<Mutex<Answer>>,
    connections: Arc<AtomicUsize>,
}

impl Peer {
    pub(crate) fn new(answer: impl FnMut(&[u8]) -> Pieces + Send + 'static) -> Self {
        Self {
            answer: Arc::new(Mutex::new(answer)),
            connections: Arc::default(),
        }
    }

    /// Gives these replies in turn, whatever is asked.
    pub(crate) fn saying(replies: &[&[(u64, &str)]]) -> Self {
        let own = |pieces: &&[(u64, &str)]| {
            pieces
                .iter()
                .map(|(wait, text)| (*wait, (*text).into()))
                .collect()
        };
        let mut replies = replies.iter().map(own).collect::<Vec<Pieces>>().into_iter();
        Self::new(move |_| replies.next().unwrap_or_default())
    }

    pub(crate) fn links(&self) -> Links {
        Links::new(Arc::new(self.clone()))
    }

    pub(crate) fn link(&self, address: &str) -> Link {
        self.links()
            .link(&address.parse().unwrap(), &LinkDefaults::MODBUS)
            .unwrap()
    }

    pub(crate) fn connections(&self) -> usize {
        self.connections.load(Ordering::Relaxed)
    }
}

#[async_trait]
impl Connector for Peer {
    async fn connect(&self, _: &Endpoint) -> io::Result<Box<dyn Stream>> {
        self.connections.fetch_add(1, Ordering::Relaxed);
        let (near, mut far) = duplex(4096);
        let answer = self.answer.clone();
        tokio::spawn(async move {
            let mut request = [0; 512];
            while let Ok(length @ 1..) = far.read(&mut request).await {
                let pieces = answer.lock().unwrap()(&request[..length]);
                for (wait, piece) in pieces {
                    sleep(Duration::from_millis(wait)).await;
                    if piece.is_empty() || far.write_all(&piece).await.is_err() {
                        return;
                    }
                }
            }
        });
        Ok(Box::new(near))
    }
}

pub(crate) async fn number(link: &mut Link, query: &str) -> Result<f64> {
    link.query(query.as_bytes(), Framing::Line, |reply| {
        text::number(text::clean(reply)?)
    })
    .await
}
