//! What the camera remembers of a sample before the stress. Journals store it, so only add to it.

use serde::{Deserialize, Serialize};

use super::Photo;
use super::plane::{GREEN, LINEAR, Plane, code, median};
use super::pose::{Point, Pose, area, distance};

/// The scene is averaged over this many cells across and down.
const CELLS: (usize, usize) = (16, 12);
/// A darker cell of the scene shows only noise.
const VISIBLE: u8 = 20;

/// A sample's own look, against which its later photographs are judged.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Baseline {
    /// The photographs' pixels across and down.
    pub(super) size: (u32, u32),
    /// The picture's corners in them, clockwise from its top left.
    pub(super) outline: [Point; 4],
    /// The light of red, green and blue, where a full exposure is 1.
    pub(super) levels: [f32; 3],
    /// For each of them, the light that is lacking at each edge.
    pub(super) edges: [[f32; 4]; 3],
    /// How the light of grey is spread.
    pub(super) shading: Vec<u8>,
    /// The whole view, while the picture is black.
    pub(super) scene: Vec<u8>,
}

/// How the view around the panel compares with the baseline's.
pub(super) struct Surroundings {
    pub(super) same: bool,
    /// Its light now over its light then.
    pub(super) gain: f32,
}

pub(super) fn scene(black: &Photo) -> Vec<u8> {
    let small = Plane::shrunk(black, GREEN, (black.width / 400).max(1));
    let cells = small.cells(&small.whole(), CELLS);
    cells.values.into_iter().map(code).collect()
}

impl Baseline {
    /// Whether the panel lies so far from where it did that the lens shades it differently.
    pub(super) fn has_moved(&self, pose: &Pose) -> bool {
        let most = 0.05 * distance(self.outline[0], self.outline[2]);
        let mut corners = self.outline.iter().zip(pose.outline());
        corners.any(|(then, now)| distance(*then, now) > most)
    }

    /// None if the baseline shows too little around the panel to tell. A panel that is lit adds
    /// up to `glare` everywhere.
    pub(super) fn surroundings(&self, scene: &[u8], glare: f32) -> Option<Surroundings> {
        let on_panel = |point: Point| {
            let side = |at: usize| area(&[self.outline[at], self.outline[(at + 1) % 4], point]);
            (0..4).all(|at| side(at) >= 0.0)
        };
        let is_clear = |index: usize| {
            let corner = |x: usize, y: usize| {
                let across = (index % CELLS.0 + x) as f64 / CELLS.0 as f64;
                let down = (index / CELLS.0 + y) as f64 / CELLS.1 as f64;
                [
                    across * f64::from(self.size.0),
                    down * f64::from(self.size.1),
                ]
            };
            ![corner(0, 0), corner(1, 0), corner(0, 1), corner(1, 1)]
                .into_iter()
                .any(on_panel)
        };
        let cells = self.scene.iter().zip(scene).enumerate();
        let cells = cells.filter(|(index, (then, _))| is_clear(*index) && **then >= VISIBLE);
        let cells: Vec<_> = cells.map(|(_, (then, now))| (*then, *now)).collect();
        let light = |code: u8| LINEAR[usize::from(code)];
        let added = median(cells.iter().map(|(then, now)| light(*now) - light(*then)));
        let less_glare =
            |(then, now): (u8, u8)| (then, code(light(now) - added.min(glare).max(0.0)));
        let cells: Vec<_> = cells.into_iter().map(less_glare).collect();
        let alike = cells
            .iter()
            .filter(|(then, now)| then.abs_diff(*now) <= 3 + then / 10);
        (cells.len() >= 8).then(|| Surroundings {
            same: alike.count() * 10 >= cells.len() * 9,
            gain: median(cells.iter().map(|(then, now)| light(*now) / light(*then))),
        })
    }
}
