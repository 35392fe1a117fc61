//! Small cuts of the network, and the whole fibers that must cross each.

use std::collections::BTreeMap;

use super::relaxation::Relaxation;
use crate::model::{NodeId, Step};

/// Around more than one node, cuts of more links than this gain next to nothing.
const MOST_LINKS_CUT: usize = 5;
const MOST_GROWN: usize = 60;
/// Nodes times nodes times the size to which sets grow.
const WORK: usize = 12_000_000;

pub struct Cut {
    pub links: Vec<usize>,
    pub fibers: f64,
    /// Of each of its links' prices.
    pub share: f64,
}

/// From each node, sets that grow by the neighbour that leaves the fewest links to cut.
pub fn cuts(relaxation: &Relaxation) -> Vec<Cut> {
    let network = relaxation.network;
    let nodes = network.nodes().len();
    let mut partners = vec![Vec::new(); nodes];
    for (source, row) in &relaxation.traffic {
        for (destination, &slots) in row {
            partners[source.index()].push((destination.index(), 0, slots));
            partners[destination.index()].push((source.index(), 1, slots));
        }
    }
    // A link by itself, which needs no fewer than its free fibers.
    let free = |link: usize| relaxation.prices[link].free;
    let mut found: BTreeMap<_, _> = (0..network.links().len())
        .filter(|&it| free(it) > 0.0)
        .map(|it| (vec![it], free(it)))
        .collect();
    for seed in network.node_ids() {
        let (mut inside, mut edge, mut across) =
            (vec![false; nodes], Vec::<(Step, NodeId)>::new(), [0; 2]);
        let mut next = Some(seed);
        for size in 1..=MOST_GROWN.min(WORK / nodes / nodes).max(1) {
            let Some(node) = next else { break };
            for &(partner, way, slots) in &partners[node.index()] {
                match inside[partner] {
                    true => across[1 - way] -= slots,
                    false => across[way] += slots,
                }
            }
            inside[node.index()] = true;
            edge.extend(network.exits(node));
            edge.retain(|(_, beyond)| !inside[beyond.index()]);
            if !edge.is_empty() && (size == 1 || edge.len() <= MOST_LINKS_CUT) {
                let mut links: Vec<_> = edge.iter().map(|(step, _)| step.link.index()).collect();
                links.sort_unstable();
                let fibers = found.entry(links).or_insert(0.0);
                *fibers = fibers.max(relaxation.to_carry(across) as f64);
            }
            let growth = |&node: &NodeId| -> isize {
                network
                    .exits(node)
                    .iter()
                    .map(|(_, it)| if inside[it.index()] { -1 } else { 1 })
                    .sum()
            };
            next = edge.iter().map(|&(_, beyond)| beyond).min_by_key(growth);
        }
    }
    let cut = |(links, fibers): (Vec<usize>, f64)| Cut {
        fibers,
        links,
        share: 0.0,
    };
    found.into_iter().map(cut).collect()
}
