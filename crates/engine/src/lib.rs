//! The rules of a run: time, verdicts and safety.
//!
//! Nothing here reads a clock or touches an instrument. [`Event`]s and the time go in; journal
//! entries, rows of readings, [`Command`]s and the next deadline come out.

mod activity;
mod audit;
mod bench;
mod channel;
mod command;
mod current_limits;
mod engine;
mod esd_setup;
mod event;
mod examination;
mod frame;
mod guard;
mod inspection;
mod interlock;
mod journal;
mod ledger;
mod look;
mod margins;
mod order;
mod plan;
mod prompt;
mod record;
mod serials;
mod stage;
mod status;
mod time;
mod timeline;
mod verdict;
mod wiring;

pub use activity::{checklist, shots};
pub use audit::{Audit, Objection, Ruling};
pub use channel::{Channel, Measure, Row};
pub use command::{ChamberSetting, Command, SlotAction};
pub use engine::Engine;
pub use esd_setup::EsdSetup;
pub use event::{Event, Outputs, SlotOutcome, Trouble};
pub use examination::Examination;
pub use frame::{ChamberReading, Frame, RailReading, SlotReading};
pub use guard::{GuardBands, SlotGuardBands};
pub use inspection::{Attachment, Inspection, Inspector};
pub use journal::{
    Achieved, Check, Entry, Fact, Hold, InterruptionKind, Measured, MeasuredDelay, Phase, Placed,
    PlannedTest, Progress, RunPlan, Stats, Transfer,
};
pub use ledger::Output;
pub use look::{Eyes, Look, Sight};
pub use margins::Margins;
pub use order::{Order, Refusal};
pub use prompt::{Answer, Prompt, Question, Remedy, Seen, Shot};
pub use record::{
    Interruption, ReadoutRecord, Record, ReplayError, SampleRecord, TestRecord, Upset,
};
pub use serials::check_serials;
pub use stage::Stage;
pub use status::Status;
pub use time::Moment;
pub use timeline::{Leg, timeline};
pub use verdict::{Finding, Severity, Verdict};
pub use wiring::{RailWiring, SlotWiring, Uncertainty, Wiring, Zones};
