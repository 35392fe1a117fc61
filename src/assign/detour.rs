//! The search of the whole network, for a demand that none of its candidate routes can take.

use std::collections::VecDeque;

use super::offers::Offers;
use super::paths::{ABOVE_ANY_ROUTE, Tree, step_cost};
use super::routes::{Bans, Route};
use crate::model::{Demand, NodeId, RouteMetric, Spectrum, Step, bits};

#[derive(Default)]
pub struct Detours {
    offers: Offers,
    words: usize,
    /// By step: its offer, once the search has come to it.
    asked: Vec<Option<usize>>,
    /// By step: the windows that it can take.
    possible: Vec<u64>,
    /// By node: the windows in which it can be reached.
    reached: Vec<u64>,
    queue: VecDeque<NodeId>,
    tree: Tree,
}

impl Detours {
    /// Floods the network from the source, in all windows of `width` at once.
    pub fn flood(&mut self, spectrum: &mut Spectrum, demand: &Demand, width: usize, bans: &Bans) {
        let network = spectrum.network().clone();
        let words = bits::words_for(network.fiber.slots);
        self.words = words;
        self.offers.reset(spectrum, 0);
        self.asked.clear();
        self.asked.resize(2 * network.links().len(), None);
        self.possible.resize(2 * network.links().len() * words, 0);
        self.reached.clear();
        self.reached.resize(network.nodes().len() * words, 0);
        self.reached[demand.source.index() * words..][..words].fill(u64::MAX);
        self.queue.push_back(demand.source);
        while let Some(node) = self.queue.pop_front() {
            for &(step, next) in network.exits(node) {
                if next == demand.source || !bans.allow(step, next) {
                    continue;
                }
                let possible = &mut self.possible[step.index() * words..][..words];
                if self.asked[step.index()].is_none() {
                    let offer = self.offers.ask(spectrum, step, width);
                    self.offers.possible(spectrum, offer, possible);
                    self.asked[step.index()] = Some(offer);
                }
                let mut gained = 0;
                for (word, possible) in possible.iter().enumerate() {
                    let arriving = self.reached[node.index() * words + word] & possible;
                    gained |= arriving & !self.reached[next.index() * words + word];
                    self.reached[next.index() * words + word] |= arriving;
                }
                if gained != 0 && next != demand.destination && !self.queue.contains(&next) {
                    self.queue.push_back(next);
                }
            }
        }
    }

    fn windows_at(&self, node: NodeId) -> &[u64] {
        &self.reached[node.index() * self.words..][..self.words]
    }

    pub fn reaches(&self, node: NodeId) -> bool {
        !bits::is_empty(self.windows_at(node))
    }

    /// After `flood`: the best route in any window, by `metric`, with new fibers first if `frugal`.
    pub fn best(
        &mut self,
        spectrum: &Spectrum,
        demand: &Demand,
        metric: RouteMetric,
        frugal: bool,
    ) -> Option<Route> {
        if !self.reaches(demand.destination) {
            return None;
        }
        let (network, words) = (spectrum.network(), self.words);
        // A window in which no link has more to offer than in the one before cannot do better.
        let mut starts = vec![0; words];
        for (step, offer) in self.asked.iter().enumerate() {
            let Some(offer) = *offer else { continue };
            for set in [
                &self.possible[step * words..][..words],
                self.offers.open(offer),
            ] {
                let mut below = 0;
                for (start, &word) in starts.iter_mut().zip(set) {
                    *start |= word & !(word << 1 | below >> 63);
                    below = word;
                }
            }
        }
        bits::intersect(&mut starts, self.windows_at(demand.destination));
        let mut best: Option<(u64, Vec<Step>)> = None;
        for start in bits::members(&starts) {
            let cost = |step: Step, _| {
                let offer = self.asked[step.index()]?;
                bits::contains(&self.possible[step.index() * words..], start).then(|| {
                    let needs_fiber = frugal && !bits::contains(self.offers.open(offer), start);
                    step_cost(network, metric, step) + u64::from(needs_fiber) * ABOVE_ANY_ROUTE
                })
            };
            self.tree.grow(
                network,
                demand.source,
                Some(demand.destination),
                cost,
                |_| 0,
            );
            let cost = self.tree.distance[demand.destination.index()];
            if best.as_ref().is_none_or(|(least, _)| cost < *least) {
                best = self
                    .tree
                    .path_to(network, demand.destination)
                    .map(|steps| (cost, steps));
            }
        }
        best.map(|(_, steps)| Route::new(network, steps))
    }
}
