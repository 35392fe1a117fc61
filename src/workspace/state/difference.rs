//! What one change did to the plan. The guard, summaries, undo and work orders all read this.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::effect::FiberChange;
use super::record::{Arrival, Record};
use crate::model::{CoreId, FiberId, Hop, Light, Lightpath, LinkId, Network, Role};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct BeforeAfter<T> {
    pub before: T,
    pub after: T,
}

impl<T: Clone> BeforeAfter<T> {
    pub fn same(value: T) -> Self {
        Self {
            before: value.clone(),
            after: value,
        }
    }
}

/// One record replaced by another. None is a record that is not there.
#[derive(Clone, Debug, PartialEq)]
pub struct Edit {
    pub arrival: Arrival,
    pub before: Option<Arc<Record>>,
    pub after: Option<Arc<Record>>,
}

impl Edit {
    pub fn light_before(&self) -> Option<&Light> {
        self.before.as_ref()?.light()
    }

    pub fn light_after(&self) -> Option<&Light> {
        self.after.as_ref()?.light()
    }
}

#[derive(Clone, Debug)]
pub struct Difference {
    /// The ids in each side of the edits are those of that side's network.
    pub network: BeforeAfter<Arc<Network>>,
    /// In the order in which they were made. A record may be edited more than once. Across a change
    /// of the network, only those whose light is no longer physically the same.
    pub edits: Vec<Edit>,
    pub drained: BeforeAfter<BTreeSet<LinkId>>,
    /// Not stored, since it follows from the light.
    pub fibers: Vec<FiberChange>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Switch {
    Light,
    Darken,
}

/// One lightpath switched on or off.
#[derive(Clone, Copy, Debug)]
pub struct Operation<'a> {
    pub switch: Switch,
    pub record: &'a Record,
    pub role: Role,
    pub path: &'a Lightpath,
    /// It goes dark before anything is lit in its stead.
    pub is_break: bool,
}

fn operations_of(switch: Switch, record: Option<&Record>) -> impl Iterator<Item = Operation<'_>> {
    let lit = record.and_then(|record| Some((record, record.light()?)));
    lit.into_iter().flat_map(move |(record, light)| {
        light.roles().map(move |(role, path)| Operation {
            switch,
            record,
            role,
            path,
            is_break: switch == Switch::Darken,
        })
    })
}

impl Operation<'_> {
    fn is_in(&self, light: Option<&Light>) -> bool {
        light.is_some_and(|light| light.roles().any(|it| it == (self.role, self.path)))
    }
}

impl Difference {
    pub fn changes_network(&self) -> bool {
        !Arc::ptr_eq(&self.network.before, &self.network.after)
    }

    pub fn changes_light(&self, edit: &Edit) -> bool {
        self.changes_network() || edit.light_before() != edit.light_after()
    }

    /// Each record's first and last image, in the order of arrival.
    pub fn net_edits(&self) -> Vec<Edit> {
        let mut net: BTreeMap<Arrival, Edit> = BTreeMap::new();
        for edit in &self.edits {
            let first = net.entry(edit.arrival).or_insert_with(|| edit.clone());
            first.after = edit.after.clone();
        }
        net.into_values().collect()
    }

    /// In an order that can be carried out. Make before break: new light comes before the old goes
    /// dark, and a lightpath is darkened early only when it is in the way of the next to be lit.
    pub fn operations(&self) -> Vec<Operation<'_>> {
        let old = |edit| operations_of(Switch::Darken, Option::as_deref(edit));
        let new = |edit| operations_of(Switch::Light, Option::as_deref(edit));
        if self.changes_network() {
            let darkened = self.edits.iter().flat_map(|edit| old(&edit.before));
            return darkened
                .chain(self.edits.iter().flat_map(|edit| new(&edit.after)))
                .collect();
        }
        let mut in_the_way = Obstacles::of(self);
        let mut operations = Vec::new();
        for edit in &self.edits {
            for lit in new(&edit.after).filter(|it| !it.is_in(edit.light_before())) {
                operations.extend(in_the_way.clear_for(lit.path));
                operations.push(lit);
            }
            for dark in old(&edit.before).filter(|it| !it.is_in(edit.light_after())) {
                if in_the_way.is_still_lit(&dark) {
                    let is_break = edit.light_after().is_none();
                    operations.push(Operation { is_break, ..dark });
                }
            }
        }
        operations
    }
}

/// The lightpaths that were lit before a change and go dark in it, by the cores that they use.
struct Obstacles<'a> {
    network: &'a Network,
    /// None once it is dark.
    lit: Vec<Option<Operation<'a>>>,
    by_core: FxHashMap<(LinkId, FiberId, CoreId), Vec<usize>>,
    /// Those whose own edit has not come yet.
    by_record: FxHashMap<Arrival, Vec<(usize, Operation<'a>)>>,
}

impl<'a> Obstacles<'a> {
    fn of(difference: &'a Difference) -> Self {
        let mut obstacles = Self {
            network: &difference.network.after,
            lit: Vec::new(),
            by_core: FxHashMap::default(),
            by_record: FxHashMap::default(),
        };
        let mut seen = FxHashSet::default();
        for edit in difference
            .edits
            .iter()
            .filter(|edit| seen.insert(edit.arrival))
        {
            for operation in operations_of(Switch::Darken, edit.before.as_deref()) {
                let index = obstacles.lit.len();
                for hop in &operation.path.hops {
                    let core = (hop.link, hop.fiber, hop.core);
                    obstacles.by_core.entry(core).or_default().push(index);
                }
                obstacles
                    .by_record
                    .entry(edit.arrival)
                    .or_default()
                    .push((index, operation));
                obstacles.lit.push(Some(operation));
            }
        }
        obstacles
    }

    /// Darkens those that `path` would collide with.
    fn clear_for(&mut self, path: &Lightpath) -> Vec<Operation<'a>> {
        let (guard, band) = (self.network.assigner.guard_slots, self.network.fiber.slots);
        let guarded = path.window.widened(guard, band);
        let collides = |hop: &Hop, other: &Lightpath| {
            !other.hops.contains(hop) || other.window.overlap(guarded) > 0
        };
        let mut cleared = Vec::new();
        for hop in &path.hops {
            let in_core = self.by_core.get(&(hop.link, hop.fiber, hop.core));
            for &index in in_core.into_iter().flatten() {
                cleared.extend(self.lit[index].take_if(|other| collides(hop, other.path)));
            }
        }
        cleared
    }

    /// Whether a lightpath whose edit has come was not darkened early. From now on it is dark.
    fn is_still_lit(&mut self, dark: &Operation) -> bool {
        let is_it = |(_, it): &mut (usize, Operation)| (it.role, it.path) == (dark.role, dark.path);
        let waiting = self.by_record.get_mut(&dark.record.arrival);
        match waiting.and_then(|waiting| waiting.extract_if(.., is_it).next()) {
            Some((index, _)) => self.lit[index].take().is_some(),
            // It was lit earlier in this same change.
            None => true,
        }
    }
}
