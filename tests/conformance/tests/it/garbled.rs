//! Every reply parser, fed true replies with seeded damage, under the fuzzers' own checks.

use std::fs;
use std::path::Path;
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use dwell_fuzz::{Kind, SUBJECTS, Script, Subject};
use dwell_link::{Recorder, Replay};
use dwell_sim::{Fault, FaultKind, Lab};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use tokio::time::sleep;

use crate::rig::{PROFILE, every_driver, options};
use crate::tap::{Tap, plans};

/// A driver, whether it is on a serial line, and a fault that makes its instrument say more.
type Case = (&'static Subject, bool, Option<FaultKind>);

fn cases() -> impl Iterator<Item = Case> {
    SUBJECTS.iter().flat_map(|subject| {
        let alarm = (subject.kind == Kind::Chamber).then_some(Some(FaultKind::ChamberAlarm));
        let faults = [None].into_iter().chain(alarm);
        faults.flat_map(move |fault| [false, true].map(|serial| (subject, serial, fault)))
    })
}

fn tap((subject, _, fault): Case) -> Arc<Tap> {
    let options = options(|options| match subject.kind {
        Kind::Chamber => options.chamber = subject.model.parse().unwrap(),
        Kind::Supply => options.supply = subject.model.parse().unwrap(),
        Kind::Meter => options.meter = subject.model.parse().unwrap(),
        Kind::RelayBoard => (options.slots, options.shared_rails) = (2, true),
    });
    let lab = Lab::new(&PROFILE, options).unwrap();
    fault
        .into_iter()
        .for_each(|kind| lab.inject(Fault::new(kind)).unwrap());
    let mut instruments = lab.instruments().iter();
    let instrument = instruments.find(|it| it.driver == subject.driver).unwrap();
    Arc::new(Tap {
        instrument: instrument.name.clone(),
        lab,
        traffic: Arc::default(),
    })
}

fn paused<T>(future: impl Future<Output = T>) -> T {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .start_paused(true)
        .build();
    runtime.unwrap().block_on(future)
}

/// What each emulator says in one round.
static RECORDED: LazyLock<Vec<(Case, Script)>> = LazyLock::new(|| {
    let record = async |case @ (subject, serial, _): Case| {
        let tap = tap(case);
        assert!(subject.open(serial, tap.clone()).round().await, "{case:?}");
        let replies = tap.traffic.lock().unwrap().replies.clone();
        (case, Script::recorded(subject, serial, replies))
    };
    cases().map(|case| paused(record(case))).collect()
});

#[test]
fn every_driver_is_fuzzed() {
    let left: Vec<_> = every_driver()
        .map(|driver| driver.name)
        .filter(|name| SUBJECTS.iter().all(|it| it.driver != *name))
        .collect();
    // These run a user's file on the code that runs the built-in files.
    assert_eq!(left, ["modbus", "scpi"]);
}

/// Leaves the seeds in `target/tmp/seeds`.
#[test]
fn the_fuzzers_seeds_reach_the_end_of_every_call() {
    for (number, (case, script)) in RECORDED.iter().enumerate() {
        let (family, bytes) = (case.0.family, script.to_bytes());
        assert_eq!(Script::from_bytes(family, &bytes), *script);
        assert!(script.play(), "{case:?}");
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR"))
            .join("seeds")
            .join(family.target());
        fs::create_dir_all(&folder).unwrap();
        fs::write(folder.join(number.to_string()), bytes).unwrap();
    }
}

#[tokio::test(start_paused = true)]
async fn every_drivers_wire_log_replays() {
    for case @ (subject, serial, _) in cases() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let recorder = Recorder::new(tap(case), file.reopen().unwrap());
        assert!(subject.open(serial, Arc::new(recorder)).round().await);
        let log = Replay::parse(&fs::read_to_string(file.path()).unwrap()).unwrap();
        let replayed = subject.open(serial, Arc::new(log.clone())).round().await;
        assert_eq!((replayed, log.finish()), (true, Ok(())), "{case:?}");
    }
}

fn seeded(cases: u32) -> Config {
    Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        cases,
        ..Config::default()
    }
}

proptest! {
    #![proptest_config(seeded(128))]

    #[test]
    fn no_reply_breaks_a_driver(plan in plans(), manner: u8, kept in 0..200usize) {
        for (_, script) in RECORDED.iter() {
            let mut script = script.clone();
            // The low bits choose delivery and ending; the others would change the framing.
            script.manner |= manner & 0b1110;
            script.replies.truncate(kept + 1);
            let mut place = 0;
            for (good, damage) in &plan {
                place = (place + usize::from(*good)) % script.replies.len();
                damage.apply(&mut script.replies[place]);
            }
            script.play();
        }
    }
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn every_driver_recovers_once_the_line_is_clean(plan in plans()) {
        for case @ (subject, serial, _) in cases() {
            paused(async {
                let tap = tap(case);
                tap.traffic.lock().unwrap().plan = plan.clone();
                let mut driver = subject.open(serial, tap.clone());
                for _ in 0..200 {
                    if tap.traffic.lock().unwrap().plan.is_empty() {
                        break;
                    }
                    driver.round().await;
                    sleep(Duration::from_secs(61)).await;
                }
                assert!(driver.round().await, "{case:?}");
            });
        }
    }
}
