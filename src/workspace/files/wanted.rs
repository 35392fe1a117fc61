//! What the files ask for, all together, with an id for every demand.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::advice::advice;
use super::sources::Files;
use crate::formats::demands::{self, DemandFile};
use crate::formats::{Diagnostic, Diagnostics, Location};
use crate::model::text::{counted, listed};
use crate::model::{Demand, DemandId, Network, limits};
use crate::workspace::state::{BeforeAfter, PlanState, Record};

#[derive(Debug)]
pub struct WantedRow {
    pub demand: Demand,
    pub file: Arc<str>,
    pub line: usize,
}

#[derive(Debug, Default)]
pub struct Wanted {
    /// In the order of the files.
    pub rows: Vec<WantedRow>,
    pub diagnostics: Vec<Diagnostic>,
    /// The lit demands that an earlier release read differently. Their files are not taken.
    pub reread: Vec<DemandId>,
    ids: FxHashMap<DemandId, usize>,
    /// Files that are not taken, so that their last good content stands.
    standing: FxHashSet<Arc<str>>,
    /// The files that were seen, if others may have been missed.
    only_seen: Option<FxHashSet<Arc<str>>>,
}

type GoodFile = (Arc<str>, Arc<DemandFile>);

/// The id of a row without one, less the number that tells identical rows apart.
fn content_of(id: &str) -> &str {
    &id[..id.bytes().position(|byte| byte == b'.').unwrap_or(id.len())]
}

/// The stored demands whose ids one of the rows without an id could have had.
fn records_of_anonymous_rows<'a>(
    files: &[GoodFile],
    state: Option<&'a PlanState>,
) -> Vec<&'a Arc<Record>> {
    let rows = files.iter().flat_map(|(_, file)| &file.rows);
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
    /// `state` is the stored plan, whose demands keep their ids.
    pub fn gather(files: &mut Files, network: &Arc<Network>, state: Option<&PlanState>) -> Self {
        let all = files.demands(network);
        let only_seen = files
            .scan
            .is_partial
            .then(|| all.iter().map(|it| it.0.clone()).collect());
        let mut wanted = Self {
            diagnostics: files.scan.diagnostics.clone(),
            only_seen,
            ..Self::default()
        };
        let (mut good, mut count) = (Vec::new(), 0);
        for (name, file) in all {
            wanted.diagnostics.extend(
                file.iter()
                    .flat_map(|file| file.diagnostics.iter().cloned()),
            );
            match file.filter(|file| !file.has_errors()) {
                Some(file) if count + file.rows.len() > limits::DEMANDS => {
                    wanted.diagnostics.push(demands::too_many().in_file(&name));
                    wanted.standing.insert(name);
                }
                Some(file) => {
                    count += file.rows.len();
                    good.push((name, file));
                }
                None => _ = wanted.standing.insert(name),
            }
        }
        loop {
            let (mut objection, alike) = rayon::join(
                || wanted.list(&good, state),
                || records_of_anonymous_rows(&good, state),
            );
            if objection.is_none() {
                wanted.name_the_anonymous(&good, alike, state);
                objection = state.and_then(|state| wanted.find_reread_file(&good, state));
            }
            let Some((blamed, diagnostics)) = objection else {
                break;
            };
            wanted.diagnostics.extend(diagnostics);
            wanted.standing.insert(good.remove(blamed).0);
        }
        let spectrum = state
            .filter(|it| Arc::ptr_eq(&it.filed.network, network))
            .map(|it| &it.spectrum);
        wanted
            .diagnostics
            .extend(advice(&wanted.rows, network, spectrum));
        wanted
    }

    pub fn find(&self, id: &str) -> Option<&WantedRow> {
        self.ids.get(id).map(|&index| &self.rows[index])
    }

    /// The rows of `earlier` and of this that lie between what both begin and end with.
    /// None where that does not tell all that has changed.
    pub fn differences_from<'a>(
        &'a self,
        earlier: &'a Self,
    ) -> Option<BeforeAfter<&'a [WantedRow]>> {
        let (then, now) = (&earlier.rows, &self.rows);
        let is_same = |(then, now): &(&WantedRow, &WantedRow)| {
            then.demand == now.demand && then.file == now.file
        };
        let start = then.iter().zip(now).take_while(is_same).count();
        let end = then[start..]
            .iter()
            .rev()
            .zip(now[start..].iter().rev())
            .take_while(is_same)
            .count();
        let stand_alike =
            (&self.standing, &self.only_seen) == (&earlier.standing, &earlier.only_seen);
        let [before, after] = [then, now].map(|rows| &rows[start..rows.len() - end]);
        stand_alike.then_some(BeforeAfter { before, after })
    }

    pub fn stands(&self, file: &str) -> bool {
        self.standing.contains(file)
            || self
                .only_seen
                .as_ref()
                .is_some_and(|seen| !seen.contains(file))
    }

    /// The files that are not taken, in words. None if all are.
    pub fn untaken(&self) -> Option<String> {
        let mut files: Vec<_> = self.standing.iter().map(|file| &**file).collect();
        files.sort_unstable();
        files.extend(self.only_seen.as_ref().map(|_| "demands/"));
        (!files.is_empty()).then(|| listed(files, 3))
    }

    /// Whether no file asks for this demand any more.
    pub fn lacks(&self, record: &Record) -> bool {
        !self.ids.contains_key(&record.demand.id)
            && (record.is_absent() || !self.stands(&record.file))
    }

    /// The record of a file that is not taken.
    fn standing_record<'a>(
        &self,
        id: &str,
        state: Option<&'a PlanState>,
    ) -> Option<&'a Arc<Record>> {
        let state = state.filter(|_| !self.standing.is_empty() || self.only_seen.is_some())?;
        state
            .find(id)
            .filter(|record| !record.is_absent() && self.stands(&record.file))
    }

    /// Lists the files' rows, unless a file uses another's id: then that file, with its diagnostics.
    /// An id belongs to the file that had it in the stored plan, or else to the earlier one.
    fn list(
        &mut self,
        files: &[GoodFile],
        state: Option<&PlanState>,
    ) -> Option<(usize, Vec<Diagnostic>)> {
        let rows = files.iter().map(|(_, file)| file.rows.len()).sum();
        self.rows = Vec::with_capacity(rows);
        self.ids = FxHashMap::with_capacity_and_hasher(rows, Default::default());
        let mut clashes = Vec::new();
        for (file, row) in files
            .iter()
            .flat_map(|(name, file)| file.rows.iter().map(move |row| (name, row)))
        {
            let id = &row.demand.id;
            if !row.has_id {
                // Named once all given ids are known.
            } else if let Some(record) = self.standing_record(id, state) {
                clashes.push((
                    file.clone(),
                    row.line,
                    id,
                    format!("{} as it was last taken", record.file),
                ));
            } else if let Some(earlier) = self.ids.insert(id.clone(), self.rows.len()) {
                let earlier = &self.rows[earlier];
                let mut places = [(file, row.line), (&earlier.file, earlier.line)];
                if state
                    .and_then(|state| state.find(id))
                    .is_some_and(|record| record.file == *file)
                {
                    places.reverse();
                }
                clashes.push((
                    places[0].0.clone(),
                    places[0].1,
                    id,
                    format!("{}:{}", places[1].0, places[1].1),
                ));
            }
            self.rows.push(WantedRow {
                demand: row.demand.clone(),
                file: file.clone(),
                line: row.line,
            });
        }
        let blamed = clashes.first()?.0.clone();
        let mut diagnostics = Diagnostics::of(&blamed);
        for (_, line, id, other) in clashes.iter().filter(|clash| clash.0 == blamed) {
            diagnostics.add(demands::duplicate_id(id, other).at(Location::of_line(*line)));
        }
        Some((
            files.iter().position(|it| it.0 == blamed)?,
            diagnostics.finish(),
        ))
    }

    /// A file that an earlier release may have misread, and that no longer asks for what is lit.
    fn find_reread_file(
        &mut self,
        files: &[GoodFile],
        state: &PlanState,
    ) -> Option<(usize, Vec<Diagnostic>)> {
        let is_unconfirmed = |(_, (name, file)): &(usize, &GoodFile)| {
            !file.is_plain && state.unconfirmed_files.contains(name)
        };
        let differs = |record: &&Arc<Record>| {
            let row = self.find(&record.demand.id);
            row.is_none_or(|row| !row.demand.asks_the_same(&record.demand))
        };
        let (index, name, changed) =
            files
                .iter()
                .enumerate()
                .filter(is_unconfirmed)
                .find_map(|(index, (name, _))| {
                    let lit = state
                        .records()
                        .filter(|it| it.file == *name && !it.is_absent() && it.light().is_some());
                    let changed: Vec<_> = lit.filter(differs).collect();
                    (!changed.is_empty()).then_some((index, name, changed))
                })?;
        let network = &state.filed.network;
        let told = |record: &&Arc<Record>| {
            let row = self.find(&record.demand.id);
            let now = row.map_or("no such row".into(), |row| row.demand.describe(network));
            format!("lit as {}, now {now}", record.demand.describe(network))
        };
        let cause = format!(
            "an earlier release lit {} of this file, which this release reads differently or which changed meanwhile: {}",
            counted(changed.len(), "demand"),
            listed(changed.iter().map(told), 2)
        );
        let remedy = "no light was changed. `check --explain` shows how the file is read, and `apply --reroute` takes it so";
        self.reread
            .extend(changed.iter().map(|record| record.demand.id.clone()));
        Some((index, vec![Diagnostic::new(cause, remedy).in_file(name)]))
    }

    /// Rows that ask for the same are numbered across the directory. A stored demand stays with the
    /// row that is most like its own: by file and note, else by note, else by file.
    fn name_the_anonymous<'a>(
        &mut self,
        files: &'a [GoodFile],
        mut records: Vec<&'a Arc<Record>>,
        state: Option<&PlanState>,
    ) {
        let rows = files
            .iter()
            .flat_map(|(name, file)| file.rows.iter().map(move |row| (&**name, row)));
        let anonymous: Vec<_> = rows
            .enumerate()
            .filter(|(_, (_, row))| !row.has_id)
            .collect();
        let anonymous = anonymous.iter().copied();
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
            for (index, (file, row)) in anonymous.clone().filter(|(index, _)| !named[*index]) {
                waiting
                    .entry(likeness(file, &row.demand))
                    .or_default()
                    .push_back(index);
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
        }
        let mut counts: FxHashMap<&str, usize> = FxHashMap::default();
        for (index, (_, row)) in anonymous.filter(|(index, _)| !named[*index]) {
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
                self.name(index, id);
            }
        }
    }

    fn name(&mut self, index: usize, id: DemandId) {
        self.rows[index].demand.id = id.clone();
        self.ids.insert(id, index);
    }
}
