//! A Lagrangian bound that knows that every link and every node has whole fibers. It matters where
//! links carry only a fiber or two.
//!
//! Flow conservation is relaxed. Each pair of nodes has a potential on either side of every node,
//! and pays the rise from its one end to its other. Each link earns the rise across it on the
//! traffic that it carries, and so does each node on the traffic that passes through it. What they
//! can gain above the price of their fibers is a `Knapsack`. No plan costs less than the pairs'
//! payments less those gains, whatever the potentials. They are improved by subgradient ascent with
//! momentum, from where `lagrangian` ended.

use std::collections::BTreeMap;
use std::time::Instant;

use super::cuts::Cut;
use super::knapsack::{Knapsack, LANES, Offers};
use super::lagrangian::Division;
use super::relaxation::Relaxation;
use crate::assign::paths::Tree;
use crate::model::vector::accelerated;
use crate::model::{NodeId, Step};

/// Pairs times links and nodes times iterations, which takes about a second.
const WORK: usize = 400_000_000;
/// With fewer, the ascent does not get back to where it began.
const LEAST_ITERATIONS: usize = 200;
const MOST_ITERATIONS: usize = 3_000;
/// In mean fibers, at the start and at the end of the ascent.
const FIRST_STRIDE: f32 = 0.02;
const LAST_STRIDE: f32 = 0.0002;
const FIRST_BLUR: f32 = 0.025;
const LAST_BLUR: f32 = 0.002;
const MOMENTUM: f32 = 0.93;

/// Sums of single-precision numbers are trusted only to this share of their terms.
const ROUNDING_ALLOWANCE: f64 = 1e-5;

/// A number for every pair, on one side of every node.
type ByNode = Vec<Vec<f32>>;

struct Sides {
    entry: ByNode,
    exit: ByNode,
}

/// Some of the price of these links, which a cut or a node has taken over.
struct Claim {
    links: Vec<usize>,
    share: f32,
}

/// Prices count in mean fibers, and sizes in the largest of fibers.
struct Ascent<'a> {
    relaxation: &'a Relaxation<'a>,
    pairs: Vec<[NodeId; 2]>,
    sizes: Vec<f32>,
    /// By link.
    prices: Vec<f32>,
    links: Vec<(Step, Knapsack)>,
    nodes: Vec<Knapsack>,
    /// By node: the pairs that end there, and so never pass through.
    ending: Vec<Vec<usize>>,
    /// One for each node, and then one for each cut.
    claims: Vec<Claim>,
    cuts: &'a [Cut],
    potentials: Sides,
    velocities: Sides,
    /// The less traffic shares a fiber, the more each part of it must pay, and so the further the
    /// potentials have to go.
    lightness: f32,
}

/// The bound at the present potentials, with the fibers that each link lays and each claim needs.
struct Evaluation {
    bound: f64,
    laid: Vec<f32>,
    needed: Vec<f32>,
}

/// Both directions between two nodes count as one pair.
fn pair_sizes(relaxation: &Relaxation) -> BTreeMap<[NodeId; 2], u64> {
    let mut sizes = BTreeMap::new();
    for (&source, row) in &relaxation.traffic {
        for (&destination, slots) in row {
            *sizes
                .entry([source.min(destination), source.max(destination)])
                .or_default() += slots;
        }
    }
    sizes
}

impl<'a> Ascent<'a> {
    fn new(relaxation: &'a Relaxation, division: &'a Division, unit: f64) -> Self {
        let network = relaxation.network;
        let largest = network
            .link_ids()
            .map(|it| relaxation.holds(it.index()))
            .fold(1.0, f64::max);
        let (pairs, mut sizes): (Vec<_>, Vec<_>) = pair_sizes(relaxation)
            .into_iter()
            .map(|(pair, slots)| (pair, (slots as f64 / largest) as f32))
            .unzip();
        sizes.resize(pairs.len().next_multiple_of(LANES), 0.0);
        let mut ending = vec![Vec::new(); network.nodes().len()];
        for (index, pair) in pairs.iter().enumerate() {
            pair.iter().for_each(|end| ending[end.index()].push(index));
        }

        let steps = network
            .node_ids()
            .flat_map(|node| network.exits(node))
            .map(|it| it.0);
        let links = steps
            .filter(|step| step.direction.index() == 0)
            .map(|step| {
                let per_fiber = (relaxation.holds(step.link.index()) / largest) as f32;
                (
                    step,
                    Knapsack {
                        idle: 0.0,
                        first: 1.0,
                        per_fiber,
                        taken: 0.0,
                    },
                )
            });
        // Traffic that passes through a node uses two of its links.
        let nodes = relaxation
            .fibers_at_nodes()
            .into_iter()
            .zip(&ending)
            .map(|(idle, ending)| Knapsack {
                idle: idle as f32,
                first: idle.max(2) as f32,
                per_fiber: 0.5,
                taken: ending.iter().map(|&pair| sizes[pair]).sum::<f32>() / 2.0,
            });
        let of_nodes = network.node_ids().map(|node| Claim {
            links: network
                .exits(node)
                .iter()
                .map(|it| it.0.link.index())
                .collect(),
            share: 0.0,
        });
        let of_cuts = division.cuts.iter().map(|cut| Claim {
            links: cut.links.clone(),
            share: (cut.share / unit) as f32,
        });

        let per_size =
            |link: usize| division.left[link].max(0.0) / unit * largest / relaxation.holds(link);
        let entry = first_potentials(relaxation, &pairs, sizes.len(), per_size);
        let at_rest = || vec![vec![0.0; sizes.len()]; network.nodes().len()];
        Self {
            prices: relaxation
                .prices
                .iter()
                .map(|it| (it.each / unit) as f32)
                .collect(),
            links: links.collect(),
            nodes: nodes.collect(),
            claims: of_nodes.chain(of_cuts).collect(),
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
            relaxation,
            pairs,
            sizes,
            ending,
        }
    }

    /// By link.
    fn claimed(&self) -> Vec<f32> {
        let mut claimed = vec![0.0; self.prices.len()];
        for claim in self.claims.iter().filter(|it| it.share > 0.0) {
            claim
                .links
                .iter()
                .for_each(|&link| claimed[link] += claim.share);
        }
        claimed
    }

    /// Also adds the subgradient to the velocities.
    #[inline(always)]
    fn evaluate(&mut self, blur: f32) -> Evaluation {
        let (network, claimed) = (self.relaxation.network, self.claimed());
        let (Sides { entry, exit }, velocities) = (&self.potentials, &mut self.velocities);
        let (sizes, count) = (&self.sizes[..], self.sizes.len());
        let (mut bound, mut magnitude) = (0.0, 0.0);
        let mut pay = |amount: f32| {
            bound += f64::from(amount);
            magnitude += f64::from(amount.abs());
        };
        for (pair, [from, to]) in self
            .pairs
            .iter()
            .map(|it| it.map(NodeId::index))
            .enumerate()
        {
            pay(sizes[pair] * (entry[to][pair] - exit[from][pair]));
            velocities.entry[to][pair] += 1.0;
            velocities.exit[from][pair] -= 1.0;
        }

        let (mut rates, mut leads) = (vec![0.0; count], vec![0.0; count]);
        let (rates, leads) = (&mut rates[..count], &mut leads[..count]);
        let mut laid = vec![0.0; self.prices.len()];
        for &(step, knapsack) in &self.links {
            let (a, b, link) = (
                network.tail(step).index(),
                network.head(step).index(),
                step.link.index(),
            );
            let [entry_a, exit_a, entry_b, exit_b] =
                [&entry[a], &exit[a], &entry[b], &exit[b]].map(|it| &it[..count]);
            for pair in 0..count {
                let (there, back) = (entry_b[pair] - exit_a[pair], entry_a[pair] - exit_b[pair]);
                rates[pair] = greater(greater(there, back), 0.0);
                leads[pair] = there - back;
            }
            let price = (self.prices[link] - claimed[link]).max(0.0);
            let packed = knapsack.pack(Offers { rates, sizes }, price, blur);
            pay(-packed.gain);
            laid[link] = packed.fibers;
            for (from, to, sign) in [(a, b, 1.0), (b, a, -1.0)] {
                let (leaving, arriving) = (
                    &mut velocities.exit[from][..count],
                    &mut velocities.entry[to][..count],
                );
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
        }

        let mut needed = Vec::with_capacity(self.claims.len());
        for (node, knapsack) in self.nodes.iter().enumerate() {
            let (entry, exit) = (&entry[node][..count], &exit[node][..count]);
            for pair in 0..count {
                rates[pair] = greater(exit[pair] - entry[pair], 0.0);
            }
            self.ending[node].iter().for_each(|&pair| rates[pair] = 0.0);
            let packed = knapsack.pack(Offers { rates, sizes }, self.claims[node].share, blur);
            pay(-packed.gain);
            needed.push(packed.fibers);
            let (entering, leaving) = (
                &mut velocities.entry[node][..count],
                &mut velocities.exit[node][..count],
            );
            for pair in 0..count {
                let flow = packed.carried(rates[pair]);
                entering[pair] += flow;
                leaving[pair] -= flow;
            }
        }

        for (cut, claim) in self.cuts.iter().zip(&self.claims[self.nodes.len()..]) {
            pay(claim.share * cut.fibers as f32);
            needed.push(cut.fibers as f32);
        }
        Evaluation {
            bound: bound - ROUNDING_ALLOWANCE * magnitude,
            laid,
            needed,
        }
    }

    #[inline(always)]
    fn climb(&mut self, evaluation: &Evaluation, stride: f32) {
        let potentials = self
            .potentials
            .entry
            .iter_mut()
            .chain(&mut self.potentials.exit);
        let velocities = self
            .velocities
            .entry
            .iter_mut()
            .chain(&mut self.velocities.exit);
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
        for (claim, needed) in self.claims.iter_mut().zip(&evaluation.needed) {
            let missing = needed
                - claim
                    .links
                    .iter()
                    .map(|&it| evaluation.laid[it])
                    .sum::<f32>();
            let change = stride * missing / claim.links.len().max(1) as f32;
            claim.share = (claim.share + change).max(0.0);
        }
        // The bound holds only while no link's price is claimed more than once over.
        let claimed = self.claimed();
        for claim in self.claims.iter_mut().filter(|it| it.share > 0.0) {
            let affordable = claim
                .links
                .iter()
                .map(|&link| self.prices[link] / claimed[link]);
            claim.share *= affordable.fold(1.0, f32::min);
        }
    }
}

/// One vector instruction, which `f32::max` is not.
#[inline(always)]
fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// They rise along a pair's cheapest route by just its price, and across no link by more.
fn first_potentials(
    relaxation: &Relaxation,
    pairs: &[[NodeId; 2]],
    padded: usize,
    price: impl Fn(usize) -> f64,
) -> ByNode {
    const UNITS: f64 = 1e6;
    let network = relaxation.network;
    let length = |step: Step| Some((price(step.link.index()) * UNITS) as u64);
    let trees: Vec<_> = network
        .node_ids()
        .map(|node| Tree::from(network, node, length))
        .collect();
    let potential = |node: NodeId, [from, to]: [NodeId; 2]| {
        let distance = |a: NodeId, b: NodeId| {
            let tree = &trees[a.index()];
            if tree.reaches(b) {
                tree.distance[b.index()] as f64 / UNITS
            } else {
                0.0
            }
        };
        ((distance(from, node) - distance(to, node)) / 2.0) as f32
    };
    let of_node = |node| {
        let mut potentials: Vec<_> = pairs.iter().map(|&pair| potential(node, pair)).collect();
        potentials.resize(padded, 0.0);
        potentials
    };
    network.node_ids().map(of_node).collect()
}

fn iterations(relaxation: &Relaxation) -> usize {
    let (network, pairs) = (relaxation.network, pair_sizes(relaxation).len());
    // Each node also has its shortest paths to all others.
    let size = pairs.max(network.nodes().len()) * (network.links().len() + network.nodes().len());
    let useful = (LEAST_ITERATIONS + 10 * pairs).min(MOST_ITERATIONS);
    WORK.checked_div(size).map_or(0, |it| it.min(useful))
}

pub fn is_affordable(relaxation: &Relaxation) -> bool {
    iterations(relaxation) >= LEAST_ITERATIONS
}

/// None where the network is too large for it, or where fibers cost nothing.
pub fn bound(
    relaxation: &Relaxation,
    division: &Division,
    deadline: Option<Instant>,
) -> Option<f64> {
    let (iterations, prices) = (iterations(relaxation), &relaxation.prices);
    let unit = prices.iter().map(|it| it.each).sum::<f64>() / prices.len() as f64;
    if iterations < LEAST_ITERATIONS || unit <= 0.0 {
        return None;
    }
    let (mut ascent, started) = (Ascent::new(relaxation, division, unit), Instant::now());
    let time = deadline.map(|it| {
        it.saturating_duration_since(started)
            .as_secs_f32()
            .max(1e-9)
    });
    let mut best = 0.0f64;
    for iteration in 0..iterations {
        let by_time = time.map_or(0.0, |time| started.elapsed().as_secs_f32() / time);
        let left = 1.0 - by_time.max(iteration as f32 / iterations as f32);
        if left <= 0.0 {
            break;
        }

        accelerated(
            #[inline(always)]
            || {
                let evaluation = ascent.evaluate(FIRST_BLUR * left + LAST_BLUR);
                best = best.max(evaluation.bound);
                ascent.climb(&evaluation, FIRST_STRIDE * left * left + LAST_STRIDE);
            },
        );
    }
    Some(best * unit - relaxation.installed_value())
}
