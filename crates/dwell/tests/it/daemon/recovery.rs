//! `dwell serve --lab` against `dwell sim`, in real time: queues, signals and restarts.

use rustix::process::Signal;
use serde_json::{Value, json};

use super::{Daemon, text};
use crate::program::{CONTRACT_PROFILE, Folder};
use crate::real_time::{assert_in_order, record, switchings};

const LAB: [&str; 2] = ["--lab", "lab.toml"];
const HOT: [&str; 3] = [CONTRACT_PROFILE, "--test", "hot-operation"];
/// Two rails go on and off for the baseline, the dwell and the final check.
const UNDISTURBED: usize = 3 * 4;

fn submit(daemon: &Daemon, arguments: &[&str]) -> String {
    daemon.submit(&[&HOT[..], arguments].concat())
}

fn is_dwelling(run: &Value) -> bool {
    run["live"]["phase"] == "dwell" && run["live"]["crediting"] == true
}

/// A daemon whose only run has its sample on, in the dwell.
fn dwelling(folder: &Folder) -> (Daemon<'_>, String) {
    let daemon = Daemon::start(folder, &LAB);
    let run = submit(&daemon, &["--samples", "A", "--key", "first"]);
    daemon.until(&run, is_dwelling);
    (daemon, run)
}

#[test]
fn two_chambers_run_at_once_and_a_third_run_waits_its_turn() {
    let folder = Folder::new();
    let sim = folder.simulate(&[CONTRACT_PROFILE, "--chambers", "2"]);
    let daemon = Daemon::start(&folder, &LAB);
    let first = submit(&daemon, &["--samples", "A,B", "--chamber", "oven"]);
    let second = submit(&daemon, &["--samples", "C", "--chamber", "oven2"]);
    let queued = submit(&daemon, &["--samples", "D", "--chamber", "oven"]);
    let listed = daemon.get("runs");
    let states = [0, 1, 2].map(|row| &listed["runs"][row]["state"]);
    assert_eq!(states, ["queued", "running", "running"]);
    assert!(
        daemon
            .run(&["pause"])
            .stderr
            .contains("3 runs are unfinished")
    );

    // The first run's samples are still in the slots, so a person must confirm the next.
    let asked = daemon.until(&queued, |run| !run["prompt"].is_null())["prompt"].clone();
    assert_eq!(asked["question"]["expected"], json!(["D"]));
    assert_eq!(daemon.get(&format!("runs/{first}"))["ended"], true);
    daemon.json(&["answer", &queued, &asked["id"].to_string(), "D"], 0);
    for run in [first, second, queued] {
        assert_eq!(daemon.json(&["watch", &run], 0)["simulated"], true);
    }
    let record = record(sim);
    assert_eq!(record["hazards"], json!([]));
    assert_eq!(switchings(&record).len(), 2 * UNDISTURBED);
}

#[test]
fn a_killed_daemon_takes_its_runs_up_without_a_glitch() {
    let folder = Folder::new();
    let sim = folder.simulate(&[CONTRACT_PROFILE]);
    // No other test uses this address, so the port is still free at the restart.
    let daemon = Daemon::start(&folder, &[&LAB[..], &["--listen", "127.0.0.73:0"]].concat());
    let retry = ["--samples", "A", "--key", "first"];
    let run = submit(&daemon, &retry);
    let queued = submit(&daemon, &["--samples", "B"]);
    let watch = daemon.begin(&["watch", &run, "--json"], &[]);
    for second in [&["serve", "--listen", "0"][..], &["resume"]] {
        let refusal = folder.run(&[second, &LAB, &["--json"]].concat()).json(2);
        assert!(
            text(&refusal["error"]).contains("another Dwell process"),
            "{refusal}"
        );
    }
    watch.wait_for("miniature in oven");
    daemon.until(&run, is_dwelling);
    daemon.json(&["note", &run, "just before the kill"], 0);
    let address = daemon.url.replace("http://", "");
    daemon.process.stop(Signal::KILL);
    watch.wait_for("NO CONTACT");
    let alone = folder.run(&["resume", "--server", &address]).stderr;
    assert!(
        alone.contains("no daemon answers") && alone.contains("--lab FILE"),
        "{alone}"
    );

    let daemon = Daemon::start(&folder, &[&LAB[..], &["--listen", &address]].concat());
    assert_eq!(submit(&daemon, &retry), run);
    assert_eq!(daemon.json(&["status", &queued], 0)["state"], "queued");
    daemon.json(&["abort", &queued, "not needed"], 0);
    assert_eq!(watch.wait().json(0)["tests"][0]["gaps"], 1);
    assert_eq!(
        daemon.actions(&run),
        ["run-started operator", "noted operator"]
    );
    let record = record(sim);
    assert_eq!(record["hazards"], json!([]));
    assert_eq!(switchings(&record).len(), UNDISTURBED, "{record}");
}

#[test]
fn sigterm_switches_off_and_leaves_the_chamber_holding() {
    let folder = Folder::new();
    let sim = folder.simulate(&[CONTRACT_PROFILE]);
    let (daemon, _) = dwelling(&folder);
    daemon.json(&["handover"], 0);
    daemon.json(&["handover", "--cancel"], 0);
    let stopped = daemon.process.stop(Signal::TERM);
    assert!(
        stopped.status == Some(0) && stopped.stderr.contains("Suspended 1 run, and"),
        "{stopped:?}"
    );
    let record = record(sim);
    let hazards = record["hazards"].as_array().unwrap();
    assert!(
        hazards.len() == 1 && text(&hazards[0]).contains("70"),
        "{hazards:?}"
    );
    assert_in_order(&record);
}

#[test]
fn a_suspended_run_goes_on_once_a_changed_lab_file_is_accepted() {
    let folder = Folder::new();
    let sim = folder.simulate(&[CONTRACT_PROFILE]);
    let (daemon, run) = dwelling(&folder);
    assert_eq!(daemon.process.stop(Signal::INT).status, Some(0));
    folder.write(
        "lab.toml",
        folder.read("lab.toml").replace("150 C", "140 C"),
    );

    let daemon = Daemon::start(&folder, &LAB);
    let blocked = daemon.until(&run, |run| run["state"] == "blocked");
    assert!(text(&blocked["reason"]).contains("the lab file has changed"));
    daemon.json(&["resume"], 0);
    assert_eq!(
        daemon.actions(&run),
        ["run-started operator", "noted operator"]
    );
    assert_eq!(daemon.process.stop(Signal::TERM).status, Some(0));

    let daemon = Daemon::start(
        &folder,
        &[&LAB[..], &["--accept-changes", "derated"]].concat(),
    );
    let ended = daemon.json(&["watch", &run], 0);
    assert!(
        ended["tests"][0]["deviations"]
            .to_string()
            .contains("derated"),
        "{ended}"
    );
    let record = record(sim);
    assert_eq!(switchings(&record).len(), UNDISTURBED + 4);
    assert_in_order(&record);
}

#[test]
fn a_handover_switches_no_rail() {
    let folder = Folder::new();
    let sim = folder.simulate(&[CONTRACT_PROFILE]);
    let (daemon, run) = dwelling(&folder);
    daemon.json(&["handover"], 0);
    let stopped = daemon.process.stop(Signal::TERM);
    assert!(
        stopped.status == Some(0) && stopped.stderr.contains("Samples are ON"),
        "{stopped:?}"
    );

    let daemon = Daemon::start(&folder, &LAB);
    assert_eq!(daemon.json(&["watch", &run], 0)["verdict"], "pass");
    assert_eq!(
        daemon.actions(&run),
        ["run-started operator", "noted operator"]
    );
    let record = record(sim);
    assert_eq!(record["hazards"], json!([]));
    assert_eq!(switchings(&record).len(), UNDISTURBED, "{record}");
}

#[test]
fn a_handover_that_has_lapsed_leaves_nothing_on() {
    let folder = Folder::new();
    let sim = folder.simulate(&[CONTRACT_PROFILE]);
    folder.write("settings.toml", "daemon.handover_lasts = '10 ms'");
    let daemon = Daemon::start(
        &folder,
        &[&LAB[..], &["--settings", "settings.toml"]].concat(),
    );
    daemon.json(&["handover"], 0);
    daemon.until(&submit(&daemon, &["--samples", "A"]), is_dwelling);
    daemon.process.stop(Signal::TERM);
    assert_in_order(&record(sim));
}
