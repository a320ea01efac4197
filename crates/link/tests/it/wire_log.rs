//! A recorded fault plays back as a test.

use std::sync::Arc;

use dwell_link::{LinkDefaults, Links, Recorder, Replay, Result};
use proptest::prelude::*;

use crate::peer::{Peer, number};

async fn session(mut links: Links, queries: &[&str]) -> Vec<Result<f64>> {
    let mut link = links
        .link(&"tcp://psu:5555".parse().unwrap(), &LinkDefaults::PLAIN)
        .unwrap();
    let mut results = Vec::new();
    for query in queries {
        results.push(number(&mut link, query).await);
    }
    results
}

async fn record(peer: Peer, queries: &[&str]) -> (Vec<Result<f64>>, String) {
    let file = tempfile::NamedTempFile::new().unwrap();
    let recorder = Recorder::new(Arc::new(peer), file.reopen().unwrap());
    let results = session(Links::new(Arc::new(recorder)), queries).await;
    (results, std::fs::read_to_string(file.path()).unwrap())
}

#[tokio::test(start_paused = true)]
async fn values_silences_and_broken_connections_come_back() {
    let peer = Peer::saying(&[&[(5, "3."), (5, "3\n")], &[], &[(5, "7\n")], &[(5, "")]]);
    let queries = ["VOLT?\n", "CURR?\n", "POWE?\n", "VOLT?\n"];
    let (results, log) = record(peer, &queries).await;
    assert_eq!(
        results.iter().map(Result::is_ok).collect::<Vec<_>>(),
        [true, false, true, false]
    );
    assert!(
        log.contains("0.000 psu:5555 > \"VOLT?\\n\"\n0.005 psu:5555 < \"3.\"\n"),
        "{log}"
    );

    let replay = Replay::parse(&log).unwrap();
    assert_eq!(session(replay.links(), &queries).await, results);
    replay.finish().unwrap();

    let strayed = Replay::parse(&log).unwrap();
    session(strayed.links(), &["CURR?\n"]).await;
    assert_eq!(
        strayed.finish().unwrap_err(),
        "line 2: the log has \"VOLT?\", but \"CURR?\" was sent"
    );
    assert!(Replay::parse("> 0G").err().unwrap().starts_with("line 1"));
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn any_reply_plays_back(reply in prop_oneof![any::<Vec<u8>>(), "[ -~\\t\\n]{1,20}".prop_map(String::into_bytes)]) {
        crate::paused(async {
            let (results, log) = record(Peer::new(move |_| vec![(1, reply.clone())]), &["VOLT?\n"]).await;
            assert_eq!(session(Replay::parse(&log).unwrap().links(), &["VOLT?\n"]).await, results);
        });
    }
}
