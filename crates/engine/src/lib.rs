//! The rules of a run: time, verdicts and safety.
//!
//! Nothing here reads a clock or touches an instrument. [`Event`]s and the time go in; journal
//! entries, rows of readings, [`Command`]s and the next deadline come out.

mod channel;
mod command;
mod event;
mod frame;
mod journal;
mod prompt;
mod record;
mod time;
mod verdict;
mod wiring;

pub use channel::{Channel, Measure, Row};
pub use command::{ChamberSetting, Command, SlotAction};
pub use event::{Event, Outputs, SlotOutcome, Trouble};
pub use frame::{ChamberReading, Frame, RailReading, SlotReading};
pub use journal::{
    Achieved, Check, Entry, Fact, Hold, Inspection, InterruptionKind, Measured, MeasuredDelay,
    Phase, Placed, PlannedTest, Progress, RunPlan, Stage, Stats, Transfer,
};
pub use prompt::{Answer, Prompt, Question, Remedy, Seen, Shot};
pub use record::{Interruption, Record, ReplayError, SampleRecord, TestRecord, Upset};
pub use time::Moment;
pub use verdict::{Finding, Severity, Verdict};
pub use wiring::{RailWiring, SlotWiring, Uncertainty, Wiring};
