//! Routes that pass given nodes in order.
//!
//! Whether one exists is NP-hard to tell, so the search has a budget. It is exhaustive on networks
//! of NSFNET's size, and on large ones falls back on joining shortest legs.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::bans::Bans;
use super::distances::Distances;
use super::paths::{Tree, UNREACHABLE};
use crate::model::{NodeId, Step};

const MOST_BRANCHES: usize = 50_000;

struct Branch {
    parent: Option<(usize, Step)>,
    node: NodeId,
    cost: u64,
    /// Which stop it is heading for.
    stop: usize,
}

pub(super) fn through(
    distances: &Distances,
    source: NodeId,
    via: &[NodeId],
    destination: NodeId,
    bans: &Bans,
    count: usize,
) -> Vec<Vec<Step>> {
    let network = &*distances.network;
    let stops: Vec<_> = via.iter().copied().chain([destination]).collect();
    let left = |node: NodeId, stop: usize| {
        let starts = std::iter::once(node).chain(stops[stop..].iter().copied());
        let legs = starts
            .zip(&stops[stop..])
            .map(|(from, &to)| distances.to(to)[from.index()]);
        legs.fold(0, u64::saturating_add)
    };
    let mut branches = vec![Branch {
        parent: None,
        node: source,
        cost: 0,
        stop: 0,
    }];
    let mut queue = BinaryHeap::from([Reverse((0, 0))]);
    let mut found = Vec::new();
    while let Some(Reverse((_, at))) = queue.pop() {
        let Branch {
            node, cost, stop, ..
        } = branches[at];
        let earlier = |&(parent, _): &(usize, Step)| branches[parent].parent;
        let mut steps: Vec<_> = std::iter::successors(branches[at].parent, earlier)
            .map(|(_, step)| step)
            .collect();
        if stop == stops.len() {
            steps.reverse();
            found.push(steps);
        } else {
            for &(step, next) in network.exits(node) {
                let loops = steps.iter().any(|&step| network.tail(step) == next);
                if loops || !bans.allow(step, next) || stops[stop + 1..].contains(&next) {
                    continue;
                }
                let (cost, stop) = (
                    cost + distances.cost(step),
                    stop + usize::from(next == stops[stop]),
                );
                let estimate = cost.saturating_add(left(next, stop));
                if estimate != UNREACHABLE {
                    queue.push(Reverse((estimate, branches.len())));
                    branches.push(Branch {
                        parent: Some((at, step)),
                        node: next,
                        cost,
                        stop,
                    });
                }
            }
        }
        if found.len() >= count || branches.len() > MOST_BRANCHES {
            break;
        }
    }
    if found.is_empty() {
        let all: Vec<_> = std::iter::once(source).chain(stops).collect();
        found.extend((0..all.len() - 1).find_map(|first| leg_by_leg(distances, &all, bans, first)));
    }
    found
}

/// Each leg takes the shortest way that the legs before it left, beginning with leg `first`.
fn leg_by_leg(
    distances: &Distances,
    stops: &[NodeId],
    bans: &Bans,
    first: usize,
) -> Option<Vec<Step>> {
    let network = &*distances.network;
    let mut taken = stops.to_vec();
    let mut legs = vec![Vec::new(); stops.len() - 1];
    for leg in (first..legs.len()).chain(0..first) {
        let goal = stops[leg + 1];
        let tree = Tree::from(network, stops[leg], |step| {
            let next = network.head(step);
            let open = bans.allow(step, next) && (next == goal || !taken.contains(&next));
            open.then(|| distances.cost(step))
        });
        legs[leg] = tree.path_to(network, goal)?;
        taken.extend(legs[leg].iter().map(|&step| network.head(step)));
    }
    Some(legs.concat())
}
