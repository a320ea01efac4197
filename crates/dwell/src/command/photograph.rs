//! `dwell photograph`

use std::path::{Path, PathBuf};
use std::time::Duration;

use dwell_inspection::Photo;
use dwell_meter::{Camera, Frame, V4l2};
use serde_json::json;

use crate::{Context, Exit, Failure};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A V4L2 camera, such as /dev/video0
    device: PathBuf,
    /// A .png or .jpg file
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
    /// Pixels across and down, such as 1920x1080 [default: the most that it offers]
    #[arg(long, value_name = "WxH", value_parser = size)]
    size: Option<(u32, u32)>,
    /// The exposure time, such as 50ms [default: as it was last set]
    #[arg(long, value_name = "TIME", value_parser = dwell_profile::parse_duration)]
    exposure: Option<Duration>,
}

impl Args {
    pub(crate) fn execute(self, cx: &Context) -> Result<Exit, Failure> {
        let file = ImageFile::new(&self.output)?;
        let mut camera = V4l2::new(self.device);
        (camera.size, camera.exposure) = (self.size, self.exposure);
        let identity = camera.identify()?;
        let photo = match camera.capture()? {
            Frame::Rgb { width, height, rgb } => Photo::from_rgb(width, height, rgb)?,
            Frame::Jpeg(bytes) => Photo::decode(&bytes)?,
        };
        file.write(&photo)?;
        let ((width, height), output) = (photo.size(), self.output.display().to_string());
        cx.print(
            &json!({"camera": identity, "width": width, "height": height, "output": output}),
            || format!("Wrote {width} × {height} pixels from {identity} to {output}"),
        );
        Ok(Exit::Success)
    }
}

fn size(text: &str) -> Result<(u32, u32), &'static str> {
    let side = |text: &str| text.trim().parse().ok();
    let sides = text.split_once(['x', 'X', '×']);
    let sides = sides.and_then(|(width, height)| side(width).zip(side(height)));
    sides.ok_or("write pixels across and down, as 1920x1080")
}

/// A path whose ending names a format that can be written.
pub(super) struct ImageFile<'a>(&'a Path, fn(&Photo) -> Vec<u8>);

impl<'a> ImageFile<'a> {
    pub(super) fn new(path: &'a Path) -> Result<Self, Failure> {
        let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
        match ending.to_str() {
            Some("png") => Ok(Self(path, Photo::to_png)),
            Some("jpg" | "jpeg") => Ok(Self(path, Photo::to_jpeg)),
            _ => Err(Failure::new(format!(
                "{}: end the name in .png or .jpg",
                path.display()
            ))),
        }
    }

    pub(super) fn write(&self, photo: &Photo) -> Result<(), Failure> {
        let written = std::fs::write(self.0, self.1(photo));
        written.map_err(|cause| Failure::new(format!("cannot write {}: {cause}", self.0.display())))
    }
}
