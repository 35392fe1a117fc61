//! One turn at the plan: the files are taken, an operator's change is made, and all is stored or
//! nothing is.

use std::path::Path;
use std::sync::Arc;

use jiff::Timestamp;

use super::book::Book;
use super::files::Files;
use super::history::{self, Action, Change};
use super::provision::{Event, Tally};
use super::reconcile::{self, Reconciled};
use super::record::Record;
use super::refusal::Refusal;
use super::rehouse::rehouse;
use super::store::Store;
use super::wanted::Wanted;
use super::{Consent, Error, disk};
use crate::formats::decode::Text;
use crate::formats::demands::own_file;
use crate::formats::{Diagnostic, network_file};
use crate::model::text::{counted, listed};
use crate::model::{Demand, Progress};

pub struct Transaction<'a> {
    pub directory: &'a Path,
    pub files: &'a mut Files,
    /// None in a dry run.
    pub store: Option<&'a Store>,
    pub progress: &'a Progress,
    pub book: Book,
    pub wanted: Arc<Wanted>,
    /// Whether `wanted` has been taken, so that only what differs from it need be.
    pub is_in_line: bool,
    pub refusal: Option<Refusal>,
    pub next_number: i64,
    /// What this turn has done so far.
    pub changes: Vec<Change>,
    /// What `demands/console.toml` held before this turn rewrote it.
    pub own_file_before: Option<Vec<u8>>,
}

impl Transaction<'_> {
    /// Without `consent`, the book is known to be in line with the files.
    pub fn run<T>(
        &mut self,
        is_first: bool,
        consent: Option<Consent>,
        act: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if is_first {
            self.record_network(Vec::new())?;
        }
        consent.map_or(Ok(()), |consent| self.take_files(consent))?;
        let changes_before = self.changes.len();
        let value = act(self)?;
        // The act may have rewritten a file, or freed what a refused network was waiting for.
        let is_worth_a_look = self.own_file_before.is_some() || self.refusal.is_some();
        if self.store.is_some() && self.changes.len() > changes_before && is_worth_a_look {
            self.files.refresh();
            self.take_files(Consent::default())?;
        }
        Ok(value)
    }

    /// Makes what has changed in the book one entry of the history.
    pub fn record(
        &mut self,
        action: Action,
        subject: &str,
        mut phrases: Vec<String>,
    ) -> Result<(), Error> {
        if action != Action::Network {
            phrases.extend(self.book.fiber_news());
        }
        let totals = self.book.spectrum.totals();
        let change = Change {
            number: self.next_number,
            time: Timestamp::now(),
            user: history::user(),
            action,
            summary: if phrases.is_empty() {
                subject.into()
            } else {
                format!("{subject}: {}", phrases.join(", "))
            },
            undone_by: None,
            fibers: totals.fibers,
            crosstalk: totals.crosstalk,
        };
        let before = self.book.take_changes();
        self.store
            .map_or(Ok(()), |store| store.write(&change, &self.book, &before))?;
        self.changes.push(change);
        self.next_number += 1;
        Ok(())
    }

    /// For a change that made room: the blocked demands that it lets in are part of it.
    pub fn record_with_retry(&mut self, action: Action, subject: &str) -> Result<(), Error> {
        let mut tally = Tally::default();
        self.book.retry_blocked(&mut tally, self.progress)?;
        self.record(action, subject, tally.phrases())
    }

    fn record_network(&mut self, done: Vec<String>) -> Result<(), Error> {
        let network = self.book.network();
        let size = [
            counted(network.nodes().len(), "node"),
            counted(network.links().len(), "link"),
        ];
        self.record(
            Action::Network,
            network_file::FILE,
            size.into_iter().chain(done).collect(),
        )
    }

    fn take_files(&mut self, consent: Consent) -> Result<(), Error> {
        let is_new_network = self.take_network(consent)?;
        let wanted = Arc::new(Wanted::gather(
            self.files,
            self.book.network(),
            Some(&self.book),
        ));
        let earlier = std::mem::replace(&mut self.wanted, wanted.clone());
        let was_in_line = std::mem::replace(&mut self.is_in_line, true) && !is_new_network;
        let [suspects, news] = wanted
            .differences_from(&earlier)
            .filter(|_| was_in_line)
            .map_or([None; 2], |it| it.map(Some));
        let mut done = Reconciled::default();
        done.withdraw(&mut self.book, &wanted, suspects);
        if consent.prune {
            self.record_files(std::mem::take(&mut done))?;
            self.prune(|record| wanted.lacks(record))?;
        }
        done.take(
            &mut self.book,
            news.unwrap_or(&wanted.rows),
            is_new_network,
            self.progress,
        )?;
        self.record_files(done)
    }

    fn take_network(&mut self, consent: Consent) -> Result<bool, Error> {
        self.refusal = None;
        let Some(new) = self
            .files
            .network
            .network
            .clone()
            .filter(|new| new.0 != *self.book.network())
        else {
            return Ok(false);
        };
        let wanted = Wanted::gather(self.files, &new.0, Some(&self.book));
        match rehouse(&self.book, new, &wanted, consent) {
            Ok((book, done)) => {
                self.book = book;
                self.record_network(done)?;
            }
            Err(refusal) => self.refusal = Some(refusal),
        }
        Ok(self.refusal.is_none())
    }

    fn record_files(&mut self, done: Reconciled) -> Result<(), Error> {
        if !self.book.is_changed() {
            return Ok(());
        }
        let action = if done.tally.has_only(Event::Updated) {
            Action::Details
        } else {
            Action::Files
        };
        let subject = if done.files.is_empty() {
            "blocked demands tried again".into()
        } else {
            listed(&done.files, 2)
        };
        self.record(action, &subject, done.tally.phrases())
    }

    pub fn prune(&mut self, is_meant: impl Fn(&Record) -> bool) -> Result<(), Error> {
        let freed = reconcile::prune(&mut self.book, is_meant);
        let subject = match freed.len() {
            _ if !self.book.is_changed() => return Ok(()),
            0 => "pruned the releases of rows that are gone".into(),
            _ => format!(
                "pruned {}",
                listed(freed.iter().map(|record| &record.demand.id), 3)
            ),
        };
        self.record_with_retry(Action::Prune, &subject)
    }

    /// Written before the plan is committed: after a crash between the two, the next turn finds a
    /// new or a withdrawn demand, and no light is lost.
    pub fn edit_own_file(&mut self, removed: &[&str], added: &[Demand]) -> Result<(), Error> {
        if removed.is_empty() && added.is_empty() {
            return Ok(());
        } else if self.wanted.stands(own_file::FILE) {
            let cause = "it has errors or is being written, so it cannot be changed";
            let refusal =
                Diagnostic::new(cause, "mend the file, then try again").in_file(own_file::FILE);
            let is_its_own =
                |diagnostic: &&Diagnostic| diagnostic.file.as_deref() == Some(own_file::FILE);
            return Err(Error::Diagnostics(
                self.wanted
                    .diagnostics
                    .iter()
                    .filter(is_its_own)
                    .cloned()
                    .chain([refusal])
                    .collect(),
            ));
        }
        let own = self
            .wanted
            .rows
            .iter()
            .filter(|row| &*row.file == own_file::FILE);
        let places: Vec<_> = own
            .enumerate()
            .filter(|(_, it)| removed.contains(&&*it.demand.id))
            .map(|it| it.0)
            .collect();
        let before = self
            .files
            .bytes_of(own_file::FILE)
            .unwrap_or_default()
            .to_vec();
        let text = own_file::edited(
            &Text::decode(&before)?.content,
            self.book.network(),
            &places,
            added,
        )?;
        if self.store.is_some() {
            let written = disk::replace(&self.directory.join(own_file::FILE), text.as_bytes());
            written.map_err(|error| disk::io_diagnostic("write", own_file::FILE, &error))?;
            self.own_file_before.get_or_insert(before);
        }
        Ok(())
    }
}
