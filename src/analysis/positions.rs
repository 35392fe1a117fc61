//! Where to draw each node: by its coordinates, or by its links where it has none.

use crate::assign::paths::Tree;
use crate::model::{Network, NodeId};

/// How many nodes the others keep their distance to. All, in a small network.
const PIVOTS: usize = 40;
const ROUNDS: usize = 120;

/// Around (0, 0), with y up and the same scale on both axes.
pub fn positions(network: &Network) -> Vec<[f64; 2]> {
    let known: Vec<_> = network.nodes().iter().map(|node| node.position).collect();
    let placed = known.iter().flatten().count();
    let is_spread = known
        .iter()
        .flatten()
        .any(|spot| Some(spot) != known.iter().flatten().next());
    let mut spots = if 2 * placed >= known.len() && is_spread {
        projected(network, &known)
    } else {
        laid_out(network)
    };
    for axis in [0, 1] {
        let along = spots.iter().map(|spot| spot[axis]);
        let middle = along
            .clone()
            .fold(f64::MAX, f64::min)
            .midpoint(along.fold(f64::MIN, f64::max));
        spots.iter_mut().for_each(|spot| spot[axis] -= middle);
    }
    spots
}

fn mean(spots: impl Iterator<Item = [f64; 2]>) -> Option<[f64; 2]> {
    let (sum, count) = spots.fold(([0.0; 2], 0.0), |(sum, count), it| {
        ([sum[0] + it[0], sum[1] + it[1]], count + 1.0)
    });
    (count > 0.0).then(|| sum.map(|sum| sum / count))
}

/// A node without coordinates settles among its neighbours.
fn projected(network: &Network, known: &[Option<[f64; 2]>]) -> Vec<[f64; 2]> {
    let middle = mean(known.iter().flatten().copied()).unwrap_or_default();
    let mut spots: Vec<_> = known.iter().map(|spot| spot.unwrap_or(middle)).collect();
    for _ in 0..ROUNDS {
        for node in network
            .node_ids()
            .filter(|node| known[node.index()].is_none())
        {
            spots[node.index()] = mean(
                network
                    .exits(node)
                    .iter()
                    .map(|(_, next)| spots[next.index()]),
            )
            .unwrap_or(middle);
        }
    }
    spots
        .into_iter()
        .map(|[lon, lat]| [lon * middle[1].to_radians().cos().max(0.1), lat])
        .collect()
}

/// Stress layout: each node seeks the place where it lies as far from others as it has hops to them.
fn laid_out(network: &Network) -> Vec<[f64; 2]> {
    let count = network.nodes().len();
    let mut pivots: Vec<(usize, Vec<f64>)> = Vec::new();
    while pivots.len() < PIVOTS.min(count) {
        let nearest = |node: usize| {
            pivots
                .iter()
                .map(|(_, hops)| hops[node])
                .fold(f64::MAX, f64::min)
        };
        let farthest = (0..count)
            .max_by(|&a, &b| nearest(a).total_cmp(&nearest(b)))
            .unwrap_or(0);
        let hops = Tree::from(network, NodeId::new(farthest), |_| Some(1)).distance;
        let apart = hops
            .iter()
            .filter(|&&hops| hops < count as u64)
            .max()
            .map_or(2, |most| most + 2);
        pivots.push((
            farthest,
            hops.into_iter()
                .map(|hops| hops.min(apart) as f64)
                .collect(),
        ));
    }
    let hops = |pivot: usize, node: usize| pivots.get(pivot).map_or(0.0, |(_, hops)| hops[node]);
    let start = |node| {
        [
            hops(1, node) - hops(2, node) + (node as f64).cos() / 4.0,
            hops(3, node) - hops(0, node) + (node as f64).sin() / 4.0,
        ]
    };
    let mut spots: Vec<_> = (0..count).map(start).collect();
    for node in (0..ROUNDS).flat_map(|_| 0..count) {
        let neighbours = network
            .exits(NodeId::new(node))
            .iter()
            .map(|(_, next)| (next.index(), 1.0));
        let (mut sum, mut weights) = ([0.0; 2], 0.0);
        for (other, wanted) in pivots
            .iter()
            .map(|(pivot, hops)| (*pivot, hops[node]))
            .chain(neighbours)
            .filter(|it| it.0 != node)
        {
            let away = [0, 1].map(|axis| spots[node][axis] - spots[other][axis]);
            let (stretch, weight) = (wanted / away[0].hypot(away[1]).max(1e-6), 1.0 / wanted);
            sum =
                [0, 1].map(|axis| sum[axis] + weight * (spots[other][axis] + stretch * away[axis]));
            weights += weight;
        }
        if weights > 0.0 {
            spots[node] = sum.map(|sum| sum / weights);
        }
    }
    spots
}
