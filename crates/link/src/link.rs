//! A driver's line to one instrument.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Mutex;
use tokio::time::Instant;

use crate::error::Bytes;
use crate::port::{Fault, Port, Request};
use crate::{
    Address, Endpoint, Error, ErrorKind, Framing, LinkDefaults, Reject, Result, connector, text,
};

const FIRST_BACK_OFF: Duration = Duration::from_millis(250);
const LONGEST_BACK_OFF: Duration = Duration::from_secs(10);
/// A serial port stays open through time-outs, until this many suggest that the adapter has hung.
const FAILURES_BEFORE_REOPENING: u32 = 3;

/// The line to one instrument. It connects when first used, and again after each fault.
///
/// A driver starts each operation with [`needs_identity`](Self::needs_identity). Its identity
/// query then doubles as a fence: a reply that is later than the link waited for fails that check.
pub struct Link {
    port: Arc<Mutex<Port>>,
    state: State,
    buffer: Vec<u8>,
}

/// Kept apart from the port, so that a dead instrument does not silence others on its line.
struct State {
    endpoint: Endpoint,
    unit: Option<u8>,
    rtu: bool,
    timeout: Duration,
    pacing: Duration,
    write_pacing: Duration,
    failures: u32,
    back_off: Option<(Instant, Error)>,
    identity: Option<String>,
    identified_generation: Option<u64>,
    generation: u64,
}

impl Link {
    pub(crate) fn new(
        port: Arc<Mutex<Port>>,
        endpoint: Endpoint,
        address: &Address,
        defaults: &LinkDefaults,
    ) -> Self {
        let options = address.options;
        let (usual, serial) = match &endpoint {
            Endpoint::Serial { line, .. } => (
                defaults
                    .pacing
                    .max(defaults.serial_pacing)
                    .max(line.frame_gap()),
                true,
            ),
            _ => (defaults.pacing, false),
        };
        let pacing = options.pacing.unwrap_or(usual);
        let write_pacing = options
            .write_pacing
            .or(options.pacing)
            .unwrap_or(defaults.write_pacing);
        let state = State {
            endpoint,
            unit: options.unit,
            rtu: serial || options.rtu.unwrap_or(defaults.rtu_over_tcp),
            timeout: options.timeout.unwrap_or(defaults.timeout),
            pacing,
            write_pacing: write_pacing.max(pacing),
            failures: 0,
            back_off: None,
            identity: None,
            identified_generation: None,
            generation: 0,
        };
        Self {
            port,
            state,
            buffer: Vec::new(),
        }
    }

    /// Where the link leads.
    pub fn endpoint(&self) -> &Endpoint {
        &self.state.endpoint
    }

    /// Whether the instrument is on a serial line, at first hand or, with `framing=rtu`, behind a
    /// gateway that passes bytes through.
    pub fn is_serial(&self) -> bool {
        self.state.rtu
    }

    /// The instrument's number on a shared line, if the address gives one.
    pub fn unit(&self) -> Option<u8> {
        self.state.unit
    }

    /// Sends a query and parses its reply.
    pub async fn query<T>(
        &mut self,
        bytes: &[u8],
        framing: Framing<'_>,
        parse: impl FnOnce(&[u8]) -> Result<T, Reject>,
    ) -> Result<T> {
        self.exchange(
            Request {
                bytes,
                framing,
                repeated: false,
                is_write: false,
            },
            parse,
        )
        .await
    }

    /// Sends a setting and parses its reply. The longer pacing follows it.
    pub async fn write<T>(
        &mut self,
        bytes: &[u8],
        framing: Framing<'_>,
        parse: impl FnOnce(&[u8]) -> Result<T, Reject>,
    ) -> Result<T> {
        self.exchange(
            Request {
                bytes,
                framing,
                repeated: false,
                is_write: true,
            },
            parse,
        )
        .await
    }

    /// Sends a setting that gets no reply.
    pub async fn send(&mut self, bytes: &[u8]) -> Result<()> {
        self.write(bytes, Framing::Silent, |_| Ok(())).await
    }

    pub(crate) async fn exchange<T>(
        &mut self,
        request: Request<'_>,
        parse: impl FnOnce(&[u8]) -> Result<T, Reject>,
    ) -> Result<T> {
        let Self {
            port,
            state,
            buffer,
        } = self;
        state.check_back_off()?;
        let mut port = port.lock().await;
        state.make_ready(&mut port, buffer).await?;
        let framed = port.exchange(request, state.timeout, buffer).await;
        let rest = if request.is_write {
            state.write_pacing
        } else {
            state.pacing
        };
        if !rest.is_zero() {
            port.rest_until = Some(Instant::now() + rest);
        }
        let reply = match framed {
            Ok(frame) => buffer.get(frame).unwrap_or_default(),
            Err(fault) => return Err(state.fail(&mut port, fault, Some(request.bytes), buffer)),
        };
        // Only a reply shows that anyone is there.
        if !matches!(request.framing, Framing::Silent) {
            state.failures = 0;
        }
        let parsed = parse(reply);
        port.out_of_step = matches!(parsed, Err(Reject::Wrong(_)));
        parsed.map_err(|reject| {
            let (request, reply) = (Bytes(request.bytes), Bytes(reply));
            match reject {
                Reject::Wrong(problem) => {
                    Error::reply(format!("the reply to {request} {problem}: {reply}"))
                }
                Reject::Refused(reason) => {
                    Error::refused(format!("{request} was refused ({reason}): {reply}"))
                }
            }
        })
    }

    /// Connects if need be, and says whether the instrument has yet to be identified on this
    /// connection.
    pub async fn needs_identity(&mut self) -> Result<bool> {
        let Self {
            port,
            state,
            buffer,
        } = self;
        state.check_back_off()?;
        let mut port = port.lock().await;
        // Some instruments hang up on an idle connection, which should cost no reading.
        if port.is_ready() && port.discard(buffer).is_err() {
            port.close();
        }
        state.make_ready(&mut port, buffer).await?;
        Ok(state.identified_generation != Some(state.generation))
    }

    /// Asks a text instrument who it is, and refuses it unless `is_right` accepts the answer.
    pub async fn ask_identity(
        &mut self,
        query: &[u8],
        framing: Framing<'_>,
        expected: &str,
        is_right: impl Fn(&str) -> bool,
    ) -> Result<String> {
        let mut found = String::new();
        // The first answer may be a late reply to something else.
        for _ in 0..2 {
            found = self
                .query(query, framing, |reply| {
                    Ok(text::clean(reply)?.replace(char::is_control, " "))
                })
                .await?;
            if is_right(&found) {
                return Ok(found);
            }
            self.port.lock().await.out_of_step = true;
        }
        Err(Error::mismatch(format!(
            "{} answers {} with {}, which is not {expected}; check the link and the driver's name",
            self.state.endpoint,
            Bytes(query),
            Bytes(found.as_bytes()),
        )))
    }

    /// Notes who answered on this connection. Fails if another instrument answered before.
    pub fn identified(&mut self, identity: &str) -> Result<()> {
        let known = self.state.identity.get_or_insert_with(|| identity.into());
        if known != identity {
            return Err(Error::mismatch(format!(
                "{} was \"{known}\" and is now \"{identity}\"; put the first instrument back",
                self.state.endpoint
            )));
        }
        self.state.identified_generation = Some(self.state.generation);
        Ok(())
    }

    /// Whether an instrument has been identified here, on this connection or an earlier one.
    pub fn was_identified(&self) -> bool {
        self.state.identity.is_some()
    }

    /// Forgets who answered, so that another instrument of the right kind is accepted.
    pub fn forget_identity(&mut self) {
        self.state.identity = None;
        self.state.identified_generation = None;
    }
}

impl State {
    fn check_back_off(&mut self) -> Result<()> {
        match &self.back_off {
            Some((until, error)) if Instant::now() < *until => return Err(error.clone()),
            Some(_) => self.back_off = None,
            None => {}
        }
        Ok(())
    }

    async fn make_ready(&mut self, port: &mut Port, buffer: &mut Vec<u8>) -> Result<()> {
        if !port.is_ready()
            && let Err(fault) = Box::pin(port.recover(self.timeout, buffer)).await
        {
            return Err(self.fail(port, fault, None, buffer));
        }
        self.generation = port.generation;
        Ok(())
    }

    #[cold]
    fn fail(
        &mut self,
        port: &mut Port,
        fault: Fault,
        request: Option<&[u8]>,
        received: &[u8],
    ) -> Error {
        self.failures = self.failures.saturating_add(1);
        if matches!(fault, Fault::Io(_)) || self.failures >= FAILURES_BEFORE_REOPENING {
            port.close();
        }
        let error = self.describe(fault, request, received);
        // One fault is tried again at once, so that a glitch costs a single reading.
        if let Some(doublings) = self.failures.checked_sub(2) {
            let wait = (FIRST_BACK_OFF * (1 << doublings.min(8))).min(LONGEST_BACK_OFF);
            self.back_off = Some((Instant::now() + wait, error.clone()));
        }
        error
    }

    fn describe(&self, fault: Fault, request: Option<&[u8]>, received: &[u8]) -> Error {
        let endpoint = &self.endpoint;
        let request = request.map_or("an earlier request".into(), |bytes| {
            Bytes(bytes).to_string()
        });
        let causes = match endpoint {
            Endpoint::Serial { .. } => {
                "check the instrument's power, baud rate, parity and address, and whether the cable must be crossed"
            }
            _ => {
                "check the driver's name, the port and the unit, and that no other program is connected"
            }
        };
        let broke = |message| Error::new(ErrorKind::Link, message);
        let garbled = |problem| {
            Error::reply(format!(
                "the reply to {request} from {endpoint} {problem}: {}; {causes}",
                Bytes(received)
            ))
        };
        match fault {
            Fault::Connect(error) => broke(format!(
                "cannot open {endpoint}: {error}; {}",
                connector::remedy(endpoint, &error)
            )),
            Fault::Io(error) => broke(format!(
                "the link to {endpoint} broke during {request}: {error}"
            )),
            Fault::Timeout if received.is_empty() => broke(format!(
                "no reply to {request} from {endpoint} within {:?}; {causes}",
                self.timeout
            )),
            Fault::Timeout => garbled("is incomplete or garbled"),
            Fault::Garbled(problem) => garbled(problem),
        }
    }
}
