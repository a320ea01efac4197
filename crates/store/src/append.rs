//! Storing a batch.

use std::collections::HashMap;

use dwell_engine::{Entry, Fact, Row};
use sqlx::{Connection, QueryBuilder, SqliteConnection, query, query_as, raw_sql};

use crate::codec::Packer;
use crate::database::{json_text, signed, utc_text};
use crate::reader::{journal_page, run_key};
use crate::standing::Standing;
use crate::{Batch, Error, Position, RunId, Stamped, pieces};

/// Entries in one statement; each statement is a round trip to SQLite's thread.
const ENTRIES_AT_ONCE: usize = 250;

/// What the store's thread owns.
pub(crate) struct Writer {
    pub(crate) db: SqliteConnection,
    packer: Packer,
    /// The unfinished runs that have been appended to, as they are stored.
    open: HashMap<RunId, Standing>,
}

impl std::fmt::Debug for Writer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Writer").finish_non_exhaustive()
    }
}

impl Writer {
    pub(crate) fn new(db: SqliteConnection) -> Result<Self, Error> {
        Ok(Self {
            db,
            packer: Packer::new()?,
            open: HashMap::new(),
        })
    }

    pub(crate) async fn append(&mut self, id: &RunId, batch: &Batch) -> Result<Position, Error> {
        let run = run_key(&mut self.db, id).await?;
        let stored = query_as("SELECT entry_count, row_count FROM status WHERE run = ?").bind(run);
        let (entries, rows) = stored.fetch_one(&mut self.db).await?;
        let stored = Position { entries, rows };
        let (repeated, entries) = split(&batch.entries, batch.after.entries, stored.entries)?;
        let (_, rows) = split(&batch.rows, batch.after.rows, stored.rows)?;
        check_repeat(&mut self.db, run, batch.after.entries, repeated).await?;
        if entries.is_empty() && rows.is_empty() && batch.files.is_empty() {
            return Ok(stored);
        }

        // After a failure the standing is ahead of the file, so it is put back only on success.
        let mut standing = match self.open.remove(id) {
            Some(standing) => standing,
            None => Standing::replay(&mut self.db, run).await?,
        };
        for entry in entries {
            let applied = standing.apply(&entry.item);
            applied.map_err(|error| Error::Refused(error.to_string()))?;
        }
        let width = standing.width();
        if rows.iter().any(|row| row.item.values.len() != width) {
            let problem = format!("a row does not have the plan's {width} channels");
            return Err(Error::Refused(problem));
        }

        let mut change = self.db.begin_with("BEGIN IMMEDIATE").await?;
        for file in &batch.files {
            file.insert(&mut change, run).await?;
        }
        insert_entries(&mut change, run, stored.entries, entries).await?;
        let last = standing.has_ended();
        pieces::append(&mut change, &mut self.packer, run, stored.rows, rows, last).await?;
        if !(entries.is_empty() && rows.is_empty()) {
            count(&mut change, run, entries, rows).await?;
        }
        if !entries.is_empty() {
            standing.save(&mut change, run).await?;
        }
        change.commit().await?;

        if !last {
            self.open.insert(id.clone(), standing);
        } else if let Err(error) = self.give_back_room().await {
            tracing::debug!(%error, "the database was not shrunk");
        }
        Ok(Position {
            entries: stored.entries + entries.len() as u64,
            rows: stored.rows + rows.len() as u64,
        })
    }

    /// Frees the pages that held frames, and empties the log unless that means waiting for a
    /// reader.
    async fn give_back_room(&mut self) -> Result<(), sqlx::Error> {
        let shrink =
            "PRAGMA incremental_vacuum; PRAGMA busy_timeout = 0; PRAGMA wal_checkpoint(TRUNCATE)";
        let shrunk = raw_sql(shrink).execute(&mut self.db).await;
        let patient = raw_sql("PRAGMA busy_timeout = 5000");
        shrunk.and(patient.execute(&mut self.db).await).map(drop)
    }
}

/// Parts `items`, which follow `after` others, into those stored already and the new ones.
fn split<T>(items: &[T], after: u64, stored: u64) -> Result<(&[T], &[T]), Error> {
    let known = stored.checked_sub(after);
    let known = known.ok_or_else(|| Error::Refused("an earlier batch is missing".into()))?;
    Ok(items.split_at(known.min(items.len() as u64) as usize))
}

/// A repeat must say what was stored, or else two writers disagree about the run.
async fn check_repeat(
    db: &mut SqliteConnection,
    run: i64,
    after: u64,
    repeated: &[Stamped<Entry>],
) -> Result<(), Error> {
    if repeated.is_empty() {
        return Ok(());
    }
    let stored = journal_page(db, run, after, repeated.len() as u64).await?;
    for ((stored, again), seq) in stored.iter().zip(repeated).zip(after + 1..) {
        if json_text(&stored.item)? != json_text(&again.item)? {
            let problem = format!("journal entry {seq} is stored already, and differs");
            return Err(Error::Refused(problem));
        }
    }
    Ok(())
}

async fn insert_entries(
    db: &mut SqliteConnection,
    run: i64,
    mut seq: u64,
    entries: &[Stamped<Entry>],
) -> Result<(), Error> {
    for entries in entries.chunks(ENTRIES_AT_ONCE) {
        let texts = entries.iter().map(|entry| entry_text(&entry.item));
        let texts = texts.collect::<Result<Vec<_>, _>>()?;
        let mut insert = QueryBuilder::new("INSERT INTO journal (run, seq, at_ms, utc, entry) ");
        insert.push_values(entries.iter().zip(texts), |mut values, (entry, text)| {
            seq += 1;
            values
                .push_bind(run)
                .push_bind(signed(seq))
                .push_bind(signed(entry.item.at.0))
                .push_bind(utc_text(entry.utc))
                .push_bind(text);
        });
        // Each length is another statement, so only the usual ones are worth keeping prepared.
        let usual = matches!(entries.len(), 1..=4 | ENTRIES_AT_ONCE);
        insert.build().persistent(usual).execute(&mut *db).await?;
    }
    Ok(())
}

/// JSON writes a number that is not finite as `null`, which would spoil the journal for good.
fn entry_text(entry: &Entry) -> Result<String, Error> {
    let text = json_text(entry)?;
    if text.contains("null") && serde_json::from_str::<Entry>(&text).is_err() {
        return Err(Error::Refused(format!("it would not read back: {text}")));
    }
    Ok(text)
}

/// Adds new entries and rows to the run's totals.
async fn count(
    db: &mut SqliteConnection,
    run: i64,
    entries: &[Stamped<Entry>],
    rows: &[Stamped<Row>],
) -> Result<(), Error> {
    let values = rows.iter().map(|r| r.item.values.iter().flatten().count());
    let ended = entries.iter().find(|e| e.item.fact == Fact::RunEnded);
    let last_row = rows.last().map(|row| (row.item.at, row.utc));
    let latest = last_row.max(entries.last().map(|entry| (entry.item.at, entry.utc)));
    query(
        "UPDATE status SET entry_count = entry_count + ?2, row_count = row_count + ?3, \
         value_count = value_count + ?4, ended = coalesce(ended, ?5), \
         last_row_ms = coalesce(?6, last_row_ms), latest_ms = iif(latest_ms > ?7, latest_ms, ?7), \
         latest_utc = iif(latest_ms > ?7, latest_utc, ?8) WHERE run = ?1",
    )
    .bind(run)
    .bind(entries.len() as i64)
    .bind(rows.len() as i64)
    .bind(values.sum::<usize>() as i64)
    .bind(ended.map(|entry| utc_text(entry.utc)))
    .bind(last_row.map(|(at, _)| signed(at.0)))
    .bind(latest.map(|(at, _)| signed(at.0)))
    .bind(latest.map(|(_, utc)| utc_text(utc)))
    .execute(db)
    .await?;
    Ok(())
}
