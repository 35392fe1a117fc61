//! The designs side by side, each planned from scratch under one scenario.

use std::ops::Range;
use std::sync::Arc;

use rand::seq::SliceRandom;
use rayon::prelude::*;

use super::samples::{Results, Score};
use super::scenario::Scenario;
use super::traffic::random;
use crate::assign::{Batch, Routes};
use crate::model::{Cancelled, Demand, Mode, Plan, Progress, Strategy};

/// The same orders every time, so that the console, `compare` and the report agree.
const SEED: u64 = 1;
/// How many orders are sampled where the user has not said.
pub const USUAL_ORDERS: usize = 9;

/// The plans for the order of arrival, and the scores of all orders so far.
#[derive(Clone, Debug)]
pub struct Designs {
    /// In the order of `Mode::DESIGNS`.
    pub plans: Vec<Plan>,
    pub results: Results,
}

/// A scenario, made ready to plan.
#[derive(Clone)]
pub struct Comparison {
    routes: Arc<Routes>,
    unscaled: Arc<[Demand]>,
    trials: Vec<Demand>,
    scale: f64,
    strategy: Strategy,
}

impl Comparison {
    pub fn new(live: &Arc<Routes>, demands: &[Demand], scenario: &Scenario) -> Self {
        let network = scenario.network(live.network());
        Self {
            strategy: scenario.strategy.unwrap_or(network.assigner.strategy),
            routes: if Arc::ptr_eq(&network, live.network()) {
                live.clone()
            } else {
                Routes::new(network)
            },
            unscaled: scenario.demands(live, demands).into(),
            trials: scenario.trials.clone(),
            scale: scenario.scale,
        }
    }

    pub fn routes(&self) -> &Routes {
        &self.routes
    }

    pub fn scale(&self) -> f64 {
        self.scale
    }

    /// The same scenario with so many times its traffic.
    pub fn grown(&self, factor: f64) -> Self {
        Self {
            scale: self.scale * factor,
            ..self.clone()
        }
    }

    pub fn demand_count(&self) -> usize {
        self.unscaled.len() + self.trials.len()
    }

    pub fn demands(&self) -> Vec<Demand> {
        let scaled = |it: &Demand| Demand {
            size: it.size.with_amount(it.size.amount() * self.scale),
            ..it.clone()
        };
        let scaled = self.unscaled.iter().map(scaled);
        scaled.chain(self.trials.iter().cloned()).collect()
    }

    /// Order 0 is that of arrival. Each demand is one step of `progress`, which the caller expects.
    pub fn plan(
        &self,
        demands: &[Demand],
        mode: Mode,
        order: usize,
        progress: &Progress,
    ) -> Result<Plan, Cancelled> {
        let mut sequence: Vec<_> = (0..demands.len()).collect();
        if order > 0 {
            sequence.shuffle(&mut random(SEED, order as u64));
        }
        let batch = Batch::new(&self.routes, demands, mode, self.strategy);
        batch.plan_counting(&mut sequence, progress)
    }

    /// For each of the orders, the scores of the modes. The caller expects the steps.
    pub fn sample(
        &self,
        modes: &[Mode],
        orders: Range<usize>,
        score: fn(&Plan) -> Score,
        progress: &Progress,
    ) -> Result<Vec<Vec<Score>>, Cancelled> {
        let demands = self.demands();
        let scores_in = |order| {
            let score_of = |&mode| Ok(score(&self.plan(&demands, mode, order, progress)?));
            modes.par_iter().map(score_of).collect()
        };
        orders.into_par_iter().map(scores_in).collect()
    }

    /// The steps of `progress` that all designs take in so many orders.
    pub fn steps(&self, orders: usize) -> usize {
        Mode::DESIGNS.len() * orders * self.demand_count()
    }

    /// In the order of arrival alone. The caller expects the steps.
    pub fn designs(&self, progress: &Progress) -> Result<Designs, Cancelled> {
        let demands = self.demands();
        let plans = Mode::DESIGNS
            .par_iter()
            .map(|&mode| self.plan(&demands, mode, 0, progress))
            .collect::<Result<Vec<_>, _>>()?;
        let results = Results {
            orders: vec![plans.par_iter().map(Score::of).collect()],
            optimized: None,
        };
        Ok(Designs { plans, results })
    }

    /// Samples further orders until there are `orders`. The caller expects the steps.
    pub fn refine(
        &self,
        results: &mut Results,
        orders: usize,
        progress: &Progress,
    ) -> Result<(), Cancelled> {
        let further = results.orders.len()..orders;
        let scores = self.sample(&Mode::DESIGNS, further, Score::of, progress)?;
        results.orders.extend(scores);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::scenario::TrialLink;
    use crate::model::{Km, LinkId, NodeId};
    use crate::testing::{assert_sound, bundled, demand, network};

    /// Fibers, slots and wasted slots of each design.
    fn totals(scenario: Scenario) -> Vec<[u64; 3]> {
        let network = network("B-C C-D B-D", "");
        let demands = [demand(&network, "B C 4"), demand(&network, "C B 8")];
        let comparison = Comparison::new(&Routes::new(network), &demands, &scenario);
        let figures = |plan: &Plan| {
            assert_sound(plan, &comparison.demands());
            let totals = plan.totals();
            [totals.fibers, totals.slots, totals.wasted_slots]
        };
        let designs = comparison.designs(&Progress::default()).unwrap();
        designs.plans.iter().map(figures).collect()
    }

    #[test]
    fn the_models_example_holds() {
        assert_eq!(
            totals(Scenario::default()),
            [[1, 12, 0], [2, 12, 0], [2, 12, 4]]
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
        assert_eq!(totals(scenario), [[4, 24, 0], [4, 24, 0], [4, 24, 16]]);
    }

    #[test]
    fn a_trial_link_stands_in_for_a_cut_one_and_may_have_cores_of_its_own() {
        let mut scenario = Scenario {
            cuts: vec![LinkId::new(0)],
            trial_links: vec![TrialLink {
                a: NodeId::new(0),
                b: NodeId::new(1),
                length: Km(50.0),
            }],
            ..Scenario::default()
        };
        assert_eq!(totals(scenario.clone())[0], [1, 12, 0]);
        scenario.link_cores.insert(LinkId::new(3), 1);
        assert_eq!(totals(scenario)[0], [2, 12, 0]);
    }

    #[test]
    fn orders_differ_and_are_the_same_on_every_run() {
        let (network, demands) = bundled("n6s8");
        let comparison = Comparison::new(&Routes::new(network), &demands, &Scenario::default());
        let progress = &Progress::default();
        let mut results = comparison.designs(progress).unwrap().results;
        comparison.refine(&mut results, 3, progress).unwrap();
        let at_once = comparison.sample(&Mode::DESIGNS, 0..3, Score::of, progress);
        assert_eq!(results.orders, at_once.unwrap());
        assert_ne!(results.orders[0], results.orders[1]);
    }
}
