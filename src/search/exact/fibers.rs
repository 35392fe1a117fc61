//! The program for the fewest fibers.
//!
//! It counts cores and fibers instead of naming them, so it has no symmetry between them. That
//! loses nothing: see `CoreAssignment`.

use super::choices::{Choices, Pick, require_fibers_under, value};
use crate::analysis::program::{Program, Relation, Terms, Variable};
use crate::model::{FiberId, Light, Plan};
use crate::search::core_assignment::CoreAssignment;

pub struct FiberModel<'a> {
    pub program: Program,
    pub fibers: Terms,
    picks: Vec<Pick<'a>>,
    /// By step.
    cores: Vec<Variable>,
}

impl<'a> FiberModel<'a> {
    pub fn new(choices: &'a Choices, most: &[usize]) -> Self {
        let (network, mut program) = (choices.network, Program::default());
        let (guard, picks) = (
            network.assigner.guard_slots,
            choices.add_picks(&mut program),
        );
        let (mut fibers, mut cores) = (Terms::new(), Vec::new());
        for (index, link) in network.links().iter().enumerate() {
            let laid = program.integer(format!("fibers_l{}", index + 1), most[index]);
            let per_fiber = link.layout.cores();
            let ways = ["ab", "ba"].map(|way| {
                program.integer(
                    format!("cores_l{}_{way}", index + 1),
                    most[index] * per_fiber,
                )
            });
            for sharing in ways.chunks(if choices.mode.is_paired() { 1 } else { 2 }) {
                let terms = sharing
                    .iter()
                    .map(|&way| (way, 1.0))
                    .chain([(laid, -(per_fiber as f64))]);
                program.require(terms, Relation::AtMost, 0.0);
            }
            fibers.push((laid, choices.mode.fibers_at_once() as f64));
            cores.extend(ways);
        }
        let mut wanted = vec![vec![Terms::new(); network.fiber.slots + guard]; cores.len()];
        for pick in &picks {
            for step in &pick.way.route.steps {
                let slots =
                    &mut wanted[step.index()][pick.window.start()..pick.window.end() + guard];
                slots
                    .iter_mut()
                    .for_each(|terms| terms.push((pick.variable, 1.0)));
            }
        }
        for (slots, &cores) in wanted.into_iter().zip(&cores) {
            for terms in slots.into_iter().filter(|terms| !terms.is_empty()) {
                program.require(
                    terms.into_iter().chain([(cores, -1.0)]),
                    Relation::AtMost,
                    0.0,
                );
            }
        }
        require_fibers_under(
            &picks,
            &fibers.iter().map(|it| Some(it.0)).collect::<Vec<_>>(),
            &mut program,
        );
        Self {
            program,
            fibers,
            picks,
            cores,
        }
    }

    pub fn plan(&self, choices: &Choices, values: &[f64]) -> Option<Plan> {
        let fibers_of = |&(laid, _): &(Variable, f64)| {
            (0..value(values, laid) * choices.mode.fibers_at_once())
                .map(FiberId::new)
                .collect()
        };
        let core_assignment = CoreAssignment {
            fibers: self.fibers.iter().map(fibers_of).collect(),
            cores: self
                .cores
                .iter()
                .map(|&cores| value(values, cores))
                .collect(),
        };
        let mut taken: Vec<_> = self
            .picks
            .iter()
            .filter(|pick| value(values, pick.variable) == 1)
            .collect();
        taken.sort_by_key(|pick| pick.window);
        let mut plan = Plan::dark(choices.network.clone(), choices.mode, choices.demands.len());
        for pick in &taken {
            let path = core_assignment.give_cores(
                &plan.spectrum,
                &pick.way.route.steps,
                pick.window,
                pick.way.modulation,
            )?;
            plan.spectrum.light(&path);
            plan.lights[pick.demand] = Some(Light::new(path, None));
        }
        (taken.len() == choices.served().count()).then_some(plan)
    }
}
