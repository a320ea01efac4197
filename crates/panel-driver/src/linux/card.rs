//! One connector of a DRM card.

use std::fs::File;
use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::path::{Path, PathBuf};

use drm::buffer::{Buffer, DrmFourcc};
use drm::control::dumbbuffer::DumbBuffer;
use drm::control::{
    self, ClipRect, Device, ModeFlags, ModeTypeFlags, connector, crtc, framebuffer,
};
use rustix::io::Errno;

use super::at;
use crate::ports::{Display, Plugged};
use crate::{Axis, Mode, Picture};

struct Card(File);

impl AsFd for Card {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

impl drm::Device for Card {}
impl Device for Card {}

/// The picture lasts only while the card stays open.
struct Output {
    path: PathBuf,
    card: Card,
    connector: connector::Handle,
    scanned: Option<Scanned>,
}

struct Scanned {
    buffer: DumbBuffer,
    framebuffer: framebuffer::Handle,
}

/// A connector, such as `eDP-1`, of a card such as `/dev/dri/card0`. Its name may be left out if
/// the card has only one.
pub fn display(path: &Path, name: Option<&str>) -> io::Result<Box<dyn Display>> {
    let file = File::options().read(true).write(true).open(path);
    let card = Card(file.map_err(at(path))?);
    let connector = find(&card, name).map_err(at(path))?;
    Ok(Box::new(Output {
        path: path.into(),
        card,
        connector,
        scanned: None,
    }))
}

fn find(card: &Card, name: Option<&str>) -> io::Result<connector::Handle> {
    let resources = card.resource_handles()?;
    let all = resources.connectors().iter();
    let all: Vec<_> = all
        .map(|handle| card.get_connector(*handle, false))
        .collect::<Result<_, _>>()?;
    let is_it = |info: &&connector::Info| match name {
        Some(name) => info.to_string().eq_ignore_ascii_case(name),
        None => all.len() == 1,
    };
    all.iter()
        .find(is_it)
        .map(connector::Info::handle)
        .ok_or_else(|| {
            let names: Vec<_> = all.iter().map(ToString::to_string).collect();
            let names = names.join(", ");
            io::Error::other(format!(
                "choose one of its connectors with --connector: {names}"
            ))
        })
}

impl Output {
    fn look(&self, afresh: bool) -> io::Result<Plugged> {
        let info = self.card.get_connector(self.connector, afresh)?;
        let mut modes = info.modes().to_vec();
        modes.sort_by_key(|mode| !mode.mode_type().contains(ModeTypeFlags::PREFERRED));
        let mut plugged = Plugged {
            connected: info.state() == connector::State::Connected,
            modes: modes.iter().map(from_kernel).collect(),
            ..Plugged::default()
        };
        for (&property, &value) in &self.card.get_properties(self.connector)? {
            match self.card.get_property(property)?.name().to_bytes() {
                b"EDID" if value != 0 => plugged.edid = self.card.get_property_blob(value)?,
                b"link-status" => plugged.link_failed = value != 0,
                _ => {}
            }
        }
        Ok(plugged)
    }

    /// The CRTC that drives the connector now.
    fn driving(&self, info: &connector::Info) -> io::Result<Option<crtc::Handle>> {
        let encoder = info
            .current_encoder()
            .map(|handle| self.card.get_encoder(handle));
        Ok(encoder.transpose()?.and_then(|encoder| encoder.crtc()))
    }

    /// A CRTC that can drive the connector, and drives nothing else.
    fn idle(&self, info: &connector::Info) -> io::Result<crtc::Handle> {
        let resources = self.card.resource_handles()?;
        for encoder in info.encoders() {
            for crtc in resources.filter_crtcs(self.card.get_encoder(*encoder)?.possible_crtcs()) {
                if self.card.get_crtc(crtc)?.mode().is_none() {
                    return Ok(crtc);
                }
            }
        }
        Err(io::Error::other(format!("no CRTC is free for {info}")))
    }

    fn set_mode(&mut self, mode: &Mode) -> io::Result<()> {
        self.switch_off()?;
        let info = self.card.get_connector(self.connector, false)?;
        let crtc = self.idle(&info)?;
        let offered = info
            .modes()
            .iter()
            .find(|known| from_kernel(known) == *mode);
        let timings = offered.copied().unwrap_or_else(|| to_kernel(mode));
        let buffer = self
            .card
            .create_dumb_buffer(mode.size(), DrmFourcc::Xrgb8888, 32)?;
        let framebuffer = self.card.add_framebuffer(&buffer, 24, 32)?;
        self.scanned = Some(Scanned {
            buffer,
            framebuffer,
        });
        self.card.set_crtc(
            crtc,
            Some(framebuffer),
            (0, 0),
            &[self.connector],
            Some(timings),
        )
    }

    fn paint(&mut self, picture: Picture) -> io::Result<()> {
        let scanned = self.scanned.as_mut();
        let scanned = scanned.ok_or_else(|| io::Error::other("no mode is set"))?;
        let ((width, height), pitch) = (scanned.buffer.size(), scanned.buffer.pitch());
        let mut memory = self.card.map_dumb_buffer(&mut scanned.buffer)?;
        let (mut pixels, mut line) = (picture.pixels(), Vec::new());
        for row in memory.chunks_mut(pitch as usize).take(height as usize) {
            // Video memory is slow a byte at a time.
            line.clear();
            for [red, green, blue] in pixels.by_ref().take(width as usize) {
                line.extend([blue, green, red, 0]);
            }
            row[..line.len()].copy_from_slice(&line);
        }
        drop(memory);
        let whole = ClipRect::new(0, 0, width as u16, height as u16);
        // Some drivers show the old picture until told, and the others do not know the call.
        match self.card.dirty_framebuffer(scanned.framebuffer, &[whole]) {
            Err(cause) if Errno::from_io_error(&cause) == Some(Errno::NOSYS) => Ok(()),
            told => told,
        }
    }

    fn switch_off(&mut self) -> io::Result<()> {
        if let Some(crtc) = self.driving(&self.card.get_connector(self.connector, false)?)? {
            self.card.set_crtc(crtc, None, (0, 0), &[], None)?;
        }
        if let Some(Scanned {
            buffer,
            framebuffer,
        }) = self.scanned.take()
        {
            self.card.destroy_framebuffer(framebuffer)?;
            self.card.destroy_dumb_buffer(buffer)?;
        }
        Ok(())
    }

    fn blame(&self, cause: io::Error) -> io::Error {
        match cause.kind() {
            io::ErrorKind::PermissionDenied => {
                at(&self.path)("another program sets its modes; stop the desktop")
            }
            _ => at(&self.path)(cause),
        }
    }
}

impl Display for Output {
    fn probe(&mut self, afresh: bool) -> io::Result<Plugged> {
        self.look(afresh).map_err(|cause| self.blame(cause))
    }

    fn start(&mut self, mode: &Mode) -> io::Result<()> {
        self.set_mode(mode).map_err(|cause| self.blame(cause))
    }

    fn draw(&mut self, picture: Picture) -> io::Result<()> {
        self.paint(picture).map_err(|cause| self.blame(cause))
    }

    fn stop(&mut self) -> io::Result<()> {
        self.switch_off().map_err(|cause| self.blame(cause))
    }
}

fn from_kernel(mode: &control::Mode) -> Mode {
    let axis = |active: u16, (start, end, total): (u16, u16, u16)| Axis {
        active,
        front_porch: start.saturating_sub(active),
        sync: end.saturating_sub(start),
        back_porch: total.saturating_sub(end),
    };
    Mode {
        clock_khz: mode.clock(),
        horizontal: axis(mode.size().0, mode.hsync()),
        vertical: axis(mode.size().1, mode.vsync()),
        negative_sync: mode.flags().contains(ModeFlags::NHSYNC),
    }
}

fn to_kernel(mode: &Mode) -> control::Mode {
    let marks = |axis: Axis| {
        let start = axis.active.saturating_add(axis.front_porch);
        let end = start.saturating_add(axis.sync);
        (axis.active, start, end, end.saturating_add(axis.back_porch))
    };
    let (hdisplay, hsync_start, hsync_end, htotal) = marks(mode.horizontal);
    let (vdisplay, vsync_start, vsync_end, vtotal) = marks(mode.vertical);
    let flags = match mode.negative_sync {
        true => ModeFlags::NHSYNC | ModeFlags::NVSYNC,
        false => ModeFlags::PHSYNC | ModeFlags::PVSYNC,
    };
    control::Mode::from(drm_ffi::drm_mode_modeinfo {
        clock: mode.clock_khz,
        hdisplay,
        hsync_start,
        hsync_end,
        htotal,
        vdisplay,
        vsync_start,
        vsync_end,
        vtotal,
        flags: flags.bits(),
        type_: ModeTypeFlags::USERDEF.bits(),
        ..Default::default()
    })
}
