//! Putting light out: releasing demands, and pruning the withdrawn ones.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::transaction::{Consent, OwnRows, Transaction};
use crate::formats::Diagnostic;
use crate::model::text::{listed, tidy};
use crate::model::{DemandId, Progress};
use crate::workspace::state::{Action, Record, Status};
use crate::workspace::{Error, Outcome, Workspace};

impl Transaction<'_> {
    /// By an id as an operator typed it.
    pub fn find(&self, id: &str) -> Result<Arc<Record>, Diagnostic> {
        self.state.find(&tidy(id)).cloned().ok_or_else(|| {
            let known = self.state.records().map(|record| &*record.demand.id);
            Diagnostic::unknown(
                "id",
                &tidy(id),
                known,
                "`status --lightpaths` lists the ids",
            )
        })
    }

    fn release(&mut self, ids: &[impl AsRef<str>]) -> Result<(), Error> {
        let (mut records, mut diagnostics, mut seen) = (Vec::new(), Vec::new(), BTreeSet::new());
        for id in ids
            .iter()
            .map(AsRef::as_ref)
            .filter(|id| seen.insert(tidy(id)))
        {
            match self.find(id) {
                Ok(record) if record.is_released() => {
                    let cause = format!("{} is released already", record.demand.id);
                    diagnostics.push(Diagnostic::new(cause, "`undo` lights it again"));
                }
                Ok(record) => records.push(record),
                Err(diagnostic) => diagnostics.push(diagnostic),
            }
        }
        if !diagnostics.is_empty() {
            return Err(diagnostics.into());
        }
        for record in &records {
            let released = || Record {
                status: Status::Released,
                before_drain: None,
                ..Record::clone(record)
            };
            self.darken(
                record,
                (!record.is_absent() && !record.is_own()).then(released),
            );
        }
        let removed = records
            .iter()
            .filter(|it| it.is_own())
            .map(|it| it.demand.id.clone())
            .collect();
        self.edit_own_file(OwnRows {
            removed,
            ..OwnRows::default()
        })?;
        let names = listed(
            records
                .iter()
                .map(|it| it.demand.describe(self.state.network())),
            2,
        );
        self.record_with_retry(Action::Release, &format!("released {names}"))
    }

    /// A demand that seems withdrawn may stand in a file that cannot be read.
    pub fn why_not_prune(&self) -> Option<Diagnostic> {
        let untaken = self.wanted.untaken()?;
        self.state.records().any(|record| record.is_absent()).then(|| {
            let cause = format!("nothing was pruned: a withdrawn demand may stand in {untaken}, which could not be taken");
            Diagnostic::new(cause, "mend that first, or `release` the demands by their ids")
        })
    }

    /// Frees the withdrawn lightpaths, and forgets the releases of rows that are gone.
    pub fn prune(&mut self, is_meant: impl Fn(&Record) -> bool) -> Result<(), Error> {
        let absent = self
            .state
            .records()
            .filter(|it| it.is_absent() && is_meant(it));
        let absent: Vec<_> = absent.cloned().collect();
        if absent.is_empty() {
            return Ok(());
        }
        absent.iter().for_each(|record| self.darken(record, None));
        let freed: Vec<_> = absent
            .iter()
            .filter(|it| it.light().is_some())
            .map(|it| &it.demand.id)
            .collect();
        let subject = match freed.is_empty() {
            true => "pruned the releases of rows that are gone".into(),
            false => format!("pruned {}", listed(freed, 3)),
        };
        self.record_with_retry(Action::Prune, &subject)
    }
}

impl Workspace {
    /// Frees the demands' light. One that stands in someone's own file is marked as released.
    pub fn release(
        &mut self,
        ids: &[impl AsRef<str>],
        progress: &Progress,
    ) -> Result<Outcome, Error> {
        Ok(self
            .transact(Consent::default(), progress, |it| it.release(ids))?
            .0)
    }

    /// Frees those of these lightpaths that are still withdrawn, and no others.
    pub fn prune(
        &mut self,
        ids: &BTreeSet<DemandId>,
        progress: &Progress,
    ) -> Result<Outcome, Error> {
        let prune = |transaction: &mut Transaction| match transaction.why_not_prune() {
            Some(diagnostic) => Err(diagnostic.into()),
            None => transaction.prune(|record| ids.contains(&record.demand.id)),
        };
        Ok(self.transact(Consent::default(), progress, prune)?.0)
    }
}
