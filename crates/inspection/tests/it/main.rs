//! The judges, against the datasheets' tables and the simulated camera.
#![allow(clippy::unwrap_used, reason = "tests")]

mod camera;
mod dots;
mod flaws;
mod light;
mod sampling;
mod trials;

use dwell_inspection::{Mark, MarkKind, judge};
use dwell_profile::{Millimetres, Profile};

const KINGTECH: &str = "dw1562b5z0";
const LEADTEK: &str = "ltk057ftblm12";
const PV: &str = "pv035hv";
const WKS: &str = "wks70003";
const ZETTLER: &str = "zettler-1010d11";

fn profile(id: &str) -> Profile {
    Profile::builtin(id).unwrap()
}

fn at(x: f64, y: f64, kind: &MarkKind) -> Mark {
    Mark {
        x: Millimetres(x),
        y: Millimetres(y),
        kind: kind.clone(),
    }
}

/// Marks 12 mm apart in the top left corner, clear of every spacing and of any central zone.
fn spread(kinds: &[(usize, &MarkKind)]) -> Vec<Mark> {
    let kinds = kinds.iter().flat_map(|&(count, kind)| vec![kind; count]);
    let place = |(n, kind)| {
        at(
            2.0 + (n % 4) as f64 * 12.0,
            2.0 + (n / 4) as f64 * 12.0,
            kind,
        )
    };
    kinds.enumerate().map(place).collect()
}

/// Two marks this far apart, on a slant.
fn apart(distance: f64, one: &MarkKind, two: &MarkKind) -> Vec<Mark> {
    let (x, y) = (1.1 + distance * 0.6, 2.3 + distance * 0.8);
    vec![at(1.1, 2.3, one), at(x, y, two)]
}

fn rules(id: &str, marks: &[Mark]) -> Vec<String> {
    let ruling = judge(&profile(id), marks).unwrap();
    ruling.breaches.into_iter().map(|b| b.rule).collect()
}

/// `good` is accepted, and `bad` is rejected by `rule`.
#[track_caller]
fn limit(id: &str, good: &[Mark], bad: &[Mark], rule: &str) {
    assert_eq!(rules(id, good), [""; 0], "{id}: {good:?}");
    let broken = rules(id, bad);
    assert!(
        broken.iter().any(|r| r == rule),
        "{id}: {rule} is not in {broken:?}"
    );
}
