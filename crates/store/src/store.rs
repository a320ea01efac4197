//! The owner of a data folder.

use std::ops::Deref;
use std::path::Path;
use std::sync::Arc;

use futures_executor::block_on;
use sqlx::{AssertSqlSafe, Connection, SqliteConnection, query, query_scalar, raw_sql};

use crate::append::Writer;
use crate::database::{self, json_text, utc_text};
use crate::reader::run_key;
use crate::worker::Worker;
use crate::{Batch, Error, File, Header, Position, Reader, Reply, RunId, Submitted};

/// The one writer of a data folder. Clones share its thread, which works in the order of the calls.
///
/// It is a [`Reader`] too. A read sees every write that was queued before it, and delays none.
/// Dropping the last clone finishes the queued work and frees the folder.
#[derive(Clone, Debug)]
pub struct Store {
    // The reader closes first, because only the writer can fold the log back into the file.
    reader: Reader,
    writer: Arc<Worker<Writer>>,
}

impl Store {
    /// Takes `folder`, making it and its database if need be. It blocks.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self, Error> {
        let folder = folder.as_ref();
        let lock = database::lock(folder)?;
        let writer = Writer::new(block_on(database::open_to_write(folder))?)?;
        let writer = Arc::new(Worker::spawn("store", writer, async |writer: Writer| {
            let _ = writer.db.close().await;
            // Closing alone would leave it locked while a child that is being forked holds a copy.
            let _ = lock.unlock();
            drop(lock);
        })?);
        let reader = Reader::open(folder)?.following(&writer);
        Ok(Self { reader, writer })
    }

    /// Makes a run with an empty journal, unless its submission key has made one already.
    pub fn create(&self, header: Header) -> Reply<Submitted> {
        self.writer
            .call(async move |writer| create(&mut writer.db, &header).await)
    }

    /// Stores a batch durably, in one transaction, and gives the run's new length.
    ///
    /// What is stored already is skipped, so a batch may be sent again after any failure; pass an
    /// `Arc` to keep it without a copy. Batches queued behind a failed one are refused, since they
    /// would leave a hole. The queue has no limit: wait for replies to keep it short.
    pub fn append(&self, run: &RunId, batch: impl Into<Arc<Batch>>) -> Reply<Position> {
        let (run, batch) = (run.clone(), batch.into());
        self.writer
            .call(async move |writer| writer.append(&run, &batch).await)
    }

    /// Stores a file with a run, for a later journal entry to name. A repeat changes nothing.
    pub fn attach(&self, run: &RunId, file: File) -> Reply<()> {
        let id = run.clone();
        self.writer.call(async move |writer| {
            let run = run_key(&mut writer.db, &id).await?;
            file.insert(&mut writer.db, run).await
        })
    }

    /// Lets the database grow to `bytes` at most while this store is open; beyond that, writes
    /// fail as on a full disk. `None` lifts the limit.
    pub fn limit_size(&self, bytes: Option<u64>) -> Reply<()> {
        self.writer.call(async move |writer| {
            let page = query_scalar("PRAGMA page_size");
            let page: u64 = page.fetch_one(&mut writer.db).await?;
            let pages = bytes.unwrap_or(u64::MAX) / page.max(1);
            let limit = format!("PRAGMA max_page_count = {}", pages.clamp(1, 0xffff_fffe));
            raw_sql(AssertSqlSafe(limit))
                .execute(&mut writer.db)
                .await?;
            Ok(())
        })
    }
}

impl Deref for Store {
    type Target = Reader;

    fn deref(&self) -> &Reader {
        &self.reader
    }
}

async fn create(db: &mut SqliteConnection, header: &Header) -> Result<Submitted, Error> {
    let earlier = query_scalar("SELECT id FROM runs WHERE submission = ?").bind(&header.submission);
    if let Some(id) = earlier.fetch_optional(&mut *db).await? {
        let id = RunId(id);
        return Ok(Submitted { id, new: false });
    }
    let mut change = db.begin_with("BEGIN IMMEDIATE").await?;
    loop {
        let id = RunId::draw(header.started);
        let made = query(
            "INSERT INTO runs (id, started, simulated, profile_id, chamber, version, submission, \
             instruments, request, lab, profile) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) \
             ON CONFLICT (id) DO NOTHING",
        )
        .bind(id.as_str())
        .bind(utc_text(header.started))
        .bind(header.simulated)
        .bind(&header.profile_id)
        .bind(&header.chamber)
        .bind(&header.version)
        .bind(&header.submission)
        .bind(json_text(&header.instruments)?)
        .bind(json_text(&header.request)?)
        .bind(&header.lab)
        .bind(&header.profile)
        .execute(&mut *change)
        .await?;
        if made.rows_affected() == 1 {
            let status = query("INSERT INTO status (run) VALUES (?)");
            let status = status.bind(made.last_insert_rowid());
            status.execute(&mut *change).await?;
            change.commit().await?;
            return Ok(Submitted { id, new: true });
        }
    }
}
