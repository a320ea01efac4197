//! Reading lab files.

use std::path::Path;

use dwell_station::Lab;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{CONTRACT_LAB, edited, lab_with_meter, parse_lab};

fn refusal(text: &str) -> String {
    Lab::parse(text, Path::new("."))
        .expect_err(text)
        .to_string()
}

fn assert_only_problem(text: &str, expected: &str) {
    let problems = refusal(text);
    assert!(
        problems.contains(expected) && problems.lines().count() == 1,
        "{problems}\nis not just: {expected}"
    );
}

#[test]
fn the_contract_lab_loads() {
    let lab = parse_lab(CONTRACT_LAB);
    let instruments: Vec<_> = lab
        .instruments()
        .map(|each| (each.name.as_str(), each.driver))
        .collect();
    assert_eq!(
        instruments,
        [("oven", "watlow-f4t"), ("psu", "rigol-dp832")]
    );
    assert_eq!(lab.slot_names().collect::<Vec<_>>(), ["1"]);
    assert!(!lab.simulated);
    assert!(parse_lab(&format!("simulated = true\n{CONTRACT_LAB}")).simulated);
}

#[test]
fn a_driver_and_a_link_are_enough_to_probe() {
    let lab = parse_lab("[chamber.oven]\ndriver = \"Watlow-F4T\"\nlink = \"tcp://127.0.0.1\"");
    assert_eq!(lab.instruments().count(), 1);
    assert_eq!(
        lab.place(None, None).unwrap_err().cause,
        "the lab file has no slots"
    );
}

#[test]
fn every_problem_is_reported_at_once() {
    let text = edited(CONTRACT_LAB, "run_event", "run_evnt")
        .replace("rigol-dp832", "rigol-dp823")
        .replace("chamber = \"oven\"", "chamber = \"ovn\"")
        .replace("psu:2", "psu:1");
    assert_eq!(
        refusal(&text),
        "\
line 7: `chamber.oven.run_evnt` is not a known key here. Did you mean `run_event`?
line 11: `supply.psu.driver` cannot be `rigol-dp823`. Did you mean `rigol-dp832`?
line 16: `slot.chamber` names `ovn`, which is no chamber of this file. Did you mean `oven`?
line 17: `slot.rails.AVDD` is on `psu:1`, which line 17 uses too. Give each rail and each sensor its own."
    );
}

#[test]
fn each_slip_in_an_instrument_or_a_slot_is_one_problem() {
    let cases = [
        ("format = 1", "format = 2", "Update Dwell"),
        (
            "tcp://127.0.0.1:5555",
            "127.0.0.1:5555",
            "line 12: `supply.psu.link` cannot be used",
        ),
        (
            "tcp://127.0.0.1:5555",
            "tcp://127.0.0.1:5020",
            "is also the link of `oven`",
        ),
        (
            "link = \"tcp://127.0.0.1:5555\"",
            "",
            "line 10: `supply.psu` has no `link`",
        ),
        (
            "[\"-40 C\", \"150 C\"]",
            "[\"-40 C\"]",
            "line 6: `chamber.oven.range` is not a range",
        ),
        (
            "run_event = 1",
            "run_event = 99",
            "line 7: `chamber.oven.run_event` cannot be 99",
        ),
        ("humidity_event = 2", "humidity_event = 1", "event"),
        (
            "psu:2",
            "psu:4",
            "`psu:4`, which does not exist. Use a channel from 1 to 3.",
        ),
        ("psu:2", "psu:0", "which does not exist"),
        ("psu:2", "PSU: CH1", "which line 17 uses too"),
        ("psu:2", "psu", "names no supply and channel"),
        ("psu:2", "oven:2", "which is no supply of this file"),
        ("AVDD =", "vdd =", "is given twice"),
        ("[[slot]]", "[[slots]]", "Did you mean `slot`?"),
    ];
    for (old, new, expected) in cases {
        assert_only_problem(&edited(CONTRACT_LAB, old, new), expected);
    }
    assert_only_problem("", "names no instrument");
    assert_only_problem("[chamber]\ndriver = \"watlow-f4t\"", "[chamber.NAME]");
    assert_only_problem(
        &format!("{CONTRACT_LAB}\n[[slot]]\nname = 1\nrails = {{}}"),
        "`1` is used twice",
    );
    assert_only_problem(
        &lab_with_meter("").replace("meter.daq", "meter.oven"),
        "name of another instrument",
    );
}

#[test]
fn a_meter_input_must_exist_and_serve_one_sensor() {
    let shunt = |rail, input, ohms| {
        format!("shunts = {{ {rail} = {{ input = \"{input}\", resistance = {ohms} }} }}")
    };
    let cases = [
        ("surface = \"daq:401\"".to_owned(), "has no channel 401"),
        (
            format!(
                "surface = \"daq:102\"\n{}",
                shunt("VDD", "daq:102", "\"1 ohm\"")
            ),
            "which line 19 uses too",
        ),
        (
            shunt("VGH", "daq:102", "\"1 ohm\""),
            "is not one of this slot's rails",
        ),
        (shunt("VDD", "daq:102", "100"), "has no unit"),
        (shunt("VDD", "daq:102", "\"0 ohm\""), "cannot be `0 ohm`"),
        (
            "shunts = { VDD = \"daq:102\" }".to_owned(),
            "needs an input and a resistance",
        ),
    ];
    for (keys, expected) in cases {
        assert_only_problem(&lab_with_meter(&keys), expected);
    }
}

#[test]
fn samples_fill_the_slots_of_one_chamber_in_order() {
    let slot = |name, chamber| {
        format!("[[slot]]\nname = \"{name}\"\nchamber = \"{chamber}\"\nrails = {{}}\n")
    };
    let second = "[chamber.fridge]\ndriver = \"watlow-f4t\"\nlink = \"tcp://127.0.0.1:5021\"";
    let lab = parse_lab(&format!(
        "{CONTRACT_LAB}\n{}{}{second}",
        slot("a", "fridge"),
        slot("b", "fridge")
    ));
    assert_eq!(lab.place(None, Some(1)), lab.place_in(&["1"]));
    assert_eq!(lab.place(None, Some(2)), lab.place_in(&["a", "b"]));
    assert_eq!(lab.place(Some("fridge"), None).unwrap().samples(), 2);
    assert!(
        lab.place(Some("oven"), Some(2))
            .unwrap_err()
            .cause
            .contains("room for 1")
    );
    assert!(
        lab.place(Some("frige"), None)
            .unwrap_err()
            .remedy
            .contains("`fridge`")
    );
    assert!(lab.place_in(&["1", "a"]).is_err() && lab.place_in(&["a", "a"]).is_err());
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_damaged_lab_file_loads_or_is_refused_with_a_reason(
        place in any::<proptest::sample::Index>(),
        value in r#""(psu|daq|oven|é):-?[0-9]{0,6}"|\[\]|\{\}|\[\{\}\]|0|-1|nan|true|"""#,
    ) {
        let text = lab_with_meter("surface = \"daq:101\"\nshunts.VDD.input = \"daq:102\"\nshunts.VDD.resistance = \"1 ohm\"");
        let values: Vec<_> = text.match_indices("= \"").map(|(at, _)| at + 2).collect();
        let start = *place.get(&values);
        let end = start + 2 + text[start + 1..].find('"').unwrap();
        match Lab::parse(&format!("{}{value}{}", &text[..start], &text[end..]), Path::new(".")) {
            Ok(lab) => prop_assert_eq!((lab.instruments().count(), lab.slot_names().count()), (3, 1)),
            Err(problems) => prop_assert!(!problems.is_empty()),
        }
    }
}
