//! Framing, pacing, deadlines and recovery.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;
use dwell_link::{Connector, Endpoint, ErrorKind, Framing, LinkDefaults, Links, Stream, text};
use proptest::prelude::*;
use tokio::time::{Instant, sleep, timeout};

use crate::peer::{Peer, number};

const TCP: &str = "tcp://bench";
const SERIAL: &str = "serial:///dev/bench";

#[tokio::test(start_paused = true)]
async fn a_late_reply_is_not_the_answer_to_the_next_query() {
    for address in [TCP, SERIAL] {
        let mut link = Peer::saying(&[&[(2300, "3.3\n")], &[(5, "0.05\n")]]).link(address);
        let error = number(&mut link, "VOLT?\n").await.unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Link);
        assert!(
            error.to_string().starts_with("no reply to \"VOLT?\""),
            "{error}"
        );
        assert_eq!(number(&mut link, "CURR?\n").await, Ok(0.05));
    }
}

#[tokio::test(start_paused = true)]
async fn nor_is_the_reply_to_a_query_that_was_given_up() {
    for address in [TCP, SERIAL] {
        let mut link = Peer::saying(&[&[(300, "3.3\n")], &[(5, "0.05\n")]]).link(address);
        assert!(
            timeout(Duration::from_millis(100), number(&mut link, "VOLT?\n"))
                .await
                .is_err()
        );
        assert_eq!(number(&mut link, "CURR?\n").await, Ok(0.05));
    }
}

#[tokio::test(start_paused = true)]
async fn the_identity_check_stops_a_reply_that_is_later_still() {
    let peer = Peer::saying(&[
        &[(3500, "3.3\n")],
        &[(5, "ACME\n")],
        &[(5, "ACME\n")],
        &[(5, "0.05\n")],
    ]);
    let mut link = peer.link(SERIAL);
    link.needs_identity().await.unwrap();
    link.identified("ACME").unwrap();
    number(&mut link, "VOLT?\n").await.unwrap_err();
    assert_eq!(link.needs_identity().await, Ok(true));
    let identity = link
        .ask_identity(b"*IDN?\n", Framing::Line, "an Acme", |text| text == "ACME")
        .await;
    link.identified(&identity.unwrap()).unwrap();
    assert_eq!(link.needs_identity().await, Ok(false));
    assert_eq!(number(&mut link, "CURR?\n").await, Ok(0.05));
    assert_eq!(
        link.identified("OTHER").unwrap_err().kind(),
        ErrorKind::Mismatch
    );
}

#[tokio::test(start_paused = true)]
async fn stray_bytes_and_echoes_spoil_no_value() {
    let mut link = Peer::saying(&[
        &[(1, "1.5\n7")],
        &[(1, "\u{0}2.5\r"), (1, "\n")],
        &[(1, "\n"), (20, "3.5\u{0}\n")],
        &[(1, "VOL"), (1, "T?\n4."), (1, "5\n")],
    ])
    .link(SERIAL);
    for expected in [1.5, 2.5, 3.5, 4.5] {
        assert_eq!(number(&mut link, "VOLT?\n").await, Ok(expected));
    }
}

#[tokio::test(start_paused = true)]
async fn an_empty_or_endless_reply_is_an_error() {
    let flood = "9".repeat(20_000);
    let mut link = Peer::saying(&[&[(1, "\n")], &[(1, &flood)]]).link(TCP);
    let empty = number(&mut link, "CURR?\n").await.unwrap_err();
    assert_eq!(empty.to_string(), "the reply to \"CURR?\" is empty: \"\"");
    let endless = number(&mut link, "CURR?\n").await.unwrap_err();
    assert_eq!(endless.kind(), ErrorKind::Reply);
    assert!(endless.to_string().contains("longer than 16 KiB") && endless.to_string().len() < 400);
}

#[tokio::test(start_paused = true)]
async fn replies_without_a_terminator_end_by_length_or_by_silence() {
    let mut link =
        Peer::saying(&[&[(1, "0.1"), (1, "25K")], &[(1, "KORAD"), (30, "KA3005P")]]).link(SERIAL);
    let own = |reply: &[u8]| Ok(reply.to_vec());
    assert_eq!(
        link.query(b"ISET1?", Framing::Fixed(5), own).await.unwrap(),
        b"0.125"
    );
    assert_eq!(
        link.query(b"*IDN?", Framing::Quiet, own).await.unwrap(),
        b"KORADKA3005P"
    );
}

#[tokio::test(start_paused = true)]
async fn pacing_parts_exchanges_and_is_longer_after_a_setting() {
    let peer = Peer::new(|request| {
        if request.contains(&b'?') {
            vec![(0, b"1\n".into())]
        } else {
            vec![]
        }
    });
    let mut link = peer.link("tcp://bench?pacing=100ms&write_pacing=1s");
    let start = Instant::now();
    number(&mut link, "VOLT?\n").await.unwrap();
    link.send(b"VOLT 1\n").await.unwrap();
    assert_eq!(start.elapsed(), Duration::from_millis(100));
    number(&mut link, "VOLT?\n").await.unwrap();
    assert_eq!(start.elapsed(), Duration::from_millis(1100));
}

#[tokio::test(start_paused = true)]
async fn hanging_up_while_idle_costs_no_reading() {
    let peer = Peer::saying(&[&[(1, "1\n"), (1000, "")], &[(1, "2\n")]]);
    let mut link = peer.link(TCP);
    number(&mut link, "VOLT?\n").await.unwrap();
    link.identified("ACME").unwrap();
    sleep(Duration::from_secs(20)).await;
    assert_eq!(link.needs_identity().await, Ok(true));
    assert_eq!(number(&mut link, "VOLT?\n").await, Ok(2.0));
    assert_eq!(peer.connections(), 2);
}

struct Unreachable;

#[async_trait]
impl Connector for Unreachable {
    async fn connect(&self, _: &Endpoint) -> io::Result<Box<dyn Stream>> {
        std::future::pending().await
    }
}

#[tokio::test(start_paused = true)]
async fn a_dead_link_backs_off_up_to_ten_seconds_and_fails_at_once_meanwhile() {
    let mut link = Links::new(Arc::new(Unreachable))
        .link(&TCP.parse().unwrap(), &LinkDefaults::MODBUS)
        .unwrap();
    let (mut rests, mut rest) = (Vec::new(), 0);
    while rests.len() < 10 {
        let start = Instant::now();
        assert_eq!(
            link.needs_identity().await.unwrap_err().kind(),
            ErrorKind::Link
        );
        if start.elapsed().is_zero() {
            sleep(Duration::from_millis(250)).await;
            rest += 250;
        } else {
            assert_eq!(start.elapsed(), Duration::from_secs(2));
            rests.push(std::mem::take(&mut rest));
        }
    }
    assert_eq!(
        rests,
        [0, 0, 250, 500, 1000, 2000, 4000, 8000, 10_000, 10_000]
    );
}

#[test]
fn overloads_are_no_values_and_identities_match_in_any_spelling() {
    assert_eq!(text::reading("+4.27150000E-03"), Ok(Some(0.0042715)));
    assert_eq!(
        [".0273", "2.73e+2"].map(text::number),
        [Ok(0.0273), Ok(273.0)]
    );
    assert_eq!(
        ["-9.9E+37", "9.91E37"].map(text::reading),
        [Ok(None), Ok(None)]
    );
    assert!(
        ["NaN", "inf", "", "1,2"]
            .iter()
            .all(|field| text::number(field).is_err())
    );
    assert!(text::identity_matches(
        "Rohde&Schwarz,HMP4040,1",
        "ROHDE SCHWARZ HMP4040"
    ));
    assert!(!text::identity_matches("HMP4040,ROHDE", "ROHDE HMP4040"));
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn a_number_keeps_its_digits_however_it_is_cut_up(value in -1e6..1e6f64, size in 1..9usize) {
        let reply = format!("{value:+E}\r\n");
        let peer = Peer::new(move |_| reply.as_bytes().chunks(size).map(|piece| (3, piece.into())).collect());
        prop_assert_eq!(crate::paused(number(&mut peer.link(SERIAL), "VOLT?\n")), Ok(value));
    }

    #[test]
    fn any_bytes_give_a_finite_number_or_an_error(reply in any::<Vec<u8>>()) {
        let peer = Peer::new(move |_| vec![(1, reply.clone())]);
        prop_assert!(crate::paused(number(&mut peer.link(TCP), "VOLT?\n")).map_or(true, f64::is_finite));
    }
}
