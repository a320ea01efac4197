//! A bench that obeys at once, unless a twist says otherwise.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use dwell_engine::{
    Answer, ChamberReading, Command, Engine, Entry, Event, Fact, Frame, Moment, Order, Output,
    Outputs, RailReading, RailWiring, Record, RunPlan, SlotAction, SlotOutcome, SlotReading,
    SlotWiring, Trouble, Wiring,
};
use dwell_profile::{Amps, Celsius, Kelvin, Profile, Volts};

const RAILS: [(Volts, Amps); 2] = [(Volts(3.3), Amps(0.33)), (Volts(10.0), Amps(0.1))];

/// What befalls one command.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Twist {
    None,
    Silence,
    AirOff(f64),
    Volts(f64),
    Late(u64),
    Refusal,
    Restart,
    StoreFails,
    Pause,
}

pub(crate) struct Bench {
    pub(crate) engine: Engine,
    pub(crate) journal: Vec<Entry>,
    pub(crate) rails: [bool; 2],
    pub(crate) set_point: Celsius,
    /// The time between consecutive readings that show 70 °C and both rails, within `max_gap`.
    pub(crate) proven: Duration,
    last_good: Option<Moment>,
    armed: bool,
    now: Moment,
}

fn start(journal: &[Entry], now: Moment) -> Engine {
    let record = Record::replay(journal).unwrap();
    Engine::new(Arc::new(profile()), wiring(), record, None, now).unwrap()
}

fn profile() -> Profile {
    Profile::parse(include_str!("../../../../tests/contract/profile.toml")).unwrap()
}

fn wiring() -> Wiring {
    let slot = SlotWiring {
        name: "1".into(),
        rails: vec![RailWiring::default(); 2],
        ..SlotWiring::default()
    };
    Wiring {
        slots: vec![slot],
        ..Wiring::default()
    }
}

impl Bench {
    /// Takes the contract's hot operation test to its end.
    pub(crate) fn run(twists: &[Twist]) -> Self {
        let profile = profile();
        let mut plan = Box::new(RunPlan::new(&profile, &[&profile.tests[0]], &wiring()));
        plan.serials = vec!["A".into()];
        let journal = vec![Entry {
            at: Moment(0),
            by: None,
            fact: Fact::RunStarted { plan },
        }];
        let mut bench = Self {
            engine: start(&journal, Moment(0)),
            journal,
            rails: [false; 2],
            set_point: Celsius(25.0),
            proven: Duration::ZERO,
            last_good: None,
            armed: false,
            now: Moment(0),
        };
        let mut commands = VecDeque::new();
        for &twist in twists.iter().chain(&[Twist::None; 10_000]) {
            while let Some(output) = bench.engine.next_output() {
                match output {
                    Output::Entry(entry) => bench.journal.push(entry),
                    Output::Command(command) => commands.push_back(command),
                    Output::Row(_) => {}
                }
            }
            if bench.engine.is_finished() {
                return bench;
            }
            if let Some(prompt) = bench.engine.record().prompt.as_ref().map(|it| it.id) {
                let answer = Answer::Removed;
                bench
                    .engine
                    .order(bench.now, Order::Answer { prompt, answer }, None)
                    .unwrap();
                continue;
            }
            bench.step(twist, &mut commands);
        }
        panic!("the run does not end: {:?}", bench.journal.last());
    }

    fn step(&mut self, twist: Twist, commands: &mut VecDeque<Command>) {
        match twist {
            Twist::Late(ms) => self.now.0 += ms,
            Twist::Restart => {
                commands.clear();
                self.last_good = None;
                return self.engine = start(&self.journal, self.now);
            }
            Twist::StoreFails => {
                self.engine
                    .handle(self.now, Event::StoreFailed("full".into()));
                return self.engine.handle(self.now, Event::StoreRecovered);
            }
            Twist::Pause => {
                // A run that is ending refuses it.
                let _ = self.engine.order(self.now, Order::Pause, None);
                let _ = self.engine.order(self.now, Order::Resume, None);
                return;
            }
            _ => {}
        }
        let trouble = match twist {
            Twist::Silence => Err(Trouble::Link("silent".into())),
            Twist::Refusal => Err(Trouble::Refused("refused".into())),
            _ => Ok(()),
        };
        let event = match commands.pop_front() {
            None => {
                self.now = self.now.max(self.engine.deadline().unwrap());
                Event::Tick
            }
            Some(Command::Poll { .. }) => Event::Polled(self.read(twist)),
            Some(Command::SetChamber(setting)) => {
                Event::ChamberSet(trouble.map(|()| self.set_point = setting.temperature))
            }
            Some(Command::Act { slot, action }) => Event::Acted {
                slot,
                result: trouble.map(|()| self.act(action)),
            },
            Some(other) => panic!("this bench has nothing for {other:?}"),
        };
        self.engine.handle(self.now, event);
    }

    fn read(&mut self, twist: Twist) -> Frame {
        let mut air = self.set_point;
        let mut rails = [0, 1].map(|rail| {
            let (volts, amps) = self.measure(rail);
            RailReading {
                volts: Some(volts),
                amps: Some(amps),
            }
        });
        match twist {
            Twist::AirOff(by) => air = air + Kelvin(by),
            Twist::Volts(volts) => rails[1].volts = Some(Volts(volts)),
            _ => {}
        }
        let good = twist != Twist::Silence
            && (68.0..=72.0).contains(&air.0)
            && self.rails == [true; 2]
            && rails[1]
                .volts
                .is_some_and(|volts| (9.7..=10.3).contains(&volts.0));
        let last = std::mem::replace(&mut self.last_good, good.then_some(self.now));
        let between = last.filter(|_| good).map(|last| self.now - last);
        self.proven += between
            .filter(|time| *time <= Duration::from_secs(2))
            .unwrap_or_default();
        if twist == Twist::Silence {
            return Frame::default();
        }
        Frame {
            chamber: Some(ChamberReading {
                air,
                set_point: self.set_point,
                ..ChamberReading::default()
            }),
            slots: vec![SlotReading {
                rails: rails.to_vec(),
                ..SlotReading::default()
            }],
            ..Frame::default()
        }
    }

    fn measure(&self, rail: usize) -> (Volts, Amps) {
        if self.rails[rail] {
            RAILS[rail]
        } else {
            (Volts(0.0), Amps(0.0))
        }
    }

    fn act(&mut self, action: SlotAction) -> SlotOutcome {
        match action {
            SlotAction::Survey => {
                return SlotOutcome::Surveyed(match self.rails {
                    [true, true] => Outputs::On,
                    [false, false] => Outputs::Off,
                    _ => Outputs::Mixed,
                });
            }
            SlotAction::Measure { rail } => {
                let (volts, amps) = self.measure(rail);
                return SlotOutcome::Measured { volts, amps };
            }
            SlotAction::Arm => self.armed = true,
            SlotAction::Switch { rail, on } => {
                assert!(
                    self.armed || !on,
                    "a rail went on before its limits were set"
                );
                self.rails[rail] = on;
                self.armed &= on;
                assert_ne!(self.rails, [false, true], "AVDD is on without VDD");
            }
            _ => {}
        }
        SlotOutcome::Done
    }
}
