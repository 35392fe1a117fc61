//! The best plan over many orders of the demands, on all cores.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rand::seq::SliceRandom;
use rayon::prelude::*;

use crate::analysis::traffic::random;
use crate::assign::Batch;
use crate::model::{Cancelled, Plan, Progress};

/// A plan's rank in one number that never falls as the plan grows. Large parts saturate.
fn packed(plan: &Plan, blocked: usize) -> u64 {
    let totals = plan.totals();
    let (mut packed, mut is_saturated) = (0, false);
    for (part, bits) in [
        (blocked as u64, 8),
        (totals.fibers, 16),
        (totals.crosstalk, 40),
    ] {
        let most = (1 << bits) - 1;
        is_saturated |= part >= most;
        packed = packed << bits | if is_saturated { most } else { part };
    }
    packed
}

/// The given order comes first, and the earlier order wins a tie, so threads change nothing.
/// Each order is one step of `progress`, which the caller expects.
pub fn best_of_orders(
    batch: &Batch,
    orders: usize,
    seed: u64,
    progress: &Progress,
) -> Result<Plan, Cancelled> {
    let to_beat = AtomicU64::new(u64::MAX);
    let attempt = |number: usize| {
        progress.advance(1).ok()?;
        let mut order: Vec<_> = (0..batch.demands().len()).collect();
        if number > 0 {
            order.shuffle(&mut random(seed, number as u64));
        }
        let can_win = |plan: &Plan, blocked| {
            packed(plan, blocked) <= to_beat.load(Relaxed) && progress.go_on().is_ok()
        };
        let plan = batch.plan_in_order(&mut order, can_win)?;
        to_beat.fetch_min(packed(&plan, plan.blocked()), Relaxed);
        Some((plan.rank(), number, plan))
    };
    let best = (0..orders)
        .into_par_iter()
        .with_max_len(4)
        .filter_map(attempt)
        .min_by_key(|it| (it.0, it.1));
    progress.go_on()?;
    best.map(|(.., plan)| plan).ok_or(Cancelled)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::assign::Routes;
    use crate::model::{Mode, Strategy};
    use crate::testing::{assert_sound, bundled};

    #[test]
    fn threads_and_early_drops_do_not_change_the_winner() {
        let (network, demands) = bundled("n6s8");
        let routes = Routes::new(network);
        for mode in Mode::DESIGNS {
            let batch = Batch::new(&routes, &demands, mode, Strategy::LeastCost);
            let whole = |number| {
                let mut order: Vec<_> = (0..demands.len()).collect();
                if number > 0 {
                    order.shuffle(&mut random(5, number));
                }
                batch.plan_in_order(&mut order, |_, _| true).unwrap()
            };
            let expected = (0..30).map(whole).min_by_key(Plan::rank).unwrap();
            for threads in [1, 2, 5] {
                let pool = rayon::ThreadPoolBuilder::new()
                    .num_threads(threads)
                    .build()
                    .unwrap();
                let plan = pool
                    .install(|| best_of_orders(&batch, 30, 5, &Progress::default()))
                    .unwrap();
                assert_sound(&plan, &demands);
                assert_eq!(plan.lights, expected.lights);
            }
        }
    }
}
