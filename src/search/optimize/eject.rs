//! One fiber fewer where nodes keep cores, by ejection chains.
//!
//! The fiber's demands wait for a place. One that finds none ejects the lightpaths that are in the
//! way of a cheap place, and those wait in turn. A demand grows dearer to eject each time that it
//! has had to eject others, so the search does not go round in circles. The assigner does all the
//! lighting, so every rule holds throughout.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Problem;
use super::clock::Clock;
use crate::assign::{Assigner, Routes};
use crate::model::{CoreId, FiberId, Hop, Leg, Light, LinkId, Plan, Step, Window};

const ROUTES: usize = 6;
/// How many places are compared before lightpaths are ejected.
const PLACES_TRIED: usize = 96;
/// An attempt ends after this many steps that did not shorten the queue.
const STALL_LIMIT: usize = 1_500;

/// The demands to eject, and what that costs.
#[derive(Default)]
struct Ejection {
    cost: u64,
    demands: SmallVec<[usize; 8]>,
}

struct Search<'a> {
    problem: &'a Problem<'a>,
    routes: &'a Routes,
    /// The plan before the attempt.
    old: &'a Plan,
    plan: Plan,
    closed: (LinkId, FiberId),
    /// By link, fiber and core: the windows that are lit, each with its demand.
    occupants: FxHashMap<(LinkId, FiberId, CoreId), Vec<(Window, usize)>>,
    /// By demand.
    penalties: Vec<u64>,
    waiting: Vec<usize>,
}

pub fn attempt(problem: &Problem, old: &Plan, clock: &mut Clock, until: f64) -> Option<Plan> {
    let (link, fiber) = fiber_to_empty(problem, old, clock)?;
    clock.spend(old.lights.len() / 16);
    let at_once = old.spectrum.mode().fibers_at_once() as u64;
    let is_dark = |&it: &LinkId| {
        old.spectrum.link(it).totals().fibers == if it == link { at_once } else { 0 }
    };
    let routes = problem
        .routes
        .widened(ROUTES, old.network().link_ids().filter(is_dark));
    let mut search = Search::new(problem, &routes, old, (link, fiber));
    let mut assigner = Assigner::for_crosstalk_alone(&routes);
    let (mut fewest, mut steps_since) = (usize::MAX, 0);
    while let Some(demand) = search.waiting.pop() {
        clock.spend(2);
        steps_since += 1;
        if steps_since > STALL_LIMIT || !clock.is_before(until) {
            return None;
        }
        if !search.place(&mut assigner, demand) {
            search.penalties[demand] += 1;
            search.make_room_for(demand, clock)?;
            if !search.place(&mut assigner, demand) {
                search.waiting.insert(0, demand);
            }
        }
        if search.waiting.len() < fewest {
            (fewest, steps_since) = (search.waiting.len(), 0);
        }
    }
    // Built anew, to shed the marks on the fibers.
    Some(Plan::from_lights(
        old.network().clone(),
        old.spectrum.mode(),
        search.plan.lights,
    ))
}

/// The first of a pair, where fibers are laid in pairs.
fn first_laid(plan: &Plan, fiber: FiberId) -> FiberId {
    let at_once = plan.spectrum.mode().fibers_at_once();
    FiberId::new(fiber.index() / at_once * at_once)
}

/// A random one, more likely one with little light, and none with light that may not move.
fn fiber_to_empty(problem: &Problem, plan: &Plan, clock: &mut Clock) -> Option<(LinkId, FiberId)> {
    let mut slots = std::collections::BTreeMap::new();
    for (light, &movable) in plan.lights.iter().zip(problem.movable) {
        for path in light.iter().flat_map(Light::paths) {
            for hop in &path.hops {
                let sum = slots
                    .entry((hop.link, first_laid(plan, hop.fiber)))
                    .or_insert(0.0);
                *sum += if movable {
                    path.window.width() as f64
                } else {
                    f64::INFINITY
                };
            }
        }
    }
    let noisy = slots
        .into_iter()
        .map(|(fiber, slots)| (slots * clock.random.random_range(1.0..5.0), fiber));
    let least = noisy
        .filter(|(slots, _)| slots.is_finite())
        .min_by(|a, b| a.0.total_cmp(&b.0));
    least.map(|(_, fiber)| fiber)
}

impl<'a> Search<'a> {
    fn new(
        problem: &'a Problem,
        routes: &'a Routes,
        old: &'a Plan,
        closed: (LinkId, FiberId),
    ) -> Self {
        let mut search = Self {
            problem,
            routes,
            old,
            plan: old.clone(),
            closed,
            occupants: FxHashMap::default(),
            penalties: vec![1; old.lights.len()],
            waiting: Vec::new(),
        };
        search.plan.spectrum.freeze_lit_fibers();
        search
            .plan
            .spectrum
            .link_mut(closed.0)
            .set_closed(closed.1, true);
        for (demand, light) in old.lights.iter().enumerate() {
            let Some(light) = light else { continue };
            search.enter(demand, light);
            let mut hops = light.paths().flat_map(|path| &path.hops);
            if hops.any(|hop| (hop.link, first_laid(old, hop.fiber)) == closed) {
                search.eject(demand);
            }
        }
        search
    }

    fn enter(&mut self, demand: usize, light: &Light) {
        for path in light.paths() {
            for hop in &path.hops {
                let core = self.occupants.entry((hop.link, hop.fiber, hop.core));
                core.or_default().push((path.window, demand));
            }
        }
    }

    fn eject(&mut self, demand: usize) {
        let Some(light) = self.plan.lights[demand].take() else {
            return;
        };
        self.plan.spectrum.darken_all(&light);
        for hop in light.paths().flat_map(|path| &path.hops) {
            let core = self.occupants.entry((hop.link, hop.fiber, hop.core));
            core.or_default().retain(|&(_, other)| other != demand);
        }
        self.waiting.push(demand);
    }

    fn place(&mut self, assigner: &mut Assigner, demand: usize) -> bool {
        let Some(light) = assigner.place(&mut self.plan.spectrum, &self.problem.demands[demand])
        else {
            return false;
        };
        if Some(light.regenerators()) > self.old.lights[demand].as_ref().map(Light::regenerators)
            || !self
                .problem
                .lengths
                .allow_light(self.old.network(), demand, &light)
        {
            self.plan.spectrum.darken_all(&light);
            return false;
        }
        self.enter(demand, &light);
        self.plan.lights[demand] = Some(light);
        true
    }

    /// On one of its candidates. A demand with rules or regenerators is given room on its old routes.
    fn make_room_for(&mut self, index: usize, clock: &mut Clock) -> Option<()> {
        let (demand, old) = (
            &self.problem.demands[index],
            self.old.lights[index].as_ref()?,
        );
        let mut lightpaths = Vec::new();
        if demand.rules.is_none() && old.regenerators() == 0 {
            let formats = demand.formats(self.routes.network(), Leg::Working);
            let candidates = self
                .routes
                .between(demand.source, demand.destination)
                .iter();
            lightpaths.push(Vec::from_iter(candidates.filter_map(|route| {
                Some((
                    route.steps.clone(),
                    formats.usable(route.impairment).next()?.width,
                ))
            })));
        } else {
            lightpaths.extend(
                old.paths()
                    .map(|path| vec![(path.steps(), path.window.width())]),
            );
        }
        for ways in lightpaths {
            let places = (0..PLACES_TRIED).filter_map(|_| {
                let (steps, width) = ways.choose(&mut clock.random)?;
                self.random_place(steps, *width, clock)
            });
            let cheapest = places.min_by_key(|it| it.cost)?;
            cheapest
                .demands
                .into_iter()
                .for_each(|other| self.eject(other));
        }
        Some(())
    }

    fn random_place(&self, steps: &[Step], width: usize, clock: &mut Clock) -> Option<Ejection> {
        let network = self.plan.network();
        let (band, guard) = (network.fiber.slots, network.assigner.guard_slots);
        let window = Window::new(clock.random.random_range(0..=band - width), width);
        let mut ejection = Ejection::default();
        for section in steps.chunk_by(|_, &next| network.keeps_core(network.tail(next))) {
            let cores = network.link(section[0].link).layout.cores();
            let core = CoreId::new(clock.random.random_range(0..cores));
            for &step in section {
                let fibers = self.plan.spectrum.link(step.link).fibers();
                let hops = fibers.map(|fiber| Hop::new(step, fiber, core));
                let options = hops
                    .filter_map(|hop| self.in_the_way(hop, window.widened(guard, band), &ejection));
                let more = options.min_by_key(|it| it.cost)?;
                ejection.cost += more.cost;
                ejection.demands.extend(more.demands);
            }
        }
        Some(ejection)
    }

    /// What must go besides `already`. None if the hop cannot be had.
    fn in_the_way(&self, hop: Hop, window: Window, already: &Ejection) -> Option<Ejection> {
        let (spectrum, load) = (&self.plan.spectrum, self.plan.spectrum.link(hop.link));
        let against = Some(hop.direction.opposite());
        let paired_direction = spectrum
            .mode()
            .is_paired()
            .then(|| hop.fiber.paired_direction());
        if (hop.link, first_laid(&self.plan, hop.fiber)) == self.closed
            || !self.old.spectrum.link(hop.link).is_lit(hop.fiber)
            || hop.core.index() >= load.layout().cores()
            || paired_direction.or(load.fixed_direction(hop.fiber, hop.core)) == against
        {
            return None;
        }
        let must_turn = load.direction(load.place_of(hop.fiber, hop.core)) == against;
        let mut ejection = Ejection::default();
        for &(lit, demand) in self
            .occupants
            .get(&(hop.link, hop.fiber, hop.core))
            .into_iter()
            .flatten()
        {
            if (must_turn || lit.overlap(window) > 0) && !already.demands.contains(&demand) {
                self.problem.movable[demand].then_some(())?;
                ejection.cost += self.penalties[demand] * lit.width() as u64;
                ejection.demands.push(demand);
            }
        }
        Some(ejection)
    }
}
