//! Swaps whole cores within a link. It costs no spectrum, and decides how the directions interleave.

use crate::model::{Hop, Light, LinkId, LinkLoad, Network, Plan, bits};

/// Links with more cores than this take part with their first fibers only: the work is quadratic.
const MOST_CORES: usize = 256;

/// Where the light of one core may go, from the least freedom to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Freedom {
    Stays,
    /// Some of it comes or goes through a node that keeps cores.
    SameNumber,
    AnyCore,
}

impl Freedom {
    fn of(network: &Network, light: &Light, link: LinkId) -> Self {
        let mut joints = light.paths().flat_map(|path| path.hops.windows(2));
        let binds = |hops: &[Hop]| {
            hops.iter().any(|hop| hop.link == link)
                && network.keeps_core(network.head(hops[0].step()))
        };
        if joints.any(binds) {
            Self::SameNumber
        } else {
            Self::AnyCore
        }
    }
}

/// `on_link` are the demands that cross the link. Cores with light that may not move stay.
pub fn rearrange(plan: &mut Plan, link: LinkId, on_link: &[usize], movable: &[bool]) {
    let load = plan.spectrum.link(link);
    let cores = load.layout().cores();
    let fibers = load
        .fibers()
        .filter(|&fiber| load.is_lit(fiber))
        .take(MOST_CORES / cores);
    let places: Vec<_> = fibers
        .flat_map(|fiber| {
            load.layout()
                .core_ids()
                .map(move |core| load.place_of(fiber, core))
        })
        .collect();
    let seat_of = |index: usize| {
        let mut hops = plan.lights[index]
            .iter()
            .flat_map(|light| light.paths())
            .flat_map(|path| &path.hops);
        let hop = hops.find(|hop| hop.link == link)?;
        places
            .binary_search(&load.place_of(hop.fiber, hop.core))
            .ok()
    };
    let mut freedom = vec![Freedom::AnyCore; places.len()];
    for &index in on_link {
        if let (Some(position), Some(light)) = (seat_of(index), &plan.lights[index]) {
            let own = if movable[index] {
                Freedom::of(plan.network(), light, link)
            } else {
                Freedom::Stays
            };
            freedom[position] = freedom[position].min(own);
        }
    }
    let contents = best_order(load, &places, &freedom, plan.spectrum.mode().is_paired());
    let mut moved = Vec::new();
    for &index in on_link {
        let (Some(from), Some(old)) = (seat_of(index), &plan.lights[index]) else {
            continue;
        };
        let Some(to) = contents
            .iter()
            .position(|&content| content == from)
            .filter(|&to| to != from)
        else {
            continue;
        };
        let mut new = old.clone();
        for hop in new
            .paths_mut()
            .flat_map(|path| &mut path.hops)
            .filter(|hop| hop.link == link)
        {
            (hop.fiber, hop.core) = load.core_at(places[to]);
        }
        moved.push((index, old.clone(), new));
    }
    moved
        .iter()
        .for_each(|(_, old, _)| plan.spectrum.darken_all(old));
    let mut lit = 0;
    while let Some((_, _, new)) = moved
        .get(lit)
        .filter(|it| plan.spectrum.tolerates_all(&it.2))
    {
        plan.spectrum.light_all(new);
        lit += 1;
    }
    if lit == moved.len() {
        moved
            .into_iter()
            .for_each(|(index, _, new)| plan.lights[index] = Some(new));
    } else {
        moved[..lit]
            .iter()
            .for_each(|(_, _, new)| plan.spectrum.darken_all(new));
        moved
            .iter()
            .for_each(|(_, old, _)| plan.spectrum.light_all(old));
    }
}

/// For each position, the position whose light it should get: swaps, while any lowers the crosstalk.
fn best_order(load: &LinkLoad, places: &[usize], freedom: &[Freedom], paired: bool) -> Vec<usize> {
    let (positions, cores) = (places.len(), load.layout().cores());
    let overlap = |a: usize, b: usize| {
        let same_way = load.direction(a) == load.direction(b);
        if same_way {
            bits::shared(load.lit_slots(a), load.lit_slots(b)) as u64
        } else {
            0
        }
    };
    let overlaps: Vec<_> = places
        .iter()
        .flat_map(|&a| places.iter().map(move |&b| overlap(a, b)))
        .collect();
    let cost = |contents: &[usize], position: usize| {
        let weights = load.layout().weights_from(load.core_at(places[position]).1);
        let others = contents[position / cores * cores..].iter().zip(weights);
        others
            .map(|(other, &weight)| {
                u64::from(weight) * overlaps[contents[position] * positions + other]
            })
            .sum::<u64>()
    };
    let way = |position: usize| paired.then(|| load.core_at(places[position]).0.paired_direction());
    let may_go = |content: usize, position: usize| {
        let (fiber, core) = load.core_at(places[position]);
        let ways = load
            .fixed_direction(fiber, core)
            .zip(load.direction(places[content]));
        ways.is_none_or(|(fixed, lit)| fixed == lit)
            && match freedom[content] {
                Freedom::Stays => false,
                Freedom::SameNumber => content % cores == position % cores,
                Freedom::AnyCore => true,
            }
    };
    let mut contents: Vec<_> = (0..positions).collect();
    let mut improved = true;
    while std::mem::take(&mut improved) {
        for (a, b) in (0..positions).flat_map(|a| (0..a).map(move |b| (a, b))) {
            if way(a) == way(b) && may_go(contents[a], b) && may_go(contents[b], a) {
                let before = cost(&contents, a) + cost(&contents, b);
                contents.swap(a, b);
                if cost(&contents, a) + cost(&contents, b) < before {
                    improved = true;
                } else {
                    contents.swap(a, b);
                }
            }
        }
    }
    contents
}
