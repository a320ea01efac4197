//! A journal, boiled down to what a report tells.

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};

use dwell_engine::{Entry, Fact, Moment, Record};
use dwell_profile::{DischargeMode, Profile, Volts};
use dwell_store::{Reader, Run, Stamped};
use jiff::Timestamp;

use crate::Error;

/// The end of a stretch that has not ended.
const OPEN: Moment = Moment(u64::MAX);

/// The record, and what else the entries say.
#[derive(Default)]
pub(crate) struct Journal {
    pub(crate) record: Record,
    /// Holds, restarts, alerts, notes and the like, each with the test then under way.
    pub(crate) events: Vec<(Option<usize>, Entry)>,
    /// When each slot was confirmed on, and not yet told to go off.
    powered: BTreeMap<usize, Vec<Range<Moment>>>,
    /// When the way to the first step of a cycle began, by test.
    pub(crate) cycle_starts: BTreeMap<usize, Vec<Moment>>,
    /// The discharges fired, by test.
    pub(crate) volleys: BTreeMap<usize, Vec<Volley>>,
    /// UTC less run time, in milliseconds, from each moment at which that changed.
    offsets: Vec<(Moment, i64)>,
}

/// The discharges of one mode and level at one sample.
pub(crate) struct Volley {
    pub(crate) sample: usize,
    pub(crate) mode: DischargeMode,
    /// With its polarity.
    pub(crate) level: Volts,
    pub(crate) count: u32,
}

impl Journal {
    pub(crate) fn read(store: &Reader, run: &Run) -> Result<Self, Error> {
        let mut journal = Self::default();
        for entry in store.entries(&run.status) {
            let entry = entry?;
            journal.record.apply(&entry.item)?;
            journal.absorb(entry);
        }
        Ok(journal)
    }

    /// What the wall clock said at `at`.
    pub(crate) fn utc(&self, at: Moment) -> Timestamp {
        let later = self.offsets.partition_point(|(from, _)| *from <= at);
        let known = self.offsets.get(later.saturating_sub(1));
        let offset = known.map_or(0, |(_, offset)| *offset);
        Timestamp::from_millisecond(offset.saturating_add_unsigned(at.0)).unwrap_or_default()
    }

    /// The times for which a slot was on, of those that reach into `time`.
    pub(crate) fn powered(&self, slot: usize, time: RangeInclusive<Moment>) -> &[Range<Moment>] {
        let times = self.powered.get(&slot).map_or(&[][..], Vec::as_slice);
        let times = &times[times.partition_point(|on| on.end <= *time.start())..];
        &times[..times.partition_point(|on| on.start <= *time.end())]
    }

    fn absorb(&mut self, Stamped { utc, item: entry }: Stamped<Entry>) {
        let (at, test) = (entry.at, self.record.running);
        let offset = utc.as_millisecond().saturating_sub_unsigned(at.0);
        // Reports give whole seconds, so the jitter between the two clocks is not worth keeping.
        let last = self.offsets.last();
        if last.is_none_or(|(_, known)| known.abs_diff(offset) > 250) {
            self.offsets.push((at, offset));
        }
        match (&entry.fact, test) {
            (Fact::PowerConfirmed { slot, on: true, .. }, _) => {
                self.switch_off(*slot, at);
                self.powered.entry(*slot).or_default().push(at..OPEN);
            }
            (Fact::PowerOrdered { slot, .. } | Fact::PowerConfirmed { slot, .. }, _) => {
                self.switch_off(*slot, at);
            }
            (Fact::Transferred { transfer }, Some(test)) if transfer.step == 0 => {
                let began = Moment(at.0.saturating_sub(transfer.took.as_millis() as u64));
                self.cycle_starts.entry(test).or_default().push(began);
            }
            (Fact::Discharged { sample, shot, .. }, Some(test)) => {
                let volleys = self.volleys.entry(test).or_default();
                let aim = (*sample, shot.mode, shot.level);
                match volleys
                    .iter_mut()
                    .find(|v| (v.sample, v.mode, v.level) == aim)
                {
                    Some(volley) => volley.count += 1,
                    None => volleys.push(Volley {
                        sample: *sample,
                        mode: shot.mode,
                        level: shot.level,
                        count: 1,
                    }),
                }
            }
            // The record keeps those of a test.
            (Fact::Deviated { .. }, None)
            | (
                Fact::Suspended { .. }
                | Fact::Restarted
                | Fact::Stopped { .. }
                | Fact::Spoiled { .. }
                | Fact::CycleCut { .. }
                | Fact::StepDone { .. }
                | Fact::Held { .. }
                | Fact::Released { .. }
                | Fact::Alerted { .. }
                | Fact::Noted { .. }
                | Fact::ClockStepped { .. },
                _,
            ) => self.events.push((test, entry)),
            _ => {}
        }
    }

    fn switch_off(&mut self, slot: usize, at: Moment) {
        if let Some(time) = self.powered.get_mut(&slot).and_then(|t| t.last_mut()) {
            time.end = time.end.min(at);
        }
    }
}

/// The profile that a run was started with.
pub(crate) fn profile(run: &Run) -> Result<Profile, Error> {
    Profile::parse(&run.header.profile).map_err(|problems| Error::Profile(problems.to_string()))
}

/// The latest moment of a run's record.
pub(crate) fn now(run: &Run) -> Moment {
    run.status.latest.map(|(at, _)| at).unwrap_or_default()
}
