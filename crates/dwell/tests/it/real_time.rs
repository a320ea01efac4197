//! `dwell run --lab` against `dwell sim`, as two processes in real time.

use rustix::process::Signal;
use serde_json::{Value, json};

use crate::program::{CONTRACT_PROFILE, Folder, Running};

const RUN: [&str; 7] = [
    "run",
    CONTRACT_PROFILE,
    "--lab",
    "lab.toml",
    "--json",
    "--samples",
    "A,B",
];

/// Stops the simulator, which must have seen no rule broken, and gives its record.
pub(crate) fn record(sim: Running) -> Value {
    let record = sim.stop(Signal::TERM).json(0);
    assert_eq!(record["violations"], json!([]));
    record
}

/// Slot 1's switchings, such as `+VDD`.
pub(crate) fn switchings(record: &Value) -> Vec<String> {
    let all = record["switchings"].as_array().unwrap().iter();
    let spell = |it: &Value| {
        let sign = if it["on"] == true { '+' } else { '-' };
        format!("{sign}{}", it["step"].as_str().unwrap())
    };
    all.filter(|it| it["slot"] == "1").map(spell).collect()
}

pub(crate) fn assert_in_order(record: &Value) {
    let switched = switchings(record);
    assert!(!switched.is_empty());
    for cycle in switched.chunks(4) {
        assert_eq!(cycle, ["+VDD", "+AVDD", "-AVDD", "-VDD"]);
    }
}

fn the_contracts_profile_runs(transport: &[&str]) {
    let folder = Folder::new();
    let sim = folder.simulate(&[&[CONTRACT_PROFILE], transport].concat());
    for (test, samples) in [
        ("hot-operation", "A,B"),
        ("cold-storage", "C"),
        ("damp-heat", "D"),
    ] {
        let run = folder
            .run(&[&RUN[..6], &[samples, "--test", test]].concat())
            .json(0);
        assert_eq!(run["simulated"], true);
        assert!(
            run["tests"][0]["credited_s"].as_f64().unwrap() >= 8.0,
            "{run}"
        );
    }
    let record = record(sim);
    assert_eq!(record["hazards"], json!([]));
    assert_in_order(&record);
}

#[test]
fn the_contracts_profile_runs_over_tcp() {
    the_contracts_profile_runs(&[]);
}

#[test]
fn the_contracts_profile_runs_over_pseudo_terminals() {
    the_contracts_profile_runs(&["--pty"]);
}

#[test]
fn ctrl_c_leads_to_the_safe_state() {
    for test in ["hot-operation", "damp-heat"] {
        let folder = Folder::new();
        let sim = folder.simulate(&[CONTRACT_PROFILE]);
        let run = folder.start(&[&RUN[..], &["--test", test]].concat());
        run.wait_for("] dwell");
        assert_eq!(run.stop(Signal::INT).json(3)["verdict"], "invalid");
        let record = record(sim);
        assert_eq!(record["hazards"], json!([]));
        assert_in_order(&record);
    }
}

#[test]
fn sigterm_switches_off_and_leaves_the_chamber_holding() {
    let folder = Folder::new();
    let sim = folder.simulate(&[CONTRACT_PROFILE]);
    let run = folder.start(&[&RUN[..], &["--test", "hot-operation"]].concat());
    run.wait_for("] dwell");
    assert_eq!(run.stop(Signal::TERM).json(3)["verdict"], "pending");
    let record = record(sim);
    let hazards = record["hazards"].as_array().unwrap();
    assert!(
        hazards.len() == 1 && hazards[0].as_str().unwrap().contains("70"),
        "{hazards:?}"
    );
    assert_in_order(&record);
}

#[test]
fn a_killed_run_resumes_without_a_glitch_once_its_lab_file_is_put_back() {
    let folder = Folder::new();
    let sim = folder.simulate(&[CONTRACT_PROFILE]);
    let start = [&RUN[..], &["--test", "hot-operation"]].concat();
    let resume = ["resume", "--lab", "lab.toml", "--json"];
    let refusal = |arguments: &[&str]| folder.run(arguments).json(2)["error"].to_string();
    let run = folder.start(&start);
    run.wait_for("] dwell");
    assert!(
        refusal(&resume).contains("another Dwell process"),
        "{}",
        refusal(&resume)
    );
    run.stop(Signal::KILL);

    assert!(refusal(&start).contains("is unfinished"));
    let lab = folder.read("lab.toml");
    folder.write("lab.toml", lab.replace("run_event = 1", "run_event = 4"));
    assert!(refusal(&resume).contains("the lab file has changed"));
    folder.write("lab.toml", lab + "# A comment changes nothing.\n");
    let run = folder.run(&resume).json(0);
    assert_eq!(run["tests"][0]["gaps"], 1);

    let record = record(sim);
    assert_eq!(record["hazards"], json!([]));
    // Baseline, dwell and final check.
    assert_eq!(switchings(&record).len(), 3 * 4, "{record}");
}
