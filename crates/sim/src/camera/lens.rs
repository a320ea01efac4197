//! What each of a camera's pixels looks at.

use crate::world::Noise;

/// The share of the view's width and height that the panel takes.
const FILL: f64 = 0.74;

#[derive(Clone, PartialEq)]
pub(super) struct Lens {
    pub(super) size: (u32, u32),
    /// The deviation of its blur, in its own pixels.
    pub(super) blur: f64,
    resolution: [f64; 2],
    scale: f64,
    /// In its own pixels.
    shift: [f64; 2],
    /// In radians.
    roll: f64,
    keystone: [f64; 2],
    distortion: f64,
    vignetting: f64,
    /// A strap's direction, its distance from the middle and its half width.
    strap: Option<(f64, f64, f64)>,
}

#[derive(Clone, Copy)]
pub(super) struct Ray {
    /// Steps along each [`Axis`].
    pub(super) across: u16,
    pub(super) down: u16,
    /// The share of the panel's light that arrives, and the lamp's light, in 65535ths.
    pub(super) gain: u16,
    pub(super) room: u16,
}

/// One direction of the panel, in steps that are fine against the blur. Lengths are in its pixels.
pub(super) struct Axis {
    pub(super) pixels: f64,
    pub(super) blur: f64,
    pub(super) steps: usize,
    step: f64,
    start: f64,
}

impl Axis {
    pub(super) fn place(&self, step: usize) -> f64 {
        self.start + step as f64 * self.step
    }

    pub(super) fn step(&self, place: f64) -> usize {
        (((place - self.start) / self.step + 0.5) as u32 as usize).min(self.steps - 1)
    }
}

impl Lens {
    pub(super) fn new((across, down): (u32, u32), scale: f64, chance: &mut Noise) -> Self {
        let resolution = [across, down].map(f64::from);
        let [width, height] = resolution.map(|pixels| (pixels * scale / FILL) as u32 + 8);
        Self {
            size: (width, height),
            blur: 0.65 + chance.within(0.2),
            resolution,
            scale,
            shift: [width, height].map(|side| chance.within(0.02 * f64::from(side))),
            roll: chance.within(0.06),
            keystone: [chance.within(0.08), chance.within(0.08)],
            distortion: chance.within(0.03),
            vignetting: 0.25 + chance.within(0.15),
            strap: None,
        }
    }

    pub(super) fn drift(&mut self, chance: &mut Noise) {
        let most = 0.004 * f64::from(self.size.0);
        self.shift = self.shift.map(|shift| shift + chance.within(most));
        self.roll += chance.within(0.004);
    }

    pub(super) fn block(&mut self, width: f64, chance: &mut Noise) {
        self.strap = Some((0.8 + chance.within(0.6), chance.within(0.2), width));
    }

    pub(super) fn axes(&self) -> [Axis; 2] {
        // A sensor's pixel adds the blur of its own width.
        let blur = (self.blur.powi(2) + 1.0 / 12.0).sqrt() / self.scale;
        self.resolution.map(|pixels| {
            let span = pixels + 12.0 * blur + 2.0;
            let step = (blur / 10.0).max(span / 65_000.0);
            Axis {
                pixels,
                blur,
                steps: (span / step) as usize + 1,
                step,
                start: (pixels - span) / 2.0,
            }
        })
    }

    pub(super) fn rays(&self) -> Vec<Ray> {
        let ([across, down], (width, height)) = (self.axes(), self.size);
        let radius = f64::from(width).hypot(f64::from(height)) / 2.0;
        let (sin, cos) = self.roll.sin_cos();
        let strap = self
            .strap
            .map(|(angle, away, half)| (angle.sin_cos(), away, half));
        let mut rays = Vec::with_capacity(width as usize * height as usize);
        for row in 0..height {
            let y = (f64::from(row) + 0.5 - f64::from(height) / 2.0) / radius;
            for column in 0..width {
                let x = (f64::from(column) + 0.5 - f64::from(width) / 2.0) / radius;
                let square = x * x + y * y;
                let bent = 1.0 + self.distortion * square;
                let (p, q) = (
                    x * bent + self.shift[0] / radius,
                    y * bent + self.shift[1] / radius,
                );
                let (p, q) = (p * cos - q * sin, p * sin + q * cos);
                let spread =
                    radius / self.scale / (1.0 + self.keystone[0] * p + self.keystone[1] * q);
                let (u, v) = (p * spread / across.pixels, q * spread / down.pixels);
                let hidden = strap.is_some_and(|((sin, cos), away, half)| {
                    (x * cos + y * sin - away).abs() < half
                });
                let shade = 65535.0 / (1.0 + self.vignetting * square).powi(2);
                rays.push(Ray {
                    across: across.step((u + 0.5) * across.pixels) as u16,
                    down: down.step((v + 0.5) * down.pixels) as u16,
                    gain: if hidden { 0 } else { shade as u16 },
                    room: (shade * if hidden { 0.01 } else { reflectance(u, v) }) as u16,
                });
            }
        }
        rays
    }
}

/// The lamp's light from the glass, the bezel and the slatted shelf, about the panel's middle.
fn reflectance(u: f64, v: f64) -> f64 {
    match u.abs().max(v.abs()) {
        glass if glass < 0.5 => 0.003,
        bezel if bezel < 0.54 => 0.09,
        _ if (((u + 2.0) * 9.0) as u32).is_multiple_of(2) => 0.07,
        _ => 0.04,
    }
}
