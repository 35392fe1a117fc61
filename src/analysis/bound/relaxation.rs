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
    /// Of that: what goes twice, on routes that share no link. Each is counted once.
    pub protected: Matrix,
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
        let mut protected = Matrix::new();
        for demand in demands {
            // A regenerated demand may be as narrow as on the shortest of segments.
            let by = demand.formats(network, Leg::Working).reach_by();
            let by = by.filter(|_| !reach.has_regenerators());
            let best = by.and_then(|by| reach.least_impaired(demand, &Bans::default(), by));
            let route = best.map_or(Impairment::NONE, |steps| reach.impairment(&steps));
            let legs = [Leg::Working, Leg::Backup]
                .into_iter()
                .take(1 + usize::from(demand.rules().protect.is_some()));
            let formats = legs.filter_map(|leg| demand.best_format(network, leg, route));
            let sizes: Vec<_> = formats.map(|it| (it.width + guard) as u64).collect();
            let add = |matrix: &mut Matrix, slots: u64| {
                let row = matrix.entry(demand.source).or_default();
                *row.entry(demand.destination).or_default() += slots;
            };
            sizes.iter().for_each(|&slots| add(&mut traffic, slots));
            if let [working, backup] = sizes[..] {
                add(&mut protected, working.min(backup));
            }
        }
        Self {
            network,
            mode,
            traffic,
            protected,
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

    /// By node: the slots that arrive there, and those that set out.
    pub fn slots_at_nodes(&self) -> Vec<[u64; 2]> {
        let mut slots = vec![[0; 2]; self.network.nodes().len()];
        for (source, row) in &self.traffic {
            for (destination, size) in row {
                slots[source.index()][1] += size;
                slots[destination.index()][0] += size;
            }
        }
        slots
    }

    /// Half of all slots of a node's fibers could carry traffic through it, less this: with an even
    /// and with an odd number of fibers. It is more than half of the node's `own` traffic, because
    /// whole cores run in and out, and transit needs as much room on the one side as on the other.
    pub fn taken_from_transit(&self, own: [u64; 2]) -> [f64; 2] {
        let (core, surplus) = (self.core_slots, own[0].abs_diff(own[1]));
        [0, 1].map(|fibers| {
            // The numbers of cores in and out differ by an even number if their sum is even.
            let left_over = (surplus + fibers * self.most_cores() * core) % (2 * core);
            let unusable = match self.mode.is_paired() {
                true => surplus,
                false => left_over.min(2 * core - left_over),
            };
            (own[0] + own[1] + unusable) as f64 / 2.0
        })
    }

    /// Every fiber has two ends.
    pub fn by_nodes(&self) -> u64 {
        let at_nodes = self.slots_at_nodes().into_iter();
        at_nodes
            .map(|own| self.to_carry(own))
            .sum::<u64>()
            .div_ceil(2)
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
