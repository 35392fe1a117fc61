//! SQLite's rollback journal, on a server where several users share the plan.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::FILE;
use super::failure::is_forbidden;
use crate::formats::Diagnostic;
use crate::workspace::files::disk;

/// What SQLite appends to a database's name for the files that it keeps beside it.
pub const SIDE_FILE_ENDINGS: [&str; 3] = ["-journal", "-wal", "-shm"];

pub fn beside(plan: &Path) -> PathBuf {
    let mut name = plan.as_os_str().to_owned();
    name.push(SIDE_FILE_ENDINGS[0]);
    name.into()
}

/// SQLite would give the journal this user's own group, and if the user were then killed, no
/// colleague could roll it back. So it is made here first, under the lock. An empty one is harmless.
pub fn create_shared(plan: &Path) {
    let journal = beside(plan);
    if let (Ok(_), Ok(model)) = (File::create_new(&journal), fs::metadata(plan)) {
        disk::share_like(&journal, &model);
    }
}

/// Whether a killed writer has left a journal that this user may not roll back.
pub fn bars_reading(plan: &Path, error: &rusqlite::Error) -> bool {
    let is_undeletable = error
        .sqlite_error()
        .is_some_and(|it| it.extended_code.get() == rusqlite::ffi::SQLITE_IOERR_DELETE);
    (is_forbidden(error) || is_undeletable) && beside(plan).exists()
}

/// A private copy of the plan and its journal, which SQLite can roll back to the last committed
/// plan. None if a writer came meanwhile, so that the plan itself is worth another try.
pub fn copy_with_plan(plan: &Path) -> Result<Option<TempDir>, Diagnostic> {
    let journal = beside(plan);
    let stamp = || {
        fs::metadata(&journal)
            .ok()
            .map(|it| (it.ino(), it.ctime(), it.ctime_nsec()))
    };
    let copy = || -> io::Result<TempDir> {
        let folder = tempfile::tempdir()?;
        let target = folder.path().join(FILE);
        for (from, to) in [(&*journal, beside(&target)), (plan, target)] {
            io::copy(&mut File::open(from)?, &mut File::create(to)?)?;
        }
        Ok(folder)
    };
    let (before, copied) = (stamp(), copy());
    if before.is_none() || stamp() != before {
        return Ok(None);
    }
    copied.map(Some).map_err(|error| {
        let cause = format!(
            "a writer was killed and left {}, which you can neither roll back nor copy ({})",
            journal.display(),
            error.kind()
        );
        let remedy = "ask that file's owner to run `contraflow status` here. Do not delete it";
        Diagnostic::new(cause, remedy).in_file(FILE)
    })
}
