//! The cheapest routes from every node to a few destinations at once.
//!
//! This is the Bellman-Ford algorithm with one vector lane for each destination. On a network of a
//! few hops across, it is several times quicker than Dijkstra's algorithm for each of them.

use smallvec::SmallVec;

use crate::model::vector::accelerated;
use crate::model::{Network, NodeId, Step};

pub const LANES: usize = 16;

#[derive(Default)]
pub struct Towards {
    /// By step. Positive, and infinite where it is closed.
    lengths: Vec<f32>,
    /// By node and lane.
    distances: Vec<[f32; LANES]>,
}

impl Towards {
    pub fn search(
        &mut self,
        network: &Network,
        lengths: impl Iterator<Item = f32>,
        destinations: impl Iterator<Item = NodeId>,
    ) {
        self.lengths.clear();
        self.lengths.extend(lengths);
        self.distances.clear();
        self.distances
            .resize(network.nodes().len(), [f32::INFINITY; LANES]);
        for (lane, destination) in destinations.enumerate() {
            self.distances[destination.index()][lane] = 0.0;
        }
        accelerated(
            #[inline(always)]
            || {
                let nodes = 0..network.nodes().len();
                while self.relax(network, nodes.clone()) && self.relax(network, nodes.clone().rev())
                {
                }
            },
        );
    }

    /// Tells whether any distance fell.
    #[inline(always)]
    fn relax(&mut self, network: &Network, nodes: impl Iterator<Item = usize>) -> bool {
        let mut has_changed = false;
        for node in nodes {
            let before = self.distances[node];
            let mut least = before;
            for &(step, next) in network.exits(NodeId::new(node)) {
                let (length, beyond) = (self.lengths[step.index()], &self.distances[next.index()]);
                for lane in 0..LANES {
                    let through = beyond[lane] + length;
                    least[lane] = if through < least[lane] {
                        through
                    } else {
                        least[lane]
                    };
                }
            }
            for lane in 0..LANES {
                has_changed |= least[lane] < before[lane];
            }
            self.distances[node] = least;
        }
        has_changed
    }

    /// By lane.
    #[inline]
    pub fn distances(&self, from: NodeId) -> &[f32; LANES] {
        &self.distances[from.index()]
    }

    #[inline]
    pub fn distance(&self, from: NodeId, lane: usize) -> f32 {
        self.distances[from.index()][lane]
    }

    /// None if there is no route, or if rounding has swallowed a step's length.
    pub fn route(
        &self,
        network: &Network,
        from: NodeId,
        lane: usize,
    ) -> Option<SmallVec<[Step; 16]>> {
        let (mut steps, mut node) = (SmallVec::new(), from);
        while self.distance(node, lane) > 0.0 {
            let left = self.distance(node, lane);
            let &(step, next) = network.exits(node).iter().find(|&&(step, next)| {
                let beyond = self.distance(next, lane);
                beyond < left && beyond + self.lengths[step.index()] <= left && left.is_finite()
            })?;
            steps.push(step);
            node = next;
        }
        Some(steps)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::assign::paths::Tree;
    use crate::testing::{any_links, network, seeded};

    proptest! {
        #![proptest_config(seeded(40))]

        #[test]
        fn routes_are_as_short_as_dijkstras(
            links in any_links(6, 4),
            lengths in prop::collection::vec(prop::option::weighted(0.8, 1..9u64), 64),
        ) {
            let network = network(&links, "");
            let mut towards = Towards::default();
            let as_floats = lengths.iter().map(|it| it.map_or(f32::INFINITY, |it| it as f32));
            towards.search(&network, as_floats, network.node_ids());
            for source in network.node_ids() {
                let tree = Tree::from(&network, source, |step| lengths[step.index()]);
                for goal in network.node_ids() {
                    let route = towards.route(&network, source, goal.index());
                    let length = route.map(|steps| {
                        steps.iter().map(|it| lengths[it.index()].unwrap()).sum::<u64>()
                    });
                    prop_assert_eq!(length, tree.reaches(goal).then(|| tree.distance[goal.index()]));
                }
            }
        }
    }
}
