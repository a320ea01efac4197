//! `dwell panel-agent`

use std::convert::Infallible;
use std::io;
use std::path::PathBuf;
use std::time::Duration;

use clap::ArgGroup;
use dwell_link::{Address, Connector, Endpoint, SystemConnector};
use dwell_panel_driver::ports::Ports;
use dwell_panel_driver::{Agent, LINK, Module, Secret, linux};
use dwell_profile::{Pattern, suggest};
use tokio::net::TcpListener;
use tokio::signal::unix::{SignalKind, signal};

use crate::terminal::say;
use crate::{Context, Exit, Failure, files};

/// How often a serial port that has gone is looked for.
const REOPEN: Duration = Duration::from_secs(1);

#[derive(clap::Args)]
#[command(group = ArgGroup::new("master").required(true).args(["listen", "profile"]))]
#[command(group = ArgGroup::new("video").required(true).args(["drm", "spi"]))]
pub(crate) struct Args {
    /// Where the station connects: tcp://0.0.0.0:7488 or serial:///dev/ttyGS0
    #[arg(long, value_name = "LINK")]
    listen: Option<Address>,
    /// The file that holds the secret shared with the station; TCP needs one
    #[arg(long, value_name = "FILE", conflicts_with = "profile")]
    secret_file: Option<PathBuf>,
    /// What the station knows this agent as [default: the host's name]
    #[arg(long, conflicts_with = "profile")]
    name: Option<String>,
    /// With no station: light this profile's module, which you have powered, until Ctrl-C
    #[arg(long)]
    profile: Option<String>,
    /// The pattern that --profile shows, or `bist` for the panel's own [default: grey-ramp]
    #[arg(long, value_name = "PATTERN", conflicts_with = "listen")]
    show: Option<String>,
    #[command(flatten)]
    wiring: Wiring,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Wiring (a PIN is gpiochip0:25, or a line's name)")]
struct Wiring {
    /// The card of an RGB or eDP output, such as /dev/dri/card0
    #[arg(long, value_name = "CARD")]
    drm: Option<PathBuf>,
    /// Its connector, such as eDP-1, if it has several
    #[arg(long, value_name = "NAME", conflicts_with = "spi")]
    connector: Option<String>,
    /// The eDP output's AUX channel, such as /dev/drm_dp_aux0
    #[arg(long, value_name = "DEVICE", conflicts_with = "spi")]
    aux: Option<PathBuf>,
    /// The bus of an ILI9488, such as /dev/spidev0.0
    #[arg(long, value_name = "DEVICE", requires = "dc_pin")]
    spi: Option<PathBuf>,
    /// The ILI9488's data/command pin
    #[arg(long, value_name = "PIN", conflicts_with = "drm")]
    dc_pin: Option<String>,
    /// The ILI9488's reset pin
    #[arg(long, value_name = "PIN", conflicts_with = "drm")]
    reset_pin: Option<String>,
    /// The ILI9488's SDO is not wired, so nothing can be read back
    #[arg(long, conflicts_with = "drm")]
    write_only: bool,
    /// The enable of a buffer in the signals, high while video is on
    #[arg(long, value_name = "PIN")]
    enable_pin: Option<String>,
    /// The panel's BIST pin, which is held low during a test
    #[arg(long, value_name = "PIN")]
    bist_pin: Option<String>,
    /// A backlight in /sys/class/backlight
    #[arg(long, value_name = "NAME")]
    backlight: Option<PathBuf>,
    /// The backlight's enable pin
    #[arg(long, value_name = "PIN", conflicts_with = "backlight")]
    backlight_pin: Option<String>,
    /// The touch controller's bus, such as /dev/i2c-1
    #[arg(long, value_name = "DEVICE")]
    touch: Option<PathBuf>,
}

impl Args {
    pub(crate) fn execute(self, cx: &Context) -> Result<Exit, Failure> {
        let endpoint = self
            .listen
            .as_ref()
            .map(|link| link.endpoint(&LINK))
            .transpose()?;
        let secret = self.secret_file.as_deref().map(Secret::read).transpose()?;
        if secret.is_none() && matches!(endpoint, Some(Endpoint::Tcp { .. })) {
            return Err(Failure::new(
                "an agent on TCP needs a secret; give --secret-file, and the same file to the station",
            ));
        }
        let module = self.profile.as_deref().map(files::profile).transpose()?;
        let module = module.as_ref().map(Module::of);
        let pattern = pattern(self.show.as_deref().unwrap_or(Pattern::GreyRamp.name()))?;
        let host = || std::fs::read_to_string("/proc/sys/kernel/hostname").unwrap_or_default();
        let name = self.name.unwrap_or_else(host);
        let agent = Agent::new(name.trim(), self.wiring.open()?, secret);
        cx.block_on(async {
            let mut interrupt = signal(SignalKind::interrupt())?;
            let mut terminate = signal(SignalKind::terminate())?;
            let work = async {
                match (endpoint, module, pattern) {
                    (Some(endpoint), ..) => return serve(&agent, &endpoint).await,
                    (_, Some(module), Some(pattern)) => agent.light(module, pattern).await?,
                    (_, Some(module), None) => agent.self_test(module).await?,
                    (None, None, _) => {}
                }
                say("The picture was sent. Ctrl-C stops it; do that before switching the panel off.");
                std::future::pending().await
            };
            let outcome = tokio::select! {
                Err(cause) = work => Err(cause),
                never = agent.watch_touch() => match never {},
                _ = interrupt.recv() => Ok(()),
                _ = terminate.recv() => Ok(()),
            };
            outcome.and(agent.stop().await)?;
            Ok(Exit::Success)
        })
    }
}

/// None stands for the panel's self-test.
fn pattern(name: &str) -> Result<Option<Pattern>, Failure> {
    let known = Pattern::ALL
        .iter()
        .map(|pattern| (pattern.name(), Some(*pattern)));
    let known = known.chain([("bist", None)]);
    let found = known
        .clone()
        .find(|(known, _)| known.eq_ignore_ascii_case(name));
    found.map(|(_, pattern)| pattern).ok_or_else(|| {
        let remedy = suggest(name, known.map(|(name, _)| name));
        Failure::new(format!("no pattern is called `{name}`. {remedy}."))
    })
}

async fn serve(agent: &Agent, endpoint: &Endpoint) -> io::Result<Infallible> {
    let blame = |cause| io::Error::other(format!("cannot listen on {endpoint}: {cause}"));
    let ready = |place: &dyn std::fmt::Display| say(&format!("The agent listens on {place}."));
    match endpoint {
        Endpoint::Tcp { host, port } => {
            let listener = TcpListener::bind((host.as_str(), *port))
                .await
                .map_err(blame)?;
            ready(&format!("tcp://{}", listener.local_addr()?));
            Ok(agent.listen(listener).await)
        }
        _ => {
            let mut port = SystemConnector.connect(endpoint).await.map_err(blame)?;
            ready(endpoint);
            // A USB serial port goes away with its cable, and the picture must outlast that.
            loop {
                if let Err(cause) = agent.serve(port).await {
                    tracing::warn!("{endpoint} broke: {cause}");
                }
                port = loop {
                    tokio::time::sleep(REOPEN).await;
                    if let Ok(port) = SystemConnector.connect(endpoint).await {
                        break port;
                    }
                };
            }
        }
    }
}

impl Wiring {
    fn open(&self) -> io::Result<Ports> {
        let pin = |name: &Option<String>| name.as_deref().map(linux::pin).transpose();
        let mut ports = Ports::default();
        if let Some(card) = &self.drm {
            ports.display = Some(linux::display(card, self.connector.as_deref())?);
        }
        if let Some((bus, is_data)) = self.spi.as_ref().zip(pin(&self.dc_pin)?) {
            ports.spi = Some(linux::spi(bus, is_data)?);
        }
        ports.write_only = self.write_only;
        ports.aux = self.aux.as_deref().map(linux::aux).transpose()?;
        ports.touch = self.touch.as_deref().map(linux::i2c).transpose()?;
        ports.reset = pin(&self.reset_pin)?;
        ports.enable = pin(&self.enable_pin)?;
        ports.bist = pin(&self.bist_pin)?;
        let backlight = self
            .backlight
            .as_deref()
            .map(linux::backlight)
            .transpose()?;
        ports.backlight = backlight.or(pin(&self.backlight_pin)?);
        Ok(ports)
    }
}
