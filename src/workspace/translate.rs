//! The same nodes, links, demands and light, by their ids in a changed network.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::model::text::fold;
use crate::model::{
    Demand, Hop, Light, Lightpath, Link, LinkId, ModulationId, Network, NodeId, Pin, Rules, Step,
};

type Likeness<'a> = &'a dyn Fn(&Link, &Link) -> bool;

pub struct Translation<'a> {
    old: &'a Network,
    new: &'a Network,
    renamed: &'a [(NodeId, NodeId)],
    links: Vec<Option<LinkId>>,
}

/// Each node that is gone, with the one new node that has the very same links.
pub fn renamed_nodes(old: &Network, new: &Network) -> Vec<(NodeId, NodeId)> {
    let strangers = |own: &Network, other: &Network| {
        let shared_name = |node| {
            other
                .find_node(own.node_name(node))
                .map(|_| fold(own.node_name(node)))
        };
        let mut by_links: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for node in own
            .node_ids()
            .filter(|&node| shared_name(node).is_none() && !own.exits(node).is_empty())
        {
            let link = |&(step, next): &(Step, _)| {
                (shared_name(next), own.link(step.link).length.metres())
            };
            let mut links: Vec<_> = own.exits(node).iter().map(link).collect();
            links.sort();
            by_links.entry(links).or_default().push(node);
        }
        by_links
    };
    let arrived = strangers(new, old);
    let pair = |(links, gone): (_, Vec<_>)| match (&gone[..], &arrived.get(&links)?[..]) {
        (&[was], &[is]) => Some((was, is)),
        _ => None,
    };
    strangers(old, new).into_iter().filter_map(pair).collect()
}

impl<'a> Translation<'a> {
    /// Parallel links take their default names from their order, so a name alone does not say
    /// which is which: among links with the same ends, the surest likeness decides first.
    pub fn new(old: &'a Network, new: &'a Network, renamed: &'a [(NodeId, NodeId)]) -> Self {
        let mut this = Self {
            old,
            new,
            renamed,
            links: vec![None; old.links().len()],
        };
        let mut free: FxHashMap<_, Vec<LinkId>> = FxHashMap::default();
        let ends = |a: NodeId, b: NodeId| (a.min(b), a.max(b));
        new.link_ids().for_each(|id| {
            free.entry(ends(new.link(id).a, new.link(id).b))
                .or_default()
                .push(id)
        });
        let same_name = |a: &Link, b: &Link| fold(&a.name) == fold(&b.name);
        let same_length = |a: &Link, b: &Link| a.length == b.length;
        let likenesses: [Likeness; 4] = [
            &|a, b| same_name(a, b) && same_length(a, b),
            &same_length,
            &same_name,
            &|_, _| true,
        ];
        for is_like in likenesses {
            for (index, link) in old.links().iter().enumerate() {
                if this.links[index].is_none()
                    && let (Some(a), Some(b)) = (this.node(link.a), this.node(link.b))
                    && let Some(free) = free.get_mut(&ends(a, b))
                    && let Some(at) = free.iter().position(|&id| is_like(link, new.link(id)))
                {
                    this.links[index] = Some(free.remove(at));
                }
            }
        }
        this
    }

    fn node(&self, node: NodeId) -> Option<NodeId> {
        self.new
            .find_node(self.old.node_name(node))
            .or_else(|| Some(self.renamed.iter().find(|it| it.0 == node)?.1))
    }

    fn step(&self, step: Step) -> Result<Step, String> {
        let ends = self.links[step.link.index()].zip(self.node(self.old.tail(step)));
        let step_now = ends.and_then(|(link, from)| self.new.step_from(from, link));
        step_now.ok_or_else(|| format!("the link {} is gone", self.old.link(step.link).name))
    }

    fn modulation(&self, id: Option<ModulationId>) -> Result<Option<ModulationId>, String> {
        let Some(name) = id.map(|id| &self.old.physics.modulation(id).name) else {
            return Ok(None);
        };
        self.new
            .physics
            .find_modulation(name)
            .map(Some)
            .ok_or_else(|| format!("the format {name} is gone"))
    }

    pub fn light(&self, light: &Light) -> Result<Light, String> {
        let path = |path: &Lightpath| {
            let hops = path
                .hops
                .iter()
                .map(|hop| Ok(Hop::new(self.step(hop.step())?, hop.fiber, hop.core)));
            let hops = hops.collect::<Result<Vec<_>, String>>()?;
            Ok::<_, String>(Lightpath::new(
                path.window,
                self.modulation(path.modulation)?,
                hops,
            ))
        };
        let mut light = light.clone();
        for old in light.paths_mut() {
            *old = path(old)?;
        }
        Ok(light)
    }

    /// What it avoids may be gone; what it needs may not.
    pub fn demand(&self, demand: &Demand) -> Result<Demand, String> {
        let node = |&node: &NodeId| {
            self.node(node)
                .ok_or_else(|| format!("the node {} is gone", self.old.node_name(node)))
        };
        let pin = |pin: &Pin| {
            let route = pin
                .route
                .iter()
                .map(|&step| self.step(step))
                .collect::<Result<_, _>>()?;
            Ok::<_, String>(Pin {
                route,

                ..pin.clone()
            })
        };
        let old = demand.rules();
        let [working, backup] = old
            .pins
            .each_ref()
            .map(|it| it.as_ref().map(pin).transpose());
        let rules = Rules {
            protect: old.protect,
            via: old.via.iter().map(node).collect::<Result<_, _>>()?,
            avoid_nodes: old
                .avoid_nodes
                .iter()
                .filter_map(|&node| self.node(node))
                .collect(),
            avoid_links: old
                .avoid_links
                .iter()
                .filter_map(|link| self.links[link.index()])
                .collect(),
            modulation: self.modulation(old.modulation)?,
            backup_modulation: self.modulation(old.backup_modulation)?,
            pins: [working?, backup?],
        };
        let (source, destination) = (node(&demand.source)?, node(&demand.destination)?);
        Ok(Demand {
            source,
            destination,
            rules: rules.shared(),
            ..demand.clone()
        })
    }
}
