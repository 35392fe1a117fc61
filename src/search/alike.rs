//! Every design of a comparison, optimized with the same search for the same time.

use std::time::{Duration, Instant};

use super::optimize::{Budget, Improvement, Problem, Settings};
use crate::analysis::compare::{Comparison, Designs};
use crate::analysis::samples::{Optimized, Results, Score};
use crate::assign::{Reservations, Routes};
use crate::model::{Cancelled, Demand, Mode, Plan, Progress};

/// What the assigner blocked stays blocked.
fn optimized(
    routes: &Routes,
    demands: &[Demand],
    start: &Plan,
    time: Duration,
    progress: &Progress,
) -> Improvement {
    let movable: Vec<_> = start.lights.iter().map(Option::is_some).collect();
    let lit = demands.iter().zip(&movable).filter(|(_, is_lit)| **is_lit);
    let served: Vec<_> = lit.map(|(demand, _)| demand).collect();
    let settings = Settings::within(Budget::of_time(time));
    let problem = Problem::new(routes, demands, &movable);
    problem.optimize(start, &served, &settings, progress, &|_, _| ())
}

/// Each design has `time` in all, shared among its orders, and all threads while it runs.
pub fn optimize_alike(
    comparison: &Comparison,
    orders: usize,
    time: Duration,
    progress: &Progress,
) -> Result<Designs, Cancelled> {
    progress.run_until(Instant::now() + time * Mode::DESIGNS.len() as u32);
    let (routes, demands) = (comparison.routes(), comparison.demands());
    let share = time.div_f64(orders as f64);
    let mut fiber_lower_bounds = [u64::MAX; 3];
    let mut plan = |mode, order| {
        let start = comparison.plan(&demands, mode, order, progress)?;
        let better = if mode == Mode::CoSymmetric {
            let reserved = Reservations::of(routes, &demands, &start);
            let mut better = optimized(routes, &reserved.demands, &reserved.plan, share, progress);
            better.plan = Reservations::mark_waste(routes, &demands, better.plan);
            better
        } else {
            optimized(routes, &demands, &start, share, progress)
        };
        // Orders may block different demands, and only the least bound holds for them all.
        let bound = &mut fiber_lower_bounds[mode as usize];
        *bound = better.fiber_lower_bound.min(*bound);
        // A search that was stopped has had less time than the others.
        progress.go_on().map(|()| better.plan)
    };
    let (mut first_plans, mut scores) = (None, Vec::new());
    for order in 0..orders {
        let plans = Mode::DESIGNS.into_iter().map(|mode| plan(mode, order));
        let plans = plans.collect::<Result<Vec<_>, _>>()?;
        scores.push(plans.iter().map(Score::of).collect());
        first_plans.get_or_insert(plans);
    }
    Ok(Designs {
        plans: first_plans.unwrap_or_default(),
        results: Results {
            orders: scores,
            optimized: Some(Optimized {
                time,
                fiber_lower_bounds,
            }),
        },
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::scenario::Scenario;
    use crate::testing::{assert_sound, bundled};

    #[test]
    fn no_design_gets_worse_or_loses_its_waste() {
        let (network, demands) = bundled("n6s8");
        // An odd count leaves a circuit with an idle way back.
        let demands = &demands[..41];
        let comparison = Comparison::new(&Routes::new(network), demands, &Scenario::default());
        let progress = &Progress::default();
        let plain = comparison.designs(progress).unwrap().plans;
        let time = Duration::from_millis(100);
        let optimized = optimize_alike(&comparison, 1, time, progress)
            .unwrap()
            .plans;
        for (before, after) in plain.iter().zip(&optimized) {
            assert_sound(after, demands);
            assert!(after.rank() <= before.rank());
            let slots = |plan: &Plan| [plan.totals().slots, plan.totals().wasted_slots];
            assert_eq!(slots(before), slots(after));
        }
        assert!(optimized[2].totals().wasted_slots > 0);
    }
}
