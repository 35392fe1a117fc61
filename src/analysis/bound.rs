//! A number of fibers that no plan can undercut, whatever its routes.
//!
//! Connectivity, the cuts around single nodes and the traffic's volume cost little on any network.
//! Small networks also get the flow relaxation, in which demands may split and change slots but
//! cores and fibers are whole.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use petgraph::unionfind::UnionFind;

use super::program::{Program, Relation, Terms, Variable, branch_and_bound, round_up};
use crate::assign::paths::Tree;
use crate::assign::{Bans, Reach};
use crate::model::{Demand, Impairment, Leg, Mode, Network, NodeId, Step, limits};

/// Sources times links up to which the flow relaxation is solved.
const FLOW_MODEL_SIZE: usize = 1_500;
/// Nodes up to which every cut is added to it.
const ALL_CUTS_NODES: usize = 16;
const BRANCHES: u64 = 600;

/// Slots, guards included, by source and destination.
type Matrix = BTreeMap<NodeId, BTreeMap<NodeId, u64>>;

struct Relaxation<'a> {
    network: &'a Network,
    mode: Mode,
    traffic: Matrix,
    /// What one core holds, counted as the demands are.
    core_slots: u64,
}

/// How many links it takes to join the ends of every demand.
pub fn links_to_connect<'a>(
    network: &Network,
    demands: impl IntoIterator<Item = &'a Demand>,
) -> u64 {
    let mut joined = UnionFind::new(network.nodes().len());
    demands
        .into_iter()
        .filter(|it| joined.union(it.source.index(), it.destination.index()))
        .count() as u64
}

/// For plans that serve all of `demands`. Without `time` the result is the same on every run.
pub fn fiber_lower_bound(
    network: &Network,
    mode: Mode,
    demands: &[&Demand],
    time: Option<Duration>,
) -> u64 {
    let relaxation = Relaxation::new(network, mode, demands);
    let simple = links_to_connect(network, demands.iter().copied())
        .max(relaxation.by_nodes())
        .max(relaxation.by_volume());
    let is_small = relaxation.traffic.len() * network.links().len() <= FLOW_MODEL_SIZE;
    let solved = (is_small && simple > 0)
        .then(|| {
            branch_and_bound(&relaxation.flow_model(simple), time, Some(BRANCHES))
                .ok()?
                .bound
        })
        .flatten();
    simple.max(solved.map_or(0, round_up)) * mode.fibers_at_once() as u64
}

// Everything below counts what is laid at once: a fiber, or a pair.
impl<'a> Relaxation<'a> {
    fn new(network: &'a Network, mode: Mode, demands: &[&Demand]) -> Self {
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
            core_slots: (network.fiber.slots + guard) as u64,
        }
    }

    fn most_cores(&self) -> u64 {
        self.network
            .links()
            .iter()
            .map(|link| link.layout.cores() as u64)
            .max()
            .unwrap_or(1)
    }

    fn across(&self, inside: impl Fn(NodeId) -> bool) -> u64 {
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
    fn to_carry(&self, slots: [u64; 2]) -> u64 {
        let [back, out] = slots.map(|slots| slots.div_ceil(self.core_slots));
        (if self.mode.is_paired() {
            back.max(out)
        } else {
            back + out
        })
        .div_ceil(self.most_cores())
    }

    /// Every fiber has two ends.
    fn by_nodes(&self) -> u64 {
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
            .sum::<u64>()
            .div_ceil(2)
    }

    fn by_volume(&self) -> u64 {
        let slot_hops = |(&source, row): (&NodeId, &BTreeMap<NodeId, u64>)| {
            let hops = Tree::from(self.network, source, |_| Some(1));
            row.iter()
                .map(|(to, slots)| slots * hops.distance[to.index()])
                .sum::<u64>()
        };
        let holds = self.core_slots * self.most_cores() * self.mode.fibers_at_once() as u64;
        self.traffic
            .iter()
            .map(slot_hops)
            .sum::<u64>()
            .div_ceil(holds)
    }

    fn flow_model(&self, at_least: u64) -> Program {
        let (network, mut program) = (self.network, Program::default());
        let most = |link| {
            network
                .link(link)
                .max_fibers
                .unwrap_or(limits::FIBERS_PER_LINK)
                / self.mode.fibers_at_once()
        };
        let laid: Terms = network
            .link_ids()
            .map(|link| (program.integer(String::new(), most(link)), 1.0))
            .collect();
        program.charge(&laid, 1.0);
        program.require(laid.clone(), Relation::AtLeast, at_least as f64);
        let mut carried = vec![Terms::new(); 2 * laid.len()];
        for (&source, row) in &self.traffic {
            let flows: Vec<_> = carried
                .iter()
                .map(|_| program.real(String::new()))
                .collect();
            carried
                .iter_mut()
                .zip(&flows)
                .for_each(|(terms, &flow)| terms.push((flow, 1.0)));
            for node in network
                .node_ids()
                .filter(|&node| node != source && !network.exits(node).is_empty())
            {
                let balance = |&(step, _): &(Step, _)| {
                    [
                        (flows[step.reversed().index()], 1.0),
                        (flows[step.index()], -1.0),
                    ]
                };
                let cores = row
                    .get(&node)
                    .map_or(0.0, |&slots| slots as f64 / self.core_slots as f64);
                program.require(
                    network.exits(node).iter().flat_map(balance),
                    Relation::Equal,
                    cores,
                );
            }
        }
        for ((link, ways), &(laid, _)) in network.link_ids().zip(carried.chunks(2)).zip(&laid) {
            let cores = network.link(link).layout.cores();
            let bounded = |way: &Terms, by: Variable, factor: f64| {
                way.iter()
                    .copied()
                    .chain([(by, -factor)])
                    .collect::<Terms>()
            };
            if self.mode.is_paired() {
                ways.iter().for_each(|way| {
                    program.require(bounded(way, laid, cores as f64), Relation::AtMost, 0.0)
                });
            } else {
                let whole =
                    [0, 1].map(|_| (program.integer(String::new(), most(link) * cores), 1.0));
                (0..2).for_each(|way| {
                    program.require(
                        bounded(&ways[way], whole[way].0, 1.0),
                        Relation::AtMost,
                        0.0,
                    )
                });
                program.require(
                    bounded(&whole.to_vec(), laid, cores as f64),
                    Relation::AtMost,
                    0.0,
                );
            }
        }
        for inside in self.cuts() {
            let crosses = |at: &usize| {
                inside[network.links()[*at].a.index()] != inside[network.links()[*at].b.index()]
            };
            let needed = self.across(|node| inside[node.index()]);
            if needed > 0 {
                program.require(
                    (0..laid.len()).filter(crosses).map(|at| laid[at]),
                    Relation::AtLeast,
                    needed as f64,
                );
            }
        }
        program
    }

    /// Single nodes; on small networks, the tightest cuts that leave both sides in one piece.
    fn cuts(&self) -> Vec<Vec<bool>> {
        let (nodes, links) = (self.network.nodes().len(), self.network.links());
        let mut cuts: Vec<Vec<_>> = (0..nodes)
            .map(|one| (0..nodes).map(|node| node == one).collect())
            .collect();
        if nodes <= ALL_CUTS_NODES {
            let mut ranked = Vec::new();
            for set in (1..1u32 << (nodes - 1))
                .filter(|set| (2..nodes - 1).contains(&(set.count_ones() as usize)))
            {
                let inside = |node: NodeId| set >> node.index() & 1 == 1;
                let (mut pieces, uncut) = (
                    UnionFind::new(nodes),
                    links.iter().filter(|it| inside(it.a) == inside(it.b)),
                );
                if uncut
                    .clone()
                    .filter(|it| pieces.union(it.a.index(), it.b.index()))
                    .count()
                    + 2
                    == nodes
                {
                    let per_link =
                        self.across(inside) as f64 / (links.len() - uncut.count()).max(1) as f64;
                    ranked.push((per_link, self.network.node_ids().map(inside).collect()));
                }
            }
            ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
            cuts.extend(ranked.into_iter().take(4 * nodes).map(|(_, inside)| inside));
        }
        cuts
    }
}
