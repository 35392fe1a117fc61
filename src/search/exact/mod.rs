//! The exact model: route, window and cores for all demands at once, over the candidate routes.
//!
//! The two goals are solved in turn, each cut off at the best plan known, so that a program
//! without a solution proves that plan best.

mod choices;
mod crosstalk;
mod fibers;
#[cfg(test)]
mod tests;

use std::time::{Duration, Instant};

use choices::Choices;
use crosstalk::CrosstalkModel;
use fibers::FiberModel;

use super::best_of_orders;
use crate::analysis::audit::audit;
use crate::analysis::program::{Program, Relation, Solver, SolverFailure, round_up};
use crate::analysis::{fiber_lower_bound, links_to_connect};
use crate::assign::{Batch, Routes};
use crate::model::{Demand, Enforce, Leg, Mode, Network, Plan, Progress, Strategy};

pub const MOST_VARIABLES: u64 = 1_500_000;
/// Placements spent on shuffled orders for the plan to start from.
const START_PLACEMENTS: usize = 40_000;

#[derive(Clone, Debug, PartialEq)]
pub enum Refusal {
    /// A setting or a demand's key that the program does not model.
    Unmodelled {
        key: &'static str,
        demand: Option<String>,
    },
    TooLarge {
        variables: u64,
    },
    Solver(SolverFailure),
}

pub struct Solution {
    pub plan: Plan,
    /// Proved, over the candidate routes.
    pub optimal: bool,
    pub fiber_lower_bound: u64,
    /// Proved: no plan serves every demand that has a route.
    pub infeasible: bool,
}

pub struct Exact<'a> {
    choices: Choices<'a>,
    best: Plan,
    /// The paper's single goal: fibers + alpha × crosstalk.
    alpha: Option<f64>,
}

fn unmodelled(network: &Network, demands: &[Demand], mode: Mode) -> Option<Refusal> {
    let has_reach = |it: &Demand| it.formats(network, Leg::Working).reach_by().is_some();
    let settings = [
        ("enforce", network.physics.enforce != Enforce::Off),
        ("[[transceiver]]", network.physics.has_transceivers()),
        (
            "directions",
            network.has_fixed_directions() && !mode.is_paired(),
        ),
        ("core_change", network.has_continuity()),
        (
            "regenerate",
            network.has_regenerators() && demands.iter().any(has_reach),
        ),
    ];
    if let Some((key, _)) = settings.into_iter().find(|&(_, is_set)| is_set) {
        return Some(Refusal::Unmodelled { key, demand: None });
    }
    demands.iter().find_map(|demand| {
        let key = demand
            .rules()
            .protect
            .map(|_| "protect")
            .or(demand.is_pinned().then_some("route"))?;
        Some(Refusal::Unmodelled {
            key,
            demand: Some(demand.id.to_string()),
        })
    })
}

impl<'a> Exact<'a> {
    /// Counts the model before anything is built.
    pub fn new(
        routes: &'a Routes,
        demands: &'a [Demand],
        mode: Mode,
        alpha: Option<f64>,
    ) -> Result<Self, Refusal> {
        unmodelled(routes.network(), demands, mode).map_or(Ok(()), Err)?;
        let band = routes.network().fiber.slots + 1;
        let windows =
            |demand: &Demand| band.saturating_sub(demand.size.amount() as usize).max(1) as u64;
        let at_least = demands.iter().map(windows).sum();
        if at_least > MOST_VARIABLES {
            return Err(Refusal::TooLarge {
                variables: at_least,
            });
        }
        let orders = (START_PLACEMENTS / demands.len().max(1)).clamp(1, 200);
        let batch = Batch::new(routes, demands, mode, Strategy::LeastCost);
        let best = best_of_orders(&batch, orders, 1, &Progress::default())
            .unwrap_or_else(|_| Plan::dark(routes.network().clone(), mode, demands.len()));
        let exact = Self {
            choices: Choices::new(routes, demands, &best),
            best,
            alpha,
        };
        match CrosstalkModel::size(&exact.choices, &exact.most_per_link()) {
            variables if variables > MOST_VARIABLES => Err(Refusal::TooLarge { variables }),
            _ => Ok(exact),
        }
    }

    fn serves_all(&self) -> bool {
        self.choices
            .served()
            .all(|(index, _)| self.best.lights[index].is_some())
    }

    fn at_once(&self) -> u64 {
        self.choices.mode.fibers_at_once() as u64
    }

    fn goal_of(&self, plan: &Plan, alpha: f64) -> f64 {
        plan.totals().fibers as f64 + alpha * plan.totals().crosstalk as f64
    }

    /// By link: the most fibers or pairs that a plan as good as the best known can have there.
    fn most_per_link(&self) -> Vec<usize> {
        let in_all = self.serves_all().then(|| {
            let laid = self.goal_of(&self.best, self.alpha.unwrap_or(0.0)) as u64 / self.at_once();
            let connecting =
                links_to_connect(self.choices.network, self.choices.served().map(|it| it.1));
            (laid + 1).saturating_sub(connecting) as usize
        });
        self.choices.most_per_link(in_all.unwrap_or(usize::MAX))
    }

    /// One program for both goals, for other solvers: a fiber weighs more than all crosstalk can.
    pub fn whole_program(&self) -> (Program, f64) {
        let mut model = CrosstalkModel::new(&self.choices, &self.most_per_link());
        let fiber_weight = if self.alpha.is_some() {
            1.0
        } else {
            self.choices.most_crosstalk() as f64 + 1.0
        };
        model.program.charge(&model.fibers, fiber_weight);
        model
            .program
            .charge(&model.crosstalk, self.alpha.unwrap_or(1.0));
        (model.program, fiber_weight)
    }

    pub fn solve(
        mut self,
        solver: &dyn Solver,
        deadline: Instant,
        progress: &Progress,
    ) -> Result<Solution, Refusal> {
        let served: Vec<_> = self.choices.served().map(|it| it.1).collect();
        let time =
            (deadline.saturating_duration_since(Instant::now()) / 10).min(Duration::from_secs(1));
        let mut bound =
            fiber_lower_bound(self.choices.network, self.choices.mode, &served, Some(time));
        let mut optimal = self.serves_all() && self.best.totals().fibers <= bound;
        if !optimal && self.alpha.is_none() {
            optimal = self.solve_fibers(solver, deadline, progress, &mut bound)?;
        }
        if self.alpha.is_some() || optimal && self.serves_all() && self.best.totals().crosstalk > 0
        {
            optimal = self.solve_crosstalk(solver, deadline, progress)?;
        }
        let fibers = self.best.totals().fibers;
        Ok(Solution {
            optimal: optimal && self.serves_all(),
            infeasible: optimal && !self.serves_all(),
            fiber_lower_bound: if self.serves_all() {
                bound.min(fibers)
            } else {
                self.bound_for_the_lit(time)
            },
            plan: self.best,
        })
    }

    fn bound_for_the_lit(&self, time: Duration) -> u64 {
        let lit: Vec<_> = self
            .choices
            .served()
            .filter(|it| self.best.lights[it.0].is_some())
            .map(|it| it.1)
            .collect();
        fiber_lower_bound(self.choices.network, self.choices.mode, &lit, Some(time))
    }

    fn solve_fibers(
        &mut self,
        solver: &dyn Solver,
        deadline: Instant,
        progress: &Progress,
        bound: &mut u64,
    ) -> Result<bool, Refusal> {
        let mut model = FiberModel::new(&self.choices, &self.most_per_link());
        model.program.charge(&model.fibers, 1.0);
        model
            .program
            .require(model.fibers.clone(), Relation::AtLeast, *bound as f64);
        if self.serves_all() {
            let fewer = self.best.totals().fibers - self.at_once();
            model
                .program
                .require(model.fibers.clone(), Relation::AtMost, fewer as f64);
        }
        let answer = solver
            .solve(&model.program, deadline, progress)
            .map_err(Refusal::Solver)?;
        if let Some(values) = &answer.values {
            self.adopt(model.plan(&self.choices, values))?;
        }
        let proved = if answer.proved {
            self.best.totals().fibers
        } else {
            answer.bound.map_or(0, round_up)
        };
        *bound = proved.next_multiple_of(self.at_once()).max(*bound);
        Ok(answer.proved)
    }

    fn solve_crosstalk(
        &mut self,
        solver: &dyn Solver,
        deadline: Instant,
        progress: &Progress,
    ) -> Result<bool, Refusal> {
        if Instant::now() >= deadline {
            return Ok(false);
        }
        let mut model = CrosstalkModel::new(&self.choices, &self.most_per_link());
        let totals = self.best.totals();
        model
            .program
            .charge(&model.crosstalk, self.alpha.unwrap_or(1.0));
        if self.alpha.is_some() {
            model.program.charge(&model.fibers, 1.0);
        } else {
            model
                .program
                .require(model.fibers.clone(), Relation::AtMost, totals.fibers as f64);
            // Crosstalk counts each pair twice, so the next better plan has at least two less.
            model.program.require(
                model.crosstalk.clone(),
                Relation::AtMost,
                totals.crosstalk as f64 - 2.0,
            );
        }
        let answer = solver
            .solve(&model.program, deadline, progress)
            .map_err(Refusal::Solver)?;
        if let Some(values) = &answer.values {
            self.adopt(model.plan(&self.choices, values))?;
        }
        Ok(answer.proved)
    }

    /// A solver works in floating point, so its plan is audited before it is believed.
    fn adopt(&mut self, plan: Option<Plan>) -> Result<(), Refusal> {
        let sound = plan.filter(|plan| audit(plan, self.choices.demands).is_empty());
        let plan = sound.ok_or(Refusal::Solver(SolverFailure::Unsound))?;
        let is_better = match self.alpha {
            Some(alpha) => self.goal_of(&plan, alpha) < self.goal_of(&self.best, alpha),
            None => plan.rank() < self.best.rank(),
        };
        if is_better || !self.serves_all() {
            self.best = plan;
        }
        Ok(())
    }
}
