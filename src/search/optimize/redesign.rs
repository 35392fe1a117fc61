//! One attempt at a cheaper plan that may differ on every link.
//!
//! `design_search` gives each link its fibers and each demand its route. Windows and cores come
//! last. How full a link can be packed depends on the traffic, so short searches raise the target
//! fill for as long as packing succeeds. One long search looks for a different kind of design.

use rand::RngExt;

use super::Problem;
use super::clock::Clock;
use super::design_search::{DesignSearch, Schedule};
use super::loads::Loads;
use super::repack::{self, Repacking};
use crate::assign::Routes;
use crate::model::Plan;

/// Shares of the budget.
const ROUNDING_SHARE: f64 = 0.04;
const PACKING_SHARE: f64 = 0.08;
const LONG_PACKING_SHARE: f64 = 0.12;
const SHORT: Schedule = Schedule {
    share: 0.04,
    trials_per_link: 40,
    heat: 0.06,
    softness: 0.3,
};
const LONG: Schedule = Schedule {
    share: 0.42,
    trials_per_link: 200,
    heat: 0.2,
    softness: 1.0,
};
/// The long search fills all links evenly, which is harder to pack. Its fill rises a little if the
/// first design was packed within the quick share of the budget, and falls if it took the slow one.
const RISE_BEFORE_LONG: f64 = 0.01;
const FALL_BEFORE_LONG: f64 = 0.015;
const QUICK_PACKING: f64 = 0.025;
const SLOW_PACKING: f64 = 0.04;
/// What the next stage may have to give up, so that a long search is not lost.
const OVERTIME: f64 = 0.17;
const MOST_PACKING_TRIES: usize = 3;
/// The fill falls by this for each further try.
const EASING: f64 = 0.02;

/// The target fill of the next attempt.
#[derive(Clone, Copy, Debug)]
pub struct Fill {
    target: f64,
    step: f64,
    attempts: usize,
    has_packed: bool,
    has_searched_long: bool,
}

impl Default for Fill {
    fn default() -> Self {
        Self {
            target: 0.95,
            step: 0.015,
            attempts: 0,
            has_packed: false,
            has_searched_long: false,
        }
    }
}

impl Fill {
    /// `found` has one entry for each worker.
    pub fn after(self, found: &[Option<Redesigned>]) -> Self {
        let shares: Vec<_> = found
            .iter()
            .flatten()
            .filter_map(|it| it.packing_share)
            .collect();
        let (have_all_packed, has_any_packed) = (shares.len() == found.len(), !shares.is_empty());
        let was_quick = shares.iter().all(|&share| share < QUICK_PACKING);
        let was_slow = shares.iter().all(|&share| share > SLOW_PACKING);
        let (target, step) = match (have_all_packed, has_any_packed) {
            (true, _) if !self.has_packed && was_quick => {
                (self.target + RISE_BEFORE_LONG, self.step)
            }
            (true, _) if !self.has_packed && was_slow => {
                (self.target - FALL_BEFORE_LONG, self.step)
            }
            (true, _) if !self.has_packed => (self.target, self.step),
            (true, _) => (self.target + self.step, self.step),
            (false, true) => (self.target, self.step / 2.0),
            (false, false) if self.has_packed => (self.target - self.step / 2.0, self.step / 2.0),
            (false, false) => (self.target - 2.0 * self.step, 2.0 * self.step),
        };
        Self {
            target: target.clamp(0.5, 0.99),
            step: step.max(0.005),
            attempts: self.attempts + 1,
            has_packed: self.has_packed || has_any_packed,
            has_searched_long: self.has_packed,
        }
    }

    /// Further attempts would only repeat these.
    pub fn is_settled(self) -> bool {
        self.attempts >= 12
    }
}

/// Changes the design and the routes of `repacking`, and gives the cores of each step.
fn search_design(
    repacking: &mut Repacking,
    fixed: &Plan,
    fill: f64,
    clock: &mut Clock,
    run: impl FnOnce(&mut DesignSearch, &mut Clock),
) -> Vec<usize> {
    let (network, spectrum) = (fixed.network(), &fixed.spectrum);
    let most = |link| spectrum.link(link).max_fibers() / spectrum.mode().fibers_at_once();
    let fewest = repack::design_of(fixed);
    let before = repacking.items.clone();
    let mut search = DesignSearch {
        network,
        loads: Loads::new(repacking, fill, clock.random.random()),
        ranges: network
            .link_ids()
            .map(|link| fewest[link.index()]..=most(link))
            .collect(),
    };
    run(&mut search, clock);
    let cores = search.loads.finish();
    for (item, old) in repacking.items.iter_mut().zip(before) {
        item.start = item.start.filter(|_| item.routing == old.routing);
    }
    cores
}

pub struct Redesigned {
    pub plan: Plan,
    /// Of the budget. None if the plan was packed only at a lower fill than was asked for.
    packing_share: Option<f64>,
}

pub fn attempt(
    problem: &Problem,
    routes: &Routes,
    plan: &Plan,
    fill: Fill,
    clock: &mut Clock,
    until: f64,
) -> Option<Redesigned> {
    let fixed = repack::unmovable_part(problem, plan);
    let design = repack::design_of(plan);
    let mut repacking = Repacking::new(problem, routes, plan, &fixed.spectrum, design);
    let after = |clock: &Clock, share: f64| (clock.fraction() + share).min(until);
    let is_long = fill.has_packed && !fill.has_searched_long;
    let mut cores = search_design(
        &mut repacking,
        &fixed,
        fill.target,
        clock,
        |search, clock| {
            if fill.attempts == 0 {
                search.round_gradually(clock, after(clock, ROUNDING_SHARE));
            }
            let schedule = match fill.attempts {
                0 => Schedule {
                    softness: 0.0,
                    ..SHORT
                },
                _ if is_long => LONG,
                _ => SHORT,
            };
            search.anneal(schedule, clock, after(clock, schedule.share));
        },
    );

    // A long search is worth saving, so its design is eased until it packs.
    let (tries, until) = if is_long {
        (MOST_PACKING_TRIES, until + OVERTIME)
    } else {
        (1, until)
    };
    let after = |clock: &Clock, share: f64| (clock.fraction() + share).min(until);
    for failures in 0..tries {
        if failures > 0 {
            let eased = fill.target - EASING * failures as f64;
            cores = search_design(&mut repacking, &fixed, eased, clock, |search, clock| {
                search.anneal(SHORT, clock, after(clock, SHORT.share / 2.0));
            });
        }
        // A fill that takes long to pack is too high, and a lower one can still be tried.
        let deadline = match fill.has_packed {
            false => until,
            true if is_long && failures == 0 => after(clock, LONG_PACKING_SHARE),
            true => after(clock, PACKING_SHARE),
        };
        let lit_routes = repack::routes_within(problem, &repacking.design);
        let stall_limit = 60_000 + 15 * repacking.items.len();
        let (mut to_pack, began) = (repacking.with_routes(&lit_routes), clock.fraction());

        let packed = repack::pack(
            &mut to_pack,
            cores.clone(),
            plan,
            &fixed,
            stall_limit,
            clock,
            deadline,
        );
        if let Some(plan) = packed {
            return Some(Redesigned {
                plan,
                packing_share: (failures == 0).then(|| clock.fraction() - began),
            });
        }
        // Most windows have found room, and the next try begins with them.
        repacking.items = to_pack.items;
    }
    None
}
