//! The picture that goes into a report: the panel seen squarely, with its defects ringed.

use dwell_profile::Profile;

use super::Photo;
use super::plane::{Plane, code};
use super::study::Study;
use crate::{Mark, MarkKind, picture_size};

/// The longer side of a picture with nothing to show, and of one with marks.
const SMALL: usize = 128;
const LARGE: usize = 800;
/// The side of a close-up, and the samples that it spans.
const CLOSE_UP: usize = 96;
const CLOSE_UP_SPAN: f32 = 24.0;
const GAP: usize = 4;
const INK: [u8; 3] = [230, 0, 90];
/// The light at which a panel's mean is drawn.
const PAPER: f32 = 0.6;

/// A photograph as it is, made small.
pub(super) fn as_taken(photo: &Photo) -> Photo {
    let factor = photo.width.max(photo.height).div_ceil(LARGE / 2);
    let planes = [0, 1, 2].map(|channel| Plane::shrunk(photo, channel, factor));
    let (width, height) = (planes[0].width, planes[0].height);
    let rgb = (0..width * height).flat_map(|at| [0, 1, 2].map(|c| code(planes[c].values[at])));
    Photo {
        width,
        height,
        rgb: rgb.collect(),
    }
}

/// The three primaries together, which makes white, above a close-up of each of the first marks.
pub(super) fn rectified(study: &Study, profile: &Profile, marks: &[Mark]) -> Photo {
    let (real_width, real_height) = picture_size(&profile.module);
    let longer = if marks.is_empty() { SMALL } else { LARGE };
    let zoom = longer as f64 / real_width.0.max(real_height.0);
    let [width, height] = [real_width, real_height].map(|side| ((side.0 * zoom) as usize).max(16));
    let close: Vec<_> = marks
        .iter()
        .filter(|mark| !matches!(mark.kind, MarkKind::Patch { .. }))
        .collect();
    let close = &close[..close.len().min(width / (CLOSE_UP + GAP))];
    let below = if close.is_empty() { 0 } else { GAP + CLOSE_UP };
    let mut picture = Photo {
        width,
        height: height + below,
        rgb: vec![255; width * (height + below) * 3],
    };

    let inside = study.raster.inside(0);
    let sample = |axis: usize, share: f64| {
        inside[axis].start as f32 + share as f32 * inside[axis].len() as f32 - 0.5
    };
    let brightest = study.levels.into_iter().fold(1e-3, f32::max);
    let gains = study.levels.map(|level| PAPER / level.max(brightest / 8.0));
    let colour = |planes: &[Plane; 3], x: f32, y: f32| {
        [0, 1, 2].map(|c| code(planes[c].between(x, y) * gains[c]))
    };
    for (y, x) in (0..height).flat_map(|y| (0..width).map(move |x| (y, x))) {
        let at =
            |axis: usize, at: usize, size: usize| sample(axis, (at as f64 + 0.5) / size as f64);
        picture.set(
            x,
            y,
            colour(&study.added, at(0, x, width), at(1, y, height)),
        );
    }
    for mark in marks {
        outline(&mut picture, height, mark, zoom);
    }
    for (index, mark) in close.iter().enumerate() {
        let is_bright = matches!(mark.kind, MarkKind::BrightDot { .. });
        let planes = if is_bright {
            &study.black
        } else {
            &study.added
        };
        let centre = [
            sample(0, mark.x.0 / real_width.0),
            sample(1, mark.y.0 / real_height.0),
        ];
        let at = |axis: usize, at: usize| {
            centre[axis] + (at as f32 / CLOSE_UP as f32 - 0.5) * CLOSE_UP_SPAN
        };
        for (y, x) in (0..CLOSE_UP).flat_map(|y| (0..CLOSE_UP).map(move |x| (y, x))) {
            let left = index * (CLOSE_UP + GAP);
            picture.set(
                left + x,
                height + GAP + y,
                colour(planes, at(0, x), at(1, y)),
            );
        }
    }
    picture
}

/// Rings a mark, or draws a dashed rule on each side of a line, in the first `height` rows.
fn outline(picture: &mut Photo, height: usize, mark: &Mark, zoom: f64) {
    const CLEAR: f64 = 11.0;
    let radius = match mark.kind {
        MarkKind::Patch { diameter, .. } => diameter.0 / 2.0 * zoom + CLEAR,
        _ => CLEAR,
    };
    let width = picture.width;
    for (y, x) in (0..height).flat_map(|y| (0..width).map(move |x| (y, x))) {
        let (right, down) = (x as f64 - mark.x.0 * zoom, y as f64 - mark.y.0 * zoom);
        let (away, drawn) = match mark.kind {
            MarkKind::DeadColumn { .. } => (right.abs(), y % 16 < 10),
            MarkKind::DeadRow { .. } => (down.abs(), x % 16 < 10),
            _ => ((right * right + down * down).sqrt(), true),
        };
        if drawn && (away - radius).abs() < 1.2 {
            picture.set(x, y, INK);
        }
    }
}

impl Photo {
    fn set(&mut self, x: usize, y: usize, colour: [u8; 3]) {
        self.rgb[(y * self.width + x) * 3..][..3].copy_from_slice(&colour);
    }
}
