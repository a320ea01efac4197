//! `dwell run --sim`

use serde_json::{Value, json};

use crate::program::Folder;

fn rehearse(folder: &Folder, arguments: &[&str], status: i32) -> Value {
    let ended = folder.run(&[&["run", "--sim", "--json"], arguments].concat());
    ended.json(status)
}

fn column(list: &Value, key: &str) -> Value {
    let items = list.as_array().unwrap().iter();
    items.map(|item| item[key].clone()).collect()
}

#[test]
fn all_31_rows_pass_at_their_full_length() {
    let folder = Folder::new();
    let hours = [
        ("wks70003", vec![120.0, 120.0, 120.0, 120.0, 65.0 / 6.0]),
        ("dw1562b5z0", vec![96.0; 5]),
        ("pv035hv", vec![72.0, 72.0, 72.0, 72.0, 27.0]),
        (
            "ltk057ftblm12",
            vec![48.0, 48.0, 48.0, 48.0, 48.0, 50.0, 0.0],
        ),
        (
            "zettler-1010d11",
            vec![96.0, 96.0, 96.0, 96.0, 96.0, 20.0, 0.0, 0.0, 0.0],
        ),
    ];
    for (profile, hours) in hours {
        let run = rehearse(&folder, &[profile], 0);
        assert_eq!(
            (&run["verdict"], &run["simulated"]),
            (&json!("pass"), &json!(true))
        );
        let tests = run["tests"].as_array().unwrap();
        assert_eq!(tests.len(), hours.len());
        for (test, hours) in tests.iter().zip(hours) {
            let seconds = |key: &str| test[key].as_f64().unwrap();
            assert_eq!(test["verdict"], "pass");
            assert!(
                (seconds("required_s") - hours * 3600.0).abs() < 0.01,
                "{test}"
            );
            assert!(seconds("credited_s") >= seconds("required_s"), "{test}");
            assert_eq!([&test["excursions"], &test["gaps"]], [0, 0], "{test}");
        }
        assert!(
            folder
                .read(run["report"].as_str().unwrap())
                .contains("SIMULATED")
        );
    }
}

#[test]
fn a_doubled_current_fails_just_that_sample() {
    for test in ["hot-operation", "cold-storage"] {
        let arguments = ["pv035hv", "--test", test, "--fault", "current-doubles"];
        let run = rehearse(&Folder::new(), &arguments, 1);
        let verdicts = column(&run["tests"][0]["samples"], "verdict");
        assert_eq!(verdicts, json!(["fail", "pass", "pass"]), "{run}");
    }
}

#[test]
fn an_open_door_makes_a_longer_test_that_passes() {
    let folder = Folder::new();
    let arguments = ["pv035hv", "--test", "hot-operation", "--fault", "door-open"];
    let (calm, opened) = (
        rehearse(&folder, &arguments[..3], 0),
        rehearse(&folder, &arguments, 0),
    );
    assert_eq!(calm["tests"][0]["excursions"], 0);
    assert_eq!(opened["tests"][0]["excursions"], 1);
    let runs = folder.run(&["runs", "--json"]).json(0);
    let minutes = |id: &Value| {
        let listed = runs["runs"]
            .as_array()
            .unwrap()
            .iter()
            .find(|run| run["run"] == *id);
        let time = |key: &str| {
            listed.unwrap()[key]
                .as_str()
                .unwrap()
                .parse::<jiff::Timestamp>()
        };
        time("ended")
            .unwrap()
            .duration_since(time("started").unwrap())
            .as_mins()
    };
    assert!(minutes(&opened["run"]) >= minutes(&calm["run"]) + 30);
}

#[test]
fn a_stuck_chamber_earns_nothing() {
    let run = rehearse(&Folder::new(), &["wks70003", "--fault", "chamber-stuck"], 3);
    assert_eq!(run["verdict"], "invalid");
    assert_eq!(
        column(&run["tests"], "credited_s"),
        json!([0.0, 0.0, 0.0, 0.0, 0.0])
    );
}

#[test]
fn a_seed_fixes_the_readings() {
    let folder = Folder::new();
    let readings = |seed| {
        let run = rehearse(
            &folder,
            &["pv035hv", "--test", "damp-heat", "--seed", seed],
            0,
        );
        let exported = folder.run(&["export", run["run"].as_str().unwrap(), "--output", "r.csv"]);
        assert_eq!(exported.status, Some(0), "{exported:?}");
        let csv = folder.read("r.csv");
        let without_time = csv
            .lines()
            .map(|row| row.split_once(',').unwrap().1.to_owned());
        without_time.collect::<Vec<_>>()
    };
    let first = readings("7");
    assert!(first == readings("7") && first != readings("8"));
}
