//! The plan at one moment. It never changes, so any thread may read it and ask what-if.

use std::sync::Arc;

use super::Error;
use super::book::Book;
use super::files::Files;
use super::history::Change;
use super::provision::Tally;
use super::record::{Arrival, Record, State};
use super::refusal::Refusal;
use super::wanted::Wanted;
use crate::analysis::audit::Audit;
use crate::analysis::cut::{self, Damage};
use crate::assign::Routes;
use crate::formats::Diagnostic;
use crate::formats::plan_json::Listing;
use crate::model::{Cancelled, Demand, LinkId, Mode, Network, Progress, Spectrum};

#[derive(Clone, Debug)]
pub struct Snapshot {
    pub routes: Arc<Routes>,
    pub spectrum: Spectrum,
    /// In the order of arrival.
    pub records: Vec<Arc<Record>>,
    /// The latest changes, the newest first. Empty where nothing is stored.
    pub history: Vec<Change>,
    /// What is wrong with the files now.
    pub diagnostics: Vec<Diagnostic>,
    pub refusal: Option<Refusal>,
    /// Changes in the files that wait for someone who may write.
    pub pending: usize,
    pub(super) wanted: Arc<Wanted>,
    pub(super) counts: [usize; 4],
}

impl Snapshot {
    pub(super) fn of(book: &Book, history: Vec<Change>) -> Self {
        let records: Vec<_> = book
            .records()
            .filter(|record| record.is_listed())
            .cloned()
            .collect();
        let mut counts = [0; 4];
        records
            .iter()
            .for_each(|record| counts[record.state() as usize] += 1);
        let (routes, spectrum, wanted) =
            (book.routes.clone(), book.spectrum.clone(), Arc::default());
        Self {
            routes,
            spectrum,
            records,
            history,
            diagnostics: Vec::new(),
            refusal: None,
            pending: 0,
            wanted,
            counts,
        }
    }

    /// With what the files say, and what is wrong with them.
    pub(super) fn beside(
        self,
        files: &Files,
        wanted: Arc<Wanted>,
        refusal: Option<Refusal>,
    ) -> Self {
        let in_demands = refusal.as_ref().map_or_else(
            || wanted.diagnostics.clone(),
            |it| it.beside(&wanted.diagnostics),
        );
        let mut diagnostics = [files.network.diagnostics.clone(), in_demands].concat();
        diagnostics.sort_by_key(|diagnostic| diagnostic.severity);
        Self {
            diagnostics,
            refusal,
            wanted,
            ..self
        }
    }

    /// The same demands, without their pins, planned from scratch in another mode.
    pub fn replanned(&self, mode: Mode, progress: &Progress) -> Result<Self, Cancelled> {
        let mut network = Network::clone(self.network());
        network.assigner.mode = mode;
        let mut book = Book::new(Arc::new(network), Arc::default());
        let wanted = self.records.iter().filter(|record| !record.released);
        let records = wanted
            .map(|record| book.admit(record.demand.unpinned(), record.file.clone()))
            .collect();
        book.provision(records, &mut Tally::default(), progress)?;
        Ok(Self {
            diagnostics: self.diagnostics.clone(),
            ..Self::of(&book, Vec::new())
        })
    }

    pub fn network(&self) -> &Arc<Network> {
        self.routes.network()
    }

    pub fn count(&self, state: State) -> usize {
        self.counts[state as usize]
    }

    pub fn errors(&self) -> usize {
        self.diagnostics
            .iter()
            .filter(|diagnostic| diagnostic.is_error())
            .count()
    }

    /// For an answer that would mislead if a file were left out of it.
    pub fn without_errors(self: Arc<Self>) -> Result<Arc<Self>, Error> {
        if self.errors() > 0 {
            Err(Error::Diagnostics(self.diagnostics.clone()))
        } else {
            Ok(self)
        }
    }

    pub fn index_of(&self, arrival: Arrival) -> Option<usize> {
        self.records
            .binary_search_by_key(&arrival, |record| record.arrival)
            .ok()
    }

    pub fn get(&self, arrival: Arrival) -> Option<&Arc<Record>> {
        self.records.get(self.index_of(arrival)?)
    }

    pub fn find(&self, id: &str) -> Option<&Arc<Record>> {
        self.records
            .iter()
            .rev()
            .find(|record| &*record.demand.id == id)
    }

    /// The file and, where that is taken, the line.
    pub fn place_of(&self, record: &Record) -> String {
        self.wanted
            .find(&record.demand.id)
            .map_or(record.file.to_string(), |it| {
                format!("{}:{}", it.file, it.line)
            })
    }

    pub fn listing(&self) -> Listing<'_> {
        Listing {
            spectrum: &self.spectrum,
            entries: self.records.iter().map(|record| record.entry()).collect(),
        }
    }

    /// What the designs are compared on: all that is not released, in the order of arrival.
    pub fn demands(&self) -> Vec<Demand> {
        self.records
            .iter()
            .filter(|record| !record.released)
            .map(|record| record.demand.clone())
            .collect()
    }

    pub fn damage(&self, cuts: &[LinkId], progress: &Progress) -> Result<Damage, Cancelled> {
        let lit = self
            .records
            .iter()
            .filter_map(|record| Some((&record.demand, record.light.as_ref()?)));
        cut::assess(&self.spectrum, lit, cuts, progress)
    }

    /// What is wrong with the plan; nothing if it is sound.
    pub fn audit(&self) -> Vec<String> {
        let mut audit = Audit::new(self.network(), self.spectrum.mode());
        for record in &self.records {
            record
                .light
                .iter()
                .for_each(|light| audit.add(&record.demand.id, light, record.served()));
        }
        audit.finish(self.spectrum.totals())
    }
}
