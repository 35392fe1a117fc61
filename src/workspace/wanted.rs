//! What the files ask for, all together, with an id for every demand.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::book::Book;
use super::files::Files;
use super::record::Record;
use crate::formats::demands::{self, DemandFile};
use crate::formats::{Diagnostic, Diagnostics, Location};
use crate::model::text::counted;
use crate::model::{Demand, DemandId, Network, Size, limits};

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
    ids: FxHashMap<DemandId, usize>,
    /// Files that are not taken, so that their last good content stands.
    standing: FxHashSet<Arc<str>>,
    /// The files that were seen, if others may have been missed.
    only_seen: Option<FxHashSet<Arc<str>>>,
}

type GoodFile = (Arc<str>, Arc<DemandFile>);

impl Wanted {
    /// `book` is the stored plan, whose demands keep their ids.
    pub fn gather(files: &mut Files, network: &Arc<Network>, book: Option<&Book>) -> Self {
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
        while let Some((blamed, diagnostics)) = wanted.list(&good, book) {
            wanted.diagnostics.extend(diagnostics);
            wanted.standing.insert(good.remove(blamed).0);
        }
        wanted.name_the_anonymous(&good, book);
        if network.physics.enforce != crate::model::Enforce::Off {
            wanted
                .diagnostics
                .extend(good.iter().filter_map(without_a_limit));
        }
        wanted
    }

    pub fn find(&self, id: &str) -> Option<&WantedRow> {
        self.ids.get(id).map(|&index| &self.rows[index])
    }

    /// The rows of `earlier` and of this that lie between what both begin and end with.
    /// None where that does not tell all that has changed.
    pub fn differences_from<'a>(&'a self, earlier: &'a Self) -> Option<[&'a [WantedRow]; 2]> {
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
        stand_alike.then(|| [then, now].map(|rows| &rows[start..rows.len() - end]))
    }

    pub fn stands(&self, file: &str) -> bool {
        self.standing.contains(file)
            || self
                .only_seen
                .as_ref()
                .is_some_and(|seen| !seen.contains(file))
    }

    /// Whether no file asks for this demand any more.
    pub fn lacks(&self, record: &Record) -> bool {
        !self.ids.contains_key(&record.demand.id) && (record.absent || !self.stands(&record.file))
    }

    /// The record of a file that is not taken.
    fn standing_record<'a>(&self, id: &str, book: Option<&'a Book>) -> Option<&'a Arc<Record>> {
        let book = book.filter(|_| !self.standing.is_empty() || self.only_seen.is_some())?;
        book.find(id)
            .filter(|record| !record.absent && self.stands(&record.file))
    }

    /// Lists the files' rows, unless a file uses another's id: then that file, with its diagnostics.
    /// An id belongs to the file that had it in the stored plan, or else to the earlier one.
    fn list(
        &mut self,
        files: &[GoodFile],
        book: Option<&Book>,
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
            } else if let Some(record) = self.standing_record(id, book) {
                clashes.push((
                    file.clone(),
                    row.line,
                    id,
                    format!("{} as it was last taken", record.file),
                ));
            } else if let Some(earlier) = self.ids.insert(id.clone(), self.rows.len()) {
                let earlier = &self.rows[earlier];
                let mut places = [(file, row.line), (&earlier.file, earlier.line)];
                if book
                    .and_then(|book| book.find(id))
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

    /// Identical rows are numbered across the directory, and each file keeps the numbers it had.
    fn name_the_anonymous<'a>(&mut self, files: &'a [GoodFile], book: Option<&'a Book>) {
        let rows = files
            .iter()
            .flat_map(|(name, file)| file.rows.iter().map(move |row| (&**name, row)));
        let anonymous = rows.enumerate().filter(|(_, (_, row))| !row.has_id);
        let mut waiting: FxHashMap<(&str, &str), VecDeque<usize>> = FxHashMap::default();
        for (index, (file, row)) in anonymous.clone() {
            waiting
                .entry((&row.demand.id, file))
                .or_default()
                .push_back(index);
        }
        let mut named = vec![false; self.rows.len()];
        let content = |id: &'a str| id.split_once('.').map_or(id, |(content, _)| content);
        let records = book
            .filter(|_| !waiting.is_empty())
            .into_iter()
            .flat_map(Book::records);
        let mut records: Vec<_> = records
            .filter(|it| waiting.contains_key(&(content(&it.demand.id), &*it.file)))
            .collect();
        records.sort_by_key(|record| record.absent);
        for record in records {
            let (id, content) = (&record.demand.id, content(&record.demand.id));
            if !self.ids.contains_key(id)
                && let Some(index) = waiting
                    .get_mut(&(content, &*record.file))
                    .and_then(VecDeque::pop_front)
            {
                self.name(index, id.clone());
                named[index] = true;
            }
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
                .find(|id| !self.ids.contains_key(id) && self.standing_record(id, book).is_none())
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

fn without_a_limit((name, file): &GoodFile) -> Option<Diagnostic> {
    let has_none = |demand: &Demand| {
        matches!(demand.size, Size::Slots(_)) && demand.rules().modulation.is_none()
    };
    let mut rows = file
        .rows
        .iter()
        .filter(|row| has_none(&row.demand) && !row.demand.is_pinned());
    let first = rows.next()?;
    let cause = format!(
        "`enforce` knows no crosstalk limit for {} sized in slots",
        counted(1 + rows.count(), "demand")
    );
    Some(
        Diagnostic::new(cause, "give `gbps`, or a `modulation`")
            .in_file(name)
            .at(Location::of_line(first.line))
            .warning(),
    )
}
