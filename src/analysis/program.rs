//! A mixed integer program to be minimized, and the embedded solver for it.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use microlp::{ComparisonOp, OptimizationDirection, Problem, SolveOptions};

use crate::model::Progress;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Variable(pub u32);

/// A variable between 0 and `upper`.
#[derive(Clone, Debug)]
pub struct Column {
    pub name: String,
    pub cost: f64,
    pub upper: f64,
    pub integer: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    AtMost,
    Equal,
    AtLeast,
}

pub type Terms = Vec<(Variable, f64)>;

#[derive(Clone, Debug)]
pub struct Row {
    /// No variable twice.
    pub terms: Terms,
    pub relation: Relation,
    pub constant: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
}

impl Program {
    fn add(&mut self, name: String, upper: f64, integer: bool) -> Variable {
        self.columns.push(Column {
            name,
            cost: 0.0,
            upper,
            integer,
        });
        Variable(self.columns.len() as u32 - 1)
    }

    pub fn integer(&mut self, name: String, upper: usize) -> Variable {
        self.add(name, upper as f64, true)
    }

    pub fn real(&mut self, name: String) -> Variable {
        self.add(name, f64::INFINITY, false)
    }

    pub fn require(
        &mut self,
        terms: impl IntoIterator<Item = (Variable, f64)>,
        relation: Relation,
        constant: f64,
    ) {
        self.rows.push(Row {
            terms: terms.into_iter().collect(),
            relation,
            constant,
        });
    }

    /// Adds `weight` times the terms to the objective.
    pub fn charge(&mut self, terms: &Terms, weight: f64) {
        for &(variable, factor) in terms {
            self.columns[variable.0 as usize].cost += weight * factor;
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Answer {
    /// The best solution found, by variable.
    pub values: Option<Vec<f64>>,
    /// No solution is better than `values`; without values, there is none.
    pub proved: bool,
    /// No solution costs less.
    pub bound: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum SolverFailure {
    #[error("the embedded solver gave up")]
    GaveUp,
    #[error("the embedded solver failed: {0}")]
    Embedded(microlp::Error),
    #[error("`{program}` failed: {cause}")]
    External {
        program: &'static str,
        cause: String,
    },
    #[error("the solver's answer is not a sound plan")]
    Unsound,
}

pub trait Solver {
    /// Returns by `deadline`, and soon after `progress` is cancelled.
    fn solve(
        &self,
        program: &Program,
        deadline: Instant,
        progress: &Progress,
    ) -> Result<Answer, SolverFailure>;
}

/// microlp, which needs nothing installed.
pub struct Embedded;

impl Solver for Embedded {
    fn solve(
        &self,
        program: &Program,
        deadline: Instant,
        progress: &Progress,
    ) -> Result<Answer, SolverFailure> {
        let (sender, receiver) = mpsc::channel();
        let (program, time) = (
            program.clone(),
            deadline.saturating_duration_since(Instant::now()),
        );
        // microlp looks at its clock only between pivots, so it may have to be left behind.
        std::thread::spawn(move || {
            sender.send(branch_and_bound(&program, Some(time.mul_f64(0.95)), None))
        });
        while Instant::now() < deadline && progress.go_on().is_ok() {
            match receiver.recv_timeout(Duration::from_millis(20)) {
                Ok(answer) => return answer,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(SolverFailure::GaveUp);
                }
            }
        }
        Ok(Answer::default())
    }
}

pub(super) fn branch_and_bound(
    program: &Program,
    time: Option<Duration>,
    nodes: Option<u64>,
) -> Result<Answer, SolverFailure> {
    let mut problem = Problem::new(OptimizationDirection::Minimize);
    let add = |column: &Column| {
        if column.integer {
            problem.add_integer_var(column.cost, (0, column.upper as i32))
        } else {
            problem.add_var(column.cost, (0.0, column.upper))
        }
    };
    let variables: Vec<_> = program.columns.iter().map(add).collect();
    for row in &program.rows {
        let relation = match row.relation {
            Relation::AtMost => ComparisonOp::Le,
            Relation::Equal => ComparisonOp::Eq,
            Relation::AtLeast => ComparisonOp::Ge,
        };
        let terms = row
            .terms
            .iter()
            .map(|&(variable, factor)| (variables[variable.0 as usize], factor));
        problem.add_constraint(terms, relation, row.constant);
    }
    let mut options = SolveOptions::default();
    (options.time_limit, options.node_limit) = (time, nodes);
    match problem.solve_with(options) {
        Ok(outcome) => Ok(Answer {
            values: outcome
                .solution()
                .map(|it| variables.iter().map(|&var| it.var_value_raw(var)).collect()),
            proved: outcome.is_optimal(),
            bound: outcome.stats().best_bound,
        }),
        Err(microlp::Error::Infeasible) => Ok(Answer {
            proved: true,
            ..Answer::default()
        }),
        Err(error) => Err(SolverFailure::Embedded(error)),
    }
}

/// The least whole number that a solver's bound allows, given its rounding errors.
pub fn round_up(bound: f64) -> u64 {
    (bound - 1e-4).ceil().max(0.0) as u64
}
