//! One panel as its agent drives it: which back end suits the module, and what state it is in.

mod edid;
mod edp;
mod ili9488;
mod kms;
mod touch;

use std::io;

use dwell_profile::Pattern;

use crate::module::Signal;
use crate::ports::{Ports, set};
use crate::{Depth, Evidence, Module, Picture, Restart, render};
use ili9488::Ili9488;
use kms::Kms;
use touch::Screen;

/// No profile describes more pixels than this, each way.
const LARGEST: u32 = 16_384;

pub(crate) struct Panel {
    ports: Ports,
    open: Option<Open>,
    /// The pattern, while the video is on.
    shown: Option<Pattern>,
    lit: bool,
}

struct Open {
    module: Module,
    backend: Backend,
    touch: Option<Screen>,
}

enum Backend {
    Spi(Ili9488),
    Kms(Kms),
}

impl Panel {
    pub(crate) fn new(ports: Ports) -> Self {
        Self {
            ports,
            open: None,
            shown: None,
            lit: false,
        }
    }

    pub(crate) fn has_video(&self) -> bool {
        self.shown.is_some()
    }

    pub(crate) fn has_backlight(&self) -> bool {
        self.ports.backlight.is_some()
    }

    /// Chooses the module. For the one already chosen it changes nothing, so that a station can
    /// come back without a glitch.
    pub(crate) async fn open(&mut self, module: Module) -> io::Result<()> {
        if self.open.as_ref().is_some_and(|open| open.module == module) {
            return Ok(());
        }
        let (width, height) = module.resolution;
        if width.min(height) == 0 || width.max(height) > LARGEST {
            return Err(io::Error::other(format!("no panel is {width} × {height}")));
        }
        let backend = match &module.signal {
            Signal::Spi(controller) => {
                ili9488::bus(&mut self.ports)?;
                Backend::Spi(Ili9488::new(controller.clone(), module.resolution)?)
            }
            Signal::Kms(raster) => {
                kms::display(&mut self.ports)?;
                Backend::Kms(Kms::new(raster.clone(), module.resolution))
            }
        };
        if self.has_video() {
            self.stop().await?;
        }
        self.open = Some(Open {
            touch: module.touch.as_ref().map(Screen::new),
            backend,
            module,
        });
        Ok(())
    }

    /// Starts the video with a black picture, unless it is on.
    pub(crate) async fn start(&mut self) -> io::Result<()> {
        if self.has_video() {
            return Ok(());
        }
        // Some display drivers would light the backlight with the mode, ahead of its turn.
        self.backlight(false)?;
        let (open, ports) = self.parts()?;
        set(&mut ports.bist, false)?;
        set(&mut ports.enable, true)?;
        let black = open.picture(Pattern::Black);
        match &mut open.backend {
            Backend::Spi(chip) => chip.restart(ports, Restart::Reset, black).await?,
            Backend::Kms(kms) => kms.start(ports).await?,
        }
        open.touch = open.module.touch.as_ref().map(Screen::new);
        self.shown = Some(Pattern::Black);
        Ok(())
    }

    /// Stops every signal. One that fails does not leave the others on.
    pub(crate) async fn stop(&mut self) -> io::Result<()> {
        let dark = self.backlight(false);
        let (was_on, ports) = (self.shown.take().is_some(), &mut self.ports);
        let stopped = match self.open.as_mut().map(|open| &mut open.backend) {
            Some(Backend::Spi(chip)) if was_on => chip.sleep(ports).await,
            Some(Backend::Kms(kms)) => kms.stop(ports),
            _ => Ok(()),
        };
        let pins = [&mut ports.reset, &mut ports.bist, &mut ports.enable];
        let pins = pins.map(|pin| set(pin, false));
        [dark, stopped].into_iter().chain(pins).collect()
    }

    pub(crate) fn backlight(&mut self, on: bool) -> io::Result<()> {
        set(&mut self.ports.backlight, on)?;
        self.lit = on;
        Ok(())
    }

    /// A pattern is only shown once the power-up is complete, so the backlight is on from then.
    pub(crate) fn show(&mut self, pattern: Pattern) -> io::Result<()> {
        self.running()?;
        let (open, ports) = self.parts()?;
        let picture = open.picture(pattern);
        match &mut open.backend {
            Backend::Spi(chip) => chip.draw(ports, picture)?,
            Backend::Kms(kms) => kms.draw(ports, picture)?,
        }
        self.shown = Some(pattern);
        if self.lit {
            Ok(())
        } else {
            self.backlight(true)
        }
    }

    pub(crate) async fn check(&mut self, depth: Depth) -> io::Result<Evidence> {
        let pattern = self.running()?;
        let (open, ports) = self.parts()?;
        let (picture, mut evidence) = (open.picture(pattern), Evidence::default());
        match &mut open.backend {
            Backend::Spi(chip) => chip.check(ports, picture, depth, &mut evidence)?,
            Backend::Kms(kms) => kms.check(ports, pattern, depth, &mut evidence).await?,
        }
        if let Some(touch) = &mut open.touch {
            touch.check(ports, &mut evidence)?;
        }
        Ok(evidence)
    }

    pub(crate) async fn restart(&mut self, how: Restart) -> io::Result<()> {
        let pattern = self.running()?;
        let (open, ports) = self.parts()?;
        let picture = open.picture(pattern);
        match &mut open.backend {
            Backend::Spi(chip) => chip.restart(ports, how, picture).await,
            Backend::Kms(_) => Err(io::Error::other("this module has no controller to restart")),
        }
    }

    /// Looks for a touch, while the video is on.
    pub(crate) fn poll_touch(&mut self) -> io::Result<()> {
        match self.open.as_mut().and_then(|open| open.touch.as_mut()) {
            Some(touch) if self.shown.is_some() => touch.poll(&mut self.ports),
            _ => Ok(()),
        }
    }

    /// Has the panel draw its own test pictures, which it does only without video.
    pub(crate) async fn self_test(&mut self) -> io::Result<()> {
        self.stop().await?;
        let pin = self.ports.bist.as_mut();
        let pin = pin.ok_or_else(|| io::Error::other("no BIST pin is wired; give --bist-pin"))?;
        pin.set(true)?;
        self.backlight(true)
    }

    fn running(&self) -> io::Result<Pattern> {
        self.shown
            .ok_or_else(|| io::Error::other("the video is off"))
    }

    fn parts(&mut self) -> io::Result<(&mut Open, &mut Ports)> {
        let open = self.open.as_mut();
        let open = open.ok_or_else(|| io::Error::other("no module has been chosen"))?;
        Ok((open, &mut self.ports))
    }
}

impl Open {
    fn picture(&self, pattern: Pattern) -> Picture {
        let (width, height) = self.module.resolution;
        render(pattern, width, height)
    }
}
