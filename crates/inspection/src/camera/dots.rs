//! Sub-pixels that do not follow the picture.
//!
//! On its own primary colour a sub-pixel gives all of its pixel's light. So the light that a spot
//! lacks, in pixels' worth, counts its sub-pixels, though the camera cannot tell them apart.

use super::clarity::Clarity;
use super::plane::Plane;
use super::raster::Raster;

/// A sample is compared with those this far away, beyond any cluster's blur.
const APART: usize = 5;
/// The datasheets count a dot from half of its area.
const LEAST_LOSS: f32 = 0.5;
/// The search stops after this many.
pub(super) const MOST: usize = 100;

#[derive(Clone, Copy)]
pub(super) struct Dot {
    /// In the panel's pixels.
    pub(super) place: [f32; 2],
    pub(super) bright: bool,
    pub(super) count: u32,
}

/// `added` is what one primary adds to `black`, with one sample for each of the panel's pixels.
pub(super) fn find(added: &Plane, black: &Plane, raster: &Raster, clarity: Clarity) -> Vec<Dot> {
    // The outermost pixel is too unsteady to judge.
    let [across, down] = raster.inside(1);
    let (columns, rows) = (
        added.profile(0, down.clone()),
        added.profile(1, across.clone()),
    );
    let level = added.mean(across.clone(), down.clone());
    let expected = |x: usize, y: usize| columns[across.start + x] * rows[down.start + y] / level;
    let (width, height) = (across.len(), down.len());
    let mut lost = Plane::from_fn(width, height, |x, y| {
        1.0 - added.at(across.start + x, down.start + y) / expected(x, y)
    });

    let least = 0.35 * clarity.depth().powi(2);
    let sides = |at: usize, size: usize| {
        let before = if at >= APART {
            at - APART
        } else {
            at + 2 * APART
        };
        (
            before,
            if at + APART < size {
                at + APART
            } else {
                at - 2 * APART
            },
        )
    };
    let (mut taken, mut dots) = (vec![false; width * height], Vec::new());
    for (y, x) in (0..height).flat_map(|y| (0..width).map(move |x| (y, x))) {
        let ((left, right), (above, below)) = (sides(x, width), sides(y, height));
        let usual = lost
            .at(left, y)
            .min(lost.at(right, y))
            .max(lost.at(x, above).min(lost.at(x, below)));
        if lost.at(x, y) < usual + least || taken[y * width + x] {
            continue;
        }
        let places = lost.region((x, y), &mut taken, |value| value >= usual + least);
        let zone = lost.around(&places, 2);
        let spot = lost.excess(&zone);
        let loss = spot.total / (1.0 - spot.rim);
        if loss.is_nan() || loss < LEAST_LOSS {
            continue;
        }
        // What has been counted must not count again for a neighbour.
        for y in zone[1].clone() {
            lost.values[y * width..][zone[0].clone()].fill(spot.rim);
        }
        let starts = [across.start, down.start];
        let on_black =
            black.excess(&[0, 1].map(|a| zone[a].start + starts[a]..zone[a].end + starts[a]));
        let lit = (on_black.total / expected(x, y) / (1.0 - spot.rim)).clamp(0.0, loss);
        let (count, lit) = (loss.round() as u32, lit.round() as u32);
        let place = [0, 1].map(|axis| {
            let centre = spot.centre[axis].clamp(zone[axis].start as f64, zone[axis].end as f64);
            raster.pixels(axis, centre as f32 + starts[axis] as f32)
        });
        let kinds = [(true, lit), (false, count - lit)].into_iter();
        dots.extend(kinds.filter(|kind| kind.1 > 0).map(|(bright, count)| Dot {
            place,
            bright,
            count,
        }));
        if dots.len() > MOST {
            break;
        }
    }
    dots
}

/// Joins the dots of the three colours that touch.
pub(super) fn join(dots: &[Dot]) -> Vec<Dot> {
    let mut joined: Vec<Dot> = Vec::new();
    for dot in dots {
        let touches = |other: &&mut Dot| {
            let near = |axis: usize| (other.place[axis] - dot.place[axis]).abs() < 1.25;
            other.bright == dot.bright && near(0) && near(1)
        };
        match joined.iter_mut().find(touches) {
            Some(other) => {
                other.count += dot.count;
                let share = dot.count as f32 / other.count as f32;
                other.place =
                    [0, 1].map(|a| other.place[a] + (dot.place[a] - other.place[a]) * share);
            }
            None => joined.push(*dot),
        }
    }
    joined
}
