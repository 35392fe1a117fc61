//! The search of the whole network, for a demand that none of its candidate routes can take.

use std::collections::VecDeque;

use super::bans::Bans;
use super::offers::Offers;
use super::paths::{ABOVE_ANY_ROUTE, Tree, step_cost};
use super::routes::Route;
use crate::model::{CoreId, Demand, NodeId, RouteMetric, Spectrum, Step, bits};

#[derive(Default)]
pub struct Detours {
    offers: Offers,
    words: usize,
    /// By step: whether the search has come to it.
    asked: Vec<bool>,
    /// By step: the windows that it can take, and those that it can take without a new fiber.
    possible: Vec<u64>,
    open: Vec<u64>,
    /// By node: the windows in which it can be reached.
    reached: Vec<u64>,
    queue: VecDeque<NodeId>,
    tree: Tree,
}

impl Detours {
    /// Floods the network from the source, in all windows of `width` at once. With `core`, the
    /// lightpath has that core number on every hop. Without, it may change core at every node.
    pub fn flood(
        &mut self,
        spectrum: &mut Spectrum,
        demand: &Demand,
        width: usize,
        bans: &Bans,
        core: Option<CoreId>,
    ) {
        let network = spectrum.network().clone();
        let words = bits::words_for(network.fiber.slots);
        self.words = words;
        self.offers.reset(spectrum, 0);
        self.asked.clear();
        self.asked.resize(2 * network.links().len(), false);
        self.open.resize(2 * network.links().len() * words, 0);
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
                if !std::mem::replace(&mut self.asked[step.index()], true) {
                    self.ask(spectrum, step, width, core);
                }
                let possible = &self.possible[step.index() * words..][..words];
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

    fn ask(&mut self, spectrum: &mut Spectrum, step: Step, width: usize, core: Option<CoreId>) {
        let [possible, open] = [&mut self.possible, &mut self.open]
            .map(|sets| &mut sets[step.index() * self.words..][..self.words]);
        let offer = self.offers.ask(spectrum, step, width);
        self.offers.possible(spectrum, offer, possible);
        let Some(core) = core else {
            return open.copy_from_slice(self.offers.open(offer));
        };
        self.offers.chain_by_core(spectrum, offer);
        self.offers.write_open_on_core(offer, core, open);
        if spectrum.hop_in_new_fiber(step, Some(core)).is_none() {
            possible.copy_from_slice(open);
        }
    }

    fn windows_at(&self, node: NodeId) -> &[u64] {
        &self.reached[node.index() * self.words..][..self.words]
    }

    pub fn reaches(&self, node: NodeId) -> bool {
        !bits::is_empty(self.windows_at(node))
    }

    /// After `flood`: the best route in any window, by `metric`. With `spares_fibers`, the
    /// count of new fibers comes before the metric.
    pub fn best(
        &mut self,
        spectrum: &Spectrum,
        demand: &Demand,
        metric: RouteMetric,
        spares_fibers: bool,
    ) -> Option<Route> {
        if !self.reaches(demand.destination) {
            return None;
        }
        let (network, words) = (spectrum.network(), self.words);
        // A window in which no link has more to offer than in the one before cannot do better.
        let mut starts = vec![0; words];
        for step in (0..self.asked.len()).filter(|&step| self.asked[step]) {
            for set in [&self.possible, &self.open].map(|sets| &sets[step * words..][..words]) {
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
                let has = |sets: &[u64]| bits::contains(&sets[step.index() * words..], start);
                (self.asked[step.index()] && has(&self.possible)).then(|| {
                    let needs_fiber = spares_fibers && !has(&self.open);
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
