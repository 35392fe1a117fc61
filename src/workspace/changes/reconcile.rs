//! Brings the state in line with what the demand files ask for.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::model::{Cancelled, Progress};
use crate::workspace::files::{Wanted, WantedRow};
use crate::workspace::state::{Arrival, Event, PlanState, Record, Status, Tally, Unplaced};

/// What was done, and for which files.
#[derive(Default)]
pub struct Reconciled {
    pub tally: Tally,
    pub files: BTreeSet<Arc<str>>,
}

fn is_current(record: &Record, row: &WantedRow) -> bool {
    !record.is_absent() && record.demand == row.demand && record.file == row.file
}

/// How many demands `withdraw` and `take` would touch.
pub fn pending(state: &PlanState, wanted: &Wanted) -> usize {
    let differs = |row: &&WantedRow| {
        state
            .find(&row.demand.id)
            .is_none_or(|it| !is_current(it, row))
    };
    let gone = state
        .records()
        .filter(|it| !it.is_absent() && wanted.lacks(it));
    wanted.rows.iter().filter(differs).count() + gone.count()
}

impl Reconciled {
    /// Holds the light of the demands that have disappeared: among `suspects`, or else among all.
    pub fn withdraw(
        &mut self,
        state: &mut PlanState,
        wanted: &Wanted,
        suspects: Option<&[WantedRow]>,
    ) {
        let is_gone = |record: &&Arc<Record>| !record.is_absent() && wanted.lacks(record);
        let gone: Vec<_> = match suspects {
            Some(rows) => rows
                .iter()
                .filter_map(|it| state.find(&it.demand.id))
                .filter(is_gone)
                .cloned()
                .collect(),
            None => state.records().filter(is_gone).cloned().collect(),
        };
        for record in gone {
            self.files.insert(record.file.clone());
            self.tally.count(if record.light().is_some() {
                Event::Withdrawn
            } else {
                Event::Removed
            });
            let status = match record.light() {
                Some(light) => Status::Withdrawn(light.clone()),
                None if record.is_released() => Status::ReleasedAndGone,
                None => {
                    state.darken(&record, None);
                    continue;
                }
            };
            let demand = record.demand_as_lit().clone();
            state.put(Record {
                demand,
                status,
                ..Record::clone(&record)
            });
        }
    }

    /// Takes new and changed demands. With `has_more_room`, the blocked ones go before the new.
    /// Gives those that were moved to make room.
    pub fn take(
        &mut self,
        state: &mut PlanState,
        rows: &[WantedRow],
        has_more_room: bool,
        most_moves: usize,
        progress: &Progress,
    ) -> Result<Vec<Arrival>, Cancelled> {
        let (mut changed, mut new, mut may_make_room) = (Vec::new(), Vec::new(), false);
        for row in rows {
            let old = state.find(&row.demand.id);
            if old.is_some_and(|old| is_current(old, row)) {
                continue;
            }
            let (demand, file) = (row.demand.clone(), row.file.clone());
            self.files.insert(file.clone());
            let Some(old) = old.cloned() else {
                new.push(state.admit(demand, file));
                continue;
            };
            if !old.demand.asks_the_same(&demand) {
                may_make_room |= old.light().is_some();
                changed.push(Unplaced {
                    arrival: old.arrival,
                    demand,
                    file,
                });
                continue;
            }
            self.tally.count(if old.is_absent() {
                Event::Returned
            } else {
                Event::Updated
            });
            let status = match old.status.clone() {
                Status::Withdrawn(light) => Status::Lit(light),
                Status::ReleasedAndGone => Status::Released,
                status => status,
            };
            state.put(
                Record {
                    file,
                    status,
                    ..Record::clone(&old)
                }
                .with_note(demand.note),
            );
        }
        let in_hand: BTreeSet<_> = changed.iter().map(|it| it.arrival).collect();
        if has_more_room || may_make_room {
            changed.extend(state.blocked().filter(|it| !in_hand.contains(&it.arrival)));
        }
        changed.extend(new);
        let mut moved =
            state.provision_making_room(changed, most_moves, &mut self.tally, progress)?;
        // A changed demand is placed anew, so nothing is promised about how it moves.
        moved.retain(|arrival| !in_hand.contains(arrival));
        if may_make_room {
            state.retry_blocked(&mut self.tally, progress)?;
        }
        Ok(moved)
    }
}
