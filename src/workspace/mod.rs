//! A network's directory. Every change that an operator can make is one method of `Workspace`.
//!
//! The folders follow the way of a change: `files` reads what is wanted, `state` holds what is lit,
//! `changes` edits it under one guard, `store` keeps it, and `watch` learns when to look again.
//! Each uses only those that its own `mod.rs` names. The faces see a `Snapshot`.

mod changes;
mod error;
mod files;
mod orders;
mod reading;
mod snapshot;
pub mod solver;
mod state;
mod store;
#[cfg(test)]
pub mod tests;
mod watch;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use changes::Refusal;
pub use changes::{Amendment, Consent, Order, Proposal, Stranded, redo_target, undo_target};
pub use error::Error;
use files::{Files, Wanted};
pub use files::{create, disk};
pub use reading::{Inputs, Reading};
pub use snapshot::Snapshot;
pub use state::{Arrival, Change, Effect, Record, State};
use state::{FiledNetwork, PlanState};
use store::Store;
pub use store::backup;
pub use watch::Watch;

use crate::formats::{Diagnostic, network_file};
use crate::model::Progress;

/// How many changes a snapshot carries.
const RECENT_CHANGES: usize = 1000;

#[derive(Clone, Debug)]
pub struct Outcome {
    pub snapshot: Arc<Snapshot>,
    /// What was just done, in order.
    pub changes: Vec<Change>,
    /// What those changes did to the light.
    pub effect: Effect,
}

/// The plan as it was after a stored change.
#[derive(Clone)]
struct Known {
    state: PlanState,
    last: Change,
    wanted: Arc<Wanted>,
    refusal: Option<Refusal>,
    /// The version of the files that the state is in line with.
    taken: Option<u64>,
}

/// The files' version and the stored change at one look.
#[derive(Clone, PartialEq)]
struct Seen {
    files: u64,
    change: Option<Change>,
}

pub struct Workspace {
    directory: PathBuf,
    files: Files,
    /// Changes are worked out in memory, and nothing is written.
    is_dry_run: bool,
    known: Option<Known>,
    has_seen_a_plan: bool,
    /// The files could not be applied. A full disk may have room again without any event.
    has_failed: bool,
    seen: Option<Seen>,
    /// What an operator was shown, and agreed to.
    confirmed: Option<Effect>,
}

impl Workspace {
    pub fn new(directory: &Path) -> Self {
        let (directory, files) = (directory.into(), Files::new(directory));
        Self {
            directory,
            files,
            is_dry_run: false,
            known: None,
            has_seen_a_plan: false,
            has_failed: false,
            seen: None,
            confirmed: None,
        }
    }

    pub fn dry_run(directory: &Path) -> Self {
        Self {
            is_dry_run: true,
            ..Self::new(directory)
        }
    }

    pub fn holds_a_network(directory: &Path) -> bool {
        directory
            .join(network_file::FILE)
            .symlink_metadata()
            .is_ok()
            || store::exists(directory)
    }

    /// What this user may not write, if anything.
    pub fn unwritable(&self) -> Option<&'static str> {
        let may_write = |path: &Path| {
            !path.exists() || rustix::fs::access(path, rustix::fs::Access::WRITE_OK).is_ok()
        };
        let needed = [
            (self.directory.clone(), "the directory"),
            (self.directory.join(store::FILE), store::FILE),
        ];
        needed
            .into_iter()
            .find(|(path, _)| !may_write(path))
            .map(|(_, name)| name)
    }

    fn network_file(&mut self) -> Result<FiledNetwork, Error> {
        self.files.refresh_network();
        self.files
            .network
            .filed
            .clone()
            .ok_or_else(|| match &self.files.network.diagnostics[..] {
                [] => Diagnostic::new("it is being written", "try again when it is saved")
                    .in_file(network_file::FILE)
                    .into(),
                diagnostics => Error::Diagnostics(diagnostics.into()),
            })
    }

    fn open(&mut self, for_writing: bool, progress: &Progress) -> Result<Option<Store>, Error> {
        if !store::exists(&self.directory) {
            if self.has_seen_a_plan {
                let remedy = "put it back; or start again, which provisions all demands anew";
                return Err(Diagnostic::new("it has disappeared", remedy)
                    .in_file(store::FILE)
                    .into());
            } else if !for_writing {
                return Ok(None);
            }
            self.network_file()?;
            store::create(&self.directory)?;
        }
        self.has_seen_a_plan = true;
        if for_writing {
            Store::writing(&self.directory, progress)
        } else {
            Store::reading(&self.directory, progress)
        }
        .map(Some)
    }

    /// The stored plan, read only as far as it has changed. The workspace forgets it meanwhile, so
    /// that after any failure it is read anew.
    fn catch_up(&mut self, store: Option<&Store>) -> Result<Option<Known>, Error> {
        let known = self.known.take();
        let Some(store) = store else { return Ok(None) };
        let last = store.history(1)?.pop();
        if known
            .as_ref()
            .is_some_and(|known| Some(&known.last) == last.as_ref())
        {
            return Ok(known);
        }
        let (state, seen) = known.map(|known| (known.state, known.last)).unzip();
        let state = store.read(state.zip(seen.as_ref()))?;
        Ok(state.zip(last).map(|(state, last)| Known {
            state,
            last,
            wanted: Arc::default(),
            refusal: None,
            taken: None,
        }))
    }

    /// Whether the files or the stored plan have changed since they were last seen.
    fn has_news(&mut self, progress: &Progress) -> bool {
        self.files.refresh();
        let store = self.open(false, progress).ok().flatten();
        let change = store.and_then(|store| store.history(1).ok()?.pop());
        let now = Seen {
            files: self.files.version,
            change,
        };
        self.seen.replace(now.clone()) != Some(now)
    }
}
