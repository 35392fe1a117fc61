use std::sync::Arc;

use rand::RngExt;
use rand::seq::SliceRandom;

use crate::analysis::traffic::{Traffic, random};
use crate::model::{Demand, Enforce, Layout, Network, Protection, Rules, Size};
use crate::testing::{bundled, network_text};

pub fn nsfnet(cores: usize) -> (Arc<Network>, Vec<Demand>) {
    let (mut network, demands) = bundled("nsfnet");
    let layout = Layout::built_in(cores, network.fiber.weights).unwrap();
    Arc::make_mut(&mut network).set_layout_everywhere(layout);
    (network, demands)
}

/// NSFNET's demands at 25 Gb/s a slot. With rules, on the bundled backbone, which has the same links,
/// with continuity and `enforce = "gsnr"` too, and with every tenth demand protected against risks.
pub fn nsfnet_in_gbps(has_rules: bool) -> (Arc<Network>, Vec<Demand>) {
    let (mut network, mut demands) = bundled("nsfnet");
    for demand in &mut demands {
        demand.size = Size::Gbps(25.0 * demand.size.amount());
    }
    if has_rules {
        let mut strict = Network::clone(&bundled("backbone").0);
        strict.fiber.slots = network.fiber.slots;
        strict.assigner.core_change = false;
        strict.physics.enforce = Enforce::Gsnr;
        network = Arc::new(strict);
        let rules = Rules {
            protect: Some(Protection::Risk),
            ..Rules::default()
        }
        .shared();
        demands
            .iter_mut()
            .step_by(10)
            .for_each(|demand| demand.rules = rules.clone());
    }
    (network, demands)
}

/// Random sites in a square, each joined to the nearest earlier one, then the shortest other links.
pub fn mesh(nodes: usize, links: usize) -> String {
    let mut random = random(1, 0);
    let sites: Vec<[f64; 2]> = (0..nodes)
        .map(|_| [(); 2].map(|()| random.random_range(0.0..3000.0)))
        .collect();
    let km = |&(a, b): &(usize, usize)| {
        1 + (sites[a][0] - sites[b][0]).hypot(sites[a][1] - sites[b][1]) as u64
    };
    let mut chosen: Vec<_> = (1..nodes)
        .filter_map(|b| (0..b).map(|a| (a, b)).min_by_key(km))
        .collect();
    let mut others: Vec<_> = (1..nodes)
        .flat_map(|b| (0..b).map(move |a| (a, b)))
        .filter(|it| chosen[it.1 - 1] != *it)
        .collect();
    others.sort_by_key(km);
    chosen.extend(others.into_iter().step_by(3).take(links + 1 - nodes));
    network_text(
        &chosen
            .iter()
            .map(|link| format!("n{}-n{}:{} ", link.0, link.1, km(link)))
            .collect::<String>(),
        "",
    )
}

/// A ring, and links between random nodes. It has no geography, and so no narrow cuts.
pub fn ring_with_chords(nodes: usize, links: usize) -> String {
    let all_pairs = (0..nodes).flat_map(|b| (0..b).map(move |a| (a, b)));
    let (ring, mut chords): (Vec<_>, Vec<_>) =
        all_pairs.partition(|(a, b)| b - a == 1 || b - a == nodes - 1);
    chords.shuffle(&mut random(1, 0));
    let chosen = ring.into_iter().chain(chords).take(links);
    let text: String = chosen.map(|(a, b)| format!("n{a}-n{b}:500 ")).collect();
    network_text(&text, "")
}

/// Of 5 to 35 slots.
pub fn traffic(network: &Network, count: usize) -> Vec<Demand> {
    Traffic {
        count,
        mean_slots: 20,
        min_slots: 5,
        asymmetry: None,
    }
    .generate(network.nodes().len(), 1)
}
