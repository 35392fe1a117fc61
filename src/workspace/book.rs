//! The stored plan in memory, and what has changed in it since it was last stored.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::record::{Arrival, Record};
use crate::assign::Routes;
use crate::model::text::{counted, listed};
use crate::model::{Demand, DemandId, Network, Spectrum};

/// Records by arrival. None is a record that is not there.
pub type Images = BTreeMap<Arrival, Option<Arc<Record>>>;

pub struct Book {
    pub routes: Arc<Routes>,
    /// What the network was read from.
    pub network_text: Arc<str>,
    pub spectrum: Spectrum,
    pub next_arrival: Arrival,
    records: BTreeMap<Arrival, Arc<Record>>,
    ids: FxHashMap<DemandId, Arc<Record>>,
    before: Images,
    fibers_before: Vec<u64>,
}

impl Book {
    pub fn new(network: Arc<Network>, network_text: Arc<str>) -> Self {
        Self {
            spectrum: Spectrum::new(network.clone(), network.assigner.mode),
            fibers_before: vec![0; network.links().len()],
            routes: Routes::new(network),
            network_text,
            next_arrival: 1,
            records: BTreeMap::new(),
            ids: FxHashMap::default(),
            before: Images::new(),
        }
    }

    pub fn network(&self) -> &Arc<Network> {
        self.routes.network()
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

    /// A record that is not in the book yet.
    pub fn admit(&mut self, demand: Demand, file: Arc<str>) -> Record {
        self.next_arrival += 1;
        let arrival = self.next_arrival - 1;
        Record {
            arrival,
            demand,
            file,
            light: None,
            reason: None,
            absent: false,
            released: false,
        }
    }

    /// The caller keeps the spectrum in step with the record's light.
    pub fn put(&mut self, record: Record) {
        if self.get(record.arrival).is_none_or(|old| **old != record) {
            self.set(record.arrival, Some(Arc::new(record)));
        }
    }

    /// Darkens its light too.
    pub fn remove(&mut self, record: &Record) {
        record
            .light
            .iter()
            .for_each(|light| self.spectrum.darken_all(light));
        self.set(record.arrival, None);
    }

    fn set(&mut self, arrival: Arrival, record: Option<Arc<Record>>) {
        let old = match &record {
            Some(record) => self.records.insert(arrival, record.clone()),
            None => self.records.remove(&arrival),
        };
        if let Some(old) = &old
            && self
                .find(&old.demand.id)
                .is_some_and(|it| it.arrival == arrival)
        {
            self.ids.remove(&old.demand.id);
        }
        self.ids
            .extend(record.map(|record| (record.demand.id.clone(), record)));
        self.before.entry(arrival).or_insert(old);
    }

    /// Puts whole records in place, light and all. After an error, which says what does not fit,
    /// the book is of no more use.
    pub fn swap(&mut self, images: Images) -> Result<(), String> {
        for &arrival in images.keys() {
            if let Some(old) = self.get(arrival).cloned() {
                self.remove(&old);
            }
        }
        self.ids.reserve(images.len());
        for record in images.into_values().flatten() {
            let id = &record.demand.id;
            if self.find(id).is_some() {
                return Err(format!("another demand has the id {id}"));
            } else if let Some(Err(conflict)) = record
                .light
                .as_ref()
                .map(|light| self.spectrum.try_light(light))
            {
                return Err(format!(
                    "{id} does not fit: {}",
                    conflict.describe(self.network())
                ));
            }
            self.set(record.arrival, Some(record));
        }
        Ok(())
    }

    pub fn is_changed(&self) -> bool {
        !self.before.is_empty()
    }

    /// What the changed records were. From here on nothing counts as changed.
    pub fn take_changes(&mut self) -> Images {
        self.fibers_before = self.fibers_by_link().collect();
        std::mem::take(&mut self.before)
    }

    fn fibers_by_link(&self) -> impl Iterator<Item = u64> {
        self.network()
            .link_ids()
            .map(|link| self.spectrum.link(link).totals().fibers)
    }

    /// Such as "1 new fiber on Boulder-Lincoln".
    pub fn fiber_news(&self) -> Vec<String> {
        let links = || {
            self.network().links().iter().zip(
                self.fibers_by_link()
                    .zip(self.fibers_before.iter().copied()),
            )
        };
        let news = |noun: &str, verb: &str, gain: fn(u64, u64) -> u64| {
            let gains = || {
                links()
                    .map(|(link, (now, before))| (&link.name, gain(now, before)))
                    .filter(|it| it.1 > 0)
            };
            let place = match gains().count() {
                0 => return None,
                1 | 2 => listed(gains().map(|it| it.0), 2),
                links => counted(links, "link"),
            };
            Some(format!(
                "{}{verb} on {place}",
                counted(gains().map(|it| it.1).sum::<u64>(), noun)
            ))
        };
        let laid = news("new fiber", "", |now, before| now.saturating_sub(before));
        laid.into_iter()
            .chain(news("fiber", " freed", |now, before| {
                before.saturating_sub(now)
            }))
            .collect()
    }
}
