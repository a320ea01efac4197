//! Both sides of every limit on spots and lines. The figures are the datasheets'.

use dwell_inspection::{MarkKind, judge};

use crate::*;

const HAIR: f64 = 0.001;

fn spot(table: &str, diameter: f64) -> MarkKind {
    MarkKind::Spot {
        table: Some(table.into()),
        diameter: Millimetres(diameter),
    }
}

fn line(table: &str, width: f64, length: f64) -> MarkKind {
    MarkKind::Line {
        table: Some(table.into()),
        width: Millimetres(width),
        length: Millimetres(length),
    }
}

fn accepts(id: &str, count: usize, kind: MarkKind) -> bool {
    rules(id, &spread(&[(count, &kind)])).is_empty()
}

/// A module, a table, the size that it ignores, and each class's greatest size and count.
type Table = (&'static str, &'static str, f64, &'static [(f64, usize)]);

const SPOTS: &[Table] = &[
    (
        KINGTECH,
        "Foreign matter, black or white spot",
        0.15,
        &[(0.3, 3), (0.4, 1)],
    ),
    (KINGTECH, "Polariser bubble", 0.2, &[(0.8, 2)]),
    (KINGTECH, "Surface spot", 0.3, &[(0.8, 5)]),
    (LEADTEK, "LCD bright or dark spot", 0.1, &[(0.2, 2)]),
    (LEADTEK, "Backlight black or white dot", 0.15, &[(0.3, 2)]),
    (LEADTEK, "Polariser bubble", 0.15, &[(0.3, 2)]),
    (LEADTEK, "Polariser point defect", 0.15, &[(0.3, 2)]),
    (PV, "Dot, stain or bubble", 0.15, &[(0.2, 2), (0.3, 1)]),
    (WKS, "Dot defect, seen while operating", 0.2, &[]),
    (WKS, "Dot defect, seen only when off", 0.2, &[(0.5, 4)]),
    (WKS, "Polariser dent or bubble", 0.2, &[(0.5, 4)]),
    (WKS, "White or black mura dot", 0.15, &[(0.5, 4)]),
    (ZETTLER, "Particle, scratch or bubble", 0.25, &[(0.5, 3)]),
];

/// As above, with each class's greatest length.
const LINES: &[(Table, &[f64])] = &[
    (
        (
            KINGTECH,
            "Linear foreign matter or bubble",
            0.0,
            &[(0.1, 2)],
        ),
        &[2.0],
    ),
    ((KINGTECH, "Surface scratch", 0.1, &[(0.2, 5)]), &[4.0]),
    ((LEADTEK, "Linear foreign body", 0.05, &[(0.1, 2)]), &[5.0]),
    ((LEADTEK, "Polariser scratch", 0.05, &[(0.1, 2)]), &[5.0]),
    (
        (PV, "Black or white line", 0.03, &[(0.05, 2), (0.08, 1)]),
        &[3.0, 3.0],
    ),
    (
        (
            PV,
            "Scratch, seen only when off",
            0.03,
            &[(0.05, 2), (0.08, 1)],
        ),
        &[10.0, 5.0],
    ),
    ((WKS, "Linear defect", 0.05, &[(0.1, 4)]), &[5.0]),
    (
        (
            WKS,
            "Polariser scratch, seen only when off",
            0.05,
            &[(0.2, 4)],
        ),
        &[5.0],
    ),
    (
        (
            ZETTLER,
            "Particle, scratch, lint or bubble",
            0.01,
            &[(0.05, 3)],
        ),
        &[3.0],
    ),
];

/// `flaw` makes one of a size, for the class with that index.
fn check((id, name, ignore, classes): Table, flaw: impl Fn(f64, usize) -> MarkKind) {
    assert!(ignore == 0.0 || accepts(id, 8, flaw(ignore, 0)), "{name}");
    let mut above = ignore;
    for (class, &(size, count)) in classes.iter().enumerate() {
        for across in [above + HAIR, size] {
            let some = |count| spread(&[(count, &flaw(across, class))]);
            let rule = format!("{name}, over {above} mm and up to {size} mm: at most {count}");
            limit(id, &some(count), &some(count + 1), &rule);
        }
        above = size;
    }
    assert!(!accepts(id, 1, flaw(above + HAIR, 0)), "{name}");
}

#[test]
fn every_table_is_listed_here() {
    let ids = [KINGTECH, LEADTEK, PV, WKS, ZETTLER];
    let tables: usize = ids.map(|id| profile(id).cosmetics.flaws.len()).iter().sum();
    assert_eq!(tables, SPOTS.len() + LINES.len());
}

#[test]
fn spots_are_counted_by_diameter() {
    for &table in SPOTS {
        check(table, |diameter, _| spot(table.1, diameter));
    }
}

#[test]
fn lines_are_counted_by_width_and_limited_in_length() {
    for &(table @ (id, name, _, classes), lengths) in LINES {
        check(table, |width, class| line(name, width, lengths[class]));
        for (&(width, _), length) in classes.iter().zip(lengths) {
            assert!(!accepts(id, 1, line(name, width, length + HAIR)), "{name}");
        }
    }
}

#[test]
fn short_lines_are_not_counted_where_the_table_says_so() {
    for (id, name, width, length) in [
        (KINGTECH, "Linear foreign matter or bubble", 0.1, 0.3),
        (KINGTECH, "Surface scratch", 0.2, 0.5),
        (PV, "Scratch, seen only when off", 0.05, 5.0),
        (WKS, "Polariser scratch, seen only when off", 0.2, 1.0),
    ] {
        assert!(accepts(id, 8, line(name, width, length)), "{name}");
        assert!(!accepts(id, 8, line(name, width, length + HAIR)), "{name}");
    }
}

#[test]
fn a_thin_line_may_be_any_length_except_for_leadtek() {
    assert!(accepts(WKS, 1, line("Linear defect", 0.05, 50.0)));
    for name in ["Linear foreign body", "Polariser scratch"] {
        let one = |length| spread(&[(1, &line(name, 0.02, length))]);
        limit(
            LEADTEK,
            &one(5.0),
            &one(5.001),
            &format!("{name}: none longer than 5 mm"),
        );
    }
}

#[test]
fn a_wide_line_on_the_small_module_is_a_spot() {
    let one = |length| spread(&[(1, &line("Black or white line", 0.1, length))]);
    limit(
        PV,
        &one(0.5),
        &one(0.502),
        "Dot, stain or bubble: none larger than 0.3 mm",
    );
}

#[test]
fn counted_flaws_keep_their_distance() {
    let foreign = |diameter| spot("Foreign matter, black or white spot", diameter);
    let stain = |diameter| spot("Dot, stain or bubble", diameter);
    for (id, kind, good, bad) in [
        (KINGTECH, foreign(0.3), 10.0, 9.999),
        (KINGTECH, spot("Polariser bubble", 0.3), 10.0, 9.999),
        (KINGTECH, spot("Surface spot", 0.6), 10.0, 9.999),
        (
            KINGTECH,
            line("Linear foreign matter or bubble", 0.1, 1.0),
            10.0,
            9.999,
        ),
        (LEADTEK, spot("LCD bright or dark spot", 0.2), 10.0, 9.999),
        (
            LEADTEK,
            spot("Backlight black or white dot", 0.2),
            10.0,
            9.999,
        ),
        (LEADTEK, spot("Polariser bubble", 0.2), 10.0, 9.999),
        (LEADTEK, spot("Polariser point defect", 0.2), 10.0, 9.999),
        (LEADTEK, line("Linear foreign body", 0.1, 1.0), 10.0, 9.999),
        (LEADTEK, line("Polariser scratch", 0.1, 1.0), 10.0, 9.999),
        (PV, stain(0.2), 10.0, 9.999),
        (WKS, spot("Dot defect, seen only when off", 0.3), 5.001, 5.0),
    ] {
        assert_eq!(rules(id, &apart(good, &kind, &kind)), [""; 0], "{kind:?}");
        let broken = rules(id, &apart(bad, &kind, &kind));
        assert!(
            broken.len() == 1 && broken[0].ends_with(" apart"),
            "{kind:?}: {broken:?}"
        );
    }
    // These tables state a spacing for their smaller class only, and none for what they ignore.
    assert_eq!(
        rules(KINGTECH, &apart(1.0, &foreign(0.3), &foreign(0.4))),
        [""; 0]
    );
    assert_eq!(rules(PV, &apart(1.0, &stain(0.2), &stain(0.3))), [""; 0]);
    assert_eq!(rules(PV, &apart(1.0, &stain(0.2), &stain(0.15))), [""; 0]);
}

#[test]
fn a_patch_is_judged_by_its_contrast() {
    let patch = |contrast| {
        spread(&[(
            1,
            &MarkKind::Patch {
                diameter: Millimetres(9.0),
                contrast,
            },
        )])
    };
    limit(
        PV,
        &patch(Some(-0.2)),
        &patch(Some(-0.21)),
        "non-uniformity: at most 20 %",
    );
    limit(
        PV,
        &[],
        &patch(None),
        "non-uniformity: none that is obvious",
    );
}

#[test]
fn an_unknown_table_or_a_swapped_size_is_refused() {
    let refusal = |kind| {
        judge(&profile(PV), &spread(&[(1, &kind)]))
            .unwrap_err()
            .to_string()
    };
    assert!(refusal(spot("Smudge", 0.2)).ends_with("choose \"Dot, stain or bubble\""));
    assert!(refusal(line("Black or white line", 3.0, 0.05)).contains("swap"));
    assert!(refusal(spot("Dot, stain or bubble", -0.2)).contains("above zero"));
}
