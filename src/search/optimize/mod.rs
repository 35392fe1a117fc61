//! An anytime search for fewer fibers or less cost, then for less crosstalk.
//! docs/method.md describes it.

mod anneal;
mod balance;
mod clock;
mod congestion;
mod cores;
mod course;
mod design;
mod design_search;
mod eject;
mod link_price;
mod loads;
mod moves;
mod packing;
mod redesign;
mod repack;
mod stretch;
#[cfg(test)]
mod tests;
mod towards;

use std::time::Duration;

pub use clock::Budget;
use clock::Clock;
use course::Course;
pub use moves::Move;
use stretch::LengthLimits;

use crate::analysis::{cost_lower_bound, fiber_lower_bound};
use crate::assign::Routes;
use crate::model::{Amount, Demand, Light, Objective, Plan, Progress, Totals};

pub const DEFAULT_TIME: Duration = Duration::from_secs(10);
/// The share of the budget that may go into fibers, and before that into the bound.
const FIBER_SHARE: f64 = 0.75;
const BOUND_SHARE: f64 = 0.1;
/// Where nodes keep cores, packing ends here, and ejection chains get the rest of `FIBER_SHARE`.
const PACKING_SHARE: f64 = 0.25;
/// So many fibers above the bound, whole designs are searched before single fibers are taken away.
const FAR_FROM_BOUND: f64 = 15.0;
const ANNEALING_ROUNDS: usize = 8;
const ANNEALING_ROUTES: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    pub budget: Budget,
    pub seed: u64,
    pub keep_fibers: bool,
    /// With this, only moves that can be lit before their old place goes dark.
    pub max_moves: Option<usize>,
    pub objective: Objective,
    /// No route may be more than so many times as long as its demand's shortest.
    pub max_stretch: Option<f64>,
}

impl Settings {
    /// A full replan for fewer fibers.
    pub fn within(budget: Budget) -> Self {
        Self {
            budget,
            seed: 1,
            keep_fibers: false,
            max_moves: None,
            objective: Objective::Fibers,
            max_stretch: None,
        }
    }
}

/// The demands of a plan, and which of them may move.
pub struct Problem<'a> {
    routes: &'a Routes,
    demands: &'a [Demand],
    movable: &'a [bool],
    objective: Objective,
    lengths: LengthLimits,
}

#[derive(Clone, Debug)]
pub struct Improvement {
    pub plan: Plan,
    pub fiber_lower_bound: u64,
    /// Where cost was the objective.
    pub cost_lower_bound: Option<Amount>,
    /// In order, where they were asked for.
    pub moves: Option<Vec<Move>>,
    /// The demands with a route past `max_stretch` that could not be shortened.
    pub too_long: Vec<usize>,
}

impl Improvement {
    pub fn gap_text(&self) -> String {
        let bound = self.fiber_lower_bound;
        format!(
            "no plan has fewer than {bound} (gap {})",
            self.plan.totals().fibers.saturating_sub(bound)
        )
    }
}

/// Hears of each better plan, with the lower bound on fibers.
pub type Report<'a> = &'a (dyn Fn(Totals, u64) + Sync);

impl<'a> Problem<'a> {
    pub fn new(routes: &'a Routes, demands: &'a [Demand], movable: &'a [bool]) -> Self {
        Self {
            routes,
            demands,
            movable,
            objective: Objective::Fibers,
            lengths: LengthLimits::default(),
        }
    }
}

impl Problem<'_> {
    fn movable_lights<'a>(&'a self, plan: &'a Plan) -> impl Iterator<Item = (usize, &'a Light)> {
        let lights = plan
            .lights
            .iter()
            .enumerate()
            .filter(|(index, _)| self.movable[*index]);
        lights.filter_map(|(index, light)| Some((index, light.as_ref()?)))
    }

    /// Lower is better.
    fn rank(&self, plan: &Plan) -> impl Ord + use<> {
        (plan.blocked(), self.objective.rank(plan.totals()))
    }

    /// Never worse than `start`, unless routes had to be shortened. When `progress` is cancelled, the
    /// best so far.
    pub fn optimize(
        &self,
        start: &Plan,
        served: &[&Demand],
        settings: &Settings,
        progress: &Progress,
        report: Report,
    ) -> Improvement {
        let mut clock = Clock::start(settings.budget, settings.seed, progress);
        let (network, mode, objective) =
            (start.network(), start.spectrum.mode(), settings.objective);
        let time = settings
            .budget
            .time
            .map(|time| time.mul_f64(BOUND_SHARE).min(Duration::from_secs(1)));
        let (fiber_lower_bound, cost_lower_bound) = rayon::join(
            || fiber_lower_bound(network, mode, served, time),
            || {
                (objective == Objective::Cost)
                    .then(|| cost_lower_bound(network, mode, served, time))
            },
        );
        let report = |plan: &Plan| report(plan.totals(), fiber_lower_bound);
        report(start);
        let short_routes = settings
            .max_stretch
            .map(|it| self.routes.within_stretch(it));
        let problem = Problem {
            routes: short_routes.as_ref().unwrap_or(self.routes),
            objective,
            lengths: LengthLimits::of(self, start, settings.max_stretch),
            ..*self
        };
        let (mut plan, mut moves) = (start.clone(), None);
        if let Some(most) = settings.max_moves {
            moves = Some(moves::hitless(
                &problem,
                &mut plan,
                most,
                settings.keep_fibers,
                &mut clock,
                &report,
            ));
        } else if self.movable_lights(start).next().is_some() {
            stretch::shorten(&problem, &mut plan, settings.keep_fibers, &clock);
            if !settings.keep_fibers {
                let bound = cost_lower_bound.map_or(fiber_lower_bound as f64, Amount::value);
                problem.save_fibers(&mut plan, bound, &mut clock, &report);
            }
            problem.save_crosstalk(&mut plan, &mut clock, &report);
        }
        // Built anew, to shed the marks that the search left on the fibers.
        let plan = Plan::from_lights(network.clone(), mode, plan.lights);
        Improvement {
            too_long: problem.lengths.exceeded_in(&plan),
            plan,
            fiber_lower_bound,
            cost_lower_bound,
            moves,
        }
    }

    /// Takes the best of the workers' plans if it is better, and tells whether it was.
    fn adopt(&self, plan: &mut Plan, found: Vec<Option<Plan>>, report: &dyn Fn(&Plan)) -> bool {
        let best = found.into_iter().flatten().min_by_key(|it| self.rank(it));
        let Some(better) = best.filter(|best| self.rank(best) < self.rank(plan)) else {
            return false;
        };
        *plan = better;
        report(plan);
        true
    }

    fn save_fibers(&self, plan: &mut Plan, bound: f64, clock: &mut Clock, report: &dyn Fn(&Plan)) {
        let has_continuity = plan.spectrum.has_continuity();
        if plan.network().physics.has_limits() || has_continuity {
            // Packing is blind to limits and core numbers, but the assigner's own moves keep them.
            let mut emptied = plan.clone();
            moves::empty_fibers(self, &mut emptied, clock, FIBER_SHARE / 2.0);
            self.adopt(plan, vec![Some(emptied)], report);
        }
        let can_gain = |plan: &Plan| self.objective.value(plan.totals()) > bound;
        let packs_until = if has_continuity {
            PACKING_SHARE
        } else {
            FIBER_SHARE
        };
        if self.objective == Objective::Cost || plan.totals().fibers as f64 > bound + FAR_FROM_BOUND
        {
            self.redesign(plan, &can_gain, clock, packs_until, report);
        }
        let mut effort =
            repack::Effort::new((self.objective.value(plan.totals()) - bound) as usize);
        while can_gain(plan) && clock.is_before(FIBER_SHARE) {
            let packs = clock.is_before(packs_until);
            let found = clock.on_each_worker(|worker| match packs {
                true => repack::attempt(self, plan, effort, worker, packs_until),
                false => eject::attempt(self, plan, worker, FIBER_SHARE),
            });
            effort = effort.after(self.adopt(plan, found, report));
        }
    }

    /// Searches whole designs, stage by stage.
    fn redesign(
        &self,
        plan: &mut Plan,
        can_gain: &dyn Fn(&Plan) -> bool,
        clock: &mut Clock,
        until: f64,
        report: &dyn Fn(&Plan),
    ) {
        let (routes, mut course) = (self.routes.widened(repack::ROUTES, []), Course::default());
        while can_gain(plan) && clock.is_before(redesign::deadline(&course.stage, until)) {
            if course.is_settled() {
                // The stage that follows takes away fibers, whatever they cost.
                match self.objective {
                    Objective::Fibers => break,
                    Objective::Cost => course = course.begun_again(),
                }
            }
            let outcomes = clock.on_each_worker(|worker| {
                redesign::attempt(self, &routes, plan, &course, worker, until)
            });
            let outcomes: Vec<_> = outcomes.into_iter().flatten().collect();
            let packed = outcomes
                .iter()
                .map(|it| Some(it.packed.as_ref()?.plan.clone()));
            let has_gained = self.adopt(plan, packed.collect(), report);
            let to_beat = redesign::price_of(self, plan, &repack::design_of(plan));
            course = course.after(outcomes, has_gained, to_beat);
        }
    }

    fn save_crosstalk(&self, best: &mut Plan, clock: &mut Clock, report: &dyn Fn(&Plan)) {
        let dark = best
            .network()
            .link_ids()
            .filter(|&link| best.spectrum.link(link).totals().fibers == 0);
        let routes = self.routes.widened(ANNEALING_ROUTES, dark);
        let (from, mut current) = (clock.fraction(), best.clone());
        current.spectrum.freeze_lit_fibers();
        for round in 1..=ANNEALING_ROUNDS {
            if best.totals().crosstalk == 0 || !clock.is_before(1.0) {
                break;
            }
            let until = from + (1.0 - from) * round as f64 / ANNEALING_ROUNDS as f64;
            let annealed = clock.on_each_worker(|worker| {
                anneal::anneal(self, &routes, current.clone(), worker, from, until)
            });
            current = annealed
                .into_iter()
                .min_by_key(|plan| plan.totals().crosstalk)
                .unwrap_or(current);
            if self.rank(&current) < self.rank(best) {
                *best = current.clone();
                report(best);
            }
        }
    }
}
