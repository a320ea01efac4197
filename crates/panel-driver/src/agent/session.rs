//! The agent's side of one connection.

use std::io;

use super::Agent;
use crate::protocol::{Frame, Reply, Request, TO_AGENT, TO_STATION, UNNUMBERED, Unread, encode};
use crate::secret::{Key, nonce};

#[derive(Default)]
pub(super) struct Session {
    /// The number of the last request, once the station has said hello.
    last: Option<u64>,
    key: Option<Key>,
    /// Whether any request has passed the check of its signature.
    pub(super) trusted: bool,
    /// Whether this station has chosen the module. One that has not may assume another.
    opened: bool,
}

impl Session {
    /// The reply to one line, if it deserves one.
    pub(super) async fn answer(&mut self, agent: &Agent, line: &[u8]) -> Option<String> {
        let plain = |number, reply| Some(encode(TO_STATION, number, None, &reply));
        let frame = match Frame::read(TO_AGENT, line) {
            Ok(frame) => frame,
            Err(Unread::Noise) => return None,
            // The reply carries this agent's version, which tells the station why.
            Err(Unread::Version(_) | Unread::Damaged) => return plain(UNNUMBERED, Reply::Garbled),
        };
        let request = serde_json::from_str(frame.body);
        if let Ok(Request::Hello { nonce }) = &request {
            let welcome = self.begin(agent, frame.number, nonce.as_deref());
            return plain(frame.number, welcome.unwrap_or_else(refusal));
        }
        if self.last.is_none_or(|last| frame.number <= last) || !frame.is_signed(self.key.as_ref())
        {
            return plain(frame.number, Reply::Denied);
        }
        (self.last, self.trusted) = (Some(frame.number), true);
        let reply = match request {
            Ok(request) => self.obey(agent, request).await.unwrap_or_else(refusal),
            Err(_) => Reply::Refused("it does not know this request; update Dwell there".into()),
        };
        Some(encode(TO_STATION, frame.number, self.key.as_ref(), &reply))
    }

    fn begin(&mut self, agent: &Agent, number: u64, theirs: Option<&str>) -> io::Result<Reply> {
        *self = Self::default();
        let mut ours = None;
        if let Some(secret) = &agent.0.secret {
            self.key = Some(secret.session(theirs.unwrap_or_default(), ours.insert(nonce()?))?);
        }
        self.last = Some(number);
        Ok(Reply::Welcome { nonce: ours })
    }

    async fn obey(&mut self, agent: &Agent, request: Request) -> io::Result<Reply> {
        let mut panel = agent.0.panel.lock().await;
        match request {
            Request::Hello { .. } | Request::Identify => {
                return Ok(Reply::Identity(format!(
                    "Dwell panel agent {}",
                    agent.0.name
                )));
            }
            Request::Open(module) => {
                panel.open(*module).await?;
                self.opened = true;
                return Ok(Reply::Opened {
                    video: panel.has_video(),
                    backlight: panel.has_backlight(),
                });
            }
            Request::Video(false) => Box::pin(panel.stop()).await?,
            _ if !self.opened => return Err(io::Error::other("no module has been chosen")),
            Request::Video(true) => Box::pin(panel.start()).await?,
            Request::Backlight(on) => panel.backlight(on)?,
            Request::Show(pattern) => panel.show(pattern)?,
            Request::Check(depth) => {
                return Box::pin(panel.check(depth)).await.map(Reply::Evidence);
            }
            Request::Restart(how) => Box::pin(panel.restart(how)).await?,
        }
        Ok(Reply::Done)
    }
}

fn refusal(cause: io::Error) -> Reply {
    tracing::warn!("{cause}");
    Reply::Refused(cause.to_string())
}
