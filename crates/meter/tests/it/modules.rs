//! Modbus thermocouple modules.

use dwell_link::Settings;
use dwell_meter::{ErrorKind, Meter};

use crate::{replay, shunt, type_k};

async fn temperatures(
    meter: &mut dyn Meter,
    channels: &[u16],
) -> dwell_meter::Result<Vec<Option<f64>>> {
    meter
        .configure(
            &channels
                .iter()
                .map(|channel| type_k(*channel))
                .collect::<Vec<_>>(),
        )
        .await?;
    Ok(meter
        .scan()
        .await?
        .into_iter()
        .map(|value| Some(value?.celsius()?.0))
        .collect())
}

#[tokio::test(start_paused = true)]
async fn tenths_below_zero_and_fault_codes() {
    let (mut meter, _) = replay(
        "modbus-thermocouple",
        Settings::new(),
        "
        > 00 01 00 00 00 06 01 03 00 00 00 04
        < 00 01 00 00 00 0B 01 03 08 FE 70 7F FF 80 01 00 EB",
    );
    assert_eq!(
        temperatures(meter.as_mut(), &[4, 1, 2, 3]).await.unwrap(),
        [Some(23.5), Some(-40.0), None, None]
    );
    assert!(meter.check_input(shunt(1)).is_err() && meter.check_input(type_k(9)).is_err());
}

#[tokio::test(start_paused = true)]
async fn input_registers_with_a_word_of_connected_sensors() {
    let settings = Settings::new()
        .with("table", "input")
        .with("register", 52)
        .with("connected_register", 50);
    let (mut meter, _) = replay(
        "modbus-thermocouple",
        settings,
        "
        > 00 01 00 00 00 06 01 04 00 34 00 02
        < 00 01 00 00 00 07 01 04 04 00 00 00 EB
        > 00 02 00 00 00 06 01 04 00 32 00 01
        < 00 02 00 00 00 05 01 04 02 00 02",
    );
    assert_eq!(
        temperatures(meter.as_mut(), &[1, 2]).await.unwrap(),
        [None, Some(23.5)]
    );
}

#[tokio::test(start_paused = true)]
async fn floats_in_the_wrong_word_order_are_refused() {
    let log = "> 00 01 00 00 00 06 01 03 00 00 00 02\n< 00 01 00 00 00 07 01 03 04 41 BC 00 00";
    for (encoding, expected) in [
        ("float-high-first", Ok(vec![Some(23.5)])),
        ("float-low-first", Err(ErrorKind::Mismatch)),
    ] {
        let (mut meter, _) = replay(
            "modbus-thermocouple",
            Settings::new().with("encoding", encoding),
            log,
        );
        assert_eq!(
            temperatures(meter.as_mut(), &[1])
                .await
                .map_err(|error| error.kind()),
            expected
        );
    }
}
