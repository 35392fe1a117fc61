//! The search's budget, in time or in iterations, and its lanes.

use std::time::{Duration, Instant};

use rand::RngExt;
use rayon::prelude::*;

use crate::analysis::traffic::{Random, random};
use crate::model::Progress;

/// Fixed, so that a budget of iterations gives the same plan on any number of threads.
const REPEATABLE_LANES: usize = 4;

/// The search ends at whichever comes first.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Budget {
    pub time: Option<Duration>,
    /// For each lane. One iteration is about the work of placing one lightpath.
    pub iterations: Option<u64>,
}

pub struct Clock<'a> {
    budget: Budget,
    started: Instant,
    spent: u64,
    progress: &'a Progress,
    pub random: Random,
    /// Which of the searches that run side by side this is.
    pub lane: usize,
}

impl<'a> Clock<'a> {
    pub fn start(budget: Budget, seed: u64, progress: &'a Progress) -> Self {
        Self {
            budget,
            started: Instant::now(),
            spent: 0,
            progress,
            random: random(seed, 0),
            lane: 0,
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

    pub fn is_before(&self, fraction: f64) -> bool {
        let now = self.fraction();
        self.progress.set_fraction(now);
        now < fraction && self.progress.go_on().is_ok()
    }

    /// Runs `work` once in every lane, each with random numbers of its own.
    pub fn in_lanes<T: Send>(&mut self, work: impl Fn(&mut Self) -> T + Sync) -> Vec<T> {
        let lanes = if self.budget.iterations.is_some() {
            REPEATABLE_LANES
        } else {
            rayon::current_num_threads()
        };
        let seed = self.random.random();
        let run = |lane| {
            let mut clock = Self {
                random: random(seed, lane as u64),
                lane,
                ..*self
            };
            (work(&mut clock), clock.spent)
        };
        let (results, spent): (Vec<_>, Vec<_>) =
            (0..lanes).into_par_iter().with_max_len(1).map(run).unzip();
        self.spent = spent.into_iter().fold(self.spent + 1, u64::max);
        results
    }
}
