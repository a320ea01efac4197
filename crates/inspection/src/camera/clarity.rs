//! How clear the view is: its blur, its fog, its noise, and whatever stands in the way.

use std::f32::consts::PI;

use dwell_profile::Markers;

use super::plane::{Plane, quantile, scatter};
use super::raster::Raster;

/// How far an edge is followed on each side, in samples.
const EDGE: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Clarity {
    /// The standard deviation of the blur, in samples.
    pub(super) blur: f32,
    /// The light between two markers as a fraction of theirs, where that is greatest.
    pub(super) veil: f32,
}

impl Clarity {
    /// `plane` is what the markers add to a black picture.
    pub(super) fn of(plane: &Plane, raster: &Raster, resolution: (u32, u32)) -> Self {
        let (mut blurs, mut veil) = (Vec::new(), 0.0f32);
        let (columns, rows) = Markers::GRID;
        for (column, row) in (0..rows).flat_map(|row| (0..columns).map(move |column| (column, row)))
        {
            let (across, down) = Markers::new(resolution).rectangle(column, row);
            let sides = [(0, across), (1, down)].map(|(axis, side)| {
                let at = |pixels: u32| raster.samples(axis, pixels as f32).round() as usize;
                at(side.start)..at(side.end)
            });
            let core = sides
                .clone()
                .map(|s| s.start + s.len() / 4..s.end - s.len() / 4);
            let line = |axis: usize, at: usize| match axis {
                0 => plane.mean(at..at + 1, core[1].clone()),
                _ => plane.mean(core[0].clone(), at..at + 1),
            };
            let lit = plane.mean(core[0].clone(), core[1].clone());
            if (column, row) == Markers::KEY || lit <= 0.0 {
                continue;
            }
            let beside = sides[0].end + sides[0].len() * 3 / 5;
            veil = veil.max(plane.mean(beside - 1..beside + 2, sides[1].clone()) / lit);
            let widths = [0, 1].map(|axis| {
                let (edge, reach) = (sides[axis].start, EDGE.min(sides[axis].len() / 2));
                let (dark, bright) = (line(axis, edge - reach), line(axis, edge + reach));
                // Across a Gaussian edge, t (1 - t) sums to σ / √π.
                let steps = (edge - reach..edge + reach)
                    .map(|at| (line(axis, at) - dark) / (bright - dark));
                steps.map(|t| t * (1.0 - t)).sum::<f32>() * PI.sqrt()
            });
            blurs.push(widths[0].max(widths[1]));
        }
        // Dead lines spoil some edges, and the corners of a lens are softer than its middle.
        let blur = quantile(blurs.into_iter().filter(|blur| blur.is_finite()), 0.6);
        Self {
            blur: blur.max(0.2),
            veil,
        }
    }

    /// How far a point's light reaches, in samples.
    pub(super) fn reach(self) -> usize {
        (2.5 * self.blur).ceil() as usize
    }

    /// The share of its light that the middle of one dead sample loses, in a line.
    pub(super) fn depth(self) -> f32 {
        (1.0 + 2.0 * PI * self.blur.powi(2)).sqrt().recip()
    }
}

/// The noise of one sample, as a fraction of `level`.
pub(super) fn noise(plane: &Plane, raster: &Raster, level: f32) -> f32 {
    let [across, down] = raster.inside(4);
    let places = down.step_by(raster.size[1] / 24);
    let places = places.flat_map(|y| {
        across
            .clone()
            .step_by(raster.size[0] / 24)
            .map(move |x| (x, y))
    });
    scatter(places.map(|(x, y)| plane.at(x, y) - plane.at(x + 2, y + 1))) / 2f32.sqrt() / level
}

/// Whether some part, too wide for a line or a dot, gives next to no light, or something thin lies
/// across the picture at a slant.
pub(super) fn is_obstructed(plane: &Plane, raster: &Raster) -> bool {
    const APART: usize = 5;
    /// Dots darken a row or two each.
    const MOST_ROWS: usize = 50;
    let [across, down] = raster.inside(APART + 1);
    let is_crossed = |y: usize| {
        let [above, here, below] = [y - APART, y, y + APART].map(|y| plane.row(y));
        let beside = |x: usize| {
            here[x - APART]
                .min(here[x + APART])
                .min(above[x])
                .min(below[x])
        };
        across.clone().any(|x| here[x] < 0.75 * beside(x))
    };
    if down.filter(|y| is_crossed(*y)).count() > MOST_ROWS.min(raster.size[1] / 6) {
        return true;
    }
    let cells = plane.cells(&raster.inside(1), (raster.size[0] / 4, raster.size[1] / 4));
    let usual = quantile(cells.values.iter().copied().step_by(7), 0.75);
    cells.values.iter().any(|cell| *cell < 0.3 * usual)
}
