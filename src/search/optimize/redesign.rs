//! One attempt at a cheaper plan that may differ on every link.
//!
//! Simulated annealing takes fibers away, adds them and moves them, and `loads` judges each design
//! after a few rounds of rerouting. Windows and cores come last. How full a link can be packed
//! depends on the traffic, so the target fill rises for as long as packing succeeds.

use std::ops::RangeInclusive;

use rand::RngExt;

use super::Problem;
use super::clock::Clock;
use super::loads::Loads;
use super::repack::{self, Repacking};
use crate::assign::Routes;
use crate::model::Plan;

/// The share of the budget for one attempt's design.
const DESIGN_SHARE: f64 = 0.08;
const PACKING_SHARE: f64 = 0.08;
const PULL_STAGES: usize = 100;
const MOST_PULL: f64 = 3.0;
/// A link that needs this little of one more fiber does not get it.
const ROUNDED_DOWN: f64 = 0.1;
const TRIALS_PER_LINK: usize = 40;
const MOST_ROUNDS: usize = 12;
/// The first temperature, in mean fibers.
const HEAT: f64 = 0.06;

/// The target fill of the next attempt.
#[derive(Clone, Copy, Debug)]
pub struct Fill {
    target: f64,
    step: f64,
    attempts: usize,
    has_packed: bool,
}

impl Default for Fill {
    fn default() -> Self {
        Self {
            target: 0.95,
            step: 0.015,
            attempts: 0,
            has_packed: false,
        }
    }
}

impl Fill {
    pub fn after(self, have_all_packed: bool, has_any_packed: bool) -> Self {
        let (target, step) = match (have_all_packed, has_any_packed) {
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
        }
    }

    /// Further attempts would only repeat these.
    pub fn is_settled(self) -> bool {
        self.attempts >= 12
    }
}

struct Annealer<'a, 'b> {
    loads: Loads<'a, 'b>,
    /// By link: the fewest and the most that it may have.
    ranges: Vec<RangeInclusive<usize>>,
}

impl Annealer<'_, '_> {
    /// Reroutes until the price is below `wanted`, or no longer falls fast enough to get there.
    fn settle(&mut self, wanted: f64, clock: &mut Clock) -> f64 {
        let mut price = self.loads.price();

        for _ in 0..MOST_ROUNDS {
            clock.spend(self.loads.reroute());
            let before = std::mem::replace(&mut price, self.loads.price());
            if self.loads.is_stranded() {
                return f64::INFINITY;
            } else if before - price < 0.01 || price - 2.0 * (before - price) > wanted {
                break;
            }
        }
        price
    }

    fn change(&mut self, link: usize, by: isize) -> bool {
        let laid = self
            .loads
            .laid(link)
            .checked_add_signed(by)
            .filter(|it| self.ranges[link].contains(it));
        laid.map(|laid| self.loads.lay(link, laid)).is_some()
    }

    /// Of a few random links, the one whose last fiber carries the least for its price.
    fn link_to_thin(&self, clock: &mut Clock) -> Option<usize> {
        let loads = &self.loads;
        let worth = |link: usize| {
            loads.last_fiber_fill(link)
                / (loads.price_of(link, loads.laid(link))
                    - loads.price_of(link, loads.laid(link) - 1))
        };
        let some = (0..3).map(|_| clock.random.random_range(0..self.ranges.len()));
        some.filter(|&it| loads.laid(it) > *self.ranges[it].start())
            .min_by(|&a, &b| worth(a).total_cmp(&worth(b)))
    }

    fn most_overloaded(&self, except: usize) -> Option<usize> {
        let links = (0..self.ranges.len())
            .filter(|&it| it != except && self.loads.laid(it) < *self.ranges[it].end());
        let price = |link| self.loads.excess_price_on(link);
        links.max_by(|&a, &b| price(a).total_cmp(&price(b)))
    }

    /// Takes a fiber away. If that alone does not pay, one is added elsewhere. Gives the new price.
    fn trial(&mut self, wanted: f64, clock: &mut Clock) -> Option<f64> {
        if clock.random.random_bool(0.1) {
            let link = self.most_overloaded(usize::MAX)?;
            self.change(link, 1);
            return Some(self.settle(wanted, clock));
        }
        let thinned = self.link_to_thin(clock)?;
        if clock.random.random_bool(0.2) {
            let link = clock.random.random_range(0..self.ranges.len());
            (link != thinned && self.change(link, 1)).then_some(())?;
        }
        self.change(thinned, -1);
        let price = self.settle(wanted, clock);
        if price < wanted || !price.is_finite() {
            return Some(price);
        }
        self.change(self.most_overloaded(thinned)?, 1);
        Some(self.settle(wanted, clock))
    }

    /// A first design by graduated optimization: from the shortest routes, every link's load is drawn
    /// ever more strongly to a whole number of fibers.
    fn round_gradually(&mut self, clock: &mut Clock, until: f64) {
        for (link, range) in self.ranges.iter().enumerate() {
            self.loads
                .lay(link, self.loads.laid(link).max(1).min(*range.end()));
        }
        let from = clock.fraction();
        for stage in 0..PULL_STAGES {
            let done =
                (stage as f64 / PULL_STAGES as f64).max((clock.fraction() - from) / (until - from));
            self.loads.set_pull(Some(MOST_PULL * done.min(1.0)));
            clock.spend(self.loads.reroute() + self.loads.reroute());
            self.loads.keep();
            if !clock.is_before(until) {
                break;
            }
        }
        self.loads.set_pull(None);
        for (link, range) in self.ranges.iter().enumerate() {
            let needed = self.loads.needed(link);
            let laid = ((needed - ROUNDED_DOWN).ceil() as usize).max(usize::from(needed > 0.0));
            self.loads
                .lay(link, laid.clamp(*range.start(), *range.end()));
        }
    }

    fn anneal(&mut self, clock: &mut Clock, until: f64) {
        let (from, trials) = (clock.fraction(), TRIALS_PER_LINK * self.ranges.len());
        let mut price = self.settle(f64::INFINITY, clock);
        self.loads.keep();

        for trial in 0..trials {
            if !clock.is_before(until) {
                break;
            }

            let done =
                (trial as f64 / trials as f64).max((clock.fraction() - from) / (until - from));
            let heat = HEAT * (1.0 - done).max(0.0);
            let wanted = price - heat * (1.0 - clock.random.random::<f64>()).ln();
            match self.trial(wanted, clock).filter(|&found| found < wanted) {
                Some(found) => {
                    price = found;
                    self.loads.keep();
                }
                None => self.loads.take_back(),
            }
        }

        // A bridge cannot pass its excess on to other links.
        for link in 0..self.ranges.len() {
            while self.loads.overflows(link) && self.change(link, 1) {
                self.settle(f64::INFINITY, clock);
            }
        }
    }
}

pub fn attempt(
    problem: &Problem,
    routes: &Routes,
    plan: &Plan,
    fill: Fill,
    clock: &mut Clock,
    until: f64,
) -> Option<Plan> {
    let fixed = repack::unmovable_part(problem, plan);
    let mut repacking = Repacking::new(
        problem,
        routes,
        plan,
        &fixed.spectrum,
        repack::design_of(plan),
    );
    let before = repacking.items.clone();
    let most = |link| plan.spectrum.link(link).max_fibers() / plan.spectrum.mode().fibers_at_once();
    let ranges = plan
        .network()
        .link_ids()
        .zip(repack::design_of(&fixed))
        .map(|(link, fewest)| fewest..=most(link));
    let mut annealer = Annealer {
        loads: Loads::new(&mut repacking, fill.target, clock.random.random()),
        ranges: ranges.collect(),
    };
    if fill.attempts == 0 {
        annealer.round_gradually(clock, (clock.fraction() + DESIGN_SHARE / 2.0).min(until));
    }
    annealer.anneal(clock, (clock.fraction() + DESIGN_SHARE).min(until));
    let cores = annealer.loads.finish();
    for (item, old) in repacking.items.iter_mut().zip(before) {
        item.start = item.start.filter(|_| item.routing == old.routing);
    }
    let stall_limit = 20_000 + 5 * repacking.items.len();
    // A fill that takes long to pack is too high, and a lower one can still be tried.
    let until = if fill.has_packed {
        (clock.fraction() + PACKING_SHARE).min(until)
    } else {
        until
    };
    repack::pack(repacking, cores, plan, &fixed, stall_limit, clock, until)
}
