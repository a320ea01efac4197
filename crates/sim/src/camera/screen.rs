//! The light that a panel gives, already blurred by the lens.

use std::f64::consts::PI;
use std::ops::Range;

use dwell_profile::{Markers, Pattern};

use super::lens::Axis;

/// The light of black, and of mid grey, where white is 1.
const LEAK: f32 = 0.001;
const GREY: f32 = 0.216;
/// The share of a pixel's width that one sub-pixel lights, and of its height.
const APERTURE: [f64; 2] = [0.25, 0.85];

/// A panel as light leaves it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Screen {
    /// What it makes of the patterns.
    pub picture: Picture,
    /// Its light, against that of a new one.
    pub brightness: f32,
    /// Its local faults. The first 60 show.
    pub blemishes: Vec<Blemish>,
}

impl Default for Screen {
    fn default() -> Self {
        Self {
            picture: Picture::Right,
            brightness: 1.0,
            blemishes: Vec::new(),
        }
    }
}

/// What a panel makes of the patterns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Picture {
    /// It shows them.
    Right,
    /// It stays black.
    Blank,
    /// It stays white.
    White,
    /// It shows their negatives.
    Inverted,
    /// It swaps red and blue.
    Swapped,
}

/// A local fault.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Blemish {
    /// Sub-pixels that ignore the picture: a dot, or a line.
    Stuck {
        /// Their columns of pixels.
        columns: Range<u32>,
        /// Their rows.
        rows: Range<u32>,
        /// Which of red, green and blue.
        colours: [bool; 3],
        /// Whether they are stuck lit, or else dark.
        lit: bool,
    },
    /// A soft patch.
    Mura {
        /// Its column and row.
        centre: (u32, u32),
        /// Its standard deviation, in pixels.
        radius: f64,
        /// By what fraction its middle differs.
        contrast: f32,
    },
}

/// A pattern is one function across times one down, with a few local terms.
pub(super) struct Emission<'a> {
    axes: &'a [Axis; 2],
    /// At each step across, for each primary: the whole panel, and the markers.
    across: Vec<[[f32; 2]; 3]>,
    /// The same down, already weighted with the background's and the markers' light.
    down: Vec<[[f32; 2]; 3]>,
    /// At each step, one bit for each local term that reaches it.
    near: [Vec<u64>; 2],
    locals: Vec<Local>,
    background: [f32; 3],
    /// What a marker adds to the background.
    marker: [f32; 3],
    markers: Markers,
    white: f32,
}

enum Local {
    /// A rectangle that shows the markers' light this many more times.
    Marker([Range<u32>; 2], f32),
    Blemish(Blemish),
}

impl<'a> Emission<'a> {
    pub(super) fn new(screen: &Screen, pattern: Pattern, axes: &'a [Axis; 2]) -> Self {
        let (background, marker) = match (screen.picture, pattern) {
            (Picture::Blank, _) | (_, Pattern::Black) if screen.picture != Picture::White => {
                ([0.0; 3], 0.0)
            }
            (Picture::White, _) | (_, Pattern::White) => ([1.0; 3], 0.0),
            (_, Pattern::Markers) => ([0.0; 3], 1.0),
            (Picture::Swapped, Pattern::Red) => ([0.0, 0.0, 1.0], 0.0),
            (Picture::Swapped, Pattern::Blue) | (_, Pattern::Red) => ([1.0, 0.0, 0.0], 0.0),
            (_, Pattern::Green) => ([0.0, 1.0, 0.0], 0.0),
            (_, Pattern::Blue) => ([0.0, 0.0, 1.0], 0.0),
            // No check photographs the other patterns, so they are drawn as their mean.
            (_, Pattern::Grey) => ([GREY; 3], 0.0),
            _ => ([0.5; 3], 0.0),
        };
        let (background, marker): ([f32; 3], f32) = match screen.picture {
            Picture::Inverted => (background.map(|light| 1.0 - light), -marker),
            _ => (background, marker),
        };
        let background = background.map(|light| (light + LEAK) * screen.brightness);
        let marker = [marker * screen.brightness; 3];
        let markers = Markers::new((axes[0].pixels as u32, axes[1].pixels as u32));
        let sides = |column, row| <[_; 2]>::from(markers.rectangle(column, row));

        let (mut locals, mut spans) = (Vec::new(), [Vec::new(), Vec::new()]);
        if marker[0] != 0.0 {
            spans[0] = (0..Markers::GRID.0)
                .map(|column| markers.rectangle(column, 0).0)
                .collect();
            spans[1] = (0..Markers::GRID.1)
                .map(|row| markers.rectangle(0, row).1)
                .collect();
            let (column, row) = Markers::KEY;
            let usual = [
                spans[0][column as usize].clone(),
                spans[1][row as usize].clone(),
            ];
            locals.extend([
                Local::Marker(sides(column, row), 1.0),
                Local::Marker(usual, -1.0),
            ]);
        }
        if screen.picture != Picture::Blank {
            locals.extend(
                screen
                    .blemishes
                    .iter()
                    .take(60)
                    .cloned()
                    .map(Local::Blemish),
            );
        }
        let [across, mut down] = [0, 1].map(|axis| table(&axes[axis], axis, &spans[axis]));
        for step in &mut down {
            *step = [0, 1, 2].map(|c| [step[c][0] * background[c], step[c][1] * marker[c]]);
        }
        let near = [0, 1].map(|axis| {
            let mut near = vec![0; axes[axis].steps];
            for (bit, local) in locals.iter().enumerate() {
                let (from, to) = local.extent(axis);
                let reach = 4.0 * axes[axis].blur + 1.0;
                let steps = axes[axis].step(from - reach)..=axes[axis].step(to + reach);
                near[steps].iter_mut().for_each(|bits| *bits |= 1 << bit);
            }
            near
        });
        Self {
            axes,
            across,
            down,
            near,
            locals,
            background,
            marker,
            markers,
            white: screen.brightness,
        }
    }

    /// The light of the whole picture, on average.
    pub(super) fn mean(&self) -> [f32; 3] {
        [0, 1, 2].map(|c| self.background[c] + 0.166 * self.marker[c])
    }

    #[inline(always)]
    pub(super) fn at(&self, across: u16, down: u16) -> [f32; 3] {
        let steps = [usize::from(across), usize::from(down)];
        let (x, y) = (&self.across[steps[0]], &self.down[steps[1]]);
        let light = |c: usize| x[c][0] * y[c][0] + x[c][1] * y[c][1];
        let light = [light(0), light(1), light(2)];
        match self.near[0][steps[0]] & self.near[1][steps[1]] {
            0 => light,
            bits => self.with_locals(light, bits, steps),
        }
    }

    fn with_locals(&self, mut light: [f32; 3], bits: u64, steps: [usize; 2]) -> [f32; 3] {
        let place = [0, 1].map(|axis| self.axes[axis].place(steps[axis]));
        let cover = |sides: [&Range<u32>; 2], colour: usize| {
            let along = |axis: usize| lit(place[axis], sides[axis], &self.axes[axis], axis, colour);
            along(0) * along(1)
        };
        let locals = self
            .locals
            .iter()
            .enumerate()
            .filter(|(bit, _)| bits >> bit & 1 == 1);
        for (_, local) in locals {
            match local {
                Local::Marker([columns, rows], times) => {
                    light = [0, 1, 2]
                        .map(|c| light[c] + cover([columns, rows], c) * self.marker[c] * times);
                }
                Local::Blemish(Blemish::Stuck {
                    columns,
                    rows,
                    colours,
                    lit,
                }) => {
                    let nearest = |at: f64, side: &Range<u32>| {
                        (at as u32).min(side.end.saturating_sub(1)).max(side.start)
                    };
                    let on_marker = self
                        .markers
                        .is_lit(nearest(place[0], columns), nearest(place[1], rows));
                    for c in (0..3).filter(|c| colours[*c]) {
                        let meant = self.background[c] + f32::from(on_marker) * self.marker[c];
                        light[c] +=
                            cover([columns, rows], c) * (f32::from(*lit) * self.white - meant);
                    }
                }
                Local::Blemish(Blemish::Mura {
                    centre,
                    radius,
                    contrast,
                }) => {
                    let square = (place[0] - f64::from(centre.0)).powi(2)
                        + (place[1] - f64::from(centre.1)).powi(2);
                    let gain = 1.0 + contrast * (-square / (2.0 * radius * radius)).exp() as f32;
                    light = light.map(|light| light * gain);
                }
            }
        }
        light
    }
}

impl Local {
    fn extent(&self, axis: usize) -> (f64, f64) {
        let of = |side: &Range<u32>| (f64::from(side.start), f64::from(side.end));
        match self {
            Self::Marker(sides, _) => of(&sides[axis]),
            Self::Blemish(Blemish::Stuck { columns, rows, .. }) => of([columns, rows][axis]),
            Self::Blemish(Blemish::Mura { centre, radius, .. }) => {
                let centre = f64::from([centre.0, centre.1][axis]);
                (centre - 4.0 * radius, centre + 4.0 * radius)
            }
        }
    }
}

fn table(along: &Axis, axis: usize, spans: &[Range<u32>]) -> Vec<[[f32; 2]; 3]> {
    let whole = 0..along.pixels as u32;
    let step = |step: usize| {
        let place = along.place(step);
        let span = spans.get((place.max(0.0) / along.pixels * spans.len() as f64) as usize);
        let of = |colour| {
            let marker = span.map_or(0.0, |span| lit(place, span, along, axis, colour));
            [lit(place, &whole, along, axis, colour), marker]
        };
        if axis == 0 {
            [of(0), of(1), of(2)]
        } else {
            [of(0); 3]
        }
    };
    (0..along.steps).map(step).collect()
}

/// The blurred light at `place` from one colour's sub-pixels in `pixels`, where their mean is 1.
#[inline]
fn lit(place: f64, pixels: &Range<u32>, along: &Axis, axis: usize, colour: usize) -> f32 {
    let centre = if axis == 0 {
        (colour as f64 + 0.5) / 3.0
    } else {
        0.5
    };
    let (blur, width) = (along.blur, APERTURE[axis]);
    let band = |from: f64, to: f64| normal((place - from) / blur) - normal((place - to) / blur);
    // Beyond this blur the sub-pixels merge to within 1 part in 10,000.
    if blur > 0.7 {
        return band(
            f64::from(pixels.start) + centre - 0.5,
            f64::from(pixels.end) + centre - 0.5,
        ) as f32;
    }
    let near =
        (place - 4.0 * blur - 1.0).max(0.0) as u32..(place + 4.0 * blur + 1.0).max(0.0) as u32 + 1;
    let lit = (pixels.start.max(near.start)..pixels.end.min(near.end)).map(|pixel| {
        let middle = f64::from(pixel) + centre;
        band(middle - width / 2.0, middle + width / 2.0)
    });
    (lit.sum::<f64>() / width) as f32
}

/// The normal distribution, by Abramowitz and Stegun 26.2.16.
#[inline]
fn normal(z: f64) -> f64 {
    if z.abs() > 4.5 {
        return f64::from(z > 0.0);
    }
    let t = 1.0 / (1.0 + 0.33267 * z.abs());
    let tail = (-z * z / 2.0).exp() / (2.0 * PI).sqrt()
        * t
        * (0.436_183_6 + t * (-0.120_167_6 + t * 0.937_298));
    if z > 0.0 { 1.0 - tail } else { tail }
}
