//! The commands that use the daemon, against its simulated lab.

use serde_json::json;

use super::{Daemon, miniature, text, typing};
use crate::program::{CONTRACT_PROFILE, Folder};

#[test]
fn a_person_takes_a_run_through_and_each_action_bears_their_name() {
    let folder = Folder::new();
    let daemon = Daemon::start(&folder, &["--sim"]);
    let run = daemon.submit(&["wks70003", "--test", "hot-operation", "--attended"]);
    let asked = |what: &str| {
        let status = daemon.until(&run, |run| run["prompt"]["question"]["ask"] == what);
        status["prompt"]["id"].to_string()
    };
    let load = asked("load");
    let listed = daemon.run(&["status"]).stdout;
    assert!(
        listed.contains("NEEDS A PERSON") && listed.contains("SIMULATED"),
        "{listed}"
    );
    let shown = daemon.run(&["status", &run]).stdout;
    assert!(shown.contains("hot-operation  pending"), "{shown}");
    assert!(
        shown.contains(&format!("dwell answer {run} {load}")),
        "{shown}"
    );
    daemon.json(&["answer", &run, &load, "A<1>,样品 ! only two made"], 0);

    let first = asked("inspect");
    // A repeated answer does not go to the next question, and a slip is no answer.
    assert!(
        daemon
            .run(&["answer", &run, &load, "ok"])
            .stderr
            .contains("is not open")
    );
    let again = format!("POST /api/v1/runs/{run}/prompts/{load}/answer");
    daemon
        .call(&again, &[], r#"{"answer": "inspected"}"#)
        .json(409);
    daemon.json(&["answer", &run, &first, "okk"], 2);
    typing(
        &folder,
        &["answer", "--server", &daemon.url, "--json"],
        "ok",
    )
    .json(0);
    daemon.json(
        &[
            "answer",
            &run,
            &asked("inspect"),
            r#"{"answer": "inspected"}"#,
        ],
        0,
    );

    assert_eq!(daemon.json(&["pause"], 0)["holds"][0]["kind"], "paused");
    let note = ["note", "latest", "门 \"open\" <b>", "--json"];
    daemon.begin(&note, &[("USER", "engineer")]).wait().json(0);
    assert_eq!(daemon.json(&["resume"], 0)["state"], "running");
    daemon.json(&["abort", &run, " "], 2);
    daemon.json(&["abort", &run, "wrong lot"], 0);

    let watched = daemon.run(&["watch", &run, "--from-start", "--json"]);
    assert!(
        watched.stderr.contains("门 \"open\" <b> [engineer]"),
        "{}",
        watched.stderr
    );
    let ended = watched.json(3);
    assert_eq!(ended["verdict"], "invalid");
    assert_eq!(ended["tests"][0]["samples"][1]["serial"], "样品");
    assert_eq!(
        daemon.actions(&run),
        [
            "run-started operator",
            "loaded operator",
            "inspected operator",
            "inspected operator",
            "held operator",
            "noted engineer",
            "released operator",
            "stopped operator",
        ]
    );
}

#[test]
fn a_run_waits_for_its_start_and_watching_gives_its_verdict() {
    let folder = Folder::new();
    let daemon = Daemon::start(&folder, &["--sim"]);
    let hot = ["submit", CONTRACT_PROFILE, "--test", "hot-operation"];
    let passed = daemon.json(&[&hot[..], &["--start", "2020-01-01T08:00Z"]].concat(), 2);
    assert!(text(&passed["error"]).contains("has passed"), "{passed}");

    let now: jiff::Timestamp = text(&daemon.get("daemon")["utc"]).parse().unwrap();
    let start = now
        .checked_add(jiff::SignedDuration::from_mins(20))
        .unwrap();
    let body = json!({"profile_text": miniature(), "start_utc": start});
    daemon
        .call("POST /api/v1/runs", &[], &body.to_string())
        .json(201);
    assert_eq!(daemon.json(&["watch", "latest"], 0)["verdict"], "pass");
    let begun = &daemon.get("runs/latest/journal")["entries"][1]["utc"];
    assert!(
        text(begun).parse::<jiff::Timestamp>().unwrap() >= start,
        "{begun}"
    );

    let failing = [&hot[..], &["--fault", "current-doubles", "--watch"]].concat();
    assert_eq!(daemon.json(&failing, 1)["verdict"], "fail");
}

#[test]
fn a_token_is_not_sent_to_another_machine_in_the_clear() {
    let folder = Folder::new();
    let refusal = folder.run(&["status", "--server", "http://dwell.invalid", "--json"]);
    assert!(text(&refusal.json(2)["error"]).contains("https"));
}
