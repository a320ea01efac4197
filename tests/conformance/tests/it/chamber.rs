//! Every chamber.

use std::time::Duration;

use dwell_chamber::{Alarm, Chamber, ErrorKind, Zone};
use dwell_profile::{Celsius, Humidity};
use dwell_sim::{ChamberModel, Climate, FaultKind, Options};
use tokio::time::sleep;

use crate::rig::{LINK_FAULTS, Rig, in_memory, on_real_links, options};

fn every_model() -> impl Iterator<Item = Options> {
    ChamberModel::ALL
        .iter()
        .map(|model| options(|options| options.chamber = *model))
}

fn models(wanted: impl Fn(ChamberModel) -> bool) -> impl Iterator<Item = Options> {
    every_model().filter(move |options| wanted(options.chamber))
}

fn open(rig: &Rig) -> Box<dyn Chamber> {
    rig.open("oven", dwell_chamber::open)
}

fn truth(rig: &Rig) -> Climate {
    rig.lab.climate("oven").unwrap()
}

/// Sets the chamber, and checks that both the simulator and a reading agree.
async fn set(rig: &Rig, chamber: &mut dyn Chamber, celsius: f64, humidity: Option<Humidity>) {
    rig.ok(chamber.set(Celsius(celsius), humidity, false).await);
    let (reading, truth) = (rig.ok(chamber.read().await), truth(rig));
    rig.near(truth.set_point.0, celsius, 0.04);
    rig.near(reading.temperature_set_point.0, celsius, 0.04);
    rig.near(reading.air.0, truth.air.0, 1.0);
    assert_eq!(
        (truth.humidity_set_point, reading.humidity_set_point),
        (humidity, humidity),
        "{rig}"
    );
    assert!(truth.running && reading.running != Some(false), "{rig}");
}

async fn suite(rig: Rig) {
    let mut chamber = open(&rig);
    let before = truth(&rig);
    let identity = rig.ok(chamber.identify().await);
    let reading = rig.ok(chamber.read().await);
    rig.near(reading.air.0, 23.5, 0.2);
    assert_eq!(reading.humidity.is_some(), identity.reads_humidity, "{rig}");
    assert!(!matches!(reading.alarm, Alarm::Active(_)), "{rig}");
    assert_eq!(
        (truth(&rig).running, truth(&rig).set_point),
        (before.running, before.set_point),
        "{rig}"
    );

    let damp = chamber.basket().is_none().then_some(Humidity(90.0));
    assert_eq!(identity.controls_humidity, damp.is_some(), "{rig}");
    if damp.is_some() {
        rig.near(reading.humidity.unwrap().0, 45.0, 1.5);
    }
    set(&rig, chamber.as_mut(), 50.0, damp).await;
    set(&rig, chamber.as_mut(), 70.5, None).await;
    if chamber.has_purge() {
        rig.ok(chamber.set(Celsius(25.0), None, true).await);
        assert!(truth(&rig).purge, "{rig}");
    }
}

#[tokio::test]
async fn over_tcp_and_pseudo_terminals() {
    on_real_links(every_model(), suite).await;
}

#[test]
fn every_driver_has_an_emulator() {
    // The driver for a user's map is the one that runs the F4 and the Binders.
    for driver in dwell_chamber::drivers()
        .iter()
        .filter(|driver| driver.name != "modbus")
    {
        assert!(
            ChamberModel::ALL
                .iter()
                .any(|model| model.driver() == driver.name),
            "{}",
            driver.name
        );
    }
}

#[tokio::test(start_paused = true)]
async fn a_sweep_through_zero_is_read_and_written_rightly() {
    for rig in in_memory(models(|model| model != ChamberModel::WeissShock)) {
        let mut chamber = open(&rig);
        for tenths in (-400..=10)
            .rev()
            .filter(|tenths| *tenths > -12 || tenths % 25 == 0)
        {
            set(&rig, chamber.as_mut(), f64::from(tenths) / 10.0, None).await;
        }
        sleep(Duration::from_secs(7200)).await;
        rig.near(rig.ok(chamber.read().await).air.0, -40.0, 0.3);
    }
}

#[tokio::test(start_paused = true)]
async fn a_chamber_without_humidity_is_read_and_refuses_it() {
    let dry = |mut options: Options| {
        options.humidity = false;
        options
    };
    for rig in in_memory(every_model().map(dry)) {
        let mut chamber = open(&rig);
        let identity = rig.ok(chamber.identify().await);
        assert!(
            !identity.reads_humidity && !identity.controls_humidity,
            "{rig}"
        );
        let refusal = chamber
            .set(Celsius(50.0), Some(Humidity(90.0)), false)
            .await;
        assert_eq!(refusal.unwrap_err().kind(), ErrorKind::Unsupported, "{rig}");
        set(&rig, chamber.as_mut(), 50.0, None).await;
    }
}

#[tokio::test(start_paused = true)]
async fn quirks_of_the_bench_change_nothing() {
    for kind in [
        FaultKind::Echo,
        FaultKind::StrayByte,
        FaultKind::OtherSpelling,
        FaultKind::Fahrenheit,
    ] {
        // A Thermotron's unit is a setting, since it cannot be asked.
        let reports_unit =
            |model: ChamberModel| kind != FaultKind::Fahrenheit || model.driver() != "thermotron";
        for rig in in_memory(models(reports_unit)) {
            // Only an RS-485 adapter echoes.
            let applies = kind != FaultKind::Echo || rig.to_string().contains("serial");
            if applies && rig.suffer(kind, "oven") {
                suite(rig).await;
            }
        }
    }
}

#[tokio::test(start_paused = true)]
async fn pacing_can_be_raised_for_a_slow_controller() {
    for mut rig in in_memory(every_model()) {
        rig.query = "?pacing=600ms";
        assert!(rig.suffer(FaultKind::SlowInstrument, "oven"));
        suite(rig).await;
    }
}

#[tokio::test(start_paused = true)]
async fn reversed_words_and_ignored_writes_are_caught() {
    for (kind, words) in [
        (FaultKind::WordOrder, "word order"),
        (FaultKind::WritesIgnored, "reads back"),
    ] {
        for rig in in_memory(every_model()).filter(|rig| rig.suffer(kind, "oven")) {
            let error = open(&rig)
                .set(Celsius(70.0), None, false)
                .await
                .unwrap_err();
            assert!(
                error.to_string().contains(words) && !truth(&rig).running,
                "{rig}: {error}"
            );
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_stored_program_is_ended() {
    for rig in in_memory(models(|model| model != ChamberModel::WeissShock)) {
        assert!(rig.suffer(FaultKind::StoredProgram, "oven"));
        let mut chamber = open(&rig);
        set(&rig, chamber.as_mut(), 70.0, None).await;
        sleep(Duration::from_secs(7200)).await;
        rig.near(truth(&rig).air.0, 70.0, 0.5);
    }
}

#[tokio::test(start_paused = true)]
async fn an_alarm_or_a_stop_is_seen_or_said_to_be_unknown() {
    use ChamberModel::{BinderMb2, Thermotron3800, WeissAscii2, WeissShock};
    for model in ChamberModel::ALL {
        for rig in in_memory(models(|other| other == *model)) {
            let mut chamber = open(&rig);
            set(&rig, chamber.as_mut(), 30.0, None).await;
            rig.suffer(FaultKind::ChamberAlarm, "oven");
            rig.suffer(FaultKind::ChamberStopped, "oven");
            sleep(Duration::from_secs(3)).await;
            let reading = rig.ok(chamber.read().await);
            match model {
                WeissAscii2 | WeissShock | BinderMb2 | Thermotron3800 => {
                    assert_eq!(reading.alarm, Alarm::Unknown, "{rig}")
                }
                _ => assert!(matches!(reading.alarm, Alarm::Active(_)), "{rig}"),
            }
            assert_eq!(
                reading.running,
                (*model != Thermotron3800).then_some(false),
                "{rig}"
            );
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_bad_link_gives_gaps_but_never_a_wrong_value() {
    for (kind, seamless) in LINK_FAULTS {
        for rig in in_memory(every_model()) {
            let mut chamber = open(&rig);
            set(&rig, chamber.as_mut(), 30.0, None).await;
            sleep(Duration::from_secs(7200)).await;
            let readings = rig
                .poll_through(kind, "oven", async || chamber.read().await)
                .await;
            assert!(readings.last().unwrap().is_ok(), "{rig}, {kind:?}");
            assert_eq!(
                readings.iter().all(Result::is_ok),
                seamless,
                "{rig}, {kind:?}"
            );
            for reading in readings {
                let reading = match reading {
                    Ok(reading) => reading,
                    Err(error) => {
                        // The check of the identity is the fence that stops a late reply.
                        let fenced =
                            kind == FaultKind::LateReply && error.kind() == ErrorKind::Mismatch;
                        assert!(
                            fenced || matches!(error.kind(), ErrorKind::Link | ErrorKind::Reply),
                            "{rig}, {kind:?}: {error}"
                        );
                        continue;
                    }
                };
                rig.near(reading.air.0, 30.0, 0.3);
                rig.near(
                    reading.humidity.unwrap_or(truth(&rig).humidity).0,
                    truth(&rig).humidity.0,
                    2.0,
                );
                assert_eq!(
                    reading.temperature_set_point,
                    Celsius(30.0),
                    "{rig}, {kind:?}"
                );
                assert!(
                    reading.running != Some(false) && !matches!(reading.alarm, Alarm::Active(_)),
                    "{rig}, {kind:?}"
                );
            }
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_set_point_lost_in_a_power_cut_is_seen_and_restored() {
    for rig in in_memory(every_model()) {
        let mut chamber = open(&rig);
        set(&rig, chamber.as_mut(), 70.0, None).await;
        let mut readings = rig
            .poll_through(FaultKind::ChamberPowerCut, "oven", async || {
                chamber.read().await
            })
            .await;
        assert_ne!(
            rig.ok(readings.pop().unwrap()).temperature_set_point,
            Celsius(70.0),
            "{rig}"
        );
        set(&rig, chamber.as_mut(), 70.0, None).await;
    }
}

#[tokio::test]
async fn chambers_share_one_line() {
    let addressed =
        |model: ChamberModel| !["weiss-simserv", "thermotron"].contains(&model.driver());
    let shared = |mut options: Options| {
        (options.chambers, options.shared_line) = (2, true);
        options
    };
    on_real_links(models(addressed).map(shared), async |rig: Rig| {
        // On TCP a CTS has no address.
        if rig.to_string().starts_with("cts") && rig.to_string().ends_with("Tcp") {
            return;
        }
        let mut links = rig.links();
        let [mut first, mut second] =
            ["oven", "oven2"].map(|name| rig.open_among(name, dwell_chamber::open, &mut links));
        let (hot, cool) = tokio::join!(
            first.set(Celsius(70.0), None, false),
            second.set(Celsius(10.0), None, false)
        );
        rig.ok(hot.and(cool));
        assert_eq!(
            ["oven", "oven2"].map(|name| rig.lab.climate(name).unwrap().set_point.0),
            [70.0, 10.0],
            "{rig}"
        );
    })
    .await;
}

#[tokio::test(start_paused = true)]
async fn the_basket_carries_the_samples_between_its_zones() {
    for rig in in_memory(models(|model| model == ChamberModel::WeissShock)) {
        let mut chamber = open(&rig);
        let basket = chamber.basket().unwrap();
        rig.ok(basket.set_zones(Celsius(70.0), Celsius(-20.0)).await);
        for (zone, celsius) in [(Zone::Cold, -20.0), (Zone::Hot, 70.0)] {
            rig.ok(basket.move_to(zone).await);
            assert_eq!(rig.ok(basket.read_zones().await).position, None);
            sleep(Duration::from_secs(7200)).await;
            let reading = rig.ok(basket.read_zones().await);
            assert_eq!(reading.position, Some(zone));
            rig.near(reading.basket.0, celsius, 0.3);
            rig.near(truth(&rig).air.0, celsius, 0.3);
        }
    }
}
