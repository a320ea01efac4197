//! The verdicts that lists show, kept in step with the journal.

use dwell_engine::{Entry, Fact, Phase, Record, ReplayError, Severity, Verdict};
use sqlx::{SqliteConnection, query};

use crate::Error;
use crate::database::json_text;
use crate::reader::{JOURNAL_PAGE, journal_page};

/// How a run and its samples stand.
#[derive(Default)]
pub(crate) struct Standing {
    record: Record,
    /// The samples that left the chamber after their baseline, by test and place.
    taken_out: Vec<(usize, usize)>,
    /// The lines of the `samples` table that are known to be stored.
    saved: Vec<Line>,
}

#[derive(PartialEq)]
struct Line {
    test_no: usize,
    place: usize,
    test: String,
    serial: String,
    verdict: Verdict,
    stressed: bool,
}

impl Standing {
    pub(crate) async fn replay(db: &mut SqliteConnection, run: i64) -> Result<Self, Error> {
        let mut standing = Self::default();
        loop {
            let page = journal_page(db, run, standing.record.entries, JOURNAL_PAGE).await?;
            if page.is_empty() {
                return Ok(standing);
            }
            let applied = page.iter().try_for_each(|e| standing.apply(&e.item));
            applied.map_err(|error| Error::Damaged(error.to_string()))?;
        }
    }

    pub(crate) fn apply(&mut self, entry: &Entry) -> Result<(), ReplayError> {
        if let (Fact::TakenOut { sample, .. }, Some(test)) = (&entry.fact, self.record.running) {
            self.taken_out.push((test, *sample));
        }
        self.record.apply(entry)
    }

    /// How many values a row has.
    pub(crate) fn width(&self) -> usize {
        self.record.plan.channels.len()
    }

    pub(crate) fn has_ended(&self) -> bool {
        self.record.ended.is_some()
    }

    pub(crate) async fn save(&mut self, db: &mut SqliteConnection, run: i64) -> Result<(), Error> {
        let tests: Vec<_> = self.record.tests.iter().map(|test| &test.id).collect();
        query("UPDATE status SET verdict = ?, tests = ? WHERE run = ?")
            .bind(self.record.verdict().to_string())
            .bind(json_text(&tests)?)
            .bind(run)
            .execute(&mut *db)
            .await?;
        let lines = self.lines();
        for line in lines.iter().filter(|line| !self.saved.contains(line)) {
            query(
                "REPLACE INTO samples (run, test_no, place, test, serial, verdict, stressed) \
                 VALUES (?, ?, ?, ?, ?, ?, ?)",
            )
            .bind(run)
            .bind(line.test_no as i64)
            .bind(line.place as i64)
            .bind(&line.test)
            .bind(&line.serial)
            .bind(line.verdict.to_string())
            .bind(line.stressed)
            .execute(&mut *db)
            .await?;
        }
        self.saved = lines;
        Ok(())
    }

    fn lines(&self) -> Vec<Line> {
        let mut lines = Vec::new();
        for (test_no, test) in self.record.tests.iter().enumerate() {
            let mut phases = test.phases.iter();
            let climate = phases.any(|(phase, _)| (Phase::Ramp..=Phase::Dwell).contains(phase));
            let guided = test.entered(Phase::Guided);
            for (place, sample) in test.samples.iter().enumerate() {
                // A chamber stresses whatever is left in it; a person skips a sample that is out.
                let out_by = |began| {
                    let mut findings = sample.findings.iter();
                    findings.any(|(at, found)| *at <= began && found.severity != Severity::Remark)
                };
                let by_hand = sample.shots > 0 || guided.is_some_and(|began| !out_by(began));
                let stayed = !self.taken_out.contains(&(test_no, place));
                lines.push(Line {
                    test_no,
                    place,
                    test: test.id.clone(),
                    serial: sample.serial.clone(),
                    verdict: sample.verdict(),
                    stressed: stayed && (climate || by_hand),
                });
            }
        }
        lines
    }
}
