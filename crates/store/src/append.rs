//! Storing a batch.

use std::collections::HashMap;

use dwell_engine::{Entry, Fact, Record, Row};
use sqlx::{Connection, SqliteConnection, query, query_as, raw_sql};

use crate::chain::late::chain_of;
use crate::codec::Packer;
use crate::database::{json_text, signed, utc_text};
use crate::reader::{journal_page, replay, run_key};
use crate::standing::Standing;
use crate::{Batch, Chain, Digest, Error, Position, RunId, Stamped, StoredEntry, pieces, progress};

/// What the store's thread owns.
pub(crate) struct Writer {
    pub(crate) db: SqliteConnection,
    packer: Packer,
    /// The unfinished runs that have been appended to, as they are stored.
    open: HashMap<RunId, (Standing, Chain)>,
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
        let (run, stored) = self.find(id).await?;
        let (repeated, entries) = split(&batch.entries, batch.after.entries, stored.entries)?;
        let (_, rows) = split(&batch.rows, batch.after.rows, stored.rows)?;
        check_repeat(&mut self.db, run, batch.after.entries, repeated).await?;
        if entries.is_empty() && rows.is_empty() && batch.files.is_empty() {
            return Ok(stored);
        }

        // After a failure these are ahead of the file, so they are put back only on success.
        let (mut standing, mut chain) = match self.open.remove(id) {
            Some(open) => open,
            None => self.take_up(run, stored).await?,
        };
        for entry in entries {
            let applied = standing.apply(&entry.item);
            applied.map_err(|error| Error::Refused(error.to_string()))?;
        }
        standing.record.shed_interim_checks();
        let width = standing.width();
        if rows.iter().any(|row| row.item.values.len() != width) {
            let problem = format!("a row does not have the plan's {width} channels");
            return Err(Error::Refused(problem));
        }

        let mut change = self.db.begin_with("BEGIN IMMEDIATE").await?;
        for file in &batch.files {
            file.insert(&mut change, run).await?;
        }
        let linked = link_entries(&mut chain.journal, stored.entries, entries)?;
        StoredEntry::insert(&mut change, run, &linked).await?;
        let last = standing.has_ended();
        let tail = pieces::Tail {
            db: &mut change,
            packer: &mut self.packer,
            run,
            next: stored.rows,
            link: &mut chain.readings,
        };
        tail.append(rows, last).await?;
        let end = Position {
            entries: stored.entries + entries.len() as u64,
            rows: stored.rows + rows.len() as u64,
        };
        let grown = (stored.entries, end.entries);
        progress::pack(&mut change, &mut self.packer, run, grown, last).await?;
        if end != stored {
            count(&mut change, run, entries, rows).await?;
            chain.close(end);
            chain.save(&mut change, run).await?;
        }
        if !entries.is_empty() {
            standing.save(&mut change, run).await?;
        }
        change.commit().await?;

        if !last {
            self.open.insert(id.clone(), (standing, chain));
        } else if let Err(error) = self.give_back_room().await {
            tracing::debug!(%error, "the database was not shrunk");
        }
        Ok(end)
    }

    pub(crate) async fn resume(&mut self, id: &RunId) -> Result<Record, Error> {
        let (run, stored) = self.find(id).await?;
        let (mut standing, chain) = self.take_up(run, stored).await?;
        let record = standing.record.clone();
        standing.record.shed_interim_checks();
        self.open.insert(id.clone(), (standing, chain));
        Ok(record)
    }

    /// A run's key, and how much of it is stored.
    async fn find(&mut self, id: &RunId) -> Result<(i64, Position), Error> {
        let run = run_key(&mut self.db, id).await?;
        let stored = query_as("SELECT entry_count, row_count FROM status WHERE run = ?").bind(run);
        let (entries, rows) = stored.fetch_one(&mut self.db).await?;
        Ok((run, Position { entries, rows }))
    }

    async fn take_up(&mut self, run: i64, stored: Position) -> Result<(Standing, Chain), Error> {
        let mut standing = Standing::default();
        replay(&mut self.db, run, stored.entries, |e| standing.apply(e)).await?;
        let chain = chain_of(&mut self.db, run).await?;
        match chain.revisions {
            0 => Ok((standing, chain)),
            _ => Err(Error::Refused("the run's report has been approved".into())),
        }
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

/// The entries that follow `seq` others, as they are stored. `link` moves on past them.
fn link_entries(
    link: &mut Digest,
    seq: u64,
    entries: &[Stamped<Entry>],
) -> Result<Vec<StoredEntry>, Error> {
    let stored = |(Stamped { utc, item }, seq): (&Stamped<Entry>, u64)| {
        let (utc, entry) = (utc_text(*utc), entry_text(item)?);
        *link = link.after_entry(&utc, &entry);
        Ok(StoredEntry {
            seq,
            at_ms: item.at.0,
            utc,
            entry,
            link: Some(*link),
        })
    };
    entries.iter().zip(seq + 1..).map(stored).collect()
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
