//! Seeded synthetic cases, each a sample photographed before and after a fault or none.
//!
//! The analysis was tuned on seeds below 2,000,000. Those from [`HELD_OUT`] on are only measured.

use dwell_inspection::{Fault, MarkKind, Sighting, judge, picture_size};
use dwell_sim::{Blemish, Camera, Picture, Screen};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

use crate::camera::{stuck, view};
use crate::*;

const HELD_OUT: u64 = 2_000_000;

/// How many of a kind there were, and how many of them came out right.
#[derive(Clone, Copy, Debug, Default)]
struct Score {
    right: u32,
    of: u32,
}

#[derive(Debug, Default)]
struct Scores {
    lines: Score,
    blank: Score,
    dots: Score,
    /// Right if not failed.
    good: Score,
    /// Cases with dots on a camera that is too coarse; right if it says so.
    unresolved: Score,
    /// Fine cameras, right if they did resolve dots.
    resolving: Score,
    false_dots: usize,
    wrong: Vec<String>,
}

impl Score {
    fn add(&mut self, right: bool) -> bool {
        (self.right, self.of) = (self.right + u32::from(right), self.of + 1);
        right
    }
}

struct Dice(ChaCha8Rng);

impl Dice {
    fn below(&mut self, bound: u32) -> u32 {
        self.0.next_u32() % bound
    }

    fn between(&mut self, least: f64, most: f64) -> f64 {
        least + (most - least) * f64::from(self.below(10_000)) / 10_000.0
    }

    /// One colour, or at times all three.
    fn colours(&mut self, whole: bool) -> [bool; 3] {
        let chosen = self.below(3 + u32::from(whole) * 3);
        [0, 1, 2].map(|colour| chosen == colour || chosen >= 3)
    }
}

/// Of each ten seeds, four are good panels, three have a line, one is blank and two have dots.
fn trial(seed: u64, scores: &mut Scores) {
    let dice = &mut Dice(ChaCha8Rng::seed_from_u64(seed));
    let fine = match seed % 10 {
        8 => true,
        9 => dice.below(4) > 0,
        _ => dice.below(16) == 0,
    };
    // Fine photographs of the large modules are slow, so they are rarer.
    let weights = if fine { [10, 5, 2, 2, 1] } else { [4; 5] };
    let ids = [PV, LEADTEK, WKS, ZETTLER, KINGTECH]
        .into_iter()
        .zip(weights);
    let ids: Vec<_> = ids.flat_map(|(id, weight)| vec![id; weight]).collect();
    let profile = profile(ids[dice.below(20) as usize]);
    let (width, height) = profile.module.resolution;
    let least = (150.0 / f64::from(width.min(height))).max(0.25);
    let scale = if fine {
        dice.between(2.2, 2.8)
    } else {
        dice.between(least, 2.0 * least)
    };
    let mut camera = Camera::aim((width, height), scale, seed);
    let mut screen = Screen::default();
    screen.blemishes.push(Blemish::Mura {
        centre: (dice.below(width), dice.below(height)),
        radius: f64::from(height) * dice.between(0.03, 0.08),
        contrast: dice.between(-0.06, 0.06) as f32,
    });
    // Dots need no baseline.
    let before = match seed % 10 {
        8.. => Sighting::default(),
        _ => view(&profile, &mut camera, &screen, None),
    };
    let fails = |seen: &Sighting| {
        !seen.faults.is_empty() || judge(&profile, &seen.marks).unwrap().class().is_some()
    };
    camera.drift();
    screen.brightness = dice.between(0.9, 1.02) as f32;

    let mut dots = Vec::new();
    let mut line = None;
    match seed % 10 {
        0..4 => {}
        4..7 => {
            let column = dice.below(2) == 0;
            let (count, length) = if column {
                (width, height)
            } else {
                (height, width)
            };
            let (at, along) = match dice.below(10) {
                0 => (
                    [0, 1, 3, count - 1, count - 2, count - 6][dice.below(6) as usize],
                    0..length,
                ),
                1..4 => (
                    count / 30 + dice.below(count * 28 / 30),
                    dice.below(length * 6 / 10)..length,
                ),
                _ => (dice.below(count), 0..length),
            };
            let (columns, rows) = if column {
                (at..at + 1, along)
            } else {
                (along, at..at + 1)
            };
            let (colours, lit) = (dice.colours(true), dice.below(2) == 0);
            screen.blemishes.push(Blemish::Stuck {
                columns,
                rows,
                colours,
                lit,
            });
            line = Some((column, at));
        }
        7 => screen.picture = Picture::Blank,
        _ => {
            for _ in 0..=dice.below(6) {
                // The outermost pixel is beyond what the camera claims to resolve.
                let (x, y, lit) = (
                    1 + dice.below(width - 2),
                    1 + dice.below(height - 2),
                    dice.below(2) == 0,
                );
                screen.blemishes.push(stuck(x, y, dice.colours(false), lit));
                dots.push((x, y, lit));
            }
        }
    }
    let after = view(&profile, &mut camera, &screen, before.baseline.clone());
    let size = picture_size(&profile.module);
    let pixels = |mark: &Mark| {
        (
            mark.x.0 / size.0.0 * f64::from(width) - 0.5,
            mark.y.0 / size.1.0 * f64::from(height) - 0.5,
        )
    };
    let right = match (seed % 10, line) {
        (0..4, _) => scores.good.add(!fails(&before) && !fails(&after)),
        (7, _) => scores.blank.add(after.faults == [Fault::NoDisplay]),
        (_, Some((column, at))) => scores.lines.add(after.marks.iter().any(|mark| {
            // At an edge, only the edge is named.
            let is_near = |found: f64| (found - f64::from(at)).abs() <= 8.0 / scale.min(1.0);
            match mark.kind {
                MarkKind::DeadColumn { .. } => column && is_near(pixels(mark).0),
                MarkKind::DeadRow { .. } => !column && is_near(pixels(mark).1),
                _ => false,
            }
        })),
        _ if !fine => scores.unresolved.add(!after.doubts.is_empty()),
        _ if !scores.resolving.add(after.doubts.is_empty()) => false,
        _ => {
            let is_it = |mark: &Mark, &(x, y, lit): &(u32, u32, bool)| {
                let kind = if lit {
                    MarkKind::BrightDot { dots: 1 }
                } else {
                    MarkKind::DarkDot { dots: 1 }
                };
                let (across, down) = pixels(mark);
                mark.kind == kind && (across - f64::from(x)).hypot(down - f64::from(y)) < 1.5
            };
            let extra = after
                .marks
                .iter()
                .filter(|mark| !dots.iter().any(|dot| is_it(mark, dot)));
            let extra = extra
                .filter(|mark| !matches!(mark.kind, MarkKind::Patch { .. }))
                .count();
            scores.false_dots += extra;
            let found = dots.iter().filter(|dot| {
                scores
                    .dots
                    .add(after.marks.iter().any(|mark| is_it(mark, dot)))
            });
            found.count() == dots.len() && extra == 0
        }
    };
    if !right {
        let said =
            |seen: &Sighting| format!("{:?} {:?} {:?}", seen.faults, seen.marks, seen.doubts);
        let (id, faults) = (&profile.id, &screen.blemishes[1..]);
        scores.wrong.push(format!(
            "{seed} {id} ×{scale:.2} {faults:?}: {} then {}",
            said(&before),
            said(&after)
        ));
    }
}

fn measure(seeds: std::ops::Range<u64>) {
    let mut scores = Scores::default();
    seeds.for_each(|seed| trial(seed, &mut scores));
    std::mem::take(&mut scores.wrong)
        .iter()
        .for_each(|case| println!("{case}"));
    println!("{scores:?}");
    let share = |score: Score| f64::from(score.right) / f64::from(score.of.max(1));
    assert_eq!(scores.lines.right, scores.lines.of);
    assert_eq!(scores.blank.right, scores.blank.of);
    assert_eq!(scores.unresolved.right, scores.unresolved.of);
    assert!(share(scores.dots) >= 0.95 && share(scores.good) >= 0.99);
}

/// `DWELL_TEST_CASES=2000000..2001000` measures the whole of the held-out set.
#[test]
fn held_out_cases_meet_the_targets() {
    let chosen = std::env::var("DWELL_TEST_CASES").ok().map(|text| {
        let (from, to) = text.split_once("..").unwrap();
        from.parse().unwrap()..to.parse().unwrap()
    });
    measure(chosen.unwrap_or(HELD_OUT..HELD_OUT + 10));
}
