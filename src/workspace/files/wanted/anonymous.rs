//! Ids for the rows that have none, such that a stored demand keeps its own.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{GoodFile, Wanted};
use crate::model::{Demand, DemandId};
use crate::workspace::state::{PlanState, Record};

struct UnnamedRow<'a> {
    /// Among the rows of all files.
    index: usize,
    file: &'a str,
    demand: &'a Demand,
}

/// The id of a row without one, less the number that tells identical rows apart.
fn content_of(id: &str) -> &str {
    &id[..id.bytes().position(|byte| byte == b'.').unwrap_or(id.len())]
}

/// The stored demands whose ids one of the rows without an id could have had.
pub fn records_of_anonymous_rows<'a>(
    files: &[GoodFile],
    state: Option<&'a PlanState>,
) -> Vec<&'a Arc<Record>> {
    let rows = files.iter().flat_map(|file| &file.content.rows);
    let contents: FxHashSet<&str> = rows
        .filter(|row| !row.has_id)
        .map(|row| &*row.demand.id)
        .collect();
    let stored = state
        .filter(|_| !contents.is_empty())
        .into_iter()
        .flat_map(PlanState::records);
    stored
        .filter(|it| contents.contains(content_of(&it.demand.id)))
        .collect()
}

impl Wanted {
    /// Rows that ask for the same are numbered across the directory. A stored demand stays with the
    /// row that is most like its own: by file and note, else by note, else by file.
    pub(super) fn name_the_anonymous<'a>(
        &mut self,
        files: &'a [GoodFile],
        mut records: Vec<&'a Arc<Record>>,
        state: Option<&PlanState>,
    ) {
        let rows = files
            .iter()
            .flat_map(|file| file.content.rows.iter().map(move |row| (&*file.name, row)));
        let mut unnamed: Vec<_> = rows
            .enumerate()
            .filter(|(_, (_, row))| !row.has_id)
            .map(|(index, (file, row))| UnnamedRow {
                index,
                file,
                demand: &row.demand,
            })
            .collect();
        records.retain(|it| {
            !self.ids.contains_key(&it.demand.id) && (it.is_absent() || !self.stands(&it.file))
        });
        // Among rows that are alike in everything, those with light are the ones that remain.
        records.sort_by_key(|record| (record.is_absent(), record.light().is_none()));
        let mut named = vec![false; self.rows.len()];
        for (by_file, by_note) in [(true, true), (false, true), (true, false)] {
            if records.is_empty() {
                break;
            }
            let likeness = |file: &'a str, demand: &'a Demand| {
                (
                    content_of(&demand.id),
                    by_file.then_some(file),
                    demand.note.as_deref().filter(|_| by_note),
                )
            };
            let mut waiting: FxHashMap<_, VecDeque<usize>> = FxHashMap::default();
            for row in &unnamed {
                waiting
                    .entry(likeness(row.file, row.demand))
                    .or_default()
                    .push_back(row.index);
            }
            records.retain(|record| {
                let row = waiting
                    .get_mut(&likeness(&record.file, &record.demand))
                    .and_then(VecDeque::pop_front);
                if let Some(index) = row {
                    self.name(index, record.demand.id.clone());
                    named[index] = true;
                }
                row.is_none()
            });
            unnamed.retain(|row| !named[row.index]);
        }
        let mut counts: FxHashMap<&str, usize> = FxHashMap::default();
        for row in unnamed {
            let (content, count) = (&row.demand.id, counts.entry(&row.demand.id).or_default());
            let mut ids = std::iter::repeat_with(|| {
                *count += 1;
                if *count == 1 {
                    content.clone()
                } else {
                    format!("{content}.{count}").into()
                }
            });
            if let Some(id) = ids
                .find(|id| !self.ids.contains_key(id) && self.standing_record(id, state).is_none())
            {
                self.name(row.index, id);
            }
        }
    }

    fn name(&mut self, index: usize, id: DemandId) {
        self.rows[index].demand.id = id.clone();
        self.ids.insert(id, index);
    }
}
