//! What each step costs by the network's `route_metric`, and how far each node is from the others.

use std::sync::{Arc, OnceLock};

use super::paths::{Tree, step_cost};
use crate::model::{Network, NodeId, Step};

pub struct Distances {
    pub network: Arc<Network>,
    /// By link.
    costs: Vec<u64>,
    /// By destination, found when first asked for.
    to: Vec<OnceLock<Vec<u64>>>,
}

impl Distances {
    pub fn new(network: Arc<Network>) -> Self {
        let metric = network.assigner.route_metric;
        let cost = |link| step_cost(&network, metric, Step::at(2 * link));
        Self {
            costs: (0..network.links().len()).map(cost).collect(),
            to: network.node_ids().map(|_| OnceLock::new()).collect(),
            network,
        }
    }

    #[inline]
    pub fn cost(&self, step: Step) -> u64 {
        self.costs[step.link.index()]
    }

    /// From every node, with nothing banned.
    pub fn to(&self, node: NodeId) -> &[u64] {
        let grow = || Tree::from(&self.network, node, |step| Some(self.cost(step))).distance;
        self.to[node.index()].get_or_init(grow)
    }
}
