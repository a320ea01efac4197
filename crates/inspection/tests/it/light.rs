//! Both sides of the limits on light. The figures are the datasheets'.

use dwell_inspection::Light;
use dwell_profile::Luminance;

use crate::*;

fn white(luminance: f64) -> Light {
    Light {
        white: Luminance(luminance),
        ..Light::default()
    }
}

fn said(id: &str, light: Light, baseline: Option<Light>) -> Vec<String> {
    let breaches = light.judge(&profile(id).optics, baseline.as_ref());
    breaches.into_iter().map(|breach| breach.text).collect()
}

#[test]
fn each_stated_limit_holds_at_its_value_and_fails_beyond() {
    let colour = |x, y| Light {
        xy: Some((x, y)),
        ..white(900.0)
    };
    let black = |black| Light {
        black: Some(Luminance(black)),
        ..white(500.0)
    };
    let even = |ratio| Light {
        uniformity: Some(ratio),
        ..white(900.0)
    };
    for (id, good, bad, text) in [
        (
            KINGTECH,
            white(370.0),
            white(369.9),
            "369.9 cd/m², below the least of 370 cd/m²",
        ),
        (PV, white(220.0), white(219.9), "below the least of 220"),
        (
            ZETTLER,
            white(800.0),
            white(799.9),
            "below the least of 800",
        ),
        (
            PV,
            colour(0.276, 0.282),
            colour(0.275, 0.3),
            "x is 0.2750, outside 0.276 to 0.356",
        ),
        (PV, colour(0.356, 0.362), colour(0.3, 0.363), "y is 0.3630"),
        (
            ZETTLER,
            colour(0.25, 0.26),
            colour(0.3, 0.259),
            "y is 0.2590",
        ),
        (
            ZETTLER,
            colour(0.35, 0.36),
            colour(0.351, 0.3),
            "x is 0.3510",
        ),
        (KINGTECH, black(0.625), black(0.626), "contrast is 798:1"),
        (
            LEADTEK,
            black(0.5),
            black(0.501),
            "below the least of 1000:1",
        ),
        (LEADTEK, even(0.85), even(0.849), "uniformity is 84.9 %"),
        (ZETTLER, even(0.75), even(0.749), "below the least of 75 %"),
    ] {
        assert_eq!(said(id, good, None), [""; 0], "{text}");
        let found = said(id, bad, None);
        assert!(
            found.len() == 1 && found[0].contains(text),
            "{text}: {found:?}"
        );
    }
}

#[test]
fn a_sample_is_compared_with_its_own_baseline() {
    assert_eq!(said(WKS, white(150.0), Some(white(300.0))), [""; 0]);
    assert_eq!(
        said(WKS, white(149.0), Some(white(300.0))),
        ["dimming: luminance fell from 300 cd/m² to 149 cd/m², below 50 % of its baseline"]
    );
    // D65 is (0.1978, 0.4683) in u′v′, and illuminant A is (0.2560, 0.5243).
    let colour = |x, y| Light {
        xy: Some((x, y)),
        ..white(300.0)
    };
    let (d65, a) = (colour(0.3127, 0.3290), colour(0.44757, 0.40745));
    assert!((a.colour_shift(&d65).unwrap() - 0.0807).abs() < 2e-4);
    let mut optics = profile(WKS).optics;
    for (most, breaches) in [(0.081, 0), (0.080, 1)] {
        optics.max_colour_shift = Some(most);
        assert_eq!(a.judge(&optics, Some(&d65)).len(), breaches);
    }
}

#[test]
fn what_was_not_read_is_named_and_slips_are_refused() {
    assert_eq!(
        white(900.0).unmeasured(&profile(ZETTLER).optics),
        ["colour", "uniformity"]
    );
    assert!(white(f64::NAN).check().is_err());
    assert!(
        Light {
            xy: Some((313.0, 329.0)),
            ..white(1.0)
        }
        .check()
        .is_err()
    );
    assert!(
        Light {
            uniformity: Some(85.0),
            ..white(1.0)
        }
        .check()
        .is_err()
    );
    assert!(white(0.0).check().is_ok());
}
