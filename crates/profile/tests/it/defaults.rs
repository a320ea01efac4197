//! What a profile may leave out, and how that is shown.

use std::time::Duration;

use dwell_profile::{
    Amps, Celsius, Change, Drive, Kelvin, Pattern, Procedure, Profile, Span, Volts,
};

use crate::{edited, parse, with_test};

/// The example that opens the manual.
fn least() -> Profile {
    let manual = include_str!("../../../../docs/profiles.md");
    parse(
        manual
            .split("```")
            .nth(1)
            .unwrap()
            .trim_start_matches("toml"),
    )
}

#[test]
fn the_defaults_suit_a_real_chamber_and_are_all_declared() {
    let profile = least();
    let method = &profile.method;
    assert_eq!(
        (method.room, method.tolerance),
        (Celsius(25.0), Kelvin(2.0))
    );
    let times = [
        method.log_interval,
        method.max_gap,
        method.stale_after,
        method.pattern_interval,
        method.pattern_settle,
    ];
    assert_eq!(times.map(|time| time.as_secs()), [20, 50, 60, 60, 1]);
    assert_eq!(method.patterns, Pattern::ALL[..10]);
    assert_eq!(profile.tests[0].recovery.min, Duration::from_secs(7200));
    assert_eq!(profile.tests[0].samples, Span { min: 1, max: 10 });
    let (set, limit) = (Volts(3.3), Amps(0.15));
    assert_eq!(profile.rails[0].drive, Drive::Voltage { set, limit });
    assert_eq!(profile.rails[0].overvoltage, Volts(3.8));
    let assumed: String = profile
        .assumptions
        .iter()
        .map(|assumed| assumed.text.as_str())
        .collect();
    for part in [
        "VDD 150 mA",
        "LEDA 11.4 V",
        "current alone",
        "twice",
        "a quarter",
        "1 to 10",
        "±2 K",
        "30 min",
        "every 20 s",
        "; 10 patterns in turn",
        "rest for 2 h",
    ] {
        assert!(assumed.contains(part), "{part} in {assumed}");
    }
}

#[test]
fn a_slow_log_moves_the_times_that_depend_on_it() {
    let method = parse(&format!(
        "{}\n[method]\nlog_interval = \"5 min\"",
        least().text
    ))
    .method;
    assert_eq!(
        (method.max_gap.as_secs(), method.stale_after.as_secs()),
        (750, 900)
    );
}

#[test]
fn a_pattern_with_a_limit_is_always_shown() {
    let text = edited(
        "limit = \"1 A\"",
        "limit = \"1 A\", stripe = { max = \"650 mA\" }",
    );
    let profile = parse(&text.replace("[method]", "[method]\npatterns = [\"white\"]"));
    assert_eq!(profile.method.patterns, [Pattern::White, Pattern::Stripe]);
}

#[test]
fn a_negative_rail_is_protected_by_magnitude() {
    let profile = Profile::builtin("wks70003").unwrap();
    let gate_off = &profile.rails[3];
    assert_eq!(
        gate_off.voltage,
        Some(Span {
            min: Volts(-7.1),
            max: Volts(-6.5)
        })
    );
    assert_eq!(gate_off.overvoltage, Volts(7.46));
}

#[test]
fn each_kind_fills_in_its_own_defaults() {
    let extra = |keys: &str| {
        let mut profile = parse(&with_test(keys));
        assert!(
            profile
                .assumptions
                .iter()
                .any(|assumed| assumed.test.as_deref() == Some("extra"))
        );
        profile.tests.pop().unwrap()
    };
    let cycled = extra("kind = \"power-cycle\"\non = \"30 s\"\noff = \"10 s\"\ncycles = 1000");
    assert_eq!(cycled.condition(), "25 °C, 30 s on, 10 s off, 1000 cycles");

    let Procedure::Esd(esd) = extra("kind = \"esd\"\nair = \"+/-12 kV\"").procedure else {
        panic!()
    };
    assert_eq!(esd.air, [2e3, 4e3, 8e3, 12e3].map(Volts));
    assert_eq!(
        (esd.count, esd.contact.len(), esd.air_points.len()),
        (10, 0, 1)
    );

    let steps = "[{ temperature = \"0 C\", duration = \"1 h\" }, { temperature = \"60 C\", duration = \"1 h\" }]";
    let shock = extra(&format!(
        "kind = \"thermal-cycle\"\ncycles = 2\nsteps = {steps}"
    ));
    let Procedure::Cycling(cycling) = shock.procedure else {
        panic!()
    };
    assert_eq!(
        cycling.change,
        Change::Shock {
            within: Duration::from_secs(180)
        }
    );

    let shaken =
        extra("kind = \"vibration\"\nfrequency = \"50 Hz\"\nsetup = \"1.5 G\"\nduration = \"1 h\"");
    let Procedure::Guided(guided) = shaken.procedure else {
        panic!()
    };
    assert_eq!(
        (guided.setup.as_str(), guided.steps[2].action.as_str()),
        ("50 Hz, 1.5 G", "Vibrate along Z")
    );
}
