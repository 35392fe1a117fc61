//! The plan at one moment. It never changes, so any thread may read it and ask what-if.

use std::sync::Arc;

use super::Error;
use super::changes::Refusal;
use super::files::{Files, Wanted};
use super::state::{Arrival, Change, FiledNetwork, PlanState, Record, State, Tally};
use crate::analysis::audit::Audit;
use crate::analysis::cut::{self, Damage};
use crate::analysis::outlook::{self, Capacity, Cut, Forecast};
use crate::assign::Routes;
use crate::formats::Diagnostic;
use crate::formats::plan_json::Listing;
use crate::model::{Cancelled, Demand, DemandId, LinkId, Mode, Network, Progress, Spectrum};

#[derive(Clone, Debug)]
pub struct Snapshot {
    pub routes: Arc<Routes>,
    pub spectrum: Spectrum,
    /// `network.toml` as it was when it was taken.
    pub network_text: Arc<str>,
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
    pub(super) fn of(state: &PlanState, history: Vec<Change>) -> Self {
        let records: Vec<_> = state
            .records()
            .filter(|record| record.is_listed())
            .cloned()
            .collect();
        let mut counts = [0; 4];
        records
            .iter()
            .for_each(|record| counts[record.state() as usize] += 1);
        let (routes, spectrum, wanted) =
            (state.routes.clone(), state.spectrum.clone(), Arc::default());
        Self {
            routes,
            spectrum,
            network_text: state.filed.text.clone(),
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
        let mut network = self.network().without_drains();
        network.assigner.mode = mode;
        let mut state = PlanState::new(FiledNetwork {
            network: Arc::new(network),
            text: Arc::default(),
        });
        let wanted = self.records.iter().filter(|record| !record.is_released());
        let records = wanted
            .map(|record| state.admit(record.demand.unpinned(), record.file.clone()))
            .collect();
        state.provision(records, &mut Tally::default(), progress)?;
        Ok(Self {
            diagnostics: self.diagnostics.clone(),
            ..Self::of(&state, Vec::new())
        })
    }

    pub fn network(&self) -> &Arc<Network> {
        self.routes.network()
    }

    pub fn count(&self, state: State) -> usize {
        self.counts[state as usize]
    }

    /// The lit demands that this release reads differently from the one that lit them.
    pub fn reread(&self) -> &[DemandId] {
        &self.wanted.reread
    }

    /// Whether `Consent::reroute` would take something that is held back now.
    pub fn awaits_consent(&self) -> bool {
        self.refusal.is_some() || !self.reread().is_empty()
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

    /// None where its file is not taken.
    pub fn line_of(&self, record: &Record) -> Option<usize> {
        self.wanted.find(&record.demand.id).map(|row| row.line)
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
            .filter(|record| !record.is_released())
            .map(|record| record.demand.clone())
            .collect()
    }

    pub fn damage(&self, cuts: &[LinkId], progress: &Progress) -> Result<Damage, Cancelled> {
        let lit = self.records.iter().filter_map(|record| record.lit());
        cut::assess(&self.spectrum, lit, cuts, progress)
    }

    pub fn cuts(&self, progress: &Progress) -> Result<Vec<Cut>, Cancelled> {
        let lit: Vec<_> = self
            .records
            .iter()
            .filter_map(|record| record.lit())
            .collect();
        outlook::cuts(&self.spectrum, &lit, progress)
    }

    pub fn capacity(&self, demand: &Demand, progress: &Progress) -> Result<Capacity, Cancelled> {
        Capacity::of(&self.routes, &self.spectrum, demand, progress)
    }

    /// The traffic that grows is what the files still ask for.
    pub fn forecast(
        &self,
        scale: f64,
        seed: u64,
        progress: &Progress,
    ) -> Result<Forecast, Cancelled> {
        let wanted = self
            .records
            .iter()
            .filter(|it| !it.is_released() && !it.is_absent());
        let today: Vec<_> = wanted.map(|record| record.demand.clone()).collect();
        Forecast::of(&self.routes, &self.spectrum, &today, scale, seed, progress)
    }

    /// What is wrong with the plan; nothing if it is sound.
    pub fn audit(&self) -> Vec<String> {
        let mut audit = Audit::new(self.network(), self.spectrum.mode());
        for (demand, light) in self.records.iter().filter_map(|record| record.lit()) {
            audit.add(&demand.id, light, Some(demand));
        }
        audit.finish(self.spectrum.totals())
    }
}
