//! One attempt at a plan with fewer fibers: a design, routes that fit it, windows, then cores.

use std::borrow::Cow;

use super::Problem;
use super::balance::Balance;
use super::clock::Clock;
use super::design::{Design, FlowModel};
use super::packing::Packing;
use crate::assign::{Assigner, Bans, Route, Routes};
use crate::model::{
    Demand, FiberId, Hop, Leg, Light, Lightpath, LinkId, ModulationId, Plan, Segments, Spectrum,
    Step, Strategy, Window,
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
    /// A regenerated demand's lightpaths keep their routes, and so their regenerators.
    keeps_route: bool,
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
    /// By link: the fibers of the design.
    fibers: Vec<Vec<FiberId>>,
    pub items: Vec<Item>,
}

impl<'a> Yard<'a> {
    /// By direction: the cores of a link that fixed light or a pattern holds to it.
    pub fn bound_cores(&self, link: LinkId) -> [usize; 2] {
        self.fixed
            .link(link)
            .bound_cores(&self.fibers[link.index()])
    }

    /// The routes that an item may take now, clear of its demand's other leg.
    pub fn routes_of(&self, index: usize) -> Cow<'a, [Route]> {
        let (item, network) = (&self.items[index], self.routes.network());
        if item.keeps_route {
            return Cow::Borrowed(&[]);
        }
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
        self.demands[item.demand]
            .best_format(network, item.leg, route.impairment)
            .map(|it| (it.width, it.modulation))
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
        .any(|(index, light)| problem.demands[index].rules.is_some() || light.regenerators() > 0);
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
    let mut yard = Yard {
        demands: problem.demands,
        routes: &routes,
        fixed: &fixed.spectrum,
        design: &design,
        fibers: fibers_of(&fixed.spectrum, &design),
        items: items_of(problem, plan, &design),
    };
    let balance = Balance::settle(&mut yard, clock, until)?;
    let patience = (20_000 + 10 * yard.items.len()) * (1 + effort.failures.min(8));
    Packing::new(&mut yard, &balance).untangle(patience, clock, until)?;
    let core_assignment = CoreAssignment {
        fibers: yard.fibers,
        cores: balance.cores,
    };
    let mut new = seat(fixed.clone(), &core_assignment, &yard.items, clock)?;
    // Pins, limits or nodes that keep cores may leave some without a core. The assigner takes those.
    let mut assigner = Assigner::new(problem.routes, Strategy::LeastCost);
    for (index, old) in problem.movable_lights(plan) {
        if new.lights[index].is_none() {
            clock.is_before(1.0).then_some(())?;
            let light = assigner.place(&mut new.spectrum, &problem.demands[index]);
            new.lights[index] = Some(light.filter(|it| it.regenerators() <= old.regenerators())?);
        }
    }
    Some(new)
}

/// By link: those that have fixed light, and then the lowest others.
fn fibers_of(fixed: &Spectrum, design: &Design) -> Vec<Vec<FiberId>> {
    let of_link = |link| {
        let load = fixed.link(link);
        let lit = load.fibers().filter(|&it| load.is_lit(it));
        let all = (0..load.max_fibers()).map(FiberId::new);
        lit.chain(all.filter(|&it| !load.is_lit(it)))
            .take(design[link.index()] * fixed.mode().fibers_at_once())
            .collect()
    };
    fixed.network().link_ids().map(of_link).collect()
}

/// Demand by demand. A regenerated one that has lost a link is left to the assigner.
fn items_of(problem: &Problem, plan: &Plan, design: &Design) -> Vec<Item> {
    let is_open = |path: &Lightpath| path.hops.iter().all(|hop| design[hop.link.index()] > 0);
    let mut items = Vec::new();
    for (demand, light) in problem.movable_lights(plan) {
        let keeps_route = light.regenerators() > 0;
        if keeps_route && !light.paths().all(is_open) {
            continue;
        }
        items.extend(light.roles().map(|(role, path)| {
            let is_open = is_open(path);
            let steps = path.hops.iter().map(|hop| hop.step()).filter(|_| is_open);
            let way = Way {
                steps: steps.collect(),
                width: path.window.width(),
                modulation: path.modulation,
            };
            Item {
                demand,
                leg: role.leg,
                keeps_route,
                way,
                start: is_open.then_some(path.window.start()),
            }
        }));
    }
    items
}

/// Lights the demands all of whose items find cores.
fn seat(
    mut plan: Plan,
    core_assignment: &CoreAssignment,
    items: &[Item],
    clock: &mut Clock,
) -> Option<Plan> {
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
    let mut paths = paths.into_iter();
    for items in items.chunk_by(|a, b| a.demand == b.demand) {
        let mut seated: Vec<_> = paths.by_ref().take(items.len()).flatten().collect();
        if seated.len() == items.len() {
            let backup = seated.split_off(items.partition_point(|it| it.leg == Leg::Working));
            let light = Light::of_segments(Segments::new(seated)?, Segments::new(backup));
            plan.lights[items[0].demand] = Some(light);
        } else {
            seated.iter().for_each(|path| plan.spectrum.darken(path));
        }
    }
    Some(plan)
}
