//! The paper's two kinds of traffic. A seed gives the same demands on every machine.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::model::{Demand, NodeId, Size};

pub type Random = Pcg64Mcg;

/// One of many independent streams of a seed.
pub fn random(seed: u64, stream: u64) -> Random {
    Random::seed_from_u64(seed ^ stream.wrapping_mul(0x9e37_79b9_7f4a_7c15))
}

/// Two different nodes, each ordered pair as likely as any other.
pub fn node_pair(random: &mut Random, nodes: usize) -> (NodeId, NodeId) {
    let (one, other) = (
        random.random_range(0..nodes as u32),
        random.random_range(0..nodes as u32 - 1),
    );
    (
        NodeId::new(one as usize),
        NodeId::new((other + u32::from(other >= one)) as usize),
    )
}

#[derive(Clone, Copy, Debug)]
pub struct Traffic {
    pub count: usize,
    pub mean_slots: u32,
    /// At most `mean_slots`.
    pub min_slots: u32,
    /// With a ratio, a pair's total is drawn and split; without, each demand's size.
    pub asymmetry: Option<f64>,
}

/// A total of slots split 1 : ratio, the smaller first. Neither part is empty.
pub fn split(total: usize, ratio: f64) -> (usize, usize) {
    let smaller = ((total as f64 / (1.0 + ratio)).round() as usize)
        .min(total / 2)
        .max(1);
    (smaller, total.saturating_sub(smaller).max(1))
}

impl Traffic {
    /// Opposite pairs, the larger from the later node. Needs two nodes.
    pub fn generate(&self, nodes: usize, seed: u64) -> Vec<Demand> {
        let mut random = random(seed, 0);
        let mut demands = Vec::with_capacity(self.count + 1);
        while demands.len() < self.count {
            let (one, other) = node_pair(&mut random, nodes);
            let mut draw = || {
                random.random_range(self.min_slots..=2 * self.mean_slots - self.min_slots) as usize
            };
            let (smaller, larger) = match self.asymmetry {
                Some(ratio) => split(draw(), ratio),
                None => {
                    let sizes = (draw(), draw());
                    (sizes.0.min(sizes.1), sizes.0.max(sizes.1))
                }
            };
            for (source, destination) in [(one, other), (other, one)] {
                let slots = if source > destination {
                    larger
                } else {
                    smaller
                };
                let id = format!("d{}", demands.len() + 1);
                demands.push(Demand::new(id, source, destination, Size::Slots(slots)));
            }
        }
        demands.truncate(self.count);
        demands
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pairs(asymmetry: Option<f64>) -> Vec<(f64, f64)> {
        let demands = Traffic {
            count: 4000,
            mean_slots: 20,
            min_slots: 5,
            asymmetry,
        }
        .generate(14, 1);
        let sizes = |pair: &[Demand]| {
            assert_eq!(
                (pair[0].source, pair[0].destination),
                (pair[1].destination, pair[1].source)
            );
            let later = usize::from(pair[1].source > pair[0].source);
            (pair[1 - later].size.amount(), pair[later].size.amount())
        };
        demands.chunks(2).map(sizes).collect()
    }

    #[test]
    fn load_traffic_has_its_mean_and_the_larger_from_the_later_node() {
        let pairs = pairs(None);
        assert!(
            pairs
                .iter()
                .all(|&(small, large)| 5.0 <= small && small <= large && large <= 35.0)
        );
        let mean = pairs
            .iter()
            .map(|(small, large)| small + large)
            .sum::<f64>()
            / 4000.0;
        assert!((mean - 20.0).abs() < 0.5, "{mean}");
    }

    #[test]
    fn a_ratio_splits_the_same_totals() {
        let (even, skewed) = (pairs(Some(1.0)), pairs(Some(6.0)));
        assert!(
            even.iter()
                .zip(&skewed)
                .all(|(a, b)| a.0 + a.1 == b.0 + b.1 && a.1 - a.0 <= 1.0)
        );
        let (small, large) = skewed
            .iter()
            .fold((0.0, 0.0), |sum, it| (sum.0 + it.0, sum.1 + it.1));
        assert!((large / small - 6.0).abs() < 0.2, "{}", large / small);
    }
}
