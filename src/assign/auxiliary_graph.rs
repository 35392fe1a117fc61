//! The paper's auxiliary graph, built literally for every route and window.
//!
//! It is the oracle that the fast path must equal, and keeps its own record of what is lit.

use std::collections::BTreeMap;

use petgraph::algo::dijkstra;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{EdgeRef, Reversed};

use super::routes::Route;
use crate::model::{
    CoreId, Direction, FiberId, Hop, Lightpath, Mode, Network, Step, Strategy, Window, limits,
};

const INTO_DARK: u64 = 1_000_000;
const INTO_LIT: u64 = 1;
/// Makes the cheapest path one of those with the fewest new fibers.
const NEW_FIBER: u64 = 1 << 48;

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

    fn is_fixed_against(&self, hop: Hop) -> bool {
        let (own, common) = (
            &self.network.link(hop.link).directions,
            &self.network.fiber.directions,
        );
        let fiber = hop.fiber.index();
        let pattern = own.get(fiber).or_else(|| common.iter().cycle().nth(fiber));
        let fixed = pattern.and_then(|pattern| pattern.direction(hop.core));
        self.at_once == 1 && fixed.is_some_and(|way| way != hop.direction)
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
            .filter(|&hop| !self.is_fixed_against(hop))
    }

    /// Each core number in the lowest new fiber in which it can carry the step.
    fn new_cores(&self, step: Step) -> Vec<Hop> {
        let link = self.network.link(step.link);
        let most = self.whole(link.max_fibers.unwrap_or(limits::FIBERS_PER_LINK));
        let unused = |fiber: &usize| !self.links[step.link.index()].contains_key(fiber);
        let enough = self.links[step.link.index()].len() + link.directions.len() + 1;
        let enough = enough * self.network.fiber.directions.len().max(1);
        let lowest = |core| {
            let fibers = (0..most)
                .filter(unused)
                .filter(|&it| self.runs(it, step.direction));
            let mut hops = fibers
                .take(enough)
                .map(|it| Hop::new(step, FiberId::new(it), core));
            hops.find(|&hop| !self.is_fixed_against(hop))
        };
        link.layout.core_ids().filter_map(lowest).collect()
    }

    fn keeps_core_on(&self, steps: &[Step]) -> bool {
        steps[1..]
            .iter()
            .any(|&step| self.network.keeps_core(self.network.tail(step)))
    }

    /// None where the combination must be dropped.
    pub fn new_fibers(&self, steps: &[Step], window: Window) -> Option<usize> {
        let count = steps.iter().try_fold(0, |count, &step| {
            let reserved = &self.network.link(step.link).reserved;
            if reserved.iter().any(|it| it.overlap(window) > 0) {
                None
            } else if self.free_cores(step, window).next().is_some() {
                Some(count)
            } else {
                (!self.new_cores(step).is_empty()).then_some(count + 1)
            }
        })?;
        if !self.keeps_core_on(steps) {
            return Some(count);
        }
        let (cost, _) = self.cheapest_path(steps, window)?;
        Some((cost / NEW_FIBER) as usize)
    }

    /// The costs of the edge into a core, and of the core's own edge.
    fn costs(&self, hop: Hop, window: Window) -> (u64, u64) {
        let Some(cores) = self.links[hop.link.index()].get(&hop.fiber.index()) else {
            return (NEW_FIBER + INTO_DARK, 0);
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

    fn cheapest_path(&self, steps: &[Step], window: Window) -> Option<(u64, Lightpath)> {
        let mut graph = DiGraph::<Option<Hop>, u64>::new();
        let source = graph.add_node(None);
        let mut ends: Vec<(NodeIndex, Option<CoreId>)> = vec![(source, None)];
        for &step in steps {
            let mut hops: Vec<_> = self.free_cores(step, window).collect();
            if hops.is_empty() || self.keeps_core_on(steps) {
                hops.extend(self.new_cores(step));
            }
            let keeps_core = self.network.keeps_core(self.network.tail(step));
            let mut next_ends = Vec::new();
            for hop in hops {
                let (entry, crosstalk) = self.costs(hop, window);
                let (from, to) = (graph.add_node(Some(hop)), graph.add_node(None));
                graph.add_edge(from, to, crosstalk);
                for &(end, core) in &ends {
                    if !keeps_core || core.is_none_or(|core| core == hop.core) {
                        graph.add_edge(end, from, entry);
                    }
                }
                next_ends.push((to, Some(hop.core)));
            }
            ends = next_ends;
        }
        let sink = graph.add_node(None);
        ends.iter()
            .for_each(|&(end, _)| _ = graph.add_edge(end, sink, 0));
        let left = dijkstra(Reversed(&graph), sink, None, |edge| *edge.weight());
        let cost = *left.get(&source)?;
        // Of the edges that lie on a cheapest path, each time that to the lowest fiber and core.
        let next = |&node: &NodeIndex| {
            let edges = graph.edges(node).filter(|edge| {
                left.get(&edge.target())
                    .is_some_and(|rest| rest + edge.weight() == left[&node])
            });
            let targets = edges.map(|edge| edge.target());
            targets.min_by_key(|&target| graph[target].map(|hop| (hop.fiber, hop.core)))
        };
        let hops = std::iter::successors(Some(source), next).filter_map(|node| graph[node]);
        Some((cost, Lightpath::new(window, None, hops)))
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
        let mut priced =
            kept.filter_map(|(_, route, window)| self.cheapest_path(&route.steps, *window));
        let chosen = match strategy {
            Strategy::FirstFit => priced.next(),
            _ => priced.min_by_key(|(cost, _)| *cost),
        };
        chosen.map(|(_, path)| path)
    }
}
