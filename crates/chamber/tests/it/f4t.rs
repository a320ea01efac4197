//! The Watlow F4T, over a controller with no more registers than it must have.

use dwell_chamber::{Alarm, Chamber, ErrorKind, Reading, Unit};
use dwell_profile::{Celsius, Humidity};

use crate::bank::Bank;
use crate::{SERIAL, TCP, open};

const EVENTS: &str = "run_event = 1\nhumidity_event = 2\npurge_event = 3";

fn bank() -> Bank {
    let words = [
        (6730, 15),
        (14080, 15),
        (16594, 62),
        (16596, 62),
        (16598, 62),
    ];
    Bank::new(
        &words,
        &[(2820, 23.5), (2782, 25.0), (2980, 45.3), (2942, 50.0)],
    )
}

fn chamber(bank: &Bank) -> Box<dyn Chamber> {
    open("watlow-f4t", TCP, EVENTS, bank.links())
}

#[tokio::test(start_paused = true)]
async fn missing_and_zero_registers_mean_unknown() {
    for (address, zeros) in [(TCP, false), (TCP, true), (SERIAL, false), (SERIAL, true)] {
        let bank = bank();
        bank.state().zeros = zeros;
        let mut chamber = open("watlow-f4t", address, EVENTS, bank.links());
        assert_eq!(chamber.identify().await.unwrap().text, "Watlow F4T");
        let expected = Reading {
            air: Celsius(23.5),
            humidity: Some(Humidity(45.3)),
            temperature_set_point: Celsius(25.0),
            humidity_set_point: None,
            running: Some(false),
            alarm: Alarm::Unknown,
        };
        assert_eq!(chamber.read().await, Ok(expected));
        assert_eq!(bank.take_written(), []);
        chamber.set(Celsius(70.0), None, false).await.unwrap();
        assert_eq!(bank.take_written(), [2782, 16594]);
    }
}

#[tokio::test(start_paused = true)]
async fn writes_keep_their_order_and_are_not_repeated() {
    let bank = bank();
    let mut chamber = chamber(&bank);
    for expected in [&[2782, 2942, 16596, 16594][..], &[]] {
        chamber
            .set(Celsius(50.0), Some(Humidity(90.0)), false)
            .await
            .unwrap();
        assert_eq!(bank.take_written(), expected);
    }
    chamber.set(Celsius(-40.0), None, true).await.unwrap();
    assert_eq!(bank.take_written(), [16596, 2782, 16598]);
    bank.saw("00 00 00 06 01 03 0B 04 00 02 ->");
    bank.saw("00 00 00 0B 01 10 0A DE 00 02 04 00 00 C2 20 ->");
    bank.saw("00 00 00 06 01 06 40 D4 00 3F ->");
}

#[tokio::test(start_paused = true)]
async fn humidity_stays_off_if_its_set_point_is_ignored() {
    let bank = bank();
    bank.state().deaf.push(2942);
    let error = chamber(&bank)
        .set(Celsius(50.0), Some(Humidity(90.0)), false)
        .await
        .unwrap_err();
    assert!(
        error
            .to_string()
            .contains("written as 90 %RH but reads back as 50 %RH"),
        "{error}"
    );
    assert_eq!(bank.take_written(), [2782, 2942]);
}

#[tokio::test(start_paused = true)]
async fn each_port_has_its_own_unit_which_may_change() {
    let bank = bank();
    let mut serial = open("watlow-f4t", SERIAL, EVENTS, bank.links());
    assert_eq!(serial.read().await.unwrap().air, Celsius(23.5));
    bank.put(14080, 30);
    bank.put_float(2820, 74.3);
    bank.put_float(2782, 77.0);
    assert_eq!(serial.read().await.unwrap().air, Celsius(23.5));
    serial.set(Celsius(70.0), None, false).await.unwrap();
    assert_eq!(bank.float(2782), 158.0);
    assert_eq!(chamber(&bank).identify().await.unwrap().unit, Unit::Celsius);

    bank.put(6730, 0);
    assert!(
        chamber(&bank)
            .identify()
            .await
            .unwrap_err()
            .to_string()
            .contains("temperature_unit")
    );
}

#[tokio::test(start_paused = true)]
async fn reversed_words_are_refused_even_when_the_air_looks_plausible() {
    let reverse = |value: f32| f32::from_bits(value.to_bits().rotate_left(16));
    for (air, set_point) in [(23.5, 25.0), (23.47, 25.0), (23.47, 0.0)] {
        let bank = Bank::new(
            &[(6730, 15), (0, 0), (1, 124)],
            &[(2820, reverse(air)), (2782, reverse(set_point))],
        );
        let error = chamber(&bank)
            .set(Celsius(70.0), None, false)
            .await
            .unwrap_err();
        assert!(error.to_string().contains("word order"), "{error}");
        assert_eq!(
            (error.kind(), bank.take_written()),
            (ErrorKind::Mismatch, vec![])
        );
        let mut told = open("watlow-f4t", TCP, "word_order = 'high-first'", bank.links());
        assert_eq!(told.read().await.unwrap().air.0 as f32, air);
    }
}

#[tokio::test(start_paused = true)]
async fn the_part_number_names_it_or_gives_it_away() {
    for (part, expected) in [
        (
            "F4T1L1EAA2C8001",
            Ok("Watlow F4T F4T1L1EAA2C8001, serial 65538".into()),
        ),
        ("PM6C1CA-AAAAAAA", Err(ErrorKind::Mismatch)),
    ] {
        let bank = bank();
        bank.state().words.extend(
            (16..)
                .zip(part.bytes().map(u16::from))
                .chain([(12, 2), (13, 1)]),
        );
        assert_eq!(
            chamber(&bank)
                .identify()
                .await
                .map(|identity| identity.text)
                .map_err(|error| error.kind()),
            expected
        );
    }
}

#[tokio::test(start_paused = true)]
async fn alarms_and_limits_are_read_once_they_give_a_state() {
    let bank = bank();
    bank.state()
        .words
        .extend([(1356, 0), (1456, 0), (11490, 62), (11504, 61), (11528, 61)]);
    let mut chamber = chamber(&bank);
    assert_eq!(chamber.read().await.unwrap().alarm, Alarm::Clear);
    bank.put(1456, 37);
    assert_eq!(
        chamber.read().await.unwrap().alarm,
        Alarm::Active("alarm 2 is on (state 37)".into())
    );
    bank.put(1456, 61);
    bank.put(11528, 51);
    assert_eq!(
        chamber.read().await.unwrap().alarm,
        Alarm::Active("the limit module in slot 5 has tripped".into())
    );
}

#[tokio::test(start_paused = true)]
async fn a_stored_profile_is_ended_and_an_idle_loop_made_automatic() {
    let bank = bank();
    bank.state()
        .words
        .extend([(16568, 149), (16594, 63), (2730, 62)]);
    bank.state().mirrors.push((16566, 16568));
    let mut chamber = chamber(&bank);
    assert_eq!(chamber.read().await.unwrap().running, Some(false));
    chamber.set(Celsius(25.0), None, false).await.unwrap();
    assert_eq!(bank.take_written(), [16566, 2730]);
    assert_eq!(chamber.read().await.unwrap().running, Some(true));
}

#[tokio::test(start_paused = true)]
async fn the_run_key_toggles_so_it_is_not_pressed_twice() {
    let bank = bank();
    bank.put(33718, 62);
    let mut chamber = open("watlow-f4t", TCP, "run_key = true", bank.links());
    for _ in 0..2 {
        chamber.set(Celsius(25.0), None, false).await.unwrap_err();
    }
    bank.put(33718, 63);
    chamber.set(Celsius(25.0), None, false).await.unwrap();
    assert_eq!(bank.take_written(), [6850]);
}

#[tokio::test(start_paused = true)]
async fn under_cascade_the_air_is_read_and_humidity_is_on_loop_one() {
    let bank = bank();
    bank.put_float(4042, 25.0);
    bank.put_float(4182, 31.5);
    let mut chamber = open(
        "watlow-f4t",
        TCP,
        &format!("{EVENTS}\ncascade = true"),
        bank.links(),
    );
    chamber
        .set(Celsius(60.0), Some(Humidity(90.0)), false)
        .await
        .unwrap();
    assert_eq!((bank.float(4042), bank.float(2782)), (60.0, 90.0));
    let reading = chamber.read().await.unwrap();
    assert_eq!(
        (reading.air, reading.humidity),
        (Celsius(31.5), Some(Humidity(23.5)))
    );
}
