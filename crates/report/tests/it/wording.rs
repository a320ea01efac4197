//! That a report says of a test what is true of it.

use std::time::Duration;

use dwell_engine::*;
use dwell_profile::{Procedure, Profile};

use crate::bench::Bench;
use crate::report::{chart, dwelling, extent, says, text};

fn edited(test: &str, from: &str, to: &str) -> Bench {
    let bench = Bench::made_as(false, |header| {
        assert!(header.profile.contains(from));
        header.profile = header.profile.replace(from, to);
    });
    bench.load(&[test], &["A", "B"])
}

#[test]
fn power_delays_stand_beside_their_limits_in_the_order_of_the_sequences() {
    let power = r#"on = ["VDD", "video"]
on_delays = [{ from = "VDD", to = "video", min = "80 ms", max = "500 ms" }]
off_delays = [{ from = "video", to = "VDD", min = "120 ms" }]
[video]
interface = "RGB"
clock = { max = "20 MHz" }"#;
    let mut bench = edited("damp", r#"on = ["VDD"]"#, power);
    for (on, from, to, ms) in [
        (false, "video off", "VDD off", 121),
        (true, "VDD on", "video on", 81),
    ] {
        let (from, to, took) = (from.into(), to.into(), Duration::from_millis(ms));
        let delays = vec![MeasuredDelay { from, to, took }];
        bench.say(Fact::PowerConfirmed {
            slot: 0,
            on,
            delays,
        });
    }
    let rows = "Power on: VDD to video 80 ms to 500 ms 81 ms \
                Power off: video to VDD at least 120 ms 121 ms";
    says(&text(&bench.report(), "delays"), &[rows]);
}

#[test]
fn what_a_panel_cannot_tell_is_counted_and_listed_as_not_verified() {
    let mut bench = dwelling(false, &["damp"]);
    let mut examine = |examination| {
        bench.say(Fact::Examined {
            sample: 0,
            stage: Stage::Baseline,
            examination,
        });
        text(&bench.report(), "unread")
    };
    let silent = examine(Examination {
        unchecked: vec!["touch: the agent has no I2C bus".into()],
        ..Examination::default()
    });
    let listed = "VDD rises within 10 ms Touch could not be read from the panel: the agent has no";
    says(&silent, &["could not verify 2 items", listed]);
    assert!(!silent.contains("What the panels report"));
    assert!(!silent.contains("a cycle"), "no test has cycles");
    let telling = examine(Examination {
        checked: vec!["link status".into()],
        traits: [("link".into(), "2 lane(s) at 2.7 Gbit/s".into())].into(),
        ..Examination::default()
    });
    says(&telling, &["A Link status", "2 lanes at 2.7 Gbit/s"]);
}

#[test]
fn a_poll_that_began_as_the_power_came_on_is_not_charted() {
    let mut bench = dwelling(false, &["damp"]);
    bench.power(false);
    bench.now = bench.now + Duration::from_secs(5);
    bench.power(true);
    bench.draw.fill(Some(0.0));
    bench.read(50.0);
    bench.draw.fill(Some(1.0));
    bench.finish_dwell();
    let current = &chart(&bench.report(), "VDD")["series"][0];
    assert_eq!(extent(current), (1, 200.0, 330.0));
}

#[test]
fn unpowered_discharges_have_no_picture_and_a_bare_set_up_is_pointed_out() {
    let mut bench = edited("esd", "count = 2", "count = 2\npowered = false");
    let profile = Profile::parse(&bench.run().header.profile).unwrap();
    let Procedure::Esd(esd) = &profile.tests[2].procedure else {
        unreachable!()
    };
    bench.enter(Phase::Guided);
    let action = EsdSetup::action(esd);
    bench.say(Fact::StepDone { action });
    let told = "at the unpowered samples. The generator's identity and the room's climate were not";
    says(&text(&bench.report(), "unpowered"), &[told]);
}

#[test]
fn a_camera_that_fails_a_sample_by_a_mark_is_its_inspection() {
    let mut bench = dwelling(false, &["damp"]);
    let mut inspection = Box::new(Inspection::new(Stage::Final, Inspector::Camera));
    let marks = r#"[{"kind": "dead-row", "x_mm": 9, "y_mm": 30}]"#;
    inspection.marks = serde_json::from_str(marks).unwrap();
    let findings = vec![Finding {
        severity: Severity::Fail,
        text: "Seen by the camera.".into(),
    }];
    bench.say(Fact::Inspected {
        sample: 0,
        inspection,
        findings,
    });
    says(
        &text(&bench.report(), "marked"),
        &["Inspection after", "13:59:00, camera"],
    );
}

#[test]
fn a_warning_calls_its_test_by_name() {
    let mut bench = edited(
        "damp",
        "powered = true",
        "powered = true\nconflict = \"Unclear.\"",
    );
    says(&text(&bench.report(), "warned"), &["Damp heat – Unclear."]);
}

#[test]
fn no_ratio_is_explained_where_none_is_drawn() {
    let mut bench = Bench::loaded(false, &["damp"], ["A", "B"]);
    bench.enter(Phase::Dwell);
    bench.power(true);
    bench.log(5, 50.0, 50.0);
    let text = text(&bench.report(), "no-ratio");
    assert!(text.contains("Current under stress") && !text.contains("A ratio compares"));
}
