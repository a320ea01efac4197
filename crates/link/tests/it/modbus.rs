//! Modbus frames, against bytes published for Watlow, Binder, Samwontech and Waveshare devices.

use dwell_link::{Encoding, ErrorKind, LinkDefaults, Modbus, Replay, WordOrder};
use proptest::prelude::*;

use crate::peer::Peer;

const SERIAL: &str = "serial:///dev/bench";
const READ: [u8; 8] = [0x01, 0x03, 0x11, 0xA9, 0x00, 0x02, 0x11, 0x17];
const REPLY: [u8; 9] = [0x01, 0x03, 0x04, 0x00, 0x00, 0x41, 0xBC, 0xCB, 0xD2];

fn client(address: &str, log: &str) -> (Modbus, Replay) {
    let replay = Replay::parse(log).unwrap();
    let link = replay
        .links()
        .link(&address.parse().unwrap(), &LinkDefaults::MODBUS)
        .unwrap();
    (Modbus::new(link), replay)
}

#[tokio::test(start_paused = true)]
async fn tcp_frames() {
    let tcp = |log| client("tcp://bench", log).0;
    let mut read =
        tcp("> 00 01 00 00 00 06 01 03 0B 04 00 02\n< 00 01 00 00 00 07 01 03 04 00 00 41 BC");
    assert_eq!(
        WordOrder::LowFirst.float(read.read(2820).await.unwrap()),
        23.5
    );
    let mut write = tcp(
        "> 00 01 00 00 00 0B 01 10 0A DE 00 02 04 00 00 C2 20\n< 00 01 00 00 00 06 01 10 0A DE 00 02",
    );
    write
        .write(2782, &WordOrder::LowFirst.words(-40.0))
        .await
        .unwrap();
    let mut event =
        tcp("> 00 01 00 00 00 06 01 06 40 D4 00 3F\n< 00 01 00 00 00 06 01 06 40 D4 00 3F");
    event.write_one(16596, 63).await.unwrap();
    let mut stale =
        tcp("> 00 01 00 00 00 06 01 03 0B 04 00 02\n< 00 07 00 00 00 07 01 03 04 00 00 41 BC");
    assert_eq!(
        stale.read::<2>(2820).await.unwrap_err().kind(),
        ErrorKind::Reply
    );
}

#[tokio::test(start_paused = true)]
async fn rtu_frames_on_a_line_and_through_tcp() {
    for address in [SERIAL, "tcp://bench:10001?framing=rtu"] {
        let (mut modbus, replay) = client(
            address,
            "
            > 01 03 00 64 00 01 C5 D5
            < 01 03 02 FE 70 F9 C0
            > 01 03 00 00 00 02 C4 0B
            < 01 03 04 01 ED 00 6C 6B D7
            > 01 06 01 2C FE 70 08 7B
            < 01 06 01 2C FE 70 08 7B
            > 01 06 01 2C FE 70 08 7B
            < 01 86 02 C3 A1
            > 01 10 11 4C 00 02 04 00 00 C2 20 67 22
            < 01 10 11 4C 00 02 85 23",
        );
        assert_eq!(
            Encoding::Int16.decode([modbus.read_one(100).await.unwrap(), 0], 1),
            -40.0
        );
        assert_eq!(modbus.read(0).await, Ok([493, 108]));
        modbus.write_one(300, 0xFE70).await.unwrap();
        let refusal = modbus.write_one(300, 0xFE70).await.unwrap_err();
        assert_eq!(refusal.kind(), ErrorKind::Refused);
        assert_eq!(
            refusal.to_string(),
            "writing register 300: 01 06 01 2C FE 70 08 7B was refused (Modbus exception 2, no such address): 01 86 02"
        );
        modbus.write(0x114C, &[0, 0xC220]).await.unwrap();
        replay.finish().unwrap();
    }
}

#[tokio::test(start_paused = true)]
async fn an_echo_is_not_taken_for_the_reply_to_a_write() {
    let (mut modbus, _) = client(
        SERIAL,
        "
        > 01 03 00 64 00 01 C5 D5
        < 01 03 00 64 00 01 C5
        < D5 01 03 02 FE 70 F9 C0
        > 01 06 01 2C FE 70 08 7B
        < 01 06 01 2C FE 70 08 7B
        < 01 86 02 C3 A1
        > 01 06 01 2C FE 70 08 7B
        < 01 06 01 2C FE 70 08 7B 01 06 01 2C FE 70 08 7B
        > 01 06 01 2C FE 70 08 7B
        < 01 06 01 2C FE 70 08 7B",
    );
    assert_eq!(modbus.read_one(100).await, Ok(0xFE70));
    assert_eq!(
        modbus.write_one(300, 0xFE70).await.unwrap_err().kind(),
        ErrorKind::Refused
    );
    assert_eq!(modbus.write_one(300, 0xFE70).await, Ok(()));
    assert_eq!(
        modbus.write_one(300, 0xFE70).await.unwrap_err().kind(),
        ErrorKind::Link
    );
}

#[tokio::test(start_paused = true)]
async fn units_take_turns_on_one_line_and_a_dead_one_does_not_silence_the_rest() {
    let peer = Peer::new(|request| {
        if request == READ {
            vec![(20, REPLY.into())]
        } else {
            vec![]
        }
    });
    let mut links = peer.links();
    let mut unit = |query: &str| {
        links.link(
            &format!("{SERIAL}?{query}").parse().unwrap(),
            &LinkDefaults::MODBUS,
        )
    };
    let (mut live, mut dead) = (
        Modbus::new(unit("unit=1").unwrap()),
        Modbus::new(unit("unit=2").unwrap()),
    );
    assert!(
        unit("unit=3&baud=19200")
            .err()
            .unwrap()
            .message
            .contains("same settings")
    );
    for _ in 0..2 {
        let (silence, answer) = tokio::join!(dead.read::<2>(0x11A9), live.read(0x11A9));
        assert_eq!(
            (silence.unwrap_err().kind(), answer),
            (ErrorKind::Link, Ok([0, 0x41BC]))
        );
    }
    assert_eq!(peer.connections(), 1);
}

#[test]
fn integers_below_zero_survive_both_ways() {
    for tenths in -400..=10 {
        let value = f64::from(tenths) / 10.0;
        assert_eq!(
            Encoding::Int16.decode(Encoding::Int16.encode(value, 1).unwrap(), 1),
            value
        );
    }
    assert_eq!(Encoding::Int16.encode(400.0, 2), None);
    assert_eq!(Encoding::Uint16.encode(-1.0, 0), None);
    assert_eq!(Encoding::Int16.encode(f64::NAN, 1), None);
}

fn read_from(address: &str, reply: Vec<u8>, size: usize) -> dwell_link::Result<[u16; 2]> {
    let peer = Peer::new(move |_| reply.chunks(size).map(|piece| (1, piece.into())).collect());
    crate::paused(Modbus::new(peer.link(address)).read(0x11A9))
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn a_float_reads_as_the_digits_that_were_meant(hundredths in -9999..99999) {
        let value = f64::from(hundredths) / 100.0;
        prop_assert_eq!(WordOrder::HighFirst.float(WordOrder::HighFirst.words(value)), value);
    }

    #[test]
    fn a_reply_is_found_behind_an_echo_and_noise(noise in 4..=255u8, echo: bool, size in 1..20usize) {
        let line = [&[noise][..], if echo { &READ[..] } else { &[] }, &REPLY, &[noise]].concat();
        prop_assert_eq!(read_from(SERIAL, line, size), Ok([0, 0x41BC]));
    }

    #[test]
    fn a_damaged_reply_gives_no_value(place in 0..9usize, damage in 1..=255u8) {
        let mut reply = REPLY.to_vec();
        reply[place] ^= damage;
        prop_assert_eq!(read_from(SERIAL, reply, 9).unwrap_err().kind(), ErrorKind::Reply);
    }

    #[test]
    fn only_a_whole_tcp_frame_gives_a_value(length in 0..12u8, rest in prop::collection::vec(0..5u8, 0..12)) {
        let reply = [&[0, 1, 0, 0, 0, length], &rest[..]].concat();
        let whole = length == 7 && matches!(rest[..], [_, 3, 4, _, _, _, _, ..]);
        prop_assert_eq!(read_from("tcp://bench", reply, 5).is_ok(), whole);
    }
}
