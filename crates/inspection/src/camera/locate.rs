//! Finds a panel by its markers.

use dwell_profile::Markers;

use super::Photo;
use super::plane::{GREEN, Plane, median};
use super::pose::{Point, Pose, area, distance};

/// Markers are looked for in a copy of about this many pixels along its longer side.
const SEARCH_SIZE: usize = 800;
/// The least light of a marker, where a full exposure is 1.
const FAINTEST: f32 = 0.01;
/// How many markers may be hidden.
const MOST_MISSING: usize = 7;

struct Blob {
    centre: Point,
    size: usize,
}

/// Only what the markers add to a black picture counts, so lamps and neighbours do not mislead.
pub(super) fn locate(markers: &Photo, black: &Photo, resolution: (u32, u32)) -> Option<Pose> {
    let factor = (markers.width.max(markers.height) / SEARCH_SIZE).max(1);
    let added = Plane::shrunk(markers, GREEN, factor).less(&Plane::shrunk(black, GREEN, factor));
    let mut blobs = blobs(&added);
    let usual = median(blobs.iter().map(|blob| blob.size as f32));
    blobs.retain(|blob| (0.35..5.0).contains(&(blob.size as f32 / usual)));
    let (columns, rows) = Markers::GRID;
    let count = (columns * rows) as usize;
    if !(count - MOST_MISSING..=count * 2).contains(&blobs.len()) {
        return None;
    }
    for blob in &mut blobs {
        blob.centre = blob.centre.map(|at| (at + 0.5) * factor as f64);
    }

    let layout = Markers::new(resolution);
    let centre = |(column, row): (u32, u32)| {
        let (across, down) = layout.rectangle(column, row);
        [
            f64::from(across.start + across.end) / 2.0 / f64::from(resolution.0),
            f64::from(down.start + down.end) / 2.0 / f64::from(resolution.1),
        ]
    };
    let outer = [
        (0, 0),
        (columns - 1, 0),
        (columns - 1, rows - 1),
        (0, rows - 1),
    ]
    .map(centre);
    let corners = corners(&blobs)?;
    // The panel may be turned any way, and mirrored.
    let tries = (0..8).filter_map(|turn| {
        let corner = |at: usize| corners[(if turn < 4 { at } else { 4 - at } + turn) % 4];
        let pose = Pose::flat(&[0, 1, 2, 3].map(|at| (outer[at], corner(at))))?;
        let near = |cell| {
            let expected = pose.place(centre(cell));
            let is_near = |blob: &&Blob| {
                distance(blob.centre, expected) < 0.5 * f64::from(usual).sqrt() * factor as f64
            };
            blobs.iter().find(is_near)
        };
        let cells = (0..rows).flat_map(|row| (0..columns).map(move |column| (column, row)));
        let pairs: Vec<_> = cells
            .filter_map(|cell| Some((centre(cell), near(cell)?.centre)))
            .collect();
        let is_key = near(Markers::KEY)?.size as f32 > 1.5 * usual;
        (is_key && pairs.len() + MOST_MISSING >= count).then_some(pairs)
    });
    Pose::bent(&tries.max_by_key(Vec::len)?)
}

fn blobs(added: &Plane) -> Vec<Blob> {
    // Smoothing joins the halves of a marker that a dead line cuts.
    let (width, height) = (added.width, added.height);
    let smooth = added.clone().softened();
    let brightest = smooth.values.iter().copied().fold(0.0, f32::max);
    if brightest < FAINTEST {
        return Vec::new();
    }
    let is_lit = |value: f32| value > 0.3 * brightest;
    let (mut taken, mut blobs) = (vec![false; width * height], Vec::new());
    for index in 0..taken.len() {
        if is_lit(smooth.values[index]) && !taken[index] {
            let places = smooth.region((index % width, index / width), &mut taken, is_lit);
            if places.len() >= 16 {
                let centre = added.excess(&added.around(&places, 3)).centre;
                let size = places.len();
                blobs.extend(
                    centre
                        .iter()
                        .all(|at| at.is_finite())
                        .then_some(Blob { centre, size }),
                );
            }
        }
    }
    blobs
}

/// The four blobs that span the most, in order around them.
fn corners(blobs: &[Blob]) -> Option<[Point; 4]> {
    let centres = || blobs.iter().map(|blob| blob.centre);
    let most =
        |score: &dyn Fn(Point) -> f64| centres().max_by(|a, b| score(*a).total_cmp(&score(*b)));
    let across = |one: Point, two: Point| {
        Some([
            one,
            most(&|p| area(&[one, p, two]))?,
            two,
            most(&|p| area(&[two, p, one]))?,
        ])
    };
    // Twice over, the farthest blob leads to a diagonal.
    let start = blobs.first()?.centre;
    let one = most(&|point| distance(point, start))?;
    let first = across(one, most(&|point| distance(point, one))?)?;
    across(first[1], first[3])
}
