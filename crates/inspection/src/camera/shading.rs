//! Patches that are brighter or darker than the rest of a grey picture.

use super::plane::{Plane, dot, least_squares, median};
use super::raster::Raster;

/// The picture is averaged over this many cells across and down.
const CELLS: (usize, usize) = (16, 12);
/// A fainter patch is not worth recording.
const FAINTEST: f32 = 0.05;

pub(super) struct Patch {
    /// From 0 to 1 each way.
    pub(super) centre: [f64; 2],
    /// Its share of the picture.
    pub(super) area: f64,
    pub(super) contrast: f32,
}

/// Each cell's light, in percent of the mean.
pub(super) fn measure(grey: &Plane, raster: &Raster, margin: usize) -> Vec<u8> {
    let cells = grey.cells(&raster.inside(margin), CELLS);
    let mean = cells.mean(0..CELLS.0, 0..CELLS.1);
    cells
        .values
        .iter()
        .map(|cell| (100.0 * cell / mean).round().max(1.0) as u8)
        .collect()
}

/// The patch that stands out most. Against a `baseline` the lens's vignetting cancels; without
/// one it is taken to be whatever is smooth, and so is a smooth fault of the backlight.
pub(super) fn worst(shading: &[u8], baseline: Option<&[u8]>) -> Option<Patch> {
    let centre = |x: usize, y: usize| {
        [
            (x as f64 + 0.5) / CELLS.0 as f64,
            (y as f64 + 0.5) / CELLS.1 as f64,
        ]
    };
    let terms = |index: usize| {
        let [u, v] = centre(index % CELLS.0, index / CELLS.0);
        [1.0, u, v, u * u, u * v, v * v]
    };
    let cells = shading.iter().enumerate();
    let ratios: Vec<f32> = match baseline.filter(|before| before.len() == shading.len()) {
        Some(before) => cells
            .map(|(at, cell)| f32::from(*cell) / f32::from(before[at].max(1)))
            .collect(),
        None => {
            let logs = cells
                .clone()
                .map(|(at, cell)| (terms(at), f64::from(*cell).ln()));
            let smooth = least_squares(logs)?;
            cells
                .map(|(at, cell)| f32::from(*cell) / dot(&smooth, terms(at)).exp() as f32)
                .collect()
        }
    };
    let usual = median(ratios.iter().copied());
    let contrasts = Plane::from_fn(CELLS.0, CELLS.1, |x, y| {
        ratios[y * CELLS.0 + x] / usual - 1.0
    });
    let furthest = contrasts.values.iter().enumerate();
    let (at, &contrast) = furthest.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
    if contrast.abs() < FAINTEST {
        return None;
    }
    let start = (at % CELLS.0, at / CELLS.0);
    let region = contrasts.region(start, &mut vec![false; ratios.len()], |cell| {
        cell / contrast > 0.5
    });
    let mean = |axis: usize| {
        region.iter().map(|&(x, y)| centre(x, y)[axis]).sum::<f64>() / region.len() as f64
    };
    Some(Patch {
        centre: [mean(0), mean(1)],
        area: region.len() as f64 / ratios.len() as f64,
        contrast,
    })
}
