//! How many fibers each link gets, judged by a flow model in which demands may split.

use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;
use rand::RngExt;

use super::Problem;
use super::clock::Clock;
use crate::assign::paths::Tree;
use crate::model::{LinkId, Network, NodeId, Plan, Step, bits};

/// Sources times links up to which designs are searched. Beyond, the emptiest fibers just go.
const SEARCHED_SIZE: usize = 20_000;
const SWEEPS: usize = 6;
/// Strain is this power mean of the links' fill: close to the worst link's, but smooth.
pub const POWER: i32 = 16;

/// By link: fibers, or pairs where they are laid in pairs.
pub type Design = Vec<usize>;

pub struct FlowModel<'a> {
    network: &'a Network,
    paired: bool,
    /// Slots by source and destination.
    traffic: Vec<(NodeId, Vec<(NodeId, f64)>)>,
    /// By step: the slots of what this model does not reroute.
    held: Vec<f64>,
    /// By link: the slots of one fiber, and the fewest and most that it may have.
    holds: Vec<f64>,
    range: Vec<(usize, usize)>,
    tree: Tree,
}

impl<'a> FlowModel<'a> {
    pub fn new(problem: &Problem, plan: &'a Plan, fewest: &Design) -> Self {
        let network = &**plan.network();
        let guard = network.assigner.guard_slots;
        let mut traffic: BTreeMap<_, BTreeMap<_, f64>> = BTreeMap::new();
        let mut held = vec![0.0; 2 * network.links().len()];
        for (index, demand) in problem.demands.iter().enumerate() {
            let lights = plan.lights[index].iter();
            let is_transparent = lights.clone().all(|light| light.regenerators() == 0);
            for path in lights.flat_map(|light| light.paths()) {
                let slots = (path.window.width() + guard) as f64;
                if problem.movable[index] && demand.rules.is_none() && is_transparent {
                    *traffic
                        .entry(demand.source)
                        .or_default()
                        .entry(demand.destination)
                        .or_default() += slots;
                } else {
                    path.hops
                        .iter()
                        .for_each(|hop| held[hop.step().index()] += slots);
                }
            }
        }
        let loads = network.link_ids().map(|link| plan.spectrum.link(link));
        let at_once = plan.spectrum.mode().fibers_at_once();
        Self {
            network,
            paired: at_once == 2,
            traffic: traffic
                .into_iter()
                .map(|(source, row)| (source, row.into_iter().collect()))
                .collect(),
            held,
            holds: loads
                .clone()
                .map(|it| {
                    (it.layout().cores() * (bits::members(it.usable_slots()).count() + guard))
                        as f64
                })
                .collect(),
            range: loads
                .zip(fewest)
                .map(|(load, &fewest)| (fewest, load.max_fibers() / at_once))
                .collect(),
            tree: Tree::default(),
        }
    }

    /// Both ways of a link draw on one pool of slots, unless fibers are laid in pairs.
    fn pool(&self, step: Step) -> usize {
        if self.paired {
            step.index()
        } else {
            2 * step.link.index()
        }
    }

    fn connects(&self, design: &Design) -> bool {
        let mut joined = UnionFind::new(self.network.nodes().len());
        for (link, _) in self
            .network
            .links()
            .iter()
            .zip(design)
            .filter(|(_, fibers)| **fibers > 0)
        {
            joined.union(link.a.index(), link.b.index());
        }
        self.traffic.iter().all(|(source, row)| {
            row.iter()
                .all(|(to, _)| joined.equiv(source.index(), to.index()))
        })
    }

    /// Takes away up to `count` fibers, roughly those that leave the least light displaced.
    pub fn thin_out(
        &self,
        plan: &Plan,
        design: &mut Design,
        count: usize,
        noise: f64,
        clock: &mut Clock,
    ) {
        for _ in 0..count {
            let mut displaced: Vec<_> = (0..design.len())
                .filter(|&link| design[link] > self.range[link].0)
                .map(|link| {
                    let lit = plan.spectrum.link(LinkId::new(link)).totals().slots as f64;
                    let fibers =
                        lit / self.holds[link].max(1.0) / if self.paired { 2.0 } else { 1.0 };
                    (
                        fibers - design[link] as f64 + noise * clock.random.random::<f64>(),
                        link,
                    )
                })
                .collect();
            displaced.sort_by(|a, b| a.0.total_cmp(&b.0));
            for (_, link) in displaced {
                design[link] -= 1;
                if design[link] > 0 || self.connects(design) {
                    break;
                }
                design[link] += 1;
            }
        }
    }

    pub fn is_searchable(&self) -> bool {
        (1..=SEARCHED_SIZE).contains(&(self.traffic.len() * self.network.links().len()))
    }

    /// Anneals by moving one fiber at a time to another link, and keeps the least strained design.
    pub fn improve(&mut self, design: &mut Design, steps: usize, clock: &mut Clock, until: f64) {
        let size = self.traffic.len() * design.len();
        let steps = steps.min(steps * 400 / size).max(20);
        let mut current = design.clone();
        let mut strain = self.strain(&current, f64::INFINITY);
        let mut least = strain;
        for step in 0..steps {
            clock.spend(size / 8);
            if !clock.is_before(until) {
                return;
            }
            let before = current.clone();
            for _ in 0..clock.random.random_range(1..=2) {
                let [from, to] = [0; 2].map(|_| clock.random.random_range(0..design.len()));
                if current[from] > self.range[from].0 && current[to] < self.range[to].1 {
                    current[from] -= 1;
                    current[to] += 1;
                }
            }
            let heat = 0.03 * (1.0 - step as f64 / steps as f64);
            let acceptable = strain * (1.0 - heat * clock.random.random::<f64>().ln());
            let found = if current == before {
                f64::INFINITY
            } else {
                self.strain(&current, acceptable)
            };
            if found < acceptable {
                strain = found;
            } else {
                current = before;
            }
            if strain < least {
                (least, *design) = (strain, current.clone());
            }
        }
    }

    /// Frank-Wolfe, one source at a time. It gives up once `hopeless` is out of reach.
    fn strain(&mut self, design: &Design, hopeless: f64) -> f64 {
        let mut fill = vec![0.0; self.held.len()];
        let per_slot: Vec<_> = (0..fill.len())
            .map(|pool| 1.0 / (design[pool / 2] as f64 * self.holds[pool / 2]).max(1e-3))
            .collect();
        for (step, slots) in self.held.iter().enumerate() {
            fill[self.pool(Step::at(step))] += slots * per_slot[step];
        }
        if !self.connects(design) {
            return f64::INFINITY;
        }
        let pools = || (0..per_slot.len()).step_by(if self.paired { 1 } else { 2 });
        let all_slots: f64 = pools().map(|pool| 1.0 / per_slot[pool]).sum();
        let pools: Vec<_> = pools().collect();
        let mut flows = vec![vec![0.0; fill.len()]; self.traffic.len()];
        let (mut target, mut strain) = (fill.clone(), f64::INFINITY);
        for sweep in 0..=SWEEPS {
            for (source, flow) in flows.iter_mut().enumerate() {
                let worst = fill.iter().copied().fold(1e-9, f64::max);
                let length = |pool: usize| {
                    if sweep == 0 {
                        1.0
                    } else {
                        1e-4 + (fill[pool] / worst).powi(POWER - 1)
                    }
                };
                self.route(source, design, length, &mut target);
                let (mut slope, mut curve) = (0.0, 1e-12);
                for &pool in &pools {
                    let change = target[pool] - flow[pool];
                    let high = fill[pool] + 0.1 * change.max(0.0) * per_slot[pool];
                    slope += fill[pool].powi(POWER - 1) * change;
                    curve += f64::from(POWER - 1)
                        * high.powi(POWER - 2)
                        * change
                        * change
                        * per_slot[pool];
                }
                let share = if sweep == 0 {
                    1.0
                } else {
                    (-1.5 * slope / curve).clamp(0.0, 1.0)
                };
                for &pool in &pools {
                    let change = share * (target[pool] - flow[pool]);
                    flow[pool] += change;
                    fill[pool] += change * per_slot[pool];
                }
            }
            let mean = |power| {
                pools
                    .iter()
                    .map(|&pool| fill[pool].powi(power) / per_slot[pool])
                    .sum::<f64>()
                    / all_slots
            };
            strain = mean(POWER).powf(1.0 / f64::from(POWER));
            let at_best = if sweep == 0 {
                mean(1)
            } else {
                strain / (1.0 + 0.3 / (sweep * sweep) as f64)
            };
            if at_best > hopeless {
                return f64::INFINITY;
            }
        }
        strain
    }

    /// Sends all of a source's traffic the shortest way.
    fn route(
        &mut self,
        source: usize,
        design: &Design,
        length: impl Fn(usize) -> f64,
        flow: &mut [f64],
    ) {
        let (mut tree, (root, row)) = (std::mem::take(&mut self.tree), &self.traffic[source]);
        let cost = |step: Step, _| {
            (design[step.link.index()] > 0).then(|| (length(self.pool(step)) * 1e6) as u64)
        };
        tree.grow(self.network, *root, None, cost, |_| 0);
        let mut beyond = vec![0.0; self.network.nodes().len()];
        row.iter()
            .for_each(|&(node, slots)| beyond[node.index()] = slots);
        flow.fill(0.0);
        for &node in tree.settled.iter().rev() {
            if let Some(step) = tree.arrival(node) {
                flow[self.pool(step)] += beyond[node.index()];
                beyond[self.network.tail(step).index()] += beyond[node.index()];
            }
        }
        self.tree = tree;
    }
}
