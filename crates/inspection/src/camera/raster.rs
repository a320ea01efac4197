//! The panel as seen squarely: one sample for each of its pixels, or as many as the camera gives.

use std::ops::Range;

use super::Photo;
use super::plane::Plane;
use super::pose::Pose;

/// Samples beyond each edge, which show where the picture ends.
pub(super) const PAD: usize = 9;
/// The pose is worked out at every so many samples, and is straight between.
const STRIDE: usize = 8;

pub(super) struct Raster {
    /// The panel's samples across and down, without the padding.
    pub(super) size: [usize; 2],
    /// The panel's pixels in one sample, across and down.
    pub(super) pitch: [f32; 2],
    /// By how much a photograph is shrunk first.
    factor: usize,
    /// A sample averages this many points each way.
    taps: usize,
    /// Whether the sub-pixels' stripes show, and would beat against the samples.
    striped: bool,
    /// Where each sample lies in the shrunken photograph, with a spare row and column.
    places: Vec<[f32; 2]>,
}

impl Raster {
    /// `scale` is the photograph's pixels for one of the panel's.
    pub(super) fn new(pose: &Pose, (across, down): (u32, u32), scale: f64) -> Self {
        let size =
            [across, down].map(|pixels| (f64::from(pixels) * scale.min(1.0)).ceil() as usize);
        let factor = ((scale / 2.0) as usize).max(1);
        let place = |x: usize, y: usize| {
            let along = |at: usize, size: usize| (at as f64 - PAD as f64 + 0.5) / size as f64;
            let place = pose.place([along(x, size[0]), along(y, size[1])]);
            place.map(|at| (at / factor as f64 - 0.5) as f32)
        };
        let [width, height] = size.map(|size| size + 2 * PAD + 1);
        let mut places = Vec::with_capacity(width * height);
        for y in 0..height {
            let mut from = place(0, y);
            for x in (0..width).step_by(STRIDE) {
                let to = place(x + STRIDE, y);
                let step = [0, 1].map(|axis| (to[axis] - from[axis]) / STRIDE as f32);
                let steps = (0..STRIDE.min(width - x)).map(|n| n as f32);
                places.extend(steps.map(|n| [from[0] + step[0] * n, from[1] + step[1] * n]));
                from = to;
            }
        }
        Self {
            size,
            pitch: [across as f32 / size[0] as f32, down as f32 / size[1] as f32],
            factor,
            taps: if scale / (factor as f64) < 2.3 { 1 } else { 2 },
            striped: scale >= 1.4,
            places,
        }
    }

    /// The samples that lie on the panel, less `margin` at each edge.
    pub(super) fn inside(&self, margin: usize) -> [Range<usize>; 2] {
        self.size.map(|size| PAD + margin..PAD + size - margin)
    }

    /// The panel's pixels from its edge to the middle of the sample at `at`.
    pub(super) fn pixels(&self, axis: usize, at: f32) -> f32 {
        (at - PAD as f32 + 0.5) * self.pitch[axis]
    }

    /// The samples from the raster's edge to a place that is `pixels` from the panel's.
    pub(super) fn samples(&self, axis: usize, pixels: f32) -> f32 {
        pixels / self.pitch[axis] + PAD as f32
    }

    pub(super) fn rectify(&self, photo: &Photo, channel: usize) -> Plane {
        let mut source = Plane::shrunk(photo, channel, self.factor);
        if self.striped {
            source = source.softened();
        }
        let [width, height] = self.size.map(|size| size + 2 * PAD);
        let offset = |tap: usize| (tap as f32 + 0.5) / self.taps as f32 - 0.5;
        let taps = (0..self.taps.pow(2)).map(|n| (offset(n % self.taps), offset(n / self.taps)));
        let taps: Vec<_> = taps.collect();
        Plane::from_fn(width, height, |x, y| {
            let index = y * (width + 1) + x;
            let here = self.places[index];
            if self.taps == 1 {
                return source.between(here[0], here[1]);
            }
            let (right, below) = (self.places[index + 1], self.places[index + width + 1]);
            let at = |axis: usize, (across, down): (f32, f32)| {
                here[axis] + (right[axis] - here[axis]) * across + (below[axis] - here[axis]) * down
            };
            let points = taps
                .iter()
                .map(|tap| source.between(at(0, *tap), at(1, *tap)));
            points.sum::<f32>() / taps.len() as f32
        })
    }
}
