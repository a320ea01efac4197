//! Cameras, through Video4Linux 2.

mod frames;
#[cfg(target_os = "linux")]
mod v4l2;

use std::path::PathBuf;
use std::time::Duration;

use crate::Result;

/// A camera. Its calls block, so keep them off any thread that must be punctual.
pub trait Camera: Send {
    /// Who it is.
    fn identify(&mut self) -> Result<String>;

    /// Takes a photograph that is exposed wholly after the call began.
    fn capture(&mut self) -> Result<Frame>;
}

/// One photograph, as a camera gives it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Frame {
    /// Three bytes a pixel, row by row from the top left.
    Rgb {
        /// Pixels across.
        width: u32,
        /// Pixels down.
        height: u32,
        /// The pixels.
        rgb: Vec<u8>,
    },
    /// A JPEG file.
    Jpeg(Vec<u8>),
}

/// A V4L2 capture device. It is open only during a call, and its automatic exposure, gain, white
/// balance and focus are switched off for each.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct V4l2 {
    /// Such as `/dev/video0`.
    pub device: PathBuf,
    /// Pixels across and down; the largest that it offers if none are given.
    pub size: Option<(u32, u32)>,
    /// The exposure time; as it was last set if none is given.
    pub exposure: Option<Duration>,
}

impl V4l2 {
    /// The device at this path, which is not touched yet.
    pub fn new(device: impl Into<PathBuf>) -> Self {
        Self {
            device: device.into(),
            size: None,
            exposure: None,
        }
    }
}

#[cfg(not(target_os = "linux"))]
impl Camera for V4l2 {
    fn identify(&mut self) -> Result<String> {
        Err(crate::Error::unsupported("V4L2 cameras need Linux"))
    }

    fn capture(&mut self) -> Result<Frame> {
        Err(crate::Error::unsupported("V4L2 cameras need Linux"))
    }
}
