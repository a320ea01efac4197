//! A camera that looks at a panel: perspective, distortion, blur, vignetting and noise.

mod lens;
mod screen;
mod slot;

use std::cell::Cell;
use std::sync::LazyLock;

use dwell_profile::Pattern;

use crate::world::Noise;
use lens::{Lens, Ray};
use screen::Emission;
pub use screen::{Blemish, Picture, Screen};
pub use slot::SlotCamera;

/// The sensor tells this many levels of light apart.
const LEVELS: usize = 4096;
const GRAINS: usize = 1 << 14;
/// The variance of the noise in the dark.
const READ_NOISE: f32 = 1e-6;
/// Pixels that go through each stage together, so that the processor can take four at a time.
const AT_ONCE: usize = 256;
/// From here on an `f32` has no fraction, and its low bits count the whole numbers.
const WHOLE: f32 = 8_388_608.0;
/// The share of each primary's light that the sensor's other channels see.
const CROSSTALK: f32 = 0.06;
/// The share of the picture's mean light that the lens itself scatters.
const FLARE: f32 = 0.015;

/// The sRGB code of each level.
static CODES: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let code = |level: usize| match level as f32 / (LEVELS - 1) as f32 {
        low if low < 0.003_130_8 => 12.92 * low,
        high => 1.055 * high.powf(1.0 / 2.4) - 0.055,
    };
    (0..LEVELS)
        .map(|level| (code(level) * 255.0).round() as u8)
        .collect()
});

/// Noise of unit deviation, from which each pixel draws.
static GRAIN: LazyLock<Vec<f32>> = LazyLock::new(|| {
    let mut noise = Noise::new(0, 0);
    let mut draw = || (0..6).map(|_| noise.within(1.0) as f32).sum();
    (0..GRAINS + 2).map(|_| draw()).collect()
});

thread_local! {
    /// What each pixel of the last lens looks at. Cameras take turns, so they need not each keep it.
    static RAYS: Cell<Option<(Lens, Vec<Ray>)>> = const { Cell::new(None) };
}

/// A photograph in sRGB: three bytes a pixel, row by row from the top left.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Image {
    /// Pixels across.
    pub width: u32,
    /// Pixels down.
    pub height: u32,
    /// The pixels.
    pub rgb: Vec<u8>,
}

/// A camera on a stand. Its seed fixes its pose, its lens and its noise.
pub struct Camera {
    /// The share of all light that a fogged window scatters.
    pub fog: f32,
    /// The sensor's level for white, where 1 saturates it.
    pub exposure: f32,
    /// The light of the chamber's lamp; 1 is usual.
    pub lamp: f32,
    lens: Lens,
    /// The variance of the noise that each level of light adds.
    shot: f32,
    grain: u32,
    chance: Noise,
}

impl Camera {
    /// Aims at a panel of this resolution, with about `scale` pixels for each of the panel's.
    pub fn aim(resolution: (u32, u32), scale: f64, seed: u64) -> Self {
        let mut chance = Noise::new(seed, 77);
        let shot = (0.008 + chance.within(0.004)) as f32;
        Self {
            fog: 0.0,
            exposure: (0.55 + chance.within(0.15)) as f32,
            lamp: 1.0,
            lens: Lens::new(resolution, scale, &mut chance),
            shot: shot * shot / LEVELS as f32,
            grain: (seed as u32).wrapping_mul(0x9e37_79b9) | 1,
            chance,
        }
    }

    /// Shifts and turns the view a little, as a fixture does over a test.
    pub fn drift(&mut self) {
        self.lens.drift(&mut self.chance);
    }

    /// Lets a strap hang across the view, with a width that is this share of the view's diagonal.
    pub fn block(&mut self, width: f64) {
        self.lens.block(width, &mut self.chance);
    }

    /// Multiplies the lens's blur.
    pub fn defocus(&mut self, factor: f64) {
        self.lens.blur *= factor;
    }

    /// Photographs `screen` while it is told to show `pattern`.
    pub fn photograph(&mut self, screen: &Screen, pattern: Pattern) -> Image {
        let known = RAYS.take().filter(|(lens, _)| *lens == self.lens);
        let rays = known.map_or_else(|| self.lens.rays(), |(_, rays)| rays);
        let axes = self.lens.axes();
        let emission = Emission::new(screen, pattern, &axes);
        let scattered = (self.fog + FLARE).min(1.0);
        let clear = (1.0 - scattered) * self.exposure / 65535.0;
        let veil = emission
            .mean()
            .map(|light| light * scattered * self.exposure * 0.8);
        let room = (
            self.lamp * self.exposure * (1.0 - self.fog) / 65535.0,
            self.lamp * self.exposure * self.fog * 0.05,
        );
        let (codes, grains, mut grain) = (&CODES[..LEVELS], &GRAIN[..GRAINS + 2], self.grain);
        let mut rgb = vec![0; rays.len() * 3];
        let (mut lights, mut noises) = ([[0.0; 3]; AT_ONCE], [[0.0; 3]; AT_ONCE]);
        let mut levels = [0; 3 * AT_ONCE];
        for (pixels, rays) in rgb.chunks_mut(3 * AT_ONCE).zip(rays.chunks(AT_ONCE)) {
            for ((light, noise), ray) in lights.iter_mut().zip(&mut noises).zip(rays) {
                let emitted = emission.at(ray.across, ray.down);
                let (gain, lamp) = (
                    f32::from(ray.gain) * clear,
                    f32::from(ray.room) * room.0 + room.1,
                );
                let stray = (emitted[0] + emitted[1] + emitted[2]) * CROSSTALK;
                let (own, shared) = ((1.0 - 3.0 * CROSSTALK) * gain, stray * gain + lamp);
                *light = [0, 1, 2].map(|channel| emitted[channel] * own + veil[channel] + shared);
                grain ^= grain << 13;
                grain ^= grain >> 17;
                grain ^= grain << 5;
                noise.copy_from_slice(&grains[grain as usize % GRAINS..][..3]);
            }
            let sensed = lights.as_flattened().iter().zip(noises.as_flattened());
            for (read, (light, noise)) in levels.iter_mut().zip(sensed) {
                let deviation = (READ_NOISE + self.shot * (level(*light) - WHOLE)).sqrt();
                *read = level(light + noise * deviation).to_bits();
            }
            for (code, level) in pixels.iter_mut().zip(&levels) {
                *code = codes[*level as usize % LEVELS];
            }
        }
        self.grain = grain;
        RAYS.set(Some((self.lens.clone(), rays)));
        let (width, height) = self.lens.size;
        Image { width, height, rgb }
    }
}

/// The sensor's level, plus [`WHOLE`]. That sum rounds it, far sooner than a cast would.
#[inline(always)]
fn level(light: f32) -> f32 {
    (light * LEVELS as f32 - 0.5).clamp(0.0, (LEVELS - 1) as f32) + WHOLE
}
