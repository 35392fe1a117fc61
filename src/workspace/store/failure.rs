//! SQLite's errors, as causes and remedies.

use rusqlite::ErrorCode;

use super::FILE;
use crate::formats::Diagnostic;
use crate::workspace::Error;

pub fn damaged(how: impl std::fmt::Display) -> Error {
    let remedy = "it was left untouched. Restore it from a backup, or move it away to provision all demands anew";
    Diagnostic::new(format!("it is damaged: {how}"), remedy)
        .in_file(FILE)
        .into()
}

pub fn is_busy(error: &rusqlite::Error) -> bool {
    error.sqlite_error_code() == Some(ErrorCode::DatabaseBusy)
}

pub fn is_forbidden(error: &rusqlite::Error) -> bool {
    use ErrorCode::{CannotOpen, PermissionDenied, ReadOnly};
    matches!(
        error.sqlite_error_code(),
        Some(ReadOnly | CannotOpen | PermissionDenied)
    )
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        let (cause, remedy) = match error.sqlite_error_code() {
            _ if is_forbidden(&error) => (
                "you may not write it, or its directory",
                "ask their owner for permission, through a group that you share",
            ),
            Some(ErrorCode::DiskFull) => ("the disk is full", "free some space, then try again"),
            Some(ErrorCode::DatabaseBusy) => ("another program has locked it", "try again"),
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
        let cause = format!("{cause}; the last stored plan is whole ({error})");
        Diagnostic::new(cause, remedy).in_file(FILE).into()
    }
}
