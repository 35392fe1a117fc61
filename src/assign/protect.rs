//! A protected demand's two lightpaths: both or neither.

use super::assigner::Assigner;
use super::bans::Bans;
use super::candidate::rank_for;
use super::disjoint::{self, NoPair};
use super::paths::step_cost;
use super::routes::Route;
use super::task::Task;
use crate::model::{Demand, Impairment, Leg, Light, Protection, RouteMetric, Spectrum, Step, bits};

impl Assigner<'_> {
    pub(super) fn choose_pair(
        &mut self,
        spectrum: &mut Spectrum,
        demand: &Demand,
        by: Protection,
    ) -> Option<Light> {
        let bans = Bans::of(self.routes.network(), demand.rules(), None);
        // A pinned backup has no choice, so the working leg must give way to it.
        let leg = if demand.rules().pin(Leg::Backup).is_some() {
            Leg::Backup
        } else {
            Leg::Working
        };
        let task = Task {
            demand,
            leg,
            bans: &bans,
        };
        let candidates = self.candidate_routes(task);
        let found = self.best_pair(spectrum, task, &candidates);
        if task.pin().is_some() || !self.searches_widely() {
            return found;
        } else if let Some(found) = found {
            return Some(self.with_fewer_regenerators(spectrum, task, by, found));
        }
        let mut routes = self.routes_with_a_partner(spectrum, task, by)?;
        routes.extend(self.detours(spectrum, task));
        routes.retain(|route| {
            demand
                .rules()
                .allow(self.routes.network(), leg, &route.steps)
        });
        self.best_pair(spectrum, task, &routes).or_else(|| {
            let routes = self.many_routes(task);
            routes
                .chunks(1)
                .find_map(|route| self.best_pair(spectrum, task, route))
        })
    }

    fn best_pair(
        &mut self,
        spectrum: &mut Spectrum,
        first: Task,
        routes: &[Route],
    ) -> Option<Light> {
        let strategy = self.chooser.strategy;
        let pairs = routes.chunks(1).filter_map(|route| {
            let one = self.choose_on(spectrum, first, route)?;
            let bans = &Bans::of(
                self.routes.network(),
                first.demand.rules(),
                Some(&one.segments),
            );
            let second = Task {
                leg: first.leg.other(),
                bans,
                ..first
            };
            let other = spectrum.beside_leg(&one.segments, |it| self.choose(it, second))?;
            let regenerators = one.regenerators() + other.regenerators();
            let rank = rank_for(strategy, one.rank + other.rank);
            Some(((regenerators, rank), one.segments, other.segments))
        });
        let (_, one, other) = pairs.min_by_key(|(rank, ..)| *rank)?;
        // Where no rule tells the legs apart, the shorter one works and the longer one waits.
        let interchangeable = first.pin().is_none()
            && first.via().is_empty()
            && first.demand.rules().backup_modulation.is_none();
        let longer = self.routes.cost_of(&one.steps()) > self.routes.cost_of(&other.steps());
        Some(if first.leg == Leg::Backup || interchangeable && longer {
            Light::of_segments(other, Some(one))
        } else {
            Light::of_segments(one, Some(other))
        })
    }

    /// The candidates go by `route_metric`. The least impaired pair may need fewer regenerators.
    fn with_fewer_regenerators(
        &mut self,
        spectrum: &mut Spectrum,
        task: Task,
        by: Protection,
        found: Light,
    ) -> Light {
        let (routes, network) = (self.routes, self.routes.network());
        let reach_by = (found.regenerators() > 0).then(|| task.formats(network).reach_by());
        let Some(reach_by) = reach_by.flatten() else {
            return found;
        };
        let cost = |step, next| {
            task.bans
                .allow(step, next)
                .then(|| routes.reach().cost(step, reach_by))
        };
        let mut pair = Vec::from_iter(
            disjoint::pair(network, task.demand, by, cost)
                .into_iter()
                .flatten(),
        );
        pair.retain(|steps| task.demand.rules().allow(network, task.leg, steps));
        let pair: Vec<_> = pair.into_iter().map(|steps| routes.route(steps)).collect();
        let other = self.best_pair(spectrum, task, &pair);
        other
            .filter(|it| it.regenerators() < found.regenerators())
            .unwrap_or(found)
    }

    /// None where the links with room for the demand hold no disjoint pair at all.
    pub(super) fn routes_with_a_partner(
        &mut self,
        spectrum: &mut Spectrum,
        task: Task,
        by: Protection,
    ) -> Option<Vec<Route>> {
        let network = &**self.routes.network();
        let width = task
            .demand
            .best_format(network, task.leg, Impairment::NONE)?
            .width;
        if width > network.fiber.slots {
            return None;
        }
        let offers = &mut self.chooser.offers;
        offers.reset(spectrum, 0);
        let mut possible = vec![0; bits::words_for(network.fiber.slots)];
        let has_room = |step| {
            let offer = offers.ask(spectrum, Step::at(step), width);
            offers.possible(spectrum, offer, &mut possible);
            !bits::is_empty(&possible)
        };
        let room: Vec<_> = (0..2 * network.links().len()).map(has_room).collect();
        let mut routes = Vec::new();
        for metric in [RouteMetric::Hops, RouteMetric::Km] {
            let pair = disjoint::pair(network, task.demand, by, |step, next| {
                (room[step.index()] && task.bans.allow(step, next))
                    .then(|| step_cost(network, metric, step))
            });
            match pair {
                Ok(pair) => routes.extend(pair.map(|steps| self.routes.route(steps))),
                Err(NoPair::Impossible) => return None,
                Err(NoPair::GaveUp) => break,
            }
        }
        Some(routes)
    }
}
