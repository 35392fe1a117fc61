//! Less crosstalk on the same fibers: takes out a few lightpaths that are near each other, places
//! them again, and keeps the result by the rule of simulated annealing.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::clock::Clock;
use super::{Problem, cores};
use crate::assign::{Assigner, Routes};
use crate::model::{Amount, Light, Network, Plan};

const MOST_TAKEN: usize = 5;
/// The first temperature, as a share of one lightpath's overlap with one neighbour on one hop.
const HEAT: f64 = 0.3;

/// Cools from `from` towards the end of the budget, and stops at `until`.
pub fn anneal(
    problem: &Problem,
    routes: &Routes,
    mut plan: Plan,
    clock: &mut Clock,
    from: f64,
    until: f64,
) -> Plan {
    let network = plan.network().clone();
    let movable: Vec<_> = problem
        .movable_lights(&plan)
        .map(|(index, _)| index)
        .collect();
    let mean_width = plan.totals().slots as f64 / plan.paths().count().max(1) as f64;
    let first_heat = HEAT * mean_width * f64::from(network.fiber.weights[0]);
    let mut assigner = Assigner::for_crosstalk_alone(routes);
    while clock.is_before(until) && plan.totals().crosstalk > 0 {
        let on_link = on_link(&plan);
        for link in network.link_ids() {
            if clock.is_before(until) {
                cores::rearrange(&mut plan, link, &on_link[link.index()], problem.movable);
            }
        }
        let mut heat = 0.0;
        for step in 0..2 * movable.len() + 500 {
            if step % 16 == 0 {
                if !clock.is_before(until) {
                    break;
                }
                heat = first_heat * ((1.0 - clock.fraction()) / (1.0 - from)).max(0.0).powi(2);
            }
            let taken = neighbours(problem, &plan, &movable, &on_link, clock);
            clock.spend(taken.len());
            let slack = -heat * (1.0 - clock.random.random::<f64>()).ln();
            replace(problem, &mut assigner, &mut plan, &taken, slack as u64);
        }
    }
    plan
}

/// By link: the demands that cross it.
pub fn on_link(plan: &Plan) -> Vec<Vec<usize>> {
    let mut on_link = vec![Vec::new(); plan.network().links().len()];
    for (index, light) in plan.lights.iter().enumerate() {
        let hops = light
            .iter()
            .flat_map(Light::paths)
            .flat_map(|path| &path.hops);
        hops.for_each(|hop| on_link[hop.link.index()].push(index));
    }
    on_link
}

/// A random demand, and some that lately shared a link with it in nearby slots.
fn neighbours(
    problem: &Problem,
    plan: &Plan,
    movable: &[usize],
    on_link: &[Vec<usize>],
    clock: &mut Clock,
) -> Vec<usize> {
    let random = &mut clock.random;
    let mut taken = Vec::from_iter(movable.choose(random).copied());
    let Some(Some(light)) = taken.first().map(|&index| &plan.lights[index]) else {
        return taken;
    };
    let path = match &light.working[..] {
        [only] => only,
        segments => &segments[random.random_range(0..segments.len())],
    };
    let (wanted, window) = (random.random_range(1..=MOST_TAKEN), path.window);
    let near = window.widened(window.width() / 2 + 1, plan.network().fiber.slots);
    for _ in 0..8 * wanted {
        let hop = path.hops.choose(random);
        if taken.len() < wanted
            && let Some(&other) = hop.and_then(|hop| on_link[hop.link.index()].choose(random))
            && problem.movable[other]
            && !taken.contains(&other)
            && plan.lights[other]
                .as_ref()
                .is_some_and(|it| it.working.iter().any(|it| it.window.overlap(near) > 0))
        {
            taken.push(other);
        }
    }
    taken.shuffle(random);
    taken
}

/// Less crosstalk is not worth a regenerator or a dearer transceiver.
fn needs_no_more_equipment(network: &Network, new: &Light, old: &Light) -> bool {
    let cost = |light: &Light| {
        light
            .paths()
            .map(|it| it.transceiver_cost(network))
            .sum::<Amount>()
    };
    new.regenerators() <= old.regenerators() && cost(new) <= cost(old)
}

/// Keeps the new places if they add no more than `slack` to the crosstalk.
fn replace(
    problem: &Problem,
    assigner: &mut Assigner,
    plan: &mut Plan,
    taken: &[usize],
    slack: u64,
) {
    let acceptable = plan.totals().crosstalk + slack;
    let old = || {
        taken
            .iter()
            .filter_map(|&index| plan.lights[index].as_ref())
    };
    old().for_each(|light| plan.spectrum.darken_all(light));
    let mut placed = Vec::with_capacity(taken.len());
    for &index in taken {
        let light = assigner.place(&mut plan.spectrum, &problem.demands[index]);
        let pair = light.as_ref().zip(plan.lights[index].as_ref());
        let fits = pair.is_some_and(|(new, old)| needs_no_more_equipment(plan.network(), new, old))
            && light
                .as_ref()
                .is_some_and(|it| problem.lengths.allow_light(plan.network(), index, it))
            && plan.spectrum.totals().crosstalk <= acceptable;
        placed.extend(light);
        if !fits {
            placed
                .iter()
                .for_each(|light| plan.spectrum.darken_all(light));
            return old().for_each(|light| plan.spectrum.light_all(light));
        }
    }
    taken
        .iter()
        .zip(placed)
        .for_each(|(&index, light)| plan.lights[index] = Some(light));
}
