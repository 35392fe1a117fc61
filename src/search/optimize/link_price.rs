//! What a link's load costs while designs are searched, in mean fibers.
//!
//! A link may be loaded past its target fill, at a price that grows with the square of the excess.

use crate::model::vector::lesser;

/// An excess of so many mean demands on one link is as bad as one more fiber, and so is one of this
/// share of a core.
const EXCESS_LIKE_A_FIBER: f64 = 3.5;
const MOST_EXCESS_LIKE_A_FIBER: f64 = 0.4;
/// The share of that price which is left at a softness of 1.
const SOFT_EXCESS: f64 = 0.04;
/// A load past this fill can seldom be packed, so that part of an excess weighs much more.
pub const FULL: f64 = 0.99;
const OVERFLOW_WEIGHT: f64 = 16.0;
/// What is left of a fiber once its cores are divided between the directions, roughly.
const AFTER_CORE_ROUNDING: f64 = 0.96;
/// What a slot costs on any hop, as a share of its part of a fiber. It keeps routes short.
const SLOT_PRICE: f64 = 0.1;
/// Crowding costs this power of the fill.
const CROWDING_POWER: i32 = 8;

/// The prices that all links share.
#[derive(Clone, Copy)]
pub struct Tariff {
    /// Of a demand, with its guard.
    pub mean_width: f64,
    pub per_slot: f64,
    fiber_like_excess: f64,
    per_squared_excess: f64,
    crowding: f64,
    /// While fibers may be laid in part: the surcharge on a link whose last one is half full is
    /// `pull` / 4 fibers.
    pub pull: Option<f64>,
}

impl Tariff {
    pub fn new(mean_width: f64, core_slots: f64, cores_at_once: f64) -> Self {
        let unset = Self {
            mean_width,
            per_slot: SLOT_PRICE / (core_slots * cores_at_once),
            fiber_like_excess: (EXCESS_LIKE_A_FIBER * mean_width)
                .min(MOST_EXCESS_LIKE_A_FIBER * core_slots),
            per_squared_excess: 0.0,
            crowding: 0.0,
            pull: None,
        };
        unset.with_softness(0.0)
    }

    /// At 0 only the excess has a price. Above, it gets cheaper, and a link that is nearly full
    /// costs something too. That smooths the steps between designs, and rewards room in a
    /// bottleneck before it is enough to save a fiber.
    pub fn with_softness(self, softness: f64) -> Self {
        Self {
            per_squared_excess: self.fiber_like_excess.powi(-2) * SOFT_EXCESS.powf(softness),
            // At a softness of 1, another fiber starts to pay at the target fill.
            crowding: softness / f64::from(CROWDING_POWER - 1),
            ..self
        }
    }
}

/// What a link is, whatever its fibers and load.
#[derive(Clone, Copy)]
pub struct Capacity {
    /// What one core holds, and what it may hold without excess.
    pub core_slots: f64,
    pub target: f64,
    /// In what is laid at once: a fiber, or a pair.
    pub cores_at_once: f64,
    /// Of that.
    pub price: f64,
}

#[derive(Clone, Copy)]
pub struct LoadedLink {
    pub capacity: Capacity,
    pub laid: usize,
    pub cores: usize,
    /// By direction: the cores that cannot run the other way.
    pub bound: [usize; 2],
    /// By direction, guards included.
    pub slots: [f64; 2],
}

/// The last two are by direction.
pub struct NearbyPrices {
    pub present: f64,
    pub with_more: [f64; 2],
    pub with_less: [f64; 2],
}

/// The cores of a link that run in one direction.
struct OneWay {
    cores: f64,
    /// Without excess, and without overflow.
    holds: f64,
    full: f64,
    /// The fill that a slot makes: of one core, where there is none.
    per_slot: f64,
    /// The price of crowding at the target fill.
    crowding: f64,
}

impl OneWay {
    /// Of the excess and the crowding.
    #[inline(always)]
    fn price(&self, tariff: &Tariff, slots: f64) -> f64 {
        if self.cores == 0.0 {
            // Some light in a direction without cores is worse than its few slots suggest.
            let stranded = if slots > 0.5 {
                slots + 0.5 / self.per_slot
            } else {
                0.0
            };
            return stranded
                * (stranded * tariff.per_squared_excess + self.crowding * self.per_slot);
        }
        let (excess, overflow) = (
            slots - lesser(slots, self.holds),
            slots - lesser(slots, self.full),
        );
        tariff.per_squared_excess * (excess * excess + OVERFLOW_WEIGHT * overflow * overflow)
            + self.crowding * (slots * self.per_slot).powi(CROWDING_POWER)
    }
}

impl LoadedLink {
    pub fn all_slots(&self) -> f64 {
        self.slots[0] + self.slots[1]
    }

    pub fn with_more(mut self, direction: usize, slots: f64) -> Self {
        self.slots[direction] += slots;
        self
    }

    /// In parts of fibers.
    pub fn fibers_needed(&self) -> f64 {
        let Capacity {
            target,
            cores_at_once,
            ..
        } = self.capacity;
        self.all_slots() / (target * cores_at_once * AFTER_CORE_ROUNDING)
    }

    /// The share of its last fiber that the link fills.
    pub fn last_fiber_fill(&self) -> f64 {
        let Capacity {
            target,
            cores_at_once,
            ..
        } = self.capacity;
        self.all_slots() / (target * cores_at_once) - (self.laid as f64 - 1.0)
    }

    #[inline(always)]
    fn one_way(&self, tariff: &Tariff, cores: usize) -> OneWay {
        let Capacity {
            core_slots,
            target,
            cores_at_once,
            price,
        } = self.capacity;
        let cores = f64::from(cores as u32);
        let (counted, in_fibers) = match cores > 0.0 {
            true => (cores, cores / cores_at_once),
            false => (1.0, 1.0),
        };
        OneWay {
            cores,
            holds: cores * target,
            full: cores * core_slots * FULL,
            per_slot: 1.0 / (counted * target),
            crowding: tariff.crowding * price * in_fibers,
        }
    }

    /// The two splits that leave both directions about the same room, the nearer one first.
    #[inline(always)]
    fn even_splits(&self) -> [[usize; 2]; 2] {
        let [there, back] = self.slots;
        let even = (f64::from(self.cores as u32) + (there - back) / self.capacity.target) / 2.0;
        let lower = even as u32;
        let is_upper_nearer = usize::from(even - f64::from(lower) >= 0.5);
        [is_upper_nearer, 1 - is_upper_nearer].map(|more| {
            let forward = (lower as usize + more).clamp(self.bound[0], self.cores - self.bound[1]);
            [forward, self.cores - forward]
        })
    }

    /// Of the excess and the crowding.
    #[inline(always)]
    fn price_with(&self, tariff: &Tariff, cores: [usize; 2]) -> f64 {
        self.one_way(tariff, cores[0]).price(tariff, self.slots[0])
            + self.one_way(tariff, cores[1]).price(tariff, self.slots[1])
    }

    /// The cheapest division of the cores between the directions.
    pub fn split(&self, tariff: &Tariff) -> [usize; 2] {
        let [nearer, other] = self.even_splits();
        match self.price_with(tariff, other) < self.price_with(tariff, nearer) {
            true => other,
            false => nearer,
        }
    }

    #[inline(always)]
    pub fn load_price(&self, tariff: &Tariff) -> f64 {
        if let Some(pull) = tariff.pull {
            let fibers = self.fibers_needed();
            let part = fibers - (fibers as usize) as f64;
            return self.capacity.price * (fibers + pull * part * (1.0 - part));
        }
        let [nearer, other] = self.even_splits();
        let of_split = lesser(
            self.price_with(tariff, nearer),
            self.price_with(tariff, other),
        );
        tariff.per_slot * self.all_slots() + of_split
    }

    /// The load's price as it is, and with one mean demand more or less in either direction.
    #[inline(always)]
    pub fn prices_nearby(&self, tariff: &Tariff) -> NearbyPrices {
        let width = tariff.mean_width;
        if tariff.pull.is_some() {
            let with = |slots| [0, 1].map(|way| self.with_more(way, slots).load_price(tariff));
            return NearbyPrices {
                present: self.load_price(tariff),
                with_more: with(width),
                with_less: with(-width),
            };
        }
        // One demand seldom shifts the even splits, so the same two serve for all five loads. These
        // prices only guide the choice of routes, and `load_price` decides each move.
        let mut least = [f64::INFINITY; 5];
        for cores in self.even_splits() {
            let (there, back) = (
                self.one_way(tariff, cores[0]),
                self.one_way(tariff, cores[1]),
            );
            let there = |more: f64| there.price(tariff, self.slots[0] + more);
            let back = |more: f64| back.price(tariff, self.slots[1] + more);
            let prices = [
                there(0.0) + back(0.0),
                there(width) + back(0.0),
                there(0.0) + back(width),
                there(-width) + back(0.0),
                there(0.0) + back(-width),
            ];
            for (least, price) in least.iter_mut().zip(prices) {
                *least = lesser(*least, price);
            }
        }
        let of_slots = |more: f64| tariff.per_slot * (self.all_slots() + more);
        NearbyPrices {
            present: least[0] + of_slots(0.0),
            with_more: [least[1] + of_slots(width), least[2] + of_slots(width)],
            with_less: [least[3] + of_slots(-width), least[4] + of_slots(-width)],
        }
    }

    /// Whether the load is more than the cores could hold even when full.
    pub fn overflows(&self, tariff: &Tariff) -> bool {
        let cores = self.split(tariff);
        (0..2).any(|way| self.slots[way] > cores[way] as f64 * self.capacity.core_slots)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    fn link(laid: usize, fill: f64, slots: [f64; 2]) -> LoadedLink {
        LoadedLink {
            capacity: Capacity {
                core_slots: 320.0,
                target: fill * 320.0,
                cores_at_once: 7.0,
                price: 1.0,
            },
            laid,
            cores: 7 * laid,
            bound: [0; 2],
            slots,
        }
    }

    #[test]
    fn a_demand_that_does_not_fit_costs_more_than_a_fiber_even_at_the_highest_fill() {
        for width in [20.0, 100.0] {
            let tariff = Tariff::new(width, 320.0, 7.0);
            let full = link(1, FULL, [4.0 * 320.0, 3.0 * 310.0]);
            let overflowing = full.with_more(0, width);
            assert!(!full.overflows(&tariff) && overflowing.overflows(&tariff));
            assert!(overflowing.load_price(&tariff) - full.load_price(&tariff) > 1.0);
        }
    }

    proptest! {
        #![proptest_config(seeded(300))]

        #[test]
        fn a_nearby_price_is_exact_while_the_load_keeps_its_two_even_splits(
            laid in 1..4usize,
            (fill, forward) in (0.5..1.05f64, 0.3..0.7f64),
            softness in prop::sample::select(vec![0.0, 0.3, 2.0]),
        ) {
            let tariff = Tariff::new(20.0, 320.0, 7.0).with_softness(softness);
            let all = fill * 7.0 * 320.0 * laid as f64;
            let link = link(laid, 0.95, [forward * all, (1.0 - forward) * all]);
            let nearby = link.prices_nearby(&tariff);
            let is_right = |quick: f64, way: usize, slots: f64| {
                let changed = link.with_more(way, slots);
                let has_shifted = changed.even_splits().iter().any(|it| !link.even_splits().contains(it));
                has_shifted || (quick / changed.load_price(&tariff) - 1.0).abs() < 1e-9
            };
            prop_assert!(is_right(nearby.present, 0, 0.0));
            for way in 0..2 {
                prop_assert!(is_right(nearby.with_more[way], way, 20.0));
                prop_assert!(is_right(nearby.with_less[way], way, -20.0));
            }
        }
    }
}
