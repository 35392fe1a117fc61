//! The stored plan in memory, and what has been edited in it since it was last stored.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::difference::{BeforeAfter, Difference, Edit};
use super::effect::FiberChange;
use super::record::{Arrival, Record};
use crate::assign::Routes;
use crate::model::{DemandId, LinkId, Network, Spectrum};

/// A network as `network.toml` gives it, without drains, and the text that it was read from.
#[derive(Clone, Debug)]
pub struct FiledNetwork {
    pub network: Arc<Network>,
    pub text: Arc<str>,
}

/// What is to stand under one arrival. None takes the record out.
pub struct Image {
    pub arrival: Arrival,
    pub record: Option<Arc<Record>>,
}

/// Why records cannot be put back as they are.
#[derive(Debug, thiserror::Error)]
pub enum Clash {
    #[error("another demand has the id {0}")]
    Id(DemandId),
    #[error("{id} does not fit: {conflict}")]
    Light { id: DemandId, conflict: String },
}

#[derive(Clone)]
pub struct PlanState {
    pub filed: FiledNetwork,
    /// Through the network without its drained links.
    pub routes: Arc<Routes>,
    pub spectrum: Spectrum,
    pub next_arrival: Arrival,
    /// The demand files that an earlier release read, and may have read differently.
    pub unconfirmed_files: BTreeSet<Arc<str>>,
    records: BTreeMap<Arrival, Arc<Record>>,
    ids: FxHashMap<DemandId, Arc<Record>>,
    edits: Vec<Edit>,
    drained: BeforeAfter<BTreeSet<LinkId>>,
    fibers_before: Vec<u64>,
}

impl PlanState {
    pub fn new(filed: FiledNetwork) -> Self {
        let network = filed.network.clone();
        Self {
            filed,
            spectrum: Spectrum::new(network.clone(), network.assigner.mode),
            fibers_before: vec![0; network.links().len()],
            routes: Routes::new(network),
            next_arrival: 1,
            unconfirmed_files: BTreeSet::new(),
            records: BTreeMap::new(),
            ids: FxHashMap::default(),
            edits: Vec::new(),
            drained: BeforeAfter::default(),
        }
    }

    /// No route leads through its drained links.
    pub fn network(&self) -> &Arc<Network> {
        self.routes.network()
    }

    pub fn drained(&self) -> &BTreeSet<LinkId> {
        &self.drained.after
    }

    /// Moves no light.
    pub fn set_drained(&mut self, links: BTreeSet<LinkId>) {
        if links == *self.drained() {
            return;
        }
        let mut network = Network::clone(&self.filed.network);
        links.iter().for_each(|&link| network.drain(link));
        let network = Arc::new(network);
        self.spectrum = self.spectrum.clone().with_links_cut(network.clone());
        self.routes = Routes::new(network);
        self.drained.after = links;
    }

    /// In the order of arrival.
    pub fn records(&self) -> impl ExactSizeIterator<Item = &Arc<Record>> + Clone {
        self.records.values()
    }

    pub fn get(&self, arrival: Arrival) -> Option<&Arc<Record>> {
        self.records.get(&arrival)
    }

    pub fn find(&self, id: &str) -> Option<&Arc<Record>> {
        self.ids.get(id)
    }

    pub fn new_arrival(&mut self) -> Arrival {
        self.next_arrival += 1;
        self.next_arrival - 1
    }

    /// The caller has brought the spectrum in step with the record's light.
    pub fn put(&mut self, record: Record) {
        if self.get(record.arrival).is_none_or(|old| **old != record) {
            self.set(record.arrival, Some(Arc::new(record)));
        }
    }

    /// Darkens the record's light, and leaves `remains` in its stead.
    pub fn darken(&mut self, record: &Record, remains: Option<Record>) {
        if let Some(light) = record.light() {
            self.spectrum.darken_all(light);
        }
        self.set(record.arrival, remains.map(Arc::new));
    }

    fn set(&mut self, arrival: Arrival, after: Option<Arc<Record>>) {
        let before = match &after {
            Some(record) => self.records.insert(arrival, record.clone()),
            None => self.records.remove(&arrival),
        };
        if let Some(old) = &before
            && self
                .find(&old.demand.id)
                .is_some_and(|it| it.arrival == arrival)
        {
            self.ids.remove(&old.demand.id);
        }
        if let Some(record) = &after {
            self.ids.insert(record.demand.id.clone(), record.clone());
        }
        if before.is_some() || after.is_some() {
            self.edits.push(Edit {
                arrival,
                before,
                after,
            });
        }
    }

    /// Puts whole records in place, light and all. Where an arrival comes twice, its last image
    /// stays. After an error the state is of no more use.
    pub fn replace(&mut self, images: Vec<Image>) -> Result<(), Clash> {
        let last: BTreeMap<_, _> = images.iter().map(|it| (it.arrival, &it.record)).collect();
        for arrival in last.keys() {
            if let Some(old) = self.records.get(arrival) {
                old.paths().for_each(|path| self.spectrum.darken(path));
                self.ids.remove(&old.demand.id);
            }
        }
        self.ids.reserve(last.len());
        for record in last.into_values().flatten() {
            let id = &record.demand.id;
            if self.ids.insert(id.clone(), record.clone()).is_some() {
                return Err(Clash::Id(id.clone()));
            }
            if let Some(Err(conflict)) = record.light().map(|it| self.spectrum.try_light(it)) {
                let conflict = conflict.describe(self.network());
                return Err(Clash::Light {
                    id: id.clone(),
                    conflict,
                });
            }
        }
        for Image { arrival, record } in images {
            self.set(arrival, record);
        }
        Ok(())
    }

    pub fn is_changed(&self) -> bool {
        !self.edits.is_empty() || self.drained.before != self.drained.after
    }

    /// All that was edited since this was last asked.
    pub fn take_difference(&mut self) -> Difference {
        let fibers: Vec<_> = self
            .network()
            .link_ids()
            .map(|link| self.fibers_on(link))
            .collect();
        let links = self.network().links().iter();
        let changes = links.zip(self.fibers_before.iter().zip(&fibers));
        let changes =
            changes.filter_map(|(link, (&before, &after))| FiberChange::new(link, before, after));
        let difference = Difference {
            fibers: changes.collect(),
            network: BeforeAfter::same(self.filed.network.clone()),
            edits: std::mem::take(&mut self.edits),
            drained: self.drained.clone(),
        };
        self.drained.before = self.drained.after.clone();
        self.fibers_before = fibers;
        difference
    }

    /// The fibers that had to be laid on a link that has so many installed.
    pub fn fibers_beyond(&self, link: LinkId, installed: usize) -> u64 {
        let fibers = self.spectrum.link(link).fibers();
        let installed = installed.max(self.network().link(link).installed);
        fibers.filter(|fiber| fiber.index() >= installed).count() as u64
    }

    pub fn fibers_on(&self, link: LinkId) -> u64 {
        self.fibers_beyond(link, self.network().link(link).installed)
    }
}
