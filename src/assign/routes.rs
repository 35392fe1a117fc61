//! Candidate routes: the K shortest without loops, found when first asked for and then kept.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::bans::Bans;
use super::distances::Distances;
use super::paths::{Tree, UNREACHABLE, step_cost};
use super::reach::Reach;
use super::waypoints;
use crate::model::{
    Cancelled, Demand, Impairment, Km, Leg, LinkId, Network, NodeId, Progress, RouteMetric, Step,
};

const MOST_NEARLY_SHORTEST: usize = 24;

#[derive(Clone, Debug, PartialEq)]
pub struct Route {
    pub steps: Vec<Step>,
    pub length: Km,
    pub impairment: Impairment,
}

impl Route {
    /// `Routes::route` is quicker.
    pub fn new(network: &Network, steps: Vec<Step>) -> Self {
        Self::with(
            Impairment::of(network, steps.iter().map(|step| step.link)),
            steps,
        )
    }

    fn with(impairment: Impairment, steps: Vec<Step>) -> Self {
        Self {
            length: impairment.length(),
            impairment,
            steps,
        }
    }
}

/// The candidates from every source to one node.
type Destination = Vec<OnceLock<Box<[Route]>>>;

/// Shared by all threads and all plans of one network.
pub struct Routes {
    network: Arc<Network>,
    distances: Distances,
    reach: Reach,
    destinations: Vec<OnceLock<Destination>>,
    /// No candidate has more than so many hops beyond the fewest.
    spare_hops: Option<usize>,
    /// No candidate of a demand without rules is more than so many times as long as the shortest.
    max_stretch: Option<f64>,
    nearly_shortest: OnceLock<Box<Self>>,
}

impl std::fmt::Debug for Routes {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Routes").finish_non_exhaustive()
    }
}

impl Routes {
    pub fn new(network: Arc<Network>) -> Arc<Self> {
        Arc::new(Self::unshared(network))
    }

    fn unshared(network: Arc<Network>) -> Self {
        Self {
            distances: Distances::new(network.clone()),
            reach: Reach::new(network.clone()),
            destinations: network.node_ids().map(|_| OnceLock::new()).collect(),
            spare_hops: None,
            max_stretch: None,
            nearly_shortest: OnceLock::new(),
            network,
        }
    }

    pub fn network(&self) -> &Arc<Network> {
        &self.network
    }

    #[inline]
    pub fn cost(&self, step: Step) -> u64 {
        self.distances.cost(step)
    }

    pub fn cost_of(&self, steps: &[Step]) -> u64 {
        steps.iter().map(|&step| self.cost(step)).sum()
    }

    pub fn reach(&self) -> &Reach {
        &self.reach
    }

    pub fn route(&self, steps: Vec<Step>) -> Route {
        Route::with(self.reach.impairment(&steps), steps)
    }

    /// From every node, with nothing banned.
    pub fn distances_to(&self, node: NodeId) -> &[u64] {
        self.distances.to(node)
    }

    /// The candidates of a demand without rules.
    #[inline]
    pub fn between(&self, source: NodeId, destination: NodeId) -> &[Route] {
        let unknown = || self.network.node_ids().map(|_| OnceLock::new()).collect();
        self.destinations[destination.index()].get_or_init(unknown)[source.index()].get_or_init(
            || {
                let count = self.network.assigner.routes;
                let mut routes = self.candidates(source, &[], destination, &Bans::default(), count);
                if let Some((stretch, shortest)) = self
                    .max_stretch
                    .and_then(|it| Some((it, self.fewest_km(source, destination)?)))
                {
                    routes.retain(|route| route.length.0 <= stretch * shortest.length.0);
                    if !routes.contains(&shortest) {
                        routes.push(shortest);
                    }
                }
                routes.into()
            },
        )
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
                allowed.then(|| self.route(pin.route.clone())),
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
    pub fn widened(&self, count: usize, closed: impl IntoIterator<Item = LinkId>) -> Self {
        let mut network = (*self.network).clone();
        network.assigner.routes = network.assigner.routes.max(count);
        network.assigner.route_metric = RouteMetric::Hops;
        network.assigner.disjoint_routes = false;
        closed.into_iter().for_each(|link| network.cut(link));
        Self {
            max_stretch: self.max_stretch,
            ..Self::unshared(Arc::new(network))
        }
    }

    pub fn within_stretch(&self, stretch: f64) -> Self {
        Self {
            max_stretch: Some(stretch),
            ..Self::unshared(self.network.clone())
        }
    }

    /// The frugal strategy's candidates: at most one hop longer than the shortest route.
    pub fn nearly_shortest(&self) -> &Self {
        self.nearly_shortest.get_or_init(|| {
            Box::new(Self {
                spare_hops: Some(1),
                ..self.widened(MOST_NEARLY_SHORTEST, [])
            })
        })
    }

    pub fn fewest_km(&self, source: NodeId, destination: NodeId) -> Option<Route> {
        let (network, mut tree) = (&*self.network, Tree::default());
        let cost = |step, _| Some(step_cost(network, RouteMetric::Km, step));
        tree.grow(network, source, Some(destination), cost, |_| 0);
        Some(self.route(tree.path_to(network, destination)?))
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
            waypoints::through(&self.distances, source, via, destination, bans, count)
        };
        found.into_iter().map(|steps| self.route(steps)).collect()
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
            if self
                .spare_hops
                .zip(found.first())
                .is_some_and(|(spare, first)| steps.len() > first.len() + spare)
            {
                break;
            }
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
