//! Candidate routes: the K shortest without loops, found when first asked for and then kept.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::paths::{Tree, UNREACHABLE, step_cost};
use super::waypoints;
use crate::model::{
    Cancelled, Demand, Km, Leg, LinkId, Network, NodeId, Progress, Protection, RouteMetric, Rules,
    Segments, Step,
};

#[derive(Clone, Debug, PartialEq)]
pub struct Route {
    pub steps: Vec<Step>,
    pub length: Km,
}

impl Route {
    pub fn new(network: &Network, steps: Vec<Step>) -> Self {
        Self {
            length: network.length_of(steps.iter().map(|step| step.link)),
            steps,
        }
    }
}

/// What a route may not touch.
#[derive(Clone, Debug, Default)]
pub struct Bans {
    pub nodes: Vec<NodeId>,
    pub links: Vec<LinkId>,
}

impl Bans {
    /// What the rules forbid, and what they forbid to share with the demand's other leg.
    pub fn of(network: &Network, rules: &Rules, partner: Option<&Segments>) -> Self {
        let mut bans = Self {
            nodes: rules.avoid_nodes.clone(),
            links: rules.avoid_links.clone(),
        };
        if let Some(partner) = partner {
            bans.links.extend(partner.hops().map(|hop| hop.link));
            if rules.protect == Some(Protection::Node) {
                bans.nodes.extend(partner.transit_nodes(network));
            }
        }
        bans
    }

    #[inline]
    pub fn allow(&self, step: Step, next: NodeId) -> bool {
        !self.links.contains(&step.link) && !self.nodes.contains(&next)
    }

    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty() && self.links.is_empty()
    }
}

/// What is known of the ways to one node.
struct Destination {
    distance: Vec<u64>,
    by_source: Vec<OnceLock<Box<[Route]>>>,
}

/// Shared by all threads and all plans of one network.
pub struct Routes {
    network: Arc<Network>,
    costs: Vec<u64>,
    destinations: Vec<OnceLock<Destination>>,
}

impl std::fmt::Debug for Routes {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Routes").finish_non_exhaustive()
    }
}

impl Routes {
    pub fn new(network: Arc<Network>) -> Arc<Self> {
        let metric = network.assigner.route_metric;
        let cost = |link| step_cost(&network, metric, Step::at(2 * link));
        Arc::new(Self {
            costs: (0..network.links().len()).map(cost).collect(),
            destinations: network.node_ids().map(|_| OnceLock::new()).collect(),
            network,
        })
    }

    pub fn network(&self) -> &Arc<Network> {
        &self.network
    }

    #[inline]
    pub fn cost(&self, step: Step) -> u64 {
        self.costs[step.link.index()]
    }

    pub fn cost_of(&self, steps: &[Step]) -> u64 {
        steps.iter().map(|&step| self.cost(step)).sum()
    }

    #[inline]
    fn destination(&self, node: NodeId) -> &Destination {
        self.destinations[node.index()].get_or_init(|| Destination {
            distance: Tree::from(&self.network, node, |step| Some(self.cost(step))).distance,
            by_source: self.network.node_ids().map(|_| OnceLock::new()).collect(),
        })
    }

    /// From every node, with nothing banned.
    pub fn distances_to(&self, node: NodeId) -> &[u64] {
        &self.destination(node).distance
    }

    /// The candidates of a demand without rules.
    #[inline]
    pub fn between(&self, source: NodeId, destination: NodeId) -> &[Route] {
        self.destination(destination).by_source[source.index()].get_or_init(|| {
            let count = self.network.assigner.routes;
            self.candidates(source, &[], destination, &Bans::default(), count)
                .into()
        })
    }

    /// Finds the candidates between these sources and destinations, on all cores.
    pub fn prepare(&self, ends: &[(NodeId, NodeId)], progress: &Progress) -> Result<(), Cancelled> {
        progress.expect(ends.len());
        ends.par_chunks(256).try_for_each(|ends| {
            ends.iter()
                .for_each(|&(source, destination)| _ = self.between(source, destination));
            progress.advance(ends.len())
        })
    }

    /// The candidates of one leg of any demand.
    #[inline]
    pub fn for_leg(&self, demand: &Demand, leg: Leg, bans: &Bans) -> Cow<'_, [Route]> {
        let (network, rules) = (&self.network, demand.rules());
        let via = rules.via_for(leg);
        if let Some(pin) = rules.pin(leg) {
            let allowed = pin
                .route
                .iter()
                .all(|&step| bans.allow(step, network.head(step)));
            Cow::Owned(Vec::from_iter(
                allowed.then(|| Route::new(network, pin.route.clone())),
            ))
        } else if bans.is_empty() && via.is_empty() {
            Cow::Borrowed(self.between(demand.source, demand.destination))
        } else {
            Cow::Owned(self.candidates(
                demand.source,
                via,
                demand.destination,
                bans,
                network.assigner.routes,
            ))
        }
    }

    /// The same network with more candidates, by hops, and without the links that are `closed`.
    pub fn widened(&self, count: usize, closed: impl IntoIterator<Item = LinkId>) -> Arc<Self> {
        let mut network = (*self.network).clone();
        network.assigner.routes = network.assigner.routes.max(count);
        network.assigner.route_metric = RouteMetric::Hops;
        network.assigner.disjoint_routes = false;
        closed.into_iter().for_each(|link| network.cut(link));
        Self::new(Arc::new(network))
    }

    /// As the network's settings pick them: the shortest, or the shortest that share no link.
    fn candidates(
        &self,
        source: NodeId,
        via: &[NodeId],
        destination: NodeId,
        bans: &Bans,
        count: usize,
    ) -> Vec<Route> {
        if !self.network.assigner.disjoint_routes {
            return self.shortest(source, via, destination, bans, count);
        }
        let mut bans = bans.clone();
        let next = || {
            let route = self.shortest(source, via, destination, &bans, 1).pop()?;
            bans.links.extend(route.steps.iter().map(|step| step.link));
            Some(route)
        };
        std::iter::from_fn(next).take(count).collect()
    }

    pub fn shortest(
        &self,
        source: NodeId,
        via: &[NodeId],
        destination: NodeId,
        bans: &Bans,
        count: usize,
    ) -> Vec<Route> {
        let found = if self.distances_to(destination)[source.index()] == UNREACHABLE {
            Vec::new()
        } else if via.is_empty() {
            self.yen(source, destination, bans, count)
        } else {
            waypoints::through(self, source, via, destination, bans, count)
        };
        found
            .into_iter()
            .map(|steps| Route::new(&self.network, steps))
            .collect()
    }

    /// Yen's algorithm. A route is only branched from where it left its parent, as Lawler showed.
    fn yen(&self, source: NodeId, goal: NodeId, bans: &Bans, count: usize) -> Vec<Vec<Step>> {
        let (network, left) = (&*self.network, self.distances_to(goal));
        let (mut tree, mut found) = (Tree::default(), Vec::<Vec<Step>>::new());
        let mut waiting = BTreeMap::new();
        let mut passed = vec![false; network.nodes().len()];
        let mut branch = |root: &[Step], found: &[Vec<Step>], passed: &[bool]| {
            let from = root.last().map_or(source, |&step| network.head(step));
            let siblings = found.iter().filter(|other| other.starts_with(root));
            let tried: Vec<_> = siblings.filter_map(|other| other.get(root.len())).collect();
            let cost = |step, next: NodeId| {
                let open =
                    !passed[next.index()] && !tried.contains(&&step) && bans.allow(step, next);
                open.then(|| self.cost(step))
            };
            tree.grow(network, from, Some(goal), cost, |node| left[node.index()]);
            let steps = [root, &tree.path_to(network, goal)?].concat();
            Some(((self.cost_of(&steps), steps), root.len()))
        };
        waiting.extend(branch(&[], &found, &passed));
        while let Some(((_, steps), branched_at)) = waiting.pop_first() {
            found.push(steps.clone());
            if found.len() >= count {
                break;
            }
            passed.fill(false);
            for (at, &step) in steps.iter().enumerate() {
                passed[network.tail(step).index()] = true;
                if at >= branched_at
                    && let Some((route, at)) = branch(&steps[..at], &found, &passed)
                {
                    waiting.entry(route).or_insert(at);
                }
            }
        }
        found
    }
}
