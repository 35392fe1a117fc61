//! The flow relaxation of a small network: demands may split and change slots, but cores and fibers
//! are whole.

use petgraph::unionfind::UnionFind;

use super::relaxation::Relaxation;
use crate::analysis::program::{Program, Relation, Terms, Variable};
use crate::model::{NodeId, Step, limits};

/// Nodes up to which every cut is considered.
const ALL_CUTS_NODES: usize = 16;

impl Relaxation<'_> {
    /// `at_least` is a bound that is known already.
    pub fn flow_model(&self, at_least: f64) -> Program {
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
        let mut paid = Terms::new();
        for (&(laid, _), price) in laid.iter().zip(&self.prices) {
            let beyond_free = if price.free > 0.0 {
                program.real(String::new())
            } else {
                laid
            };
            if price.free > 0.0 {
                program.require(
                    [(laid, 1.0), (beyond_free, -1.0)],
                    Relation::AtMost,
                    price.free,
                );
            }
            paid.push((beyond_free, price.each));
        }
        program.charge(&paid, 1.0);
        program.require(paid, Relation::AtLeast, at_least);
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
