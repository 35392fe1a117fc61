//! What a link's load costs while designs are searched, in mean fibers.
//!
//! A link may be loaded past its target fill, at a price that grows with the square of the excess.

/// An excess of so many mean demands on one link is as bad as one more fiber.
const EXCESS_LIKE_A_FIBER: f64 = 3.5;
/// The share of that price which is left at the greatest softness.
const SOFTEST_EXCESS: f64 = 0.04;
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
    per_squared_excess: f64,
    crowding: f64,
    /// While fibers may be laid in part: the surcharge on a link whose last one is half full is
    /// `pull` / 4 fibers.
    pub pull: Option<f64>,
}

impl Tariff {
    pub fn new(mean_width: f64, fiber_slots: f64) -> Self {
        let unset = Self {
            mean_width,
            per_slot: SLOT_PRICE / fiber_slots,
            per_squared_excess: 0.0,
            crowding: 0.0,
            pull: None,
        };
        unset.with_softness(0.0)
    }

    /// At 0 only the excess has a price. Towards 1 it gets cheaper, and a link that is nearly full
    /// costs something too. That smooths the steps between designs, and rewards room in a
    /// bottleneck before it is enough to save a fiber.
    pub fn with_softness(self, softness: f64) -> Self {
        Self {
            per_squared_excess: (EXCESS_LIKE_A_FIBER * self.mean_width).powi(-2)
                * SOFTEST_EXCESS.powf(softness),
            // With this factor, another fiber starts to pay at the target fill.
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

/// A division of a link's cores between its directions.
pub struct Split {
    pub cores: [usize; 2],
    /// Of the excess and the crowding.
    pub price: f64,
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
    fn direction_price(&self, tariff: &Tariff, slots: f64, cores: usize) -> f64 {
        let Capacity {
            target,
            cores_at_once,
            price,
            ..
        } = self.capacity;
        if cores == 0 {
            // Some light in a direction without cores is worse than its few slots suggest.
            let stranded = if slots > 0.5 {
                slots + target / 2.0
            } else {
                0.0
            };
            return stranded * stranded * tariff.per_squared_excess
                + tariff.crowding * price * stranded / target;
        }
        let holds = cores as f64 * target;
        let excess = (slots - holds).max(0.0);
        let of_excess = tariff.per_squared_excess * excess * excess;
        if tariff.crowding == 0.0 {
            return of_excess;
        }
        let crowding = (slots / holds).powi(CROWDING_POWER) * cores as f64 * price / cores_at_once;
        of_excess + tariff.crowding * crowding
    }

    #[inline(always)]
    fn split_at(&self, tariff: &Tariff, forward: usize) -> Split {
        let forward = forward.clamp(self.bound[0], self.cores - self.bound[1]);
        let cores = [forward, self.cores - forward];
        let price = self.direction_price(tariff, self.slots[0], cores[0])
            + self.direction_price(tariff, self.slots[1], cores[1]);
        Split { cores, price }
    }

    /// The cheaper of the two splits that leave both directions about the same room.
    #[inline(always)]
    pub fn split(&self, tariff: &Tariff) -> Split {
        let [there, back] = self.slots;
        let even = (self.cores as f64 + (there - back) / self.capacity.target) / 2.0;
        let lower = self.split_at(tariff, even as usize);
        let upper = self.split_at(tariff, even as usize + 1);
        let is_nearer = lower.price == upper.price && even - ((even as usize) as f64) < 0.5;
        if lower.price < upper.price || is_nearer {
            lower
        } else {
            upper
        }
    }

    #[inline(always)]
    pub fn load_price(&self, tariff: &Tariff) -> f64 {
        if let Some(pull) = tariff.pull {
            let fibers = self.fibers_needed();
            let part = fibers - (fibers as usize) as f64;
            return self.capacity.price * (fibers + pull * part * (1.0 - part));
        }
        tariff.per_slot * self.all_slots() + self.split(tariff).price
    }

    /// Whether the load is more than the cores could hold even when full.
    pub fn overflows(&self, tariff: &Tariff) -> bool {
        let cores = self.split(tariff).cores;
        (0..2).any(|way| self.slots[way] > cores[way] as f64 * self.capacity.core_slots)
    }
}
