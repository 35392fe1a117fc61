//! `plan.db`: opening, locking and committing. docs/server.md gives the reasons for its settings.

mod read;
mod row;
mod write;

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::{Connection, ErrorCode, OpenFlags};

use super::Error;
use super::disk::{self, io_diagnostic};
use crate::formats::Diagnostic;
use crate::model::Progress;

pub const FILE: &str = "plan.db";
const JOURNAL: &str = "plan.db-journal";
const FORMAT: i32 = 1;
/// "CFLW".
const APPLICATION_ID: i32 = 0x4346_4c57;
/// A lock is awaited for as long as it takes. This often, the wait looks whether it was cancelled.
const LOCK_WAIT: Duration = Duration::from_millis(20);

/// One transaction. Dropped without `commit`, it changes nothing.
pub struct Store {
    connection: Connection,
    directory: PathBuf,
}

fn damaged(how: impl std::fmt::Display) -> Error {
    let remedy = "it was left untouched. Restore it from a backup, or move it away to provision all demands anew";
    Diagnostic::new(format!("it is damaged: {how}"), remedy)
        .in_file(FILE)
        .into()
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        let (cause, remedy) = match error.sqlite_error_code() {
            Some(ErrorCode::DiskFull) => ("the disk is full", "free some space, then try again"),
            Some(ErrorCode::ReadOnly | ErrorCode::CannotOpen | ErrorCode::PermissionDenied) => (
                "you may not write it, or its directory",
                "ask their owner for permission, through a group that you share",
            ),
            Some(
                ErrorCode::SystemIoFailure
                | ErrorCode::OutOfMemory
                | ErrorCode::FileLockingProtocolFailed,
            ) => (
                "it could not be read or written",
                "check the disk, your quota and the mount, then try again",
            ),
            _ => return damaged(error),
        };
        Diagnostic::new(
            format!("{cause}; the last stored plan is whole ({error})"),
            remedy,
        )
        .in_file(FILE)
        .into()
    }
}

fn patiently<T>(
    progress: &Progress,
    attempt: impl Fn() -> rusqlite::Result<T>,
) -> Result<T, Error> {
    loop {
        match attempt() {
            Err(error) if error.sqlite_error_code() == Some(ErrorCode::DatabaseBusy) => {
                progress.go_on()?
            }
            result => return Ok(result?),
        }
    }
}

pub fn exists(directory: &Path) -> bool {
    fs::symlink_metadata(directory.join(FILE)).is_ok()
}

/// Made under another name and then linked in, so that `plan.db` is never half a database.
pub fn create(directory: &Path) -> Result<(), Error> {
    let failed = |error| Error::from(io_diagnostic("create", FILE, &error));
    if directory.join(JOURNAL).exists() && !exists(directory) {
        let cause = format!("it is missing, but {JOURNAL} is here");
        return Err(
            Diagnostic::new(cause, "put it back, or move the journal away too")
                .in_file(FILE)
                .into(),
        );
    }
    let draft = tempfile::Builder::new()
        .prefix(".plan.db")
        .tempfile_in(directory)
        .map_err(|it| failed(it.kind().into()))?;
    let schema = include_str!("schema.sql");
    Connection::open(draft.path())?.execute_batch(&format!(
        "PRAGMA journal_mode = MEMORY; BEGIN; {schema}
         PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {FORMAT}; COMMIT"
    ))?;
    disk::share_like(draft.path(), &fs::metadata(directory).map_err(failed)?);
    match draft.persist_noclobber(directory.join(FILE)) {
        Err(refusal) if !exists(directory) => return Err(failed(refusal.error)),
        _ => disk::sync_folder(directory),
    }
    Ok(())
}

impl Store {
    /// Sees one state of the plan until it is dropped.
    pub fn reading(directory: &Path, progress: &Progress) -> Result<Self, Error> {
        let store = Self::open(directory, progress)?;
        store.connection.execute_batch("BEGIN")?;
        patiently(progress, || {
            store
                .connection
                .pragma_query(None, "schema_version", |_| Ok(()))
        })?;
        Ok(store)
    }

    /// Shuts out all other writers until it is committed or dropped.
    pub fn writing(directory: &Path, progress: &Progress) -> Result<Self, Error> {
        let store = Self::open(directory, progress)?;
        // Without spilling, readers are held up only while a change is being committed.
        let begin = "PRAGMA synchronous = EXTRA; PRAGMA cache_spill = OFF; BEGIN IMMEDIATE";
        patiently(progress, || store.connection.execute_batch(begin))?;
        Ok(store)
    }

    /// For writing even where it only reads: after a crash, the first reader rolls the journal back.
    fn open(directory: &Path, progress: &Progress) -> Result<Self, Error> {
        // Absolute, so that SQLite never takes a directory's name for a `file:` address.
        let path = fs::canonicalize(directory.join(FILE))
            .map_err(|error| io_diagnostic("open", FILE, &error))?;
        if !path.is_file() {
            return Err(damaged("it is not a regular file"));
        }
        let connection = Connection::open_with_flags(path, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
        connection.busy_timeout(LOCK_WAIT)?;
        let number = |name| {
            patiently(progress, || {
                connection.pragma_query_value(None, name, |row| row.get(0))
            })
        };
        match (number("application_id")?, number("user_version")?) {
            (APPLICATION_ID, FORMAT) => Ok(Self {
                connection,
                directory: directory.into(),
            }),
            (APPLICATION_ID, newer) if newer > FORMAT => {
                let cause = format!(
                    "it is in format {newer}, from a newer version; this one reads format {FORMAT}"
                );
                Err(
                    Diagnostic::new(cause, "it was left untouched. Upgrade contraflow")
                        .in_file(FILE)
                        .into(),
                )
            }
            _ => Err(damaged("it is empty, or not a plan of contraflow")),
        }
    }

    pub fn commit(&self) -> Result<(), Error> {
        // Should this process die now, a colleague must be able to roll its journal back.
        if let Ok(database) = fs::metadata(self.directory.join(FILE)) {
            disk::share_like(&self.directory.join(JOURNAL), &database);
        }
        patiently(&Progress::default(), || {
            self.connection.execute_batch("COMMIT")
        })
    }
}
