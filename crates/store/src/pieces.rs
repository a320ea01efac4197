//! Rows of readings in the database: blocks, and the frames that wait to become one.

use dwell_engine::{Moment, Row};
use sqlx::{SqliteConnection, query, query_as, query_scalar};

use crate::codec::{Packer, unpack};
use crate::database::signed;
use crate::{Error, Stamped};

/// Every block but a run's last has this many rows, however they were batched.
const BLOCK_ROWS: u64 = 2048;

const INSERT_BLOCK: &str =
    "INSERT INTO blocks (run, first_row, end_row, from_ms, to_ms, data) VALUES (?, ?, ?, ?, ?, ?)";
const INSERT_FRAME: &str =
    "INSERT INTO frames (run, first_row, end_row, from_ms, to_ms, data) VALUES (?, ?, ?, ?, ?, ?)";

/// A block or a frame, still packed.
pub(crate) struct Piece {
    pub(crate) first_row: u64,
    pub(crate) end_row: u64,
    /// None where it lies outside the time that was asked for.
    data: Option<Vec<u8>>,
}

impl Piece {
    pub(crate) fn rows(&self) -> Result<Vec<Stamped<Row>>, Error> {
        let Some(data) = &self.data else {
            return Ok(Vec::new());
        };
        let expected = self.end_row.checked_sub(self.first_row);
        let rows = unpack(data).filter(|rows| Some(rows.len() as u64) == expected);
        rows.ok_or_else(|| {
            let (first, last) = (self.first_row + 1, self.end_row);
            Error::Damaged(format!(
                "rows {first} to {last} of the readings are corrupt"
            ))
        })
    }
}

/// The next few pieces that hold rows from `row` on. One statement sees one state of the file, so
/// compaction cannot hide a row from it.
pub(crate) async fn page(
    db: &mut SqliteConnection,
    run: i64,
    row: u64,
    (from, to): (Moment, Moment),
) -> Result<Vec<Piece>, Error> {
    let pieces = query_as(
        "SELECT * FROM (SELECT first_row, end_row, iif(to_ms >= ?3 AND from_ms <= ?4, data, NULL) \
           FROM blocks WHERE run = ?1 AND end_row > ?2 ORDER BY end_row LIMIT 16) \
         UNION ALL \
         SELECT first_row, end_row, iif(to_ms >= ?3 AND from_ms <= ?4, data, NULL) \
           FROM frames WHERE run = ?1 AND end_row > ?2 \
           AND NOT EXISTS (SELECT 1 FROM blocks WHERE run = ?1 AND end_row > ?2)",
    );
    let pieces = pieces.bind(run).bind(signed(row));
    let pieces = pieces.bind(signed(from.0)).bind(signed(to.0));
    let piece = |(first_row, end_row, data)| Piece {
        first_row,
        end_row,
        data,
    };
    let mut pieces: Vec<_> = pieces.fetch_all(db).await?.into_iter().map(piece).collect();
    pieces.sort_by_key(|piece| piece.end_row);
    Ok(pieces)
}

/// Adds `rows` after the `stored` ones, and makes what blocks it can; with `last`, of every row.
pub(crate) async fn append(
    db: &mut SqliteConnection,
    packer: &mut Packer,
    run: i64,
    stored: u64,
    mut rows: &[Stamped<Row>],
    last: bool,
) -> Result<(), Error> {
    if rows.is_empty() && !last {
        return Ok(());
    }
    let blocked = query_scalar("SELECT coalesce(max(end_row), 0) FROM blocks WHERE run = ?");
    let blocked: u64 = blocked.bind(run).fetch_one(&mut *db).await?;
    let waiting = stored.saturating_sub(blocked);
    let mut out = Output {
        db,
        packer,
        run,
        next: stored,
    };
    let wanted = BLOCK_ROWS.saturating_sub(waiting) as usize;
    if waiting > 0 && (last || rows.len() >= wanted) {
        let head;
        (head, rows) = rows.split_at(wanted.min(rows.len()));
        out.compact(blocked, head).await?;
    }
    for rows in rows.chunks(BLOCK_ROWS as usize) {
        let whole = last || rows.len() == BLOCK_ROWS as usize;
        out.insert(if whole { INSERT_BLOCK } else { INSERT_FRAME }, rows)
            .await?;
    }
    Ok(())
}

struct Output<'a> {
    db: &'a mut SqliteConnection,
    packer: &'a mut Packer,
    run: i64,
    /// The number of the next row to be written.
    next: u64,
}

impl Output<'_> {
    /// Replaces the frames, which begin at row `first`, by a block of their rows and `more`.
    async fn compact(&mut self, first: u64, more: &[Stamped<Row>]) -> Result<(), Error> {
        let always = (Moment(0), Moment(u64::MAX));
        let frames = page(self.db, self.run, first, always).await?;
        let mut rows = Vec::new();
        let mut sound = true;
        for frame in &frames {
            sound &= frame.first_row == first + rows.len() as u64;
            sound &= frame.rows().map(|read| rows.extend(read)).is_ok();
        }
        if sound && first + rows.len() as u64 == self.next {
            self.next = first;
        } else {
            // Damage must not stop a test. The frames stay as they are, for readers to report.
            tracing::error!("stored readings after row {first} are damaged");
            let keep = "INSERT INTO blocks SELECT * FROM frames WHERE run = ?";
            query(keep).bind(self.run).execute(&mut *self.db).await?;
            rows.clear();
        }
        let clear = query("DELETE FROM frames WHERE run = ?").bind(self.run);
        clear.execute(&mut *self.db).await?;
        rows.extend_from_slice(more);
        self.insert(INSERT_BLOCK, &rows).await
    }

    async fn insert(&mut self, sql: &'static str, rows: &[Stamped<Row>]) -> Result<(), Error> {
        let times = rows.iter().map(|row| signed(row.item.at.0));
        let Some((from, to)) = times.clone().min().zip(times.max()) else {
            return Ok(());
        };
        let first = self.next;
        self.next += rows.len() as u64;
        query(sql)
            .bind(self.run)
            .bind(signed(first))
            .bind(signed(self.next))
            .bind(from)
            .bind(to)
            .bind(self.packer.pack(rows)?)
            .execute(&mut *self.db)
            .await?;
        Ok(())
    }
}
