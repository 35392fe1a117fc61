//! What the optimizer saves first.

use super::{Link, Mode, Totals, Word};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Objective {
    #[default]
    Fibers,
    Cost,
}

impl Word for Objective {
    const ALL: &'static [(&'static str, Self)] = &[("fibers", Self::Fibers), ("cost", Self::Cost)];
}

/// On one link, for what is laid at once: a fiber, or a pair.
#[derive(Clone, Copy, Debug)]
pub struct FiberPrice {
    pub each: f64,
    /// So many are installed, and cost nothing.
    pub free: f64,
}

impl FiberPrice {
    pub fn of(self, count: usize) -> f64 {
        self.each * (count as f64 - self.free).max(0.0)
    }
}

impl Objective {
    pub fn price(self, link: &Link, mode: Mode) -> FiberPrice {
        let at_once = mode.fibers_at_once() as f64;
        match self {
            Self::Fibers => FiberPrice {
                each: 1.0,
                free: 0.0,
            },
            Self::Cost => FiberPrice {
                each: link.cost_per_fiber().value() * at_once,
                free: link.installed as f64 / at_once,
            },
        }
    }

    pub fn value(self, totals: Totals) -> f64 {
        match self {
            Self::Fibers => totals.fibers as f64,
            Self::Cost => totals.cost.value(),
        }
    }

    /// Lower is better.
    pub fn rank(self, totals: Totals) -> (super::Amount, (u64, u64)) {
        (
            if self == Self::Cost {
                totals.cost
            } else {
                Default::default()
            },
            totals.rank(),
        )
    }
}
