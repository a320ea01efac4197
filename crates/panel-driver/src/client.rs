//! The station's side of the link to a panel agent.

use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;
use dwell_link::{
    Address, DriverInfo, Endpoint, Framing, LineSettings, Link, LinkDefaults, Links, Problem, Scan,
    Setting, SettingKind, Settings,
};
use dwell_profile::Pattern;

use crate::protocol::{
    Frame, Reply, Request, TO_AGENT, TO_STATION, UNNUMBERED, Unread, VERSION, encode,
};
use crate::secret::{Key, nonce};
use crate::{Depth, Error, ErrorKind, Evidence, Module, PanelDriver, Restart, Result, Secret};

/// How an agent is reached unless its link says otherwise.
pub const LINK: LinkDefaults = LinkDefaults {
    port: Some(7488),
    line: LineSettings::plain(115_200),
    // Reading a whole frame memory back takes seconds.
    timeout: Duration::from_secs(10),
    ..LinkDefaults::PLAIN
};

const SECRET_FILE: &str = "secret_file";
const INFO: DriverInfo = DriverInfo {
    name: "panel-agent",
    title: "dwell panel-agent, on the computer beside a panel",
    link: LINK,
    settings: &[Setting::new(
        SECRET_FILE,
        SettingKind::File,
        "\"panel.secret\"",
        "The file that holds the agent's secret. A link over the network needs one.",
    )],
};

/// Every panel driver, with its usual link and its settings.
pub fn drivers() -> Vec<DriverInfo> {
    vec![INFO]
}

/// Builds the driver called `name`. It touches no agent.
pub fn open(
    name: &str,
    address: &Address,
    settings: &Settings,
    links: &mut Links,
) -> Result<Box<dyn PanelDriver>, Vec<Problem>> {
    DriverInfo::select(&[(INFO, ())], name, settings)?;
    let link = links.link(address, &LINK)?;
    let secret = settings.file(SECRET_FILE).map(|path| Secret::read(&path));
    let secret = secret.transpose();
    let secret = secret.map_err(|cause| Problem::new(SECRET_FILE, cause.to_string()))?;
    let is_local = |host: &str| host.parse().is_ok_and(|ip: IpAddr| ip.is_loopback());
    if secret.is_none() && matches!(link.endpoint(), Endpoint::Tcp { host, .. } if !is_local(host))
    {
        let message = "an agent on the network needs its secret; add a line such as \
                       secret_file = \"panel.secret\"";
        return Err(Problem::new(SECRET_FILE, message).into());
    }
    Ok(Box::new(Client {
        link,
        secret,
        number: 0,
        session: None,
        module: None,
        video: false,
        pattern: None,
    }))
}

struct Client {
    link: Link,
    secret: Option<Secret>,
    number: u64,
    session: Option<Session>,
    module: Option<Arc<Module>>,
    /// What the agent was last told, so that one that has restarted can be told again.
    video: bool,
    pattern: Option<Pattern>,
}

struct Session {
    key: Option<Key>,
    identity: String,
    /// Once the module has been opened: whether the agent controls a backlight.
    backlight: Option<bool>,
}

impl Client {
    /// Sends a request about the panel. An agent on a serial line may have restarted unseen, and
    /// then denies the first try.
    async fn ask(&mut self, request: Request) -> Result<Reply> {
        let mut reply = Reply::Denied;
        for _ in 0..2 {
            self.connect().await?;
            if self.session.as_ref().is_some_and(|s| s.backlight.is_none()) {
                Box::pin(self.open_module()).await?;
            }
            reply = self.send(&request).await?;
            if !matches!(reply, Reply::Denied) {
                break;
            }
        }
        Ok(reply)
    }

    async fn order(&mut self, request: Request) -> Result<()> {
        done(self.ask(request).await?)
    }

    async fn connect(&mut self) -> Result<()> {
        let anew = self.link.needs_identity().await;
        if anew.map_err(|error| self.unreachable(error))? || self.session.is_none() {
            self.session = None;
            self.session = Some(Box::pin(self.greet()).await?);
        }
        Ok(())
    }

    async fn greet(&mut self) -> Result<Session> {
        let local = |cause: std::io::Error| Error::unsupported(cause.to_string());
        let ours = self
            .secret
            .as_ref()
            .map(|_| nonce())
            .transpose()
            .map_err(local)?;
        let hello = Request::Hello {
            nonce: ours.clone(),
        };
        let theirs = match self.exchange(None, &hello).await? {
            Reply::Welcome { nonce } => nonce,
            other => return Err(unexpected(other)),
        };
        let key = match (&self.secret, ours.zip(theirs.as_ref())) {
            (Some(secret), Some((ours, theirs))) => {
                Some(secret.session(&ours, theirs).map_err(local)?)
            }
            (Some(_), None) => {
                return Err(Error::mismatch(
                    "the agent has no secret; start it with --secret-file",
                ));
            }
            (None, _) if theirs.is_some() => {
                return Err(Error::mismatch(
                    "the agent asks for a secret; add `secret_file` to the lab file",
                ));
            }
            (None, _) => None,
        };
        let identity = match self.exchange(key.as_ref(), &Request::Identify).await? {
            Reply::Identity(identity) => identity,
            Reply::Denied => {
                return Err(Error::mismatch(
                    "the agent has another secret; give both the same file",
                ));
            }
            other => return Err(unexpected(other)),
        };
        self.link.identified(&identity)?;
        Ok(Session {
            key,
            identity,
            backlight: None,
        })
    }

    /// Names the module, and brings back the picture of an agent that has lost it.
    async fn open_module(&mut self) -> Result<()> {
        let module = self.module.as_deref().cloned();
        let module = module.ok_or_else(|| Error::unsupported("no module has been chosen"))?;
        let (video, backlight) = match self.send(&Request::Open(Box::new(module))).await? {
            Reply::Opened { video, backlight } => (video, backlight),
            other => return Err(unexpected(other)),
        };
        if self.video && !video {
            done(self.send(&Request::Video(true)).await?)?;
        }
        if let Some(pattern) = self.pattern.filter(|_| !video) {
            done(self.send(&Request::Show(pattern)).await?)?;
        }
        if let Some(session) = &mut self.session {
            session.backlight = Some(backlight);
        }
        Ok(())
    }

    async fn send(&mut self, request: &Request) -> Result<Reply> {
        let key = self
            .session
            .as_ref()
            .and_then(|session| session.key.clone());
        let reply = self.exchange(key.as_ref(), request).await?;
        if matches!(reply, Reply::Denied) {
            self.session = None;
        }
        Ok(reply)
    }

    async fn exchange(&mut self, key: Option<&Key>, request: &Request) -> Result<Reply> {
        self.number += 1;
        let number = self.number;
        let frame = encode(TO_AGENT, number, key, request);
        let scan = |bytes: &[u8]| find_reply(bytes, number);
        let reply = self
            .link
            .query(frame.as_bytes(), Framing::Custom(&scan), |line| {
                Ok(read_reply(line, key))
            });
        let reply = reply.await;
        reply.map_err(|error| self.unreachable(error))?
    }

    /// A link's error quotes the frame, which never repeats, so each would be a new alert.
    fn unreachable(&self, error: Error) -> Error {
        if !error.to_string().contains(TO_AGENT) {
            return error;
        }
        let endpoint = self.link.endpoint();
        let text =
            format!("the agent at {endpoint} does not answer; check that it runs, and its cable");
        Error::new(ErrorKind::Link, text)
    }
}

/// Passes over noise, and over late replies to earlier requests.
fn find_reply(bytes: &[u8], number: u64) -> Scan {
    let mut start = 0;
    for line in bytes.split_inclusive(|byte| *byte == b'\n') {
        let end = start + line.len();
        match line.ends_with(b"\n").then(|| Frame::read(TO_STATION, line)) {
            None | Some(Err(Unread::Noise)) => {}
            Some(Ok(frame)) if ![number, UNNUMBERED].contains(&frame.number) => {}
            Some(_) => return Scan::Frame(start..end),
        }
        start = end;
    }
    Scan::More
}

fn read_reply(line: &[u8], key: Option<&Key>) -> Result<Reply> {
    let damaged =
        || Error::reply("a message was damaged on its way; check the cable and the baud rate");
    let frame = Frame::read(TO_STATION, line).map_err(|unread| match unread {
        Unread::Version(theirs) => Error::mismatch(format!(
            "the agent speaks version {theirs} of the protocol, and this station {VERSION}; \
             install the same Dwell on both"
        )),
        Unread::Noise | Unread::Damaged => damaged(),
    })?;
    match serde_json::from_str(frame.body) {
        Ok(Reply::Denied) => Ok(Reply::Denied),
        Ok(Reply::Garbled) => Err(damaged()),
        _ if !frame.is_signed(key) => Err(Error::reply("a reply was not signed with the secret")),
        Ok(reply) => Ok(reply),
        Err(_) => Err(Error::mismatch(
            "the agent's reply is of an unknown kind; update Dwell here",
        )),
    }
}

fn done(reply: Reply) -> Result<()> {
    match reply {
        Reply::Done => Ok(()),
        other => Err(unexpected(other)),
    }
}

fn unexpected(reply: Reply) -> Error {
    match reply {
        Reply::Refused(why) => Error::refused(why),
        _ => Error::reply("the agent's reply does not answer the request"),
    }
}

#[async_trait]
impl PanelDriver for Client {
    async fn identify(&mut self) -> Result<String> {
        self.session = None;
        self.connect().await?;
        Ok(self.session.iter().map(|s| s.identity.as_str()).collect())
    }

    fn select(&mut self, module: &Arc<Module>) {
        let known = self.module.as_ref();
        if !known.is_some_and(|known| Arc::ptr_eq(known, module) || known == module) {
            (self.session, self.video, self.pattern) = (None, false, None);
        }
        self.module = Some(module.clone());
    }

    async fn video(&mut self, on: bool) -> Result<()> {
        (self.video, self.pattern) = (false, None);
        self.order(Request::Video(on)).await?;
        self.video = on;
        Ok(())
    }

    async fn backlight(&mut self, on: bool) -> Result<()> {
        if !on {
            // The power is going down, so an agent that has restarted is not lit again.
            (self.video, self.pattern) = (false, None);
        }
        match self.session.as_ref().and_then(|session| session.backlight) {
            Some(false) => Ok(()),
            _ => self.order(Request::Backlight(on)).await,
        }
    }

    async fn show(&mut self, pattern: Pattern) -> Result<()> {
        self.order(Request::Show(pattern)).await?;
        self.pattern = Some(pattern);
        Ok(())
    }

    async fn check(&mut self, depth: Depth) -> Result<Evidence> {
        match self.ask(Request::Check(depth)).await? {
            Reply::Evidence(evidence) => Ok(evidence),
            other => Err(unexpected(other)),
        }
    }

    async fn restart(&mut self, how: Restart) -> Result<()> {
        self.order(Request::Restart(how)).await
    }
}
