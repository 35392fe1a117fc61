//! What the files ask for, all together, with an id for every demand.

mod anonymous;

use std::sync::Arc;

use anonymous::records_of_anonymous_rows;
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

/// A file without errors of its own.
struct GoodFile {
    name: Arc<str>,
    content: Arc<DemandFile>,
}

/// Why such a file is not taken after all.
struct Objection {
    /// Among the good files.
    index: usize,
    diagnostics: Vec<Diagnostic>,
}

/// A row whose id belongs to another.
struct Clash<'a> {
    file: Arc<str>,
    line: usize,
    id: &'a DemandId,
    owner: String,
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
                    good.push(GoodFile {
                        name,
                        content: file,
                    });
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
            let Some(Objection { index, diagnostics }) = objection else {
                break;
            };
            wanted.diagnostics.extend(diagnostics);
            wanted.standing.insert(good.remove(index).name);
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
    fn list(&mut self, files: &[GoodFile], state: Option<&PlanState>) -> Option<Objection> {
        let rows = files.iter().map(|file| file.content.rows.len()).sum();
        self.rows = Vec::with_capacity(rows);
        self.ids = FxHashMap::with_capacity_and_hasher(rows, Default::default());
        let mut clashes = Vec::new();
        for (file, row) in files
            .iter()
            .flat_map(|file| file.content.rows.iter().map(move |row| (&file.name, row)))
        {
            let id = &row.demand.id;
            if !row.has_id {
                // Named once all given ids are known.
            } else if let Some(record) = self.standing_record(id, state) {
                clashes.push(Clash {
                    file: file.clone(),
                    line: row.line,
                    id,
                    owner: format!("{} as it was last taken", record.file),
                });
            } else if let Some(earlier) = self.ids.insert(id.clone(), self.rows.len()) {
                let earlier = &self.rows[earlier];
                let mut places = [(file, row.line), (&earlier.file, earlier.line)];
                if state
                    .and_then(|state| state.find(id))
                    .is_some_and(|record| record.file == *file)
                {
                    places.reverse();
                }
                let [(file, line), (owner, owner_line)] = places;
                clashes.push(Clash {
                    file: file.clone(),
                    line,
                    id,
                    owner: format!("{owner}:{owner_line}"),
                });
            }
            self.rows.push(WantedRow {
                demand: row.demand.clone(),
                file: file.clone(),
                line: row.line,
            });
        }
        let blamed = &clashes.first()?.file;
        let mut diagnostics = Diagnostics::of(blamed);
        for clash in clashes.iter().filter(|clash| clash.file == *blamed) {
            diagnostics.add(
                demands::duplicate_id(clash.id, &clash.owner).at(Location::of_line(clash.line)),
            );
        }
        Some(Objection {
            index: files.iter().position(|it| it.name == *blamed)?,
            diagnostics: diagnostics.finish(),
        })
    }

    /// A file that an earlier release may have misread, and that no longer asks for what is lit.
    fn find_reread_file(&mut self, files: &[GoodFile], state: &PlanState) -> Option<Objection> {
        let is_unconfirmed = |(_, file): &(usize, &GoodFile)| {
            !file.content.is_plain && state.unconfirmed_files.contains(&file.name)
        };
        let differs = |record: &&Arc<Record>| {
            let row = self.find(&record.demand.id);
            row.is_none_or(|row| !row.demand.asks_the_same(&record.demand))
        };
        let mut unconfirmed = files.iter().enumerate().filter(is_unconfirmed);
        let (index, changed) = unconfirmed.find_map(|(index, file)| {
            let lit = state
                .records()
                .filter(|it| it.file == file.name && !it.is_absent() && it.light().is_some());
            let changed: Vec<_> = lit.filter(differs).collect();
            (!changed.is_empty()).then_some((index, changed))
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
        Some(Objection {
            index,
            diagnostics: vec![Diagnostic::new(cause, remedy).in_file(&files[index].name)],
        })
    }
}
