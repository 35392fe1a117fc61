//! The shares of the links' prices that nodes and cuts take over, to pay for the fibers they need.

use crate::analysis::bound::cuts::Cut;
use crate::analysis::bound::relaxation::Relaxation;

/// A claim's stride against that of the potentials, for a shortfall of all its fibers.
const STRIDE: f32 = 1.4;

struct Claim {
    links: Vec<usize>,
    /// Of each of its links' prices.
    share: f32,
}

pub struct Claims {
    /// By link.
    prices: Vec<f32>,
    /// One for each node, and then one for each cut.
    claims: Vec<Claim>,
}

impl Claims {
    /// Prices count in this `unit`.
    pub fn new(relaxation: &Relaxation, cuts: &[Cut], unit: f64) -> Self {
        let network = relaxation.network;
        let of_nodes = network.node_ids().map(|node| {
            let exits = network.exits(node).iter();
            Claim {
                links: exits.map(|(step, _)| step.link.index()).collect(),
                share: 0.0,
            }
        });
        let of_cuts = cuts.iter().map(|cut| Claim {
            links: cut.links.clone(),
            share: (cut.share / unit) as f32,
        });
        let prices = relaxation.prices.iter().map(|it| (it.each / unit) as f32);
        Self {
            prices: prices.collect(),
            claims: of_nodes.chain(of_cuts).collect(),
        }
    }

    /// Nodes come first, then cuts.
    pub fn share(&self, claim: usize) -> f32 {
        self.claims[claim].share
    }

    /// By link.
    fn claimed(&self) -> Vec<f32> {
        let mut claimed = vec![0.0; self.prices.len()];
        for claim in self.claims.iter().filter(|it| it.share > 0.0) {
            for &link in &claim.links {
                claimed[link] += claim.share;
            }
        }
        claimed
    }

    /// By link: what it still pays itself.
    pub fn prices_left(&self) -> Vec<f32> {
        let both = self.prices.iter().zip(self.claimed());
        both.map(|(price, claimed)| (price - claimed).max(0.0))
            .collect()
    }

    /// A claim grows while it `needed` more fibers than its links have `laid`.
    pub fn climb(&mut self, needed: &[f32], laid: &[f32], stride: f32) {
        for (claim, needed) in self.claims.iter_mut().zip(needed) {
            let missing = needed - claim.links.iter().map(|&it| laid[it]).sum::<f32>();
            claim.share = (claim.share + STRIDE * stride * missing / needed.max(2.0)).max(0.0);
        }
        // The bound holds only while no link's price is claimed more than once over.
        let claimed = self.claimed();
        for claim in self.claims.iter_mut().filter(|it| it.share > 0.0) {
            let affordable = claim.links.iter().map(|&it| self.prices[it] / claimed[it]);
            claim.share *= affordable.fold(1.0, f32::min);
        }
    }
}
