//! A simulated sample's buses, as the ports of a panel agent.

use std::io;

use dwell_panel_driver::ports::{Aux, Display, I2c, Pin, Plugged, Ports, Spi};
use dwell_panel_driver::{Axis, Mode, Picture};
use dwell_profile::{Hertz, Profile};
use dwell_sim::Panel;

pub(super) fn ports(panel: &Panel, profile: &Profile) -> Ports {
    let (mut ports, wires) = (Ports::default(), || Box::new(Wires(panel.clone())));
    ports.touch = Some(wires());
    if profile.controller.is_some() {
        ports.spi = Some(wires());
        ports.enable = Some(wires());
        ports.reset = Some(Box::new(Reset(panel.clone())));
    } else {
        let is_edp = profile.video.as_ref().is_some_and(|video| video.is_edp());
        ports.aux = Some(wires());
        ports.display = Some(Box::new(Output {
            panel: panel.clone(),
            fixed: (!is_edp).then(|| fixed_mode(profile)),
        }));
    }
    ports
}

/// The mode that a parallel output was set up for.
fn fixed_mode(profile: &Profile) -> Mode {
    let (width, height) = profile.module.resolution;
    let clock = profile
        .video
        .as_ref()
        .map(|video| video.clock)
        .unwrap_or_default();
    let clock = clock
        .typical
        .or(clock.min)
        .or(clock.max)
        .unwrap_or(Hertz(25e6));
    mode(
        (clock.0 / 1e3).round() as u32,
        [(width as u16, 80), (height as u16, 80)],
    )
}

/// From each axis's pixels and blanking.
fn mode(clock_khz: u32, axes: [(u16, u16); 2]) -> Mode {
    let [horizontal, vertical] = axes.map(|(active, blank)| Axis {
        active,
        front_porch: blank / 3,
        sync: blank / 3,
        back_porch: blank - blank / 3 * 2,
    });
    Mode {
        clock_khz,
        horizontal,
        vertical,
        negative_sync: true,
    }
}

/// Stands for the kernel's display driver.
struct Output {
    panel: Panel,
    /// The one mode of a parallel output, which cannot sense its panel.
    fixed: Option<Mode>,
}

impl Display for Output {
    fn probe(&mut self, _: bool) -> io::Result<Plugged> {
        let mut plugged = Plugged::default();
        plugged.edid = self.panel.edid().unwrap_or_default();
        let first_timing = plugged.edid.get(54..62).map(|timing| {
            let join = |low: u8, high: u8| u16::from_le_bytes([low, high]);
            let axis = |b: &[u8]| (join(b[0], b[2] >> 4), join(b[1], b[2] & 0x0F));
            mode(
                u32::from(join(timing[0], timing[1])) * 10,
                [axis(&timing[2..]), axis(&timing[5..])],
            )
        });
        plugged.modes.extend(self.fixed.or(first_timing));
        plugged.connected = !plugged.modes.is_empty();
        Ok(plugged)
    }

    fn start(&mut self, _: &Mode) -> io::Result<()> {
        self.panel.set_video(true);
        self.panel.scan(|_, _| [0; 3]);
        Ok(())
    }

    fn draw(&mut self, picture: Picture) -> io::Result<()> {
        self.panel
            .scan(|x, y| picture.pixel(x, y).unwrap_or_default());
        Ok(())
    }

    fn stop(&mut self) -> io::Result<()> {
        self.panel.set_video(false);
        Ok(())
    }
}

/// A sample's buses. As a pin, it is the buffer that connects the SPI signals.
struct Wires(Panel);

impl Spi for Wires {
    fn command(&mut self, command: u8, _: Hertz) -> io::Result<()> {
        self.0.spi_command(command);
        Ok(())
    }

    fn data(&mut self, bytes: &[u8], times: u32, _: Hertz) -> io::Result<()> {
        self.0.spi_data(bytes, times);
        Ok(())
    }

    fn read(&mut self, command: u8, into: &mut [u8], _: Hertz) -> io::Result<()> {
        self.0.spi_read(command, into);
        Ok(())
    }
}

impl Aux for Wires {
    fn read(&mut self, address: u32, into: &mut [u8]) -> io::Result<bool> {
        Ok(self.0.dpcd_read(address, into))
    }

    fn write(&mut self, address: u32, value: u8) -> io::Result<bool> {
        Ok(self.0.dpcd_write(address, value))
    }
}

impl I2c for Wires {
    fn exchange(&mut self, address: u8, bytes: &[u8], into: &mut [u8]) -> io::Result<bool> {
        Ok(self.0.i2c(address, bytes, into))
    }
}

impl Pin for Wires {
    fn set(&mut self, high: bool) -> io::Result<()> {
        self.0.set_video(high);
        Ok(())
    }
}

struct Reset(Panel);

impl Pin for Reset {
    fn set(&mut self, high: bool) -> io::Result<()> {
        if !high {
            self.0.reset();
        }
        Ok(())
    }
}
