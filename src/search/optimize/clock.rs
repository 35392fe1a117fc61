//! The search's budget, in time or in iterations, and its workers.

use std::time::{Duration, Instant};

use rand::RngExt;
use rayon::prelude::*;

use crate::analysis::traffic::{Random, random};
use crate::model::Progress;

/// Fixed, so that a budget of iterations gives the same plan on any number of threads.
const REPEATABLE_WORKERS: usize = 4;

/// The search ends at whichever comes first.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Budget {
    pub time: Option<Duration>,
    /// For each worker. One iteration is about the work of placing one lightpath.
    pub iterations: Option<u64>,
}

impl Budget {
    pub fn of_time(time: Duration) -> Self {
        Self {
            time: Some(time),
            iterations: None,
        }
    }
}

pub struct Clock<'a> {
    budget: Budget,
    started: Instant,
    spent: u64,
    progress: &'a Progress,
    pub random: Random,
    /// Which of the searches that run side by side this is.
    pub worker: usize,
}

impl<'a> Clock<'a> {
    pub fn start(budget: Budget, seed: u64, progress: &'a Progress) -> Self {
        Self {
            budget,
            started: Instant::now(),
            spent: 0,
            progress,
            random: random(seed, 0),
            worker: 0,
        }
    }

    pub fn spend(&mut self, iterations: usize) {
        self.spent += iterations as u64;
    }

    pub fn fraction(&self) -> f64 {
        let time = self
            .budget
            .time
            .map(|time| self.started.elapsed().as_secs_f64() / time.as_secs_f64().max(1e-9));
        let iterations = self
            .budget
            .iterations
            .map(|all| (self.spent + 1) as f64 / all.max(1) as f64);
        time.into_iter()
            .chain(iterations)
            .reduce(f64::max)
            .unwrap_or(1.0)
    }

    /// How much of the stretch between two fractions has passed, from 0 to 1.
    pub fn share_of(&self, from: f64, until: f64) -> f64 {
        ((self.fraction() - from) / (until - from).max(1e-9)).clamp(0.0, 1.0)
    }

    pub fn is_cancelled(&self) -> bool {
        self.progress.go_on().is_err()
    }

    pub fn is_before(&self, fraction: f64) -> bool {
        let now = self.fraction();
        self.progress.set_fraction(now);
        now < fraction && self.progress.go_on().is_ok()
    }

    /// Runs `work` once in every worker, each with random numbers of its own.
    pub fn on_each_worker<T: Send>(&mut self, work: impl Fn(&mut Self) -> T + Sync) -> Vec<T> {
        let workers = if self.budget.iterations.is_some() {
            REPEATABLE_WORKERS
        } else {
            rayon::current_num_threads()
        };
        let seed = self.random.random();
        let run = |worker| {
            let mut clock = Self {
                random: random(seed, worker as u64),
                worker,
                ..*self
            };
            (work(&mut clock), clock.spent)
        };
        let (results, spent): (Vec<_>, Vec<_>) = (0..workers)
            .into_par_iter()
            .with_max_len(1)
            .map(run)
            .unzip();
        self.spent = spent.into_iter().fold(self.spent + 1, u64::max);
        results
    }
}
