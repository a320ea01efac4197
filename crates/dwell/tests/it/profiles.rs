//! `dwell profiles`, and `dwell check` of a profile.

use serde_json::json;

use crate::program::{CONTRACT_PROFILE, Folder};

#[test]
fn check_warns_of_a_datasheets_slips() {
    let folder = Folder::new();
    let warnings = |id| folder.run(&["check", id, "--json"]).json(0)["warnings"].to_string();
    assert!(warnings("pv035hv").contains("It lasts 27 h where the other 4 steady tests last 72 h"));
    assert!(warnings("dw1562b5z0").contains("90 %RH is beyond the module's rating of 85 %RH"));
}

#[test]
fn check_lists_tests_with_only_the_keys_that_apply() {
    let checked = Folder::new()
        .run(&["check", CONTRACT_PROFILE, "--json"])
        .json(0);
    let damp = checked["tests"][2].as_object().unwrap();
    assert_eq!(
        (&damp["id"], &damp["kind"]),
        (&json!("damp-heat"), &json!("damp-heat"))
    );
    assert_eq!(
        [&damp["temperature_c"], &damp["humidity_pct"]].map(|it| it.as_f64()),
        [Some(50.0), Some(90.0)]
    );
    assert!(!damp.contains_key("cycles") && checked["tests"][0].get("humidity_pct").is_none());
}

#[test]
fn a_printed_profile_loads_and_every_slip_in_it_is_named_at_once() {
    let folder = Folder::new();
    let text = folder.run(&["profiles", "pv035hv"]).stdout;
    folder.write("mine.toml", &text);
    folder.run(&["check", "mine.toml", "--json"]).json(0);

    let slips = text.replacen("duration = \"72 h\"", "duration = \"72\"", 1);
    folder.write("mine.toml", slips.replacen("humidity = ", "humdity = ", 1));
    let refused = folder.run(&["run", "mine.toml", "--sim", "--json"]).json(2);
    let problems = refused["problems"].as_array().unwrap();
    assert!(problems.len() >= 2, "{refused}");
    for problem in problems {
        assert!(
            problem["line"].is_u64() && problem["remedy"].is_string(),
            "{problem}"
        );
    }
    assert!(!folder.path("dwell-data").exists());
}
