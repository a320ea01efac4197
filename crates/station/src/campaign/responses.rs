//! The response to each single fault, and its time, as the manual states them.

use std::time::Duration;

use dwell_engine::Verdict::{self, Fail, Invalid, Pass};
use dwell_engine::{Fact, InterruptionKind};

use super::script::{Mishap, Script, Wait, shortened};
use super::trial::{Outcome, play};

/// In the dwell, and just after a reading, so that the next is as far off as it can be.
const STRIKES: Duration = Duration::from_millis(3 * 3_600_000 + 1500);
const POWER_DOWN: Duration = Duration::from_secs(2);

fn fault(spelt: &str, pick: usize) -> Mishap {
    Mishap::Fault(spelt.parse().unwrap(), pick)
}

#[track_caller]
fn suffer(test: &str, mishap: Mishap, verdicts: [Verdict; 2]) -> Outcome {
    let mut profile = shortened("pv035hv");
    profile.tests.retain(|it| it.id == test);
    let mishaps = vec![(Wait::For(STRIKES), mishap)];
    let outcome = play(&Script {
        mishaps,
        ..Script::calm(profile)
    });
    assert_eq!(outcome.breaches, []);
    assert_eq!(outcome.verdicts(), verdicts);
    outcome
}

/// Whether the slot's last rail went off within `seconds` of the fault, and a power-down.
fn is_off_within(outcome: &Outcome, slot: &str, seconds: u64) -> bool {
    let window = STRIKES..STRIKES + Duration::from_secs(seconds) + POWER_DOWN;
    let mut switched = outcome
        .switchings
        .iter()
        .filter(|it| window.contains(&it.at));
    switched.any(|it| it.slot == slot && it.step == "IOVCC" && !it.on)
}

#[track_caller]
fn assert_safe_within(outcome: &Outcome, seconds: u64) {
    assert!(is_off_within(outcome, "1", seconds) && is_off_within(outcome, "2", seconds));
}

fn is_sent_to_room_within(outcome: &Outcome, seconds: u64) -> bool {
    let window = STRIKES..STRIKES + Duration::from_secs(seconds);
    outcome.journal.iter().any(|entry| {
        matches!(entry.fact, Fact::ChamberOrdered { temperature, .. } if temperature.0 == 25.0)
            && window.contains(&Duration::from_millis(entry.at.0))
    })
}

#[test]
fn an_alarm_or_a_full_disk_leads_to_the_safe_state_within_20_s() {
    for mishap in [
        fault("chamber-alarm", 0),
        Mishap::DiskFull(Duration::from_secs(600)),
    ] {
        let outcome = suffer("hot-operation", mishap, [Pass; 2]);
        assert_safe_within(&outcome, 20);
        assert!(is_sent_to_room_within(&outcome, 20));
    }
}

#[test]
fn a_silent_chamber_switches_the_samples_off_within_60_s() {
    for silence in ["link-dead:10min", "link-hung:10min"] {
        assert_safe_within(&suffer("hot-operation", fault(silence, 0), [Pass; 2]), 60);
    }
}

#[test]
fn a_shorter_silence_is_only_a_gap() {
    let outcome = suffer("hot-operation", fault("link-dead:25s", 0), [Pass; 2]);
    assert!(!is_off_within(&outcome, "1", 3600));
    assert_eq!(outcome.record.tests[0].count(InterruptionKind::Gap), 1);
}

#[test]
fn a_hung_supply_delays_neither_the_other_supply_nor_the_chamber() {
    let outcome = suffer("hot-operation", fault("link-hung:10min", 1), [Pass; 2]);
    assert!(is_off_within(&outcome, "2", 60) && is_sent_to_room_within(&outcome, 80));
    let shouts = |entry: &dwell_engine::Entry| matches!(&entry.fact, Fact::Alerted { text } if text.starts_with("NOT SAFE: slot 1"));
    assert!(outcome.journal.iter().any(shouts));
}

#[test]
fn over_stress_ends_the_run() {
    let outcome = suffer("hot-operation", fault("runaway-heat", 0), [Invalid; 2]);
    assert!(
        outcome
            .record
            .stopped
            .as_ref()
            .unwrap()
            .starts_with("Over-stress")
    );
    let stopped = outcome
        .journal
        .iter()
        .find(|it| matches!(it.fact, Fact::Stopped { .. }));
    let noticed = Duration::from_millis(stopped.unwrap().at.0) - STRIKES;
    assert_safe_within(&outcome, noticed.as_secs());
    assert!(is_sent_to_room_within(&outcome, noticed.as_secs() + 1));
}

#[test]
fn a_bad_sample_is_switched_off_alone() {
    for (defect, seconds) in [("short", 20), ("current-doubles", 40)] {
        let outcome = suffer("hot-operation", fault(defect, 0), [Fail, Pass]);
        assert!(is_off_within(&outcome, "1", seconds), "{defect}");
        assert!(!is_off_within(&outcome, "2", 3600), "{defect}");
    }
}

#[test]
fn a_door_opened_on_cold_samples_switches_them_off() {
    assert_safe_within(
        &suffer("cold-operation", fault("door-open", 0), [Pass; 2]),
        150,
    );
}

#[test]
fn a_stop_switches_off_and_leaves_the_chamber_holding() {
    let stop = Mishap::Stop {
        handover: false,
        down: Duration::from_secs(600),
    };
    let outcome = suffer("hot-operation", stop, [Pass; 2]);
    assert_safe_within(&outcome, 0);
    assert!(!is_sent_to_room_within(&outcome, 3600));
}

#[test]
fn a_stepped_clock_earns_nothing() {
    let [calm, stepped] =
        [0, 86_400].map(|seconds| suffer("hot-storage", Mishap::ClockStep { seconds }, [Pass; 2]));
    assert_eq!(stepped.took, calm.took);
    assert_eq!(stepped.journal.len(), calm.journal.len() + 1);
}
