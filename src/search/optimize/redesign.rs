//! One attempt at a cheaper plan that may differ on every link.
//!
//! `design_search` gives each link its fibers and each demand its route. Windows and cores come
//! last.

use rand::RngExt;

use super::Problem;
use super::clock::Clock;
use super::course::{Course, Stage};
use super::design::Design;
use super::design_search::{DesignSearch, Schedule};
use super::link_price::FULL;
use super::loads::Loads;
use super::packing::Patience;
use super::repack::{self, Item, Packed, Repacking};
use crate::assign::Routes;
use crate::model::Plan;

/// Shares of the budget.
const ROUNDING_SHARE: f64 = 0.02;
const EASING_SHARE: f64 = 0.01;
const LONG_PACKING_SHARE: f64 = 0.1;
/// What the next stage may have to give up, so that a long search is not lost.
const LONG_OVERTIME: f64 = 0.11;
const EASING_OVERTIME: f64 = 0.19;
const LONG: Schedule = Schedule {
    share: 0.48,
    trials_per_link: 300,
    heat: 0.2,
    softness: 2.0,
};
const FIRST: Schedule = Schedule {
    share: 0.05,
    trials_per_link: 40,
    heat: 0.2,
    softness: 1.0,
};
const SHORT: Schedule = Schedule {
    share: 0.025,
    trials_per_link: 40,
    heat: 0.06,
    softness: 0.3,
};
/// The fill rises by the one before each short search, and falls by the other with each easing.
const TIGHTENING: f64 = 0.007;
const EASING: f64 = 0.01;
/// The moves that packing gets, at the least and for each item. Failures earn more.
const LEAST_MOVES: usize = 60_000;
const FIRST_MOVES_PER_ITEM: usize = 80;
const MOVES_PER_ITEM: usize = 150;

/// A design with routes, and with windows that may still overlap.
pub struct Draft {
    pub design: Design,
    pub items: Vec<Item>,
    pub fill: f64,
    /// Of its fibers.
    pub price: f64,
}

impl Draft {
    /// The same share of its fibers as easing takes off the fill, and at least one.
    fn fibers_to_ease(&self) -> usize {
        ((self.design.iter().sum::<usize>() as f64 * EASING) as usize).max(1)
    }

    /// Roughly what it would cost with those.
    pub fn eased_price(&self) -> f64 {
        let fibers = self.design.iter().sum::<usize>().max(1);
        self.price * (fibers + self.fibers_to_ease()) as f64 / fibers as f64
    }
}

pub struct Outcome {
    pub draft: Draft,
    pub packed: Option<Packed>,
}

/// Of the fibers of a design for the plan's network.
pub fn price_of(problem: &Problem, plan: &Plan, design: &Design) -> f64 {
    let (links, mode) = (plan.network().links(), plan.spectrum.mode());
    let price = |(link, &laid)| problem.objective.price(link, mode).of(laid);
    links.iter().zip(design).map(price).sum()
}

/// After this, no attempt at the stage begins.
pub fn deadline(stage: &Stage, until: f64) -> f64 {
    match stage {
        Stage::Easing(_) => until + EASING_OVERTIME,
        _ => until,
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

/// None if no design was found that is worth packing.
pub fn attempt(
    problem: &Problem,
    routes: &Routes,
    plan: &Plan,
    course: &Course,
    clock: &mut Clock,
    until: f64,
) -> Option<Outcome> {
    let fixed = repack::unmovable_part(problem, plan);
    let design = repack::design_of(plan);
    let to_beat = price_of(problem, plan, &design);
    let mut repacking = Repacking::new(problem, routes, plan, &fixed.spectrum, design);
    let is_cheaper = |it: &Repacking| price_of(problem, plan, &it.design) < to_beat;
    let after = |clock: &Clock, share: f64| (clock.fraction() + share).min(until);
    let anneal = |schedule: Schedule| {
        move |search: &mut DesignSearch, clock: &mut Clock| {
            search.anneal(schedule, clock, after(clock, schedule.share));
        }
    };

    let mut fill = course.fill;
    let mut cores = match &course.stage {
        Stage::First => search_design(&mut repacking, &fixed, fill, clock, |search, clock| {
            search.round_gradually(clock, after(clock, ROUNDING_SHARE));
            anneal(FIRST)(search, clock);
        }),
        Stage::Long => search_design(&mut repacking, &fixed, fill, clock, anneal(LONG)),
        Stage::Easing(draft) => {
            repacking.set_design(draft.design.clone());
            repacking.items.clone_from(&draft.items);
            fill -= EASING;
            search_design(&mut repacking, &fixed, fill, clock, |search, clock| {
                let until = clock.fraction() + EASING_SHARE;
                search.add_best_fibers(draft.fibers_to_ease(), clock, until);
            })
        }
        Stage::Tightening => Vec::new(),
    };
    if matches!(course.stage, Stage::Long | Stage::Tightening) {
        while !is_cheaper(&repacking) && clock.is_before(until) {
            fill = (fill + TIGHTENING).min(FULL);
            cores = search_design(&mut repacking, &fixed, fill, clock, anneal(SHORT));
            if fill == FULL {
                break;
            }
        }
    }

    // A first design is packed in any case, to learn how hard that is.
    let (moves_per_item, last_moment) = match course.stage {
        Stage::First => (FIRST_MOVES_PER_ITEM, until),
        _ if !is_cheaper(&repacking) => return None,
        Stage::Long => (MOVES_PER_ITEM, until + LONG_OVERTIME),
        Stage::Easing(_) | Stage::Tightening => (
            MOVES_PER_ITEM * (1 + course.failures),
            deadline(&course.stage, until),
        ),
    };
    let patience = Patience {
        moves: LEAST_MOVES + moves_per_item * repacking.items.len(),
        share: matches!(course.stage, Stage::Long).then_some(LONG_PACKING_SHARE),
        until: last_moment,
    };
    let lit_routes = repack::routes_within(problem, &repacking.design);
    let mut to_pack = repacking.with_routes(&lit_routes);
    let packed = repack::pack(&mut to_pack, cores, plan, &fixed, patience, clock);
    let draft = Draft {
        price: price_of(problem, plan, &to_pack.design),
        design: to_pack.design,
        items: to_pack.items,
        fill,
    };
    Some(Outcome { draft, packed })
}
