//! Checks a plan against every rule of the model, and counts its totals again.
//!
//! It shares no logic with the assigner: it reads plain fields, and counts slot by slot. Whether
//! light is what its demand asks for is left to `Light::satisfies`.

use std::collections::{BTreeMap, BTreeSet};

use crate::model::{
    Amount, CoreId, Demand, Direction, Enforce, FiberId, Light, Lightpath, LinkId, LinkNoise, Mode,
    Modulation, Network, NodeId, Plan, Size, Sources, Totals, Violation,
};

/// For sums that are added up in another order than the assigner's.
const TOLERANCE_DB: f64 = 1e-6;

/// A lightpath in one core.
struct Occupant<'a> {
    id: &'a str,
    direction: Direction,
    path: &'a Lightpath,
}

/// A lightpath that has a format, and so may have a limit.
struct Rated<'a> {
    id: &'a str,
    path: &'a Lightpath,
    format: &'a Modulation,
}

struct LitCore {
    core: CoreId,
    direction: Direction,
    slots: Vec<bool>,
}

pub struct Audit<'a> {
    network: &'a Network,
    mode: Mode,
    fibers: BTreeMap<(LinkId, FiberId), BTreeMap<CoreId, Vec<Occupant<'a>>>>,
    rated: Vec<Rated<'a>>,
    counted: Totals,
    violations: Vec<String>,
}

/// What is wrong with a plan for these demands; nothing if it is sound.
pub fn audit(plan: &Plan, demands: &[Demand]) -> Vec<String> {
    let mut audit = Audit::new(plan.network(), plan.spectrum.mode());
    if plan.lights.len() != demands.len() {
        audit.violations.push(format!(
            "{} demands, but {} in the plan",
            demands.len(),
            plan.lights.len()
        ));
    }
    for (demand, light) in demands.iter().zip(&plan.lights) {
        if let Some(light) = light {
            audit.add(&demand.id, light, Some(demand));
        }
    }
    plan.idle
        .iter()
        .for_each(|path| audit.add_path("an idle circuit", path));
    audit.finish(plan.totals())
}

fn nodes_of(network: &Network, path: &Lightpath) -> Option<Vec<NodeId>> {
    let mut nodes = Vec::new();
    for hop in &path.hops {
        let link = network.links().get(hop.link.index())?;
        let (from, to) = if hop.direction == Direction::Forward {
            (link.a, link.b)
        } else {
            (link.b, link.a)
        };
        if nodes.is_empty() {
            nodes.push(from);
        }
        if nodes.last() != Some(&from) || nodes.contains(&to) {
            return None;
        }
        nodes.push(to);
    }
    (!nodes.is_empty()).then_some(nodes)
}

impl<'a> Audit<'a> {
    pub fn new(network: &'a Network, mode: Mode) -> Self {
        Self {
            network,
            mode,
            fibers: BTreeMap::new(),
            rated: Vec::new(),
            counted: Totals::default(),
            violations: Vec::new(),
        }
    }

    fn require(&mut self, holds: bool, id: &str, violation: &str) {
        if !holds {
            self.violations.push(format!("{id} {violation}"));
        }
    }

    /// `serves` is None for light that is kept although its demand has changed.
    pub fn add(&mut self, id: &'a str, light: &'a Light, serves: Option<&Demand>) {
        light.paths().for_each(|path| self.add_path(id, path));
        let Some(demand) = serves else {
            let faults = light
                .whole_legs()
                .filter_map(|(_, leg)| leg.can_be_built(self.network).err());
            return self
                .violations
                .extend(faults.map(|violation| format!("{id} {violation}")));
        };
        let is_circuit = self.mode == Mode::CoSymmetric;
        match light.satisfies(self.network, demand) {
            // A circuit has the format of the larger of its two demands.
            Err(Violation::Format) if is_circuit => {}
            // It is protected if either of them is.
            Err(Violation::Legs) if is_circuit && light.backup.is_some() => {}
            Err(Violation::Size) if is_circuit && matches!(demand.size, Size::Gbps(_)) => {}
            Err(violation) => self.violations.push(format!("{id} {violation}")),
            Ok(()) => {}
        }
    }

    fn add_path(&mut self, id: &'a str, path: &'a Lightpath) {
        let (start, end) = (
            path.window.start(),
            path.window.start() + path.window.width(),
        );
        self.counted.slots += (end - start) as u64 - u64::from(path.wasted);
        self.counted.wasted_slots += u64::from(path.wasted);
        let format = path
            .modulation
            .map(|id| self.network.physics.modulation(id));
        if let Some(mode) = format.and_then(|format| format.transceiver) {
            self.counted.cost += mode.cost * ((end - start) / mode.slots) as u64;
        }
        if nodes_of(self.network, path).is_none() {
            return self.require(false, id, "does not follow a route without loops");
        } else if start == end || end > self.network.fiber.slots {
            return self.require(false, id, "lies outside the band");
        }
        for hop in &path.hops {
            let link = self.network.link(hop.link);
            let fiber_allowed = link.max_fibers.is_none_or(|most| hop.fiber.index() < most);
            if !fiber_allowed || hop.core.index() >= link.layout.positions().len() {
                return self.require(
                    false,
                    id,
                    &format!("uses a fiber or core that {} cannot have", link.name),
                );
            }
            let reserved = link
                .reserved
                .iter()
                .any(|it| it.start() < end && start < it.end());
            self.require(!reserved, id, "uses reserved slots");
            let with_fiber = (hop.fiber.number() % 2 == 1) == (hop.direction == Direction::Forward);
            self.require(
                self.mode == Mode::Counter || with_fiber,
                id,
                "runs against its fiber",
            );
            let fixed = self
                .network
                .pattern(link, hop.fiber)
                .and_then(|it| it.direction(hop.core));
            self.require(
                self.mode != Mode::Counter || fixed.is_none_or(|way| way == hop.direction),
                id,
                &format!(
                    "runs against the fixed direction of a core of {}",
                    link.name
                ),
            );
            let cores = self.fibers.entry((hop.link, hop.fiber)).or_default();
            cores.entry(hop.core).or_default().push(Occupant {
                id,
                direction: hop.direction,
                path,
            });
        }
        self.rated
            .extend(format.map(|format| Rated { id, path, format }));
    }

    /// The worst slot's crosstalk, as a share of the lightpath's power.
    fn crosstalk(&self, path: &Lightpath, noises: &[LinkNoise], sources: Sources) -> f64 {
        let mut sums = vec![0.0; path.window.width()];
        for hop in &path.hops {
            let layout = &self.network.link(hop.link).layout;
            let cores = self.fibers[&(hop.link, hop.fiber)].iter();
            let beside = cores.filter(|(core, _)| layout.are_neighbours(hop.core, **core));
            for other in beside.flat_map(|(_, occupants)| occupants) {
                let leak = noises[hop.link.index()].leak(other.direction == hop.direction, sources);
                let shared = path.window.start().max(other.path.window.start())
                    ..path.window.end().min(other.path.window.end());
                shared.for_each(|slot| sums[slot - path.window.start()] += leak);
            }
        }
        sums.into_iter().fold(0.0, f64::max)
    }

    fn check_limits(&mut self) {
        let physics = &self.network.physics;
        let links = self.network.links().iter();
        let noises: Vec<_> = links.map(|link| LinkNoise::of(physics, link)).collect();
        for Rated { id, path, format } in std::mem::take(&mut self.rated) {
            if let Some(floor_db) = physics.gsnr_floor_db(format) {
                let line: f64 = path
                    .hops
                    .iter()
                    .map(|hop| noises[hop.link.index()].line())
                    .sum();
                let crosstalk = self.crosstalk(path, &noises, Sources::FiberAndDevices);
                let gsnr_db = -10.0 * (line + crosstalk + physics.add_drop_noise()).log10();
                self.require(
                    gsnr_db >= floor_db - TOLERANCE_DB,
                    id,
                    "has less GSNR than its format needs",
                );
            } else if physics.enforce == Enforce::Crosstalk {
                let level = 10.0 * self.crosstalk(path, &noises, Sources::Fiber).log10();
                self.require(
                    level <= format.max_crosstalk_db + TOLERANCE_DB,
                    id,
                    "is past its crosstalk limit",
                );
            }
        }
    }

    pub fn finish(mut self, claimed: Totals) -> Vec<String> {
        self.check_limits();
        let mut laid = BTreeSet::new();
        for ((link, fiber), mut cores) in std::mem::take(&mut self.fibers) {
            laid.insert((
                link,
                if self.mode == Mode::Counter {
                    fiber.index()
                } else {
                    fiber.index() / 2
                },
            ));
            let mut lit = Vec::new();
            for (&core, occupants) in &mut cores {
                lit.push(LitCore {
                    core,
                    direction: occupants[0].direction,
                    slots: self.slots_of(link, occupants),
                });
            }
            self.counted.cores += lit.len() as u64;
            for ours in &lit {
                let is_beside =
                    |it: &&LitCore| it.core != ours.core && it.direction == ours.direction;
                for theirs in lit.iter().filter(is_beside) {
                    let both = ours.slots.iter().zip(&theirs.slots);
                    let shared = both.filter(|(a, b)| **a & **b).count();
                    let weight = self
                        .network
                        .link(link)
                        .layout
                        .weight(ours.core, theirs.core);
                    self.counted.crosstalk += shared as u64 * u64::from(weight);
                }
            }
        }
        let mut by_link = BTreeMap::new();
        for (link, _) in laid {
            *by_link.entry(link).or_insert(0u64) += if self.mode == Mode::Counter { 1 } else { 2 };
        }
        for (link, fibers) in by_link {
            let link = self.network.link(link);
            let bought = fibers.saturating_sub(link.installed as u64);
            self.counted.fibers += fibers;
            self.counted.fiber_km += Amount::new(link.length.0) * fibers;
            self.counted.cost += Amount::new(link.cost.unwrap_or(link.length.0)) * bought;
        }
        if self.counted != claimed {
            self.violations.push(format!(
                "the totals are {claimed:?}, but counted {:?}",
                self.counted
            ));
        }
        self.violations
    }

    fn slots_of(&mut self, link: LinkId, occupants: &mut [Occupant]) -> Vec<bool> {
        occupants.sort_by_key(|it| it.path.window.start());
        let (name, guard) = (
            &self.network.link(link).name,
            self.network.assigner.guard_slots,
        );
        for pair in occupants.windows(2) {
            let (lower, upper) = (&pair[0], &pair[1]);
            let (id, next_id) = (lower.id, upper.id);
            if lower.direction != upper.direction {
                self.violations.push(format!(
                    "{id} and {next_id} run opposite ways in one core of {name}"
                ));
            } else if lower.path.window.end() + guard > upper.path.window.start() {
                self.violations
                    .push(format!("{id} and {next_id} collide on {name}"));
            }
        }
        let mut slots = vec![false; self.network.fiber.slots];
        occupants
            .iter()
            .for_each(|it| slots[it.path.window.slots()].fill(true));
        slots
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Window;
    use crate::testing::{demand, network, network_text, parsed, planned, with_node_keys};

    #[test]
    fn a_plan_that_cannot_be_built_is_found() {
        let links = "A-B:2000,risks='duct' B-C:100 A-C:3000,risks='duct'";
        let free = parsed(&with_node_keys(
            &network_text(links, "fiber.cores = 2\nfiber.slots = 3"),
            "B:regenerate=true",
        ));
        let rows = [
            "A C 100G route=A>B>C first_slot=1 cores=1>2",
            "A C 1 route=A>B>C regenerators=B first_slot=1 cores=2>1",
            "A C 1 protect=link",
        ];
        let mut demands = rows.map(|row| demand(&free, row));
        let lights = planned(&free, &demands, Mode::Counter).lights;
        demands[2] = demand(&free, "A C 1 protect=risk");
        for (settings, expected) in [
            ("fiber.directions = '><'", "against the fixed direction"),
            ("assigner.core_change = false", "changes core"),
            ("", "is regenerated at a node that does not"),
            ("", "shares a risk"),
            (
                "physics = { enforce = true, coupling_per_km = 1e-5 }",
                "past its crosstalk limit",
            ),
            (
                "physics = { enforce = 'gsnr', coupling_per_km = 1e-4 }",
                "less GSNR than",
            ),
        ] {
            let strict = network(
                links,
                &format!("fiber.cores = 2\nfiber.slots = 3\n{settings}"),
            );
            let mut audit = Audit::new(&strict, Mode::Counter);
            for (demand, light) in demands.iter().zip(lights.iter().flatten()) {
                audit.add(&demand.id, light, Some(demand));
            }
            let violations = audit.finish(Totals::default()).join("\n");
            assert!(
                violations.contains(expected),
                "wanted {expected}, got {violations}"
            );
        }
    }

    #[test]
    fn each_broken_rule_is_found() {
        let network = network(
            "A-B B-C A-C",
            "[assigner]\nguard_slots = 1\n[fiber]\nslots = 10",
        );
        let demands = [
            demand(&network, "A B 4"),
            demand(&network, "A B 3"),
            demand(&network, "B A 2"),
        ];
        let sound = planned(&network, &demands, Mode::Counter);
        type Breakage = fn(&mut Lightpath);
        let breakages: [(&str, Breakage); 7] = [
            ("collide", |path| path.window = Window::new(4, 3)),
            ("outside the band", |path| path.window = Window::new(8, 3)),
            ("size of its demand", |path| path.window = Window::new(5, 2)),
            ("opposite ways", |path| path.hops[0].core = CoreId::new(1)),
            ("cannot have", |path| path.hops[0].core = CoreId::new(7)),
            ("other end points", |path| {
                path.hops[0].link = LinkId::new(2)
            }),
            ("but counted", |path| path.hops[0].fiber = FiberId::new(1)),
        ];
        for (expected, breakage) in breakages {
            let mut plan = sound.clone();
            breakage(&mut plan.lights[1].as_mut().unwrap().working[0]);
            let violations = audit(&plan, &demands).join("\n");
            assert!(
                violations.contains(expected),
                "wanted {expected}, got {violations}"
            );
        }
    }
}
