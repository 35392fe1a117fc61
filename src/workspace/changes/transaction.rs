//! The files are taken, an operator's change is made, and all of it is stored or nothing is.

use std::path::Path;
use std::sync::Arc;

use jiff::Timestamp;

use super::guard::{self, Declaration, Permit};
use super::migrate::migrate;
use super::reconcile::Reconciled;
use super::refusal::Refusal;
use crate::formats::decode::Text;
use crate::formats::demands::own_file::{self, FileEdit};
use crate::formats::{Diagnostic, network_file};
use crate::model::text::{counted, listed};
use crate::model::{Demand, DemandId, Progress};
use crate::workspace::Error;
use crate::workspace::files::{Files, Wanted, disk};
use crate::workspace::state::{
    self, Action, Arrival, Change, Difference, Effect, Event, PlanState, Record, Tally,
};
use crate::workspace::store::Store;

/// What may be done to lit lightpaths in taking the files.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Consent {
    pub prune: bool,
    pub reroute: bool,
    /// So many hitless moves for each new or blocked demand.
    pub make_room: usize,
}

/// What is to change in `demands/console.toml`.
#[derive(Default)]
pub struct OwnRows {
    pub removed: Vec<DemandId>,
    /// Each takes the place of the row with its id.
    pub replaced: Vec<Demand>,
    pub added: Vec<Demand>,
}

pub struct Transaction<'a> {
    pub directory: &'a Path,
    pub files: &'a mut Files,
    /// None only in a dry run where nothing is stored.
    pub store: Option<&'a Store>,
    pub is_dry_run: bool,
    pub progress: &'a Progress,
    pub state: PlanState,
    pub wanted: Arc<Wanted>,
    /// Whether `wanted` has been taken, so that only what differs from it need be.
    pub is_in_line: bool,
    pub refusal: Option<Refusal>,
    pub next_number: i64,
    /// For the change that is being made.
    pub declaration: Declaration,
    /// What has been done so far.
    pub changes: Vec<Change>,
    pub effect: Effect,
    /// What was asked for and left undone.
    pub remarks: Vec<Diagnostic>,
    /// What `demands/console.toml` held before it was rewritten.
    pub own_file_before: Option<Vec<u8>>,
}

impl<'a> Transaction<'a> {
    /// Without `consent`, the state is known to be in line with the files.
    pub fn run<T>(
        &mut self,
        consent: Option<Consent>,
        act: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if self.next_number == 1 {
            let difference = self.state.take_difference();
            self.record_network(&difference, Vec::new())?;
        }
        consent.map_or(Ok(()), |consent| self.take_files(consent))?;
        let changes_before = self.changes.len();
        let value = act(self)?;
        // The act may have rewritten a file, or freed what a refused network was waiting for.
        let is_worth_a_look = self.own_file_before.is_some() || self.refusal.is_some();
        if !self.is_dry_run && self.changes.len() > changes_before && is_worth_a_look {
            self.files.refresh();
            self.take_files(Consent::default())?;
        }
        Ok(value)
    }

    /// None in a dry run.
    pub fn store_to_write(&self) -> Option<&'a Store> {
        self.store.filter(|_| !self.is_dry_run)
    }

    /// Darkens a demand that the change is about, and leaves `remains` in its stead.
    pub fn darken(&mut self, record: &Record, remains: Option<Record>) {
        self.declaration.allow(record.arrival, Permit::Darken);
        self.state.darken(record, remains);
    }

    pub fn allow_hitless_moves(&mut self, arrivals: Vec<Arrival>) {
        self.effect.moves_for_room += arrivals.len();
        for arrival in arrivals {
            self.declaration.allow(arrival, Permit::MoveWithoutHit);
        }
    }

    /// Makes what was edited in the state one entry of the history.
    pub fn record(
        &mut self,
        action: Action,
        subject: &str,
        phrases: Vec<String>,
    ) -> Result<(), Error> {
        let difference = self.state.take_difference();
        self.record_difference(
            &difference,
            Wording {
                action,
                subject,
                heading: subject,
                phrases,
            },
        )
    }

    /// For a change that made room: the blocked demands that it lets in are part of it.
    pub fn record_with_retry(&mut self, action: Action, subject: &str) -> Result<(), Error> {
        let mut tally = Tally::default();
        self.state.retry_blocked(&mut tally, self.progress)?;
        self.record(action, subject, tally.phrases())
    }

    /// The one way into the store.
    pub fn record_difference(
        &mut self,
        difference: &Difference,
        wording: Wording,
    ) -> Result<(), Error> {
        let declaration = std::mem::take(&mut self.declaration);
        guard::check(difference, &declaration)
            .map_err(|breach| breach.diagnostic(wording.heading))?;
        let (effect, totals) = (Effect::of(difference), self.state.spectrum.totals());
        let change = Change {
            number: self.next_number,
            time: Timestamp::now(),
            user: state::user(),
            action: wording.action,
            subject: wording.subject.into(),
            summary: wording.summary(&effect),
            undone_by: None,
            fibers: totals.fibers,
            crosstalk: totals.crosstalk,
        };
        if let Some(store) = self.store_to_write() {
            store.write(&change, &self.state, difference)?;
        }
        self.changes.push(change);
        self.effect.append(effect);
        self.next_number += 1;
        Ok(())
    }

    fn record_network(&mut self, difference: &Difference, done: Vec<String>) -> Result<(), Error> {
        let network = self.state.network();
        let size = [
            counted(network.nodes().len(), "node"),
            counted(network.links().len(), "link"),
        ];
        let (action, subject) = (Action::Network, network_file::FILE);
        let phrases = size.into_iter().chain(done).collect();
        self.record_difference(
            difference,
            Wording {
                action,
                subject,
                heading: subject,
                phrases,
            },
        )
    }

    fn take_files(&mut self, consent: Consent) -> Result<(), Error> {
        if consent.reroute {
            self.state.unconfirmed_files.clear();
        }
        let (is_new_network, changes_before) = (self.take_network(consent)?, self.changes.len());
        let wanted = Arc::new(Wanted::gather(
            self.files,
            &self.state.filed.network,
            Some(&self.state),
        ));
        let earlier = std::mem::replace(&mut self.wanted, wanted.clone());
        let was_in_line = std::mem::replace(&mut self.is_in_line, true) && !is_new_network;
        let differing = wanted.differences_from(&earlier).filter(|_| was_in_line);
        let mut done = Reconciled::default();
        done.withdraw(
            &mut self.state,
            &wanted,
            differing.as_ref().map(|it| it.before),
        );
        if consent.prune {
            self.record_files(std::mem::take(&mut done))?;
            match self.why_not_prune() {
                Some(remark) => self.remarks.push(remark),
                None => self.prune(|record| wanted.lacks(record))?,
            }
        }
        let rows = differing.map_or(&*wanted.rows, |it| it.after);
        let retries = is_new_network || consent.make_room > 0;
        let moved = done.take(
            &mut self.state,
            rows,
            retries,
            consent.make_room,
            self.progress,
        )?;
        self.allow_hitless_moves(moved);
        self.record_files(done)?;
        // Freeing a hundred thousand rows takes longer than taking one.
        rayon::spawn(move || drop(earlier));
        // A refusal names the light that stands in its way, and that has just changed.
        if self.refusal.is_some() && self.changes.len() > changes_before {
            return self.take_files(consent);
        }
        self.state
            .unconfirmed_files
            .retain(|file| wanted.stands(file));
        self.store_to_write()
            .map_or(Ok(()), |store| store.write_unconfirmed(&self.state))
    }

    fn take_network(&mut self, consent: Consent) -> Result<bool, Error> {
        self.refusal = None;
        let filed = self.files.network.filed.clone();
        let Some(new) = filed.filter(|new| new.network != self.state.filed.network) else {
            return Ok(false);
        };
        let wanted = Wanted::gather(self.files, &new.network, Some(&self.state));
        match migrate(&self.state, new, &wanted, consent) {
            Ok(migration) => {
                (self.state, self.declaration) = (migration.state, migration.declaration);
                self.record_network(&migration.difference, migration.phrases)?;
            }
            Err(refusal) => self.refusal = Some(refusal),
        }
        Ok(self.refusal.is_none())
    }

    fn record_files(&mut self, done: Reconciled) -> Result<(), Error> {
        if !self.state.is_changed() {
            return Ok(());
        }
        let action = if done.tally.has_only(Event::Updated) {
            Action::Details
        } else {
            Action::Files
        };
        let subject = match done.files.is_empty() {
            true => "blocked demands tried again".into(),
            false => listed(&done.files, 2),
        };
        self.record(action, &subject, done.tally.phrases())
    }

    /// Written before the plan is committed: after a crash between the two, the next transaction
    /// finds a new, a changed or a withdrawn demand, and no light is lost.
    pub fn edit_own_file(&mut self, rows: OwnRows) -> Result<(), Error> {
        if rows.removed.is_empty() && rows.replaced.is_empty() && rows.added.is_empty() {
            return Ok(());
        } else if self.wanted.stands(own_file::FILE) {
            let cause = "it has errors or is being written, so it cannot be changed";
            let refusal =
                Diagnostic::new(cause, "mend the file, then try again").in_file(own_file::FILE);
            let its_own = self
                .wanted
                .diagnostics
                .iter()
                .filter(|it| it.file.as_deref() == Some(own_file::FILE));
            return Err(Error::Diagnostics(
                its_own.cloned().chain([refusal]).collect(),
            ));
        }
        let mut edit = FileEdit {
            added: &rows.added,
            ..FileEdit::default()
        };
        let own = self
            .wanted
            .rows
            .iter()
            .filter(|row| &*row.file == own_file::FILE);
        for (place, id) in own.map(|row| &row.demand.id).enumerate() {
            if rows.removed.contains(id) {
                edit.removed.insert(place);
            } else if let Some(demand) = rows.replaced.iter().find(|it| it.id == *id) {
                edit.replaced.insert(place, demand);
            }
        }
        let before = self
            .files
            .bytes_of(own_file::FILE)
            .unwrap_or_default()
            .to_vec();
        let text = edit.applied_to(&Text::decode(&before)?.content, &self.state.filed.network)?;
        if !self.is_dry_run {
            let written = disk::replace(&self.directory.join(own_file::FILE), text.as_bytes());
            written.map_err(|error| disk::io_diagnostic("write", own_file::FILE, &error))?;
            self.own_file_before.get_or_insert(before);
        }
        Ok(())
    }
}

/// How a change is told in the history.
pub struct Wording<'a> {
    pub action: Action,
    pub subject: &'a str,
    /// What the summary begins with.
    pub heading: &'a str,
    pub phrases: Vec<String>,
}

impl Wording<'_> {
    /// Names all light that is touched, except what the heading and the phrases have told.
    fn summary(mut self, effect: &Effect) -> String {
        self.phrases.extend(match self.action {
            Action::Network | Action::Optimize => Vec::new(),
            Action::Edit | Action::Drain | Action::Restore | Action::Undo | Action::Redo => {
                effect.light_phrases()
            }
            Action::Files | Action::Details | Action::Add | Action::Release | Action::Prune => {
                let (moved, interrupted) = (effect.moved.clone(), effect.interrupted.clone());
                Effect {
                    moved,
                    interrupted,
                    ..Effect::default()
                }
                .light_phrases()
            }
        });
        self.phrases.extend(effect.fiber_phrases());
        match self.phrases.is_empty() {
            true => self.heading.into(),
            false => format!("{}: {}", self.heading, self.phrases.join(", ")),
        }
    }
}
