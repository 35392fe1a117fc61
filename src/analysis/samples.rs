//! The designs' scores over several orders of the same demands.
//!
//! The assigner is greedy, so one order is one sample of what a design needs. Every design in a
//! `Results` has had the same demands, in the same orders, and the same treatment.

use std::hash::{Hash, Hasher};
use std::time::Duration;

use rustc_hash::FxHasher;

use super::signal::Signal;
use crate::model::text::{figure, grouped};
use crate::model::{Lightpath, Mode, Plan, Totals};

/// What a plan is judged by.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Score {
    pub totals: Totals,
    pub blocked: usize,
    /// A hash of which demands are blocked.
    pub blocked_set: u64,
    pub worst: Signal,
    /// Otherwise the least margin is that of some lightpaths only.
    pub margins_cover_all: bool,
    /// What a slot carries in the formats that were chosen, over the lightpaths that have one.
    pub gbps_per_slot: Option<f64>,
}

impl Score {
    /// Without the decibels, which take about as long as the plan.
    pub fn of_totals(plan: &Plan) -> Self {
        let mut blocked_set = FxHasher::default();
        for light in &plan.lights {
            light.is_none().hash(&mut blocked_set);
        }
        Self {
            totals: plan.totals(),
            blocked: plan.blocked(),
            blocked_set: blocked_set.finish(),
            ..Self::default()
        }
    }

    pub fn of(plan: &Plan) -> Self {
        let rate = |path: &Lightpath| {
            Some(
                plan.network()
                    .physics
                    .modulation(path.modulation?)
                    .gbps_per_slot,
            )
        };
        let (rates, count) = plan
            .paths()
            .filter_map(rate)
            .fold((0.0, 0.0), |(sum, count), it| (sum + it, count + 1.0));
        Self {
            gbps_per_slot: (count > 0.0).then(|| rates / count),
            worst: Signal::worst(&plan.spectrum, plan.paths()),
            margins_cover_all: plan.paths().all(|path| path.modulation.is_some()),
            ..Self::of_totals(plan)
        }
    }
}

/// One figure over the samples.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spread<T = f64> {
    pub least: T,
    /// Of an even count the lower middle one, so that some plan really has it.
    pub median: T,
    pub most: T,
}

impl<T: Copy + PartialOrd> Spread<T> {
    pub fn of(values: impl Iterator<Item = T>) -> Option<Self> {
        let mut values: Vec<_> = values.collect();
        values.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        Some(Self {
            least: *values.first()?,
            median: values[(values.len() - 1) / 2],
            most: *values.last()?,
        })
    }

    /// Whether either median lies within the other's range. Unlike a test for overlapping ranges,
    /// this is not decided by two outliers, which more samples would always bring.
    pub fn is_too_close_to(&self, other: &Self) -> bool {
        let holds = |range: &Self, value| (range.least..=range.most).contains(&value);
        holds(self, other.median) || holds(other, self.median)
    }
}

impl Spread {
    /// "33-37", or "-27.4 to -26.9". None where all samples read the same.
    pub fn range_text(&self, places: usize) -> Option<String> {
        let [least, most] = [self.least, self.most].map(|value| figure(value, places));
        let dash = if self.least < 0.0 { " to " } else { "-" };
        (least != most).then(|| format!("{least}{dash}{most}"))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Optimized {
    /// For each design, shared among its orders.
    pub time: Duration,
    /// In the order of `Mode::DESIGNS`.
    pub fiber_lower_bounds: [u64; 3],
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Results {
    /// For each order, the designs' scores in the order of `Mode::DESIGNS`. `co-symmetric` may be
    /// left out. The first order is that of arrival.
    pub orders: Vec<Vec<Score>>,
    pub optimized: Option<Optimized>,
}

impl Results {
    pub fn scores(&self, mode: Mode) -> impl Iterator<Item = &Score> {
        self.orders
            .iter()
            .filter_map(move |scores| scores.get(mode as usize))
    }

    /// Over the orders that have the figure.
    pub fn spread<T: Copy + PartialOrd>(
        &self,
        mode: Mode,
        read: impl Fn(&Score) -> Option<T>,
    ) -> Option<Spread<T>> {
        Spread::of(self.scores(mode).filter_map(read))
    }

    pub fn blocked(&self, mode: Mode) -> Option<Spread<usize>> {
        self.spread(mode, |score| Some(score.blocked))
    }

    /// Whether `other` carries the very demands that `counter` does, in every order. If not, fewer
    /// fibers may only mean less traffic.
    pub fn is_comparable_with(&self, other: Mode) -> bool {
        self.scores(Mode::Counter)
            .zip(self.scores(other))
            .all(|(ours, theirs)| ours.blocked_set == theirs.blocked_set)
    }

    /// What was done to every design alike, to stand beside any percentage.
    pub fn treatment(&self) -> String {
        let how = match self.optimized {
            Some(it) => format!("optimized for {} s", it.time.as_secs_f64()),
            None => "planned from scratch".into(),
        };
        match self.orders.len() {
            1 => format!("each design {how}; one demand order"),
            count => format!(
                "each design {how}; median of {} demand orders",
                grouped(count)
            ),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spread(values: &[u64]) -> Spread<u64> {
        Spread::of(values.iter().copied()).unwrap()
    }

    #[test]
    fn the_median_is_one_of_the_samples() {
        let Spread {
            least,
            median,
            most,
        } = spread(&[44, 34, 40, 36]);
        assert_eq!([least, median, most], [34, 36, 44]);
    }

    #[test]
    fn a_median_within_the_other_range_is_too_close() {
        let ours = spread(&[33, 35, 38]);
        assert!(ours.is_too_close_to(&spread(&[36, 38, 44])));
        assert!(ours.is_too_close_to(&spread(&[34, 42, 44])));
        assert!(!ours.is_too_close_to(&spread(&[38, 42, 44])));
    }
}
