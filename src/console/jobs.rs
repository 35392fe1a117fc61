//! Long work, off the drawing thread. A newer job replaces an older one of its kind.

use std::sync::Arc;
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::measured::Measurements;
use crate::analysis::baseline::{Baseline, Preview};
use crate::analysis::compare::{Comparison, Designs, USUAL_ORDERS};
use crate::analysis::cut::Damage;
use crate::analysis::growth::Growth;
use crate::analysis::outlook::{Capacity, Cut, Forecast};
use crate::analysis::samples::{Results, Score};
use crate::analysis::scenario::Scenario;
use crate::analysis::worst::WorstSignals;
use crate::model::{Cancelled, Demand, Mode, Objective, Progress, Totals};
use crate::search::optimize::{Budget, DEFAULT_TIME, Settings};
use crate::search::optimize_alike;
use crate::workspace::{Proposal, Snapshot};

const HITLESS_TIME: Duration = Duration::from_secs(3);
/// The header is worked out again after every change. Past this many demands it plans one order.
const MOST_DEMANDS_SAMPLED: usize = 20_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum JobKind {
    Baseline,
    Preview,
    WhatIf,
    Hitless,
    Replan,
    Measure,
    Outlook,
}

impl JobKind {
    pub const COUNT: usize = 7;
}

/// The two kinds of optimization.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Offer {
    Hitless,
    Replan,
}

/// What both offers aim at.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Goal {
    pub objective: Objective,
    pub max_stretch: Option<f64>,
}

#[derive(Clone, Copy, Debug)]
pub struct BestSoFar {
    pub totals: Totals,
    pub fiber_bound: u64,
}

#[derive(Debug)]
pub enum Task {
    /// From the last one, where that can be extended.
    Baseline(Option<Arc<Baseline>>),
    /// In the live plan and in the baseline, if there is one.
    Preview(Vec<Demand>, Option<Arc<Baseline>>),
    Capacity(Demand),
    Outlook {
        scale: f64,
        needs_cuts: bool,
    },
    /// With the optimizer's time for each design, if they are to be optimized.
    WhatIf(Scenario, Option<Duration>),
    /// With at most so many moves.
    Hitless(usize, Goal),
    Replan(Goal),
    Measure,
}

#[derive(Debug)]
pub enum Answer {
    Baseline(Arc<Baseline>, WorstSignals),
    /// `counter` and `co`, for the header.
    FromScratch(Results),
    Previews(Vec<Preview>),
    Designs(Designs, Option<Damage>),
    /// The same designs, over more orders.
    Samples(Results),
    Growth(Growth),
    /// The what-if's last answer, with the designs optimized if that was asked for.
    Refined(Option<Designs>),
    /// With the bound on fibers.
    BestSoFar(BestSoFar),
    Proposal(Offer, Arc<Proposal>),
    Measurements(Measurements),
    Capacity(Capacity),
    Forecast(Forecast),
    Cuts(Vec<Cut>),
}

#[derive(Debug)]
pub struct Job {
    pub task: Task,
    pub snapshot: Arc<Snapshot>,
    pub ticket: u64,
}

impl Task {
    pub fn kind(&self) -> JobKind {
        match self {
            Self::Baseline(_) => JobKind::Baseline,
            Self::Preview(..) | Self::Capacity(_) => JobKind::Preview,
            Self::Outlook { .. } => JobKind::Outlook,
            Self::WhatIf(..) => JobKind::WhatIf,
            Self::Hitless(..) => JobKind::Hitless,
            Self::Replan(_) => JobKind::Replan,
            Self::Measure => JobKind::Measure,
        }
    }
}

/// The live plan has a history, and may be optimized, so it is compared with nothing. Its demands
/// are planned anew in both designs.
fn from_scratch(live: &Snapshot, progress: &Progress) -> Result<Results, Cancelled> {
    let comparison = Comparison::new(&live.routes, &live.demands(), &Scenario::default());
    let orders = if comparison.demand_count() > MOST_DEMANDS_SAMPLED {
        1
    } else {
        USUAL_ORDERS
    };
    let modes = [Mode::Counter, Mode::Co];
    Ok(Results {
        orders: comparison.sample(&modes, 0..orders, Score::of_totals, progress)?,
        optimized: None,
    })
}

/// Tells the figures of one order at once, and then better ones.
fn what_if(
    live: &Snapshot,
    scenario: &Scenario,
    optimizer_time: Option<Duration>,
    progress: &Progress,
    tell: &(dyn Fn(Answer) + Sync),
) -> Result<Option<Designs>, Cancelled> {
    let comparison = Comparison::new(&live.routes, &live.demands(), scenario);
    progress.expect(comparison.steps(USUAL_ORDERS) + Growth::steps(&comparison, USUAL_ORDERS));
    let assess = || live.damage(&scenario.cuts, progress);
    let damage = (!scenario.cuts.is_empty()).then(assess).transpose()?;
    let designs = comparison.designs(progress)?;
    let mut results = designs.results.clone();
    tell(Answer::Designs(designs, damage));
    comparison.refine(&mut results, USUAL_ORDERS, progress)?;
    tell(Answer::Samples(results));
    let mut growth = Growth::default();
    growth.refine(&comparison, 1, progress)?;
    tell(Answer::Growth(growth.clone()));
    if let Some(time) = optimizer_time {
        return optimize_alike(&comparison, 1, time, progress).map(Some);
    }
    growth.refine(&comparison, USUAL_ORDERS, progress)?;
    tell(Answer::Growth(growth));
    Ok(None)
}

impl Job {
    pub fn run(
        &self,
        progress: &Progress,
        tell: &(dyn Fn(Answer) + Sync),
    ) -> Result<(), Cancelled> {
        let (live, routes) = (&self.snapshot, &self.snapshot.routes);
        let optimize = |time, max_moves, goal: &Goal, report: &(dyn Fn(Totals, u64) + Sync)| {
            let Goal {
                objective,
                max_stretch,
            } = *goal;
            let settings = Settings {
                max_moves,
                objective,
                max_stretch,
                ..Settings::within(Budget::of_time(time))
            };
            Arc::new(live.optimize(settings, progress, report))
        };
        tell(match &self.task {
            Task::Baseline(earlier) => {
                let baseline = Baseline::of(routes, &live.demands(), earlier.as_deref(), progress)?;
                let paths = live.records.iter().flat_map(|it| it.paths());
                tell(Answer::Baseline(
                    Arc::new(baseline),
                    WorstSignals::of(&live.spectrum, paths),
                ));
                Answer::FromScratch(from_scratch(live, progress)?)
            }
            Task::Preview(demands, baseline) => {
                let plans = std::iter::once(&live.spectrum)
                    .chain(baseline.as_ref().map(|baseline| &baseline.spectrum));
                Answer::Previews(
                    plans
                        .map(|plan| Preview::of(routes, plan, demands))
                        .collect(),
                )
            }
            Task::WhatIf(scenario, time) => {
                Answer::Refined(what_if(live, scenario, *time, progress, tell)?)
            }
            Task::Capacity(demand) => Answer::Capacity(live.capacity(demand, progress)?),
            Task::Outlook { scale, needs_cuts } => {
                let forecast = Answer::Forecast(live.forecast(*scale, 1, progress)?);
                if *needs_cuts {
                    tell(forecast);
                    Answer::Cuts(live.cuts(progress)?)
                } else {
                    forecast
                }
            }
            Task::Measure => Answer::Measurements(Measurements::of(live, progress)?),
            Task::Hitless(most, goal) => Answer::Proposal(
                Offer::Hitless,
                optimize(HITLESS_TIME, Some(*most), goal, &|_, _| {}),
            ),
            Task::Replan(goal) => {
                progress.run_until(Instant::now() + DEFAULT_TIME);
                let report = |totals, fiber_bound| {
                    tell(Answer::BestSoFar(BestSoFar {
                        totals,
                        fiber_bound,
                    }))
                };
                Answer::Proposal(Offer::Replan, optimize(DEFAULT_TIME, None, goal, &report))
            }
        });
        Ok(())
    }
}

#[derive(Default)]
struct Runner {
    /// Made when it is first needed.
    pool: Option<ThreadPool>,
    /// Of the newest job.
    current: Arc<Progress>,
}

/// Each kind has its own threads, so that a long search holds up neither a preview nor the store.
#[derive(Default)]
pub struct Jobs([Runner; JobKind::COUNT]);

impl Jobs {
    pub fn start(&mut self, job: Job, tell: impl Fn(JobKind, u64, Answer) + Send + Sync + 'static) {
        let kind = job.task.kind();
        self.stop(kind);
        let Runner { pool, current } = &mut self.0[kind as usize];
        *current = Arc::default();
        let progress = current.clone();
        let work = move || {
            _ = progress
                .go_on()
                .and_then(|()| job.run(&progress, &|answer| tell(kind, job.ticket, answer)))
        };
        let threads = if matches!(kind, JobKind::WhatIf | JobKind::Replan | JobKind::Outlook) {
            0
        } else {
            1
        };
        *pool = pool
            .take()
            .or_else(|| ThreadPoolBuilder::new().num_threads(threads).build().ok());
        match pool {
            Some(pool) => pool.spawn(work),
            None => rayon::spawn(work),
        }
    }

    /// A search still answers, with its best so far.
    pub fn stop(&self, kind: JobKind) {
        self.0[kind as usize].current.cancel();
    }

    pub fn fraction(&self, kind: JobKind) -> f64 {
        self.0[kind as usize].current.fraction()
    }
}
