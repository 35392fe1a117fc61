//! Conventional circuits: the larger of two opposite demands is reserved both ways.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::assigner::Assigner;
use super::routes::Routes;
use crate::model::{Demand, Impairment, Leg, Light, Mode, Plan, Protection, Rules};

/// For each demand, the opposite one that it forms a circuit with: largest with largest.
pub fn couple(routes: &Routes, demands: &[Demand]) -> Vec<Option<usize>> {
    let mut by_ends: FxHashMap<_, [Vec<usize>; 2]> = FxHashMap::default();
    for (
        index,
        Demand {
            source,
            destination,
            ..
        },
    ) in demands.iter().enumerate()
    {
        let ends = (source.min(destination), source.max(destination));
        by_ends.entry(ends).or_default()[usize::from(source > destination)].push(index);
    }
    let mut partners = vec![None; demands.len()];
    for mut ways in by_ends.into_values() {
        for way in &mut ways {
            way.sort_by_cached_key(|&index| Reverse(size_rank(routes, &demands[index])));
        }
        for (&one, &other) in ways[0].iter().zip(&ways[1]) {
            (partners[one], partners[other]) = (Some(other), Some(one));
        }
    }
    partners
}

/// Orders sizes of both units: by slots on the shortest route, then by amount.
fn size_rank(routes: &Routes, demand: &Demand) -> (usize, u64) {
    let shortest = routes.between(demand.source, demand.destination).first();
    let route = shortest.map_or(Impairment::NONE, |it| it.impairment);
    let format = demand.best_format(routes.network(), Leg::Working, route);
    (
        format.map_or(usize::MAX, |it| it.width),
        demand.size.amount().to_bits(),
    )
}

/// What the circuit of a demand and its opposite one asks for, in the direction of the first.
fn circuit(routes: &Routes, demand: &Demand, opposite: Option<&Demand>) -> Demand {
    let mut circuit = demand.clone();
    if let Some(other) = opposite {
        if size_rank(routes, other) > size_rank(routes, &circuit) {
            circuit.size = other.size;
        }
        if other.rules.is_some() {
            circuit.rules = merged(circuit.rules(), other.rules()).shared();
        }
    }
    circuit
}

fn way_back(light: &Light) -> Light {
    Light::of_segments(
        light.working.mirrored(),
        light.backup.as_ref().map(|it| it.mirrored()),
    )
}

/// A `co-symmetric` plan as a `co` plan of all that its circuits reserve, which the optimizer can
/// take. The two ways of a circuit may then move apart, which can only favour this baseline.
pub struct Reservations {
    /// Each demand at its circuit's size, and then the idle ways back.
    pub demands: Vec<Demand>,
    pub plan: Plan,
}

impl Reservations {
    pub fn of(routes: &Routes, demands: &[Demand], symmetric: &Plan) -> Self {
        let partners = couple(routes, demands);
        let reserve = |(demand, partner): (&Demand, &Option<usize>)| {
            circuit(routes, demand, partner.map(|index| &demands[index]))
        };
        let mut reserved: Vec<_> = demands.iter().zip(&partners).map(reserve).collect();
        let mut lights = symmetric.lights.clone();
        for ((demand, light), partner) in demands.iter().zip(&symmetric.lights).zip(partners) {
            if let (Some(light), None) = (light, partner) {
                let mut rules = demand.rules().clone();
                rules.via.reverse();
                reserved.push(Demand {
                    source: demand.destination,
                    destination: demand.source,
                    rules: rules.shared(),
                    ..demand.clone()
                });
                lights.push(Some(way_back(light)));
            }
        }
        for path in lights.iter_mut().flatten().flat_map(Light::paths_mut) {
            path.wasted = 0;
        }
        Self {
            demands: reserved,
            plan: Plan::from_lights(routes.network().clone(), Mode::Co, lights),
        }
    }

    /// A plan of the reservations, as one of the `demands` themselves.
    pub fn mark_waste(routes: &Routes, demands: &[Demand], reserved: Plan) -> Plan {
        let mut lights = reserved.lights;
        for (index, light) in lights.iter_mut().enumerate() {
            if let Some(light) = light {
                mark_waste(routes, light, demands.get(index));
            }
        }
        let mut plan = Plan::from_lights(routes.network().clone(), Mode::Co, lights);
        let idle = plan.lights.split_off(demands.len());
        plan.idle = idle
            .iter()
            .flatten()
            .flat_map(Light::paths)
            .cloned()
            .collect();
        plan
    }
}

/// Lights the circuit of demand `first` and its partner, on the route of `first`.
pub(super) fn place_circuit(
    assigner: &mut Assigner,
    plan: &mut Plan,
    demands: &[Demand],
    first: usize,
    partner: Option<usize>,
) {
    let routes = assigner.routes;
    let circuit = circuit(
        routes,
        &demands[first],
        partner.map(|index| &demands[index]),
    );
    // Every circuit is lit both ways, so the way back is free wherever the way there is.
    let Some(mut there) = assigner.place(&mut plan.spectrum, &circuit) else {
        return;
    };
    let mut back = way_back(&there);
    mark_waste(routes, &mut back, partner.map(|index| &demands[index]));
    plan.spectrum.light_all(&back);
    if circuit.size != demands[first].size {
        plan.spectrum.darken_all(&there);
        mark_waste(routes, &mut there, Some(&demands[first]));
        plan.spectrum.light_all(&there);
    }
    plan.lights[first] = Some(there);
    match partner {
        Some(index) => plan.lights[index] = Some(back),
        None => plan.idle.extend(back.paths().cloned()),
    }
}

/// Rules for a circuit that carries a demand with `ours` one way and one with `theirs` back.
fn merged(ours: &Rules, theirs: &Rules) -> Rules {
    let mut rules = ours.clone();
    rules.protect = [ours.protect, theirs.protect]
        .into_iter()
        .flatten()
        .reduce(Protection::and);
    rules.avoid_nodes.extend(&theirs.avoid_nodes);
    rules.avoid_links.extend(&theirs.avoid_links);
    rules.via.extend(
        theirs
            .via
            .iter()
            .rev()
            .filter(|node| !ours.via.contains(node)),
    );
    rules
}

fn mark_waste(routes: &Routes, light: &mut Light, demand: Option<&Demand>) {
    let network = routes.network();
    for path in light.paths_mut() {
        let needed = demand.map_or(0, |demand| {
            let formats = demand.formats(network, Leg::Working);
            let reaching = || formats.reaching(path.impairment(network));
            let same_format = reaching().find(|it| it.modulation == path.modulation);
            same_format
                .or_else(|| reaching().next())
                .map_or(path.window.width(), |it| it.width)
        });
        path.wasted = path.window.width().saturating_sub(needed) as u16;
    }
}
