//! The routes that impair a signal least, and the fewest regenerators between two nodes.
//!
//! Spectrum plays no part here: what is out of reach in a dark network is out of reach in any.

use std::sync::{Arc, OnceLock};

use super::bans::Bans;
use super::paths::Tree;
use crate::model::{Demand, Formats, Impairment, Network, NodeId, ReachBy, Step};

/// Noise is weighed in whole parts of the signal's power, and a link counts for at most 1,000 times
/// that power, so that the longest route's sum fits 64 bits.
const NOISE_PARTS: f64 = 1e12;
const MOST_NOISE: f64 = 1e3;

pub struct Reach {
    network: Arc<Network>,
    /// By link.
    impairments: Vec<Impairment>,
    /// The nodes that regenerate.
    sites: Vec<NodeId>,
    /// By source and `ReachBy`: the least impaired routes with nothing banned.
    trees: Vec<[OnceLock<Arc<Tree>>; 2]>,
}

/// A route that is within reach from each of its regenerators to the next. It may have loops.
#[derive(Clone, Default)]
pub struct Chain {
    pub sites: Vec<NodeId>,
    pub steps: Vec<Step>,
    length: u64,
}

impl Reach {
    pub fn new(network: Arc<Network>) -> Self {
        let impairment = |link| Impairment::of_link(&network.physics, link);
        Self {
            impairments: network.links().iter().map(impairment).collect(),
            sites: network
                .node_ids()
                .filter(|&node| network.regenerates(node))
                .collect(),
            trees: network.node_ids().map(|_| Default::default()).collect(),
            network,
        }
    }

    #[inline]
    pub fn has_regenerators(&self) -> bool {
        !self.sites.is_empty()
    }

    #[inline]
    pub fn impairment(&self, steps: &[Step]) -> Impairment {
        steps
            .iter()
            .map(|step| self.impairments[step.link.index()])
            .sum()
    }

    /// What a step costs in a search for the least impaired route.
    pub fn cost(&self, step: Step, by: ReachBy) -> u64 {
        let impairment = self.impairments[step.link.index()];
        match by {
            ReachBy::Length => impairment.metres,
            ReachBy::Gsnr => (impairment.noise.min(MOST_NOISE) * NOISE_PARTS) as u64 + 1,
        }
    }

    fn tree(&self, source: NodeId, bans: &Bans, by: ReachBy) -> Arc<Tree> {
        let cost = |step| {
            bans.allow(step, self.network.head(step))
                .then(|| self.cost(step, by))
        };
        let grow = || Arc::new(Tree::from(&self.network, source, cost));
        if bans.is_empty() {
            self.trees[source.index()][by as usize]
                .get_or_init(grow)
                .clone()
        } else {
            grow()
        }
    }

    /// A format that does not reach over this route reaches over none. `via` is not heeded.
    pub fn least_impaired(&self, demand: &Demand, bans: &Bans, by: ReachBy) -> Option<Vec<Step>> {
        self.tree(demand.source, bans, by)
            .path_to(&self.network, demand.destination)
    }

    /// Breadth-first search over the sites, two of which are joined if some format reaches from one
    /// to the other. No route has fewer regenerators. Among equals it takes the least impaired.
    pub fn fewest_regenerators(
        &self,
        demand: &Demand,
        formats: &Formats,
        bans: &Bans,
    ) -> Option<Chain> {
        let by = formats.reach_by().unwrap_or(ReachBy::Length);
        let is_between = |site: &NodeId| *site != demand.source && *site != demand.destination;
        let mut unreached: Vec<_> = self.sites.iter().copied().filter(is_between).collect();
        let mut frontier = vec![Chain::default()];
        while !frontier.is_empty() {
            let end = |chain: &Chain| chain.sites.last().copied().unwrap_or(demand.source);
            let trees: Vec<_> = frontier
                .iter()
                .map(|it| self.tree(end(it), bans, by))
                .collect();
            let best_to = |node: NodeId| {
                let extended = frontier.iter().zip(&trees).filter_map(|(chain, tree)| {
                    let steps = tree.path_to(&self.network, node)?;
                    formats
                        .any_is_usable(self.impairment(&steps))
                        .then(|| Chain {
                            sites: chain.sites.clone(),
                            steps: [&chain.steps[..], &steps].concat(),
                            length: chain.length.saturating_add(tree.distance[node.index()]),
                        })
                });
                extended.min_by_key(|chain| chain.length)
            };
            if let Some(chain) = best_to(demand.destination) {
                return Some(chain);
            }
            let mut next = Vec::new();
            unreached.retain(|&site| {
                let Some(mut chain) = best_to(site) else {
                    return true;
                };
                chain.sites.push(site);
                next.push(chain);
                false
            });
            frontier = next;
        }
        None
    }
}
