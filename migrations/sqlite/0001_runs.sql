-- Times are UTC, as RFC 3339 text. Columns that end in _ms hold run time: milliseconds from
-- the run's start on the monotonic clock.

-- What a run was started with. `key` counts runs in this file only; `id` is unique everywhere.
CREATE TABLE runs (
    key         INTEGER PRIMARY KEY,
    id          TEXT NOT NULL UNIQUE,
    started     TEXT NOT NULL,
    simulated   INTEGER NOT NULL CHECK (simulated IN (0, 1)),
    profile_id  TEXT NOT NULL,
    chamber     TEXT NOT NULL,
    version     TEXT NOT NULL,
    submission  TEXT UNIQUE,
    instruments TEXT NOT NULL, -- JSON: [{"name", "driver", "identity"}]
    request     TEXT NOT NULL, -- JSON
    lab         TEXT NOT NULL,
    profile     TEXT NOT NULL
) STRICT;

CREATE TABLE journal (
    run   INTEGER NOT NULL REFERENCES runs,
    seq   INTEGER NOT NULL, -- from 1, without holes
    at_ms INTEGER NOT NULL,
    utc   TEXT NOT NULL,
    entry TEXT NOT NULL, -- JSON
    UNIQUE (run, seq)
) STRICT;

-- Rows of readings, counted from 0: those from first_row up to, but without, end_row.
CREATE TABLE blocks (
    run       INTEGER NOT NULL REFERENCES runs,
    first_row INTEGER NOT NULL,
    end_row   INTEGER NOT NULL,
    from_ms   INTEGER NOT NULL,
    to_ms     INTEGER NOT NULL,
    data      BLOB NOT NULL,
    UNIQUE (run, end_row)
) STRICT;

-- The rows after a run's last block, packed likewise, until there are enough for another.
CREATE TABLE frames (
    run       INTEGER NOT NULL REFERENCES runs,
    first_row INTEGER NOT NULL,
    end_row   INTEGER NOT NULL,
    from_ms   INTEGER NOT NULL,
    to_ms     INTEGER NOT NULL,
    data      BLOB NOT NULL,
    UNIQUE (run, end_row)
) STRICT;

-- Images and other files, which journal entries name by their hashes.
CREATE TABLE attachments (
    run    INTEGER NOT NULL REFERENCES runs,
    sha256 TEXT NOT NULL, -- of data, in lower-case hexadecimal
    data   BLOB NOT NULL,
    UNIQUE (run, sha256)
) STRICT;

-- The two tables below follow from the ones above, and change in the same transaction.

CREATE TABLE status (
    run         INTEGER PRIMARY KEY REFERENCES runs,
    verdict     TEXT NOT NULL DEFAULT 'pending',
    ended       TEXT,
    tests       TEXT NOT NULL DEFAULT '[]', -- JSON: the planned tests' ids
    entry_count INTEGER NOT NULL DEFAULT 0,
    row_count   INTEGER NOT NULL DEFAULT 0,
    value_count INTEGER NOT NULL DEFAULT 0,
    last_row_ms INTEGER,
    latest_ms   INTEGER, -- of the latest entry or row
    latest_utc  TEXT
) STRICT;

CREATE TABLE samples (
    run      INTEGER NOT NULL REFERENCES runs,
    test_no  INTEGER NOT NULL, -- the test's place in the plan, from 0
    place    INTEGER NOT NULL, -- the sample's place in the test, from 0
    test     TEXT NOT NULL,
    serial   TEXT NOT NULL COLLATE NOCASE,
    verdict  TEXT NOT NULL,
    stressed INTEGER NOT NULL CHECK (stressed IN (0, 1)),
    PRIMARY KEY (run, test_no, place)
) STRICT, WITHOUT ROWID;

CREATE INDEX samples_by_serial ON samples (serial);

CREATE TRIGGER runs_never_change BEFORE UPDATE ON runs
BEGIN SELECT RAISE(ABORT, 'runs are append-only'); END;
CREATE TRIGGER runs_stay BEFORE DELETE ON runs
BEGIN SELECT RAISE(ABORT, 'runs are append-only'); END;
CREATE TRIGGER journal_never_changes BEFORE UPDATE ON journal
BEGIN SELECT RAISE(ABORT, 'the journal is append-only'); END;
CREATE TRIGGER journal_stays BEFORE DELETE ON journal
BEGIN SELECT RAISE(ABORT, 'the journal is append-only'); END;
-- REPLACE deletes without firing a delete trigger.
CREATE TRIGGER journal_is_never_replaced BEFORE INSERT ON journal
WHEN EXISTS (SELECT 1 FROM journal WHERE run = NEW.run AND seq = NEW.seq)
BEGIN SELECT RAISE(ABORT, 'the journal is append-only'); END;
CREATE TRIGGER blocks_never_change BEFORE UPDATE ON blocks
BEGIN SELECT RAISE(ABORT, 'readings are append-only'); END;
CREATE TRIGGER blocks_stay BEFORE DELETE ON blocks
BEGIN SELECT RAISE(ABORT, 'readings are append-only'); END;
CREATE TRIGGER attachments_never_change BEFORE UPDATE ON attachments
BEGIN SELECT RAISE(ABORT, 'attachments are append-only'); END;
CREATE TRIGGER attachments_stay BEFORE DELETE ON attachments
BEGIN SELECT RAISE(ABORT, 'attachments are append-only'); END;
