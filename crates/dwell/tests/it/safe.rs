//! `dwell safe` against `dwell sim`, whose own record is the judge.

use rustix::process::Signal;
use serde_json::json;

use crate::program::{CONTRACT_PROFILE, Folder, Running};

const SAFE: [&str; 4] = ["safe", "--lab", "lab.toml", "--json"];

/// A simulated lab, and a run that is dwelling in it with its samples on.
fn dwelling(folder: &Folder, profile: &str) -> (Running, Running) {
    folder.write("profile.toml", profile.replace("\"8 s\"", "\"1 h\""));
    let sim = folder.simulate(&["profile.toml"]);
    let start = [
        "run",
        "profile.toml",
        "--lab",
        "lab.toml",
        "--samples",
        "A,B",
    ];
    let run = folder.start(&[&start[..], &["--test", "hot-operation"]].concat());
    run.wait_for("] dwell");
    (sim, run)
}

fn miniature() -> String {
    std::fs::read_to_string(CONTRACT_PROFILE).unwrap()
}

/// Stops the simulator, which must be safe with no rule broken, and gives the last rail to go.
fn last_off(sim: Running) -> String {
    let record = sim.stop(Signal::TERM).json(0);
    assert_eq!(
        (&record["violations"], &record["hazards"]),
        (&json!([]), &json!([]))
    );
    let last = record["switchings"].as_array().unwrap().last().unwrap();
    last["step"].as_str().unwrap().to_owned()
}

#[test]
fn it_leaves_a_live_run_alone_and_takes_a_killed_ones_off_order_from_the_data_folder() {
    let folder = Folder::new();
    // An order that the voltages would not suggest.
    let profile = miniature().replace("[\"VDD\", \"AVDD\"]", "[\"AVDD\", \"VDD\"]");
    let (sim, run) = dwelling(&folder, &profile);
    let refusal =
        |more: &[&str]| folder.run(&[&SAFE[..], more].concat()).json(2)["error"].to_string();
    assert!(refusal(&[]).contains("using the data folder"));
    if cfg!(target_os = "linux") {
        assert!(refusal(&["--data", "elsewhere"]).contains("driving `oven`"));
    }
    run.stop(Signal::KILL);

    let safety = folder.run(&SAFE).json(0);
    assert_eq!(
        (&safety["safe"], &safety["simulated"]),
        (&json!(true), &json!(true))
    );
    assert!(
        safety["notes"][0]
            .as_str()
            .unwrap()
            .contains("is unfinished")
    );
    assert_eq!(last_off(sim), "AVDD");
}

#[test]
fn a_damaged_missing_or_unusable_data_folder_does_not_stop_it() {
    for data in ["dwell-data", "missing", "lab.toml"] {
        let folder = Folder::new();
        let (sim, run) = dwelling(&folder, &miniature());
        run.stop(Signal::KILL);
        for file in ["dwell.db", "dwell.db-wal"] {
            folder.write(&format!("dwell-data/{file}"), [7; 9000]);
        }
        let safety = folder.run(&[&SAFE[..], &["--data", data]].concat()).json(0);
        assert!(safety["notes"].to_string().contains("highest voltage"));
        assert_eq!(last_off(sim), "VDD");
        assert!(!folder.path("missing").exists());
    }
}

#[test]
fn it_is_loud_about_what_it_cannot_confirm() {
    let folder = Folder::new();
    let _sim = folder.simulate(&[CONTRACT_PROFILE, "--fault", "link-hung@oven:1h"]);
    let ended = folder.run(
        &[
            &SAFE[..],
            &["--profile", CONTRACT_PROFILE, "--patience", "5s"],
        ]
        .concat(),
    );
    let parts = &ended.json(1)["parts"];
    assert_eq!(
        (&parts[0]["standing"], &parts[1]["standing"]),
        (&json!("unconfirmed"), &json!("safe"))
    );
    assert!(
        ended.stderr.contains("chamber oven: NOT SAFE"),
        "{}",
        ended.stderr
    );
}
