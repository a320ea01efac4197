//! Both sides of every limit on dots. The figures are the datasheets'.

use dwell_inspection::{Class, MOST_MARKS, Mark, MarkKind, judge};

use crate::*;

const BRIGHT: &MarkKind = &MarkKind::BrightDot { dots: 1 };
const DARK: &MarkKind = &MarkKind::DarkDot { dots: 1 };
const DARK_PAIR: &MarkKind = &MarkKind::DarkDot { dots: 2 };

#[test]
fn counts_hold_at_their_limit_and_fail_one_beyond() {
    for (id, kind, most, rule) in [
        (KINGTECH, BRIGHT, 0, "bright dots: none allowed"),
        (KINGTECH, DARK, 3, "dark dots: at most 3"),
        (KINGTECH, DARK, 3, "dots in all: at most 3"),
        (PV, BRIGHT, 1, "bright dots: at most 1"),
        (PV, DARK, 2, "dark dots: at most 2"),
        (WKS, BRIGHT, 1, "bright dots: at most 1"),
        (WKS, DARK, 4, "dark dots: at most 4"),
        (ZETTLER, BRIGHT, 3, "bright dots: at most 3"),
        (ZETTLER, DARK, 4, "dark dots: at most 4"),
    ] {
        limit(
            id,
            &spread(&[(most, kind)]),
            &spread(&[(most + 1, kind)]),
            rule,
        );
    }
}

#[test]
fn bright_and_dark_dots_add_up() {
    for (id, bright, dark, rule) in [
        (PV, 1, 1, "dots in all: at most 2"),
        (WKS, 1, 4, "dots in all: at most 5"),
        (ZETTLER, 3, 3, "dots in all: at most 6"),
    ] {
        let with = |dark| spread(&[(bright, BRIGHT), (dark, DARK)]);
        limit(id, &with(dark), &with(dark + 1), rule);
    }
}

#[test]
fn dots_that_touch_are_pairs() {
    let one = |kind: &MarkKind| spread(&[(1, kind)]);
    let bright_pair = one(&MarkKind::BrightDot { dots: 2 });
    for id in [PV, WKS] {
        limit(
            id,
            &one(DARK),
            &one(DARK_PAIR),
            "adjacent dark pairs: none allowed",
        );
        limit(
            id,
            &one(BRIGHT),
            &bright_pair,
            "adjacent bright pairs: none allowed",
        );
    }
    limit(
        KINGTECH,
        &[],
        &bright_pair,
        "adjacent bright pairs: none allowed",
    );
    let three = one(&MarkKind::DarkDot { dots: 3 });
    limit(
        KINGTECH,
        &one(DARK_PAIR),
        &three,
        "adjacent dark pairs: at most 1",
    );
    assert_eq!(rules(ZETTLER, &three), [""; 0]);

    // Marked one by one, they are still a pair, and not two dots too close together.
    assert_eq!(rules(KINGTECH, &apart(0.18, DARK, DARK)), [""; 0]);
    assert_eq!(
        rules(WKS, &apart(0.15, DARK, DARK)),
        ["adjacent dark pairs: none allowed"]
    );
    assert_eq!(
        rules(KINGTECH, &apart(0.5, DARK, DARK)),
        ["dots: at least 10 mm apart"]
    );
}

#[test]
fn spacing_is_inclusive_only_where_the_datasheet_says_so() {
    let two = |distance| apart(distance, DARK, DARK);
    limit(
        KINGTECH,
        &two(10.0),
        &two(9.999),
        "dots: at least 10 mm apart",
    );
    limit(WKS, &two(5.001), &two(5.0), "dots: more than 5 mm apart");
    limit(
        PV,
        &two(5.001),
        &two(5.0),
        "dark dots: more than 5 mm apart",
    );
    let mixed = apart(3.0, BRIGHT, DARK);
    assert_eq!(rules(WKS, &mixed), ["dots: more than 5 mm apart"]);
    assert_eq!(rules(PV, &mixed), [""; 0]);
    assert_eq!(rules(ZETTLER, &two(1.0)), [""; 0]);
}

#[test]
fn kingtechs_central_zone_is_the_middle_half_each_way() {
    let with = |x, y| [at(172.0, 96.0, DARK), at(x, y, DARK)];
    let rule = "dark dots in the central zone: at most 1";
    limit(KINGTECH, &with(86.03, 96.0), &with(86.04, 96.0), rule);
    limit(KINGTECH, &with(258.13, 96.0), &with(258.12, 96.0), rule);
    limit(KINGTECH, &with(172.0, 48.39), &with(172.0, 48.4), rule);
    limit(KINGTECH, &with(172.0, 145.2), &with(172.0, 145.19), rule);
    let rule = "adjacent dark pairs in the central zone: none allowed";
    limit(
        KINGTECH,
        &[at(80.0, 96.0, DARK_PAIR)],
        &[at(90.0, 96.0, DARK_PAIR)],
        rule,
    );
}

#[test]
fn leadtek_judges_dots_with_its_spots_by_size() {
    let spot = &MarkKind::Spot {
        table: None,
        diameter: Millimetres(0.15),
    };
    let rule = "LCD bright or dark spot, over 0.1 mm and up to 0.2 mm: at most 2";
    let two = spread(&[(1, BRIGHT), (1, DARK)]);
    limit(LEADTEK, &two, &spread(&[(1, BRIGHT), (2, DARK)]), rule);
    limit(LEADTEK, &two, &spread(&[(2, DARK), (1, spot)]), rule);
    let row = |dots| spread(&[(1, &MarkKind::DarkDot { dots })]);
    limit(
        LEADTEK,
        &row(3),
        &row(4),
        "LCD bright or dark spot: none larger than 0.2 mm",
    );
    let rule = "LCD bright or dark spot: at least 10 mm apart";
    limit(
        LEADTEK,
        &apart(10.0, DARK, BRIGHT),
        &apart(9.999, DARK, BRIGHT),
        rule,
    );
}

#[test]
fn a_dead_line_is_major_and_comes_first() {
    let marks = spread(&[(2, BRIGHT), (1, &MarkKind::DeadColumn { lines: 1 })]);
    let ruling = judge(&profile(WKS), &marks).unwrap();
    assert_eq!(ruling.class(), Some(Class::Major));
    let said: Vec<_> = ruling
        .breaches
        .iter()
        .map(|b| (b.to_string(), &b.marks[..]))
        .collect();
    assert_eq!(
        said,
        [
            (
                "dead column 26.0 mm from the left (line defects: none allowed)".into(),
                &[2][..]
            ),
            (
                "2 bright dots at (2.0, 2.0) mm, (14.0, 2.0) mm (bright dots: at most 1)".into(),
                &[0, 1]
            ),
        ]
    );
}

#[test]
fn marks_that_cannot_be_judged_are_refused() {
    let refusal = |marks: &[Mark]| judge(&profile(PV), marks).unwrap_err().to_string();
    let outside = refusal(&[at(1.0, 1.0, DARK), at(49.0, 1.0, DARK)]);
    assert!(
        outside.starts_with("mark 2: (49.0, 1.0) mm is outside"),
        "{outside}"
    );
    assert!(refusal(&[at(f64::NAN, 1.0, DARK)]).contains("outside"));
    assert!(refusal(&[at(1.0, 1.0, &MarkKind::DarkDot { dots: 0 })]).contains("above zero"));
    assert!(refusal(&vec![at(1.0, 1.0, DARK); MOST_MARKS + 1]).contains("at most 200"));
}

#[test]
fn marks_are_stored_in_this_form() {
    let read = serde_json::from_str::<Mark>;
    let stored = r#"{"x_mm":1.5,"y_mm":2.0,"kind":"dark-dot","dots":2}"#;
    assert_eq!(
        serde_json::to_string(&at(1.5, 2.0, DARK_PAIR)).unwrap(),
        stored
    );
    assert_eq!(
        read(r#"{"kind":"dark-dot","x_mm":1,"y_mm":2}"#).unwrap(),
        at(1.0, 2.0, DARK)
    );
    assert!(read(r#"{"kind":"dark-dot","x_mm":1,"y_mm":2,"dot":2}"#).is_err());
}
