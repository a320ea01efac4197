//! A slot's camera and photometer in a lab file, and what a person adds to an inspection.

use std::path::Path;
use std::time::Duration;

use dwell_engine::{Order, Question, Stage};
use dwell_profile::Profile;
use dwell_station::{Lab, Station, Submission};
use dwell_store::Store;
use serde_json::{Value, json};

use crate::{CONTRACT_LAB, parse_lab};

#[test]
fn a_slots_optical_instruments_are_checked_with_the_lab_file() {
    let meter = "photometer = { driver = \"konica-ca410\", link = \"serial:///dev/ttyACM0\" }";
    let camera = "camera = { device = \"/dev/video0\", size = [640, 480], exposure = \"50 ms\", alone = true }";
    parse_lab(&format!("{CONTRACT_LAB}\n{camera}\n{meter}"));
    parse_lab(&format!("{CONTRACT_LAB}\ncamera = \"/dev/video0\""));
    let twice = format!("{meter}\n[[slot]]\nname = \"2\"\nrails = {{ VDD = \"psu:3\" }}\n{meter}");
    for (keys, problem) in [
        (camera.replace("50 ms", "50 s"), "cannot be"),
        (camera.replace("alone", "alon"), "alone"),
        (meter.replace("ca410", "ca41"), "konica-ca410"),
        (twice, "another slot's photometer"),
    ] {
        let problems = Lab::parse(&format!("{CONTRACT_LAB}\n{keys}"), Path::new(".")).unwrap_err();
        assert!(problems.to_string().contains(problem), "{problems}");
    }
}

#[tokio::test]
async fn a_persons_marks_light_and_files_are_checked_judged_and_journalled() {
    let folder = tempfile::tempdir().unwrap();
    let station = Station::simulated(Some(500.0), Store::open(folder.path()).unwrap()).unwrap();
    let mut submission = Submission::default();
    submission.profile = Profile::builtin("pv035hv").unwrap().text;
    submission.tests = vec!["hot-storage".into()];
    (submission.samples, submission.attended) = (vec!["A".into()], true);
    let id = station.submit(submission, None).await.unwrap().id;
    let prompt = loop {
        match station.live(&id).await.unwrap().record.prompt {
            Some(prompt) => break prompt,
            None => tokio::time::sleep(Duration::from_millis(20)).await,
        }
    };
    let Question::Inspect { doubts, .. } = &prompt.question else {
        panic!("{prompt:?}")
    };
    assert!(
        doubts[0].starts_with("Dots cannot be resolved"),
        "{doubts:?}"
    );

    let answer = async |mut answer: Value| {
        answer["answer"] = json!("inspected");
        let answer = serde_json::from_value(answer).unwrap();
        let order = Order::Answer {
            prompt: prompt.id,
            answer,
        };
        station
            .order(&id, order, Some("operator"))
            .await
            .map_err(|error| error.to_string())
    };
    let dot = |x: f64| json!({"kind": "bright-dot", "x_mm": x, "y_mm": 5});
    for (slip, cause) in [
        (json!({"marks": [dot(500.0)]}), "outside the picture"),
        (json!({"light": {"white_cd_m2": -3}}), "cd/m²"),
        (
            json!({"attachments": [{"sha256": "00", "name": "a"}]}),
            "no attachment 00",
        ),
    ] {
        let refusal = answer(slip).await.unwrap_err();
        assert!(refusal.contains(cause), "{refusal}");
    }
    assert!(
        station
            .attach(&id, "a.jpg", b"\xff\xd8\xff\xe0".to_vec())
            .await
            .is_err()
    );
    let file = station
        .attach(&id, "gauge.txt", b"0.2 mm".to_vec())
        .await
        .unwrap();
    let light = json!({"white_cd_m2": 219});
    let whole = json!({"marks": [dot(5.0), dot(25.0)], "light": light, "attachments": [file]});
    answer(whole).await.unwrap();

    let record = station.live(&id).await.unwrap().record;
    let sample = &record.tests[0].samples[0];
    let findings: Vec<_> = sample
        .findings
        .iter()
        .map(|(_, f)| f.text.as_str())
        .collect();
    assert_eq!(
        findings,
        [
            "Failed its baseline: Cosmetic flaw beyond the limits: 2 bright dots at (5.0, 5.0) mm, \
             (25.0, 5.0) mm (bright dots: at most 1).",
            "Failed its baseline: By the photometer, luminance is 219 cd/m², below the least of 220 cd/m².",
        ]
    );
    assert_eq!(
        sample.inspection(Stage::Baseline).unwrap().attachments,
        [file]
    );
    station.shut_down(false).await;
}
