//! Every call of each trait, and what must hold of its result whatever the instrument says.

use std::time::Duration;

use dwell_chamber::{Alarm, Chamber, Zone};
use dwell_meter::{Input, InputKind, Meter, Thermocouple};
use dwell_power_supply::Supply;
use dwell_power_supply::relay::RelayBoard;
use dwell_profile::{Amps, Celsius, Humidity, Volts};
use tokio::time::timeout;

/// Far more than every time-out and rest of one round together.
const LONGEST_ROUND: Duration = Duration::from_secs(600);

/// A driver of any kind.
#[expect(missing_docs, reason = "the names are the traits'")]
pub enum Driver {
    Chamber(Box<dyn Chamber>),
    Supply(Box<dyn Supply>),
    Meter(Box<dyn Meter>),
    RelayBoard(Box<dyn RelayBoard>),
}

impl Driver {
    /// Makes each call once, and says whether all succeeded.
    pub async fn round(&mut self) -> bool {
        let round = async {
            match self {
                Self::Chamber(driver) => chamber(driver.as_mut()).await,
                Self::Supply(driver) => supply(driver.as_mut()).await,
                Self::Meter(driver) => meter(driver.as_mut()).await,
                Self::RelayBoard(driver) => relay_board(driver.as_mut()).await,
            }
        };
        timeout(LONGEST_ROUND, round).await.unwrap()
    }
}

/// An instrument's words go to terminals and logs.
fn assert_printable(text: &str) {
    assert!(!text.contains(char::is_control), "{text:?}");
}

fn succeeded<T>(result: dwell_link::Result<T>, check: impl FnOnce(T)) -> bool {
    result
        .map(check)
        .inspect_err(|error| assert_printable(&error.to_string()))
        .is_ok()
}

async fn chamber(chamber: &mut dyn Chamber) -> bool {
    let possible = |Celsius(value)| assert!((-200.0..=600.0).contains(&value), "{value}");
    let mut ok = succeeded(chamber.identify().await, |it| assert_printable(&it.text));
    let damp = chamber.controls_humidity().then_some(Humidity(90.0));
    ok &= succeeded(chamber.set(Celsius(50.0), damp, false).await, drop);
    ok &= succeeded(chamber.read().await, |reading| {
        possible(reading.air);
        possible(reading.temperature_set_point);
        for Humidity(percent) in reading
            .humidity
            .into_iter()
            .chain(reading.humidity_set_point)
        {
            assert!((0.0..=105.0).contains(&percent), "{reading:?}");
        }
        if let Alarm::Active(text) = &reading.alarm {
            assert_printable(text);
        }
    });
    if let Some(basket) = chamber.basket() {
        ok &= succeeded(basket.set_zones(Celsius(70.0), Celsius(-20.0)).await, drop);
        ok &= succeeded(basket.move_to(Zone::Cold).await, drop);
        ok &= succeeded(basket.read_zones().await, |zones| {
            [zones.basket, zones.hot, zones.cold]
                .into_iter()
                .for_each(possible);
        });
    }
    ok
}

async fn supply(supply: &mut dyn Supply) -> bool {
    // From here up, numbers are SCPI's codes for an overload or for no value.
    let are_values = |Volts(volts), Amps(amps)| {
        assert!(
            volts.abs() < 9e37 && amps.abs() < 9e37,
            "{volts} V, {amps} A"
        );
    };
    let mut ok = succeeded(supply.identify().await, |it| assert_printable(&it.text));
    let programmed = supply.program(1, Volts(3.3), Amps(1.0), Some(Volts(3.8)));
    ok &= succeeded(programmed.await, drop);
    ok &= succeeded(supply.switch(1, true).await, drop);
    ok &= succeeded(supply.measure(1).await, |it| are_values(it.volts, it.amps));
    ok &= succeeded(supply.status(1).await, |it| are_values(it.volts, it.amps));
    ok & succeeded(supply.clear_trip(1).await, drop)
}

async fn meter(meter: &mut dyn Meter) -> bool {
    let thermocouple = InputKind::Thermocouple(Thermocouple::K);
    let inputs: Vec<Input> = [
        (1, thermocouple),
        (102, InputKind::Volts),
        (101, thermocouple),
    ]
    .into_iter()
    .map(|(channel, kind)| Input { channel, kind })
    .filter(|input| meter.check_input(*input).is_ok())
    .collect();
    let mut ok = succeeded(meter.identify().await, |it| assert_printable(&it.text));
    ok &= succeeded(meter.configure(&inputs).await, drop);
    ok & succeeded(meter.scan().await, |values| {
        assert_eq!(values.len(), inputs.len());
        for (value, input) in values.into_iter().zip(&inputs) {
            let Some(value) = value else { continue };
            let possible = match input.kind {
                InputKind::Volts => value.volts().unwrap().0.abs() < 9e37,
                _ => (-273.0..=1900.0).contains(&value.celsius().unwrap().0),
            };
            assert!(possible, "{value:?}");
        }
    })
}

async fn relay_board(board: &mut dyn RelayBoard) -> bool {
    let mut ok = succeeded(board.identify().await, drop);
    for closed in [true, false] {
        ok &= succeeded(board.switch(1, closed).await, drop);
    }
    ok & succeeded(board.states().await, |states| assert_eq!(states.len(), 8))
}
