//! A chamber that a person sets.

use dwell_engine::{Fact, Measure, Phase, Verdict};

use crate::stage::Stage;

#[tokio::test]
async fn a_person_sets_it_and_the_sensor_proves_it() {
    let played = Stage::new("hot-operation", "manual").play().await;
    played.passed_cleanly().left_unverified("A person sets it");
    let steps = played.test().steps.iter();
    let steps: Vec<_> = steps.map(|(action, _)| action.as_str()).collect();
    assert_eq!(
        steps,
        [
            "Set the chamber to 70 °C, at 3 K/min if it can ramp.",
            "Set the chamber to 25 °C, at 3 K/min if it can ramp."
        ]
    );
    assert!(played.values(Measure::SetPoint, None).is_empty());
    assert!(
        played
            .warnings
            .iter()
            .any(|w| w.contains("CANNOT MAKE `oven` SAFE"))
    );
}

#[tokio::test]
async fn a_persons_word_earns_no_time() {
    let stage = Stage::new("hot-operation", "manual").fault("chamber-stuck");
    let played = stage.play().await;
    played
        .ended(Verdict::Invalid)
        .says("has not reached 70 °C")
        .says("NOT SAFE");
    assert!(played.test().credited().is_zero());
}

#[tokio::test]
async fn an_abort_calls_a_person_and_ends_only_once_the_air_is_harmless() {
    let dwell = |fact: &Fact| {
        matches!(
            fact,
            Fact::PhaseEntered {
                phase: Phase::Dwell
            }
        )
    };
    let stage = Stage::new("hot-operation", "manual").abort_at(dwell);
    let played = stage
        .profile(
            "\"70 C\"\nduration = \"2 h\"",
            "\"70 C\"\nduration = \"900 h\"",
        )
        .play()
        .await;
    played
        .ended(Verdict::Invalid)
        .says("NOT SAFE: Dwell cannot command this chamber");
    let air = played.values(Measure::Air, None);
    assert!(air.last().unwrap() <= &35.0);
}

#[tokio::test]
async fn what_a_person_cannot_hold_is_refused() {
    let refusal = Stage::new("damp-heat", "manual").refusal().await;
    assert!(
        refusal.contains("needs humidity, and `oven` is set by hand"),
        "{refusal}"
    );
}

#[tokio::test]
async fn a_chamber_that_takes_its_time_over_the_ramp_raises_no_alert() {
    let mut stage = Stage::new("hot-storage", "manual");
    let profile = dwell_profile::Profile::builtin("pv035hv").unwrap();
    stage.asked.profile = profile.text.replace("\"72 h\"", "\"1 h\"");
    stage.play().await.passed_cleanly();
}
