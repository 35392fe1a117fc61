//! `plan.db`: opening, reading, writing and committing. docs/server.md gives the reasons for its
//! settings.
//!
//! A `Store` is one SQLite transaction. A reader writes nothing, and reads every released format as
//! it is. A writer upgrades the format within its own transaction, so a kill leaves the old plan.

mod backup;
mod difference;
mod failure;
mod format_1;
mod journal;
mod lock;
mod read;
mod row;
mod write;

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::{Connection, OpenFlags};
use tempfile::TempDir;

pub use backup::backup;
pub use difference::cancelled_pairs;
use failure::{damaged, is_busy};
pub use journal::SIDE_FILE_ENDINGS;
use lock::Wait;

use super::Error;
use super::files::disk::{self, io_diagnostic};
use crate::formats::Diagnostic;
use crate::model::Progress;

pub const FILE: &str = "plan.db";
const FORMAT: i32 = 2;
const SCHEMA: &str = include_str!("schema.sql");
/// "CFLW".
const APPLICATION_ID: i32 = 0x4346_4c57;

/// Dropped without `commit`, it changes nothing.
pub struct Store {
    connection: Connection,
    /// Past any symbolic link, since SQLite keeps the journal beside the file itself.
    path: PathBuf,
    format: i32,
    /// Holds the copy that is read, where the plan itself cannot be.
    _copy: Option<TempDir>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Commit {
    Done,
    /// A reader kept its lock. Nothing is stored, and the change can be made again.
    HeldUp,
}

pub fn exists(directory: &Path) -> bool {
    fs::symlink_metadata(directory.join(FILE)).is_ok()
}

/// Made under another name and then linked in, so that `plan.db` is never half a database.
pub fn create(directory: &Path) -> Result<(), Error> {
    let failed = |error| Error::from(io_diagnostic("create", FILE, &error));
    if journal::beside(&directory.join(FILE)).exists() && !exists(directory) {
        let cause = format!("it is missing, but {FILE}-journal is here");
        let remedy = "put it back, or move the journal away too";
        return Err(Diagnostic::new(cause, remedy).in_file(FILE).into());
    }
    let draft = tempfile::Builder::new()
        .prefix(".plan.db")
        .tempfile_in(directory);
    let draft = draft.map_err(|error| failed(error.kind().into()))?;
    Connection::open(draft.path())?.execute_batch(&format!(
        "PRAGMA journal_mode = MEMORY; BEGIN; {SCHEMA}
         PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {FORMAT}; COMMIT"
    ))?;
    disk::share_like(draft.path(), &fs::metadata(directory).map_err(failed)?);
    match draft.persist_noclobber(directory.join(FILE)) {
        Err(refusal) if !exists(directory) => return Err(failed(refusal.error)),
        _ => disk::sync_folder(directory),
    }
    Ok(())
}

/// Absolute, so that SQLite never takes a directory's name for a `file:` address.
fn resolved(directory: &Path) -> Result<PathBuf, Error> {
    let path = fs::canonicalize(directory.join(FILE));
    let path = path.map_err(|error| io_diagnostic("open", FILE, &error))?;
    match path.is_file() {
        true => Ok(path),
        false => Err(damaged("it is not a regular file")),
    }
}

/// For writing even where it only reads: after a crash, the first reader rolls the journal back.
fn connect(path: &Path) -> rusqlite::Result<Connection> {
    let connection = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
    connection.busy_timeout(lock::ONE_TRY)?;
    Ok(connection)
}

impl Store {
    /// Sees one state of the plan until it is dropped.
    pub fn reading(directory: &Path, progress: &Progress) -> Result<Self, Error> {
        let path = resolved(directory)?;

        let begun = |path: &Path| {
            let connection = connect(path)?;
            connection.execute_batch("BEGIN")?;
            connection.query_row("PRAGMA schema_version", [], |_| Ok(()))?;
            Ok(connection)
        };
        let mut wait = Wait::for_writer(&path, progress);
        loop {
            match begun(&path) {
                Ok(connection) => return Self::checked(connection, path, None),
                Err(error) if is_busy(&error) => {}
                Err(error) if journal::bars_reading(&path, &error) => {
                    if let Some(copy) = journal::copy_with_plan(&path)? {
                        let connection = begun(&copy.path().join(FILE))?;
                        return Self::checked(connection, path, Some(copy));
                    }
                }
                Err(error) => return Err(error.into()),
            }
            wait.go_on()?;
        }
    }

    /// Shuts out all other writers until it is committed or dropped.
    pub fn writing(directory: &Path, progress: &Progress) -> Result<Self, Error> {
        let path = resolved(directory)?;
        let connection = connect(&path)?;
        // Without spilling, readers are held up only while a change is being committed.
        let begin = "PRAGMA synchronous = EXTRA; PRAGMA cache_spill = OFF; BEGIN IMMEDIATE";
        Wait::for_writer(&path, progress).until(|| connection.execute_batch(begin))?;
        Self::checked(connection, path, None)
    }

    fn checked(
        connection: Connection,
        path: PathBuf,
        copy: Option<TempDir>,
    ) -> Result<Self, Error> {
        let number = |name| connection.pragma_query_value(None, name, |row| row.get(0));
        match (number("application_id")?, number("user_version")?) {
            (APPLICATION_ID, format @ 1..=FORMAT) => Ok(Self {
                connection,
                path,
                format,
                _copy: copy,
            }),
            (APPLICATION_ID, newer) if newer > FORMAT => {
                let cause = format!(
                    "it is in format {newer}, from a newer version; this one reads format {FORMAT}"
                );
                let remedy = "it was left untouched. Upgrade contraflow";
                Err(Diagnostic::new(cause, remedy).in_file(FILE).into())
            }
            _ => Err(damaged("it is empty, or not a plan of contraflow")),
        }
    }

    /// While it waits for readers to finish, no new one may start. So it waits only for `longest`.
    pub fn commit(&self, longest: Duration) -> Result<Commit, Error> {
        self.connection.busy_timeout(longest)?;
        match self.connection.execute_batch("COMMIT") {
            Err(error) if is_busy(&error) => Ok(Commit::HeldUp),
            result => Ok(result.map(|()| Commit::Done)?),
        }
    }
}

/// Waits for a moment without readers, and holds no lock between its tries.
pub fn wait_for_readers(directory: &Path, progress: &Progress) -> Result<(), Error> {
    let path = resolved(directory)?;
    let connection = connect(&path)?;
    Wait::for_readers(&path, progress)
        .until(|| connection.execute_batch("BEGIN EXCLUSIVE; ROLLBACK"))
}
