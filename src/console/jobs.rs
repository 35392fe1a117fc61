//! Long work, off the drawing thread. In each lane a newer job replaces an older one.

use std::sync::Arc;
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::analysis::baseline::{Baseline, Preview};
use crate::analysis::compare::{Comparison, Design, GrowthPoint, Scenario};
use crate::analysis::cut::Damage;
use crate::analysis::signal::Signal;
use crate::model::{Cancelled, Demand, Progress, Totals};
use crate::search::optimize::{Budget, DEFAULT_TIME, Settings};
use crate::workspace::{Proposal, Snapshot};

const HITLESS_TIME: Duration = Duration::from_secs(3);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lane {
    Baseline,
    Preview,
    WhatIf,
    Hitless,
    Replan,
}

impl Lane {
    pub const COUNT: usize = 5;
}

/// The two kinds of optimization.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Offer {
    Hitless,
    Replan,
}

#[derive(Debug)]
pub enum Task {
    /// From the last one, where that can be extended.
    Baseline(Option<Arc<Baseline>>),
    Preview(Vec<Demand>, Option<Arc<Baseline>>),
    WhatIf(Scenario),
    /// With at most so many moves.
    Hitless(usize),
    Replan,
}

#[derive(Debug)]
pub enum Answer {
    Baseline(Arc<Baseline>, Signal),
    Previews(Vec<Preview>),
    Designs(Vec<Design>, Option<Damage>),
    Growth(Vec<GrowthPoint>),
    /// With the bound on fibers.
    BestSoFar(Totals, u64),
    Proposal(Offer, Arc<Proposal>),
}

#[derive(Debug)]
pub struct Job {
    pub task: Task,
    pub snapshot: Arc<Snapshot>,
    pub ticket: u64,
}

impl Task {
    pub fn lane(&self) -> Lane {
        match self {
            Self::Baseline(_) => Lane::Baseline,
            Self::Preview(..) => Lane::Preview,
            Self::WhatIf(_) => Lane::WhatIf,
            Self::Hitless(_) => Lane::Hitless,
            Self::Replan => Lane::Replan,
        }
    }
}

impl Job {
    pub fn run(
        &self,
        progress: &Progress,
        tell: &(dyn Fn(Answer) + Sync),
    ) -> Result<(), Cancelled> {
        let (live, routes) = (&self.snapshot, &self.snapshot.routes);
        let optimize = |time, max_moves, report: &(dyn Fn(Totals, u64) + Sync)| {
            let budget = Budget {
                time: Some(time),
                iterations: None,
            };
            Arc::new(live.optimize(
                Settings {
                    budget,
                    seed: 1,
                    keep_fibers: false,
                    max_moves,
                },
                progress,
                report,
            ))
        };
        tell(match &self.task {
            Task::Baseline(earlier) => {
                let baseline = Baseline::of(routes, &live.demands(), earlier.as_deref(), progress)?;
                Answer::Baseline(
                    Arc::new(baseline),
                    Signal::worst(
                        &live.spectrum,
                        live.records.iter().flat_map(|it| it.paths()),
                    ),
                )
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
            Task::WhatIf(scenario) => {
                let comparison = Comparison::new(routes, &live.demands(), scenario);
                let damage = (!scenario.cuts.is_empty())
                    .then(|| live.damage(&scenario.cuts, progress))
                    .transpose()?;
                tell(Answer::Designs(comparison.designs(progress)?, damage));
                Answer::Growth(comparison.growth(progress)?)
            }
            Task::Hitless(most) => Answer::Proposal(
                Offer::Hitless,
                optimize(HITLESS_TIME, Some(*most), &|_, _| {}),
            ),
            Task::Replan => {
                progress.run_until(Instant::now() + DEFAULT_TIME);
                let report = |totals, bound| tell(Answer::BestSoFar(totals, bound));
                Answer::Proposal(Offer::Replan, optimize(DEFAULT_TIME, None, &report))
            }
        });
        Ok(())
    }
}

/// Each lane has its own threads, so that a long search holds up neither a preview nor the store.
#[derive(Default)]
pub struct Lanes([(Option<ThreadPool>, Arc<Progress>); Lane::COUNT]);

impl Lanes {
    pub fn start(&mut self, job: Job, tell: impl Fn(Lane, u64, Answer) + Send + Sync + 'static) {
        let lane = job.task.lane();
        self.stop(lane);
        let (pool, current) = &mut self.0[lane as usize];
        *current = Arc::default();
        let progress = current.clone();
        let work = move || {
            _ = progress
                .go_on()
                .and_then(|()| job.run(&progress, &|answer| tell(lane, job.ticket, answer)))
        };
        let threads = if matches!(lane, Lane::WhatIf | Lane::Replan) {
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
    pub fn stop(&self, lane: Lane) {
        self.0[lane as usize].1.cancel();
    }

    pub fn fraction(&self, lane: Lane) -> f64 {
        self.0[lane as usize].1.fraction()
    }
}
