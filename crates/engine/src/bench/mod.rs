//! The controllers that bring the bench to what the running phase wants.
//!
//! A phase only says what it wants. Each controller compares that with what was last confirmed and
//! takes the next safe step, so a restart or a fault needs no path of its own.

mod carry;
mod climate;
mod dial;
mod goal;
mod moisture;
mod panel;
mod poller;
mod rail;
mod sequence;
mod slot;

use dwell_profile::{Method, Profile};

pub(crate) use carry::Place;
pub(crate) use climate::Climate;
pub(crate) use goal::Goal;
pub(crate) use moisture::{Moisture, SENSOR_FLOOR};
pub(crate) use poller::{Poll, Poller};
pub(crate) use rail::allowed_voltage;
pub(crate) use slot::{Slot, Want};

use crate::ledger::Ledger;
use crate::{Frame, Moment, Output, Row, Wiring};

pub(crate) struct Bench {
    /// The pattern that a person has chosen, and the question for which.
    pub(crate) chosen: Option<(u32, dwell_profile::Pattern)>,
    pub(crate) wiring: Wiring,
    pub(crate) guard: crate::GuardBands,
    pub(crate) poller: Poller,
    pub(crate) climate: Climate,
    pub(crate) moisture: Moisture,
    pub(crate) slots: Vec<Slot>,
    /// When this process took the run on.
    pub(crate) began: Moment,
    pub(crate) latest: Option<Poll>,
    /// The slots whose currents the latest poll had judged, at what stage and on what pattern.
    pub(crate) judged: Vec<(usize, crate::Stage, Option<dwell_profile::Pattern>)>,
    /// Whether the latest poll earned time.
    pub(crate) crediting: bool,
    /// Whether a camera or a photometer is at work, and the last answer that has not been taken.
    pub(crate) looking: bool,
    pub(crate) sight: Option<Result<crate::Sight, crate::Trouble>>,
}

impl Bench {
    pub(crate) fn new(wiring: Wiring, poller: Poller, now: Moment) -> Self {
        let slots = wiring.slots.iter().cloned().enumerate();
        Self {
            chosen: None,
            slots: slots
                .map(|(index, wired)| Slot::new(index, wired, now))
                .collect(),
            climate: Climate::new(&wiring, now),
            wiring,
            guard: crate::GuardBands::default(),
            poller,
            moisture: Moisture::default(),
            began: now,
            latest: None,
            judged: Vec::new(),
            crediting: false,
            looking: false,
            sight: None,
        }
    }

    /// Stores a frame, and lets each controller see it.
    pub(crate) fn observe(
        &mut self,
        mut frame: Frame,
        profile: &Profile,
        log: &mut Ledger,
    ) -> Poll {
        self.climate.follow_samples(&mut frame, &log.record);
        let lost = self.slots.iter().filter_map(Slot::panel_trouble);
        frame.faults.extend(lost.map(str::to_owned));
        let poll = self.poller.end(frame, log.now);
        self.judged.clear();
        let shown = |slot: usize| self.slots.get(slot).and_then(Slot::pattern_polled);
        let row = Row::of(poll.begun, &poll.frame, &self.wiring, shown);
        log.outputs.push_back(Output::Row(row));
        for slot in &mut self.slots {
            slot.observe(&poll, profile, log);
        }
        self.climate.observe(&poll, log);
        self.moisture.observe(&poll, &profile.method, log);
        self.crediting = false;
        poll
    }

    /// The pattern that a person has chosen for the open question.
    pub(crate) fn chosen(&self, log: &Ledger) -> Option<dwell_profile::Pattern> {
        let (id, pattern) = self.chosen?;
        (log.record.prompt.as_ref()?.id == id).then_some(pattern)
    }

    /// Forgets what the last phase wanted: samples off and the chamber at room temperature.
    pub(crate) fn want_nothing(&mut self, method: &Method) {
        self.climate.goal = Some(Goal::room(method));
        self.poller.want_nothing();
        self.want_all_off();
    }

    pub(crate) fn want_all_off(&mut self) {
        self.slots.iter_mut().for_each(|slot| slot.want = Want::Off);
    }

    pub(crate) fn all_off(&self) -> bool {
        self.slots.iter().all(Slot::is_off)
    }

    /// Takes the next step towards what is wanted.
    pub(crate) fn drive(&mut self, profile: &Profile, log: &mut Ledger) {
        // The instruments are read before they are commanded.
        if self.latest.is_some() {
            self.climate.drive(&self.wiring, &profile.method, log);
            for slot in &mut self.slots {
                if log.record.wet {
                    slot.want = Want::Off;
                } else if self.climate.reading().is_none() {
                    slot.want = slot.want.min(Want::Keep);
                }
                slot.drive(self.poller.is_busy(), profile, log);
                if slot.wants_poll() {
                    self.poller.want_by(log.now);
                }
            }
        }
        self.poller.drive(&mut self.slots, &profile.method, log);
    }
}
