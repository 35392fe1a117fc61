//! A Lagrangian bound for networks of any size.
//!
//! Each link's price is divided among the traffic that crosses it and some cuts that it is in. The
//! traffic pays for its slots on its cheapest route. A cut pays for the whole fibers that must cross
//! it. No plan costs less than these payments together, however the prices are divided. The division
//! is improved by coordinate ascent, one cut at a time, and stays valid throughout.

use std::time::Instant;

use super::cuts::{Cut, cuts};
use super::relaxation::Relaxation;
use crate::assign::paths::Tree;

/// Sources times links times evaluations, which takes about half a second.
const WORK: usize = 12_000_000;
const MOST_EVALUATIONS: usize = 3_000;
/// Dijkstra's algorithm needs whole numbers, so the dearest slot costs this many units.
const UNITS: f64 = 1e9;

/// What the traffic pays on its cheapest routes, and by link the fibers that it fills.
struct Routed {
    paid: f64,
    fibers: Vec<f64>,
}

/// `left` is what the cuts leave of each link's price.
fn route(relaxation: &Relaxation, left: &[f64], tree: &mut Tree) -> Routed {
    let network = relaxation.network;
    let per_slot: Vec<_> = (0..left.len())
        .map(|link| left[link].max(0.0) / relaxation.holds(link))
        .collect();
    let unit = per_slot.iter().copied().fold(1e-30, f64::max) / UNITS;
    // Rounded down, so that the bound holds.
    let lengths: Vec<_> = per_slot.iter().map(|price| (price / unit) as u64).collect();
    let (mut slots, mut beyond) = (vec![0.0; left.len()], vec![0.0; network.nodes().len()]);
    for (&source, row) in &relaxation.traffic {
        tree.grow(
            network,
            source,
            None,
            |step, _| Some(lengths[step.link.index()]),
            |_| 0,
        );
        beyond.fill(0.0);
        row.iter()
            .for_each(|(node, &size)| beyond[node.index()] = size as f64);
        for (node, step) in tree
            .settled
            .iter()
            .rev()
            .filter_map(|&it| Some((it, tree.arrival(it)?)))
        {
            slots[step.link.index()] += beyond[node.index()];
            beyond[network.tail(step).index()] += beyond[node.index()];
        }
    }

    Routed {
        paid: (0..left.len())
            .map(|it| slots[it] * lengths[it] as f64 * unit)
            .sum(),
        fibers: (0..left.len())
            .map(|it| slots[it] / relaxation.holds(it))
            .collect(),
    }
}

/// How the links' prices were divided, and the bound that this proves.
pub struct Division {
    pub bound: f64,
    pub cuts: Vec<Cut>,
    /// By link: what the cuts leave of its price.
    pub left: Vec<f64>,
    /// The fibers that the traffic would fill on its cheapest routes.
    pub filled: f64,
}

pub fn divide(relaxation: &Relaxation, deadline: Option<Instant>) -> Division {
    let mut left: Vec<_> = relaxation.prices.iter().map(|price| price.each).collect();
    let (mut cuts, mut tree) = (cuts(relaxation), Tree::default());
    let (mut routed, mut paid_by_cuts) = (route(relaxation, &left, &mut tree), 0.0);
    let mut evaluations =
        (WORK / (relaxation.traffic.len() * left.len()).max(1)).min(MOST_EVALUATIONS);
    // The supergradient: how many fibers more the cut needs than the traffic fills.
    let slope = |cut: &Cut, routed: &Routed| {
        cut.fibers - cut.links.iter().map(|&it| routed.fibers[it]).sum::<f64>()
    };
    let mut reach = 1.0;
    while reach > 0.01 {
        let gain_per_link = |cut: &Cut| slope(cut, &routed) / cut.links.len() as f64;
        cuts.sort_by(|a, b| gain_per_link(b).total_cmp(&gain_per_link(a)));
        let mut has_gained = false;
        for cut in &mut cuts {
            let (slope, room) = (
                slope(cut, &routed),
                cut.links
                    .iter()
                    .map(|&it| left[it])
                    .fold(f64::INFINITY, f64::min),
            );
            let change = reach * if slope > 0.0 { room } else { -cut.share };
            if change * slope < 1e-6
                || evaluations == 0
                || deadline.is_some_and(|it| Instant::now() > it)
            {
                continue;
            }
            evaluations -= 1;
            let mut tried = left.clone();
            cut.links.iter().for_each(|&link| tried[link] -= change);
            let rerouted = route(relaxation, &tried, &mut tree);
            if rerouted.paid + change * cut.fibers > routed.paid + 1e-6 {
                (left, routed, has_gained) = (tried, rerouted, true);
                cut.share += change;
                paid_by_cuts += change * cut.fibers;
            }
        }
        reach /= if has_gained { 1.0 } else { 2.0 };
    }
    Division {
        bound: routed.paid + paid_by_cuts - relaxation.installed_value(),
        cuts,
        left,
        filled: routed.fibers.iter().sum(),
    }
}
