//! Shortest paths under costs that the caller gives, step by step.
//!
//! petgraph's searches return nodes, which cannot tell parallel links apart.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::model::{Network, NodeId, RouteMetric, Step};

pub const UNREACHABLE: u64 = u64::MAX;
/// More than any route's cost by either metric.
pub const ABOVE_ANY_ROUTE: u64 = 1 << 51;

/// Both orders of hops and metres in one number. The limits keep the parts from running together.
pub fn step_cost(network: &Network, metric: RouteMetric, step: Step) -> u64 {
    let metres = network.link(step.link).length.metres();
    match metric {
        RouteMetric::Hops => (1 << 38) + metres,
        RouteMetric::Km => (metres << 13) + 1,
    }
}

/// The cheapest ways from one node.
#[derive(Default)]
pub struct Tree {
    pub distance: Vec<u64>,
    arrival: Vec<Option<Step>>,
    /// Nodes in the order in which they were settled: nearest first.
    pub settled: Vec<NodeId>,
    queue: BinaryHeap<Reverse<(u64, NodeId)>>,
}

impl Tree {
    /// A*: `estimate` never exceeds what is left to `goal`. A step that costs None is closed.
    pub fn grow(
        &mut self,
        network: &Network,
        root: NodeId,
        goal: Option<NodeId>,
        mut cost: impl FnMut(Step, NodeId) -> Option<u64>,
        estimate: impl Fn(NodeId) -> u64,
    ) {
        self.distance.clear();
        self.distance.resize(network.nodes().len(), UNREACHABLE);
        self.arrival.resize(network.nodes().len(), None);
        self.settled.clear();
        self.queue.clear();
        (self.distance[root.index()], self.arrival[root.index()]) = (0, None);
        self.queue.push(Reverse((estimate(root), root)));
        while let Some(Reverse((rank, node))) = self.queue.pop() {
            let here = self.distance[node.index()];
            if rank > here.saturating_add(estimate(node)) {
                continue;
            }
            self.settled.push(node);
            if Some(node) == goal {
                return;
            }
            for &(step, next) in network.exits(node) {
                let Some(cost) = cost(step, next) else {
                    continue;
                };
                let there = here.saturating_add(cost);
                if there < self.distance[next.index()] {
                    (self.distance[next.index()], self.arrival[next.index()]) = (there, Some(step));
                    self.queue
                        .push(Reverse((there.saturating_add(estimate(next)), next)));
                }
            }
        }
    }

    pub fn from(
        network: &Network,
        root: NodeId,
        mut cost: impl FnMut(Step) -> Option<u64>,
    ) -> Self {
        let mut tree = Self::default();
        tree.grow(network, root, None, |step, _| cost(step), |_| 0);
        tree
    }

    pub fn reaches(&self, node: NodeId) -> bool {
        self.distance[node.index()] != UNREACHABLE
    }

    /// The last step of the way to a node that is reached.
    pub fn arrival(&self, node: NodeId) -> Option<Step> {
        self.arrival[node.index()]
    }

    pub fn path_to(&self, network: &Network, node: NodeId) -> Option<Vec<Step>> {
        self.reaches(node).then(|| {
            let before = |&step: &Step| self.arrival(network.tail(step));
            let mut steps: Vec<_> = std::iter::successors(self.arrival(node), before).collect();
            steps.reverse();
            steps
        })
    }
}
