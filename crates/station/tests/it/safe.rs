//! The safe state with no run, judged by the simulator's own record.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use dwell_engine::{ChamberSetting, Command, Event, SlotAction};
use dwell_profile::{Celsius, Humidity, PowerStep, Profile};
use dwell_sim::{Options, SupplyModel};
use dwell_station::{Bench, Safety, Standing};
use tokio::time::{Instant, sleep, timeout};

use crate::bench::InMemory;
use crate::{CONTRACT_PROFILE, parse_lab};

const PATIENCE: Duration = Duration::from_secs(60);
const LONGEST: Duration = Duration::from_secs(6 * 3600);

/// A lab as a killed process leaves it: hot and humid, with every sample on.
struct Abandoned {
    profile: Profile,
    sim: dwell_sim::Lab,
}

impl Abandoned {
    async fn new(profile: Profile, options: Options) -> Self {
        let sim = dwell_sim::Lab::new(&profile, options).unwrap();
        let this = Self { profile, sim };
        let (lab, bench) = (parse_lab(&this.sim.lab_file()), this.bench());
        bench.identify().await;
        for chamber in lab.chamber_names() {
            let placement = lab.place(Some(chamber), None).unwrap();
            let rig = bench.rig(&this.profile, &placement).unwrap();
            for humidity in [None, Some(Humidity(90.0))] {
                let setting = ChamberSetting {
                    standby: None,
                    temperature: Celsius(50.0),
                    humidity,
                    purge: false,
                };
                assert_eq!(
                    rig.carry_out(Command::SetChamber(setting)).await,
                    Event::ChamberSet(Ok(()))
                );
                sleep(this.profile.method.settle * 4).await;
            }
            for slot in 0..placement.samples() {
                let rails = this.profile.power.on.iter().filter_map(|step| match *step {
                    PowerStep::Rail(rail) => Some(SlotAction::Switch { rail, on: true }),
                    PowerStep::Video => None,
                });
                for action in std::iter::once(SlotAction::Arm).chain(rails) {
                    let done = rig.carry_out(Command::Act { slot, action }).await;
                    assert!(
                        matches!(done, Event::Acted { result: Ok(_), .. }),
                        "{done:?}"
                    );
                    sleep(Duration::from_millis(250)).await;
                }
            }
        }
        assert!(this.sim.slots().iter().all(dwell_sim::Slot::is_powered));
        this
    }

    async fn miniature(options: Options) -> Self {
        Self::new(Profile::parse(CONTRACT_PROFILE).unwrap(), options).await
    }

    fn bench(&self) -> Bench {
        let lab = parse_lab(&self.sim.lab_file());
        Bench::open(&lab, Arc::new(InMemory(self.sim.clone())), |_| None).unwrap()
    }

    /// Also checks that no rule is broken on the way, nor while the chamber cools afterwards.
    async fn make_safe(&self, profile: Option<&Profile>) -> Safety {
        let broken = self.sim.violations().len();
        let lab = parse_lab(&self.sim.lab_file());
        let named = |name: &str| Some((name.to_owned(), profile?.clone()));
        let profiles: BTreeMap<_, _> = lab.chamber_names().filter_map(named).collect();
        let bench = self.bench();
        let safety = timeout(LONGEST, bench.make_safe(&profiles, PATIENCE, |_| ()))
            .await
            .unwrap();
        sleep(self.profile.method.settle * 4).await;
        let violations = self.sim.violations().split_off(broken);
        assert!(violations.is_empty(), "{}: {violations:?}", self.profile.id);
        assert_eq!(
            safety.safe,
            self.sim.is_safe(),
            "{safety:?} {:?}",
            self.sim.hazards()
        );
        safety
    }

    fn inject(&self, fault: &str) {
        self.sim.inject(fault.parse().unwrap()).unwrap();
    }
}

fn unconfirmed(safety: &Safety) -> Vec<&str> {
    let parts = safety
        .parts
        .iter()
        .filter(|part| part.standing != Standing::Safe);
    parts.map(|part| part.name.as_str()).collect()
}

/// Two single-channel supplies for each slot: VDD on the first, AVDD on the second.
fn split_supplies() -> Options {
    let mut options = Options::new(1, 2);
    options.supply = SupplyModel::Korad;
    options
}

#[tokio::test(start_paused = true)]
async fn each_modules_rails_go_off_in_order_and_the_air_is_dried_first() {
    for profile in Profile::builtins() {
        let mut options = Options::new(1, 2);
        options.chambers = 2;
        let lab = Abandoned::new(profile.clone(), options).await;
        let safety = lab.make_safe(Some(&profile)).await;
        assert!(safety.safe && safety.notes.is_empty(), "{safety:?}");
        assert!(lab.make_safe(Some(&profile)).await.safe);
    }
}

#[tokio::test(start_paused = true)]
async fn with_no_profile_or_the_wrong_one_the_highest_voltage_goes_first() {
    for supply in SupplyModel::ALL {
        for profile in [None, Profile::builtin("wks70003")] {
            let mut options = Options::new(1, 2);
            options.supply = *supply;
            let safety = Abandoned::miniature(options)
                .await
                .make_safe(profile.as_ref())
                .await;
            let notes = safety.notes.join("\n");
            assert!(
                safety.safe && notes.contains("highest voltage"),
                "{safety:?}"
            );
            assert_eq!(notes.contains("does not fit"), profile.is_some());
        }
    }
}

#[tokio::test(start_paused = true)]
async fn one_silent_or_deaf_instrument_keeps_no_other_from_the_safe_state() {
    let cases = [
        ("link-hung@oven:1000h", "chamber oven", vec!["oven", "oven"]),
        ("writes-ignored@oven", "chamber oven", vec!["oven", "oven"]),
        ("link-dead@psu:1000h", "slot 1", vec!["slot 1: VDD is on"]),
        // VDD must wait for AVDD.
        (
            "link-hung@psu2:1000h",
            "slot 1",
            vec!["slot 1: VDD", "slot 1: AVDD"],
        ),
        (
            "writes-ignored@psu2",
            "slot 1",
            vec!["slot 1: VDD", "slot 1: AVDD"],
        ),
    ];
    for (fault, part, left) in cases {
        for known in [true, false] {
            let lab = Abandoned::miniature(split_supplies()).await;
            lab.inject(fault);
            let began = Instant::now();
            let safety = lab.make_safe(known.then_some(&lab.profile)).await;
            assert_eq!(unconfirmed(&safety), [part], "{fault}, {known}");
            assert!(
                (PATIENCE..PATIENCE * 2).contains(&began.elapsed()),
                "{fault}"
            );
            // With no profile, nothing says that the silent rail is the last.
            let spared = usize::from(!known && fault.starts_with("link-dead"));
            let hazards = lab.sim.hazards();
            assert_eq!(
                hazards.len(),
                left.len() + spared,
                "{fault}, {known}: {hazards:?}"
            );
            assert!(
                hazards
                    .iter()
                    .zip(&left)
                    .all(|(it, text)| it.starts_with(text)),
                "{hazards:?}"
            );
        }
    }
}

#[tokio::test(start_paused = true)]
async fn an_instrument_that_comes_back_in_time_is_made_safe() {
    for fault in ["link-dead@oven:30s", "link-hung@psu2:30s"] {
        for known in [true, false] {
            let lab = Abandoned::miniature(split_supplies()).await;
            lab.inject(fault);
            assert!(
                lab.make_safe(known.then_some(&lab.profile)).await.safe,
                "{fault}"
            );
        }
    }
}
