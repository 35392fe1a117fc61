//! A consistent copy of the plan, whoever is writing.

use std::fs;
use std::path::Path;

use rusqlite::MAIN_DB;

use super::{FILE, Store};
use crate::formats::Diagnostic;
use crate::model::Progress;
use crate::workspace::Error;
use crate::workspace::files::disk::{self, io_diagnostic};
use crate::workspace::state::Change;

/// Gives the last change that the copy holds. The copy is whole or absent, and overwrites nothing.
pub fn backup(
    directory: &Path,
    target: &Path,
    progress: &Progress,
) -> Result<Option<Change>, Error> {
    let failed = |error: std::io::Error| io_diagnostic("write", target.display(), &error);
    let taken = || {
        Diagnostic::new("it exists, and nothing is overwritten", "name a new file")
            .in_file(target.display())
    };
    if target.symlink_metadata().is_ok() {
        return Err(taken().into());
    }
    let mut store = Store::reading(directory, progress)?;
    // A copy of a damaged plan would be a false comfort.
    store.read(None)?;
    let (last, model) = (store.history(1)?.pop(), fs::metadata(&store.path));
    let image = store.connection.serialize(MAIN_DB)?.to_vec();
    drop(store);
    let folder = target
        .parent()
        .filter(|it| !it.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    let draft = tempfile::Builder::new()
        .prefix(&format!(".{FILE}"))
        .tempfile_in(folder);
    let draft = draft.map_err(|error| failed(error.kind().into()))?;
    fs::write(draft.path(), image)
        .and_then(|()| draft.as_file().sync_all())
        .map_err(failed)?;
    if let Ok(model) = model {
        disk::share_like(draft.path(), &model);
    }
    draft
        .persist_noclobber(target)
        .map_err(|refusal| match target.exists() {
            true => taken(),
            false => failed(refusal.error),
        })?;
    disk::sync_folder(folder);
    Ok(last)
}
