//! The ways to look at a directory that write nothing.

use std::sync::Arc;

use super::wanted::Wanted;
use super::{Change, Consent, Error, Outcome, RECENT_CHANGES, Snapshot, Workspace, reconcile};
use crate::formats::Diagnostic;
use crate::model::{Demand, Network, Progress};

/// The files alone, free of errors.
pub struct Inputs {
    pub network: Arc<Network>,
    pub demands: Vec<Demand>,
    pub warnings: Vec<Diagnostic>,
}

impl Workspace {
    /// `network.toml` alone.
    pub fn network(&mut self) -> Result<Inputs, Error> {
        Ok(Inputs {
            network: self.network_file()?.0,
            demands: Vec::new(),
            warnings: self.files.network.diagnostics.clone(),
        })
    }

    pub fn inputs(&mut self) -> Result<Inputs, Error> {
        self.files.refresh();
        let Inputs {
            network,
            mut warnings,
            ..
        } = self.network()?;
        let Wanted {
            rows, diagnostics, ..
        } = Wanted::gather(&mut self.files, &network, None);
        warnings.extend(diagnostics);
        if warnings.iter().any(Diagnostic::is_error) {
            return Err(Error::Diagnostics(warnings));
        }
        Ok(Inputs {
            network,
            demands: rows.into_iter().map(|row| row.demand).collect(),
            warnings,
        })
    }

    /// The stored plan as it is, whatever the files say. None if there is none.
    pub fn stored(&mut self, progress: &Progress) -> Result<Option<Snapshot>, Error> {
        let Some(store) = self.open(false, progress)? else {
            return Ok(None);
        };
        let Some(known) = self.catch_up(Some(&store))? else {
            return Ok(None);
        };
        let snapshot = Snapshot::of(&known.book, store.history(RECENT_CHANGES)?);
        self.known = Some(known);
        Ok(Some(snapshot))
    }

    /// All of it, the newest first.
    pub fn history(&mut self, progress: &Progress) -> Result<Vec<Change>, Error> {
        match self.open(false, progress)? {
            Some(store) => store.history(usize::MAX),
            None => self.network_file().map(|_| Vec::new()),
        }
    }

    /// For one who only looks: the stored plan with the files' diagnostics and how much of them is
    /// pending, or, where nothing is stored, what would be.
    pub fn look(&mut self, progress: &Progress) -> Result<Outcome, Error> {
        self.files.refresh();
        let (Some(stored), Some(known)) = (self.stored(progress)?, &self.known) else {
            let was_dry_run = std::mem::replace(&mut self.is_dry_run, true);
            let rehearsed = self.apply(Consent::default(), progress);
            self.is_dry_run = was_dry_run;
            return rehearsed.map(|outcome| Outcome {
                changes: Vec::new(),
                ..outcome
            });
        };
        let wanted = Arc::new(Wanted::gather(
            &mut self.files,
            known.book.network(),
            Some(&known.book),
        ));
        let is_new_network = self
            .files
            .network
            .network
            .as_ref()
            .is_some_and(|new| new.0 != *known.book.network());
        let pending = reconcile::pending(&known.book, &wanted) + usize::from(is_new_network);
        let snapshot = Snapshot {
            pending,
            ..stored.beside(&self.files, wanted, None)
        };
        self.seen = Some((self.files.version, Some(known.last.clone())));
        Ok(Outcome {
            snapshot: Arc::new(snapshot),
            changes: Vec::new(),
        })
    }
}
