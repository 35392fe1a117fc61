//! Moves for a live network: each can be lit before its old place goes dark.

use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use super::Problem;
use super::clock::Clock;
use crate::analysis::signal::factor;
use crate::assign::{Assigner, Routes};
use crate::model::{FiberId, Leg, LinkId, Plan, Role, Segments, Totals};

const ROUTES: usize = 8;
/// The share of the budget that may go into emptying fibers.
const FIBER_SHARE: f64 = 0.6;

#[derive(Clone, Debug, PartialEq)]
pub struct Move {
    pub demand: usize,
    pub leg: Leg,
    /// A regenerated leg moves with all its segments.
    pub from: Segments,
    pub to: Segments,
    /// Once it is made.
    pub totals: Totals,
}

struct Mover<'a> {
    problem: &'a Problem<'a>,
    assigner: Assigner<'a>,
    plan: &'a mut Plan,
    moves: Vec<Move>,
    /// An operator moves a lightpath once at the most.
    moved: BTreeSet<(usize, Leg)>,
}

fn wider(problem: &Problem, plan: &Plan) -> Routes {
    let dark = plan
        .network()
        .link_ids()
        .filter(|&link| plan.spectrum.link(link).totals().fibers == 0);
    problem.routes.widened(ROUTES, dark)
}

/// First whole fibers, those that save the most for each move first; then the largest gains in crosstalk.
pub fn hitless(
    problem: &Problem,
    plan: &mut Plan,
    most: usize,
    keep_fibers: bool,
    clock: &mut Clock,
    report: &dyn Fn(&Plan),
) -> Vec<Move> {
    let routes = wider(problem, plan);
    let mut mover = Mover::new(problem, &routes, plan);
    while !keep_fibers && mover.empty_a_fiber(most, clock, FIBER_SHARE) {
        report(mover.plan);
    }
    while mover.lower_crosstalk(most, clock) {
        report(mover.plan);
    }
    mover.moves
}

/// The same way of emptying fibers, without a limit on moves.
pub fn empty_fibers(problem: &Problem, plan: &mut Plan, clock: &mut Clock, until: f64) {
    let routes = wider(problem, plan);
    let mut mover = Mover::new(problem, &routes, plan);
    while mover.empty_a_fiber(usize::MAX, clock, until) {
        mover.moved.clear();
    }
}

impl<'a> Mover<'a> {
    fn new(problem: &'a Problem, routes: &'a Routes, plan: &'a mut Plan) -> Self {
        plan.spectrum.freeze_lit_fibers();
        Self {
            problem,
            assigner: Assigner::for_crosstalk_alone(routes),
            plan,
            moves: Vec::new(),
            moved: BTreeSet::new(),
        }
    }

    fn may_move(&self, demand: usize, leg: Leg) -> bool {
        self.problem.movable[demand] && !self.moved.contains(&(demand, leg))
    }

    /// The new place is chosen while the old one is lit, and so clashes with it in nothing.
    fn make(&mut self, demand: usize, leg: Leg) -> Option<()> {
        let light = self.plan.lights[demand].as_ref()?;
        let (from, wanted) = (light.leg(leg)?.clone(), &self.problem.demands[demand]);
        let spectrum = &mut self.plan.spectrum;
        let to = self
            .assigner
            .choose_leg(spectrum, wanted, leg, light.partner_of(leg));
        let is_short = |to: &Segments| {
            self.problem
                .lengths
                .allow(demand, leg, to.length(self.plan.network()))
        };
        let to = to.filter(|to| to.regenerators() <= from.regenerators() && is_short(to))?;
        self.switch(demand, leg, &from, &to);
        self.moved.insert((demand, leg));
        self.moves.push(Move {
            demand,
            leg,
            from,
            to,
            totals: self.plan.totals(),
        });
        Some(())
    }

    fn switch(&mut self, demand: usize, leg: Leg, from: &Segments, to: &Segments) {
        to.iter().for_each(|path| self.plan.spectrum.light(path));
        from.iter().for_each(|path| self.plan.spectrum.darken(path));
        self.plan.lights[demand]
            .iter_mut()
            .for_each(|light| light.set_leg(leg, to.clone()));
    }

    fn take_back_to(&mut self, count: usize) {
        for made in self.moves.split_off(count).into_iter().rev() {
            self.switch(made.demand, made.leg, &made.to, &made.from);
            self.moved.remove(&(made.demand, made.leg));
        }
    }

    /// A fiber that went dark as a side effect must not be lit again.
    fn close_dark_fibers(&mut self) {
        self.plan.spectrum.freeze_lit_fibers();
    }

    fn empty_a_fiber(&mut self, most: usize, clock: &mut Clock, until: f64) -> bool {
        let at_once = self.plan.spectrum.mode().fibers_at_once();
        let mut fibers: BTreeMap<(LinkId, FiberId), Vec<_>> = BTreeMap::new();
        for (demand, light) in self.plan.lights.iter().enumerate() {
            for (Role { leg, .. }, path) in light.iter().flat_map(|light| light.roles()) {
                for hop in &path.hops {
                    let first_of_pair = FiberId::new(hop.fiber.index() / at_once * at_once);
                    fibers.entry((hop.link, first_of_pair)).or_default().push((
                        path.window.width(),
                        demand,
                        leg,
                    ));
                }
            }
        }
        let made = self.moves.len();
        let mut fibers: Vec<_> = fibers
            .into_iter()
            .filter(|(_, legs)| legs.len() <= most - made)
            .collect();
        fibers.retain(|(_, legs)| {
            legs.iter()
                .all(|&(_, demand, leg)| self.may_move(demand, leg))
        });
        let saving = |link: LinkId| {
            let price = self
                .problem
                .objective
                .price(self.plan.network().link(link), self.plan.spectrum.mode());
            let laid = self.plan.spectrum.link(link).totals().fibers as usize / at_once;
            price.of(laid) - price.of(laid - 1)
        };
        fibers.retain(|&((link, _), _)| saving(link) > 0.0);
        fibers.sort_by_cached_key(|((link, _), legs)| {
            (1e9 * legs.len() as f64 / saving(*link)) as u64
        });
        let (objective, before) = (self.problem.objective, self.plan.totals());
        for ((link, fiber), mut legs) in fibers {
            self.plan.spectrum.link_mut(link).set_closed(fiber, true);
            legs.sort_by(|a, b| b.cmp(a));
            let emptied = legs.iter().all(|&(_, demand, leg)| {
                clock.spend(1);
                clock.is_before(until) && self.make(demand, leg).is_some()
            });
            if emptied && objective.rank(self.plan.totals()) < objective.rank(before) {
                self.close_dark_fibers();
                return true;
            }
            self.take_back_to(made);
            self.plan.spectrum.link_mut(link).set_closed(fiber, false);
        }
        false
    }

    /// One pass, best first. Until a move is priced, it may gain all of its crosstalk.
    fn lower_crosstalk(&mut self, most: usize, clock: &mut Clock) -> bool {
        let legs = self
            .problem
            .movable_lights(self.plan)
            .flat_map(|(demand, light)| light.whole_legs().map(move |it| (demand, it)));
        let mut candidates: BinaryHeap<_> = legs
            .map(|(demand, (leg, segments))| {
                let factors = segments
                    .iter()
                    .map(|path| factor(&self.plan.spectrum, path));
                (2 * factors.sum::<u64>(), demand, leg)
            })
            .collect();
        let made_before = self.moves.len();
        while let Some((1.., demand, leg)) = candidates.pop()
            && self.moves.len() < most
            && clock.is_before(1.0)
        {
            clock.spend(1);
            let (made, before) = (self.moves.len(), self.plan.totals());
            if !self.may_move(demand, leg) || self.make(demand, leg).is_none() {
                continue;
            }
            let gain = before
                .crosstalk
                .saturating_sub(self.plan.totals().crosstalk);
            // Less crosstalk is not worth a dearer transceiver.
            let gain = if self.plan.totals().cost > before.cost {
                0
            } else {
                gain
            };
            if gain == 0 || candidates.peek().is_some_and(|next| next.0 > gain) {
                self.take_back_to(made);
                candidates.push((gain, demand, leg));
            } else if self.plan.totals().fibers < before.fibers {
                self.close_dark_fibers();
            }
        }
        self.moves.len() > made_before
    }
}
