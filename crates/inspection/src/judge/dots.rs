//! The limits on faulty sub-pixels.

use dwell_profile::{DotCounts, Profile};

use super::{Ruling, Sized, at_most, places};
use crate::mark::{exact, pitch};
use crate::{Mark, MarkKind, picture_size};

/// Dots closer than this many pixels each way touch, at an edge or a corner.
const TOUCHING: f64 = 1.25;

/// Dots of one kind that touch.
struct Group {
    bright: bool,
    dots: u32,
    marks: Vec<usize>,
}

/// Judges the dots, and gives those that a table of spots judges too.
pub(super) fn judge(profile: &Profile, marks: &[Mark], ruling: &mut Ruling) -> Vec<Sized> {
    let Some(limits) = profile.cosmetics.dots else {
        return Vec::new();
    };
    let pitch = pitch(&profile.module);
    let groups = group(marks, pitch);
    let all: Vec<_> = groups.iter().collect();
    count(&all, limits.counts, "", marks, ruling);
    if let Some(centre) = limits.centre {
        let (width, height) = picture_size(&profile.module);
        let within =
            |at: f64, side: f64| exact((at - side / 2.0).abs()) <= exact(side * centre.share / 2.0);
        let central =
            |at: &usize| within(marks[*at].x.0, width.0) && within(marks[*at].y.0, height.0);
        let mut inside = all.clone();
        inside.retain(|group| group.marks.iter().any(central));
        count(
            &inside,
            centre.counts,
            " in the central zone",
            marks,
            ruling,
        );
    }

    let members = |dark_only: bool| -> Vec<_> {
        let chosen = groups.iter().filter(|group| !(dark_only && group.bright));
        let chosen = chosen.flat_map(|group| &group.marks);
        chosen.map(|at| (*at, &marks[*at])).collect()
    };
    let together = |one, two| {
        let mut groups = groups.iter();
        groups.any(|group| group.marks.contains(&one) && group.marks.contains(&two))
    };
    ruling.keep_apart("dots", limits.spacing, &members(false), together);
    ruling.keep_apart("dark dots", limits.dark_spacing, &members(true), together);

    let as_spot = |group: &Group| {
        Some(Sized {
            index: group.marks[0],
            table: limits.judged_as?,
            across: exact((f64::from(group.dots) * pitch.0 / 3.0 + pitch.1) / 2.0),
            length: None,
        })
    };
    groups.iter().filter_map(as_spot).collect()
}

fn group(marks: &[Mark], pitch: (f64, f64)) -> Vec<Group> {
    let mut groups: Vec<Group> = Vec::new();
    for (index, mark) in marks.iter().enumerate() {
        let (bright, dots) = match mark.kind {
            MarkKind::BrightDot { dots } => (true, dots),
            MarkKind::DarkDot { dots } => (false, dots),
            _ => continue,
        };
        let touches = |at: &usize| {
            (marks[*at].x.0 - mark.x.0).abs() < TOUCHING * pitch.0
                && (marks[*at].y.0 - mark.y.0).abs() < TOUCHING * pitch.1
        };
        let mut joined = Group {
            bright,
            dots,
            marks: vec![index],
        };
        for other in groups.extract_if(.., |g| g.bright == bright && g.marks.iter().any(touches)) {
            joined.dots += other.dots;
            joined.marks.extend(other.marks);
        }
        joined.marks.sort_unstable();
        groups.push(joined);
    }
    groups
}

fn count(groups: &[&Group], limits: DotCounts, zone: &str, marks: &[Mark], ruling: &mut Ruling) {
    // A row of n dots holds n - 1 pairs.
    let rules = [
        (limits.bright, Some(true), 0, "bright dot"),
        (limits.dark, Some(false), 0, "dark dot"),
        (limits.total, None, 0, "dot"),
        (
            limits.adjacent_bright,
            Some(true),
            1,
            "adjacent bright pair",
        ),
        (limits.adjacent_dark, Some(false), 1, "adjacent dark pair"),
    ];
    for (limit, bright, less, what) in rules {
        let counted = groups.iter();
        let counted = counted.filter(|g| bright.is_none_or(|b| b == g.bright) && g.dots > less);
        let found: u32 = counted.clone().map(|group| group.dots - less).sum();
        if let Some(limit) = limit.filter(|limit| found > *limit) {
            let concerned: Vec<_> = counted.flat_map(|group| &group.marks).copied().collect();
            let plural = if found == 1 { "" } else { "s" };
            let in_all = if bright.is_none() { " in all" } else { "" };
            ruling.minor(
                format!("{found} {what}{plural} at {}", places(marks, &concerned)),
                format!("{what}s{in_all}{zone}: {}", at_most(limit)),
                concerned,
            );
        }
    }
}
