//! What the What-if view knows: its scenario, and the answers so far.

use rustc_hash::FxHashMap;

use crate::analysis::cut::{Damage, Fate};
use crate::analysis::growth::Growth;
use crate::analysis::samples::Results;
use crate::analysis::scenario::Scenario;
use crate::model::{DemandId, Plan};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Panel {
    #[default]
    Cores,
    Growth,
    Cut,
}

/// How far the answer to a what-if is.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub enum Stage {
    #[default]
    Unasked,
    Planning,
    /// The designs are those of this scenario, and the growth is not yet.
    HasDesigns,
    HasGrowth,
    Refined,
}

#[derive(Debug, Default)]
pub struct WhatIf {
    pub scenario: Scenario,
    pub optimizes: bool,
    pub panel: Panel,
    pub stage: Stage,
    /// How much of the work is done, once it has run for a while.
    pub fraction: Option<f64>,
    /// This and the rest are the last answers, which stay on screen, marked, until new ones come.
    /// The plans are those of the order of arrival, in the order of `Mode::DESIGNS`.
    pub plans: Vec<Plan>,
    pub results: Results,
    pub damage: Option<Damage>,
    pub fates: FxHashMap<DemandId, Fate>,
    pub growth: Growth,
}

impl WhatIf {
    pub fn has_designs(&self) -> bool {
        self.stage >= Stage::HasDesigns
    }

    pub fn is_working(&self) -> bool {
        !matches!(self.stage, Stage::Unasked | Stage::Refined)
    }
}
