//! A Lagrangian bound for networks of any size.
//!
//! Each link's price is divided among the traffic that crosses it and some cuts that it is in. The
//! traffic pays for its slots on its cheapest route. A cut pays for the whole fibers that must cross
//! it. No plan costs less than these payments together, however the prices are divided. The division
//! is improved by coordinate ascent, one cut at a time, and stays valid throughout.

use std::collections::BTreeMap;
use std::time::Instant;

use super::relaxation::Relaxation;
use crate::assign::paths::Tree;
use crate::model::{NodeId, Step};

/// Sources times links times evaluations, which takes about half a second.
const WORK: usize = 12_000_000;
const MOST_EVALUATIONS: usize = 3_000;
/// Around more than one node, cuts of more links than this gain next to nothing.
const MOST_LINKS_CUT: usize = 5;
const MOST_GROWN: usize = 60;
/// Dijkstra's algorithm needs whole numbers, so the dearest slot costs this many units.
const UNITS: f64 = 1e9;

struct Cut {
    links: Vec<usize>,
    /// Beyond the free ones.
    fibers: f64,
    /// Of each of its links' prices.
    share: f64,
}

/// From each node, sets that grow by the neighbour that leaves the fewest links to cut.
fn cuts(relaxation: &Relaxation) -> Vec<Cut> {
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
        fibers: fibers - links.iter().map(|&it| free(it)).sum::<f64>(),
        links,
        share: 0.0,
    };
    found.into_iter().map(cut).collect()
}

/// What the traffic pays on its cheapest routes, and the fibers beyond the free ones that it fills.
struct Routed {
    paid: f64,
    fibers: Vec<f64>,
}

/// `left` is what the cuts leave of each link's price.
fn route(relaxation: &Relaxation, left: &[f64], tree: &mut Tree) -> Routed {
    let network = relaxation.network;
    let holds = |link: &crate::model::Link| {
        (relaxation.core_slots as usize * link.layout.cores() * relaxation.mode.fibers_at_once())
            as f64
    };
    let per_slot: Vec<_> = network
        .links()
        .iter()
        .zip(left)
        .map(|(link, left)| left.max(0.0) / holds(link))
        .collect();
    let unit = per_slot.iter().copied().fold(1e-30, f64::max) / UNITS;
    // Rounded down, so that the bound holds.
    let lengths: Vec<_> = per_slot.iter().map(|price| (price / unit) as u64).collect();
    let (mut slots, mut beyond) = (vec![0.0; left.len()], vec![0.0; network.nodes().len()]);
    for (&source, row) in &relaxation.traffic {
        tree.grow(
            network,
            source,
            None,
            |step, _| Some(lengths[step.link.index()]),
            |_| 0,
        );
        beyond.fill(0.0);
        row.iter()
            .for_each(|(node, &size)| beyond[node.index()] = size as f64);
        for (node, step) in tree
            .settled
            .iter()
            .rev()
            .filter_map(|&it| Some((it, tree.arrival(it)?)))
        {
            slots[step.link.index()] += beyond[node.index()];
            beyond[network.tail(step).index()] += beyond[node.index()];
        }
    }
    let free = |link: usize| relaxation.prices[link].free;
    Routed {
        paid: (0..left.len())
            .map(|it| slots[it] * lengths[it] as f64 * unit - left[it] * free(it))
            .sum(),
        fibers: (0..left.len())
            .map(|it| slots[it] / holds(&network.links()[it]) - free(it))
            .collect(),
    }
}

pub fn bound(relaxation: &Relaxation, deadline: Option<Instant>) -> f64 {
    let mut left: Vec<_> = relaxation.prices.iter().map(|price| price.each).collect();
    let (mut cuts, mut tree) = (cuts(relaxation), Tree::default());
    let (mut routed, mut paid_by_cuts) = (route(relaxation, &left, &mut tree), 0.0);
    let mut evaluations =
        (WORK / (relaxation.traffic.len() * left.len()).max(1)).min(MOST_EVALUATIONS);
    // The supergradient: how many fibers more the cut needs than the traffic fills.
    let slope = |cut: &Cut, routed: &Routed| {
        cut.fibers - cut.links.iter().map(|&it| routed.fibers[it]).sum::<f64>()
    };
    let mut reach = 1.0;
    while reach > 0.01 {
        let gain_per_link = |cut: &Cut| slope(cut, &routed) / cut.links.len() as f64;
        cuts.sort_by(|a, b| gain_per_link(b).total_cmp(&gain_per_link(a)));
        let mut has_gained = false;
        for cut in &mut cuts {
            let (slope, room) = (
                slope(cut, &routed),
                cut.links
                    .iter()
                    .map(|&it| left[it])
                    .fold(f64::INFINITY, f64::min),
            );
            let change = reach * if slope > 0.0 { room } else { -cut.share };
            if change * slope < 1e-6
                || evaluations == 0
                || deadline.is_some_and(|it| Instant::now() > it)
            {
                continue;
            }
            evaluations -= 1;
            let mut tried = left.clone();
            cut.links.iter().for_each(|&link| tried[link] -= change);
            let rerouted = route(relaxation, &tried, &mut tree);
            if rerouted.paid + change * cut.fibers > routed.paid + 1e-6 {
                (left, routed, has_gained) = (tried, rerouted, true);
                cut.share += change;
                paid_by_cuts += change * cut.fibers;
            }
        }
        reach /= if has_gained { 1.0 } else { 2.0 };
    }
    routed.paid + paid_by_cuts
}
