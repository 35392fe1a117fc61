//! One attempt at a plan with fewer fibers: a design, routes that fit it, windows, then cores.

use std::borrow::Cow;

use super::Problem;
use super::balance::Balance;
use super::clock::Clock;
use super::design::{Design, FlowModel};
use super::packing::Packing;
use crate::assign::{Assigner, Bans, Route, Routes};
use crate::model::{
    Demand, FiberId, Hop, Leg, Light, Lightpath, ModulationId, Plan, Spectrum, Step, Strategy,
    Window,
};
use crate::search::core_assignment::CoreAssignment;

const ROUTES: usize = 8;

/// How boldly and how long the next attempt tries.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    fewer: usize,
    failures: usize,
}

impl Effort {
    pub fn new(fibers: u64, bound: u64) -> Self {
        Self {
            fewer: (fibers.saturating_sub(bound) as usize / 6).max(1),
            failures: 0,
        }
    }

    pub fn after(self, success: bool) -> Self {
        match success {
            true => Self {
                failures: self.failures / 2,
                ..self
            },
            false if self.fewer > 1 => Self {
                fewer: self.fewer / 2,
                failures: 0,
            },
            false => Self {
                failures: self.failures + 1,
                ..self
            },
        }
    }
}

/// A route for an item, with the slots that it needs there.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Way {
    pub steps: smallvec::SmallVec<[Step; 6]>,
    pub width: usize,
    pub modulation: Option<ModulationId>,
}

/// A lightpath without cores.
#[derive(Clone)]
pub struct Item {
    demand: usize,
    leg: Leg,
    /// Without steps while its route is closed.
    pub way: Way,
    /// None until its window on this way is chosen.
    pub start: Option<usize>,
}

/// What the stages of an attempt share.
pub struct Yard<'a> {
    demands: &'a [Demand],
    routes: &'a Routes,
    /// The light that may not move.
    pub fixed: &'a Spectrum,
    pub design: &'a Design,
    pub items: Vec<Item>,
}

impl<'a> Yard<'a> {
    /// The routes that an item may take now, clear of its demand's other leg.
    pub fn routes_of(&self, index: usize) -> Cow<'a, [Route]> {
        let (item, network) = (&self.items[index], self.routes.network());
        let demand = &self.demands[item.demand];
        let partner = demand.rules().protect.map(|_| {
            let partner = &self.items[if item.leg == Leg::Working {
                index + 1
            } else {
                index - 1
            }];
            let hops = partner
                .way
                .steps
                .iter()
                .map(|&step| Hop::new(step, FiberId::default(), Default::default()));
            Lightpath::new(Window::new(0, 0), None, hops)
        });
        let bans = Bans::of(
            network,
            demand.rules(),
            partner
                .filter(|it| !it.hops.is_empty())
                .map(Into::into)
                .as_ref(),
        );
        self.routes.for_leg(demand, item.leg, &bans)
    }

    pub fn width_on(&self, index: usize, route: &Route) -> Option<(usize, Option<ModulationId>)> {
        let (item, network) = (&self.items[index], self.routes.network());
        let mut widths = self.demands[item.demand].widths(network, item.leg, route.length);
        widths
            .next()
            .filter(|&(width, _)| width <= network.fiber.slots)
    }
}

pub fn attempt(
    problem: &Problem,
    plan: &Plan,
    effort: Effort,
    clock: &mut Clock,
    until: f64,
) -> Option<Plan> {
    let (network, mode) = (plan.network(), plan.spectrum.mode());
    let unmoved = plan
        .lights
        .iter()
        .zip(problem.movable)
        .map(|(light, movable)| light.clone().filter(|_| !movable));
    let fixed = Plan::from_lights(network.clone(), mode, unmoved.collect());
    let design_of = |plan: &Plan| -> Design {
        network
            .link_ids()
            .map(|link| plan.spectrum.link(link).totals().fibers as usize / mode.fibers_at_once())
            .collect()
    };
    let (mut design, mut model) = (
        design_of(plan),
        FlowModel::new(problem, plan, &design_of(&fixed)),
    );
    model.thin_out(
        plan,
        &mut design,
        effort.fewer,
        0.1 * (effort.failures + clock.lane) as f64,
        clock,
    );
    // The flow model leaves demands with rules where they are; plain thinning lets them move.
    let has_rules = problem
        .movable_lights(plan)
        .any(|(index, _)| problem.demands[index].rules.is_some());
    if model.is_searchable() && !(has_rules && (clock.lane + effort.failures) % 2 == 1) {
        model.improve(
            &mut design,
            600 * (1 + effort.failures.min(4)),
            clock,
            until,
        );
    }
    let routes = problem.routes.widened(
        ROUTES,
        network.link_ids().filter(|link| design[link.index()] == 0),
    );
    let item = |demand, leg, path: &Lightpath| {
        let is_open = path.hops.iter().all(|hop| design[hop.link.index()] > 0);
        let steps = path
            .hops
            .iter()
            .map(|hop| hop.step())
            .filter(|_| is_open)
            .collect();
        let way = Way {
            steps,
            width: path.window.width(),
            modulation: path.modulation,
        };
        Item {
            demand,
            leg,
            way,
            start: is_open.then_some(path.window.start()),
        }
    };
    let lights = problem.movable_lights(plan);
    let items = lights
        .flat_map(|(index, light)| light.legs().map(move |(leg, path)| item(index, leg, path)))
        .collect();
    let mut yard = Yard {
        demands: problem.demands,
        routes: &routes,
        fixed: &fixed.spectrum,
        design: &design,
        items,
    };
    let balance = Balance::settle(&mut yard, clock, until)?;
    let patience = (20_000 + 10 * yard.items.len()) * (1 + effort.failures.min(8));
    Packing::new(&mut yard, &balance).untangle(patience, clock, until)?;
    let items = yard.items;
    seat(
        problem,
        fixed.clone(),
        &design,
        balance.cores,
        &items,
        clock,
    )
}

fn seat(
    problem: &Problem,
    mut plan: Plan,
    design: &Design,
    cores: Vec<usize>,
    items: &[Item],
    clock: &mut Clock,
) -> Option<Plan> {
    let at_once = plan.spectrum.mode().fibers_at_once();
    let fibers_of = |link| {
        let load = plan.spectrum.link(link);
        let (lit, all) = (
            load.fibers().filter(|&it| load.is_lit(it)),
            (0..load.max_fibers()).map(FiberId::new),
        );
        lit.chain(all.filter(|&it| !load.is_lit(it)))
            .take(design[link.index()] * at_once)
            .collect()
    };
    let core_assignment = CoreAssignment {
        fibers: plan.network().link_ids().map(fibers_of).collect(),
        cores,
    };
    let mut order: Vec<_> = (0..items.len()).collect();
    order.sort_by_key(|&index| items[index].start);
    let mut paths = vec![None; items.len()];
    for (count, index) in order.into_iter().enumerate() {
        if count % 256 == 0 && !clock.is_before(1.0) {
            return None;
        }
        let Item { way, start, .. } = &items[index];
        let path = core_assignment.seat(
            &plan.spectrum,
            &way.steps,
            Window::new((*start)?, way.width),
            way.modulation,
        );
        paths[index] = path
            .filter(|path| plan.spectrum.tolerates(path))
            .inspect(|path| plan.spectrum.light(path));
    }
    clock.spend(items.len());
    // Pinned light or a crosstalk limit may leave a few without a core. The assigner takes those.
    let (mut paths, mut left_out) = (paths.into_iter(), Vec::new());
    for legs in items.chunk_by(|a, b| a.demand == b.demand) {
        let mut seated: Vec<_> = paths.by_ref().take(legs.len()).flatten().collect();
        if seated.len() == legs.len() {
            plan.lights[legs[0].demand] = Some(Light::new(seated.remove(0), seated.pop()));
        } else {
            seated.iter().for_each(|path| plan.spectrum.darken(path));
            left_out.push(legs[0].demand);
        }
    }
    let mut assigner = Assigner::new(problem.routes, Strategy::LeastCost);
    for index in left_out {
        clock.is_before(1.0).then_some(())?;
        plan.lights[index] = Some(assigner.place(&mut plan.spectrum, &problem.demands[index])?);
    }
    Some(plan)
}
