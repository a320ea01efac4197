//! Every meter.

use dwell_meter::{Input, InputKind, Meter, Thermocouple};
use dwell_power_supply::Supply;
use dwell_profile::{Amps, Volts};
use dwell_sim::{FaultKind, MeterModel, Options};

use crate::rig::{LINK_FAULTS, Rig, in_memory, on_real_links, options, terminal};

fn every_model() -> impl Iterator<Item = Options> {
    MeterModel::ALL
        .iter()
        .map(|model| options(|options| options.meter = *model))
}

/// The thermocouple's meter and its name, with the inputs wired to it: the thermocouple last.
fn open(rig: &Rig) -> (Box<dyn Meter>, &str, Vec<Input>) {
    let (name, channel) = terminal(&rig.slot().surface);
    let surface = Input {
        channel,
        kind: InputKind::Thermocouple(Thermocouple::K),
    };
    let (shunt_meter, channel) = terminal(&rig.slot().shunts["VGH"]["input"]);
    let shunt = (shunt_meter == name).then_some(Input {
        channel,
        kind: InputKind::Volts,
    });
    (
        rig.open(name, dwell_meter::open),
        name,
        shunt.into_iter().chain([surface]).collect(),
    )
}

async fn surface(meter: &mut dyn Meter) -> dwell_meter::Result<Option<f64>> {
    Ok(meter
        .scan()
        .await?
        .pop()
        .unwrap()
        .map(|value| value.celsius().unwrap().0))
}

async fn suite(rig: Rig) {
    let (mut meter, _, inputs) = open(&rig);
    rig.ok(meter.identify().await);
    rig.ok(meter.configure(&inputs).await);
    rig.near(rig.ok(surface(meter.as_mut()).await).unwrap(), 23.5, 0.3);

    if inputs.len() == 2 {
        let mut supply: Box<dyn Supply> = rig.open("psu", dwell_power_supply::open);
        for (rail, volts) in [("VDD", 3.3), ("VGH", 18.0)] {
            let channel = terminal(&rig.slot().rails[rail]).1 as u8;
            rig.ok(supply.program(channel, Volts(volts), Amps(1.0), None).await);
            rig.ok(supply.switch(channel, true).await);
        }
        let ohms: f64 = rig.slot().shunts["VGH"]["resistance"]
            .trim_end_matches(" ohm")
            .parse()
            .unwrap();
        let across = rig.ok(meter.scan().await)[0].unwrap().volts().unwrap();
        rig.near(across.0 / ohms, 0.0004, 0.0002);
    }
    assert!(rig.suffer(FaultKind::OpenThermocouple, "1"));
    assert_eq!(rig.ok(surface(meter.as_mut()).await), None, "{rig}");
}

#[tokio::test]
async fn over_tcp_and_pseudo_terminals() {
    on_real_links(every_model(), suite).await;
}

#[test]
fn every_driver_has_an_emulator() {
    for driver in dwell_meter::drivers() {
        assert!(
            MeterModel::ALL
                .iter()
                .any(|model| model.driver() == driver.name),
            "{}",
            driver.name
        );
    }
}

#[tokio::test(start_paused = true)]
async fn every_spelling_of_an_identity_is_recognised() {
    for rig in in_memory(every_model()) {
        assert!(rig.suffer(FaultKind::OtherSpelling, open(&rig).1));
        suite(rig).await;
    }
}

#[tokio::test(start_paused = true)]
async fn a_bad_link_gives_gaps_and_then_scanning_goes_on() {
    for (kind, seamless) in LINK_FAULTS {
        for rig in in_memory(every_model()) {
            let (mut meter, name, inputs) = open(&rig);
            rig.ok(meter.configure(&inputs).await);
            let readings = rig
                .poll_through(kind, name, async || surface(meter.as_mut()).await)
                .await;
            assert!(readings.last().unwrap().is_ok(), "{rig}, {kind:?}");
            assert!(
                !seamless || readings.iter().all(Result::is_ok),
                "{rig}, {kind:?}"
            );
            readings
                .into_iter()
                .flatten()
                .for_each(|celsius| rig.near(celsius.unwrap(), 23.5, 0.3));
        }
    }
}
