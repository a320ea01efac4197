//! Thermal shock in one chamber, in a basket between two zones, and between two chambers.

use std::time::Duration;

use dwell_engine::{Fact, Measure, Order, Verdict};
use dwell_profile::Profile;
use dwell_sim::{Options, Transport};
use dwell_station::{RunState, Station, Submission};
use dwell_store::{RunId, Store};

use crate::stage::{MODULE, Played, Stage};
use crate::{edited, parse_lab};

const WAYS: [&str; 3] = ["", "weiss-shock", "two-chambers"];

fn transfers(played: &Played) -> Vec<u64> {
    let transfers = played.test().transfers.iter();
    transfers.map(|transfer| transfer.took.as_secs()).collect()
}

#[tokio::test]
async fn each_way_does_its_cycles_and_times_its_transfers() {
    for (way, seconds) in WAYS.into_iter().zip([30..180, 4..12, 3..4]) {
        let played = Stage::new("shock cold-storage", way).play().await;
        assert_eq!(played.passed_cleanly().test().progress.cycles, 3);
        let took = transfers(&played);
        assert_eq!(took.len(), 5, "{way}");
        assert!(took.iter().all(|s| seconds.contains(s)), "{way}: {took:?}");
        let (coldest, hottest) = played.extremes(Measure::Air, None);
        assert!(coldest < -39.0 && hottest > 69.0, "{way}");
    }
}

#[tokio::test]
async fn a_transfer_that_misses_the_method_is_a_deviation() {
    for way in WAYS {
        let mut stage = Stage::new("shock", way).profile("\"3 min\"", "\"2 s\"");
        stage.wired_for = Profile::parse(MODULE).ok();
        let played = stage.play().await;
        played
            .ended(Verdict::Pass)
            .says("A transfer took longer than the method allows");
    }
}

#[tokio::test]
async fn the_two_zone_chamber_runs_the_other_dry_tests_too() {
    let stage = Stage::new("hot-operation shock cold-storage", "weiss-shock");
    stage.play().await.passed_cleanly();
}

#[tokio::test]
async fn samples_that_end_in_the_partner_warm_up_there_and_are_brought_back() {
    let cold = "{ temperature = \"-20 C\", duration = \"30 min\" }";
    let stage = Stage::new("shock", "two-chambers")
        .profile(&format!("{cold}, "), "")
        .profile("}]\ncycles", &format!("}}, {cold}]\ncycles"));
    let played = stage.play().await;
    let (last, _) = played.passed_cleanly().test().steps.last().unwrap();
    assert!(last.contains("into `oven` again"), "{last}");
}

#[tokio::test]
async fn samples_are_not_carried_into_a_chamber_that_is_not_ready() {
    let stage = Stage::new("shock", "two-chambers").fault("chamber-stuck@oven2");
    let played = stage.play().await;
    played
        .ended(Verdict::Invalid)
        .says("-20 °C where the samples go next");
    assert!(played.test().steps.is_empty());
}

#[tokio::test]
async fn a_fault_of_either_place_is_outlived() {
    for (way, fault) in [
        ("two-chambers", "chamber-power-cut@oven2"),
        ("two-chambers", "chamber-alarm@oven2"),
        ("two-chambers", "chamber-alarm@oven"),
        ("two-chambers", "link-dead@oven:40min"),
        ("weiss-shock", "chamber-power-cut"),
    ] {
        let played = Stage::new("shock", way).fault(fault).play().await;
        assert_ne!(played.ended(Verdict::Pass).said(), "", "{fault}");
    }
}

#[tokio::test]
async fn an_abort_sends_both_chambers_to_room_temperature() {
    let stage = Stage::new("shock", "two-chambers").profile("cycles = 3", "cycles = 900");
    let stage = stage.abort_at(|fact| matches!(fact, Fact::Transferred { .. }));
    stage.play().await.ended(Verdict::Invalid);
}

#[tokio::test]
async fn a_shock_holds_both_chambers_in_the_queue_and_another_test_only_one() {
    let mut options = Options::new(1, 1);
    options.chambers = 2;
    let sim = dwell_sim::Lab::new(&Profile::parse(MODULE).unwrap(), options).unwrap();
    let served = sim.serve(Transport::Tcp).await.unwrap();
    let paired = "[chamber.oven]\ncold_partner = \"oven2\"";
    let lab = parse_lab(&edited(served.lab_file(), "[chamber.oven]", paired));
    let folder = tempfile::tempdir().unwrap();
    let station = Station::real(lab, Store::open(folder.path()).unwrap()).unwrap();
    // With no serial numbers, a run that has its turn waits at its first question.
    let submit = async |test: &str, chamber: &str| {
        let mut asked = Submission::default();
        (asked.profile, asked.tests) = (MODULE.into(), vec![test.into()]);
        asked.chamber = Some(chamber.into());
        station.submit(asked, None).await.unwrap().id
    };
    let is_queued = async |id: &RunId| station.live(id).await.unwrap().state == RunState::Queued;
    let runs = async |id: &RunId| {
        while is_queued(id).await {
            tokio::time::sleep(Duration::from_millis(20)).await;
        }
    };
    let abort = async |id: &RunId| {
        let reason = "a test".into();
        station
            .order(id, Order::Abort { reason }, None)
            .await
            .unwrap();
        station.finished(id).await.unwrap();
    };

    let beside = submit("hot-operation", "oven").await;
    let before = submit("cold-storage", "oven2").await;
    let shock = submit("shock", "oven").await;
    tokio::time::timeout(Duration::from_secs(120), async {
        runs(&beside).await;
        runs(&before).await;
        abort(&beside).await;
        assert!(is_queued(&shock).await);
        abort(&before).await;
        runs(&shock).await;
    })
    .await
    .unwrap();
    let after = submit("cold-storage", "oven2").await;
    assert!(is_queued(&after).await);
}
