//! The bound at one set of potentials, and a step towards a higher one.
//!
//! Prices count in mean fibers, and sizes in the largest of fibers. A node with a single fiber is a
//! leaf, whose link carries all of its traffic and no other. A fee that the leaf pays to that link
//! holds the two to the same choice.

use super::claims::Claims;
use super::knapsack::{Knapsack, Offers, Rival};
use super::pairs::{ByNode, Pairs};
use crate::analysis::bound::cuts::Cut;
use crate::analysis::bound::lagrangian::Division;
use crate::analysis::bound::relaxation::Relaxation;
use crate::model::Direction;
use crate::model::vector::greater;

const MOMENTUM: f32 = 0.93;
/// Sums of single-precision numbers are trusted only to this share of their terms.
const ROUNDING_ALLOWANCE: f64 = 1e-5;

struct Sides {
    entry: ByNode,
    exit: ByNode,
}

struct Link {
    index: usize,
    ends: [usize; 2],
    knapsack: Knapsack,
}

struct Node {
    transit: Knapsack,
    /// The fibers that it needs even if nothing passes through.
    least_fibers: f32,
    /// None if it cannot be a leaf.
    leaf_fee: Option<f32>,
}

/// A pair's way over a link.
struct Crossing {
    pair: usize,
    from: usize,
    to: usize,
}

pub struct Ascent<'a> {
    pairs: Pairs,
    links: Vec<Link>,
    nodes: Vec<Node>,
    claims: Claims,
    cuts: &'a [Cut],
    potentials: Sides,
    velocities: Sides,
    /// The less traffic shares a fiber, the more each part of it must pay, and so the further the
    /// potentials have to go.
    lightness: f32,
}

pub struct Evaluation {
    paid: f64,
    magnitude: f64,
    /// The fibers that each link lays, and that each claim needs.
    laid: Vec<f32>,
    needed: Vec<f32>,
    /// By node: how far it is a leaf, less how far its links serve it as one.
    unserved: Vec<f32>,
}

impl Evaluation {
    #[inline(always)]
    fn pay(&mut self, amount: f32) {
        self.paid += f64::from(amount);
        self.magnitude += f64::from(amount.abs());
    }

    pub fn bound(&self) -> f64 {
        self.paid - ROUNDING_ALLOWANCE * self.magnitude
    }
}

impl Node {
    /// `own` is its traffic in and out, and `ending` the same as pairs.
    fn new(
        relaxation: &Relaxation,
        own: [u64; 2],
        pairs: &Pairs,
        ending: &[usize],
        largest: f64,
    ) -> Self {
        let legs = ending.iter().map(|&pair| pairs.legs[pair]);
        let least_fibers = legs.fold(relaxation.to_carry(own) as f32, f32::max);
        let taken = relaxation.taken_from_transit(own);
        Self {
            // Traffic that passes through a node uses two of its links.
            transit: Knapsack {
                first: least_fibers.max(2.0),
                per_fiber: 0.5,
                taken: taken.map(|it| (it / largest) as f32),
            },
            least_fibers,
            // With two partners, its one link cannot lead to another leaf.
            leaf_fee: (least_fibers == 1.0 && ending.len() > 1).then_some(0.0),
        }
    }
}

/// The traffic of a `leaf`, on its link to `other`.
#[inline(always)]
fn crossings(pairs: &Pairs, leaf: usize, other: usize) -> impl Iterator<Item = Crossing> {
    pairs.ending[leaf].iter().map(move |&pair| {
        let sets_out = pairs.ends[pair][0].index() == leaf;
        let [from, to] = if sets_out {
            [leaf, other]
        } else {
            [other, leaf]
        };
        Crossing { pair, from, to }
    })
}

impl<'a> Ascent<'a> {
    pub fn new(relaxation: &Relaxation, division: &'a Division, unit: f64) -> Self {
        let network = relaxation.network;
        let holds = network.link_ids().map(|it| relaxation.holds(it.index()));
        let largest = holds.fold(1.0, f64::max);
        let pairs = Pairs::new(relaxation, largest);
        // A cut link is among no node's exits.
        let steps = network
            .node_ids()
            .flat_map(|node| network.exits(node))
            .map(|it| it.0);
        let links = steps
            .filter(|it| it.direction == Direction::Forward)
            .map(|step| Link {
                index: step.link.index(),
                ends: [network.tail(step).index(), network.head(step).index()],
                knapsack: Knapsack {
                    first: 1.0,
                    per_fiber: (relaxation.holds(step.link.index()) / largest) as f32,
                    taken: [0.0; 2],
                },
            });
        let nodes = relaxation.slots_at_nodes().into_iter().zip(&pairs.ending);
        let nodes = nodes.map(|(own, ending)| Node::new(relaxation, own, &pairs, ending, largest));

        let per_size =
            |link: usize| division.left[link].max(0.0) / unit * largest / relaxation.holds(link);
        let entry = pairs.first_potentials(network, per_size);
        let at_rest = || vec![vec![0.0; pairs.width()]; network.nodes().len()];
        Self {
            links: links.collect(),
            nodes: nodes.collect(),
            claims: Claims::new(relaxation, &division.cuts, unit),
            cuts: &division.cuts,
            lightness: (network.links().len() as f64 / division.filled.max(1e-3)).max(1.0) as f32,
            potentials: Sides {
                exit: entry.clone(),
                entry,
            },
            velocities: Sides {
                entry: at_rest(),
                exit: at_rest(),
            },
            pairs,
        }
    }

    /// Also adds the subgradient to the velocities.
    #[inline(always)]
    pub fn evaluate(&mut self, blur: f32) -> Evaluation {
        let mut evaluation = Evaluation {
            paid: 0.0,
            magnitude: 0.0,
            laid: Vec::new(),
            needed: Vec::new(),
            unserved: vec![0.0; self.nodes.len()],
        };
        let Sides { entry, exit } = &self.potentials;
        for (pair, ends) in self.pairs.ends.iter().enumerate() {
            let [from, to] = ends.map(|it| it.index());
            evaluation.pay(self.pairs.whole_sizes[pair] * (entry[to][pair] - exit[from][pair]));
            self.velocities.entry[to][pair] += self.pairs.legs[pair];
            self.velocities.exit[from][pair] -= self.pairs.legs[pair];
        }
        self.evaluate_links(blur, &mut evaluation);
        self.evaluate_nodes(blur, &mut evaluation);
        for (at, cut) in self.cuts.iter().enumerate() {
            evaluation.pay(self.claims.share(self.nodes.len() + at) * cut.fibers as f32);
            evaluation.needed.push(cut.fibers as f32);
        }
        evaluation
    }

    /// What the link to `other` earns as the only one of `leaf`.
    #[inline(always)]
    fn serving(&self, leaf: usize, other: usize) -> Rival {
        let Sides { entry, exit } = &self.potentials;
        let earned = |Crossing { pair, from, to }| {
            self.pairs.leg_sizes[pair] * (entry[to][pair] - exit[from][pair])
        };
        self.nodes[leaf].leaf_fee.map_or(Rival::NONE, |fee| Rival {
            fibers: 1.0,
            earns: fee + crossings(&self.pairs, leaf, other).map(earned).sum::<f32>(),
        })
    }

    #[inline(always)]
    fn evaluate_links(&mut self, blur: f32, evaluation: &mut Evaluation) {
        let (count, prices) = (self.pairs.width(), self.claims.prices_left());
        let (mut rates, mut leads) = (vec![0.0; count], vec![0.0; count]);
        let (rates, leads) = (&mut rates[..count], &mut leads[..count]);
        let (Sides { entry, exit }, sizes) = (&self.potentials, &self.pairs.leg_sizes[..count]);
        evaluation.laid = vec![0.0; prices.len()];
        for link in &self.links {
            let (index, [a, b]) = (link.index, link.ends);
            let [entry_a, exit_a, entry_b, exit_b] =
                [&entry[a], &exit[a], &entry[b], &exit[b]].map(|it| &it[..count]);
            for pair in 0..count {
                let (there, back) = (entry_b[pair] - exit_a[pair], entry_a[pair] - exit_b[pair]);
                rates[pair] = greater(greater(there, back), 0.0);
                leads[pair] = there - back;
            }
            let rivals = [self.serving(a, b), self.serving(b, a), Rival::DARK];
            let packed = link
                .knapsack
                .pack(Offers { rates, sizes }, prices[index], rivals, blur);
            evaluation.pay(-packed.gain);
            evaluation.laid[index] = packed.fibers;

            let velocities = &mut self.velocities;
            for (from, to, sign) in [(a, b, 1.0), (b, a, -1.0)] {
                let leaving = &mut velocities.exit[from][..count];
                let arriving = &mut velocities.entry[to][..count];
                for pair in 0..count {
                    let flow = if sign * leads[pair] > 0.0 {
                        packed.carried(rates[pair])
                    } else {
                        0.0
                    };
                    leaving[pair] += flow;
                    arriving[pair] -= flow;
                }
            }
            for ([leaf, other], weight) in [[a, b], [b, a]].into_iter().zip(packed.rival_weights) {
                if weight > 0.0 {
                    evaluation.unserved[leaf] -= weight;
                    for Crossing { pair, from, to } in crossings(&self.pairs, leaf, other) {
                        velocities.exit[from][pair] += weight;
                        velocities.entry[to][pair] -= weight;
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn evaluate_nodes(&mut self, blur: f32, evaluation: &mut Evaluation) {
        let count = self.pairs.width();
        let (legs, sizes) = (&self.pairs.legs[..count], &self.pairs.whole_sizes[..count]);
        let rates = &mut vec![0.0; count][..count];
        for (index, node) in self.nodes.iter().enumerate() {
            let entry = &self.potentials.entry[index][..count];
            let exit = &self.potentials.exit[index][..count];
            for pair in 0..count {
                rates[pair] = greater(exit[pair] - entry[pair], 0.0);
            }
            self.pairs.ending[index]
                .iter()
                .for_each(|&pair| rates[pair] = 0.0);
            let without_transit = Rival {
                fibers: node.least_fibers,
                earns: -node.leaf_fee.unwrap_or(0.0),
            };
            let rivals = [without_transit, Rival::NONE, Rival::NONE];
            let price = self.claims.share(index);
            let packed = node
                .transit
                .pack(Offers { rates, sizes }, price, rivals, blur);
            evaluation.pay(-packed.gain);
            evaluation.needed.push(packed.fibers);
            evaluation.unserved[index] += packed.rival_weights[0];

            let entering = &mut self.velocities.entry[index][..count];
            let leaving = &mut self.velocities.exit[index][..count];
            for pair in 0..count {
                let flow = legs[pair] * packed.carried(rates[pair]);
                entering[pair] += flow;
                leaving[pair] -= flow;
            }
        }
    }

    #[inline(always)]
    pub fn climb(&mut self, evaluation: &Evaluation, stride: f32) {
        let Self {
            potentials,
            velocities,
            ..
        } = self;
        let potentials = potentials.entry.iter_mut().chain(&mut potentials.exit);
        let velocities = velocities.entry.iter_mut().chain(&mut velocities.exit);
        for (potentials, velocities) in potentials.zip(velocities) {
            for (potential, velocity) in potentials.iter_mut().zip(velocities) {
                *potential += self.lightness * stride * *velocity;
                // Numbers that fade to nothing make some processors very slow.
                *velocity = if velocity.abs() > 1e-6 {
                    MOMENTUM * *velocity
                } else {
                    0.0
                };
            }
        }
        for (node, unserved) in self.nodes.iter_mut().zip(&evaluation.unserved) {
            node.leaf_fee = node.leaf_fee.map(|fee| (fee + stride * unserved).max(0.0));
        }
        self.claims
            .climb(&evaluation.needed, &evaluation.laid, stride);
    }
}
