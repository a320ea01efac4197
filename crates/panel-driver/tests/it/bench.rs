//! Wires that note what is sent and answer from a table, and a station connected to their agent.

use std::collections::HashMap;
use std::io;
use std::sync::{Arc, Mutex, MutexGuard};

use async_trait::async_trait;
use dwell_link::{Connector, Endpoint, Links, Settings, Stream};
use dwell_panel_driver::ports::{Display, I2c, Pin, Plugged, Ports, Spi};
use dwell_panel_driver::{Agent, Depth, FindingKind, Mode, Module, PanelDriver, Picture};
use dwell_profile::{Hertz, Profile};
use tokio::time::Instant;

#[derive(Default)]
pub(crate) struct State {
    pub(crate) log: Vec<(Instant, String)>,
    /// By what was sent, in hexadecimal. A reply is padded with its last byte.
    pub(crate) replies: HashMap<String, Vec<u8>>,
    pub(crate) plugged: Plugged,
    index: u8,
}

#[derive(Clone, Default)]
pub(crate) struct Wires(Arc<Mutex<State>>);

pub(crate) fn hex(bytes: &[u8]) -> String {
    let pairs: Vec<_> = bytes.iter().map(|byte| format!("{byte:02X}")).collect();
    pairs.join(" ")
}

impl Wires {
    pub(crate) fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap()
    }

    pub(crate) fn answer(&self, sent: &str, reply: &[u8]) {
        self.state().replies.insert(sent.into(), reply.into());
    }

    /// What has been sent since the last call, with the pauses in between.
    pub(crate) fn sent(&self) -> Vec<String> {
        let log = std::mem::take(&mut self.state().log);
        let mut last = log.first().map(|(at, _)| *at);
        let mut lines = Vec::new();
        for (at, line) in log {
            let pause = at - last.replace(at).unwrap();
            lines.extend((!pause.is_zero()).then(|| format!("{} ms", pause.as_millis())));
            lines.push(line);
        }
        lines
    }

    pub(crate) fn pin(&self, name: &'static str) -> Option<Box<dyn Pin>> {
        Some(Box::new(Named(self.clone(), name)))
    }

    /// A display output, and a backlight.
    pub(crate) fn kms(&self) -> Ports {
        let mut ports = Ports::default();
        ports.display = Some(Box::new(self.clone()));
        ports.backlight = self.pin("backlight");
        ports
    }

    fn note(&self, line: String) -> io::Result<()> {
        self.state().log.push((Instant::now(), line));
        Ok(())
    }

    fn reply(&self, sent: &str, into: &mut [u8]) -> bool {
        let state = self.state();
        let Some(reply) = state.replies.get(sent) else {
            return false;
        };
        let padded = reply.iter().chain(reply.last().into_iter().cycle());
        into.iter_mut()
            .zip(padded)
            .for_each(|(to, from)| *to = *from);
        true
    }
}

struct Named(Wires, &'static str);

impl Pin for Named {
    fn set(&mut self, high: bool) -> io::Result<()> {
        self.0.note(format!("{} {}", self.1, u8::from(high)))
    }
}

impl Spi for Wires {
    fn command(&mut self, command: u8, clock: Hertz) -> io::Result<()> {
        assert_eq!(clock, Hertz(20e6));
        self.note(hex(&[command]))
    }

    fn data(&mut self, bytes: &[u8], times: u32, _: Hertz) -> io::Result<()> {
        let mut state = self.state();
        state.index = bytes[0];
        let line = &mut state.log.last_mut().unwrap().1;
        *line += &match bytes.len() * times as usize {
            ..=16 => format!(" {}", hex(bytes)),
            length => format!(" {}… ({length})", hex(&bytes[..6])),
        };
        Ok(())
    }

    fn read(&mut self, command: u8, into: &mut [u8], clock: Hertz) -> io::Result<()> {
        assert!(clock == Hertz(2e6) && into.len() < 4096);
        let indexed = hex(&[command, self.state().index]);
        if !self.reply(&indexed, into) && !self.reply(&hex(&[command]), into) {
            into.fill(0xFF);
        }
        Ok(())
    }
}

impl I2c for Wires {
    fn exchange(&mut self, address: u8, bytes: &[u8], into: &mut [u8]) -> io::Result<bool> {
        let sent = format!("{address:02X}: {}", hex(bytes));
        let answered = self.reply(&sent, into);
        self.note(sent).map(|()| answered)
    }
}

impl Display for Wires {
    fn probe(&mut self, _: bool) -> io::Result<Plugged> {
        Ok(self.state().plugged.clone())
    }

    fn start(&mut self, mode: &Mode) -> io::Result<()> {
        self.note(format!("start {} kHz", mode.clock_khz))
    }

    fn draw(&mut self, picture: Picture) -> io::Result<()> {
        self.note(format!("draw {}", hex(&picture.pixel(0, 0).unwrap())))
    }

    fn stop(&mut self) -> io::Result<()> {
        self.note("stop".into())
    }
}

/// Gives each connection to a function, which serves its far end.
pub(crate) struct Line<F>(pub(crate) F);

#[async_trait]
impl<F: Fn(tokio::io::DuplexStream) + Send + Sync> Connector for Line<F> {
    async fn connect(&self, _: &Endpoint) -> io::Result<Box<dyn Stream>> {
        let (near, far) = tokio::io::duplex(64 * 1024);
        self.0(far);
        Ok(Box::new(near))
    }
}

pub(crate) fn module(id: &str) -> Module {
    Module::of(&Profile::builtin(id).unwrap())
}

pub(crate) fn client(
    id: &str,
    link: &str,
    settings: &Settings,
    mut links: Links,
) -> Box<dyn PanelDriver> {
    let opened =
        dwell_panel_driver::open("panel-agent", &link.parse().unwrap(), settings, &mut links);
    let mut driver = opened.unwrap();
    driver.select(&Arc::new(module(id)));
    driver
}

/// A station that has chosen the built-in module `id`, on a line to an agent with these ports.
pub(crate) fn station(id: &str, ports: Ports) -> Box<dyn PanelDriver> {
    connect(id, Agent::new("bench", ports, None))
}

pub(crate) fn connect(id: &str, agent: Agent) -> Box<dyn PanelDriver> {
    let line = Line(move |far| {
        let agent = agent.clone();
        tokio::spawn(async move { agent.serve(far).await });
    });
    client(
        id,
        "tcp://127.0.0.1",
        &Settings::new(),
        Links::new(Arc::new(line)),
    )
}

pub(crate) async fn findings(driver: &mut Box<dyn PanelDriver>) -> Vec<(FindingKind, String)> {
    let evidence = driver.check(Depth::Full).await.unwrap();
    let findings = evidence.findings.into_iter();
    findings
        .map(|finding| (finding.kind, finding.detail))
        .collect()
}
