//! A simulated lab, and drivers opened from its own lab file.

use std::collections::BTreeMap;
use std::fmt::{self, Debug};
use std::io;
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use async_trait::async_trait;
use dwell_link::{
    Address, Connector, DriverInfo, Endpoint, Links, Problem, Result, Settings, Stream,
    SystemConnector, Value,
};
use dwell_profile::Profile;
use dwell_sim::{Fault, FaultKind, Lab, Options, Served, Transport};
use futures_util::future::join_all;
use serde::Deserialize;
use tokio::time::sleep;

pub(crate) static PROFILE: LazyLock<Profile> =
    LazyLock::new(|| Profile::parse(include_str!("module.toml")).unwrap());

/// How long a passing fault lasts. It outlives several of the longest time-out.
const SPELL: Duration = Duration::from_secs(60);

type Sections = BTreeMap<String, BTreeMap<String, Value>>;
type Open<T> = fn(&str, &Address, &Settings, &mut Links) -> Result<T, Vec<Problem>>;

pub(crate) struct Rig {
    pub(crate) lab: Lab,
    pub(crate) connector: Arc<dyn Connector>,
    file: LabFile,
    /// In memory, whether instruments are reached by their serial ports.
    serial: bool,
    /// Options to add to each link.
    pub(crate) query: &'static str,
    label: String,
    _served: Option<Served>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct LabFile {
    chamber: Sections,
    supply: Sections,
    meter: Sections,
    relay: Sections,
    slot: Vec<SlotWiring>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(crate) struct SlotWiring {
    pub(crate) rails: BTreeMap<String, String>,
    pub(crate) relays: BTreeMap<String, String>,
    pub(crate) shunts: BTreeMap<String, BTreeMap<String, String>>,
    pub(crate) surface: String,
}

pub(crate) fn every_driver() -> impl Iterator<Item = DriverInfo> {
    let kinds = [
        dwell_chamber::drivers(),
        dwell_power_supply::drivers(),
        dwell_power_supply::relay::drivers(),
        dwell_meter::drivers(),
    ];
    kinds.into_iter().flatten()
}

/// Splits `psu:1`.
pub(crate) fn terminal(text: &str) -> (&str, u16) {
    let (name, number) = text.split_once(':').unwrap();
    (name, number.parse().unwrap())
}

pub(crate) fn options(choose: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    choose(&mut options);
    options
}

/// Runs `suite` on each lab over TCP and over pseudo-terminals, all at once.
pub(crate) async fn on_real_links(
    labs: impl IntoIterator<Item = Options>,
    suite: impl AsyncFn(Rig),
) {
    let both = |options: Options| {
        [Transport::Tcp, Transport::Terminals].map(|transport| (options.clone(), transport))
    };
    let run = async |(options, transport): (Options, Transport)| {
        let lab = Lab::new(&PROFILE, options.clone()).unwrap();
        let served = lab.serve(transport).await.unwrap();
        let file = dwell_link::parse_data(served.lab_file()).unwrap();
        let (connector, label) = (Arc::new(SystemConnector), label(&options, transport));
        suite(Rig {
            lab,
            connector,
            file,
            serial: false,
            query: "",
            label,
            _served: Some(served),
        })
        .await;
    };
    join_all(labs.into_iter().flat_map(both).map(run)).await;
}

/// Each lab in memory, by its network ports and by its serial ports. Each is made when asked for.
pub(crate) fn in_memory(labs: impl IntoIterator<Item = Options>) -> impl Iterator<Item = Rig> {
    let both = |options: Options| [false, true].map(|serial| (options.clone(), serial));
    labs.into_iter().flat_map(both).map(|(options, serial)| {
        let lab = Lab::new(&PROFILE, options.clone()).unwrap();
        let file = dwell_link::parse_data(&lab.lab_file()).unwrap();
        let label = label(&options, if serial { "serial" } else { "network" });
        Rig {
            connector: Arc::new(Memory(lab.clone())),
            lab,
            file,
            serial,
            query: "",
            label,
            _served: None,
        }
    })
}

fn label(options: &Options, link: impl Debug) -> String {
    format!(
        "{}, {}, {} by {link:?}",
        options.chamber.name(),
        options.supply.name(),
        options.meter.name()
    )
}

impl Rig {
    pub(crate) fn links(&self) -> Links {
        Links::new(self.connector.clone())
    }

    pub(crate) fn slot(&self) -> &SlotWiring {
        &self.file.slot[0]
    }

    pub(crate) fn open<T>(&self, name: &str, open: Open<T>) -> T {
        self.open_among(name, open, &mut self.links())
    }

    pub(crate) fn open_among<T>(&self, name: &str, open: Open<T>, links: &mut Links) -> T {
        let LabFile {
            chamber,
            supply,
            meter,
            relay,
            ..
        } = &self.file;
        let mut keys = [chamber, supply, meter, relay]
            .into_iter()
            .find_map(|kind| kind.get(name))
            .unwrap()
            .clone();
        keys.remove("range");
        let mut text = |key| match keys.remove(key) {
            Some(Value::Text(text)) => text,
            other => panic!("{key} is {other:?}"),
        };
        let (driver, mut link) = (text("driver"), text("link") + self.query);
        if self.serial {
            link = link.replace("tcp://127.0.0.1:", "serial:///");
        }
        let opened = open(
            &driver,
            &link.parse().unwrap(),
            &keys.into_iter().collect(),
            links,
        );
        opened.unwrap_or_else(|problems| panic!("{self}: {problems:?}"))
    }

    /// Starts a fault for good. False if the model cannot have it.
    pub(crate) fn suffer(&self, kind: FaultKind, target: &str) -> bool {
        let mut fault = Fault::new(kind).on(target);
        fault.duration = None;
        self.lab.inject(fault).is_ok()
    }

    /// Polls all through a passing fault, and gives each result. The last comes well after it.
    pub(crate) async fn poll_through<T>(
        &self,
        kind: FaultKind,
        target: &str,
        mut poll: impl AsyncFnMut() -> T,
    ) -> Vec<T> {
        self.lab
            .inject(Fault::new(kind).on(target).lasting(SPELL))
            .unwrap();
        let (start, mut results) = (self.lab.elapsed(), Vec::new());
        while self.lab.elapsed() < start + 2 * SPELL {
            results.push(poll().await);
            sleep(Duration::from_millis(700)).await;
        }
        results
    }

    /// The value, or a panic that says which rig failed.
    #[track_caller]
    pub(crate) fn ok<T>(&self, result: Result<T>) -> T {
        match result {
            Ok(value) => value,
            Err(error) => panic!("{self}: {error}"),
        }
    }

    #[track_caller]
    pub(crate) fn near(&self, found: f64, expected: f64, within: f64) {
        assert!(
            (found - expected).abs() <= within,
            "{self}: {found} is not {expected} ± {within}"
        );
    }
}

impl fmt::Display for Rig {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.label)
    }
}

/// Faults of the link, and whether a driver should read on through each with no gap.
pub(crate) const LINK_FAULTS: [(FaultKind, bool); 5] = [
    (FaultKind::LinkDead, false),
    (FaultKind::LinkHung, false),
    (FaultKind::LateReply, false),
    (FaultKind::EmptyReply, false),
    (FaultKind::StrayByte, true),
];

struct Memory(Lab);

#[async_trait]
impl Connector for Memory {
    async fn connect(&self, endpoint: &Endpoint) -> io::Result<Box<dyn Stream>> {
        Ok(Box::new(match endpoint {
            Endpoint::Tcp { port, .. } => self.0.connect_port(*port)?,
            Endpoint::Serial { path, .. } | Endpoint::Usbtmc { path } => {
                let is_there = |each: &&dwell_sim::Instrument| format!("/{}", each.port) == *path;
                self.0
                    .connect_serial(&self.0.instruments().iter().find(is_there).unwrap().name)?
            }
        }))
    }
}
