//! Chambers that are register maps: Watlow F4, Binder, and a user's own.

use dwell_chamber::{Alarm, Chamber, ErrorKind};
use dwell_link::Problem;
use dwell_profile::{Celsius, Humidity};

use crate::bank::Bank;
use crate::{SERIAL, TCP, open, settings};

fn f4() -> Bank {
    Bank::new(
        &[
            (0, 5270),
            (901, 1),
            (606, 1),
            (616, 0),
            (100, 0xFE70),
            (300, 250),
            (104, 45),
            (319, 0),
            (2000, 0),
            (2010, 0),
        ],
        &[],
    )
}

#[tokio::test(start_paused = true)]
async fn watlow_f4() {
    let bank = f4();
    let mut chamber = open(
        "watlow-f4",
        SERIAL,
        "run_event = 1\nhumidity_event = 2",
        bank.links(),
    );
    let reading = chamber.read().await.unwrap();
    assert_eq!(
        (reading.air, reading.humidity, reading.alarm),
        (Celsius(-40.0), Some(Humidity(45.0)), Alarm::Unknown)
    );
    chamber
        .set(Celsius(-40.0), Some(Humidity(84.6)), false)
        .await
        .unwrap();
    bank.saw("01 03 00 64 00 01 C5 D5 -> 01 03 02 FE 70 F9 C0");
    bank.saw("01 06 01 2C FE 70 08 7B -> 01 06 01 2C FE 70 08 7B");
    assert_eq!(
        (bank.take_written(), bank.state().words[&319]),
        (vec![300, 319, 2010, 2000], 85)
    );

    bank.put(901, 0);
    chamber.set(Celsius(70.0), None, false).await.unwrap();
    assert_eq!(bank.state().words[&300], 1580);
    bank.put(101, 1);
    assert!(
        chamber
            .read()
            .await
            .unwrap_err()
            .to_string()
            .contains("broken temperature sensor")
    );
}

#[tokio::test(start_paused = true)]
async fn a_humidity_set_point_outside_its_range_is_never_reported() {
    let bank = f4();
    let mut chamber = open("watlow-f4", SERIAL, "humidity_event = 2", bank.links());
    bank.put(2010, 1);
    for (word, expected) in [
        (85, Ok(Some(Humidity(85.0)))),
        (0xFFFF, Ok(None)),
        (850, Err(ErrorKind::Reply)),
    ] {
        bank.put(319, word);
        let reading = chamber.read().await.map_err(|error| error.kind());
        assert_eq!(reading.map(|it| it.humidity_set_point), expected);
    }
}

#[tokio::test(start_paused = true)]
async fn an_f4s_alarms_are_read_only_where_the_lab_file_names_them() {
    let bank = f4();
    bank.state().words.extend([(106, 0), (213, 1)]);
    let mut chamber = open(
        "watlow-f4",
        SERIAL,
        "alarms = [2]\nfault_input = 2\nfault_level = 'low'",
        bank.links(),
    );
    assert_eq!(chamber.read().await.unwrap().alarm, Alarm::Clear);
    bank.put(213, 0);
    assert_eq!(
        chamber.read().await.unwrap().alarm,
        Alarm::Active("digital input 2 shows a fault".into())
    );
}

#[tokio::test(start_paused = true)]
async fn a_bank_of_zeros_is_no_chamber() {
    for name in ["watlow-f4", "watlow-f4t", "binder-mb1", "binder-mb2"] {
        let bank = Bank::default();
        bank.state().zeros = true;
        assert_eq!(
            open(name, SERIAL, "", bank.links())
                .identify()
                .await
                .unwrap_err()
                .kind(),
            ErrorKind::Mismatch,
            "{name}"
        );
    }
}

#[tokio::test(start_paused = true)]
async fn binder_mb1() {
    let bank = Bank::new(
        &[(0x1A22, 0x1000), (0x123D, 1)],
        &[
            (0x11A9, 23.5),
            (0x1077, 25.0),
            (0x11CD, 45.0),
            (0x1079, 50.0),
        ],
    );
    bank.state()
        .words
        .extend((0x1228..).zip("DOOR OPEN           ".bytes().map(u16::from)));
    bank.state()
        .mirrors
        .extend([(0x1581, 0x1077), (0x1583, 0x1079)]);
    let mut chamber = open("binder-mb1", TCP, "", bank.links());
    assert_eq!(
        chamber.read().await.unwrap().alarm,
        Alarm::Active("DOOR OPEN".into())
    );
    chamber.set(Celsius(70.0), None, false).await.unwrap();
    assert_eq!(bank.take_written(), [0x1581, 0x156F, 0x1A22]);
    bank.saw("01 03 11 A9 00 02 11 17 -> 01 03 04 00 00 41 BC CB D2");
    bank.saw("01 06 1A 22 08 00 29 18 ->");

    // No way to switch humidity off is known, so it is not switched on until the lab vouches for one.
    let refused = chamber
        .set(Celsius(70.0), Some(Humidity(90.0)), false)
        .await
        .unwrap_err();
    assert_eq!(refused.kind(), ErrorKind::Unsupported);
    let mut vouched = open("binder-mb1", TCP, "humidity_off = 'zero'", bank.links());
    vouched.set(Celsius(70.0), None, false).await.unwrap();
    assert_eq!(
        (bank.take_written(), bank.float(0x1079)),
        (vec![0x1583, 0x1571], 0.0)
    );
}

#[tokio::test(start_paused = true)]
async fn binder_mb2_keeps_the_other_bits_of_its_state() {
    let bank = Bank::new(
        &[(0x1292, 0b100_0010)],
        &[
            (0x1004, 23.5),
            (0x10B2, 25.0),
            (0x100A, 45.0),
            (0x10B4, 50.0),
        ],
    );
    bank.state()
        .mirrors
        .extend([(0x114C, 0x10B2), (0x1158, 0x1292)]);
    open("binder-mb2", TCP, "", bank.links())
        .set(Celsius(-40.0), None, false)
        .await
        .unwrap();
    bank.saw("01 10 11 4C 00 02 04 00 00 C2 20 67 22 -> 01 10 11 4C 00 02 85 23");
    assert_eq!(bank.state().words[&0x1158], 0b100_0001);
}

#[tokio::test(start_paused = true)]
async fn temi_by_modbus_counts_from_one_below() {
    let bank = Bank::new(&[(0, 493), (101, 108), (9, 2)], &[]);
    let mut chamber = open(
        "temi",
        SERIAL,
        "protocol = 'modbus'\ndecimals = 2",
        bank.links(),
    );
    assert_eq!(chamber.read().await.unwrap().air, Celsius(4.93));
    chamber.set(Celsius(-40.0), None, false).await.unwrap();
    assert_eq!(bank.state().words[&101].cast_signed(), -4000);
}

fn from_file(map: &str, bank: &Bank) -> Result<Box<dyn Chamber>, Vec<Problem>> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("map.toml"), map).unwrap();
    let settings = settings("map = 'map.toml'").in_folder(folder.path());
    dwell_chamber::open(
        "modbus",
        &TCP.parse().unwrap(),
        &settings,
        &mut bank.links(),
    )
}

fn documented_map() -> &'static str {
    let page = include_str!("../../../../docs/adding-an-instrument.md");
    page.split("```")
        .filter_map(|block| block.strip_prefix("toml"))
        .find(|block| block.contains("[temperature]"))
        .unwrap()
}

#[tokio::test(start_paused = true)]
async fn the_documented_map_drives_a_chamber() {
    let bank = Bank::new(
        &[
            (10, 235),
            (11, 250),
            (20, 450),
            (21, 0),
            (30, 0x80),
            (40, 4),
        ],
        &[],
    );
    let mut chamber = from_file(documented_map(), &bank).unwrap();
    chamber
        .set(Celsius(60.0), Some(Humidity(90.0)), false)
        .await
        .unwrap();
    assert_eq!(
        [11, 21, 30].map(|register| bank.state().words[&register]),
        [600, 900, 0x83]
    );
    assert_eq!(
        chamber.read().await.unwrap().alarm,
        Alarm::Active("low water".into())
    );
}

#[test]
fn a_bad_map_gets_every_problem() {
    let map = documented_map()
        .replace("unit = \"C\"", "")
        .replace("set_point = 21", "set_point = 11")
        .replace("mask = 2", "mask = 4");
    let problems = from_file(&map, &Bank::default()).err().unwrap();
    let places: Vec<_> = problems
        .iter()
        .map(|problem| problem.message.split(": ").nth(1).unwrap())
        .collect();
    assert_eq!(places, ["unit", "humidity_switch", "humidity"]);
    let misspelt = from_file(
        &documented_map().replace("set_point = 11", "setpoint = 11"),
        &Bank::default(),
    );
    assert!(
        misspelt.err().unwrap()[0]
            .message
            .contains("unknown field `setpoint`")
    );
}
