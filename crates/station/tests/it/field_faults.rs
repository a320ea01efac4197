//! Faults seen on real benches, each through a whole run.

use std::path::Path;

use dwell_engine::{Fact, Hold, InterruptionKind, Measure, Verdict};
use dwell_sim::{ChamberModel, SupplyModel};
use dwell_station::Lab;

use crate::stage::{Played, Stage};
use crate::{CONTRACT_LAB, edited};

fn hot(bench: &str, fault: &str) -> Stage {
    Stage::new("hot-operation", bench).fault(fault)
}

/// Every stored reading of VDD, which gives 3.3 V and about 100 mA, is what it seems.
#[track_caller]
fn assert_readings_are_right(played: &Played) {
    let volts = played.values(Measure::Voltage, Some("VDD"));
    let amps = played.values(Measure::Current, Some("VDD"));
    assert!(volts.len() > 500 && amps.len() > 500);
    // A poll may meet a rail that is being switched.
    let odd = amps.iter().filter(|amps| !(0.08..0.14).contains(*amps));
    assert!(odd.clone().all(|amps| *amps < 0.01) && odd.count() <= 8);
    assert!(
        volts
            .iter()
            .filter(|volts| (**volts - 3.3).abs() > 0.05)
            .count()
            <= 8
    );
}

#[tokio::test]
async fn a_16_bit_temperature_below_zero_is_read_and_written_rightly() {
    for chamber in ["watlow-f4", "temi", "temi-modbus"] {
        let played = Stage::new("cold-storage", chamber).play().await;
        for measure in [Measure::Air, Measure::SetPoint] {
            let (least, most) = played.passed_cleanly().extremes(measure, None);
            assert!((least + 40.0).abs() < 0.2 && most < 26.0, "{chamber}");
            let values = played.values(measure, None);
            let met = |degree| values.iter().any(|t| (t - f64::from(degree)).abs() < 1.0);
            assert!((-40..=1).all(met), "{chamber}");
        }
    }
}

#[tokio::test]
async fn a_link_set_to_fahrenheit_is_converted() {
    for chamber in ["watlow-f4t", "watlow-f4", "weiss-simserv"] {
        let stage = hot(chamber, "fahrenheit").profile(
            "kind = \"operation\"",
            "kind = \"operation\"\nsensor = \"surface\"",
        );
        // The meter, which knows nothing of the chamber's unit, proves the 70 °C.
        stage.play().await.ended(Verdict::Pass);
    }
}

#[tokio::test]
async fn reversed_word_order_is_named_and_nothing_starts() {
    for chamber in ["watlow-f4t", "binder-mb1", "binder-mb2"] {
        let refusal = hot(chamber, "word-order").refusal().await;
        assert!(
            refusal.replace('_', " ").contains("word order"),
            "{refusal}"
        );
    }
}

#[tokio::test]
async fn a_write_that_is_acknowledged_and_ignored_is_caught_before_any_output_goes_on() {
    for instrument in ["oven", "psu"] {
        let stage = hot("", &format!("writes-ignored@{instrument}")).samples(1);
        let played = stage.play().await;
        played.ended(Verdict::Invalid).says("reads back");
        assert_eq!(played.sim.switchings().len(), 0);
    }
}

#[tokio::test]
async fn a_set_point_stored_with_the_chamber_or_its_humidity_not_running_earns_nothing() {
    for (test, fault, cause) in [
        ("hot-operation", "chamber-stuck", "the chamber is running"),
        ("damp-heat", "humidity-dead", "the humidity loop is running"),
    ] {
        let played = Stage::new(test, "").fault(fault).play().await;
        assert!(played.ended(Verdict::Invalid).test().credited().is_zero());
        let mut entries = played.entries.iter();
        let alarm =
            entries.find(|e| matches!(&e.fact, Fact::Alerted { text } if text.contains(cause)));
        let ended = played.test().ended.unwrap();
        assert!((ended - alarm.unwrap().at).as_secs() > 3600, "it came late");
    }
}

#[tokio::test]
async fn a_set_point_lost_with_the_power_is_restored_and_the_excursion_logged() {
    for chamber in ChamberModel::ALL {
        let played = hot(chamber.name(), "chamber-power-cut:5min").play().await;
        let test = played.ended(Verdict::Pass).test();
        assert!(test.count(InterruptionKind::Excursion) > 0, "{chamber:?}");
    }
    let stage = hot("", "chamber-power-cut:30min").profile(
        "\"70 C\"\nduration = \"2 h\"",
        "\"70 C\"\nduration = \"2 h\"\nrecovery = \"100 h\"",
    );
    let stage = stage.abort_at(|fact| matches!(fact, Fact::Held { .. }));
    stage.play().await.ended(Verdict::Invalid).says("Aborted");
}

#[tokio::test]
async fn a_chamber_stopped_at_its_panel_is_not_fought() {
    let played = hot("", "chamber-stopped").play().await;
    played
        .ended(Verdict::Pass)
        .says("Someone stopped the chamber");
    let held = played.entries.iter().filter(|entry| {
        let hold = Hold::ChamberStopped;
        matches!(entry.fact, Fact::Held { hold: h, .. } | Fact::Released { hold: h } if h == hold)
    });
    let times: Vec<_> = held.map(|entry| entry.at).collect();
    // The person starts it again after 15 minutes.
    assert!(times.len() == 2 && (times[1] - times[0]).as_secs() > 14 * 60);
}

#[tokio::test]
async fn after_a_damp_test_humidity_is_switched_off_for_a_dry_one() {
    let played = Stage::new("damp-heat hot-operation", "").play().await;
    let air = played.passed_cleanly().values(Measure::Air, None);
    let humidity = played.values(Measure::Humidity, None);
    let hot = air.iter().zip(&humidity).filter(|(air, _)| **air > 68.0);
    assert!(hot.clone().count() > 300 && hot.clone().all(|(_, humidity)| *humidity < 10.0));
}

#[tokio::test]
async fn an_empty_humidity_field_is_read_and_a_humidity_test_refused() {
    let played = Stage::new("hot-operation", "espec temperature-only")
        .play()
        .await;
    assert!(
        played
            .passed_cleanly()
            .values(Measure::Humidity, None)
            .is_empty()
    );
    let refusal = Stage::new("damp-heat", "espec temperature-only")
        .refusal()
        .await;
    assert!(refusal.contains("needs humidity"), "{refusal}");
}

#[tokio::test]
async fn an_rs_485_adapters_echo_is_not_taken_as_the_reply() {
    for (bench, instrument) in [
        ("binder-mb1", "oven"),
        ("temi", "oven"),
        ("espec", "oven"),
        ("relays", "relays"),
    ] {
        hot(bench, &format!("echo@{instrument}"))
            .play()
            .await
            .passed_cleanly();
    }
}

#[tokio::test]
async fn commands_that_come_too_fast_are_paced_and_the_pacing_is_adjustable() {
    let slow = || hot("", "slow-instrument@psu").samples(1);
    let paced = slow().lab(":5555\"", ":5555?pacing=250ms\"");
    paced.play().await.passed_cleanly();
    // These lose commands by themselves, unless their model's pacing is kept.
    let unpaced = Stage::new("hot-operation", "siglent-spd3303x");
    let refusal = unpaced.lab(":5555\"", ":5555?pacing=0ms\"").refusal().await;
    assert!(refusal.contains("psu"), "{refusal}");
}

#[tokio::test]
async fn a_reply_after_its_time_out_is_never_taken_for_the_next() {
    for supply in SupplyModel::ALL {
        let played = hot(supply.name(), "late-reply@psu").play().await;
        assert!(
            played
                .ended(Verdict::Pass)
                .test()
                .count(InterruptionKind::Gap)
                > 0
        );
        assert_readings_are_right(&played);
    }
}

#[tokio::test]
async fn a_missing_or_empty_reply_is_a_gap_and_never_0_a() {
    let zeros = |played: &Played| {
        let amps = played.values(Measure::Current, Some("VDD"));
        amps.iter().filter(|amps| **amps < 0.01).count()
    };
    let usual = zeros(&Stage::new("hot-operation", "").play().await);
    for fault in ["empty-reply@psu", "link-hung@psu"] {
        let played = hot("", fault).play().await;
        assert!(
            played
                .ended(Verdict::Pass)
                .test()
                .count(InterruptionKind::Gap)
                > 0
        );
        assert!(zeros(&played) <= usual, "{fault}");
    }
}

#[tokio::test]
async fn a_stray_extra_byte_spoils_neither_this_value_nor_the_next() {
    for supply in SupplyModel::ALL {
        let stage = hot(supply.name(), "stray-byte@psu").fault("stray-byte@oven");
        assert_readings_are_right(stage.play().await.passed_cleanly());
    }
}

#[tokio::test]
async fn a_supply_that_measures_0_v_fails_the_power_up_at_that_rail() {
    let played = hot("", "measures-zero").samples(1).play().await;
    played
        .ended(Verdict::Invalid)
        .says("Power-up failed: VDD measures 0 V");
    assert_eq!(played.power_ups("1", "AVDD"), 0);
}

#[tokio::test]
async fn a_rail_on_a_channel_that_cannot_be_programmed_or_cannot_float_is_refused() {
    let text = edited(CONTRACT_LAB, "rigol-dp832", "siglent-spd3303x");
    let problems = Lab::parse(&edited(&text, "psu:2", "psu:3"), Path::new(".")).unwrap_err();
    assert!(
        problems
            .to_string()
            .contains("cannot be set or read over the link")
    );

    let negative = "{ min = \"-10.3 V\", typ = \"-10 V\", max = \"-9.7 V\" }";
    let stage = Stage::new("hot-operation", "korad")
        .profile(
            "{ min = \"9.7 V\", typ = \"10 V\", max = \"10.3 V\" }",
            negative,
        )
        .samples(1);
    let all_float = "floating_channels = [1]\n";
    let refusal = stage.lab(all_float, "").lab(all_float, "").refusal().await;
    assert!(refusal.contains("AVDD of slot 1 is negative") && refusal.contains("does not float"));
}

#[tokio::test]
async fn every_spelling_of_an_identity_is_recognised_and_another_instrument_refused() {
    for supply in SupplyModel::ALL {
        hot(supply.name(), "other-spelling@psu")
            .play()
            .await
            .passed_cleanly();
    }
    let stage = Stage::new("hot-operation", "rs-hmp4040").samples(1);
    let refusal = stage.lab("rs-hmp4040", "keysight-e36312a").refusal().await;
    assert!(refusal.contains("HMP4040"), "{refusal}");
}

#[tokio::test]
async fn after_a_protection_trip_power_never_returns_by_surprise() {
    for bench in ["rigol-dp832", "keysight-e36312a", "aim-tti", "relays"] {
        let played = hot(bench, "ovp-trip@1").play().await;
        played.ended(Verdict::Invalid).says("protection tripped");
        // Once for the baseline, and once for the dwell.
        assert_eq!(played.power_ups("1", "VDD"), 2, "{bench}");
    }
}

#[tokio::test]
async fn a_dead_slot_keeps_the_others_under_stress_no_longer_than_it_is_waited_for() {
    let stage = hot("", "ovp-trip@1").profile(
        "temperature = \"70 C\"\nduration = \"2 h\"",
        "temperature = \"70 C\"\nduration = \"12 h\"",
    );
    let stage = stage.profile("[method]", "[method]\ngive_up_after = \"2 h\"");
    let played = stage.play().await;
    played.ended(Verdict::Invalid).says("No progress for 2 h");
    assert_eq!(played.test().samples[1].verdict(), Verdict::Pass);
    assert_eq!(played.test().progress.credited[1].as_secs() / 60, 12 * 60);
}

#[tokio::test]
async fn an_led_string_is_judged_only_by_the_ends_that_its_datasheet_states() {
    let both = r#"min = "8.4 V", typ = "9.6 V", max = "10.2 V""#;
    for one in [
        r#"typ = "9.6 V", max = "10.2 V""#,
        r#"min = "8.4 V", typ = "9.6 V""#,
    ] {
        let stage = Stage::new("cold-storage", "").samples(8);
        stage.profile(both, one).play().await.passed_cleanly();
    }
    let tight = r#"typ = "9.6 V", max = "9.6 V""#;
    let stage = Stage::new("cold-storage", "").samples(8);
    let played = stage.profile(both, tight).play().await;
    let mut samples = played.test().samples.iter();
    let beyond = "outside the datasheet's maximum of 9.6 V";
    assert!(samples.any(|sample| {
        sample
            .findings
            .iter()
            .any(|(_, it)| it.text.contains(beyond))
    }));
}
