use std::time::Duration;

use dwell_engine::*;
use dwell_profile::{DischargeMode, Volts};
use dwell_report::{Report, Summary};
use serde_json::{Value, json};

use crate::bench::Bench;

/// The page's text, without markup or style. The page is left in `target/tmp` to be looked at.
pub(crate) fn text(report: &Report, name: &str) -> String {
    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR"));
    report.write(folder.join(format!("{name}.html"))).unwrap();
    let html = report.html();
    let (_, body) = html.split_once("<body>").unwrap();
    let pieces = body.split('<').filter_map(|tag| tag.split_once('>'));
    let words = pieces.flat_map(|(_, text)| text.split_whitespace());
    words.collect::<Vec<_>>().join(" ")
}

#[track_caller]
pub(crate) fn says(text: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(text.contains(phrase), "no {phrase:?} in: {text}");
    }
}

fn charts(report: &Report) -> Vec<Value> {
    let json: Value = serde_json::from_str(&report.json()).unwrap();
    let list = |value: &Value, key| value[key].as_array().cloned().unwrap_or_default();
    let sections = list(&json, "sections").into_iter();
    let blocks = sections.flat_map(|section| list(&section, "blocks"));
    blocks.flat_map(|block| list(&block, "charts")).collect()
}

pub(crate) fn chart(report: &Report, title: &str) -> Value {
    let mut charts = charts(report).into_iter();
    charts.find(|chart| chart["title"] == title).unwrap()
}

/// How many stretches a series has, and its lowest and highest value.
pub(crate) fn extent(series: &Value) -> (usize, f64, f64) {
    let stretches: Vec<Vec<[f64; 3]>> =
        serde_json::from_value(series["stretches"].clone()).unwrap();
    let points = stretches.concat();
    let low = points.iter().map(|p| p[1]).fold(f64::MAX, f64::min);
    let high = points.iter().map(|p| p[2]).fold(f64::MIN, f64::max);
    (stretches.len(), low, high)
}

pub(crate) fn dwelling(simulated: bool, tests: &[&str]) -> Bench {
    let mut bench = Bench::loaded(simulated, tests, ["A", "B"]);
    bench.begin_dwell();
    bench
}

#[test]
fn a_pass_gives_its_evidence_and_no_empty_part() {
    let mut bench = dwelling(false, &["damp"]);
    bench.finish_dwell();
    let report = bench.report();
    let text = text(&report, "pass");
    says(
        &text,
        &[
            "PASS The test passed. This run covers 1 of the profile's 3 tests.",
            "Not part of this run: Cold storage; Discharge.",
            "Air temperature 50 °C ± 2 K 49.6 °C to 50.3 °C",
            "Humidity 90 %RH ± 3 %RH 89.6 %RH to 90.3 %RH",
            "Assumed",
            "A ratio compares a reading",
            "Credited time 2 h 2 h Total exposure 2 h 30 min",
            "A 330.0 → 330.0 ×1.00 white",
            "From 2026-12-21 12:04:00 to 2026-12-21 15:24:00 UTC.",
            "VDD rises within 10 ms",
            "End of report 20261221-1204-",
        ],
    );
    for absent in [
        "Failures",
        "Deviations",
        "Excursion",
        "Findings",
        "Events",
        "ended early",
        "ESD",
    ] {
        assert!(!text.contains(absent), "{absent}");
    }
    let html = report.html();
    for absent in ["simulated", "<script", "://", "url(", "src=", "inf "] {
        assert!(!html.to_lowercase().contains(absent), "{absent}");
    }
    assert!(!html.contains("NaN"));
    assert_eq!(bench.report().html(), html);
    assert_eq!(bench.report().json(), report.json());
}

#[test]
fn a_failure_is_named_first_and_charted_against_the_limits_that_apply() {
    let mut bench = dwelling(true, &["damp"]);
    bench.draw[1] = Some(2.5);
    bench.finish_dwell();
    let report = bench.report();
    says(
        &text(&report, "fail"),
        &[
            "SIMULATED FAIL The test failed.",
            "Failures Damp heat – B: VDD drew 2.5 times its baseline.",
            "B 330.0 → 825.0 ×2.50 white",
        ],
    );
    let limits = |title| {
        let limits = chart(&report, title)["limits"].as_array().cloned().unwrap();
        let levels = limits.iter().map(|limit| limit["y"].as_f64().unwrap());
        levels.collect::<Vec<_>>()
    };
    assert_eq!(limits("VDD, white"), [450.0, 660.0, 660.0]);
    assert!(limits("VDD").is_empty());
    assert_eq!(limits("VDD, ratio to reference")[1], 2.0);
    let ratios = &chart(&report, "VDD, ratio to reference")["series"];
    assert_eq!(extent(&ratios[0]), (1, 1.0, 1.0));
    assert_eq!(extent(&ratios[1]), (1, 1.0, 2.5));

    let summary = report.summary().clone().with_report("out/report.html");
    let run = bench.run();
    assert_eq!(
        &Summary::read(&bench.store, &run).unwrap(),
        report.summary()
    );
    assert_eq!(
        serde_json::to_value(summary).unwrap(),
        json!({
            "run": run.status.id.as_str(), "simulated": true, "verdict": "fail",
            "readings": 1200 * 3 + 720 * 6, "report": "out/report.html", "profile": "mini",
            "ended": true, "not_verified": ["VDD rises within 10 ms"],
            "tests": [{
                "id": "damp", "name": "Damp heat", "verdict": "fail", "required_s": 7200.0,
                "credited_s": 7200.0, "exposure_s": 9000.0, "excursions": 0, "gaps": 0,
                "deviations": [],
                "samples": [
                    {"serial": "A", "verdict": "pass", "findings": [], "credited_s": 7200.0},
                    {"serial": "B", "verdict": "fail", "credited_s": 7200.0,
                     "findings": ["VDD drew 2.5 times its baseline."]},
                ],
            }],
        })
    );
}

#[test]
fn a_simulated_run_is_marked_everywhere() {
    let mut bench = dwelling(true, &["damp"]);
    bench.finish_dwell();
    let report = bench.report();
    let html = report.html();
    says(
        &html,
        &["<title>SIMULATED", "@top-center { content: \"SIMULATED"],
    );
    says(
        &text(&report, "simulated"),
        &["SIMULATED No module was tested"],
    );
    assert_eq!(html.matches("SIMULATED</text>").count(), 5);
    assert_eq!(charts(&report).len(), 5);
    assert!(!html.contains(">pass<") && !html.contains(">PASS<"));
}

#[test]
fn a_troubled_pass_shows_its_troubles() {
    let mut bench = dwelling(false, &["damp"]);
    let mut interrupt = |kind, pass: fn(&mut Bench)| {
        let (from, cause) = (bench.now, "The door was open.".into());
        bench.say(Fact::Interrupted { kind, from, cause });
        pass(&mut bench);
        let (to, worst) = (bench.now, None);
        bench.say(Fact::InterruptionEnded { kind, to, worst });
    };
    interrupt(InterruptionKind::Excursion, |bench| {
        bench.now = bench.now + Duration::from_secs(10);
        bench.read(61.5);
        bench.log(5, 50.0, 50.0);
    });
    interrupt(InterruptionKind::Gap, |bench| {
        bench.now = bench.now + Duration::from_mins(20);
        bench.step_ms = -3_600_000;
        bench.say(Fact::Restarted);
    });
    bench.say(Fact::Deviated {
        text: "The ramp was slow.".into(),
    });
    bench.finish_dwell();
    let report = bench.report();
    says(
        &text(&report, "troubled"),
        &[
            "PASS with 1 deviation",
            "Deviations Damp heat – The ramp was slow.",
            "1 deviation, 1 excursion, 1 gap",
            "2026-12-21 13:59:00 Excursion 5 min 10 s The door was open.",
            "2026-12-21 14:04:10 Gap 20 min",
            "2026-12-21 13:24:10 Restarted",
        ],
    );
    let temperature = chart(&report, "Temperature");
    assert_eq!(extent(&temperature["series"][0]), (2, 25.0, 61.5));
    assert_eq!(temperature["shades"].as_array().unwrap().len(), 2);
    assert_eq!(temperature["bands"][0]["y"], json!([48.0, 52.0]));
}

#[test]
fn an_aborted_run_says_what_was_not_run_in_the_datasheets_order() {
    let mut bench = Bench::loaded(false, &["cold", "damp"], ["A", "B"]);
    bench.enter(Phase::Ramp);
    bench.log(90, 25.0, 5.0);
    let reason = "Aborted by the operator".into();
    bench.say(Fact::Stopped { reason });
    bench.end([Verdict::Invalid; 2]);
    let report = bench.report();
    let text = text(&report, "aborted");
    says(
        &text,
        &[
            "INVALID stopped early Of 2 tests, 1 is invalid and 1 has not been run.",
            "The run was stopped, for the reason under “Not valid”.",
            "Not valid Cold storage – Aborted by the operator",
            "0 s of 2 h not run invalid 2 Cold storage",
            "Not proven the air read 5 °C to 25 °C",
            "No check followed the stress.",
        ],
    );
    assert!(!text.contains("1. Damp heat") && !text.contains("Current under stress"));
}

#[test]
fn an_unfinished_run_is_pending_and_says_where_it_stands() {
    let mut bench = dwelling(false, &["damp", "cold"]);
    let (hold, cause) = (Hold::ChamberAlarm, "Water is low.".into());
    bench.say(Fact::Held { hold, cause });
    says(
        &text(&bench.report(), "unfinished"),
        &[
            "PENDING unfinished Of 2 tests, 1 is unfinished and 1 has not been run.",
            "The record ends at 2026-12-21 13:59:00 UTC.",
            "Chamber alarm: Water is low.",
            "Credited time 2 h 1 h",
        ],
    );
    let unbegun = Bench::made(false).report();
    says(&text(&unbegun, "unbegun"), &["The run has not begun."]);
    assert!(charts(&unbegun).is_empty());
}

#[test]
fn discharges_are_counted_and_graded() {
    let mut bench = Bench::loaded(false, &["esd"], ["A", "B"]);
    bench.enter(Phase::Guided);
    for (level, seen) in [
        (4e3, Seen::Normal),
        (4e3, Seen::Normal),
        (-4e3, Seen::Upset),
    ] {
        let shot = Shot {
            mode: DischargeMode::Contact,
            level: Volts(level),
            point: "bezel".into(),
            number: 1,
            of: 2,
        };
        let sample = 1;
        bench.say(Fact::Discharged { sample, shot, seen });
    }
    bench.say(Fact::Treated {
        sample: 1,
        remedy: Remedy::PowerCycle,
        working: true,
    });
    says(
        &text(&bench.report(), "esd"),
        &[
            "±4 kV contact 2 of each polarity",
            "2 +, 1 −",
            "B contact -4 kV at bezel, 1 of 2 The picture or the current stayed wrong",
            "B Switched off and on Worked again",
            "C pending",
        ],
    );
}

#[test]
fn serials_and_notes_stay_text() {
    let odd = "</svg><b a='1'>\"液晶\" & =1+1";
    let mut bench = Bench::loaded(false, &["damp"], [odd, "B"]);
    bench.begin_dwell();
    bench.say(Fact::Noted { text: odd.into() });
    let report = bench.report();
    assert!(!report.html().contains("<b a"));
    let escaped = "Note &lt;/svg&gt;&lt;b a='1'&gt;&quot;液晶&quot; &amp; =1+1";
    says(&text(&report, "odd"), &[escaped]);
    assert_eq!(chart(&report, "VDD")["series"][0]["name"], odd);
}
