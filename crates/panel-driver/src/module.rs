//! What an agent is told of a profile.

use dwell_profile::{Controller, Hertz, Polarity, Profile, Timing, Touch, Video};
use serde::{Deserialize, Serialize};

/// As much of a profile as it takes to light a module and ask it about itself.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Module {
    pub(crate) resolution: (u32, u32),
    pub(crate) signal: Signal,
    pub(crate) touch: Option<Touch>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Signal {
    Spi(Controller),
    Kms(Raster),
}

/// A signal from a display controller.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Raster {
    /// The profile's timings. Without them, the connector's own are used.
    pub(crate) mode: Option<Mode>,
    /// The least and the most that the pixel clock may be, in kHz.
    pub(crate) clock_khz: (Option<u32>, Option<u32>),
    pub(crate) edp: Option<Edp>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Edp {
    pub(crate) lanes: Option<u8>,
    pub(crate) max_error_rate: f64,
}

/// The timings of a video signal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Mode {
    /// The pixel clock in kHz.
    pub clock_khz: u32,
    /// One line, in clocks.
    pub horizontal: Axis,
    /// One frame, in lines.
    pub vertical: Axis,
    /// Whether the sync pulses are low.
    pub negative_sync: bool,
}

/// The four parts of a line or a frame, none of which includes another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Axis {
    /// The pixels.
    pub active: u16,
    /// From the last pixel to the sync pulse.
    pub front_porch: u16,
    /// The sync pulse.
    pub sync: u16,
    /// From the sync pulse to the first pixel.
    pub back_porch: u16,
}

impl Module {
    /// The module that `profile` describes.
    pub fn of(profile: &Profile) -> Self {
        let raster = |video: &Video| Raster {
            mode: Mode::of(profile).ok().filter(|_| !video.is_edp()),
            clock_khz: (video.clock.min.map(khz), video.clock.max.map(khz)),
            edp: video.is_edp().then_some(Edp {
                lanes: video.lanes,
                max_error_rate: video.max_error_rate,
            }),
        };
        Self {
            resolution: profile.module.resolution,
            signal: match &profile.controller {
                Some(controller) => Signal::Spi(controller.clone()),
                None => Signal::Kms(profile.video.as_ref().map(raster).unwrap_or_default()),
            },
            touch: profile.touch.clone(),
        }
    }
}

impl Mode {
    /// The mode of a profile's typical timings, or what the profile lacks for one.
    pub fn of(profile: &Profile) -> Result<Self, String> {
        let video = profile.video.as_ref();
        let video = video.ok_or("the profile has no [video] section; add one, with its timings")?;
        let clock = video.clock.typical.ok_or_else(|| lacks("clock"))?;
        let (width, height) = profile.module.resolution;
        Ok(Self {
            clock_khz: khz(clock),
            horizontal: Axis::of(&video.horizontal, width, "horizontal")?,
            vertical: Axis::of(&video.vertical, height, "vertical")?,
            negative_sync: video.sync == Polarity::Negative,
        })
    }

    pub(crate) fn size(&self) -> (u32, u32) {
        (self.horizontal.active.into(), self.vertical.active.into())
    }
}

impl Axis {
    fn of(timing: &Timing, active: u32, name: &str) -> Result<Self, String> {
        let need = |part: Option<u32>, key| part.ok_or_else(|| lacks(&format!("{name}.{key}")));
        let front_porch = need(timing.front_porch.typical, "front_porch")?;
        let sync = need(timing.sync.typical, "sync")?;
        let used = active + front_porch + sync;
        // Datasheets differ on whether the back porch includes the pulse; the total settles it.
        let total = match timing.total.typical {
            Some(total) => total,
            None => used + need(timing.back_porch.typical, "back_porch")?,
        };
        if total < used || total > u16::MAX.into() {
            return Err(format!(
                "the parts of `video.{name}` do not fit a total of {total}; check them"
            ));
        }
        Ok(Self {
            active: active as u16,
            front_porch: front_porch as u16,
            sync: sync as u16,
            back_porch: (total - used) as u16,
        })
    }
}

fn lacks(key: &str) -> String {
    format!("the profile has no typical `video.{key}`; add one")
}

fn khz(clock: Hertz) -> u32 {
    (clock.0 / 1e3).round() as u32
}
