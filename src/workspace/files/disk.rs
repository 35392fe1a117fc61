//! Reading within limits, and writing so that a crash leaves the old or the new, open to the group.

use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, ErrorKind, Read, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt, lchown};
use std::path::Path;

use crate::formats::Diagnostic;

pub fn io_diagnostic(doing: &str, file: impl std::fmt::Display, error: &io::Error) -> Diagnostic {
    let remedy = match error.kind() {
        ErrorKind::PermissionDenied => {
            "ask its owner for permission, through a group that you share"
        }
        ErrorKind::ReadOnlyFilesystem => "work in a directory that can be written",
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge => {
            "free some space, then try again"
        }
        ErrorKind::NotFound => "check the path, and where a symbolic link leads",
        _ => "check the file and its disk, then try again",
    };
    let message = error.to_string();
    let cause = message
        .split(" (os error")
        .next()
        .unwrap_or_default()
        .to_lowercase();
    Diagnostic::new(format!("cannot {doing} it: {cause}"), remedy).in_file(file)
}

/// Only a regular file: a pipe or a device could block or never end.
pub fn read(path: &Path, name: &str, most_bytes: u64) -> Result<Vec<u8>, Diagnostic> {
    let unreadable = |error| io_diagnostic("read", name, &error);
    let too_large = || {
        let cause = format!("it is larger than the limit of {} MiB", most_bytes >> 20);
        Diagnostic::new(cause, "split it into several files").in_file(name)
    };
    let metadata = fs::metadata(path).map_err(unreadable)?;
    if !metadata.is_file() {
        return Err(
            Diagnostic::new("it is not a regular file", "put a file in its place").in_file(name),
        );
    } else if metadata.len() > most_bytes {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    File::open(path)
        .and_then(|file| file.take(most_bytes + 1).read_to_end(&mut bytes))
        .map_err(unreadable)?;
    if bytes.len() as u64 > most_bytes {
        Err(too_large())
    } else {
        Ok(bytes)
    }
}

/// Gives a new file or folder the group and permissions of `model`, whatever the user's umask.
/// Where that fails, as for a group that the user is not in, it still serves its owner.
pub fn share_like(path: &Path, model: &Metadata) {
    let _ = lchown(path, None, Some(model.gid()));
    let mode = if path.is_dir() {
        model.mode() & 0o2777
    } else {
        model.mode() & 0o666
    };
    let _ = fs::set_permissions(path, Permissions::from_mode(mode));
}

pub fn sync_folder(folder: &Path) {
    // Some file systems cannot sync a folder, and need not.
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
}

/// Replaces a file in one step. The caller holds the plan's lock, so one draft name serves all.
pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let folder = path.parent().ok_or(ErrorKind::NotFound)?;
    if !folder.exists() {
        fs::create_dir(folder)?;
        share_like(folder, &fs::metadata(folder.join(".."))?);
    }
    let draft = folder.join(format!(
        ".{}.new",
        path.file_name().unwrap_or_default().display()
    ));
    let _ = fs::remove_file(&draft);
    let written = File::create_new(&draft).and_then(|mut file| {
        share_like(
            &draft,
            &fs::metadata(&path).or_else(|_| fs::metadata(folder))?,
        );
        file.write_all(bytes)?;
        file.sync_all()?;
        fs::rename(&draft, &path)
    });
    match written {
        Ok(()) => sync_folder(folder),
        Err(_) => _ = fs::remove_file(&draft),
    }
    written
}
