//! Whether a lab can run a profile.

use dwell_profile::Profile;
use dwell_station::Fit;

use crate::{CONTRACT_LAB, CONTRACT_PROFILE, edited, lab_with_meter, parse_lab};

fn fit(profile: &str, lab: &str) -> Fit {
    let lab = parse_lab(lab);
    lab.fit(
        &Profile::parse(profile).unwrap(),
        &lab.place(None, None).unwrap(),
        |_| true,
    )
}

fn runnable(fit: &Fit) -> Vec<&str> {
    fit.tests
        .iter()
        .filter(|test| test.can_run)
        .map(|test| test.id.as_str())
        .collect()
}

fn refusal(fit: &Fit) -> String {
    fit.require(|_| true).unwrap_err().to_string()
}

/// The contract's profile with AVDD replaced by a rail of these figures.
fn with_avdd(voltage: &str, current: &str) -> String {
    let text = edited(
        CONTRACT_PROFILE,
        "min = \"9.7 V\", typ = \"10 V\", max = \"10.3 V\"",
        voltage,
    );
    edited(&text, "typ = \"100 mA\", limit = \"500 mA\"", current)
}

fn avdd_shunt(ohms: u32) -> String {
    lab_with_meter(&format!(
        "shunts = {{ AVDD = {{ input = \"daq:102\", resistance = \"{ohms} ohm\" }} }}"
    ))
}

#[test]
fn the_contract_lab_runs_the_contract_profile() {
    let fit = fit(CONTRACT_PROFILE, CONTRACT_LAB);
    assert_eq!(
        runnable(&fit),
        ["hot-operation", "cold-storage", "damp-heat"]
    );
    assert_eq!(fit.warnings, [""; 0]);
}

#[test]
fn the_simulated_lab_suits_every_built_in_profile() {
    for profile in Profile::builtins() {
        let sim = dwell_sim::Lab::new(&profile, dwell_sim::Options::new(1, 5)).unwrap();
        let fit = fit(&profile.text, &sim.lab_file());
        assert_eq!(fit.require(|_| true), Ok(()), "{}", profile.id);
    }
}

#[test]
fn the_manuals_example_runs_the_profile_that_it_names() {
    let manual = include_str!("../../../../docs/lab-file.md");
    let example = manual
        .split("```")
        .nth(1)
        .unwrap()
        .trim_start_matches("toml");
    let fit = fit(&Profile::builtin("pv035hv").unwrap().text, example);
    assert_eq!(fit.require(|_| true), Ok(()));
}

#[test]
fn a_chamber_bars_only_the_tests_beyond_it() {
    let lab = edited(CONTRACT_LAB, "-40 C", "-25 C").replace("humidity_event = 2", "");
    let fit = fit(CONTRACT_PROFILE, &lab);
    assert_eq!(runnable(&fit), ["hot-operation"]);
    assert_eq!(fit.require(|id| id == "hot-operation"), Ok(()));
    let problems = refusal(&fit);
    assert!(
        problems.contains(
            "line 3: cold-storage needs air at -30 °C, and `oven` reaches -25 °C to 150 °C"
        ),
        "{problems}"
    );
    assert!(problems.contains("damp-heat needs humidity"), "{problems}");
}

#[test]
fn surface_control_needs_a_sensor_and_room_for_trim() {
    let profile = edited(
        CONTRACT_PROFILE,
        "kind = \"operation\"",
        "kind = \"operation\"\nsensor = \"surface\"",
    );
    assert!(refusal(&fit(&profile, CONTRACT_LAB)).contains("no sensor on slot 1"));
    let lab = lab_with_meter("surface = \"daq:101\"");
    assert_eq!(runnable(&fit(&profile, &lab)).len(), 3);
    let problems = refusal(&fit(&profile, &lab.replace("150 C", "75 C")));
    assert!(
        problems.contains("needs air at 80 °C, with up to 10 K of trim"),
        "{problems}"
    );
}

#[test]
fn a_rail_that_cannot_be_fed_bars_every_test() {
    let cases = [
        (
            edited(CONTRACT_LAB, ", AVDD = \"psu:2\"", ""),
            "line 14: slot 1 does not wire AVDD",
        ),
        (
            edited(CONTRACT_LAB, "psu:2", "psu:3"),
            "needs 10 V and 500 mA, and `psu:3` gives at most 5.3 V",
        ),
        (
            edited(CONTRACT_LAB, "-40 C", "40 C"),
            "checks and recovery need air at 25 °C",
        ),
    ];
    for (lab, expected) in cases {
        let fit = fit(CONTRACT_PROFILE, &lab);
        assert!(
            runnable(&fit).is_empty() && refusal(&fit).contains(expected),
            "{fit:?}"
        );
    }
}

#[test]
fn a_negative_rail_needs_a_minus_terminal_of_its_own() {
    let profile = with_avdd("typ = \"-5 V\"", "typ = \"100 mA\"");
    let wired = |rails| edited(CONTRACT_LAB, "VDD = \"psu:1\", AVDD = \"psu:2\"", rails);
    assert_eq!(
        fit(&profile, &wired("VDD = \"psu:2\", AVDD = \"psu:1\"")).problems,
        []
    );
    assert_eq!(
        fit(&profile, &wired("VDD = \"psu:1\", AVDD = \"psu:2\"")).problems,
        []
    );
    assert_eq!(
        refusal(&fit(&profile, &wired("VDD = \"psu:3\", AVDD = \"psu:2\""))),
        "line 17: AVDD of slot 1 is negative, and `psu:2` shares its minus terminal with channel 3, which feeds VDD. Wire it to a channel that floats, such as channel 1."
    );
}

#[test]
fn a_limit_finer_than_four_uncertainties_needs_a_shunt() {
    // The DP832 reads to ±(0.15 % + 5 mA), a quarter of 20.12 mA.
    let drawing = |current| with_avdd("min = \"19.7 V\", typ = \"20 V\"", current);
    assert_eq!(
        fit(&drawing("max = \"20.2 mA\""), CONTRACT_LAB).problems,
        []
    );
    for current in [
        "max = \"20.1 mA\"",
        "typ = \"10 mA\"",
        "typ = \"99 mA\", black = \"9 mA\"",
    ] {
        assert!(
            refusal(&fit(&drawing(current), CONTRACT_LAB)).contains("`psu:2` cannot judge"),
            "{current}"
        );
    }
    let gate = drawing("typ = \"0.5 mA\"");
    assert_eq!(fit(&gate, &avdd_shunt(100)).problems, []);
    let unjudged = edited(&gate, "name = \"AVDD\"", "name = \"AVDD\"\njudged = false");
    assert_eq!(fit(&unjudged, CONTRACT_LAB).problems, []);
    let tiny = refusal(&fit(&drawing("typ = \"0.01 mA\""), &avdd_shunt(1)));
    assert!(tiny.contains("its shunt cannot judge"), "{tiny}");
}

#[test]
fn a_shunt_may_not_starve_its_rail() {
    let profile = with_avdd(
        "min = \"19.7 V\", typ = \"20 V\"",
        "typ = \"0.5 mA\", max = \"1 mA\"",
    );
    assert_eq!(fit(&profile, &avdd_shunt(300)).problems, []);
    assert_eq!(
        refusal(&fit(&profile, &avdd_shunt(470))),
        "line 19: AVDD of slot 1 loses 0.47 V across its 470 Ω shunt at 1 mA, and has only 0.3 V to spare. Use a shunt of at most 150 Ω."
    );
}

#[test]
fn what_cannot_be_verified_is_a_warning() {
    let profile = Profile::builtin("dw1562b5z0").unwrap();
    let text = edited(CONTRACT_LAB, "range =", "# range =")
        .replace("AVDD", "BL_VCCS")
        .replace("VDD", "VCCS");
    let lab = parse_lab(&text);
    let fit = lab.fit(&profile, &lab.place(None, None).unwrap(), |_| false);
    assert_eq!(runnable(&fit).len(), 5);
    assert_eq!(
        fit.warnings,
        [
            "`oven` has no `range` in the lab file, so the tests' temperatures are not checked against it.",
            "There is no panel driver on slot 1, so Dwell cannot choose the patterns. Not verified: the current limits of single patterns, and video's place in the power sequence.",
        ]
    );
}
