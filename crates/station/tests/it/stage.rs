//! Whole runs through a station, in a simulated lab whose own record is read afterwards.

use std::path::PathBuf;

use dwell_engine::{Entry, Fact, Measure, Order, Record, Row, TestRecord, Verdict};
use dwell_profile::Profile;
use dwell_sim::Options;
use dwell_station::{Error, Lab, Station, Submission};
use dwell_store::Store;
use tempfile::TempDir;

use crate::edited;

pub(crate) const MODULE: &str = include_str!("module.toml");

pub(crate) struct Stage {
    pub(crate) asked: Submission,
    pub(crate) options: Options,
    /// What the simulated lab is wired for, if not the run's profile.
    pub(crate) wired_for: Option<Profile>,
    /// The lab file's folder.
    pub(crate) folder: TempDir,
    edits: Vec<(String, String)>,
    /// The run is aborted at the first fact for which this holds.
    abort_at: Option<fn(&Fact) -> bool>,
}

pub(crate) struct Played {
    pub(crate) sim: dwell_sim::Lab,
    pub(crate) record: Record,
    pub(crate) entries: Vec<Entry>,
    pub(crate) warnings: Vec<String>,
    rows: Vec<Row>,
    folder: TempDir,
}

impl Stage {
    /// `tests` of the module on two samples, in a lab chosen by the words of `bench`.
    pub(crate) fn new(tests: &str, bench: &str) -> Self {
        let mut options = Options::new(1, 2);
        for word in bench.split_whitespace() {
            options.choose(word).unwrap();
        }
        let mut asked = Submission::default();
        asked.profile = MODULE.into();
        asked.tests = tests.split_whitespace().map(Into::into).collect();
        Self {
            asked,
            options,
            wired_for: None,
            folder: tempfile::tempdir().unwrap(),
            edits: Vec::new(),
            abort_at: None,
        }
    }

    pub(crate) fn samples(mut self, count: usize) -> Self {
        self.options.slots = count;
        self
    }

    pub(crate) fn fault(mut self, fault: &str) -> Self {
        self.asked.faults.push(fault.into());
        self
    }

    pub(crate) fn profile(mut self, old: &str, new: &str) -> Self {
        self.asked.profile = edited(&self.asked.profile, old, new);
        self
    }

    pub(crate) fn lab(mut self, old: &str, new: &str) -> Self {
        self.edits.push((old.into(), new.into()));
        self
    }

    pub(crate) fn file(self, name: &str, text: &str) -> Self {
        std::fs::write(self.folder.path().join(name), text).unwrap();
        self
    }

    pub(crate) fn abort_at(mut self, fact: fn(&Fact) -> bool) -> Self {
        self.abort_at = Some(fact);
        self
    }

    pub(crate) async fn play(self) -> Played {
        self.try_play().await.unwrap_or_else(|e| panic!("{e}"))
    }

    /// Why the run is refused.
    pub(crate) async fn refusal(self) -> String {
        self.try_play().await.err().expect("it ran").to_string()
    }

    async fn try_play(mut self) -> Result<Played, Error> {
        let profile = Profile::parse(&self.asked.profile)?;
        let store = Store::open(self.folder.path().join("data"))?;
        let mut sim = None;
        // An order from outside needs a clock that leaves it time to arrive.
        let speed = self.abort_at.map(|_| 5000.0);
        let station = Station::staged(speed, store, || {
            let wired_for = self.wired_for.as_ref().unwrap_or(&profile);
            let made = dwell_sim::Lab::new(wired_for, self.options.clone()).unwrap();
            let edits = self.edits.iter();
            let text = edits.fold(made.lab_file(), |text, (old, new)| edited(&text, old, new));
            let lab = Lab::parse(&text, self.folder.path()).unwrap_or_else(|p| panic!("{p}"));
            sim = Some(made.clone());
            (made, lab)
        })?;
        let sim = sim.unwrap();
        self.asked.samples = (1..=self.options.slots).map(|n| format!("S{n}")).collect();
        let mut notices = station.subscribe();
        let run = station.submit(self.asked, None).await;
        let run = run.inspect_err(|_| assert_eq!(sim.switchings().len(), 0))?;
        if let Some(cue) = self.abort_at {
            while !cue(&notices.recv().await.unwrap().entry.fact) {}
            let reason = "a test".into();
            station
                .order(&run.id, Order::Abort { reason }, None)
                .await?;
        }
        station.finished(&run.id).await?;
        let store = station.store();
        let status = store.run(run.id.as_str()).await?.status;
        let entries: Vec<_> = store.entries(&status).map(|e| e.unwrap().item).collect();
        let rows = store.readings(&status, ..).map(|row| row.unwrap().item);
        Ok(Played {
            sim,
            record: Record::replay(&entries).unwrap(),
            entries,
            warnings: run.warnings,
            rows: rows.collect(),
            folder: self.folder,
        })
    }
}

impl Played {
    /// The run ended with this verdict, broke no rule and left the lab safe.
    #[track_caller]
    pub(crate) fn ended(&self, verdict: Verdict) -> &Self {
        let violations = self.sim.violations();
        let broken: Vec<_> = violations.iter().take(3).map(|v| v.to_string()).collect();
        let outcome = (self.record.verdict(), self.record.ended.is_some());
        assert_eq!(
            (outcome, broken, self.sim.hazards()),
            ((verdict, true), vec![], vec![]),
            "{}",
            self.said()
        );
        self
    }

    /// It passed with no deviation, alert, gap or excursion.
    #[track_caller]
    pub(crate) fn passed_cleanly(&self) -> &Self {
        assert_eq!(self.ended(Verdict::Pass).said(), "");
        self
    }

    /// Whatever the journal says went wrong, a line each.
    pub(crate) fn said(&self) -> String {
        let lines = self.entries.iter().filter_map(|entry| match &entry.fact {
            Fact::Alerted { text } | Fact::Deviated { text } => Some(text),
            Fact::Spoiled { reason } | Fact::Stopped { reason } => Some(reason),
            Fact::CycleCut { reason, .. } => Some(reason),
            Fact::Held { cause, .. } | Fact::Interrupted { cause, .. } => Some(cause),
            Fact::Found { finding, .. } => Some(&finding.text),
            _ => None,
        });
        lines.take(60).map(|line| format!("{line}\n")).collect()
    }

    #[track_caller]
    pub(crate) fn says(&self, words: &str) -> &Self {
        assert!(self.said().contains(words), "{words}\n{}", self.said());
        self
    }

    #[track_caller]
    pub(crate) fn left_unverified(&self, words: &str) -> &Self {
        let items = &self.record.plan.not_verified;
        assert!(items.iter().any(|item| item.contains(words)), "{items:?}");
        self
    }

    /// The first test.
    pub(crate) fn test(&self) -> &TestRecord {
        &self.record.tests[0]
    }

    /// Every stored value of this kind, for one rail or for none.
    pub(crate) fn values(&self, measure: Measure, rail: Option<&str>) -> Vec<f64> {
        let channels = self.record.plan.channels.iter().enumerate();
        let wanted = channels.filter(|(_, c)| c.measure == measure && c.rail.as_deref() == rail);
        let columns = wanted.map(|(at, _)| self.rows.iter().filter_map(move |row| row.values[at]));
        columns.flatten().collect()
    }

    /// The least and the greatest of them.
    pub(crate) fn extremes(&self, measure: Measure, rail: Option<&str>) -> (f64, f64) {
        let values = self.values(measure, rail).into_iter();
        let least = values.clone().reduce(f64::min).unwrap();
        (least, values.reduce(f64::max).unwrap())
    }

    /// How often the host switched a slot's rail on.
    pub(crate) fn power_ups(&self, slot: &str, rail: &str) -> usize {
        let switchings = self.sim.switchings().into_iter();
        switchings
            .filter(|s| s.on && s.slot == slot && s.step == rail)
            .count()
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }
}
