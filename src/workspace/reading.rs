//! The ways to look at a directory that write nothing.

use std::sync::Arc;

use super::changes::pending;
use super::files::Wanted;
use super::{Change, Consent, Effect, Error, Outcome, RECENT_CHANGES, Seen, Snapshot, Workspace};
use crate::formats::Diagnostic;
use crate::formats::account::Fact;
use crate::formats::demands::DemandFile;
use crate::model::{Demand, Network, Progress};

/// The files alone, free of errors.
pub struct Inputs {
    pub network: Arc<Network>,
    pub network_text: Arc<str>,
    pub demands: Vec<Demand>,
    pub warnings: Vec<Diagnostic>,
}

pub struct Reading {
    pub file: Arc<str>,
    /// None if the file has errors.
    pub demands: Option<usize>,
    pub facts: Vec<Fact>,
}

impl Workspace {
    /// `network.toml` alone.
    pub fn network(&mut self) -> Result<Inputs, Error> {
        let filed = self.network_file()?;
        Ok(Inputs {
            network: filed.network,
            network_text: filed.text,
            demands: Vec::new(),
            warnings: self.files.network.diagnostics.clone(),
        })
    }

    pub fn inputs(&mut self) -> Result<Inputs, Error> {
        self.files.refresh();
        let Inputs {
            network,
            network_text,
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
            network_text,
            demands: rows.into_iter().map(|row| row.demand).collect(),
            warnings,
        })
    }

    /// How each demand file was read, also one that has errors.
    pub fn readings(&mut self) -> Result<Vec<Reading>, Error> {
        self.files.refresh();
        let network = self.network_file()?.network;
        let files = self.files.demands(&network).into_iter();
        let reading = |(name, file): (Arc<str>, Option<Arc<DemandFile>>)| {
            let file = file?;
            Some(Reading {
                file: name,
                demands: (!file.has_errors()).then_some(file.rows.len()),
                facts: file.facts.clone(),
            })
        };
        Ok(files.filter_map(reading).collect())
    }

    /// The stored plan as it is, whatever the files say. None if there is none.
    pub fn stored(&mut self, progress: &Progress) -> Result<Option<Snapshot>, Error> {
        let Some(store) = self.open(false, progress)? else {
            return Ok(None);
        };
        let Some(known) = self.catch_up(Some(&store))? else {
            return Ok(None);
        };
        let snapshot = Snapshot::of(&known.state, store.history(RECENT_CHANGES)?);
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
            let previewed = self.preview(|it| it.apply(Consent::default(), progress));
            return previewed.map(|outcome| Outcome {
                changes: Vec::new(),
                effect: Effect::default(),
                ..outcome
            });
        };
        let network = &known.state.filed.network;
        let wanted = Arc::new(Wanted::gather(&mut self.files, network, Some(&known.state)));
        let filed = self.files.network.filed.as_ref();
        let is_new_network = filed.is_some_and(|new| new.network != *network);
        let pending = pending(&known.state, &wanted) + usize::from(is_new_network);
        let snapshot = Snapshot {
            pending,
            ..stored.beside(&self.files, wanted, None)
        };
        self.seen = Some(Seen {
            files: self.files.version,
            change: Some(known.last.clone()),
        });
        Ok(Outcome {
            snapshot: Arc::new(snapshot),
            changes: Vec::new(),
            effect: Effect::default(),
        })
    }
}
