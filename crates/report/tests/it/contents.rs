//! What an auditor looks for, and what the results mean.

use dwell_engine::{Stage, Verdict};
use dwell_inspection::Photo;
use dwell_store::{File, Header};
use serde_json::{Value, json};

use crate::bench::Bench;
use crate::report::{says, text};

/// A damp-heat test of A and B that passes.
fn passed(edit: impl FnOnce(&mut Header)) -> Bench {
    let mut bench = Bench::made_as(false, edit).load(&["damp"], &["A", "B"]);
    bench.begin_dwell();
    bench.finish_dwell();
    bench
}

fn kept(provenance: Value) -> impl FnOnce(&mut Header) {
    move |header| header.request = json!({"lot": "L7", "provenance": provenance})
}

#[test]
fn it_names_the_lab_the_customer_and_each_calibration_from_the_record_alone() {
    let logo = File::new(Photo::from_rgb(16, 16, vec![9; 768]).unwrap().to_png()).unwrap();
    let mut bench = passed(kept(json!({
        "laboratory": {"name": "North Lab", "address": ["1 Road", "Town"], "logo": logo.named("").sha256},
        "order": {"customer": "Buyer", "contact": "2 Street", "reference": "PO-9",
                  "received": "2026-12-01", "condition": "Sealed", "subcontracted": "Vibration, at the maker's"},
        "calibrations": [{"instrument": "oven", "certificate": "C-1", "due": "2026-12-21", "accuracy": ["±0.5 K"]}],
    })));
    let run = bench.run();
    bench.store.attach(&run.status.id, logo).wait().unwrap();
    let report = bench.report();
    let digest = bench
        .store
        .evidence(&run.status.id)
        .wait()
        .unwrap()
        .digest
        .unwrap();
    let text = text(&report, "contents");
    says(
        &text,
        &[
            "Laboratory North Lab, 1 Road, Town Tested at The laboratory",
            "Customer Buyer, 2 Street Order PO-9",
            "Lot L7 Samples A and B Received 2026-12-01 Condition Sealed Subcontracted Vibration",
            "as they were received",
            "C-1 2026-12-21 ±0.5 K",
            "Simple acceptance, with no guard band",
            "Approved by Nobody yet",
            "claims no accreditation",
            &format!("digest {digest}"),
            "The digest is not a signature",
        ],
    );
    assert!(!text.contains("lapsed"), "it holds to the end of its day");
    assert!(report.html().contains("data:image/png;base64,"));
}

#[test]
fn what_the_record_lacks_is_said_to_be_missing() {
    says(
        &text(&passed(|_| {}).report(), "bare"),
        &[
            "Laboratory Not stated Customer Not stated",
            "No calibration is on record",
            "too few to state a reliability. It takes 22 samples",
            "gives no acceleration constants",
            "none can be called an outlier",
            "Luminance was not measured",
            "A trend needs 3 checks",
        ],
    );
}

#[test]
fn a_calibration_that_lapses_during_a_test_qualifies_its_pass() {
    let calibrations = json!([{"instrument": "oven", "due": "2026-12-21"}]);
    let mut bench = Bench::made_as(false, kept(json!({"calibrations": calibrations})))
        .load(&["damp"], &["A", "B"]);
    bench.begin_dwell();
    bench.now = bench.now + std::time::Duration::from_hours(12);
    bench.finish_dwell();
    let report = bench.report();
    let why = "The calibration of oven was due on 2026-12-21, so it did not cover the whole test.";
    says(
        &text(&report, "lapsed"),
        &["PASS with 1 deviation", why, "Not stated 2026-12-21 lapsed"],
    );
    assert_eq!(report.summary().tests[0].deviations, [why]);
}

#[test]
fn the_decision_rule_gives_each_guard_band() {
    let rail =
        json!({"volts": {"gain": 0.0, "offset": 0.01}, "amps": {"gain": 0.003, "offset": 0.01}});
    let guard = json!({"factor": 2.0, "air": 0.5, "humidity": 2.0, "slots": [{"rails": [rail], "luminance": 0.04}]});
    let text = text(&passed(kept(json!({"guard": guard}))).report(), "guarded");
    says(
        &text,
        &[
            "a guard band of 2 times its instrument's accuracy",
            "only with the air within ±1.5 K and humidity within ±1 %RH",
            "0.3 % + 10 mA for VDD and 4 % for luminance",
        ],
    );
    assert!(!text.contains("Simple acceptance"));
}

#[test]
fn field_time_follows_from_what_was_achieved_and_only_after_a_pass() {
    let peck = |header: &mut Header| {
        header.profile += "[acceleration]\nmodel = \"peck\"\nactivation_energy = \"0.9 eV\"\n\
                           exponent = 3\nuse_temperature = \"25 C\"\nuse_humidity = \"50 %\"\n";
    };
    says(
        &text(&passed(peck).report(), "field"),
        &[
            "Peck, 0.9 eV, n = 3 2 h at 50 °C, 90 %RH 25 °C, 50 %RH 87.6 175 h or 7 days",
            "not a life",
        ],
    );
    let mut failed = Bench::made_as(false, peck).load(&["damp"], &["A", "B"]);
    failed.begin_dwell();
    failed.draw[1] = Some(2.5);
    failed.finish_dwell();
    let text = text(&failed.report(), "no-field");
    says(&text, &["No field time is stated for Damp heat"]);
    assert!(!text.contains("87.6"));
}

#[test]
fn five_samples_give_a_reliability_their_drifts_and_an_outlier() {
    let mut bench = Bench::made_as(false, |_| {}).load(&["damp"], &["A", "B", "C", "D", "E"]);
    bench.begin_dwell();
    for rise in [1.01, 1.02] {
        bench.now = bench.now + std::time::Duration::from_hours(49 + u64::from(rise > 1.015));
        bench.check(Stage::Interim, [1.0, 1.0, rise, 1.0, 1.0]);
    }
    bench.draw = [1.001, 0.998, 1.12, 1.0, 1.003].map(Some).into();
    bench.finish_dwell();
    let report = bench.report();
    assert_eq!(report.summary().verdict, Verdict::Pass);
    says(
        &text(&report, "meaning"),
        &[
            // 10 hours in all, over ln 10.
            "Damp heat 5 0 63.0 4.34",
            "Damp heat B -0.2 Damp heat C +12.0 outlier Damp heat D 0.0",
            "Damp heat C +2.00",
            "Damp heat – C: VDD drifted +12.0 %, and its peers' median +0.1 %.",
        ],
    );
}
