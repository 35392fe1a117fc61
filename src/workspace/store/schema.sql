-- Format 1. Records are JSON: see row.rs.

-- The text of network.toml as it was last taken. One row.
CREATE TABLE network (text TEXT NOT NULL) STRICT;

-- A demand that was removed keeps its row, without a record, so that other readers learn of it.
CREATE TABLE demand (arrival INTEGER PRIMARY KEY, change INTEGER NOT NULL, record TEXT) STRICT;
CREATE INDEX demand_by_change ON demand (change);

-- The last four columns describe the plan after the change, and are checked when it is read.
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
    next_arrival INTEGER NOT NULL
) STRICT;

-- For the changes that can be undone.
CREATE TABLE undo (
    change INTEGER NOT NULL,
    arrival INTEGER NOT NULL,
    before TEXT,
    after TEXT,
    PRIMARY KEY (change, arrival)
) STRICT;
