//! The traffic and the prices, as all the bounds see them. They count what is laid at once: a fiber,
//! or a pair.

use std::collections::BTreeMap;
use std::sync::Arc;

use petgraph::unionfind::UnionFind;

use crate::assign::{Bans, Reach};
use crate::model::{Demand, FiberPrice, Impairment, Leg, Mode, Network, NodeId, Objective};

/// Slots, guards included, by source and destination.
type Matrix = BTreeMap<NodeId, BTreeMap<NodeId, u64>>;

pub struct Relaxation<'a> {
    pub network: &'a Network,
    pub mode: Mode,
    pub traffic: Matrix,
    /// What one core holds, counted as the demands are.
    pub core_slots: u64,
    /// By link.
    pub prices: Vec<FiberPrice>,
}

impl<'a> Relaxation<'a> {
    pub fn new(
        network: &'a Network,
        mode: Mode,
        objective: Objective,
        demands: &[&Demand],
    ) -> Self {
        let guard = network.assigner.guard_slots;
        let (mut traffic, reach) = (Matrix::new(), Reach::new(Arc::new(network.clone())));
        for demand in demands {
            // A regenerated demand may be as narrow as on the shortest of segments.
            let by = demand.formats(network, Leg::Working).reach_by();
            let by = by.filter(|_| !reach.has_regenerators());
            let best = by.and_then(|by| reach.least_impaired(demand, &Bans::default(), by));
            let route = best.map_or(Impairment::NONE, |steps| reach.impairment(&steps));
            let legs = [Leg::Working, Leg::Backup]
                .into_iter()
                .take(1 + usize::from(demand.rules().protect.is_some()));
            for width in legs.filter_map(|leg| Some(demand.best_format(network, leg, route)?.width))
            {
                *traffic
                    .entry(demand.source)
                    .or_default()
                    .entry(demand.destination)
                    .or_default() += (width + guard) as u64;
            }
        }
        Self {
            network,
            mode,
            traffic,
            prices: network
                .links()
                .iter()
                .map(|link| objective.price(link, mode))
                .collect(),
            core_slots: (network.fiber.slots + guard) as u64,
        }
    }

    /// The slots of what is laid at once on a link, in both directions together.
    pub fn holds(&self, link: usize) -> f64 {
        let cores = self.network.links()[link].layout.cores() * self.mode.fibers_at_once();
        (self.core_slots * cores as u64) as f64
    }

    /// What the free fibers would have cost. The bounds charge for every fiber, and then deduct this.
    pub fn installed_value(&self) -> f64 {
        self.prices.iter().map(|it| it.each * it.free).sum()
    }

    fn most_cores(&self) -> u64 {
        self.network
            .links()
            .iter()
            .map(|link| link.layout.cores() as u64)
            .max()
            .unwrap_or(1)
    }

    pub fn across(&self, inside: impl Fn(NodeId) -> bool) -> u64 {
        let mut slots = [0u64; 2];
        for (&source, row) in &self.traffic {
            let leaves = inside(source);
            slots[usize::from(leaves)] += row
                .iter()
                .filter(|(to, _)| inside(**to) != leaves)
                .map(|it| it.1)
                .sum::<u64>();
        }
        self.to_carry(slots)
    }

    /// For these slots each way across a cut.
    pub fn to_carry(&self, slots: [u64; 2]) -> u64 {
        let [back, out] = slots.map(|slots| slots.div_ceil(self.core_slots));
        (if self.mode.is_paired() {
            back.max(out)
        } else {
            back + out
        })
        .div_ceil(self.most_cores())
    }

    /// By node: the fibers that its own traffic needs.
    pub fn fibers_at_nodes(&self) -> Vec<u64> {
        let mut slots = vec![[0; 2]; self.network.nodes().len()];
        for (source, row) in &self.traffic {
            for (destination, size) in row {
                slots[source.index()][1] += size;
                slots[destination.index()][0] += size;
            }
        }
        slots
            .into_iter()
            .map(|slots| self.to_carry(slots))
            .collect()
    }

    /// Every fiber has two ends.
    pub fn by_nodes(&self) -> u64 {
        self.fibers_at_nodes().iter().sum::<u64>().div_ceil(2)
    }

    /// Kruskal's algorithm, where the traffic must join every node that has a link.
    pub fn by_spanning_tree(&self) -> f64 {
        let (network, mut needed) = (self.network, UnionFind::new(self.network.nodes().len()));
        for (source, row) in &self.traffic {
            row.keys()
                .for_each(|to| _ = needed.union(source.index(), to.index()));
        }
        if !network
            .links()
            .iter()
            .all(|link| needed.equiv(link.a.index(), link.b.index()))
        {
            return 0.0;
        }
        let mut links: Vec<_> = network
            .links()
            .iter()
            .zip(self.prices.iter().map(|price| price.of(1)))
            .collect();
        links.sort_by(|a, b| a.1.total_cmp(&b.1));
        let mut joined = UnionFind::new(network.nodes().len());
        links
            .into_iter()
            .filter(|(link, _)| joined.union(link.a.index(), link.b.index()))
            .map(|(_, price)| price)
            .sum()
    }
}
