//! A network's directory. Every change that an operator can make is one method of `Workspace`.

mod book;
pub mod create;
pub mod disk;
mod files;
mod history;
mod operations;
mod proposal;
mod provision;
mod reading;
mod reconcile;
mod record;
mod refusal;
mod rehouse;
mod scan;
mod snapshot;
pub mod solver;
mod store;
#[cfg(test)]
pub mod tests;
mod transaction;
mod translate;
mod undo;
mod wanted;
mod watch;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use book::Book;
use files::Files;
pub use history::Change;
pub use operations::Order;
pub use proposal::Proposal;
pub use reading::Inputs;
pub use record::{Arrival, Record, State};
use refusal::Refusal;
pub use snapshot::Snapshot;
use store::Store;
use transaction::Transaction;
pub use undo::undo_target;
use wanted::Wanted;
pub use watch::Watch;

use crate::formats::demands::own_file;
use crate::formats::{Diagnostic, network_file};
use crate::model::{Cancelled, Network, Progress};

/// How many changes a snapshot carries.
const RECENT_CHANGES: usize = 1000;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Error {
    #[error("{}", .0.iter().map(Diagnostic::to_string).collect::<Vec<_>>().join("; "))]
    Diagnostics(Vec<Diagnostic>),
    #[error("stopped; nothing was changed")]
    Cancelled,
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Diagnostics(vec![diagnostic])
    }
}

impl From<Cancelled> for Error {
    fn from(_: Cancelled) -> Self {
        Self::Cancelled
    }
}

/// What may be done to lit lightpaths in taking the files.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Consent {
    pub prune: bool,
    pub reroute: bool,
}

#[derive(Clone, Debug)]
pub struct Outcome {
    pub snapshot: Arc<Snapshot>,
    /// What was just done, in order.
    pub changes: Vec<Change>,
}

/// The plan as it was after a stored change.
struct Known {
    book: Book,
    last: Change,
    wanted: Arc<Wanted>,
    refusal: Option<Refusal>,
    /// The version of the files that the book is in line with.
    taken: Option<u64>,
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
    /// The files' version and the stored change at the last look.
    seen: Option<(u64, Option<Change>)>,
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

    fn network_file(&mut self) -> Result<(Arc<Network>, Arc<str>), Error> {
        self.files.refresh_network();
        self.files.network.network.clone().ok_or_else(
            || match &self.files.network.diagnostics[..] {
                [] => Diagnostic::new("it is being written", "try again when it is saved")
                    .in_file(network_file::FILE)
                    .into(),
                diagnostics => Error::Diagnostics(diagnostics.into()),
            },
        )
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
        let (book, seen) = known.map(|known| (known.book, known.last)).unzip();
        let book = store.read(book.zip(seen.as_ref()))?;
        Ok(book.zip(last).map(|(book, last)| Known {
            book,
            last,
            wanted: Arc::default(),
            refusal: None,
            taken: None,
        }))
    }

    /// Brings the stored plan in line with the files.
    pub fn apply(&mut self, consent: Consent, progress: &Progress) -> Result<Outcome, Error> {
        let result = self.transact(consent, progress, |_| Ok(()));
        self.has_failed = result.is_err();
        Ok(result?.0)
    }

    /// Whether the files or the stored plan have changed since they were last seen.
    fn has_news(&mut self) -> bool {
        self.files.refresh();
        let last = self
            .open(false, &Progress::default())
            .and_then(|store| store.map(|it| it.history(1)).transpose());
        let now = Some((
            self.files.version,
            last.ok().flatten().and_then(|mut last| last.pop()),
        ));
        std::mem::replace(&mut self.seen, now.clone()) != now
    }

    /// Under the lock: catches up with others, takes the files, lets `act` make its change, commits.
    fn transact<T>(
        &mut self,
        consent: Consent,
        progress: &Progress,
        act: impl FnOnce(&mut Transaction) -> Result<T, Error>,
    ) -> Result<(Outcome, T), Error> {
        // Once before the lock, since this may have to wait for a file to settle.
        self.files.refresh();
        let store = self.open(!self.is_dry_run, progress)?;
        let known = self.catch_up(store.as_ref())?;
        self.files.refresh();
        let is_taken = consent == Consent::default()
            && known
                .as_ref()
                .is_some_and(|it| it.taken == Some(self.files.version));
        let is_in_line = known.as_ref().is_some_and(|known| known.taken.is_some());
        let (book, last, wanted, refusal) = match known {
            Some(known) => (known.book, Some(known.last), known.wanted, known.refusal),
            None => self
                .network_file()
                .map(|(network, text)| (Book::new(network, text), None, Arc::default(), None))?,
        };
        let mut turn = Transaction {
            directory: &self.directory,
            files: &mut self.files,
            store: store.as_ref().filter(|_| !self.is_dry_run),
            next_number: last.as_ref().map_or(1, |last| last.number + 1),
            changes: Vec::new(),
            own_file_before: None,
            is_in_line,
            progress,
            book,
            wanted,
            refusal,
        };
        let result = turn.run(last.is_none(), (!is_taken).then_some(consent), act);
        let Transaction {
            book,
            wanted,
            refusal,
            changes,
            own_file_before,
            ..
        } = turn;
        let finished = result.and_then(|value| {
            let history = store
                .as_ref()
                .map_or(Ok(Vec::new()), |store| store.history(RECENT_CHANGES))?;
            store.as_ref().map_or(Ok(()), Store::commit)?;
            Ok((value, history))
        });
        if let (Err(_), Some(before)) = (&finished, own_file_before) {
            // Should this fail too, the next turn takes the file as it is, and still no light is lost.
            let _ = disk::replace(&self.directory.join(own_file::FILE), &before);
        }
        let (value, history) = finished?;
        let last = history.first().cloned();
        let snapshot = Arc::new(Snapshot::of(&book, history).beside(
            &self.files,
            wanted.clone(),
            refusal.clone(),
        ));
        self.seen = Some((self.files.version, last.clone()));
        let taken = Some(self.files.version);
        self.known = last.filter(|_| !self.is_dry_run).map(|last| Known {
            book,
            last,
            wanted,
            refusal,
            taken,
        });
        Ok((Outcome { snapshot, changes }, value))
    }
}
