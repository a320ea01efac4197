//! The engine's part: slots off in a profile's order, and the air dried before it is cooled.

use std::sync::Arc;
use std::time::Duration;

use dwell_engine::{
    ChamberReading, Command, Engine, Event, Fact, Frame, Moment, Output, Outputs, SlotOutcome,
};
use dwell_profile::{Celsius, Kelvin, Profile};
use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;
use tokio::time::{Instant, sleep, sleep_until};

use super::{AGAIN, Board, Standing};
use crate::Rig;

/// The time for the reading that confirms the chamber.
const LAST_LOOK: Duration = Duration::from_secs(15);
/// A set point this near to room temperature harms nothing.
const NEAR_ROOM: Kelvin = Kelvin(10.0);
/// The engine sets a chamber in tenths of a degree.
const ROUNDING: Kelvin = Kelvin(0.1);

/// Drives an engine until it finishes. `slots` gives the lab's index for each of the rig's.
pub(super) async fn drive(
    profile: Arc<Profile>,
    rig: &Rig,
    chamber: usize,
    slots: &[usize],
    board: &Board<'_>,
) -> Result<(), String> {
    let engine = Engine::make_safe(profile.clone(), rig.wiring().clone());
    let mut engine = engine.map_err(|refusal| refusal.to_string())?;
    let mut watch = Watch {
        chamber,
        slots,
        board,
        room: profile.method.room,
        homing: false,
        refused: false,
        manual: rig.wiring().manual,
    };
    let (began, mut under_way) = (Instant::now(), FuturesUnordered::new());
    loop {
        while let Some(output) = engine.next_output() {
            match output {
                Output::Command(command) => {
                    watch.command(&command);
                    under_way.push(rig.carry_out(command));
                }
                Output::Entry(entry) => watch.fact(entry.fact),
                Output::Row(_) => {}
            }
        }
        if engine.is_finished() {
            break;
        }
        let wake = engine.deadline().map(|at| began + (at - Moment(0)));
        let event = tokio::select! {
            biased;
            Some(event) = under_way.next() => event,
            () = sleep_until(wake.unwrap_or_else(|| Instant::now() + AGAIN)) => Event::Tick,
        };
        watch.event(&event);
        engine.handle(Moment(0) + began.elapsed(), event);
    }
    // A poll that is dropped midway would put its link out of step.
    while under_way.next().await.is_some() {}
    slots.iter().for_each(|slot| board.release(*slot));
    let poll = || Command::Poll {
        rails: vec![false; slots.len()],
        within: LAST_LOOK,
    };
    loop {
        if let Event::Polled(frame) = rig.carry_out(poll()).await
            && watch.confirm(&frame)
        {
            return Ok(());
        }
        sleep(AGAIN).await;
    }
}

struct Watch<'a, 'b> {
    chamber: usize,
    slots: &'a [usize],
    board: &'a Board<'b>,
    room: Celsius,
    /// Whether the chamber was last told to go to the room, so that any drying is over.
    homing: bool,
    /// Whether the chamber's last setting failed, which a good reading does not put right.
    refused: bool,
    /// Whether only a person can set it.
    manual: bool,
}

impl Watch<'_, '_> {
    fn command(&mut self, command: &Command) {
        if let Command::SetChamber(setting) = command {
            self.homing =
                setting.humidity.is_none() && (setting.temperature - self.room).abs() < ROUNDING;
        }
    }

    fn fact(&self, fact: Fact) {
        match fact {
            Fact::PowerConfirmed {
                slot, on: false, ..
            } => self.release(slot),
            Fact::Deviated { text } => self.board.note(text),
            _ => {}
        }
    }

    fn event(&mut self, event: &Event) {
        match event {
            Event::Acted { slot, result } => match (result, self.slots.get(*slot)) {
                (Ok(SlotOutcome::Surveyed(Outputs::Off)), _) => self.release(*slot),
                (Err(trouble), Some(slot)) => {
                    self.board
                        .slot(*slot, Standing::Unconfirmed, trouble.to_string());
                }
                _ => {}
            },
            Event::ChamberSet(result) => {
                self.refused = result.is_err();
                if let Err(trouble) = result {
                    self.show(Standing::Unconfirmed, trouble.to_string());
                }
            }
            Event::Polled(frame) if !self.refused => match &frame.chamber {
                Some(reading) if self.manual => {
                    let air = self.describe(reading);
                    let text = format!("{air}; go and set it to {} by hand", self.room);
                    self.show(Standing::Unconfirmed, text);
                }
                // The engine goes on for as long as a slot is stuck, which the chamber need not await.
                Some(reading)
                    if self.homing && (self.holds(reading) || reading.alarm.is_some()) =>
                {
                    self.confirm(frame);
                }
                Some(reading) => self.show(Standing::Working, self.describe(reading)),
                None => self.show(Standing::Unconfirmed, frame.faults.join("; ")),
            },
            _ => {}
        }
    }

    /// Whether a reading bears out that the chamber is on its way to the room, and will stay so.
    fn holds(&self, reading: &ChamberReading) -> bool {
        reading.alarm.is_none()
            && reading.humidity_set_point.is_none()
            && (reading.set_point - self.room).abs() <= NEAR_ROOM
    }

    fn confirm(&self, frame: &Frame) -> bool {
        let (standing, detail) = match &frame.chamber {
            Some(reading) if self.holds(reading) => (Standing::Safe, self.describe(reading)),
            Some(reading) => (Standing::Unconfirmed, self.describe(reading)),
            None => (Standing::Unconfirmed, frame.faults.join("; ")),
        };
        self.show(standing, detail);
        standing == Standing::Safe
    }

    fn describe(&self, reading: &ChamberReading) -> String {
        match self.manual {
            true => format!("air {:.1} °C, and Dwell cannot command it", reading.air.0),
            false => describe(reading),
        }
    }

    fn show(&self, standing: Standing, detail: String) {
        self.board.chamber(self.chamber, standing, detail);
    }

    fn release(&self, slot: usize) {
        if let Some(slot) = self.slots.get(slot) {
            self.board.release(*slot);
        }
    }
}

fn describe(reading: &ChamberReading) -> String {
    let mut text = format!("air {:.1} °C", reading.air.0);
    if let Some(humidity) = reading.humidity {
        text += &format!(" and {:.0} %RH", humidity.0);
    }
    text += &format!(", set to {:.1} °C", reading.set_point.0);
    text += &match reading.humidity_set_point {
        Some(set) => format!(" and {:.0} %RH", set.0),
        None => ", humidity off".into(),
    };
    if let Some(alarm) = &reading.alarm {
        text += &format!("; an alarm is on: {alarm}");
    }
    text
}
