//! One attempt at a plan with fewer fibers: a design, routes that fit it, windows, then cores.

use std::borrow::Cow;

use super::Problem;
use super::balance::Balance;
use super::clock::Clock;
use super::design::{Design, FlowModel};
use super::packing::{Packing, PackingWork, Patience};
use crate::assign::{Assigner, Bans, Route, Routes};
use crate::model::{
    FiberId, Hop, Leg, Light, Lightpath, LinkId, ModulationId, Plan, Segments, Spectrum, Step,
    Strategy, Window,
};
use crate::search::core_assignment::CoreAssignment;

pub const ROUTES: usize = 8;

const MOST_AT_ONCE: usize = 2;
/// The moves that packing gets, at the least and for each item. Failures earn more.
const LEAST_MOVES: usize = 40_000;
const MOVES_PER_ITEM: usize = 40;

/// How boldly and how long the next attempt tries.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    fewer: usize,
    failures: usize,
}

impl Effort {
    pub fn new(gap: usize) -> Self {
        Self {
            fewer: (gap / 6).clamp(1, MOST_AT_ONCE),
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
pub struct Routing {
    pub steps: smallvec::SmallVec<[Step; 6]>,
    pub width: usize,
    pub modulation: Option<ModulationId>,
}

impl Routing {
    pub fn on(route: &Route, width: usize, modulation: Option<ModulationId>) -> Self {
        Self {
            steps: route.steps[..].into(),
            width,
            modulation,
        }
    }
}

/// A lightpath without cores.
#[derive(Clone)]
pub struct Item {
    pub demand: usize,
    pub leg: Leg,
    /// A regenerated demand's lightpaths keep their routes, and so their regenerators.
    pub keeps_route: bool,
    /// Without steps while its route is closed.
    pub routing: Routing,
    /// None until its window on this way is chosen.
    pub start: Option<usize>,
}

/// What the stages of an attempt share.
#[derive(Clone)]
pub struct Repacking<'a> {
    pub problem: &'a Problem<'a>,
    routes: &'a Routes,
    /// The light that may not move.
    pub fixed: &'a Spectrum,
    pub design: Design,
    /// By link: the fibers of the design.
    fibers: Vec<Vec<FiberId>>,
    pub items: Vec<Item>,
}

impl<'a> Repacking<'a> {
    pub fn new(
        problem: &'a Problem,
        routes: &'a Routes,
        plan: &Plan,
        fixed: &'a Spectrum,
        design: Design,
    ) -> Self {
        Self {
            problem,
            routes,
            fixed,
            fibers: fibers_of(fixed, &design),
            items: items_of(problem, plan, &design),
            design,
        }
    }

    pub fn with_routes<'b>(&self, routes: &'b Routes) -> Repacking<'b>
    where
        'a: 'b,
    {
        Repacking {
            routes,
            ..self.clone()
        }
    }

    pub fn set_design(&mut self, design: Design) {
        (self.fibers, self.design) = (fibers_of(self.fixed, &design), design);
    }

    /// By direction: the cores of a link that fixed light or a pattern holds to it.
    pub fn bound_cores(&self, link: LinkId) -> [usize; 2] {
        self.fixed
            .link(link)
            .bound_cores(&self.fibers[link.index()])
    }

    /// The other leg of a protected demand that has no regenerators.
    pub fn partner_of(&self, index: usize) -> Option<usize> {
        let item = &self.items[index];
        let protection = self.problem.demands[item.demand].rules().protect;
        protection
            .filter(|_| !item.keeps_route)
            .map(|_| match item.leg {
                Leg::Working => index + 1,
                Leg::Backup => index - 1,
            })
    }

    /// The routes that an item may take now, clear of its demand's other leg.
    pub fn routes_of(&self, index: usize) -> Cow<'a, [Route]> {
        let (item, network) = (&self.items[index], self.routes.network());
        if item.keeps_route {
            return Cow::Borrowed(&[]);
        }
        let demand = &self.problem.demands[item.demand];
        let partner = self.partner_of(index).map(|partner| {
            let hops = self.items[partner]
                .routing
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
        self.problem.demands[item.demand]
            .best_format(network, item.leg, route.impairment)
            .map(|it| (it.width, it.modulation))
            .filter(|&(width, _)| width <= network.fiber.slots)
            .filter(|_| {
                self.problem
                    .lengths
                    .allow(item.demand, item.leg, route.length)
            })
    }
}

pub fn unmovable_part(problem: &Problem, plan: &Plan) -> Plan {
    let unmoved = plan
        .lights
        .iter()
        .zip(problem.movable)
        .map(|(light, movable)| light.clone().filter(|_| !movable));
    Plan::from_lights(
        plan.network().clone(),
        plan.spectrum.mode(),
        unmoved.collect(),
    )
}

pub fn design_of(plan: &Plan) -> Design {
    let laid = |link| {
        plan.spectrum.link(link).totals().fibers as usize / plan.spectrum.mode().fibers_at_once()
    };
    plan.network().link_ids().map(laid).collect()
}

/// Candidates that use only the links to which the design gives a fiber.
pub fn routes_within(problem: &Problem, design: &Design) -> Routes {
    let links = problem.routes.network().link_ids();
    problem
        .routes
        .widened(ROUTES, links.filter(|link| design[link.index()] == 0))
}

pub fn attempt(
    problem: &Problem,
    plan: &Plan,
    effort: Effort,
    clock: &mut Clock,
    until: f64,
) -> Option<Plan> {
    let fixed = unmovable_part(problem, plan);
    let (mut design, mut model) = (
        design_of(plan),
        FlowModel::new(problem, plan, &design_of(&fixed)),
    );
    model.thin_out(
        plan,
        &mut design,
        effort.fewer,
        0.1 * (effort.failures + clock.worker) as f64,
        clock,
    );
    // The flow model leaves demands with rules where they are; plain thinning lets them move.
    let has_rules = problem
        .movable_lights(plan)
        .any(|(index, light)| problem.demands[index].rules.is_some() || light.regenerators() > 0);
    if model.is_searchable() && !(has_rules && (clock.worker + effort.failures) % 2 == 1) {
        model.improve(
            &mut design,
            600 * (1 + effort.failures.min(4)),
            clock,
            until,
        );
    }
    let routes = routes_within(problem, &design);
    let mut repacking = Repacking::new(problem, &routes, plan, &fixed.spectrum, design);
    let balance = Balance::settle(&mut repacking, clock, until)?;
    let moves = LEAST_MOVES + MOVES_PER_ITEM * repacking.items.len();
    let patience = Patience {
        moves: moves * (1 + effort.failures.min(8)),
        share: None,
        until,
    };
    Some(pack(&mut repacking, balance.cores, plan, &fixed, patience, clock)?.plan)
}

pub struct Packed {
    pub plan: Plan,
    pub work: PackingWork,
}

/// Windows and cores for the routed items. `cores` is by step.
pub fn pack(
    repacking: &mut Repacking,
    cores: Vec<usize>,
    plan: &Plan,
    fixed: &Plan,
    patience: Patience,
    clock: &mut Clock,
) -> Option<Packed> {
    let problem = repacking.problem;
    let work = Packing::new(repacking, &cores).resolve(patience, clock)?;
    let core_assignment = CoreAssignment {
        fibers: repacking.fibers.clone(),
        cores,
    };
    let mut new = give_cores(fixed.clone(), &core_assignment, &repacking.items, clock)?;
    // Pins, limits or nodes that keep cores may leave some without a core. The assigner takes those.
    let mut assigner = Assigner::new(problem.routes, Strategy::LeastCost);
    for (index, old) in problem.movable_lights(plan) {
        if new.lights[index].is_none() {
            clock.is_before(1.0).then_some(())?;
            let light = assigner.place(&mut new.spectrum, &problem.demands[index]);
            new.lights[index] = Some(light.filter(|it| {
                it.regenerators() <= old.regenerators()
                    && problem.lengths.allow_light(plan.network(), index, it)
            })?);
        }
    }
    Some(Packed { plan: new, work })
}

/// Those that have fixed light, and then the lowest others.
pub fn first_fibers(fixed: &Spectrum, link: LinkId, laid: usize) -> Vec<FiberId> {
    let load = fixed.link(link);
    let lit = load.fibers().filter(|&it| load.is_lit(it));
    let dark = (0..load.max_fibers())
        .map(FiberId::new)
        .filter(|&it| !load.is_lit(it));
    lit.chain(dark)
        .take(laid * fixed.mode().fibers_at_once())
        .collect()
}

fn fibers_of(fixed: &Spectrum, design: &Design) -> Vec<Vec<FiberId>> {
    fixed
        .network()
        .link_ids()
        .map(|link| first_fibers(fixed, link, design[link.index()]))
        .collect()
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
            let routing = Routing {
                steps: steps.collect(),
                width: path.window.width(),
                modulation: path.modulation,
            };
            Item {
                demand,
                leg: role.leg,
                keeps_route,
                routing,
                start: is_open.then_some(path.window.start()),
            }
        }));
    }
    items
}

/// Lights the demands all of whose items find cores.
fn give_cores(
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
        let Item { routing, start, .. } = &items[index];
        let path = core_assignment.give_cores(
            &plan.spectrum,
            &routing.steps,
            Window::new((*start)?, routing.width),
            routing.modulation,
        );
        paths[index] = path
            .filter(|path| plan.spectrum.tolerates(path))
            .inspect(|path| plan.spectrum.light(path));
    }
    clock.spend(items.len());
    let mut paths = paths.into_iter();
    for items in items.chunk_by(|a, b| a.demand == b.demand) {
        let mut lit: Vec<_> = paths.by_ref().take(items.len()).flatten().collect();
        if lit.len() == items.len() {
            let backup = lit.split_off(items.partition_point(|it| it.leg == Leg::Working));
            let light = Light::of_segments(Segments::new(lit)?, Segments::new(backup));
            plan.lights[items[0].demand] = Some(light);
        } else {
            lit.iter().for_each(|path| plan.spectrum.darken(path));
        }
    }
    Some(plan)
}
