//! The paper's sweeps: every design and strategy, over load or asymmetry.

use rayon::prelude::*;

use super::best_of_orders;
use crate::analysis::traffic::Traffic;
use crate::assign::{Batch, Routes};
use crate::model::{Cancelled, Mode, Plan, Progress, Strategy, Word};

pub const STRATEGIES: [Strategy; 2] = [Strategy::FirstFit, Strategy::LeastCost];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sweep {
    Load,
    Asymmetry,
}

impl Word for Sweep {
    const ALL: &'static [(&'static str, Self)] =
        &[("load", Self::Load), ("asymmetry", Self::Asymmetry)];
}

pub struct Study {
    pub points: Vec<Traffic>,
    pub samples: usize,
    pub orders: usize,
    pub seed: u64,
}

/// One figure over the traffic samples.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spread {
    pub mean: f64,
    pub min: f64,
    pub max: f64,
}

/// One design and strategy at one point.
pub struct Measurement {
    /// The mean size or the ratio, whichever is swept.
    pub x: f64,
    pub traffic: Traffic,
    pub mode: Mode,
    pub strategy: Strategy,
    pub fibers: Spread,
    pub fiber_km: Spread,
    pub cost: Spread,
    pub average_crosstalk: Spread,
    pub blocked: Spread,
    /// The mean share of a link's lit cores that run its less used way.
    pub minority_cores: Spread,
    pub first_plan: Plan,
}

/// The largest share that `counter` saves anywhere in a sweep.
pub struct Saving {
    pub baseline: Mode,
    pub strategy: Strategy,
    pub fibers: f64,
    pub crosstalk: f64,
}

fn spread(plans: &[Plan], figure: impl Fn(&Plan) -> f64) -> Spread {
    let values = plans.iter().map(figure).collect::<Vec<_>>().into_iter();
    Spread {
        mean: values.clone().sum::<f64>() / plans.len() as f64,
        min: values.clone().fold(f64::INFINITY, f64::min),
        max: values.fold(0.0, f64::max),
    }
}

fn minority_cores(plan: &Plan) -> f64 {
    let links = plan
        .network()
        .link_ids()
        .map(|link| plan.spectrum.link(link).cores_each_way());
    links.map(|[there, back]| there.min(back)).sum::<usize>() as f64
        / plan.totals().cores.max(1) as f64
}

impl Study {
    pub fn run(&self, routes: &Routes, progress: &Progress) -> Result<Vec<Measurement>, Cancelled> {
        let designs = Mode::DESIGNS
            .into_iter()
            .flat_map(|mode| STRATEGIES.map(|strategy| (mode, strategy)));
        let cells: Vec<_> = self
            .points
            .iter()
            .flat_map(|&point| designs.clone().map(move |it| (point, it)))
            .collect();
        progress.expect(cells.len() * self.samples * self.orders);
        let measure = |&(traffic, (mode, strategy)): &(Traffic, _)| {
            let sample = |sample: usize| {
                let seed = self.seed.wrapping_add(sample as u64);
                let demands = traffic.generate(routes.network().nodes().len(), seed);
                best_of_orders(
                    &Batch::new(routes, &demands, mode, strategy),
                    self.orders,
                    seed,
                    progress,
                )
            };
            let mut plans = (0..self.samples)
                .map(sample)
                .collect::<Result<Vec<_>, _>>()?;
            Ok(Measurement {
                x: traffic.asymmetry.unwrap_or(traffic.mean_slots.into()),
                traffic,
                mode,
                strategy,
                fibers: spread(&plans, |plan| plan.totals().fibers as f64),
                fiber_km: spread(&plans, |plan| plan.totals().fiber_km.value()),
                cost: spread(&plans, |plan| plan.totals().cost.value()),
                average_crosstalk: spread(&plans, |plan| plan.totals().average_crosstalk()),
                blocked: spread(&plans, |plan| plan.blocked() as f64),
                minority_cores: spread(&plans, minority_cores),
                first_plan: plans.swap_remove(0),
            })
        };
        cells.par_iter().map(measure).collect()
    }
}

pub fn series(
    all: &[Measurement],
    mode: Mode,
    strategy: Strategy,
) -> impl Iterator<Item = &Measurement> + Clone {
    all.iter()
        .filter(move |it| (it.mode, it.strategy) == (mode, strategy))
}

/// The share that `counter` saves at each point at which it blocks as many demands as the baseline.
pub fn savings(
    all: &[Measurement],
    baseline: Mode,
    strategy: Strategy,
    figure: fn(&Measurement) -> f64,
) -> impl Iterator<Item = f64> {
    series(all, Mode::Counter, strategy)
        .zip(series(all, baseline, strategy))
        .filter(move |(ours, theirs)| ours.blocked == theirs.blocked && figure(theirs) > 0.0)
        .map(move |(ours, theirs)| 1.0 - figure(ours) / figure(theirs))
}

pub fn largest_savings(all: &[Measurement]) -> Vec<Saving> {
    let saving = |baseline, strategy| {
        let largest = |figure| {
            savings(all, baseline, strategy, figure)
                .reduce(f64::max)
                .unwrap_or(0.0)
        };
        Saving {
            baseline,
            strategy,
            fibers: largest(|it| it.fibers.mean),
            crosstalk: largest(|it| it.average_crosstalk.mean),
        }
    };
    [Mode::Co, Mode::CoSymmetric]
        .into_iter()
        .flat_map(|baseline| STRATEGIES.map(|it| saving(baseline, it)))
        .collect()
}
