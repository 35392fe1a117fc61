//! The traffic by pair of nodes, both directions together.
//!
//! Protected traffic is a pair of its own with two legs, of which a link carries no more than one.

use std::collections::BTreeMap;

use super::knapsack::LANES;
use crate::analysis::bound::relaxation::Relaxation;
use crate::assign::paths::Tree;
use crate::model::{Network, NodeId, Step};

/// A number for every pair, on one side of every node.
pub type ByNode = Vec<Vec<f32>>;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Pair {
    ends: [NodeId; 2],
    legs: u8,
}

pub struct Pairs {
    /// Each is taken to run from its first end to its second.
    pub ends: Vec<[NodeId; 2]>,
    /// These three are padded with zeros to a multiple of `LANES`.
    pub legs: Vec<f32>,
    pub leg_sizes: Vec<f32>,
    pub whole_sizes: Vec<f32>,
    /// By node: the pairs that end there, and so never pass through.
    pub ending: Vec<Vec<usize>>,
}

fn leg_slots(relaxation: &Relaxation) -> BTreeMap<Pair, u64> {
    let mut by_pair = BTreeMap::new();
    for (&source, row) in &relaxation.traffic {
        let protected_row = relaxation.protected.get(&source);
        for (&destination, &slots) in row {
            let protected = protected_row.and_then(|it| it.get(&destination));
            let protected = protected.copied().unwrap_or(0);
            let ends = [source.min(destination), source.max(destination)];
            for (legs, slots) in [(1, slots - 2 * protected), (2, protected)] {
                if slots > 0 {
                    *by_pair.entry(Pair { ends, legs }).or_default() += slots;
                }
            }
        }
    }
    by_pair
}

impl Pairs {
    pub fn count_of(relaxation: &Relaxation) -> usize {
        leg_slots(relaxation).len()
    }

    /// Sizes count in fibers of so many slots.
    pub fn new(relaxation: &Relaxation, fiber_slots: f64) -> Self {
        let by_pair = leg_slots(relaxation);
        let padded = vec![0.0; by_pair.len().next_multiple_of(LANES)];
        let mut pairs = Self {
            ends: by_pair.keys().map(|it| it.ends).collect(),
            legs: padded.clone(),
            leg_sizes: padded.clone(),
            whole_sizes: padded,
            ending: vec![Vec::new(); relaxation.network.nodes().len()],
        };
        for (index, (pair, slots)) in by_pair.into_iter().enumerate() {
            let (legs, size) = (f32::from(pair.legs), (slots as f64 / fiber_slots) as f32);
            pairs.legs[index] = legs;
            pairs.leg_sizes[index] = size;
            pairs.whole_sizes[index] = legs * size;
            for end in pair.ends {
                pairs.ending[end.index()].push(index);
            }
        }
        pairs
    }

    /// With the padding.
    #[inline(always)]
    pub fn width(&self) -> usize {
        self.legs.len()
    }

    /// They rise along a pair's cheapest route by just its price, and across no link by more.
    pub fn first_potentials(&self, network: &Network, price: impl Fn(usize) -> f64) -> ByNode {
        const UNITS: f64 = 1e6;
        let length = |step: Step| Some((price(step.link.index()) * UNITS) as u64);
        let trees: Vec<_> = network
            .node_ids()
            .map(|node| Tree::from(network, node, length))
            .collect();
        let distance = |a: NodeId, b: NodeId| {
            let tree = &trees[a.index()];
            if tree.reaches(b) {
                tree.distance[b.index()] as f64 / UNITS
            } else {
                0.0
            }
        };
        let of_node = |node| {
            let potential = |&[from, to]: &[NodeId; 2]| {
                ((distance(from, node) - distance(to, node)) / 2.0) as f32
            };
            let mut potentials: Vec<_> = self.ends.iter().map(potential).collect();
            potentials.resize(self.width(), 0.0);
            potentials
        };
        network.node_ids().map(of_node).collect()
    }
}
