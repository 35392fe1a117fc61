//! The limit on how much longer than its shortest a demand's route may be.

use super::Problem;
use super::clock::Clock;
use crate::assign::Assigner;
use crate::model::{Km, Leg, Light, Network, Plan, Strategy};

/// For routes that are as long as the limit but for a rounding error.
const METRE: f64 = 0.001;

/// By demand. Empty without a limit.
#[derive(Default)]
pub struct LengthLimits {
    wanted: Vec<Km>,
    /// By leg too. A route that is too long already may stay so, but may not grow.
    allowed: Vec<[Km; 2]>,
}

impl LengthLimits {
    pub fn of(problem: &Problem, start: &Plan, max_stretch: Option<f64>) -> Self {
        let mut limits = Self::default();
        let Some(stretch) = max_stretch else {
            return limits;
        };
        let mut shortest = rustc_hash::FxHashMap::default();
        for (demand, light) in problem.demands.iter().zip(&start.lights) {
            let km = *shortest
                .entry((demand.source, demand.destination))
                .or_insert_with(|| {
                    problem
                        .routes
                        .fewest_km(demand.source, demand.destination)
                        .map_or(f64::INFINITY, |it| it.length.0)
                });
            let wanted = stretch * km + METRE;
            let now = |leg| {
                light
                    .as_ref()
                    .and_then(|it| it.leg(leg))
                    .map_or(0.0, |it| it.length(start.network()).0 + METRE)
            };
            // `shorten` brings a demand without rules within the limit, and there it stays.
            let allowed = |leg| {
                Km(if demand.rules.is_some() {
                    wanted.max(now(leg))
                } else {
                    wanted
                })
            };
            limits.wanted.push(Km(wanted));
            limits
                .allowed
                .push([Leg::Working, Leg::Backup].map(allowed));
        }
        limits
    }

    pub fn allow(&self, demand: usize, leg: Leg, length: Km) -> bool {
        self.allowed
            .get(demand)
            .is_none_or(|limits| length.0 <= limits[leg as usize].0)
    }

    pub fn allow_light(&self, network: &Network, demand: usize, light: &Light) -> bool {
        self.allowed.is_empty()
            || light
                .whole_legs()
                .all(|(leg, it)| self.allow(demand, leg, it.length(network)))
    }

    fn legs_too_long(&self, network: &Network, demand: usize, light: &Light) -> usize {
        light
            .whole_legs()
            .filter(|(_, leg)| leg.length(network).0 > self.wanted[demand].0)
            .count()
    }

    pub fn exceeded_in(&self, plan: &Plan) -> Vec<usize> {
        let is_too_long = |&demand: &usize| {
            plan.lights[demand]
                .as_ref()
                .is_some_and(|it| self.legs_too_long(plan.network(), demand, it) > 0)
        };
        (0..self.wanted.len()).filter(is_too_long).collect()
    }
}

/// Places anew the demands whose routes are too long. This may lay fibers.
pub fn shorten(problem: &Problem, plan: &mut Plan, keep_fibers: bool, clock: &Clock) {
    let (network, limits) = (plan.network().clone(), &problem.lengths);
    let mut assigner = Assigner::new(problem.routes, Strategy::LeastCost);
    if keep_fibers {
        plan.spectrum.freeze_lit_fibers();
    }
    for demand in limits
        .exceeded_in(plan)
        .into_iter()
        .filter(|&it| problem.movable[it])
    {
        let Some(old) = plan.lights[demand]
            .as_mut()
            .filter(|_| !clock.is_cancelled())
        else {
            break;
        };
        plan.spectrum.darken_all(old);
        let new = assigner.place(&mut plan.spectrum, &problem.demands[demand]);
        new.iter().for_each(|new| plan.spectrum.darken_all(new));
        let too_long = |light: &Light| limits.legs_too_long(&network, demand, light);
        if let Some(new) = new.filter(|new| {
            too_long(new) < too_long(old) && limits.allow_light(&network, demand, new)
        }) {
            *old = new;
        }
        plan.spectrum.light_all(old);
    }
}
