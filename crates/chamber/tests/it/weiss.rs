//! Weiss and Vötsch: SimServ, ASCII-2 and the two-zone basket.

use dwell_chamber::{Alarm, BasketReading, ErrorKind, Zone};
use dwell_profile::Celsius;

use crate::{TCP, replay};

const SIMSERV_GREETING: &str = r#"
    > "99997\xb61\xb61\r"
    < "1\xb6LabEvent T/110\r\n"
    > 31 31 30 30 34 B6 31 B6 31 0D
    < "1\xb623.5\r\n"
    > "11023\xb61\xb61\r"
    < "1\xb6\xb0C\r\n"
    > "11004\xb61\xb62\r"
"#;

#[tokio::test(start_paused = true)]
async fn simserv_without_humidity() {
    let (mut chamber, log) = replay(
        "weiss-simserv",
        TCP,
        "",
        &(SIMSERV_GREETING.to_owned()
            + r#"
        < "-8\r\n"
        > "11002\xb61\xb61\r"
        < "1\xb625.0\r\n"
        > "11001\xb61\xb61\xb6-40.0\r"
        < "1\r\n"
        > "11002\xb61\xb61\r"
        < "1\xb6-40.0\r\n"
        > "10012\xb61\r"
        < "1\xb61\r\n"
        > "14001\xb61\xb61\xb61\r"
        < "1\r\n"
        > "10012\xb61\r"
        < "1\xb63\r\n""#),
    );
    let identity = chamber.identify().await.unwrap();
    assert_eq!(
        (identity.text.as_str(), identity.reads_humidity),
        ("Weiss SimServ LabEvent T/110", false)
    );
    chamber.set(Celsius(-40.0), None, false).await.unwrap();
    log.finish().unwrap();
}

#[tokio::test(start_paused = true)]
async fn simserv_checks_the_name_of_the_humidity_channel() {
    let (mut chamber, log) = replay(
        "weiss-simserv",
        TCP,
        "humidity_channel = 2",
        &(SIMSERV_GREETING.to_owned()
            + r#"
        < "1\xb645.0\r\n"
        > "11023\xb61\xb62\r"
        < "1\xb6%rH\r\n"
        > "14010\xb61\xb61\r"
        < "1\xb6Cond.protect\r\n""#),
    );
    assert!(
        chamber
            .identify()
            .await
            .unwrap_err()
            .to_string()
            .contains("is called \"Cond.protect\"")
    );
    log.finish().unwrap();
}

fn reads(record: &str, times: usize) -> String {
    format!("> \"$01I\\r\"\n< \"{record}\\r\"\n").repeat(times)
}

const CLIMATE: &str =
    "-040.0 0029.1 0000.0 0000.0 0100.0 0005.0 0015.0 00000000000000000000000000000000";
const START: &str =
    "> \"$01E -040.0 0000.0 0100.0 0005.0 0015.0 01000000000000000000000000000000\\r\"\n";
const SHOCK: &str = "0001.0 0001.0 0080.0 0080.5 0080.0 0080.2 -045.0 -044.9 0000.0 0000.0 0300.0 0160.0 0000.0 0000.0 0003.0 01110000000000000000000000000000";

#[tokio::test(start_paused = true)]
async fn ascii2_changes_only_what_it_means_to() {
    // The answer to the write comes late, in front of the record.
    let started = format!("0\\r{}", CLIMATE.replace(" 00000", " 01000"));
    let (mut chamber, log) = replay(
        "weiss-ascii2",
        TCP,
        "",
        &(reads(CLIMATE, 5) + START + &reads(&started, 1)),
    );
    let reading = chamber.read().await.unwrap();
    assert_eq!(
        (reading.air, reading.humidity, reading.alarm),
        (Celsius(29.1), None, Alarm::Unknown)
    );
    chamber.set(Celsius(-40.0), None, false).await.unwrap();
    assert!(chamber.basket().is_none());
    log.finish().unwrap();
}

#[tokio::test(start_paused = true)]
async fn ascii2_does_not_guess_a_layout() {
    let longer = format!("0025.0 0024.0 {CLIMATE}");
    for (script, remedy) in [
        (reads(&longer, 3), "set variables"),
        (reads(SHOCK, 1), "set two_zone"),
    ] {
        let (mut chamber, log) = replay("weiss-ascii2", TCP, "", &script);
        let error = chamber.set(Celsius(70.0), None, false).await.unwrap_err();
        assert!(
            error.kind() == ErrorKind::Mismatch && error.to_string().contains(remedy),
            "{error}"
        );
        log.finish().unwrap();
    }
}

#[tokio::test(start_paused = true)]
async fn the_basket_has_arrived_only_when_its_position_follows() {
    let (moving, arrived) = (
        SHOCK.replacen("0001.0", "0002.0", 1),
        SHOCK.replace("0001.0", "0002.0"),
    );
    let command = "> \"$01E 0002.0 0080.0 0080.0 -045.0 0000.0 0300.0 0000.0 0000.0 0003.0 01110000000000000000000000000000\\r\"\n";
    let script = reads(SHOCK, 4) + command + &reads(&moving, 2) + &reads(&arrived, 2);
    let (mut chamber, log) = replay("weiss-ascii2", TCP, "two_zone = true", &script);
    let basket = chamber.basket().unwrap();
    let expected = BasketReading {
        position: Some(Zone::Hot),
        basket: Celsius(80.5),
        hot: Celsius(80.2),
        cold: Celsius(-44.9),
        hot_set_point: Celsius(80.0),
        cold_set_point: Celsius(-45.0),
    };
    assert_eq!(basket.read_zones().await, Ok(expected));
    basket
        .set_zones(Celsius(80.0), Celsius(-45.0))
        .await
        .unwrap();
    basket.move_to(Zone::Cold).await.unwrap();
    assert_eq!(basket.read_zones().await.unwrap().position, None);
    assert_eq!(
        basket.read_zones().await.unwrap().position,
        Some(Zone::Cold)
    );
    let reading = chamber.read().await.unwrap();
    assert_eq!(
        (reading.air, reading.temperature_set_point),
        (Celsius(80.5), Celsius(-45.0))
    );
    log.finish().unwrap();
}
