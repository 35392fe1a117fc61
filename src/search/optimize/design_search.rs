//! Simulated annealing over designs: fibers are taken away, added and moved, and `loads` judges
//! each design after a few rounds of rerouting.

use std::ops::RangeInclusive;

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::clock::Clock;
use super::loads::{Loads, RATED_AT_ONCE};
use crate::model::Network;

const PULL_STAGES: usize = 100;
const MOST_PULL: f64 = 3.0;
/// A link that needs this little of one more fiber does not get it.
const ROUNDED_DOWN: f64 = 0.1;
const MOST_ROUNDS: usize = 12;
/// The softness falls in steps, after each of which all routes settle anew.
const SOFTNESS_STEPS: f64 = 60.0;
/// The share of a search after which no softness is left.
const HARD_FROM: f64 = 0.9;
/// The link that loses a fiber is the least useful of up to so many random ones.
const MOST_THINNING_CANDIDATES: usize = 16;
/// The links that are tried for a fiber that must be added.
const GROWING_CANDIDATES: usize = 16;
/// Of all trials: those that add a fiber, and those that move one to a link next to its own.
const ADDING: f64 = 0.15;
const MOVING_NEARBY: f64 = 0.3;

/// How far a search strays from its first design.
#[derive(Clone, Copy)]
pub struct Schedule {
    /// Of the whole budget.
    pub share: f64,
    pub trials_per_link: usize,
    /// At the start. The temperature is in mean fibers.
    pub heat: f64,
    pub softness: f64,
}

pub struct DesignSearch<'a, 'b> {
    pub network: &'a Network,
    pub loads: Loads<'a, 'b>,
    /// By link: the fewest and the most fibers that it may have.
    pub ranges: Vec<RangeInclusive<usize>>,
}

impl DesignSearch<'_, '_> {
    /// Reroutes until the price is below `wanted`, or no longer falls fast enough to get there.
    fn settle(&mut self, wanted: f64, clock: &mut Clock) -> f64 {
        let mut price = self.loads.price();
        for _ in 0..MOST_ROUNDS {
            clock.spend(self.loads.reroute());
            if self.loads.is_stranded() {
                return f64::INFINITY;
            }
            let before = std::mem::replace(&mut price, self.loads.price());
            if before - price < 0.01 || price - 2.0 * (before - price) > wanted {
                break;
            }
        }
        price
    }

    fn laid(&self, link: usize) -> usize {
        self.loads.link(link).laid
    }

    fn can_grow(&self, link: usize) -> bool {
        self.laid(link) < *self.ranges[link].end()
    }

    fn add_fiber(&mut self, link: usize) {
        self.loads.lay(link, self.laid(link) + 1);
    }

    /// Of a few random links, the one whose last fiber carries the least for its price.
    fn link_to_thin(&self, clock: &mut Clock) -> Option<usize> {
        let worth = |link: usize| {
            self.loads.link(link).last_fiber_fill() / self.loads.fiber_price(link, self.laid(link))
        };
        let most = (self.ranges.len() / 4).clamp(4, MOST_THINNING_CANDIDATES);
        let count = clock.random.random_range(1..=most);
        let some = (0..count).map(|_| clock.random.random_range(0..self.ranges.len()));
        some.filter(|&it| self.laid(it) > *self.ranges[it].start())
            .min_by(|&a, &b| worth(a).total_cmp(&worth(b)))
    }

    /// The link on which a fiber promises the most for its price, blurred by chance.
    fn link_to_grow(&mut self, except: Option<usize>, clock: &mut Clock) -> Option<usize> {
        let (mut dark, lit): (Vec<_>, Vec<_>) = (0..self.ranges.len())
            .filter(|&it| Some(it) != except && self.can_grow(it))
            .partition(|&it| self.laid(it) == 0);
        dark.shuffle(&mut clock.random);
        dark.truncate(RATED_AT_ONCE);
        let mut gains = match dark.is_empty() {
            true => Vec::new(),
            false => self.loads.dark_link_gains(&dark),
        };
        gains.extend(lit.iter().map(|&it| self.loads.lit_link_gain(it)));
        let rated = dark.into_iter().chain(lit).zip(gains).map(|(link, gain)| {
            let price = self.loads.fiber_price(link, self.laid(link) + 1);
            (link, gain / price * (1.0 + clock.random.random::<f64>()))
        });
        rated
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(link, _)| link)
    }

    fn link_beside(&self, link: usize, clock: &mut Clock) -> Option<usize> {
        let ends = &self.network.links()[link];
        let node = if clock.random.random() {
            ends.a
        } else {
            ends.b
        };
        let (step, _) = self.network.exits(node).choose(&mut clock.random)?;
        Some(step.link.index()).filter(|&it| it != link && self.can_grow(it))
    }

    /// One change of the design. Gives the new price.
    fn trial(&mut self, wanted: f64, clock: &mut Clock) -> Option<f64> {
        let chance: f64 = clock.random.random();
        if chance < ADDING {
            let grown = self.link_to_grow(None, clock)?;
            self.add_fiber(grown);
            return Some(self.settle(wanted, clock));
        }
        let thinned = self.link_to_thin(clock)?;
        self.loads.lay(thinned, self.laid(thinned) - 1);
        let grown = if chance < ADDING + MOVING_NEARBY {
            self.link_beside(thinned, clock)?
        } else {
            let price = self.settle(wanted, clock);
            if price < wanted || !price.is_finite() {
                return Some(price);
            }
            self.link_to_grow(Some(thinned), clock)?
        };
        self.add_fiber(grown);
        Some(self.settle(wanted, clock))
    }

    /// Each on the link that gains the most, of a few that promise much. After `until`, of one.
    pub fn add_best_fibers(&mut self, count: usize, clock: &mut Clock, until: f64) {
        for _ in 0..count {
            let mut best: Option<(usize, f64)> = None;
            for _ in 0..GROWING_CANDIDATES {
                let Some(link) = self.link_to_grow(None, clock) else {
                    return;
                };
                if !clock.is_before(until) {
                    best.get_or_insert((link, f64::INFINITY));
                    break;
                }
                self.add_fiber(link);
                let price = self.settle(f64::INFINITY, clock);
                self.loads.take_back();
                if best.is_none_or(|(_, least)| price < least) {
                    best = Some((link, price));
                }
            }
            best.into_iter().for_each(|(link, _)| self.add_fiber(link));
            clock.spend(self.loads.reroute());
            self.loads.keep();
        }
        self.settle(f64::INFINITY, clock);
    }

    /// A first design by graduated optimization: from the shortest routes, every link's load is
    /// drawn ever more strongly to a whole number of fibers.
    pub fn round_gradually(&mut self, clock: &mut Clock, until: f64) {
        for link in 0..self.ranges.len() {
            if self.laid(link) == 0 && self.can_grow(link) {
                self.add_fiber(link);
            }
        }
        let from = clock.fraction();
        for stage in 0..PULL_STAGES {
            let done = clock
                .share_of(from, until)
                .max(stage as f64 / PULL_STAGES as f64);
            self.loads.set_pull(Some(MOST_PULL * done));
            clock.spend(self.loads.reroute() + self.loads.reroute());
            self.loads.keep();
            if !clock.is_before(until) {
                break;
            }
        }
        self.loads.set_pull(None);
        for (link, range) in self.ranges.iter().enumerate() {
            let needed = self.loads.link(link).fibers_needed();
            let laid = ((needed - ROUNDED_DOWN).ceil() as usize).max(usize::from(needed > 0.0));
            self.loads
                .lay(link, laid.clamp(*range.start(), *range.end()));
        }
    }

    /// Gives the price at that softness.
    fn soften(&mut self, softness: f64, clock: &mut Clock) -> f64 {
        self.loads.set_softness(softness);
        let price = self.settle(f64::INFINITY, clock);
        self.loads.keep();
        price
    }

    pub fn anneal(&mut self, schedule: Schedule, clock: &mut Clock, until: f64) {
        let (from, trials) = (
            clock.fraction(),
            schedule.trials_per_link * self.ranges.len(),
        );
        let mut softness = schedule.softness;
        let mut price = self.soften(softness, clock);
        for trial in 0..trials {
            if !clock.is_before(until) {
                break;
            }
            let done = clock
                .share_of(from, until)
                .max(trial as f64 / trials as f64);
            let stepped = (done / HARD_FROM * SOFTNESS_STEPS).floor() / SOFTNESS_STEPS;
            let due = schedule.softness * (1.0 - stepped * stepped).max(0.0);
            if due < softness {
                (softness, price) = (due, self.soften(due, clock));
            }
            let heat = schedule.heat * (1.0 - done);
            let wanted = price - heat * (1.0 - clock.random.random::<f64>()).ln();
            match self.trial(wanted, clock).filter(|&found| found < wanted) {
                Some(found) => {
                    price = found;
                    self.loads.keep();
                }
                None => self.loads.take_back(),
            }
        }
        self.soften(0.0, clock);

        // A bridge cannot pass its excess on to other links.
        for link in 0..self.ranges.len() {
            while self.loads.overflows(link) && self.can_grow(link) {
                self.add_fiber(link);
                self.settle(f64::INFINITY, clock);
            }
        }
    }
}
