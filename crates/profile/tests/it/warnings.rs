//! The general rules, on a module that none of them knows.

use crate::{edited, parse, with_test};

#[test]
fn each_rule_fires_on_its_own_cause() {
    let storage =
        |time| format!("kind = \"storage\"\ntemperature = \"80 C\"\nduration = \"{time}\"");
    let cases = [
        (
            with_test(&storage("9 s")),
            "extra: It lasts 9 s where the other 3 steady tests last 8 s. It is run as written.",
        ),
        (
            with_test(&storage("42 h")).replace("\"8 s\"", "\"24 h\""),
            "so its digits may be swapped",
        ),
        (
            edited("temperature = \"70 C\"", "temperature = \"75 C\""),
            "75 °C is beyond the module's operating rating",
        ),
        (
            edited("temperature = \"-30 C\"", "temperature = \"-40 C\""),
            "-40 °C is beyond the module's storage rating",
        ),
        (
            edited("[module]", "[module]\nhumidity = \"80 %\""),
            "90 %RH is beyond the module's rating of 80 %RH",
        ),
        (
            edited("[module]", "[module]\nrated_for = \"8 s\""),
            "used by hot-operation, cold-storage.",
        ),
        (
            edited("max = \"3.6 V\"", "max = \"3.3 V\""),
            "VDD: Its typical value of 3.3 V equals its maximum",
        ),
        (
            edited(
                "name = \"VDD\"",
                "name = \"VDD\"\nabsolute = [\"0 V\", \"3.6 V\"]",
            ),
            "equals its absolute rating",
        ),
        (
            edited("limit = \"1 A\"", "limit = \"500 mA\""),
            "would hide a rise to 660 mA",
        ),
    ];
    for (text, expected) in cases {
        let warnings = parse(&text).warnings();
        assert!(
            matches!(&warnings[..], [only] if only.contains(expected)),
            "{warnings:?}"
        );
    }
}

#[test]
fn a_test_that_is_left_out_takes_its_warnings_with_it() {
    let profile = parse(&edited(
        "powered = false",
        "powered = false\nconflict = \"Unclear.\"",
    ));
    assert_eq!(profile.warnings(), ["damp-heat: Unclear."]);
    let test = profile.tests.iter().find(|test| test.id == "damp-heat");
    let named = format!("{} – Unclear.", test.unwrap().name);
    assert_eq!(profile.warnings_by_name(|_| true), [named]);
    assert_eq!(profile.warnings_for(|test| test.id != "damp-heat"), [""; 0]);
}
