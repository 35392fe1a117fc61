//! The same nodes, links, demands and light, by their ids in a changed network.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::difference::{BeforeAfter, Difference, Edit};
use super::effect::FiberChange;
use super::link_identity::{Successor, successors};
use super::plan_state::PlanState;
use super::record::Record;
use crate::model::text::fold;
use crate::model::{Demand, Light, LinkId, ModulationId, Network, NodeId, Rules, Segments, Step};

/// What a demand or its light needs, and the new network does not have.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Missing {
    #[error("the node {0} is gone")]
    Node(String),
    #[error("the link {0} is gone")]
    Link(String),
    #[error(
        "it is not clear which link is {0} now: reorder parallel links and correct their lengths in separate edits"
    )]
    LinkInDoubt(String),
    #[error("the format {0} is gone")]
    Format(String),
}

#[derive(Clone, Copy, Debug)]
pub struct Rename {
    pub old: NodeId,
    pub new: NodeId,
}

/// Each node that is gone, with the one new node that has the very same links.
pub fn renamed_nodes(old: &Network, new: &Network) -> Vec<Rename> {
    let only_in = |own: &Network, other: &Network| {
        let shared_name = |node| {
            other
                .find_node(own.node_name(node))
                .map(|_| fold(own.node_name(node)))
        };
        let mut by_links: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for node in own.node_ids() {
            if shared_name(node).is_none() && !own.exits(node).is_empty() {
                let link = |&(step, next): &(Step, _)| {
                    (shared_name(next), own.link(step.link).length.metres())
                };
                let mut links: Vec<_> = own.exits(node).iter().map(link).collect();
                links.sort();
                by_links.entry(links).or_default().push(node);
            }
        }
        by_links
    };
    let arrived = only_in(new, old);
    let rename = |(links, gone): (_, Vec<_>)| match (&gone[..], &arrived.get(&links)?[..]) {
        (&[old], &[new]) => Some(Rename { old, new }),
        _ => None,
    };
    only_in(old, new).into_iter().filter_map(rename).collect()
}

pub struct Translation<'a> {
    old: &'a Network,
    new: &'a Network,
    nodes: Vec<Option<NodeId>>,
    links: Vec<Successor>,
}

impl<'a> Translation<'a> {
    pub fn new(old: &'a Network, new: &'a Network, renamed: &[Rename]) -> Self {
        let node = |node| {
            let rename = || renamed.iter().find(|it| it.old == node).map(|it| it.new);
            new.find_node(old.node_name(node)).or_else(rename)
        };
        let nodes: Vec<_> = old.node_ids().map(node).collect();
        let mut by_ends: BTreeMap<_, Vec<LinkId>> = BTreeMap::new();
        for (id, link) in old.link_ids().zip(old.links()) {
            if let Some((a, b)) = nodes[link.a.index()].zip(nodes[link.b.index()]) {
                by_ends.entry((a.min(b), a.max(b))).or_default().push(id);
            }
        }
        let mut links = vec![Successor::Gone; old.links().len()];
        for ((a, b), old_links) in by_ends {
            let new_links: Vec<_> = new.steps_between(a, b).map(|step| step.link).collect();
            for (link, successor) in successors((old, &old_links), (new, &new_links)) {
                links[link.index()] = successor;
            }
        }
        Self {
            old,
            new,
            nodes,
            links,
        }
    }

    pub fn node(&self, node: NodeId) -> Result<NodeId, Missing> {
        self.nodes[node.index()].ok_or_else(|| Missing::Node(self.old.node_name(node).into()))
    }

    pub fn link(&self, link: LinkId) -> Result<LinkId, Missing> {
        let name = || self.old.link(link).name.clone();
        match self.links[link.index()] {
            Successor::Is(link) => Ok(link),
            Successor::Gone => Err(Missing::Link(name())),
            Successor::InDoubt => Err(Missing::LinkInDoubt(name())),
        }
    }

    fn step(&self, step: Step) -> Result<Step, Missing> {
        let (link, from) = (self.link(step.link)?, self.node(self.old.tail(step))?);
        let gone = || Missing::Link(self.old.link(step.link).name.clone());
        self.new.step_from(from, link).ok_or_else(gone)
    }

    fn modulation(&self, id: Option<ModulationId>) -> Result<Option<ModulationId>, Missing> {
        let translated = |id| {
            let name = &self.old.physics.modulation(id).name;
            self.new
                .physics
                .find_modulation(name)
                .ok_or_else(|| Missing::Format(name.clone()))
        };
        id.map(translated).transpose()
    }

    /// Whether a slot still has its frequency.
    pub fn keeps_frequencies(&self) -> bool {
        self.old.fiber.start_thz == self.new.fiber.start_thz
    }

    /// The same links, fibers, cores, slots and formats.
    pub fn leg(&self, leg: &Segments) -> Result<Segments, Missing> {
        let mut leg = leg.clone();
        for path in leg.iter_mut() {
            for hop in &mut path.hops {
                let step = self.step(hop.step())?;
                (hop.link, hop.direction) = (step.link, step.direction);
            }
            path.modulation = self.modulation(path.modulation)?;
        }
        Ok(leg)
    }

    pub fn light(&self, light: &Light) -> Result<Light, Missing> {
        let working = self.leg(&light.working)?;
        let backup = light
            .backup
            .as_ref()
            .map(|backup| self.leg(backup))
            .transpose()?;
        Ok(Light::of_segments(working, backup))
    }

    /// The light that is no longer physically the same: in link, fiber, core, direction, frequency or
    /// format.
    pub fn difference(&self, old: &PlanState, new: &PlanState) -> Difference {
        let edit = |before: &Arc<Record>| {
            let (light, after) = (before.light()?, new.get(before.arrival));
            let is_same = self.keeps_frequencies()
                && after
                    .and_then(|it| it.light())
                    .is_some_and(|now| self.light(light).as_ref() == Ok(now));
            (!is_same).then(|| Edit {
                arrival: before.arrival,
                before: Some(before.clone()),
                after: after.cloned(),
            })
        };
        let mut fibers_before = vec![0; self.new.links().len()];
        let mut fibers = Vec::new();
        for (id, link) in self.old.link_ids().zip(self.old.links()) {
            match self.link(id) {
                Ok(successor) => {
                    fibers_before[successor.index()] =
                        old.fibers_beyond(id, self.new.link(successor).installed)
                }
                Err(_) => fibers.extend(FiberChange::new(link, old.fibers_on(id), 0)),
            }
        }
        let links = self.new.link_ids().zip(self.new.links());
        fibers.extend(links.filter_map(|(id, link)| {
            FiberChange::new(link, fibers_before[id.index()], new.fibers_on(id))
        }));
        Difference {
            network: BeforeAfter {
                before: old.filed.network.clone(),
                after: new.filed.network.clone(),
            },
            edits: old.records().filter_map(edit).collect(),
            drained: BeforeAfter {
                before: old.drained().clone(),
                after: new.drained().clone(),
            },
            fibers,
        }
    }

    /// What it avoids may be gone; what it needs may not.
    pub fn demand(&self, demand: &Demand) -> Result<Demand, Missing> {
        let old = demand.rules();
        let mut rules = Rules {
            via: old
                .via
                .iter()
                .map(|&it| self.node(it))
                .collect::<Result<_, _>>()?,
            avoid_nodes: old
                .avoid_nodes
                .iter()
                .flat_map(|&it| self.node(it))
                .collect(),
            avoid_links: old
                .avoid_links
                .iter()
                .flat_map(|&it| self.link(it))
                .collect(),
            modulation: self.modulation(old.modulation)?,
            backup_modulation: self.modulation(old.backup_modulation)?,
            ..old.clone()
        };
        for pin in rules.pins.iter_mut().flatten() {
            for segment in &mut pin.segments {
                segment.modulation = self.modulation(segment.modulation)?;
            }
            for step in &mut pin.route {
                *step = self.step(*step)?;
            }
        }
        Ok(Demand {
            source: self.node(demand.source)?,
            destination: self.node(demand.destination)?,
            rules: rules.shared(),
            ..demand.clone()
        })
    }
}
