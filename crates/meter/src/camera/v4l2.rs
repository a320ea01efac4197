//! Capturing from a V4L2 device.

use std::io;
use std::time::{Duration, Instant};

use linuxvideo::controls::Cid;
use linuxvideo::format::{FrameSizes, PixFormat, PixelFormat};
use linuxvideo::{BufType, CapabilityFlags, Device};

use super::frames::{Packing, Stack};
use super::{Camera, Frame, V4l2};
use crate::{Error, ErrorKind, Result};

/// With how its pixels are stored, unless it is compressed.
type Format = (PixelFormat, Option<Packing>);

/// The best first. Compression smears dots.
const FORMATS: [Format; 5] = [
    (PixelFormat::RGB3, Some(Packing::Rgb)),
    (PixelFormat::BGR3, Some(Packing::Bgr)),
    (PixelFormat::YUYV, Some(Packing::Yuyv)),
    (PixelFormat::MJPG, None),
    (PixelFormat::JPEG, None),
];
/// What stops a camera from adapting to each pattern.
const LOCKS: [(Cid, i32, &str); 4] = [
    (Cid::EXPOSURE_AUTO, 1, "automatic exposure"),
    (Cid::AUTOGAIN, 0, "automatic gain"),
    (Cid::AUTO_WHITE_BALANCE, 0, "automatic white balance"),
    (Cid::FOCUS_AUTO, 0, "autofocus"),
];
/// New settings take this many frames to show.
const DROPPED: usize = 3;
const AVERAGED: u16 = 4;
const DEADLINE: Duration = Duration::from_secs(40);
const MOST_PIXELS: u64 = 52_000_000;

impl Camera for V4l2 {
    fn identify(&mut self) -> Result<String> {
        let about = self.open().and_then(|device| device.capabilities());
        let about = about.map_err(|cause| self.failed(&cause))?;
        Ok(format!(
            "{} ({}, {})",
            about.card(),
            about.driver(),
            about.bus_info()
        ))
    }

    fn capture(&mut self) -> Result<Frame> {
        self.stream().map_err(|cause| self.failed(&cause))
    }
}

impl V4l2 {
    fn open(&self) -> io::Result<Device> {
        // A path that leads to anything else is not opened for writing.
        let kind = std::fs::metadata(&self.device)?.file_type();
        if !std::os::unix::fs::FileTypeExt::is_char_device(&kind) {
            return Err(unsuited("it is not a device; give one such as /dev/video0"));
        }
        let device = Device::open(&self.device)?;
        let abilities = device.capabilities()?.device_capabilities();
        if !abilities.contains(CapabilityFlags::VIDEO_CAPTURE) {
            return Err(unsuited(
                "it does not capture video; try the camera's other /dev/video node",
            ));
        }
        Ok(device)
    }

    fn stream(&self) -> io::Result<Frame> {
        let mut device = self.open()?;
        self.lock(&mut device)?;
        let ((format, packing), size) = self.choose(&device)?;
        let capture = device.video_capture(PixFormat::new(size.0, size.1, format))?;
        let given = capture.format();
        let (width, height) = (given.width(), given.height());
        if given.pixel_format() != format || self.size.is_some_and(|size| size != (width, height)) {
            return Err(unsuited(format!(
                "it offers {width} × {height} instead; ask for that size"
            )));
        }
        if u64::from(width) * u64::from(height) > MOST_PIXELS {
            return Err(unsuited(
                "it gives over 52 megapixels; ask for a smaller size",
            ));
        }
        let mut stack =
            packing.map(|packing| Stack::new(packing, (width, height), given.bytes_per_line()));
        let (mut stream, began, mut seen) = (capture.into_stream()?, Instant::now(), 0);
        while began.elapsed() < DEADLINE {
            // Waiting in the driver could not be given up.
            if stream.will_block()? {
                std::thread::sleep(Duration::from_millis(5));
                continue;
            }
            seen += 1;
            let frame = stream.dequeue(|buffer| {
                Ok(match &mut stack {
                    _ if seen <= DROPPED || buffer.is_error() => None,
                    None => Some(Frame::Jpeg(buffer.to_vec())),
                    Some(stack) => {
                        stack.add(&buffer);
                        (stack.count == AVERAGED).then(|| stack.mean())
                    }
                })
            })?;
            if let Some(frame) = frame {
                return Ok(frame);
            }
        }
        Err(io::Error::other(
            "it gave too few whole frames in 40 s; check its cable",
        ))
    }

    fn lock(&self, device: &mut Device) -> io::Result<()> {
        let mut set = |control: Cid, value: i32| {
            let now = device.read_control_raw(control).ok()?;
            let written = now == value || device.write_control_raw(control, value).is_ok();
            Some(written && device.read_control_raw(control).ok() == Some(value))
        };
        for (control, value, name) in LOCKS {
            if set(control, value) == Some(false) {
                return Err(unsuited(format!("its {name} cannot be switched off")));
            }
        }
        // The control counts in steps of 100 µs.
        let steps = self
            .exposure
            .map(|time| (time.as_micros() / 100).min(1 << 30) as i32);
        match steps.map(|steps| set(Cid::EXPOSURE_ABSOLUTE, steps)) {
            Some(None) => Err(unsuited("it has no exposure time to set; leave that out")),
            Some(Some(false)) => Err(unsuited(
                "it does not take that exposure time; give another",
            )),
            _ => Ok(()),
        }
    }

    /// The best format among those that come nearest to the size wanted.
    fn choose(&self, device: &Device) -> io::Result<(Format, (u32, u32))> {
        let offered = device
            .formats(BufType::VIDEO_CAPTURE)
            .map(|f| Ok(f?.pixel_format()));
        let offered: Vec<_> = offered.collect::<io::Result<_>>()?;
        let pixels = |(width, height): (u32, u32)| u64::from(width) * u64::from(height);
        let mut choices = Vec::new();
        for known in FORMATS
            .into_iter()
            .filter(|(format, _)| offered.contains(format))
        {
            let sizes = match device.frame_sizes(known.0) {
                Ok(FrameSizes::Discrete(sizes)) => {
                    sizes.iter().map(|s| (s.width(), s.height())).collect()
                }
                Ok(sizes) => vec![self.size.unwrap_or((sizes.max_width(), sizes.max_height()))],
                // The driver brings any size down to what it has.
                Err(_) => vec![self.size.unwrap_or((8192, 6144))],
            };
            choices.extend(sizes.into_iter().map(|size| (known, size)));
        }
        let wanted = self.size.map_or(MOST_PIXELS, pixels);
        let distance = |size| {
            (
                Some(size) != self.size,
                pixels(size) > wanted,
                pixels(size).abs_diff(wanted),
            )
        };
        let best = choices.into_iter().min_by_key(|(_, size)| distance(*size));
        best.ok_or_else(|| unsuited("it offers none of RGB24, BGR24, YUYV and MJPEG"))
    }

    fn failed(&self, cause: &io::Error) -> Error {
        const NOT_A_TTY: i32 = 25;
        let path = self.device.display();
        let link = |remedy| Error::new(ErrorKind::Link, format!("{path}: {cause}{remedy}"));
        match cause.kind() {
            io::ErrorKind::Unsupported => Error::unsupported(format!("{path}: {cause}")),
            _ if cause.raw_os_error() == Some(NOT_A_TTY) => {
                Error::unsupported(format!("{path} is not a V4L2 camera"))
            }
            io::ErrorKind::NotFound => link("; check the cable, and look in /dev/v4l/by-id"),
            io::ErrorKind::PermissionDenied => link("; add this user to the video group"),
            io::ErrorKind::ResourceBusy => link("; close the program that is using it"),
            _ => link(""),
        }
    }
}

fn unsuited(text: impl Into<String>) -> io::Error {
    io::Error::new(io::ErrorKind::Unsupported, text.into())
}
