//! An anytime search for fewer fibers, then for less crosstalk. docs/method.md describes it.

mod anneal;
mod balance;
mod clock;
mod cores;
mod design;
mod eject;
mod moves;
mod packing;
mod repack;
#[cfg(test)]
mod tests;

use std::time::Duration;

pub use clock::Budget;
use clock::Clock;
pub use moves::Move;

use crate::analysis::fiber_lower_bound;
use crate::assign::Routes;
use crate::model::{Demand, Light, Plan, Progress, Totals};

pub const DEFAULT_TIME: Duration = Duration::from_secs(10);
/// The share of the budget that may go into fibers, and before that into the bound.
const FIBER_SHARE: f64 = 0.7;
const BOUND_SHARE: f64 = 0.1;
/// Where nodes keep cores, packing ends here, and ejection chains get the rest of `FIBER_SHARE`.
const PACKING_SHARE: f64 = 0.25;
const ANNEALING_ROUNDS: usize = 8;
const ANNEALING_ROUTES: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    pub budget: Budget,
    pub seed: u64,
    pub keep_fibers: bool,
    /// With this, only moves that can be lit before their old place goes dark.
    pub max_moves: Option<usize>,
}

/// The demands of a plan, and which of them may move.
pub struct Problem<'a> {
    pub routes: &'a Routes,
    pub demands: &'a [Demand],
    pub movable: &'a [bool],
}

#[derive(Clone, Debug)]
pub struct Improvement {
    pub plan: Plan,
    pub fiber_lower_bound: u64,
    /// In order, where they were asked for.
    pub moves: Option<Vec<Move>>,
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

impl Problem<'_> {
    fn movable_lights<'a>(&'a self, plan: &'a Plan) -> impl Iterator<Item = (usize, &'a Light)> {
        let lights = plan
            .lights
            .iter()
            .enumerate()
            .filter(|(index, _)| self.movable[*index]);
        lights.filter_map(|(index, light)| Some((index, light.as_ref()?)))
    }

    /// Never worse than `start`. When `progress` is cancelled, the best so far.
    pub fn optimize(
        &self,
        start: &Plan,
        served: &[&Demand],
        settings: &Settings,
        progress: &Progress,
        report: Report,
    ) -> Improvement {
        let mut clock = Clock::start(settings.budget, settings.seed, progress);
        let time = settings
            .budget
            .time
            .map(|time| time.mul_f64(BOUND_SHARE).min(Duration::from_secs(1)));
        let bound = fiber_lower_bound(start.network(), start.spectrum.mode(), served, time);
        let report = |plan: &Plan| report(plan.totals(), bound);
        report(start);
        let (mut plan, mut moves) = (start.clone(), None);
        if let Some(most) = settings.max_moves {
            moves = Some(moves::hitless(
                self,
                &mut plan,
                most,
                settings.keep_fibers,
                &mut clock,
                &report,
            ));
        } else if self.movable_lights(start).next().is_some() {
            if !settings.keep_fibers {
                self.save_fibers(&mut plan, bound, &mut clock, &report);
            }
            self.save_crosstalk(&mut plan, &mut clock, &report);
        }
        // Built anew, to shed the marks that the search left on the fibers.
        let plan = Plan::from_lights(start.network().clone(), start.spectrum.mode(), plan.lights);
        Improvement {
            plan,
            fiber_lower_bound: bound,
            moves,
        }
    }

    fn save_fibers(&self, plan: &mut Plan, bound: u64, clock: &mut Clock, report: &dyn Fn(&Plan)) {
        if plan.network().physics.has_limits() || plan.spectrum.has_continuity() {
            // Packing is blind to limits and core numbers, but the assigner's own moves keep them.
            moves::empty_fibers(self, plan, clock, FIBER_SHARE / 2.0);
        }
        let mut effort = repack::Effort::new(plan.totals().fibers, bound);
        while plan.totals().fibers > bound && clock.is_before(FIBER_SHARE) {
            let packs_until = if plan.spectrum.has_continuity() {
                PACKING_SHARE
            } else {
                FIBER_SHARE
            };
            let packs = clock.is_before(packs_until);
            let attempt = |lane: &mut Clock| match packs {
                true => repack::attempt(self, plan, effort, lane, packs_until),
                false => eject::attempt(self, plan, lane, FIBER_SHARE),
            };
            let best = clock
                .in_lanes(attempt)
                .into_iter()
                .flatten()
                .min_by_key(Plan::rank);
            let better = best.filter(|best| best.rank() < plan.rank());
            effort = effort.after(better.is_some());
            if let Some(better) = better {
                *plan = better;
                report(plan);
            }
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
            let lanes = clock
                .in_lanes(|lane| anneal::anneal(self, &routes, current.clone(), lane, from, until));
            current = lanes
                .into_iter()
                .min_by_key(|plan| plan.totals().crosstalk)
                .unwrap_or(current);
            if current.rank() < best.rank() {
                *best = current.clone();
                report(best);
            }
        }
    }
}
