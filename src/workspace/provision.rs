//! Lights a book's demands, and counts what happened to them.

use std::collections::BTreeMap;

use super::book::Book;
use super::record::{Arrival, Record, State};
use crate::assign::{Assigner, explain, pinned_first};
use crate::model::text::grouped;
use crate::model::{Cancelled, Progress};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Event {
    Provisioned,
    Changed,
    Returned,
    Withdrawn,
    Removed,
    Blocked,
    Unblocked,
    Updated,
}

#[derive(Debug, Default)]
pub struct Tally(BTreeMap<Event, usize>);

impl Tally {
    pub fn count(&mut self, event: Event) {
        *self.0.entry(event).or_default() += 1;
    }

    pub fn has_only(&self, event: Event) -> bool {
        self.0.keys().all(|&other| other == event)
    }

    pub fn phrases(&self) -> Vec<String> {
        let words = |event| match event {
            Event::Provisioned => "provisioned",
            Event::Changed => "changed",
            Event::Returned => "returned",
            Event::Withdrawn => "withdrawn",
            Event::Removed => "removed",
            Event::Blocked => "blocked",
            Event::Unblocked => "no longer blocked",
            Event::Updated => "updated in note or file",
        };
        self.0
            .iter()
            .map(|(&event, &count)| format!("{} {}", grouped(count), words(event)))
            .collect()
    }
}

impl Book {
    /// Places demands that are new, changed or blocked. A changed one comes with its old light,
    /// which stays if it fits nowhere.
    pub fn provision(
        &mut self,
        records: Vec<Record>,
        tally: &mut Tally,
        progress: &Progress,
    ) -> Result<(), Cancelled> {
        let routes = self.routes.clone();
        let ends: Vec<_> = records
            .iter()
            .map(|record| (record.demand.source, record.demand.destination))
            .collect();
        routes.prepare(&ends, progress)?;
        progress.expect(records.len());
        let mut assigner = Assigner::new(&routes, routes.network().assigner.strategy);
        let mut order: Vec<_> = (0..records.len()).collect();
        pinned_first(&mut order, |&index| &records[index].demand);
        let mut records: Vec<_> = records.into_iter().map(Some).collect();
        let mut blocked = Vec::new();
        // What changes in place goes first: it may make the room that another needs to stay.
        for in_place_only in [true, false] {
            for &index in &order {
                let Some(mut record) =
                    records[index].take_if(|it| !in_place_only || it.light.is_some())
                else {
                    continue;
                };
                let was_blocked = record.reason.is_some();
                if self.relight(&mut assigner, &mut record, in_place_only) {
                    tally.count(
                        match (
                            was_blocked,
                            self.get(record.arrival)
                                .is_some_and(|it| it.light.is_some()),
                        ) {
                            (true, _) => Event::Unblocked,
                            (false, true) => Event::Changed,
                            (false, false) => Event::Provisioned,
                        },
                    );
                    self.put(Record {
                        reason: None,
                        ..record
                    });
                } else if in_place_only {
                    records[index] = Some(record);
                    continue;
                } else {
                    blocked.push(record);
                }
                progress.advance(1)?;
            }
        }
        for record in blocked {
            progress.go_on()?;
            if record.reason.is_none() {
                tally.count(Event::Blocked);
            }
            let reason = self.why_blocked(&record);
            self.put(Record {
                reason: Some(reason),
                ..record
            });
        }
        Ok(())
    }

    fn relight(
        &mut self,
        assigner: &mut Assigner,
        record: &mut Record,
        in_place_only: bool,
    ) -> bool {
        let size = self.get(record.arrival).map(|it| it.demand.size);
        let is_resized = size != Some(record.demand.size);
        let (spectrum, old) = (&mut self.spectrum, record.light.as_ref());
        old.inspect(|old| spectrum.darken_all(old));
        let kept =
            old.and_then(|old| assigner.place_as_before(spectrum, &record.demand, old, is_resized));
        let new = if in_place_only {
            kept
        } else {
            kept.or_else(|| assigner.place(spectrum, &record.demand))
        };
        match new {
            Some(_) => record.light = new,
            None => {
                old.inspect(|old| spectrum.light_all(old));
                return false;
            }
        }
        true
    }

    fn why_blocked(&mut self, record: &Record) -> crate::model::Blocked {
        // Only a pin can clash with one lightpath in particular.
        let candidates = if record.demand.is_pinned() {
            usize::MAX
        } else {
            0
        };
        let others: Vec<_> = self
            .records()
            .take(candidates)
            .filter(|it| it.arrival != record.arrival)
            .cloned()
            .collect();
        let lit: Vec<_> = others
            .iter()
            .flat_map(|it| it.paths().map(|path| (&*it.demand.id, path)))
            .collect();
        record
            .light
            .iter()
            .for_each(|old| self.spectrum.darken_all(old));
        let reason = explain(
            &self.routes,
            &mut self.spectrum,
            &record.demand,
            lit.iter().copied(),
        );
        record
            .light
            .iter()
            .for_each(|old| self.spectrum.light_all(old));
        if record.light.is_some() {
            reason
                .code
                .because(format!("{reason}; its old lightpath stays"))
        } else {
            reason
        }
    }

    /// The blocked demands, but for those that `skip` names.
    pub fn blocked(&self, skip: impl Fn(Arrival) -> bool) -> Vec<Record> {
        let blocked = self
            .records()
            .filter(|record| record.state() == State::Blocked && !skip(record.arrival));
        blocked.map(|record| Record::clone(record)).collect()
    }

    /// After room was made.
    pub fn retry_blocked(
        &mut self,
        tally: &mut Tally,
        progress: &Progress,
    ) -> Result<(), Cancelled> {
        self.provision(self.blocked(|_| false), tally, progress)
    }
}
