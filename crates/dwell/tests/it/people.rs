//! `dwell plan`, a run's start time, and notifications.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::sync::mpsc::{Receiver, channel};

use jiff::{SignedDuration, Timestamp};
use rustix::process::Signal;
use serde_json::{Value, json};

use crate::program::{CONTRACT_PROFILE, Folder, eventually};

const SETTINGS: [&str; 2] = ["--settings", "settings.toml"];

/// Writes settings that name a webhook, which answers each message with `status`.
fn webhook(folder: &Folder, status: &'static str) -> Receiver<Value> {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    folder.write(
        "settings.toml",
        format!("[notify.webhook.chat]\nurl = 'http://{address}/SECRET'"),
    );
    let (tell, heard) = channel();
    std::thread::spawn(move || {
        for stream in listener.incoming().flatten() {
            let mut reader = BufReader::new(&stream);
            let head: Vec<_> = (&mut reader)
                .lines()
                .map_while(Result::ok)
                .take_while(|line| !line.is_empty())
                .collect();
            let length = head
                .iter()
                .find_map(|line| line.strip_prefix("content-length: "));
            let body = reader.take(length.unwrap().parse().unwrap());
            let _ = tell.send(serde_json::from_reader(body).unwrap());
            let _ = write!(
                &stream,
                "HTTP/1.1 {status}\r\ncontent-length: 0\r\nconnection: close\r\n\r\n"
            );
        }
    });
    heard
}

fn time(value: &Value) -> Timestamp {
    value.as_str().unwrap().parse().unwrap()
}

#[test]
fn a_plan_shows_the_inspection_window() {
    let folder = Folder::new();
    let plan = folder
        .run(&["plan", "wks70003", "--start", "mon 09:00", "--json"])
        .json(0);
    let window = &plan["visits"][2]["window"];
    assert_eq!(
        time(&window[1]).duration_since(time(&window[0])),
        SignedDuration::from_hours(2)
    );
    let refusal = folder
        .run(&["plan", "wks70003", "--start", "03/04 9:00", "--json"])
        .json(2);
    assert!(
        refusal["error"]
            .as_str()
            .unwrap()
            .contains("2027-03-01 08:00")
    );
}

#[test]
fn a_run_switches_nothing_before_its_start() {
    let folder = Folder::new();
    let sim = folder.simulate(&[CONTRACT_PROFILE]);
    let start = [
        "run",
        CONTRACT_PROFILE,
        "--lab",
        "lab.toml",
        "--samples",
        "A",
        "--json",
    ];
    let run = folder.start(&[&start[..], &["--start", "tomorrow 23:00"]].concat());
    run.wait_for("starts at");
    assert_eq!(run.stop(Signal::INT).json(3)["readings"], 0);
    assert_eq!(sim.stop(Signal::TERM).json(0)["switchings"], json!([]));
}

#[test]
fn a_late_rehearsal_tells_of_its_failed_sample_and_its_end() {
    let folder = Folder::new();
    let heard = webhook(&folder, "200 OK");
    let start = Timestamp::now() + SignedDuration::from_hours(3);
    let run = [
        "run",
        CONTRACT_PROFILE,
        "--sim",
        "--json",
        "--test",
        "hot-operation",
    ];
    let more = ["--fault", "current-doubles", "--start", &start.to_string()];
    let run = folder.run(&[&run[..], &more, &SETTINGS].concat()).json(1);
    let messages: Vec<_> = heard.try_iter().collect();
    let events: Vec<_> = messages.iter().map(|message| &message["event"]).collect();
    assert_eq!(events, ["failure", "end"]);
    for message in messages {
        assert!(
            message["subject"]
                .as_str()
                .unwrap()
                .starts_with("SIMULATED")
        );
        assert_eq!(message["run"], run["run"]);
        assert!(time(&message["time"]) > start);
    }
}

#[test]
fn a_resumed_run_tells_of_its_end_with_the_samples_from_before() {
    let folder = Folder::new();
    let heard = webhook(&folder, "200 OK");
    let _sim = folder.simulate(&[CONTRACT_PROFILE]);
    let start = [
        "run",
        CONTRACT_PROFILE,
        "--lab",
        "lab.toml",
        "--samples",
        "A,B",
    ];
    let run = folder.start(&[&start[..], &["--test", "hot-operation"]].concat());
    run.wait_for("] dwell");
    run.stop(Signal::KILL);
    let resume = [
        "resume", "--lab", "lab.toml", "--json", "--abort", "Enough.",
    ];
    folder.run(&[&resume[..], &SETTINGS].concat()).json(3);
    let last = heard.try_iter().last().unwrap();
    let body = last["body"].as_str().unwrap();
    assert!(
        last["event"] == "end" && body.contains("  B: invalid"),
        "{last}"
    );
}

#[test]
fn the_daemon_tells_of_a_run_that_needs_a_person() {
    let folder = Folder::new();
    let heard = webhook(&folder, "200 OK");
    let serve = ["serve", "--sim", "--listen", "127.0.0.1:0"];
    let daemon = folder.start(&[&serve[..], &SETTINGS].concat());
    let served = || daemon.stderr().contains("http://") && daemon.stderr().ends_with('\n');
    eventually(|| served().then_some(())).unwrap();
    let said = daemon.stderr();
    let url = said
        .split_whitespace()
        .find(|word| word.starts_with("http://"))
        .unwrap();
    let submit = [
        "submit",
        "wks70003",
        "--attended",
        "--json",
        "--server",
        url,
    ];
    let run = folder.run(&submit).json(0);
    let message = eventually(|| heard.try_recv().ok()).unwrap();
    assert_eq!(
        (&message["event"], &message["run"]),
        (&json!("person"), &run["run"])
    );
    assert_eq!(message["simulated"], true);
}

#[test]
fn a_refusing_server_changes_no_verdict_and_its_address_stays_secret() {
    let folder = Folder::new();
    let _heard = webhook(&folder, "403 Forbidden");
    let run = ["run", CONTRACT_PROFILE, "--sim", "--json", "--verbose"];
    let run = folder.run(&[&run[..], &SETTINGS].concat());
    let trial = folder.run(&[&["notify", "--json", "--verbose"][..], &SETTINGS].concat());
    assert_eq!(run.json(0)["verdict"], "pass");
    assert_eq!(
        trial.json(1)["destinations"][0]["error"],
        "the server answered 403 Forbidden"
    );
    assert!(run.stderr.contains("a message was given up"));
    let database = std::fs::read(folder.path("dwell-data/dwell.db")).unwrap();
    assert!(!format!("{run:?}{trial:?}{}", String::from_utf8_lossy(&database)).contains("SECRET"));
}
