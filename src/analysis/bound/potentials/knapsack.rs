//! What a link or a node can gain by carrying traffic in whole fibers.
//!
//! Each pair of nodes offers a rate for each fiber's worth of its traffic that is carried. For a
//! given number of fibers, the best choice takes all pairs above a threshold rate: a fractional
//! knapsack. By duality any threshold gives a gain that is too high, never too low, so the bound
//! holds however roughly the threshold is found.

use std::cmp::Ordering;

use crate::model::vector::greater;

/// Sums run in so many vector lanes, and in the same order on every processor.
pub const LANES: usize = 16;
const BISECTIONS: usize = 11;

#[derive(Clone, Copy)]
pub struct Knapsack {
    /// From this many fibers on, it holds `per_fiber` for each, less what is `taken`.
    pub first: f32,
    pub per_fiber: f32,
    /// With an even and with an odd number of fibers. They differ by no more than `per_fiber`.
    pub taken: [f32; 2],
}

/// Pairs above `threshold` are carried, in so many fibers.
#[derive(Clone, Copy)]
struct Choice {
    fibers: f32,
    threshold: f32,
    gain: f32,
}

/// A use of fibers that does not choose among the offers, such as leaving them all.
#[derive(Clone, Copy)]
pub struct Rival {
    pub fibers: f32,
    /// Before the price of the fibers.
    pub earns: f32,
}

impl Rival {
    pub const DARK: Self = Self {
        fibers: 0.0,
        earns: 0.0,
    };
    pub const NONE: Self = Self {
        fibers: 0.0,
        earns: f32::NEG_INFINITY,
    };
}

/// The greatest gain, and a mix of the choices that come close to it. The mix steadies the ascent.
pub struct Packed {
    pub gain: f32,
    pub fibers: f32,
    thresholds: [f32; 3],
    weights: [f32; 3],
    pub rival_weights: [f32; 3],
}

impl Packed {
    /// How much of a pair with this rate is carried.
    #[inline(always)]
    pub fn carried(&self, rate: f32) -> f32 {
        let share = |at: usize| {
            if rate > self.thresholds[at] {
                self.weights[at]
            } else {
                0.0
            }
        };
        share(0) + share(1) + share(2)
    }
}

/// By pair, in a multiple of `LANES`. No rate is negative.
#[derive(Clone, Copy)]
pub struct Offers<'a> {
    pub rates: &'a [f32],
    pub sizes: &'a [f32],
}

impl Offers<'_> {
    #[inline(always)]
    fn fold(self, with: impl Fn(f32, f32, f32) -> f32) -> [f32; LANES] {
        let (rates, sizes) = (
            self.rates.as_chunks::<LANES>().0,
            self.sizes.as_chunks::<LANES>().0,
        );
        let mut lanes = [0.0; LANES];
        for (rates, sizes) in rates.iter().zip(sizes) {
            for lane in 0..LANES {
                lanes[lane] = with(lanes[lane], rates[lane], sizes[lane]);
            }
        }
        lanes
    }

    #[inline(always)]
    fn size_above(self, threshold: f32) -> f32 {
        self.fold(|sum, rate, size| sum + if rate > threshold { size } else { 0.0 })
            .iter()
            .sum()
    }

    #[inline(always)]
    fn surplus_above(self, threshold: f32) -> f32 {
        let surplus = |rate: f32| {
            if rate > threshold {
                rate - threshold
            } else {
                0.0
            }
        };
        self.fold(|sum, rate, size| sum + size * surplus(rate))
            .iter()
            .sum()
    }

    #[inline(always)]
    fn highest_rate(self) -> f32 {
        let lanes = self.fold(|most, rate, _| greater(rate, most));
        lanes.into_iter().fold(0.0, f32::max)
    }
}

impl Knapsack {
    #[inline(always)]
    fn taken_from(&self, fibers: f32) -> f32 {
        self.taken[(fibers as i64).rem_euclid(2) as usize]
    }

    #[inline(always)]
    fn holds(&self, fibers: f32) -> f32 {
        self.per_fiber * fibers - self.taken_from(fibers)
    }

    /// With the threshold between `low` and `high` at which the fibers are just full.
    #[inline(always)]
    fn fill(
        &self,
        offers: Offers,
        price: f32,
        fibers: f32,
        [mut low, mut high]: [f32; 2],
    ) -> Choice {
        let holds = self.holds(fibers);
        for _ in 0..BISECTIONS {
            let middle = (low + high) / 2.0;
            match offers.size_above(middle) > holds {
                true => low = middle,
                false => high = middle,
            }
        }
        Choice {
            fibers,
            threshold: low,
            gain: low * holds + offers.surplus_above(low) - price * fibers,
        }
    }

    /// Among even numbers of fibers, and among odd ones, the gain is concave. So the best number is
    /// one of the two around the size of all pairs that pay their way, or the next beyond them of
    /// which less is taken. `blur` is how far below the best a choice still counts.
    #[inline(always)]
    pub fn pack(&self, offers: Offers, price: f32, rivals: [Rival; 3], blur: f32) -> Packed {
        let break_even = price / self.per_fiber;
        let paying = offers.size_above(break_even);
        let mut fewer = ((paying + self.taken[0].min(self.taken[1])) / self.per_fiber).floor();
        if self.holds(fewer + 1.0) <= paying {
            fewer += 1.0;
        }
        let more = self.first.max(fewer + 1.0);
        let beyond = match self
            .taken_from(more + 1.0)
            .total_cmp(&self.taken_from(more))
        {
            Ordering::Less => more + 1.0,
            Ordering::Greater => more - 2.0,
            Ordering::Equal => -1.0,
        };

        let mut choices = [
            Rival::NONE,
            Rival::NONE,
            Rival::NONE,
            rivals[0],
            rivals[1],
            rivals[2],
        ]
        .map(|it| Choice {
            fibers: it.fibers,
            threshold: f32::INFINITY,
            gain: it.earns - price * it.fibers,
        });
        for (choice, fibers) in choices.iter_mut().zip([fewer, more, beyond]) {
            if fibers >= more {
                *choice = self.fill(offers, price, fibers, [0.0, break_even]);
            } else if fibers >= self.first {
                let highest = offers.highest_rate().max(break_even);
                *choice = self.fill(offers, price, fibers, [break_even, highest]);
            }
        }
        let gain = choices
            .iter()
            .map(|it| it.gain)
            .fold(f32::NEG_INFINITY, f32::max);
        // Close to an exponential, and the same on every platform.
        let weights = choices.map(|it| (1.0 - (gain - it.gain) / (4.0 * blur)).max(0.0));
        let weights = weights.map(|it| (it * it) * (it * it));
        let all: f32 = weights.iter().sum();
        Packed {
            gain,
            fibers: (0..choices.len())
                .map(|at| choices[at].fibers * weights[at] / all)
                .sum(),
            thresholds: std::array::from_fn(|at| choices[at].threshold),
            weights: std::array::from_fn(|at| weights[at] / all),
            rival_weights: std::array::from_fn(|at| weights[3 + at] / all),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn the_gain_is_that_of_the_best_number_of_fibers(
            offers in prop::collection::vec((0.0..3f32, 0.0..0.6f32), LANES),
            price in 0.0..2f32,
            is_node: bool,
            earns in 0.0..3f32,
            taken in prop::array::uniform2(0.3..0.8f32),
        ) {
            let knapsack = match is_node {
                true => Knapsack { first: 2.0, per_fiber: 0.5, taken },
                false => Knapsack { first: 1.0, per_fiber: 1.0, taken: [0.0; 2] },
            };
            let mut best_first = offers.clone();
            best_first.sort_by(|a, b| b.0.total_cmp(&a.0));
            let mut best = earns - price;
            for fibers in knapsack.first as usize..30 {
                let mut room = knapsack.per_fiber * fibers as f32 - knapsack.taken[fibers % 2];
                let mut gain = -price * fibers as f32;
                for &(rate, size) in &best_first {
                    gain += rate * size.min(room);
                    room -= size.min(room);
                }
                best = best.max(gain);
            }
            let (rates, sizes): (Vec<_>, Vec<_>) = offers.into_iter().unzip();
            let rivals = [Rival::NONE, Rival { fibers: 1.0, earns }, Rival::NONE];
            let gain = knapsack.pack(Offers { rates: &rates, sizes: &sizes }, price, rivals, 0.1).gain;
            prop_assert!((best - 1e-4..best + 0.01).contains(&gain), "{gain} against {best}");
        }
    }
}
