//! Two disjoint routes of least total cost, as a flow of two units (Bhandari's algorithm).
//!
//! This finds a pair even where the shortest route cuts off every partner.

use petgraph::algo::bellman_ford;
use petgraph::graph::{DiGraph, NodeIndex};

use super::risk_disjoint;
use crate::model::{Demand, Network, NodeId, Protection, Step};

/// Carries one unit. A node is split in two, so that an arc can stand for passing it.
struct Arc {
    from: usize,
    to: usize,
    cost: f64,
    step: Option<Step>,
    used: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoPair {
    /// Proved.
    Impossible,
    /// The search among shared risks has a budget, and spent it.
    GaveUp,
}

/// A step that costs None is closed. Costs are above zero.
pub fn pair(
    network: &Network,
    demand: &Demand,
    by: Protection,
    cost: impl Fn(Step, NodeId) -> Option<u64>,
) -> Result<[Vec<Step>; 2], NoPair> {
    let pair = cheapest_pair(network, demand, by, &cost).ok_or(NoPair::Impossible)?;
    let risks = |leg: usize| network.risks_of(pair[leg].iter().map(|step| step.link));
    if by.covers_risks() && risks(0).any(|risk| risks(1).any(|other| other == risk)) {
        risk_disjoint::pair(network, demand, by, &cost, risk_disjoint::MOST_ROUTES)
    } else {
        Ok(pair)
    }
}

/// It is blind to risks.
fn cheapest_pair(
    network: &Network,
    demand: &Demand,
    by: Protection,
    cost: &dyn Fn(Step, NodeId) -> Option<u64>,
) -> Option<[Vec<Step>; 2]> {
    let (entry, exit) = (
        |node: NodeId| 2 * node.index(),
        |node: NodeId| 2 * node.index() + 1,
    );
    let mut arcs = Vec::new();
    for node in network.node_ids() {
        for _ in 0..if by.covers_nodes() { 1 } else { 2 } {
            arcs.push(Arc {
                from: entry(node),
                to: exit(node),
                cost: 0.0,
                step: None,
                used: false,
            });
        }
        arcs.extend(network.exits(node).iter().filter_map(|&(step, next)| {
            let cost = cost(step, next)? as f64;
            Some(Arc {
                from: exit(node),
                to: entry(next),
                cost,
                step: Some(step),
                used: false,
            })
        }));
    }
    for _ in 0..2 {
        let residual = |arc: &Arc| {
            if arc.used {
                (arc.to, arc.from, -arc.cost)
            } else {
                (arc.from, arc.to, arc.cost)
            }
        };
        let mut graph = DiGraph::<(), f64, usize>::from_edges(arcs.iter().map(residual));
        while graph.node_count() < 2 * network.nodes().len() {
            graph.add_node(());
        }
        let paths = bellman_ford(&graph, NodeIndex::new(exit(demand.source))).ok()?;
        let mut at = entry(demand.destination);
        while at != exit(demand.source) {
            let before = paths.predecessors[at]?;
            let edges = graph.edges_connecting(before, NodeIndex::new(at));
            let cheapest = edges.min_by(|a, b| a.weight().total_cmp(b.weight()))?;
            arcs[petgraph::visit::EdgeRef::id(&cheapest).index()].used ^= true;
            at = before.index();
        }
    }
    let mut flow: Vec<_> = arcs
        .iter()
        .filter(|arc| arc.used)
        .filter_map(|arc| arc.step)
        .collect();
    let mut follow = || {
        let (mut steps, mut at) = (Vec::new(), demand.source);
        while at != demand.destination {
            let step = flow.swap_remove(flow.iter().position(|&step| network.tail(step) == at)?);
            at = network.head(step);
            steps.push(step);
        }
        Some(steps)
    };
    Some([follow()?, follow()?])
}
