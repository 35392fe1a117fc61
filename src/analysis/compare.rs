//! What-if: the three designs, each planned from scratch under a scenario.

use std::sync::Arc;

use rayon::prelude::*;

use super::signal::Signal;
use super::traffic::split;
use crate::assign::{Batch, Routes, couple};
use crate::model::{
    Cancelled, Demand, Layout, LinkId, Mode, Plan, Progress, Size, Strategy, Totals,
};

#[derive(Clone, Debug, PartialEq)]
pub struct Scenario {
    /// Multiplies every demand's size.
    pub scale: f64,
    /// Splits the total of each pair of opposite demands 1 : this.
    pub asymmetry: Option<f64>,
    pub cores: Option<usize>,
    pub strategy: Option<Strategy>,
    pub cuts: Vec<LinkId>,
    /// Added last, at the size given.
    pub trials: Vec<Demand>,
}

impl Default for Scenario {
    fn default() -> Self {
        Self {
            scale: 1.0,
            asymmetry: None,
            cores: None,
            strategy: None,
            cuts: Vec::new(),
            trials: Vec::new(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Design {
    pub plan: Plan,
    pub blocked: usize,
    pub worst: Signal,
}

impl Design {
    pub fn of(plan: Plan) -> Self {
        Self {
            blocked: plan.blocked(),
            worst: Signal::worst(&plan.spectrum, plan.paths()),
            plan,
        }
    }

    pub fn score(&self) -> Score {
        Score {
            totals: self.plan.totals(),
            blocked: self.blocked,
            worst: self.worst,
        }
    }
}

/// What a plan is judged by.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Score {
    pub totals: Totals,
    pub blocked: usize,
    pub worst: Signal,
}

/// The designs at one step of traffic growth.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GrowthPoint {
    pub scale: f64,
    pub totals: [Totals; 3],
    pub blocked: [usize; 3],
}

/// A scenario, made ready to plan.
pub struct Comparison {
    routes: Arc<Routes>,
    demands: Vec<Demand>,
    scenario: Scenario,
}

impl Comparison {
    /// Pins are dropped: they describe the live plan's cores, which `co` could never match.
    pub fn new(live: &Arc<Routes>, demands: &[Demand], scenario: &Scenario) -> Self {
        let mut routes = live.clone();
        if scenario.cores.is_some() || !scenario.cuts.is_empty() {
            let mut network = (**live.network()).clone();
            if let Some(layout) = scenario
                .cores
                .and_then(|it| Layout::built_in(it, network.fiber.weights))
            {
                network.set_layout_everywhere(layout);
            }
            scenario.cuts.iter().for_each(|&link| network.cut(link));
            routes = Routes::new(Arc::new(network));
        }
        let mut demands: Vec<_> = demands.iter().map(Demand::unpinned).collect();
        if let Some(ratio) = scenario.asymmetry {
            skew(live, &mut demands, ratio);
        }
        Self {
            routes,
            demands,
            scenario: scenario.clone(),
        }
    }

    pub fn demands_at(&self, scale: f64) -> Vec<Demand> {
        let scaled = |it: &Demand| Demand {
            size: it.size.with_amount(it.size.amount() * scale),
            ..it.clone()
        };
        self.demands
            .iter()
            .map(scaled)
            .chain(self.scenario.trials.iter().cloned())
            .collect()
    }

    fn plans(&self, scale: f64, progress: &Progress) -> Result<Vec<Plan>, Cancelled> {
        let demands = self.demands_at(scale);
        let strategy = self
            .scenario
            .strategy
            .unwrap_or(self.routes.network().assigner.strategy);
        let plan = |&mode| Batch::new(&self.routes, &demands, mode, strategy).plan(progress);
        Mode::DESIGNS.par_iter().map(plan).collect()
    }

    /// In the order of `Mode::DESIGNS`.
    pub fn designs(&self, progress: &Progress) -> Result<Vec<Design>, Cancelled> {
        Ok(self
            .plans(self.scenario.scale, progress)?
            .into_iter()
            .map(Design::of)
            .collect())
    }

    /// From the scenario's traffic to twice as much, in steps of a tenth.
    pub fn growth(&self, progress: &Progress) -> Result<Vec<GrowthPoint>, Cancelled> {
        let point = |step: u32| {
            let scale = self.scenario.scale * f64::from(10 + step) / 10.0;
            let plans = self.plans(scale, progress)?;
            let (totals, blocked) = (
                [0, 1, 2].map(|at| plans[at].totals()),
                [0, 1, 2].map(|at| plans[at].blocked()),
            );
            Ok(GrowthPoint {
                scale,
                totals,
                blocked,
            })
        };
        (0..=10).map(point).collect()
    }
}

/// The first point at which a design needs more fibers than at the start.
pub fn next_fiber(growth: &[GrowthPoint], design: usize) -> Option<&GrowthPoint> {
    let now = growth.first()?.totals[design].fibers;
    growth
        .iter()
        .find(|point| point.totals[design].fibers > now)
}

/// As in the paper, the larger part leaves the later node. A demand without an opposite stays.
fn skew(routes: &Routes, demands: &mut [Demand], ratio: f64) {
    for (larger, partner) in couple(routes, demands).into_iter().enumerate() {
        let Some(smaller) =
            partner.filter(|_| demands[larger].source > demands[larger].destination)
        else {
            continue;
        };
        (demands[smaller].size, demands[larger].size) =
            match (demands[smaller].size, demands[larger].size) {
                (Size::Slots(one), Size::Slots(other)) => {
                    let parts = split(one + other, ratio);
                    (Size::Slots(parts.0), Size::Slots(parts.1))
                }
                (Size::Gbps(one), Size::Gbps(other)) => {
                    let part = (one + other) / (1.0 + ratio);
                    (Size::Gbps(part), Size::Gbps(part * ratio))
                }
                mixed => mixed,
            };
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_sound, demand, network};

    fn totals(scenario: Scenario) -> Vec<(u64, u64, u64, usize)> {
        let network = network("B-C C-D B-D", "");
        let demands = [demand(&network, "B C 4"), demand(&network, "C B 8")];
        let comparison = Comparison::new(&Routes::new(network), &demands, &scenario);
        let figures = |design: &Design| {
            assert_sound(&design.plan, &comparison.demands_at(scenario.scale));
            let totals = design.plan.totals();
            (
                totals.fibers,
                totals.slots,
                totals.wasted_slots,
                design.blocked,
            )
        };
        comparison
            .designs(&Progress::default())
            .unwrap()
            .iter()
            .map(figures)
            .collect()
    }

    #[test]
    fn the_models_example_holds() {
        assert_eq!(
            totals(Scenario::default()),
            [(1, 12, 0, 0), (2, 12, 0, 0), (2, 12, 4, 0)]
        );
    }

    #[test]
    fn scenarios_mix() {
        let scenario = Scenario {
            scale: 2.0,
            asymmetry: Some(5.0),
            cores: Some(1),
            cuts: vec![LinkId::new(0)],
            ..Scenario::default()
        };
        assert_eq!(
            totals(scenario),
            [(4, 24, 0, 0), (4, 24, 0, 0), (4, 24, 16, 0)]
        );
    }
}
