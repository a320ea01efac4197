//! `dwell init`, `dwell probe` and `dwell check --lab`, as a new user meets them.

use serde_json::json;

use crate::program::{CONTRACT_PROFILE, Folder};

const PROBE: [&str; 4] = ["probe", "--lab", "lab.toml", "--json"];

#[test]
fn init_never_overwrites_and_check_says_what_its_lab_lacks() {
    let folder = Folder::new();
    folder.run(&["init", CONTRACT_PROFILE, "--json"]).json(0);
    let text = folder.read("lab.toml");
    let refusal = folder
        .run(&["init", "--chamber", "espec", "--json"])
        .json(2);
    assert!(refusal["error"].as_str().unwrap().contains("exists"));
    assert_eq!(folder.read("lab.toml"), text);

    let check = ["check", CONTRACT_PROFILE, "--lab", "lab.toml", "--json"];
    let barred = || {
        let checked = folder.run(&check).json(0);
        let tests = checked["lab"]["tests"].as_array().unwrap().iter();
        let barred = tests.filter(|test| test["can_run"] == false);
        barred
            .map(|test| test["problems"][0]["cause"].clone())
            .collect::<Vec<_>>()
    };
    assert_eq!(
        barred(),
        ["damp-heat needs humidity, which `oven` does not control"]
    );
    let text = text.replace("# humidity_event", "humidity_event");
    folder.write(
        "lab.toml",
        text.replace("# range = [\"-40 C\"", "range = [\"-20 C\""),
    );
    assert_eq!(
        barred(),
        ["cold-storage needs air at -30 °C, and `oven` reaches -20 °C to 150 °C"]
    );
}

#[test]
fn probe_reads_a_lab_and_needs_no_data_folder() {
    let folder = Folder::new();
    let _sim = folder.simulate(&[CONTRACT_PROFILE, "--slots", "1"]);
    let found = &folder.run(&PROBE).json(0)["instruments"];
    let (oven, psu) = (&found[0], &found[1]);
    assert_eq!((&oven["name"], &oven["ok"]), (&json!("oven"), &json!(true)));
    assert!((oven["temperature_c"].as_f64().unwrap() - 23.5).abs() < 0.2);
    assert!((oven["humidity_pct"].as_f64().unwrap() - 45.0).abs() < 2.0);
    assert!(psu["identity"].as_str().unwrap().contains("DP832"));
    assert_eq!(psu["outputs"][2]["on"], false);
    assert!(psu.get("temperature_c").is_none() && psu.get("error").is_none());
    assert!(!folder.path("dwell-data").exists());
}

#[test]
fn probe_names_a_silent_port_its_line_settings_and_likely_causes() {
    let folder = Folder::new();
    let _sim = folder.simulate(&[CONTRACT_PROFILE, "--pty", "--fault", "link-hung@psu:1h"]);
    let found = &folder.run(&PROBE).json(1)["instruments"];
    assert_eq!(
        (&found[0]["ok"], &found[1]["ok"]),
        (&json!(true), &json!(false))
    );
    let error = found[1]["error"].as_str().unwrap();
    for part in ["/dev/", "9600", "8N1", "baud rate", "cable"] {
        assert!(error.contains(part), "{error}");
    }
}
