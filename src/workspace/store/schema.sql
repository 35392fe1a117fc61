-- Format 2. Records and differences are JSON: see row.rs and difference.rs.

-- Each text of network.toml that was taken, by the change that took it.
CREATE TABLE network (change INTEGER PRIMARY KEY, text TEXT NOT NULL) STRICT;

-- A demand that was removed keeps its row, without a record, so that other readers learn of it.
-- Format 1 has the same table.
CREATE TABLE IF NOT EXISTS demand (
    arrival INTEGER PRIMARY KEY,
    change INTEGER NOT NULL,
    record TEXT
) STRICT;
CREATE INDEX IF NOT EXISTS demand_by_change ON demand (change);

-- From `fibers` to `next_arrival`: the plan after the change, which is checked when it is read.
CREATE TABLE history (
    change INTEGER PRIMARY KEY,
    unix_nanoseconds INTEGER NOT NULL,
    user TEXT NOT NULL,
    action TEXT NOT NULL,
    summary TEXT NOT NULL,
    undone_by INTEGER,
    fibers INTEGER NOT NULL,
    crosstalk INTEGER NOT NULL,
    records INTEGER NOT NULL,
    next_arrival INTEGER NOT NULL,
    subject TEXT NOT NULL
) STRICT;

-- What each change did. `cancels` is the change that it took back to the very slots, and `packed`
-- is NULL once it has been let go. Most changes of format 1 have no row.
CREATE TABLE difference (
    change INTEGER PRIMARY KEY,
    edits INTEGER NOT NULL,
    cancels INTEGER,
    packed BLOB
) STRICT;

-- The links that are out of service.
CREATE TABLE drained (link TEXT PRIMARY KEY) STRICT;

-- The demand files that format 1 read, and that may be read differently now.
CREATE TABLE unconfirmed (file TEXT PRIMARY KEY) STRICT;
