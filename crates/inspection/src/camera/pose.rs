//! Where a panel lies in a photograph: its perspective, and the lens's distortion.

use super::Photo;
use super::plane::{LINEAR, dot, least_squares};

/// On the panel, from 0 to 1 each way; in a photograph, in pixels from its top left corner.
pub(super) type Point = [f64; 2];

pub(super) const CORNERS: [Point; 4] = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
/// Photographs' coordinates are divided by this, which keeps the equations well scaled.
const UNIT: f64 = 1000.0;

#[derive(Clone)]
pub(super) struct Pose {
    homography: [f64; 8],
    /// What perspective leaves unexplained, as a cubic for each coordinate.
    bend: [[f64; 10]; 2],
}

impl Pose {
    /// The perspective that best takes each first point to its second.
    pub(super) fn flat(pairs: &[(Point, Point)]) -> Option<Self> {
        let rows = pairs.iter().flat_map(|&(on_panel, in_photo)| {
            let ([u, v], [x, y]) = (centred(on_panel), in_photo.map(|at| at / UNIT));
            [
                ([u, v, 1.0, 0.0, 0.0, 0.0, -u * x, -v * x], x),
                ([0.0, 0.0, 0.0, u, v, 1.0, -u * y, -v * y], y),
            ]
        });
        Some(Self {
            homography: least_squares(rows)?,
            bend: [[0.0; 10]; 2],
        })
    }

    pub(super) fn of_outline(outline: [Point; 4]) -> Option<Self> {
        Self::flat(&[0, 1, 2, 3].map(|at| (CORNERS[at], outline[at])))
    }

    /// As [`Pose::flat`], with the lens's distortion. It needs points all over the panel.
    pub(super) fn bent(pairs: &[(Point, Point)]) -> Option<Self> {
        let flat = Self::flat(pairs)?;
        let bend = |axis: usize| {
            let left =
                |&(from, to): &(Point, Point)| (cubic(from), to[axis] - flat.place(from)[axis]);
            least_squares(pairs.iter().map(left))
        };
        Some(Self {
            bend: [bend(0)?, bend(1)?],
            ..flat
        })
    }

    /// Where a point of the panel is in the photograph.
    pub(super) fn place(&self, on_panel: Point) -> Point {
        let ([u, v], h) = (centred(on_panel), &self.homography);
        let (scale, terms) = (UNIT / (h[6] * u + h[7] * v + 1.0), cubic(on_panel));
        [
            (h[0] * u + h[1] * v + h[2]) * scale + dot(&self.bend[0], terms),
            (h[3] * u + h[4] * v + h[5]) * scale + dot(&self.bend[1], terms),
        ]
    }

    pub(super) fn outline(&self) -> [Point; 4] {
        CORNERS.map(|corner| self.place(corner))
    }

    pub(super) fn is_mirrored(&self) -> bool {
        area(&self.outline()) < 0.0
    }

    /// The fewest pixels of the photograph that one of the panel's spans, along any edge.
    pub(super) fn scale(&self, (across, down): (u32, u32)) -> f64 {
        let corners = self.outline();
        let pixels = [across, down, across, down].map(f64::from);
        let edges = (0..4).map(|at| distance(corners[at], corners[(at + 1) % 4]) / pixels[at]);
        edges.fold(f64::INFINITY, f64::min)
    }

    /// The panel's mean light in each channel, and the share of it that is overexposed.
    pub(super) fn colour(&self, photo: &Photo) -> ([f32; 3], f32) {
        const POINTS: usize = 31;
        let (mut sums, mut clipped) = ([0.0; 3], 0.0);
        let (linear, each) = (&*LINEAR, 1.0 / (POINTS * POINTS) as f32);
        for index in 0..POINTS * POINTS {
            let step = |at: usize| 0.05 + 0.9 * at as f64 / (POINTS - 1) as f64;
            let [x, y] = self.place([step(index % POINTS), step(index / POINTS)]);
            let (x, y) = (
                (x as usize).min(photo.width - 1),
                (y as usize).min(photo.height - 1),
            );
            let pixel = &photo.rgb[(y * photo.width + x) * 3..][..3];
            for (sum, code) in sums.iter_mut().zip(pixel) {
                *sum += linear[usize::from(*code)] * each;
            }
            clipped += if pixel.iter().any(|code| *code >= 254) {
                each
            } else {
                0.0
            };
        }
        (sums, clipped)
    }
}

fn centred(point: Point) -> Point {
    point.map(|at| at * 2.0 - 1.0)
}

fn cubic(point: Point) -> [f64; 10] {
    let [u, v] = centred(point);
    [
        1.0,
        u,
        v,
        u * u,
        u * v,
        v * v,
        u * u * u,
        u * u * v,
        u * v * v,
        v * v * v,
    ]
}

pub(super) fn distance(one: Point, two: Point) -> f64 {
    (one[0] - two[0]).hypot(one[1] - two[1])
}

/// The area of a polygon; above zero if its corners run clockwise in a photograph.
pub(super) fn area(corners: &[Point]) -> f64 {
    let edges = corners.iter().zip(corners.iter().cycle().skip(1));
    edges.map(|(a, b)| a[0] * b[1] - a[1] * b[0]).sum::<f64>() / 2.0
}
