//! The link between a station and an agent.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use dwell_link::{Links, Settings};
use dwell_panel_driver::{Agent, Depth, ErrorKind, PanelDriver, Secret};
use dwell_profile::Pattern;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tempfile::TempDir;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader, DuplexStream};
use tokio::net::TcpListener;
use tokio::sync::Notify;

use crate::bench::{Line, Wires, client};

const SECRET: &str = "sixteen characters or more";
const MODULE: &str = "zettler-1010d11";

fn secret_file(folder: &TempDir, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
    let path = folder.path().join(name);
    std::fs::write(&path, bytes).unwrap();
    path
}

fn settings(secret: Option<&PathBuf>) -> Settings {
    let set = |path: &PathBuf| Settings::new().with("secret_file", path.to_str().unwrap());
    secret.map(set).unwrap_or_default()
}

fn on_serial(
    settings: &Settings,
    serve: impl Fn(DuplexStream) + Send + Sync + 'static,
) -> Box<dyn PanelDriver> {
    client(
        MODULE,
        "serial:///dev/ttyUSB0",
        settings,
        Links::new(Arc::new(Line(serve))),
    )
}

/// The lines that an agent gives for these bytes.
async fn replies(agent: &Agent, bytes: &[u8]) -> Vec<String> {
    let mut output = Vec::new();
    agent
        .serve(tokio::io::join(bytes, &mut output))
        .await
        .unwrap();
    let output = String::from_utf8(output).unwrap();
    output
        .lines()
        .filter(|line| !line.is_empty())
        .map(Into::into)
        .collect()
}

#[tokio::test]
async fn version_1_is_these_lines() {
    let agent = Agent::new("pi-1", Wires::default().kms(), None);
    let requests = [
        "login: ",
        r#"DWELL>1 1 - "identify" fe27d231"#,
        r#"DWELL>1 2 - {"hello":{"nonce":null}} 947ea6e3"#,
        r#"DWELL>1 3 - "identify" 1f49169c"#,
        r#"DWELL>1 4 - {"video":true} 00000000"#,
        r#"DWELL>2 5 - "identify" ce43e9d8"#,
    ];
    let expected = [
        r#"DWELL<1 1 - "denied" 2424a8db"#,
        r#"DWELL<1 2 - {"welcome":{"nonce":null}} b2d12ae3"#,
        r#"DWELL<1 3 - {"identity":"Dwell panel agent pi-1"} f506a4e0"#,
        r#"DWELL<1 0 - "garbled" 683c4527"#,
        r#"DWELL<1 0 - "garbled" 683c4527"#,
    ];
    assert_eq!(
        replies(&agent, requests.join("\r\n").as_bytes()).await,
        expected
    );
}

#[tokio::test]
async fn over_tcp_only_the_same_secret_is_obeyed() {
    let (folder, wires) = (TempDir::new().unwrap(), Wires::default());
    let own = secret_file(&folder, "own", format!("{SECRET}\n"));
    let agent = Agent::new("pi-1", wires.kms(), Some(Secret::read(&own).unwrap()));
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let link = format!("tcp://{}", listener.local_addr().unwrap());
    tokio::spawn(async move { agent.listen(listener).await });
    let station = |secret| client(MODULE, &link, &settings(secret), Links::system());

    let other = secret_file(&folder, "other", "another secret altogether");
    for (secret, remedy) in [
        (None, "add `secret_file`"),
        (Some(&other), "another secret"),
    ] {
        let error = station(secret).video(true).await.unwrap_err();
        assert!(
            error.kind() == ErrorKind::Mismatch && error.to_string().contains(remedy),
            "{error}"
        );
    }
    assert!(wires.sent().is_empty());

    let from_windows = secret_file(&folder, "copy", format!("\u{FEFF}{SECRET}\r\n"));
    let mut station = station(Some(&from_windows));
    assert_eq!(station.identify().await.unwrap(), "Dwell panel agent pi-1");
    assert!(wires.sent().is_empty());
    station.video(true).await.unwrap();
    assert!(wires.sent().contains(&"start 51200 kHz".into()));
}

#[tokio::test(start_paused = true)]
async fn a_recorded_session_holds_no_secret_and_is_not_obeyed_again() {
    let (folder, wires) = (TempDir::new().unwrap(), Wires::default());
    let file = secret_file(&folder, "secret", SECRET);
    let agent = Agent::new("pi-1", wires.kms(), Some(Secret::read(&file).unwrap()));
    let recording = Arc::new(Mutex::new(String::new()));
    let (served, tape) = (agent.clone(), recording.clone());
    let mut station = on_serial(&settings(Some(&file)), move |far| {
        let ((requests, back), (mut tapped, inlet)) =
            (tokio::io::split(far), tokio::io::duplex(4096));
        let (agent, tape) = (served.clone(), tape.clone());
        tokio::spawn(async move { agent.serve(tokio::io::join(inlet, back)).await });
        tokio::spawn(async move {
            let mut lines = BufReader::new(requests).lines();
            while let Ok(Some(line)) = lines.next_line().await {
                let line = line + "\n";
                tape.lock().unwrap().push_str(&line);
                tapped.write_all(line.as_bytes()).await.unwrap();
            }
        });
    });
    station.video(true).await.unwrap();
    station.video(false).await.unwrap();
    wires.sent();
    let recording = recording.lock().unwrap().clone();
    assert!(!recording.contains(SECRET));
    let replies = replies(&agent, recording.as_bytes()).await;
    assert_eq!(replies.len(), 5);
    assert!(
        replies[1..].iter().all(|reply| reply.contains("denied")),
        "{replies:?}"
    );
    assert!(wires.sent().is_empty());
}

#[tokio::test(start_paused = true)]
async fn an_agent_that_restarts_unseen_gets_its_picture_back() {
    let (wires, restart) = (Wires::default(), Arc::new(Notify::new()));
    let (wired, restarted) = (wires.clone(), restart.clone());
    let mut station = on_serial(&Settings::new(), move |mut far| {
        let (wires, restart) = (wired.clone(), restarted.clone());
        tokio::spawn(async move {
            loop {
                let agent = Agent::new("pi-1", wires.kms(), None);
                tokio::select! {
                    biased;
                    () = restart.notified() => far.write_all(b"Booting Linux\n\xff\x00").await.unwrap(),
                    _ = agent.serve(&mut far) => return,
                }
            }
        });
    });
    station.video(true).await.unwrap();
    station.show(Pattern::Green).await.unwrap();
    wires.sent();
    restart.notify_one();
    station.check(Depth::Quick).await.unwrap();
    let mut sent = wires.sent();
    sent.retain(|line| !line.ends_with(" ms"));
    assert_eq!(
        sent,
        [
            "backlight 0",
            "start 51200 kHz",
            "draw 00 FF 00",
            "backlight 1"
        ]
    );

    // On the way down it must not, since the rails may be off.
    restart.notify_one();
    station.video(false).await.unwrap();
    assert_eq!(wires.sent(), ["backlight 0", "stop"]);
}

#[tokio::test(start_paused = true)]
async fn a_wrong_reply_or_none_names_its_cause() {
    for (reply, kind, cause) in [
        (
            r#"DWELL<2 0 - "garbled" 79412f5e"#,
            ErrorKind::Mismatch,
            "speaks version 2",
        ),
        (
            r#"DWELL<1 1 - "done" 00000000"#,
            ErrorKind::Reply,
            "damaged on its way",
        ),
        (
            r#"DWELL<1 9 - "done" e9e419ab"#,
            ErrorKind::Link,
            "does not answer",
        ),
    ] {
        let mut station = on_serial(&Settings::new(), move |mut far| {
            tokio::spawn(async move {
                while far.read(&mut [0; 4096]).await.unwrap() > 0 {
                    far.write_all(format!("{reply}\n").as_bytes())
                        .await
                        .unwrap();
                }
            });
        });
        let error = station.identify().await.unwrap_err();
        assert!(
            error.kind() == kind && error.to_string().contains(cause),
            "{error}"
        );
    }
}

#[test]
fn a_network_link_needs_a_usable_secret() {
    let folder = TempDir::new().unwrap();
    let (short, long) = (
        secret_file(&folder, "a", "dwell\n"),
        secret_file(&folder, "b", [b'x'; 5000]),
    );
    for (secret, cause) in [
        (None, "needs its secret"),
        (Some(&short), "fewer than 16 characters"),
        (Some(&long), "too long"),
        (Some(&folder.path().join("absent")), "cannot read"),
    ] {
        let link = "tcp://192.0.2.20".parse().unwrap();
        let opened = dwell_panel_driver::open(
            "panel-agent",
            &link,
            &settings(secret),
            &mut Links::system(),
        );
        let problem = opened.err().unwrap().remove(0);
        assert!(
            problem.key == "secret_file" && problem.message.contains(cause),
            "{problem}"
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn a_frame_with_one_byte_changed_is_never_obeyed(at in 0..30_usize, flip in 1..=255_u8) {
        let wires = Wires::default();
        let agent = Agent::new("pi-1", wires.kms(), None);
        let mut frame = *br#"DWELL>1 2 - {"video":false} 45611eea"#;
        frame[at % (frame.len() - 8)] ^= flip;
        let bytes = [br#"DWELL>1 1 - {"hello":{"nonce":null}} 96a0a1c4"#, &b"\n"[..], &frame].concat();
        let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
        let replies = runtime.block_on(replies(&agent, &bytes));
        prop_assert!(replies[0].contains("welcome") && wires.sent().is_empty());
        prop_assert!(replies[1..].iter().all(|reply| reply.contains("garbled")));
    }
}
