//! Two routes that share no risk. Whether there are any is NP-complete, so the search has a budget.
//!
//! Branching on conflicting sets: where a route leaves no partner, the partner is stopped at a cut
//! by a few of that route's links, risks and nodes. Any route that has them all fares no better, so
//! the search goes on with each of them excluded in turn. If it runs out of branches, there is no
//! pair.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use super::disjoint::NoPair;
use super::paths::Tree;
use crate::model::{Demand, Failure, Network, NodeId, Protection, Step};

/// How many first routes are tried.
pub const MOST_ROUTES: usize = 2_000;

type Cost<'a> = &'a dyn Fn(Step, NodeId) -> Option<u64>;

/// A step that costs None is closed.
pub fn pair(
    network: &Network,
    demand: &Demand,
    by: Protection,
    cost: Cost,
    most_routes: usize,
) -> Result<[Vec<Step>; 2], NoPair> {
    let mut tree = Tree::default();
    let mut shortest_without = |failures: &BTreeSet<Failure>| {
        let open = |step: Step, next| {
            cost(step, next).filter(|_| !failures.iter().any(|it| it.cuts(network, step.link)))
        };
        tree.grow(
            network,
            demand.source,
            Some(demand.destination),
            open,
            |_| 0,
        );
        let steps = tree.path_to(network, demand.destination);
        steps.ok_or_else(|| tree.settled.clone())
    };
    // The fewest exclusions first, which keeps the routes short.
    let mut branches = BinaryHeap::from([Reverse((0, BTreeSet::new()))]);
    let mut seen = BTreeSet::new();
    for _ in 0..most_routes {
        let Reverse((depth, excluded)) = branches.pop().ok_or(NoPair::Impossible)?;
        let Ok(first) = shortest_without(&excluded) else {
            continue;
        };
        let exposed = failures_on(network, &first, by);
        let reached = match shortest_without(&exposed) {
            Ok(second) => return Ok([first, second]),
            Err(reached) => reached,
        };
        for failure in conflicts(network, &exposed, reached, cost) {
            let mut more = excluded.clone();
            more.insert(failure);
            if seen.insert(more.clone()) {
                branches.push(Reverse((depth + 1, more)));
            }
        }
    }
    Err(if branches.is_empty() {
        NoPair::Impossible
    } else {
        NoPair::GaveUp
    })
}

/// All that would take a route down, and that its partner must therefore keep clear of.
fn failures_on<'a>(network: &'a Network, route: &[Step], by: Protection) -> BTreeSet<Failure<'a>> {
    let links = route.iter().map(|step| step.link);
    let transit = route[1..].iter().filter(|_| by.covers_nodes());
    let risks = network.risks_of(links.clone()).map(Failure::Risk);
    let nodes = transit.map(|&step| Failure::Node(network.tail(step)));
    links.map(Failure::Link).chain(nodes).chain(risks).collect()
}

/// Enough of `exposed` to close every way out of the nodes that were `reached`.
fn conflicts<'a>(
    network: &Network,
    exposed: &BTreeSet<Failure<'a>>,
    mut reached: Vec<NodeId>,
    cost: Cost,
) -> Vec<Failure<'a>> {
    reached.sort_unstable();
    let mut conflicts = Vec::new();
    for &(step, next) in reached.iter().flat_map(|&node| network.exits(node)) {
        let closes = |failure: &&Failure| failure.cuts(network, step.link);
        let leaves = reached.binary_search(&next).is_err() && cost(step, next).is_some();
        if leaves && !conflicts.iter().any(|it| closes(&it)) {
            // Risks sort last, and one of them may close several ways.
            conflicts.extend(exposed.iter().rev().find(closes));
        }
    }
    conflicts
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{demand, network};

    #[test]
    fn a_spent_budget_is_not_taken_for_a_proof() {
        // The direct link lies in both ducts, and each other route in one.
        let network = network(
            "A-B,risks=['x';'y'] A-C,risks='x' C-B A-D,risks='y' D-B",
            "",
        );
        let search = |most_routes| {
            let demand = demand(&network, "A B 1");
            let found = pair(
                &network,
                &demand,
                Protection::Risk,
                &|_, _| Some(1),
                most_routes,
            );
            found.map(|routes| routes.map(|steps| steps.len()))
        };
        assert_eq!([search(1), search(2)], [Err(NoPair::GaveUp), Ok([2, 2])]);
    }
}
