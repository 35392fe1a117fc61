//! Brings a book in line with what the demand files ask for.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::book::Book;
use super::provision::{Event, Tally};
use super::record::Record;
use super::wanted::{Wanted, WantedRow};
use crate::model::{Cancelled, Progress};

/// What was done, and for which files.
#[derive(Default)]
pub struct Reconciled {
    pub tally: Tally,
    pub files: BTreeSet<Arc<str>>,
}

fn is_current(record: &Record, row: &WantedRow) -> bool {
    !record.absent && record.demand == row.demand && record.file == row.file
}

/// How many demands `withdraw` and `take` would touch.
pub fn pending(book: &Book, wanted: &Wanted) -> usize {
    let differs = |row: &&WantedRow| {
        book.find(&row.demand.id)
            .is_none_or(|it| !is_current(it, row))
    };
    wanted.rows.iter().filter(differs).count()
        + book
            .records()
            .filter(|it| !it.absent && wanted.lacks(it))
            .count()
}

impl Reconciled {
    /// Holds the light of the demands that have disappeared: among `suspects`, or else among all.
    pub fn withdraw(&mut self, book: &mut Book, wanted: &Wanted, suspects: Option<&[WantedRow]>) {
        let is_gone = |record: &&Arc<Record>| !record.absent && wanted.lacks(record);
        let gone: Vec<_> = match suspects {
            Some(suspects) => suspects
                .iter()
                .filter_map(|it| book.find(&it.demand.id))
                .filter(is_gone)
                .cloned()
                .collect(),
            None => book.records().filter(is_gone).cloned().collect(),
        };
        for record in gone {
            self.files.insert(record.file.clone());
            self.tally.count(if record.light.is_some() {
                Event::Withdrawn
            } else {
                Event::Removed
            });
            if record.light.is_some() || record.released {
                book.put(Record {
                    absent: true,
                    ..Record::clone(&record)
                });
            } else {
                book.remove(&record);
            }
        }
    }

    /// Takes new and changed demands. With `has_more_room`, the blocked ones go before the new.
    pub fn take(
        &mut self,
        book: &mut Book,
        rows: &[WantedRow],
        has_more_room: bool,
        progress: &Progress,
    ) -> Result<(), Cancelled> {
        let (mut changed, mut new) = (Vec::new(), Vec::new());
        for row in rows {
            let old = book.find(&row.demand.id);
            if old.is_some_and(|old| is_current(old, row)) {
                continue;
            }
            let (demand, file) = (row.demand.clone(), row.file.clone());
            self.files.insert(file.clone());
            let Some(old) = old.cloned() else {
                new.push(book.admit(demand, file));
                continue;
            };
            let record = Record {
                demand,
                file,
                absent: false,
                ..Record::clone(&old)
            };
            if !old.demand.asks_the_same(&record.demand) {
                changed.push(Record {
                    reason: None,
                    released: false,
                    ..record
                });
            } else if old.absent && old.reason.is_some() {
                self.tally.count(Event::Returned);
                changed.push(record);
            } else {
                self.tally.count(if old.absent {
                    Event::Returned
                } else {
                    Event::Updated
                });
                book.put(record);
            }
        }
        let may_make_room = changed.iter().any(|record| record.light.is_some());
        let in_hand: BTreeSet<_> = changed.iter().map(|record| record.arrival).collect();
        let blocked = if has_more_room || may_make_room {
            book.blocked(|it| in_hand.contains(&it))
        } else {
            Vec::new()
        };
        book.provision(
            changed.into_iter().chain(blocked).chain(new).collect(),
            &mut self.tally,
            progress,
        )?;
        if may_make_room {
            book.retry_blocked(&mut self.tally, progress)
        } else {
            Ok(())
        }
    }
}

/// Frees the withdrawn lightpaths and forgets the releases of rows that are gone. Gives the first.
pub fn prune(book: &mut Book, is_meant: impl Fn(&Record) -> bool) -> Vec<Arc<Record>> {
    let mut absent: Vec<_> = book
        .records()
        .filter(|it| it.absent && is_meant(it))
        .cloned()
        .collect();
    absent.iter().for_each(|record| book.remove(record));
    absent.retain(|record| record.light.is_some());
    absent
}
