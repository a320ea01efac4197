//! Rows and columns that do not follow the picture.
//!
//! Each plane here is what a primary colour adds to black, so a line shows as a loss of light
//! whether it is stuck dark or stuck bright.

use super::clarity::Clarity;
use super::plane::{Plane, median, scatter, share};
use super::raster::{PAD, Raster};

/// A line is followed in this many stretches, and must show in two that meet.
const STRETCHES: usize = 8;
/// Half of one pixel's width, as the datasheets count dots.
const LEAST_LOSS: f32 = 0.5;
/// The samples within an edge over which its place is measured.
const EDGE_ZONE: usize = 10;

#[derive(Clone, Copy)]
pub(super) struct Line {
    /// 0 for a column, 1 for a row.
    pub(super) axis: usize,
    /// Its place across, and its middle along, in the panel's pixels.
    pub(super) across: f32,
    pub(super) along: f32,
    /// The pixels' worth of light that it lacks.
    pub(super) loss: f32,
}

/// The lines, and how many dips belong to none: those are something that lies across the view.
pub(super) fn find(plane: &Plane, raster: &Raster, clarity: Clarity) -> (Vec<Line>, usize) {
    let (mut lines, mut streaks) = (Vec::new(), 0);
    let inside = raster.inside(clarity.reach());
    for axis in 0..2 {
        // The dips of each line that is being followed, with the stretch of each.
        let mut followed: Vec<Vec<(usize, f32, f32)>> = Vec::new();
        for stretch in 0..STRETCHES {
            let profile = plane.profile(axis, share(&inside[1 - axis], stretch, STRETCHES));
            for (at, loss) in dips(&profile[inside[axis].clone()], clarity, raster.pitch[axis]) {
                let dip = (stretch, at + inside[axis].start as f32, loss);
                let goes_on = |line: &&mut Vec<(usize, f32, f32)>| {
                    let drift = (line[0].1 - dip.1).abs();
                    drift < 1.0 && line.last().is_some_and(|last| last.0 + 1 == stretch)
                };
                match followed.iter_mut().find(goes_on) {
                    Some(line) => line.push(dip),
                    None => followed.push(vec![dip]),
                }
            }
        }
        streaks += followed.iter().filter(|dips| dips.len() == 1).count();
        lines.extend(followed.iter().filter(|dips| dips.len() > 1).map(|dips| {
            let middle = (2 * dips[0].0 + dips.len()) as f32 / (2 * STRETCHES) as f32;
            Line {
                axis,
                across: raster.pixels(axis, median(dips.iter().map(|dip| dip.1))),
                along: middle * raster.size[1 - axis] as f32 * raster.pitch[1 - axis],
                loss: median(dips.iter().map(|dip| dip.2)),
            }
        }));
    }
    (lines, streaks)
}

/// Each narrow dip's place in `profile`, and its loss in the panel's pixels.
fn dips(profile: &[f32], clarity: Clarity, pitch: f32) -> Vec<(f32, f32)> {
    let (reach, last) = (clarity.reach() + 1, profile.len() - 1);
    let window = |at: usize, reach: usize| at.saturating_sub(reach)..=last.min(at + reach);
    // Lying below the brighter side is cheap to test, and rules out nearly every place.
    let beside =
        |at: usize| profile[at.saturating_sub(2 * reach)].max(profile[last.min(at + 2 * reach)]);
    let noise = scatter(profile.windows(3).map(|three| 1.0 - three[0] / three[2])) / 2f32.sqrt();
    let least = (0.4 * clarity.depth() / pitch).max(5.0 * noise);
    let mut found = Vec::new();
    for (at, &value) in profile.iter().enumerate() {
        let is_lowest = || window(at, reach).all(|other| (profile[other], other) >= (value, at));
        if value >= beside(at) * (1.0 - least) || !is_lowest() {
            continue;
        }
        // The median of the places that lie this far before it, or after it.
        let side = |after: bool, from: usize, to: usize| {
            let places = (from..=to).filter_map(|by| {
                if after {
                    Some(at + by)
                } else {
                    at.checked_sub(by)
                }
            });
            median(places.filter_map(|other| profile.get(other).copied()))
        };
        // Vignetting slopes, so the level comes from both sides alike, or else is extrapolated.
        let (room, inward) = (at.min(last - at).min(3 * reach), 2 * at < last);
        let level = match room > reach + 1 {
            true => (side(false, reach + 1, room) + side(true, reach + 1, room)) / 2.0,
            false => {
                2.0 * side(inward, reach + 1, 3 * reach) - side(inward, 3 * reach + 1, 5 * reach)
            }
        };
        let lost = |other: usize| 1.0 - profile[other] / level;
        // Neither a step nor a soft patch has come back up so soon on each side.
        let ends = [
            at.checked_sub(reach),
            Some(at + reach).filter(|end| *end <= last),
        ];
        let is_narrow = ends
            .into_iter()
            .flatten()
            .all(|end| lost(end) < 0.45 * lost(at));
        let loss: f32 = window(at, reach).map(lost).sum();
        if is_narrow && lost(at) > least && loss * pitch >= LEAST_LOSS {
            let moment: f32 = window(at, reach)
                .map(|other| lost(other) * (other as f32 - at as f32))
                .sum();
            found.push((at as f32 + (moment / loss).clamp(-2.0, 2.0), loss * pitch));
        }
    }
    found
}

/// The pixels' worth of light that is lacking at the left, right, top and bottom edge.
///
/// Blur hides a line there, but the picture then ends earlier than it did at the baseline.
pub(super) fn edges(plane: &Plane, raster: &Raster) -> [f32; 4] {
    let profiles =
        [0, 1].map(|axis| plane.profile(axis, raster.inside(EDGE_ZONE)[1 - axis].clone()));
    std::array::from_fn(|edge| {
        let profile = &profiles[edge / 2];
        let at = |index: usize| {
            profile[if edge % 2 == 0 {
                index
            } else {
                profile.len() - 1 - index
            }]
        };
        let mean =
            |from: usize, count: usize| (from..from + count).map(at).sum::<f32>() / count as f32;
        let (dark, lit) = (mean(0, 3), mean(PAD + EDGE_ZONE, 6));
        let light: f32 = (3..PAD + EDGE_ZONE)
            .map(|index| (at(index) - dark) / (lit - dark))
            .sum();
        (EDGE_ZONE as f32 - light) * raster.pitch[edge / 2]
    })
}

/// The lines that have appeared at the edges since `before`.
pub(super) fn at_edges(now: [f32; 4], before: [f32; 4], raster: &Raster) -> Vec<Line> {
    let pixels = |axis: usize| raster.size[axis] as f32 * raster.pitch[axis];
    let line = |axis: usize| {
        // An error in the pose moves opposite edges together, and so cancels.
        let [near, far] = [2 * axis, 2 * axis + 1].map(|edge| now[edge] - before[edge]);
        (near + far >= LEAST_LOSS + 0.1).then(|| Line {
            axis,
            across: if near > far { 0.5 } else { pixels(axis) - 0.5 },
            along: pixels(1 - axis) / 2.0,
            loss: near + far,
        })
    };
    (0..2).filter_map(line).collect()
}
