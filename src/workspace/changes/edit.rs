//! Changing a demand of `demands/console.toml`.

use super::transaction::{Consent, OwnRows, Transaction};
use crate::formats::demands::{Key, Typed, own_file};
use crate::formats::{Diagnostic, Location};
use crate::model::{Demand, Network, Progress};
use crate::workspace::state::{Action, Record, Tally, Unplaced};
use crate::workspace::{Error, Outcome, Workspace};

/// What is to change, as an operator types it. None keeps a field, and an empty one clears it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Amendment {
    pub size: Option<String>,
    pub note: Option<String>,
    pub protect: Option<String>,
    pub via: Option<Vec<String>>,
    pub avoid: Option<Vec<String>>,
}

impl Amendment {
    pub fn applied_to(&self, network: &Network, demand: &Demand) -> Result<Demand, Diagnostic> {
        let mut typed = Typed::of(network, demand);
        if let Some(size) = &self.size {
            typed.set(Key::Slots, "");
            typed.set(Key::Gbps, "");
            typed.set(Key::Size, size);
        }
        for (key, text) in [(Key::Note, &self.note), (Key::Protect, &self.protect)] {
            text.iter().for_each(|text| typed.set(key, text));
        }
        for (key, names) in [(Key::Via, &self.via), (Key::Avoid, &self.avoid)] {
            names.iter().for_each(|names| typed.set_list(key, names));
        }
        typed.demand(network)
    }
}

impl Transaction<'_> {
    fn why_not_edit(&self, record: &Record) -> Diagnostic {
        let id = &record.demand.id;
        if record.is_absent() {
            let remedy = format!("put its row back into {}, and change it there", record.file);
            return Diagnostic::new(format!("no file asks for {id} any more"), remedy);
        }
        let cause = format!(
            "{id} stands in this file, and contraflow edits only {}",
            own_file::FILE
        );
        let diagnostic =
            Diagnostic::new(cause, "change it there; the change is taken when you save");
        match self.wanted.find(id) {
            Some(row) => diagnostic
                .in_file(&row.file)
                .at(Location::of_line(row.line)),
            None => diagnostic.in_file(&record.file),
        }
    }

    fn edit(&mut self, id: &str, amendment: &Amendment) -> Result<(), Error> {
        let record = self.find(id)?;
        if !record.is_own() {
            return Err(self.why_not_edit(&record).into());
        }
        let demand = amendment.applied_to(&self.state.filed.network, &record.demand)?;
        if demand == record.demand {
            return Ok(());
        }
        let mut tally = Tally::default();
        if demand.asks_the_same(&record.demand) {
            self.state
                .put(Record::clone(&record).with_note(demand.note.clone()));
        } else {
            let changed = Unplaced {
                demand: demand.clone(),
                ..Unplaced::of(&record)
            };
            self.state
                .provision(vec![changed], &mut tally, self.progress)?;
            self.state.retry_blocked(&mut tally, self.progress)?;
        }
        let subject = format!("edited {}", demand.describe(self.state.network()));
        let is_blocked = self
            .state
            .get(record.arrival)
            .is_some_and(|it| it.blocked().is_some());
        self.edit_own_file(OwnRows {
            replaced: vec![demand],
            ..OwnRows::default()
        })?;
        self.record(
            Action::Edit,
            &subject,
            Vec::from_iter(is_blocked.then(|| "blocked".into())),
        )
    }
}

impl Workspace {
    /// In place where it fits. Where it fits nowhere, its old light stays.
    pub fn edit(
        &mut self,
        id: &str,
        amendment: &Amendment,
        progress: &Progress,
    ) -> Result<Outcome, Error> {
        Ok(self
            .transact(Consent::default(), progress, |it| it.edit(id, amendment))?
            .0)
    }
}
