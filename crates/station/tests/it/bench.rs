//! The bench and its rigs, with the real drivers, against the simulated lab.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;
use dwell_engine::{
    ChamberSetting, Command, Event, Frame, Outputs, SlotAction, SlotOutcome, Trouble,
};
use dwell_link::{Connector, Endpoint, Stream};
use dwell_panel_driver::{Depth, Evidence, FindingKind, Module, PanelDriver, Restart};
use dwell_profile::{Celsius, Humidity, Pattern, PowerStep, Profile};
use dwell_sim::{Fault, FaultKind, Options};
use dwell_station::{Bench, Lab, Rig};
use tokio::time::{Instant, sleep};

use crate::parse_lab;

const WITHIN: Duration = Duration::from_secs(1);
/// Indices of the Zettler module's rails.
const VGH: usize = 2;
const VGL: usize = 3;
const VLED: usize = 5;

pub(crate) struct InMemory(pub(crate) dwell_sim::Lab);

#[async_trait]
impl Connector for InMemory {
    async fn connect(&self, endpoint: &Endpoint) -> io::Result<Box<dyn Stream>> {
        let Endpoint::Tcp { port, .. } = endpoint else {
            panic!("{endpoint}")
        };
        Ok(Box::new(self.0.connect_port(*port)?))
    }
}

struct Panel(dwell_sim::Panel);

#[async_trait]
impl PanelDriver for Panel {
    async fn identify(&mut self) -> dwell_link::Result<String> {
        Ok("a stand-in".into())
    }

    fn select(&mut self, _: &Arc<Module>) {}

    async fn backlight(&mut self, _: bool) -> dwell_link::Result<()> {
        Ok(())
    }

    async fn restart(&mut self, _: Restart) -> dwell_link::Result<()> {
        Ok(())
    }

    async fn video(&mut self, on: bool) -> dwell_link::Result<()> {
        self.0.set_video(on);
        Ok(())
    }

    async fn show(&mut self, pattern: Pattern) -> dwell_link::Result<()> {
        if pattern == Pattern::Blue {
            std::future::pending::<()>().await;
        }
        self.0.show(pattern);
        Ok(())
    }

    async fn check(&mut self, _: Depth) -> dwell_link::Result<Evidence> {
        let mut evidence = Evidence::default();
        evidence.find(FindingKind::Status, "inverted");
        Ok(evidence)
    }
}

/// Two slots for a module with a negative rail, shunts, surface sensors and an LED string.
struct Fixture {
    profile: Profile,
    sim: dwell_sim::Lab,
    lab: Lab,
    bench: Bench,
    rig: Rig,
}

impl Fixture {
    fn new() -> Self {
        let profile = Profile::builtin("zettler-1010d11").unwrap();
        let sim = dwell_sim::Lab::new(&profile, Options::new(7, 2)).unwrap();
        let lab = parse_lab(&sim.lab_file());
        let panel =
            |slot: &str| Some(Box::new(Panel(sim.slot(slot)?.panel())) as Box<dyn PanelDriver>);
        let bench = Bench::open(&lab, Arc::new(InMemory(sim.clone())), panel).unwrap();
        let rig = bench
            .rig(&profile, &lab.place(None, None).unwrap())
            .unwrap();
        Self {
            profile,
            sim,
            lab,
            bench,
            rig,
        }
    }

    async fn act(&self, slot: usize, action: SlotAction) -> Result<SlotOutcome, Trouble> {
        match self.rig.carry_out(Command::Act { slot, action }).await {
            Event::Acted {
                slot: answered,
                result,
            } if answered == slot => result,
            other => panic!("{other:?}"),
        }
    }

    async fn power_up(&self, slot: usize) {
        self.act(slot, SlotAction::Arm).await.unwrap();
        for step in &self.profile.power.on {
            let action = match *step {
                PowerStep::Rail(rail) => SlotAction::Switch { rail, on: true },
                PowerStep::Video => SlotAction::Video { on: true },
            };
            assert_eq!(self.act(slot, action).await, Ok(SlotOutcome::Done));
            sleep(Duration::from_millis(200)).await;
        }
    }

    async fn poll(&self, rails: [bool; 2]) -> Frame {
        poll(&self.rig, &rails).await
    }

    fn inject(&self, kind: FaultKind, target: &str) {
        self.sim.inject(Fault::new(kind).on(target)).unwrap();
    }
}

async fn poll(rig: &Rig, rails: &[bool]) -> Frame {
    // Spawning shows that the future is Send and borrows nothing.
    let command = Command::Poll {
        rails: rails.to_vec(),
        within: WITHIN,
    };
    match tokio::spawn(rig.carry_out(command)).await.unwrap() {
        Event::Polled(frame) => frame,
        other => panic!("{other:?}"),
    }
}

#[tokio::test(start_paused = true)]
async fn a_poll_gives_signed_volts_and_shunted_amps() {
    let fixture = Fixture::new();
    fixture.power_up(1).await;
    let frame = fixture.poll([false, true]).await;
    assert_eq!(frame.faults, [""; 0]);
    assert!((frame.chamber.unwrap().air.0 - 25.0).abs() < 3.0);
    assert!(
        frame.slots[0].rails.is_empty() && frame.slots.iter().all(|slot| slot.surface.is_some())
    );
    let rails = &frame.slots[1].rails;
    assert!(
        (rails[VGL].volts.unwrap().0 + 6.0).abs() < 0.05,
        "{rails:?}"
    );
    let gate = rails[VGH].amps.unwrap().0;
    assert!(
        (0.0002..0.0005).contains(&gate) && gate == (gate * 1e8).round() / 1e8,
        "{gate}"
    );
    assert!(
        (rails[VLED].amps.unwrap().0 - 0.21).abs() < 0.006,
        "{rails:?}"
    );
    let Ok(SlotOutcome::Measured { volts, .. }) =
        fixture.act(1, SlotAction::Measure { rail: VGL }).await
    else {
        panic!()
    };
    assert!((volts.0 + 6.0).abs() < 0.05);
    assert_eq!(fixture.sim.violations(), []);

    let wiring = &fixture.rig.wiring().slots[1];
    assert!(wiring.rails[VGH].amps.offset.0 < 1e-6 && wiring.rails[VLED].amps.offset.0 == 0.005);
    assert!(wiring.panel && wiring.surface && fixture.rig.wiring().purge);
}

#[tokio::test(start_paused = true)]
async fn a_survey_tells_off_on_and_anything_else_apart() {
    let fixture = Fixture::new();
    let survey = async |slot| fixture.act(slot, SlotAction::Survey).await.unwrap();
    fixture.power_up(0).await;
    assert_eq!(survey(0).await, SlotOutcome::Surveyed(Outputs::On));
    assert_eq!(survey(1).await, SlotOutcome::Surveyed(Outputs::Off));

    let other = Profile::parse(&fixture.profile.text.replace(
        "typ = \"18 V\", max = \"19 V\"",
        "typ = \"17 V\", max = \"19 V\"",
    ))
    .unwrap();
    let rig = fixture
        .bench
        .rig(&other, &fixture.lab.place(None, None).unwrap())
        .unwrap();
    let event = rig
        .carry_out(Command::Act {
            slot: 0,
            action: SlotAction::Survey,
        })
        .await;
    assert_eq!(
        event,
        Event::Acted {
            slot: 0,
            result: Ok(SlotOutcome::Surveyed(Outputs::Mixed))
        }
    );

    fixture
        .act(
            0,
            SlotAction::Switch {
                rail: VLED,
                on: false,
            },
        )
        .await
        .unwrap();
    assert_eq!(survey(0).await, SlotOutcome::Surveyed(Outputs::Mixed));
}

#[tokio::test(start_paused = true)]
async fn a_hung_instrument_costs_only_its_own_values_and_one_deadline() {
    let fixture = Fixture::new();
    fixture.power_up(0).await;
    fixture.inject(FaultKind::LinkHung, "psu");
    fixture.inject(FaultKind::LinkHung, "daq");
    let started = Instant::now();
    let frame = fixture.poll([true, true]).await;
    assert_eq!(started.elapsed(), WITHIN);
    assert_eq!(frame.faults.len(), 2, "{:?}", frame.faults);
    assert!(
        frame
            .faults
            .contains(&"psu: no answer within 1 s".to_owned())
    );
    assert!(frame.chamber.is_some() && frame.slots[0].surface.is_none());
    let rails = || frame.slots.iter().flat_map(|slot| &slot.rails);
    let silent = rails().filter(|rail| rail.volts.is_none()).count();
    assert_eq!(silent, fixture.lab.text.matches("\"psu:").count());
    for slot in &frame.slots {
        assert_eq!(
            slot.rails[VGH].amps, None,
            "a supply's figure stood in for the shunt's"
        );
    }

    sleep(Duration::from_secs(60)).await;
    assert_eq!(fixture.poll([true, true]).await.faults, [""; 0]);
}

#[tokio::test(start_paused = true)]
async fn an_open_thermocouple_is_a_missing_value_with_its_reason() {
    let fixture = Fixture::new();
    fixture.inject(FaultKind::OpenThermocouple, "1");
    let frame = fixture.poll([true, false]).await;
    assert!(frame.slots[0].surface.is_none() && frame.slots[1].surface.is_some());
    assert!(frame.slots[0].rails[VGH].amps.is_some());
    assert!(
        matches!(&frame.faults[..], [only] if only.starts_with("daq: no reading on input 101"))
    );
}

#[tokio::test(start_paused = true)]
async fn identifying_reports_every_failure_and_changes_nothing() {
    let fixture = Fixture::new();
    let before = fixture.sim.climate("oven").unwrap();
    fixture.inject(FaultKind::LinkDead, "psu");
    fixture.inject(FaultKind::LinkHung, "psu2");
    fixture.inject(FaultKind::LinkHung, "psu3");
    let started = Instant::now();
    let found = fixture.bench.identify().await;
    assert!(
        started.elapsed() < Duration::from_secs(3),
        "not asked at once"
    );
    let failed: Vec<_> = found
        .iter()
        .filter(|each| each.identity.is_err())
        .map(|each| each.name.as_str())
        .collect();
    assert_eq!(failed, ["psu", "psu2", "psu3"]);
    assert_eq!(found.len(), fixture.lab.instruments().count());
    assert!(found[0].reading.is_some());
    let after = fixture.sim.climate("oven").unwrap();
    assert_eq!(
        (after.set_point, after.running),
        (before.set_point, before.running)
    );

    let one_slot = fixture
        .bench
        .identify_for(&fixture.lab.place(None, Some(1)).unwrap())
        .await;
    assert!(one_slot.len() < found.len() && one_slot.iter().any(|each| each.name == "daq"));
}

#[tokio::test(start_paused = true)]
async fn trouble_tells_a_broken_link_from_a_refusal() {
    let fixture = Fixture::new();
    let set = async |celsius| {
        let setting = ChamberSetting {
            standby: None,
            temperature: Celsius(celsius),
            humidity: Some(Humidity(60.0)),
            purge: false,
        };
        let Event::ChamberSet(result) = fixture.rig.carry_out(Command::SetChamber(setting)).await
        else {
            panic!()
        };
        result
    };
    assert_eq!(set(30.0).await, Ok(()));
    assert!(
        matches!(set(200.0).await, Err(Trouble::Refused(text)) if text.contains("outside its range"))
    );
    let climate = fixture.sim.climate("oven").unwrap();
    assert_eq!(
        (climate.set_point, climate.humidity_set_point),
        (Celsius(30.0), Some(Humidity(60.0)))
    );
    fixture.inject(FaultKind::WritesIgnored, "oven");
    assert!(matches!(set(40.0).await, Err(Trouble::Refused(text)) if text.starts_with("oven: ")));
    fixture.inject(FaultKind::LinkDead, "oven");
    assert!(matches!(set(40.0).await, Err(Trouble::Link(_))));
    assert!(matches!(
        fixture.act(9, SlotAction::Arm).await,
        Err(Trouble::Refused(_))
    ));
}

#[tokio::test(start_paused = true)]
async fn the_panel_driver_is_reached_and_not_waited_for_for_ever() {
    let fixture = Fixture::new();
    fixture
        .act(1, SlotAction::Show(Pattern::Stripe))
        .await
        .unwrap();
    assert_eq!(
        fixture.sim.slot("2").unwrap().panel().pattern(),
        Pattern::Stripe
    );
    assert_eq!(
        fixture.act(1, SlotAction::Examine).await,
        Ok(SlotOutcome::Examined(dwell_engine::Examination {
            faults: vec!["inverted".into()],
            ..Default::default()
        }))
    );
    let hung = fixture.act(1, SlotAction::Show(Pattern::Blue)).await;
    assert_eq!(
        hung,
        Err(Trouble::Link(
            "the panel driver of slot 2: no answer within 30 s".into()
        ))
    );
}

#[tokio::test(start_paused = true)]
async fn two_rigs_share_supplies_and_a_meter() {
    let fixture = Fixture::new();
    fixture.power_up(1).await;
    let rig = |slot| {
        fixture
            .bench
            .rig(&fixture.profile, &fixture.lab.place_in(&[slot]).unwrap())
            .unwrap()
    };
    let (first, second) = (rig("1"), rig("2"));
    let (off, on) = tokio::join!(poll(&first, &[true]), poll(&second, &[true]));
    assert!(off.slots[0].rails[VGH].amps.unwrap().0 < 1e-6);
    assert!(on.slots[0].rails[VGH].amps.unwrap().0 > 1e-4);
}

#[tokio::test(start_paused = true)]
async fn there_is_no_rig_for_wiring_that_could_do_harm() {
    let fixture = Fixture::new();
    let greedy = Profile::parse(&fixture.profile.text.replace("210 mA\"", "4 A\"")).unwrap();
    let refused = fixture
        .bench
        .rig(&greedy, &fixture.lab.place(None, None).unwrap());
    assert!(
        refused
            .err()
            .unwrap()
            .to_string()
            .contains("VLED of slot 1 needs 22.8 V and 4 A")
    );
}
