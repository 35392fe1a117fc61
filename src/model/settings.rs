//! The `[fiber]` and `[assigner]` settings.

use std::sync::Arc;

use super::{Layout, Pattern};

/// A setting with a fixed set of spellings, the same in files, flags and output.
pub trait Word: Copy + PartialEq + 'static {
    const ALL: &'static [(&'static str, Self)];

    fn word(self) -> &'static str {
        Self::ALL
            .iter()
            .find(|(_, value)| *value == self)
            .map_or("", |(word, _)| word)
    }

    fn from_word(text: &str) -> Option<Self> {
        let text = text.trim().to_lowercase().replace(['_', ' '], "-");
        Self::ALL
            .iter()
            .find(|(word, _)| *word == text)
            .map(|&(_, value)| value)
    }

    fn words() -> impl Iterator<Item = &'static str> {
        Self::ALL.iter().map(|(word, _)| *word)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Counter,
    Co,
    /// A baseline for comparisons, never the mode of a stored plan.
    CoSymmetric,
}

impl Mode {
    pub const DESIGNS: [Self; 3] = [Self::Counter, Self::Co, Self::CoSymmetric];

    pub fn is_paired(self) -> bool {
        self != Self::Counter
    }

    /// How many fibers are laid at once.
    pub fn fibers_at_once(self) -> usize {
        if self.is_paired() { 2 } else { 1 }
    }

    /// The design that a live plan in this mode is measured against.
    pub fn baseline(self) -> Self {
        if self.is_paired() {
            Self::Counter
        } else {
            Self::Co
        }
    }
}

impl Word for Mode {
    const ALL: &'static [(&'static str, Self)] = &[
        ("counter", Self::Counter),
        ("co", Self::Co),
        ("co-symmetric", Self::CoSymmetric),
    ];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    LeastCost,
    FirstFit,
    /// Fewest fibers in the long run.
    Frugal,
}

impl Word for Strategy {
    const ALL: &'static [(&'static str, Self)] = &[
        ("least-cost", Self::LeastCost),
        ("first-fit", Self::FirstFit),
        ("frugal", Self::Frugal),
    ];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RouteMetric {
    Hops,
    Km,
}

impl Word for RouteMetric {
    const ALL: &'static [(&'static str, Self)] = &[("hops", Self::Hops), ("km", Self::Km)];
}

#[derive(Clone, Debug, PartialEq)]
pub struct FiberSettings {
    /// The layout of every link that names none of its own.
    pub layout: Arc<Layout>,
    pub slots: usize,
    pub weights: [u32; 3],
    /// The lower edge of slot 1.
    pub start_thz: f64,
    /// Taken in turn by each link's fibers 1, 2, 3 and so on. With none, every core is free.
    pub directions: Vec<Pattern>,
}

impl Default for FiberSettings {
    fn default() -> Self {
        let weights = [100, 10, 1];
        let layout =
            Layout::built_in(7, weights).unwrap_or_else(|| Layout::custom(vec![], weights));
        Self {
            layout: Arc::new(layout),
            slots: 320,
            weights,
            start_thz: 191.3,
            directions: Vec::new(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AssignerSettings {
    pub mode: Mode,
    pub strategy: Strategy,
    pub routes: usize,
    pub route_metric: RouteMetric,
    pub disjoint_routes: bool,
    pub guard_slots: usize,
    /// Whether a lightpath may change its core number at the nodes that do not say.
    pub core_change: bool,
}

impl Default for AssignerSettings {
    fn default() -> Self {
        Self {
            mode: Mode::Counter,
            strategy: Strategy::LeastCost,
            routes: 3,
            route_metric: RouteMetric::Hops,
            disjoint_routes: false,
            guard_slots: 0,
            core_change: true,
        }
    }
}
