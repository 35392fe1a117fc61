//! The paper's auxiliary graph, built literally for every route and window.
//!
//! It is the oracle that the fast path must equal, and keeps its own record of what is lit.

use std::collections::BTreeMap;

use petgraph::algo::dijkstra;
use petgraph::graph::DiGraph;

use super::routes::Route;
use crate::model::{
    CoreId, Direction, FiberId, Hop, Lightpath, Mode, Network, Step, Strategy, Window, limits,
};

const INTO_DARK: u64 = 1_000_000;
const INTO_LIT: u64 = 1;

#[derive(Clone)]
struct Core {
    direction: Option<Direction>,
    lit: Vec<bool>,
}

pub struct AuxiliaryGraph<'a> {
    network: &'a Network,
    at_once: usize,
    /// By link: the fibers that exist, by number.
    links: Vec<BTreeMap<usize, Vec<Core>>>,
}

impl<'a> AuxiliaryGraph<'a> {
    pub fn new(network: &'a Network, mode: Mode) -> Self {
        let links = vec![BTreeMap::new(); network.links().len()];
        let mut oracle = Self {
            network,
            at_once: mode.fibers_at_once(),
            links,
        };
        for (index, link) in network.links().iter().enumerate() {
            (0..oracle.whole(link.installed)).for_each(|fiber| oracle.lay(index, fiber));
        }
        oracle
    }

    fn whole(&self, fibers: usize) -> usize {
        fibers / self.at_once * self.at_once
    }

    fn lay(&mut self, link: usize, fiber: usize) {
        let dark = Core {
            direction: None,
            lit: vec![false; self.network.fiber.slots],
        };
        let cores = self.network.links()[link].layout.cores();
        for fiber in self.whole(fiber)..self.whole(fiber) + self.at_once {
            self.links[link]
                .entry(fiber)
                .or_insert_with(|| vec![dark.clone(); cores]);
        }
    }

    pub fn set(&mut self, path: &Lightpath, lit: bool) {
        for hop in &path.hops {
            self.lay(hop.link.index(), hop.fiber.index());
            let first = self.whole(hop.fiber.index());
            let installed = self.whole(self.network.link(hop.link).installed);
            let fibers = &mut self.links[hop.link.index()];
            let core = &mut fibers.get_mut(&hop.fiber.index()).unwrap()[hop.core.index()];
            core.lit[path.window.slots()].fill(lit);
            core.direction = core.lit.contains(&true).then_some(hop.direction);
            let together = first..first + self.at_once;
            let mut cores = fibers.range(together.clone()).flat_map(|(_, cores)| cores);
            if first >= installed && cores.all(|core| core.direction.is_none()) {
                fibers.retain(|fiber, _| !together.contains(fiber));
            }
        }
    }

    fn runs(&self, fiber: usize, direction: Direction) -> bool {
        self.at_once == 1 || fiber % 2 == direction.index()
    }

    fn free_cores(&self, step: Step, window: Window) -> impl Iterator<Item = Hop> {
        let guarded = window.widened(self.network.assigner.guard_slots, self.network.fiber.slots);
        let fibers = self.links[step.link.index()].iter();
        fibers
            .filter(move |(fiber, _)| self.runs(**fiber, step.direction))
            .flat_map(move |(&fiber, cores)| {
                let takes = move |(_, core): &(usize, &Core)| {
                    core.direction.is_none_or(|way| {
                        way == step.direction && !core.lit[guarded.slots()].contains(&true)
                    })
                };
                let hop = move |(core, _)| Hop::new(step, FiberId::new(fiber), CoreId::new(core));
                cores.iter().enumerate().filter(takes).map(hop)
            })
    }

    fn new_fiber(&self, step: Step) -> Option<Hop> {
        let most = self
            .network
            .link(step.link)
            .max_fibers
            .unwrap_or(limits::FIBERS_PER_LINK);
        let unused = |fiber: &usize| !self.links[step.link.index()].contains_key(fiber);
        let fiber = (0..self.whole(most))
            .filter(unused)
            .find(|&it| self.runs(it, step.direction))?;
        Some(Hop::new(step, FiberId::new(fiber), CoreId::new(0)))
    }

    /// None where the combination must be dropped.
    pub fn new_fibers(&self, steps: &[Step], window: Window) -> Option<usize> {
        steps.iter().try_fold(0, |count, &step| {
            if self
                .network
                .link(step.link)
                .reserved
                .iter()
                .any(|it| it.overlap(window) > 0)
            {
                None
            } else if self.free_cores(step, window).next().is_some() {
                Some(count)
            } else {
                self.new_fiber(step).map(|_| count + 1)
            }
        })
    }

    /// The costs of the edge into a core, and of the core's own edge.
    fn costs(&self, hop: Hop, window: Window) -> (u64, u64) {
        let Some(cores) = self.links[hop.link.index()].get(&hop.fiber.index()) else {
            return (INTO_DARK, 0);
        };
        let weights = self.network.link(hop.link).layout.weights_from(hop.core);
        let same_way = cores
            .iter()
            .zip(weights)
            .filter(|(core, _)| core.direction == Some(hop.direction));
        let factor = |(core, &weight): (&Core, &u32)| {
            u64::from(weight) * core.lit[window.slots()].iter().filter(|&&lit| lit).count() as u64
        };
        let entry = if cores[hop.core.index()].direction.is_some() {
            INTO_LIT
        } else {
            INTO_DARK
        };
        (entry, 100 * same_way.map(factor).sum::<u64>())
    }

    fn cheapest_path(&self, steps: &[Step], window: Window) -> (u64, Lightpath) {
        let mut graph = DiGraph::<(), u64>::new();
        let source = graph.add_node(());
        let (mut ends, mut layers) = (vec![source], Vec::new());
        for &step in steps {
            let mut hops: Vec<_> = self.free_cores(step, window).collect();
            if hops.is_empty() {
                hops.extend(self.new_fiber(step));
            }
            let mut layer = Vec::new();
            for hop in hops {
                let ((entry, crosstalk), from, to) = (
                    self.costs(hop, window),
                    graph.add_node(()),
                    graph.add_node(()),
                );
                graph.add_edge(from, to, crosstalk);
                ends.iter()
                    .for_each(|&end| _ = graph.add_edge(end, from, entry));
                layer.push((to, hop));
            }
            ends = layer.iter().map(|&(end, _)| end).collect();
            layers.push(layer);
        }
        let sink = graph.add_node(());
        ends.iter()
            .for_each(|&end| _ = graph.add_edge(end, sink, 0));
        let distance = dijkstra(&graph, source, None, |edge| *edge.weight());
        // Every end of a layer joins every core of the next, so the path leaves by the nearest.
        let hops = layers
            .iter()
            .map(|layer| layer.iter().min_by_key(|(end, _)| distance[end]).unwrap().1);
        (distance[&sink], Lightpath::new(window, None, hops))
    }

    pub fn choose(&self, routes: &[Route], width: usize, strategy: Strategy) -> Option<Lightpath> {
        let starts = 0..(self.network.fiber.slots + 1).saturating_sub(width);
        let combinations: Vec<_> = routes
            .iter()
            .flat_map(|route| {
                starts
                    .clone()
                    .map(move |start| (route, Window::new(start, width)))
            })
            .filter_map(|(route, window)| {
                Some((self.new_fibers(&route.steps, window)?, route, window))
            })
            .collect();
        let fewest = combinations.iter().map(|(count, ..)| *count).min()?;
        let kept = combinations.iter().filter(|(count, ..)| *count == fewest);
        let mut priced = kept.map(|(_, route, window)| self.cheapest_path(&route.steps, *window));
        let chosen = match strategy {
            Strategy::FirstFit => priced.next(),
            Strategy::LeastCost => priced.min_by_key(|(cost, _)| *cost),
        };
        chosen.map(|(_, path)| path)
    }
}
