//! Routes beyond the candidates, for a leg that none of those can take as one lightpath.

use super::assigner::Assigner;
use super::candidate::Choice;
use super::routes::Route;
use super::task::Task;
use crate::model::{CoreId, Format, Impairment, RouteMetric, Spectrum};

/// How many routes are tried where a rule makes an exhaustive search too dear.
pub(super) const WIDE_SEARCH_ROUTES: usize = 100;

impl Assigner<'_> {
    pub(super) fn search_widely(&mut self, spectrum: &mut Spectrum, task: Task) -> Option<Choice> {
        if !self.searches_widely() || task.pin().is_some() {
            return None;
        }
        let network = self.routes.network();
        let formats = task.formats(network);
        if let Some(by) = formats.reach_by() {
            let steps = self
                .routes
                .reach()
                .least_impaired(task.demand, task.bans, by)?;
            let route = self.routes.route(steps);
            if !formats.any_is_usable(route.impairment) {
                return None;
            }
            // The searches below go by hops and km, and the least noisy route may be neither's best.
            if network.physics.chooses_by_gsnr()
                && task.demand.rules().allow(network, task.leg, &route.steps)
                && let Some(choice) = self.choose_among(spectrum, task, &[route])
            {
                return Some(choice);
            }
        }
        let routes = self.detours(spectrum, task);
        self.choose_among(spectrum, task, &routes)
    }

    /// One of these fits if any route does, unless `is_search_bounded`.
    pub(super) fn detours(&mut self, spectrum: &mut Spectrum, task: Task) -> Vec<Route> {
        let (network, demand) = (&**self.routes.network(), task.demand);
        let mut routes = Vec::new();
        for format in task.formats(network).usable(Impairment::NONE) {
            let Some(route) = self.detour(spectrum, task, format, None) else {
                continue;
            };

            routes.push(route);
            if spectrum.has_continuity() {
                for core in self.core_numbers_at_source(task) {
                    routes.extend(self.detour(spectrum, task, format, Some(core)));
                }
            }
        }
        if !routes.is_empty() && self.is_search_bounded(task) {
            routes.retain(|route| demand.rules().allow(network, task.leg, &route.steps));
            routes.extend(self.many_routes(task));
        }
        routes.sort_by_key(|route| self.routes.cost_of(&route.steps));
        routes.dedup();
        routes
    }

    /// Whether a rule applies that the flood of `Detours` cannot follow: `via`, a limit on signal
    /// quality, or a mix of nodes that keep cores and nodes that do not.
    pub(super) fn is_search_bounded(&self, task: Task) -> bool {
        let network = self.routes.network();
        let is_mixed =
            network.has_continuity() && !network.node_ids().all(|it| network.keeps_core(it));
        network.physics.has_limits() || !task.via().is_empty() || is_mixed
    }

    pub(super) fn core_numbers_at_source(
        &self,
        task: Task,
    ) -> impl Iterator<Item = CoreId> + use<> {
        let network = self.routes.network();
        let exits = network.exits(task.demand.source).iter();
        let most = exits
            .map(|(step, _)| network.link(step.link).layout.cores())
            .max();
        (0..most.unwrap_or(0)).map(CoreId::new)
    }

    /// The best route that has room for a format and is within its reach.
    fn detour(
        &mut self,
        spectrum: &mut Spectrum,
        task: Task,
        format: Format,
        core: Option<CoreId>,
    ) -> Option<Route> {
        let (metric, demand) = (self.routes.network().assigner.route_metric, task.demand);
        self.detours
            .flood(spectrum, demand, format.width, task.bans, core);
        let reaches = |route: &Route| format.reaches(route.impairment);
        let best = self.detours.best(spectrum, demand, metric, true);
        let shortest = || self.detours.best(spectrum, demand, RouteMetric::Km, false);
        best.filter(reaches).or_else(shortest).filter(reaches)
    }

    pub(super) fn many_routes(&self, task: Task) -> Vec<Route> {
        let (source, destination) = (task.demand.source, task.demand.destination);
        self.routes.shortest(
            source,
            task.via(),
            destination,
            task.bans,
            WIDE_SEARCH_ROUTES,
        )
    }
}
