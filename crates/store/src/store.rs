//! The owner of a data folder.

use std::ops::Deref;
use std::path::Path;
use std::sync::Arc;

use dwell_engine::Record;
use futures_executor::block_on;
use sqlx::{AssertSqlSafe, Connection, SqliteConnection, query, query_scalar, raw_sql};

use crate::append::Writer;
use crate::database;
use crate::reader::run_key;
use crate::worker::Worker;
use crate::{
    Batch, Chain, Error, File, Header, Position, Reader, Reply, RunId, StoredHeader, Submitted,
};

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

    /// The record of a run that is about to be carried on. The first [`append`](Self::append) then
    /// need not read the journal again.
    pub fn resume(&self, run: &RunId) -> Reply<Record> {
        let run = run.clone();
        self.writer
            .call(async move |writer| writer.resume(&run).await)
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

    pub(crate) fn write<T: Send + 'static>(
        &self,
        work: impl AsyncFnOnce(&mut SqliteConnection) -> Result<T, Error> + Send + 'static,
    ) -> Reply<T> {
        self.write_blocking(move |db| block_on(work(db)))
    }

    pub(crate) fn write_blocking<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut SqliteConnection) -> Result<T, Error> + Send + 'static,
    ) -> Reply<T> {
        self.writer
            .call_blocking(move |writer| work(&mut writer.db))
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
        let header = StoredHeader::new(&id, header)?;
        if let Some(run) = header.insert(&mut change).await? {
            let status = query("INSERT INTO status (run) VALUES (?)");
            status.bind(run).execute(&mut *change).await?;
            Chain::begin(&header).save(&mut change, run).await?;
            change.commit().await?;
            return Ok(Submitted { id, new: true });
        }
    }
}
