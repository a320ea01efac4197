//! Parallel RGB and eDP panels, on an output of a display controller.

use std::io;
use std::time::Duration;

use dwell_profile::Pattern;
use tokio::time::{Instant, sleep};

use super::{edid, edp};
use crate::module::Raster;
use crate::ports::{Display, Ports};
use crate::{Depth, Evidence, FindingKind, Mode, Picture};

/// An eDP panel raises its hot-plug line within 200 ms of power.
const HOT_PLUG_WITHIN: Duration = Duration::from_millis(500);
const LOOK_AGAIN: Duration = Duration::from_millis(20);

pub(super) struct Kms {
    raster: Raster,
    size: (u32, u32),
    /// Whether a signal runs. A dead eDP panel takes none, which is a finding and not an error.
    started: bool,
    /// When the link's error counters were last cleared.
    counted: Instant,
}

pub(super) fn display(ports: &mut Ports) -> io::Result<&mut Box<dyn Display>> {
    let missing = "this module takes RGB or eDP video; start its agent with --drm";
    ports
        .display
        .as_mut()
        .ok_or_else(|| io::Error::other(missing))
}

impl Kms {
    pub(super) fn new(raster: Raster, size: (u32, u32)) -> Self {
        Self {
            raster,
            size,
            started: false,
            counted: Instant::now(),
        }
    }

    pub(super) async fn start(&mut self, ports: &mut Ports) -> io::Result<()> {
        let (output, began) = (display(ports)?, Instant::now());
        let mut plugged = output.probe(true)?;
        while self.raster.edp.is_some() && (!plugged.connected || plugged.modes.is_empty()) {
            if began.elapsed() >= HOT_PLUG_WITHIN {
                return Ok(());
            }
            sleep(LOOK_AGAIN).await;
            plugged = output.probe(true)?;
        }
        let started = output.start(&self.choose(&plugged.modes)?);
        if let Some(aux) = ports.aux.as_mut().filter(|_| self.raster.edp.is_some()) {
            // Training leaves errors in the counters, and a panel that is silent cannot be trained.
            let answers = edp::take_errors(aux.as_mut())?.is_some();
            self.counted = Instant::now();
            if started.is_err() && !answers {
                return Ok(());
            }
        }
        self.started = started.is_ok();
        started
    }

    fn choose(&self, offered: &[Mode]) -> io::Result<Mode> {
        let (width, height) = self.size;
        let (least, most) = self.raster.clock_khz;
        let allowed = least.unwrap_or(0)..=most.unwrap_or(u32::MAX);
        let suits = |mode: &Mode| mode.size() == self.size && allowed.contains(&mode.clock_khz);
        let mut modes = self.raster.mode.iter().chain(offered);
        modes.find(|mode| suits(mode)).copied().ok_or_else(|| {
            let spell = |mode: &Mode| {
                let (width, height) = mode.size();
                format!(
                    "{width} × {height} at {} MHz",
                    f64::from(mode.clock_khz) / 1e3
                )
            };
            let first = offered.first().map_or("none".into(), spell);
            io::Error::other(format!(
                "the output has no mode of {width} × {height} within the profile's pixel clock \
                 (it prefers {first}); check which module is plugged in, and the profile's [video]"
            ))
        })
    }

    pub(super) fn stop(&mut self, ports: &mut Ports) -> io::Result<()> {
        self.started = false;
        display(ports)?.stop()
    }

    pub(super) fn draw(&mut self, ports: &mut Ports, picture: Picture) -> io::Result<()> {
        match self.started {
            true => display(ports)?.draw(picture),
            false => Ok(()),
        }
    }

    pub(super) async fn check(
        &mut self,
        ports: &mut Ports,
        pattern: Pattern,
        depth: Depth,
        evidence: &mut Evidence,
    ) -> io::Result<()> {
        let Some(link) = self.raster.edp else {
            evidence
                .cannot_tell("the picture between inspections: an RGB panel sends nothing back");
            return Ok(());
        };
        let plugged = display(ports)?.probe(depth == Depth::Full)?;
        evidence.read("hot-plug line");
        if !plugged.connected {
            evidence.find(FindingKind::NoAnswer, "its hot-plug line is low");
            return Ok(());
        }
        if !self.started {
            evidence.find(FindingKind::NoAnswer, "it did not answer at power-up");
        } else if plugged.link_failed {
            evidence.find(FindingKind::VideoLink, "its link could not be trained");
        }
        if depth == Depth::Full {
            edid::check(&plugged.edid, self.size, evidence);
        }
        let Some(aux) = &mut ports.aux else {
            evidence.cannot_tell("the link and its errors: the agent has no AUX channel");
            return Ok(());
        };
        let window = std::mem::replace(&mut self.counted, Instant::now()).elapsed();
        if edp::check_link(aux.as_mut(), link, window, evidence)? && depth == Depth::Full {
            edp::check_crc(aux.as_mut(), pattern, evidence).await?;
        }
        Ok(())
    }
}
