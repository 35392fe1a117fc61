//! Runs a transaction: takes the lock, catches up with others, and commits.

use std::sync::Arc;
use std::time::Duration;

use super::transaction::{Consent, Transaction};
use crate::formats::Diagnostic;
use crate::formats::demands::own_file;
use crate::model::Progress;
use crate::workspace::files::disk;
use crate::workspace::state::{Effect, PlanState};
use crate::workspace::store::{self, Commit, Store};
use crate::workspace::{Error, Known, Outcome, RECENT_CHANGES, Seen, Snapshot, Workspace};

/// How long a commit waits for readers at its first try. New readers wait behind it meanwhile.
const FIRST_COMMIT_WAIT: Duration = Duration::from_secs(1);
const COMMIT_TRIES: u32 = 10;

impl Workspace {
    /// Brings the stored plan in line with the files.
    pub fn apply(&mut self, consent: Consent, progress: &Progress) -> Result<Outcome, Error> {
        let result = self.transact(consent, progress, |_| Ok(()));
        self.has_failed = result.is_err() && !self.is_dry_run;
        Ok(result?.0)
    }

    /// What `change` would do. Nothing is written.
    pub fn preview<T>(&mut self, change: impl FnOnce(&mut Self) -> T) -> T {
        let was_dry_run = std::mem::replace(&mut self.is_dry_run, true);
        let result = change(self);
        self.is_dry_run = was_dry_run;
        result
    }

    /// Makes `change`, unless it would now touch light that its preview did not.
    pub fn as_confirmed<T>(&mut self, previewed: Effect, change: impl FnOnce(&mut Self) -> T) -> T {
        self.confirmed = Some(previewed);
        let result = change(self);
        self.confirmed = None;
        result
    }

    /// Takes the files, lets `act` make its change, and commits. Where a reader holds the commit
    /// up, all is done again once that reader has left.
    pub(super) fn transact<T>(
        &mut self,
        consent: Consent,
        progress: &Progress,
        act: impl Fn(&mut Transaction) -> Result<T, Error>,
    ) -> Result<(Outcome, T), Error> {
        for tries in 1..=COMMIT_TRIES {
            match self.try_once(consent, progress, &act, FIRST_COMMIT_WAIT * tries)? {
                Some(done) => return Ok(done),
                None => store::wait_for_readers(&self.directory, progress)?,
            }
        }
        let cause = "other programs keep reading it, so the change could not be stored";
        let remedy = "nothing was changed. Close them, then try again";
        Err(Diagnostic::new(cause, remedy).in_file(store::FILE).into())
    }

    fn try_once<T>(
        &mut self,
        consent: Consent,
        progress: &Progress,
        act: &impl Fn(&mut Transaction) -> Result<T, Error>,
        commit_wait: Duration,
    ) -> Result<Option<(Outcome, T)>, Error> {
        // Once before the lock, since this may have to wait for a file to settle.
        self.files.refresh();
        let mut store = self.open(!self.is_dry_run, progress)?;
        let known = self.catch_up(store.as_ref())?;
        if self.is_dry_run {
            self.known = known.clone();
        } else if let Some(store) = store.as_mut().filter(|store| store.is_format_1()) {
            store.upgrade(known.as_ref().map(|known| &known.state))?;
        }
        self.files.refresh();
        let taken = known.as_ref().and_then(|known| known.taken);
        let is_taken = consent == Consent::default() && taken == Some(self.files.version);
        let next_number = known.as_ref().map_or(1, |known| known.last.number + 1);
        let (state, wanted, refusal) = match known {
            Some(known) => (known.state, known.wanted, known.refusal),
            None => (PlanState::new(self.network_file()?), Arc::default(), None),
        };
        let mut transaction = Transaction {
            directory: &self.directory,
            files: &mut self.files,
            store: store.as_ref(),
            is_dry_run: self.is_dry_run,
            is_in_line: taken.is_some(),
            declaration: Default::default(),
            changes: Vec::new(),
            effect: Effect::default(),
            remarks: Vec::new(),
            own_file_before: None,
            next_number,
            progress,
            state,
            wanted,
            refusal,
        };
        let result = transaction.run((!is_taken).then_some(consent), act);
        let Transaction {
            state,
            wanted,
            refusal,
            changes,
            effect,
            remarks,
            own_file_before,
            ..
        } = transaction;
        let finished = result.and_then(|value| {
            self.check_confirmed(&effect)?;
            let history = store
                .as_ref()
                .map_or(Ok(Vec::new()), |it| it.history(RECENT_CHANGES))?;
            let commit = store
                .as_ref()
                .map_or(Ok(Commit::Done), |it: &Store| it.commit(commit_wait))?;
            Ok((commit == Commit::Done).then_some((value, history)))
        });
        if let (Err(_) | Ok(None), Some(before)) = (&finished, own_file_before) {
            // Should this fail too, the file is taken as it is next time, and no light is lost.
            let _ = disk::replace(&self.directory.join(own_file::FILE), &before);
        }
        let Some((value, history)) = finished? else {
            return Ok(None);
        };
        let last = history.first().cloned();
        let mut snapshot =
            Snapshot::of(&state, history).beside(&self.files, wanted.clone(), refusal.clone());
        snapshot.diagnostics.extend(remarks);
        if !self.is_dry_run {
            self.seen = Some(Seen {
                files: self.files.version,
                change: last.clone(),
            });
            let taken = Some(self.files.version);
            self.known = last.map(|last| Known {
                state,
                last,
                wanted,
                refusal,
                taken,
            });
        }
        Ok(Some((
            Outcome {
                snapshot: Arc::new(snapshot),
                changes,
                effect,
            },
            value,
        )))
    }

    fn check_confirmed(&self, effect: &Effect) -> Result<(), Diagnostic> {
        let Some(confirmed) = &self.confirmed else {
            return Ok(());
        };
        let more = effect.beyond(confirmed).light_phrases();
        if more.is_empty() {
            return Ok(());
        }
        let cause = format!(
            "the plan has changed since you were asked: this now {}",
            more.join(", ")
        );
        Err(Diagnostic::new(
            cause,
            "nothing was changed. Ask again to see all that it does",
        ))
    }
}
