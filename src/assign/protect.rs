//! A protected demand's two lightpaths: both or neither.

use super::assigner::{Assigner, Task};
use super::disjoint;
use super::paths::step_cost;
use super::routes::{Bans, Route};
use crate::model::{
    Demand, Km, Leg, Light, Protection, RouteMetric, Spectrum, Step, Strategy, bits,
};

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
        if found.is_some() || task.pin().is_some() || !self.searches_widely() {
            return found;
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
        let priced = self.chooser.strategy == Strategy::LeastCost;
        let pairs = routes.chunks(1).filter_map(|route| {
            let one = self.choose_among(spectrum, first, route)?;
            let partner = one.path.clone().into();
            let bans = Bans::of(self.routes.network(), first.demand.rules(), Some(&partner));
            let leg = first.leg.other();
            let other = spectrum.beside_leg(&partner, |it| {
                self.choose(
                    it,
                    Task {
                        leg,
                        bans: &bans,
                        ..first
                    },
                )
            })?;
            let cost = if priced { one.cost + other.cost } else { 0 };
            Some((
                (one.new_fibers + other.new_fibers, cost),
                one.path,
                other.path,
            ))
        });
        let (_, one, other) = pairs.min_by_key(|(rank, ..)| *rank)?;
        // Where no rule tells the legs apart, the shorter one works and the longer one waits.
        let interchangeable = first.pin().is_none() && first.via().is_empty();
        let longer = self.routes.cost_of(&one.steps()) > self.routes.cost_of(&other.steps());
        Some(if first.leg == Leg::Backup || interchangeable && longer {
            Light::new(other, Some(one))
        } else {
            Light::new(one, Some(other))
        })
    }

    /// None where the links with room for the demand hold no disjoint pair at all.
    fn routes_with_a_partner(
        &mut self,
        spectrum: &mut Spectrum,
        task: Task,
        by: Protection,
    ) -> Option<Vec<Route>> {
        let network = &**self.routes.network();
        let (width, _) = task.demand.widths(network, task.leg, Km(0.0)).next()?;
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
            })?;
            routes.extend(pair.map(|steps| Route::new(network, steps)));
        }
        Some(routes)
    }
}
