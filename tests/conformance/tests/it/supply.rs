//! Every supply.

use std::time::Duration;

use dwell_power_supply::{ErrorKind, Mode, Supply};
use dwell_profile::{Amps, Volts};
use dwell_sim::{FaultKind, Options, SupplyModel};
use tokio::time::sleep;

use crate::rig::{LINK_FAULTS, Rig, in_memory, on_real_links, options, terminal};

fn every_model() -> impl Iterator<Item = Options> {
    SupplyModel::ALL
        .iter()
        .map(|model| options(|options| options.supply = *model))
}

/// The supply of the first rail, its name and the channel.
pub(crate) fn open(rig: &Rig) -> (Box<dyn Supply>, &str, u8) {
    let (name, channel) = terminal(&rig.slot().rails["VDD"]);
    (
        rig.open(name, dwell_power_supply::open),
        name,
        channel as u8,
    )
}

pub(crate) async fn power_up(rig: &Rig, supply: &mut dyn Supply, channel: u8) {
    rig.ok(supply
        .program(channel, Volts(3.3), Amps(1.0), Some(Volts(3.8)))
        .await);
    rig.ok(supply.switch(channel, true).await);
    sleep(Duration::from_millis(300)).await;
}

async fn suite(rig: Rig) {
    let (mut supply, _, channel) = open(&rig);
    let assumed = supply.channels().to_vec();
    assert!(!rig.ok(supply.identify().await).text.is_empty());
    assert_eq!(supply.channels(), assumed, "{rig}");
    assert!(!rig.ok(supply.status(channel).await).on, "{rig}");
    assert!(rig.lab.switchings().is_empty(), "{rig}");

    power_up(&rig, supply.as_mut(), channel).await;
    // A second driver stands for a restarted process, which must not disturb the rail.
    drop(supply);
    let (mut supply, ..) = open(&rig);
    power_up(&rig, supply.as_mut(), channel).await;
    assert_eq!(rig.lab.switchings().len(), 1, "{rig}");
    let status = rig.ok(supply.status(channel).await);
    assert_eq!(
        (status.on, status.tripped, status.volts, status.amps),
        (true, None, Volts(3.3), Amps(1.0)),
        "{rig}"
    );
    assert_eq!(status.mode, Some(Mode::ConstantVoltage), "{rig}");
    let measured = rig.ok(supply.measure(channel).await);
    rig.near(measured.volts.0, 3.3, 0.03);
    rig.near(measured.amps.0, 0.25, 0.2);

    rig.ok(supply
        .program(channel, Volts(3.3), Amps(0.02), Some(Volts(3.8)))
        .await);
    // One supply reports past modes too, once.
    rig.ok(supply.status(channel).await);
    assert_eq!(
        rig.ok(supply.status(channel).await).mode,
        Some(Mode::ConstantCurrent),
        "{rig}"
    );
    rig.ok(supply.switch(channel, false).await);
    sleep(Duration::from_millis(500)).await;
    rig.near(rig.ok(supply.measure(channel).await).volts.0, 0.0, 0.1);
    assert_eq!(rig.ok(supply.status(channel).await).tripped, None, "{rig}");
}

#[tokio::test]
async fn over_tcp_and_pseudo_terminals() {
    on_real_links(every_model(), suite).await;
}

#[test]
fn every_driver_has_an_emulator() {
    for driver in dwell_power_supply::drivers()
        .iter()
        .filter(|driver| driver.name != "scpi")
    {
        assert!(
            SupplyModel::ALL
                .iter()
                .any(|model| model.driver() == driver.name),
            "{}",
            driver.name
        );
    }
}

#[tokio::test(start_paused = true)]
async fn quirks_of_the_bench_change_nothing() {
    for kind in [
        FaultKind::StrayByte,
        FaultKind::OtherSpelling,
        FaultKind::SlowInstrument,
    ] {
        for mut rig in in_memory(every_model()) {
            rig.query = if kind == FaultKind::SlowInstrument {
                "?pacing=250ms"
            } else {
                ""
            };
            assert!(rig.suffer(kind, open(&rig).1));
            suite(rig).await;
        }
    }
}

#[tokio::test(start_paused = true)]
async fn every_channel_takes_its_whole_range_and_leaves_the_others_alone() {
    for rig in in_memory(every_model()) {
        rig.lab.slots()[0].remove();
        let (mut supply, ..) = open(&rig);
        let channels: Vec<_> = supply
            .channels()
            .iter()
            .cloned()
            .zip(1..)
            .filter(|(facts, _)| facts.programmable)
            .collect();
        for (facts, channel) in &channels {
            let protection = Some(facts.max_volts * 1.2);
            rig.ok(supply
                .program(*channel, facts.max_volts, facts.max_amps, protection)
                .await);
            rig.ok(supply
                .program(*channel, Volts(1.5), Amps(0.0005), Some(Volts(1.51)))
                .await);
            rig.ok(supply.switch(*channel, true).await);
            for (_, other) in &channels {
                assert_eq!(
                    rig.ok(supply.status(*other).await).on,
                    other <= channel,
                    "{rig}"
                );
            }
        }
    }
}

#[tokio::test(start_paused = true)]
async fn an_ignored_write_is_caught_before_any_output_is_on() {
    for rig in in_memory(every_model()) {
        let (mut supply, name, channel) = open(&rig);
        assert!(rig.suffer(FaultKind::WritesIgnored, name));
        let programmed = supply
            .program(channel, Volts(3.3), Amps(0.5), Some(Volts(3.8)))
            .await;
        assert_eq!(programmed.unwrap_err().kind(), ErrorKind::Refused, "{rig}");
        assert_eq!(
            supply.switch(channel, true).await.unwrap_err().kind(),
            ErrorKind::Refused,
            "{rig}"
        );
    }
}

#[tokio::test(start_paused = true)]
async fn power_never_returns_by_surprise_after_a_trip() {
    for rig in
        in_memory(every_model().filter(|options| options.supply != SupplyModel::SiglentSpd3303x))
    {
        let (mut supply, _, channel) = open(&rig);
        power_up(&rig, supply.as_mut(), channel).await;
        assert!(rig.suffer(FaultKind::OvpTrip, "1"), "{rig}");
        let switchings = rig.lab.switchings().len();
        assert!(
            rig.ok(supply.status(channel).await).tripped.is_some(),
            "{rig}"
        );
        rig.ok(supply
            .program(channel, Volts(3.3), Amps(1.0), Some(Volts(3.8)))
            .await);
        assert_eq!(
            supply.switch(channel, true).await.unwrap_err().kind(),
            ErrorKind::Refused,
            "{rig}"
        );
        rig.ok(supply.clear_trip(channel).await);
        assert_eq!(rig.lab.switchings().len(), switchings, "{rig}");
        power_up(&rig, supply.as_mut(), channel).await;
        rig.near(rig.ok(supply.measure(channel).await).volts.0, 3.3, 0.03);
    }
}

#[tokio::test(start_paused = true)]
async fn a_bad_link_gives_gaps_but_never_volts_as_amps() {
    for (kind, seamless) in LINK_FAULTS {
        for rig in in_memory(every_model()) {
            let (mut supply, name, channel) = open(&rig);
            power_up(&rig, supply.as_mut(), channel).await;
            let usual = rig.ok(supply.measure(channel).await);
            let readings = rig
                .poll_through(kind, name, async || supply.measure(channel).await)
                .await;
            assert!(readings.last().unwrap().is_ok(), "{rig}, {kind:?}");
            assert_eq!(
                readings.iter().all(Result::is_ok),
                seamless,
                "{rig}, {kind:?}"
            );
            for reading in readings.into_iter().flatten() {
                rig.near(reading.volts.0, 3.3, 0.03);
                rig.near(reading.amps.0, usual.amps.0, 0.02);
            }
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_supply_swapped_while_the_link_was_down_is_refused() {
    // A Korad's identity has no serial number.
    for rig in in_memory(every_model().filter(|options| options.supply != SupplyModel::Korad)) {
        let (mut supply, name, channel) = open(&rig);
        rig.ok(supply.identify().await);
        assert!(rig.suffer(FaultKind::Swapped, name));
        let mut readings = rig
            .poll_through(FaultKind::LinkDead, name, async || {
                supply.measure(channel).await
            })
            .await;
        assert_eq!(
            readings.pop().unwrap().unwrap_err().kind(),
            ErrorKind::Mismatch,
            "{rig}"
        );
        rig.ok(supply.identify().await);
    }
}
