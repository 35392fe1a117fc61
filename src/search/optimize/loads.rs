//! Routes without windows, and how far they overload a design.
//!
//! A link may be loaded past its target fill, at a price that grows with the square of the excess.
//! Rerouting lowers the sum of those prices, so that designs can be compared by one number.

use super::repack::{Repacking, Routing, first_fibers};
use crate::assign::Route;
use crate::assign::paths::Tree;
use crate::model::{FiberPrice, Leg, LinkId, NodeId, Step, bits};

/// An excess of so many mean demands on one link is as bad as one more fiber.
const EXCESS_LIKE_A_FIBER: f64 = 3.5;
/// What is left of a fiber once its cores are divided between the directions, roughly.
const AFTER_CORE_ROUNDING: f64 = 0.96;
/// What a slot costs on any hop, as a share of its part of a fiber. It keeps routes short.
const SLOT_PRICE: f64 = 0.1;

/// In mean fibers. A fiber that costs nothing is still not lit for nothing.
const LEAST_PRICE: f64 = 0.01;

#[derive(Clone)]
struct LinkState {
    laid: usize,
    /// By direction, guards included.
    slots: [f64; 2],
    /// By direction: the cores that cannot run the other way.
    bound: [usize; 2],
    cores: usize,
    /// What one core holds, and what it may hold without excess.
    core_slots: f64,
    target: f64,
    /// What is laid at once holds, and its price in mean fibers.
    fiber_slots: f64,
    price: f64,
    /// By direction: what one more slot would cost.
    marginal: [f64; 2],
    /// By direction: what one slot less would save.
    relief: [f64; 2],
}

impl LinkState {
    /// The cores in each direction that leave the least excess, and the sum of its squares.
    #[inline]
    fn split(&self, slots: [f64; 2]) -> ([usize; 2], f64) {
        let [least, most] = [self.bound[0], self.cores - self.bound[1]];
        let even = (self.cores as f64 + (slots[0] - slots[1]) / self.target) / 2.0;
        let with = |forward: usize| {
            let cores = [forward, self.cores - forward];
            let excess = |way: usize| (slots[way] - cores[way] as f64 * self.target).max(0.0);
            // Some light in a direction without cores is worse than its few slots suggest.
            let stranded = |way: usize| {
                if cores[way] == 0 && slots[way] > 0.5 {
                    self.target / 2.0
                } else {
                    0.0
                }
            };
            (
                cores,
                (excess(0) + stranded(0)).powi(2) + (excess(1) + stranded(1)).powi(2),
            )
        };
        let [lower, upper] = [0, 1].map(|more| with((even as usize + more).clamp(least, most)));
        if lower.1 < upper.1 || lower.1 == upper.1 && even.fract() < 0.5 {
            lower
        } else {
            upper
        }
    }
}

pub struct Loads<'a, 'b> {
    repacking: &'a mut Repacking<'b>,
    links: Vec<LinkState>,
    prices: Vec<FiberPrice>,
    /// Of a mean fiber, so that a design's price counts in mean fibers.
    unit: f64,
    guard: usize,
    mean_width: f64,
    excess_price: f64,
    slot_price: f64,
    /// While fibers may be laid in part: how strongly loads are drawn to whole fibers.
    pull: Option<f64>,
    /// The items that may take any route.
    by_source: Vec<(NodeId, Vec<usize>)>,
    /// The items with rules, and the routes that keep them.
    restricted: Vec<(usize, Vec<Route>)>,
    tree: Tree,
    /// What `take_back` needs.
    kept_links: Vec<LinkState>,
    rerouted: Vec<(usize, Routing)>,
}

impl<'a, 'b> Loads<'a, 'b> {
    /// Of a protected demand's two legs, only one is rerouted, so that they stay apart.
    pub fn new(repacking: &'a mut Repacking<'b>, fill: f64, moves_backups: bool) -> Self {
        let (fixed, items, problem) = (repacking.fixed, &repacking.items, repacking.problem);
        let (network, mode) = (fixed.network(), fixed.mode());
        let guard = network.assigner.guard_slots;
        let link_state = |link| {
            let core_slots =
                (bits::members(fixed.link(link).usable_slots()).count() + guard) as f64;
            let slots = fixed.link(link).slots_each_way().map(|it| it as f64);
            LinkState {
                laid: 0,
                slots,
                bound: [0; 2],
                cores: 0,
                core_slots,
                target: (fill * core_slots).max(0.1),
                fiber_slots: (fill
                    * core_slots
                    * (fixed.link(link).layout().cores() * mode.fibers_at_once()) as f64
                    * AFTER_CORE_ROUNDING)
                    .max(0.1),
                price: 1.0,
                marginal: [0.0; 2],
                relief: [0.0; 2],
            }
        };
        let mut by_source: Vec<_> = network.node_ids().map(|node| (node, Vec::new())).collect();
        let mut restricted = Vec::new();
        for (index, item) in items
            .iter()
            .enumerate()
            .filter(|(_, item)| !item.keeps_route)
        {
            let demand = &problem.demands[item.demand];
            let rules = demand.rules();
            if rules.protect.is_none()
                && rules.via.is_empty()
                && rules.avoid_links.is_empty()
                && rules.avoid_nodes.is_empty()
            {
                by_source[demand.source.index()].1.push(index);
            } else if rules.protect.is_none() || moves_backups == (item.leg == Leg::Backup) {
                restricted.push((index, repacking.routes_of(index).into_owned()));
            }
        }
        by_source.retain(|(_, items)| !items.is_empty());
        let prices: Vec<_> = network
            .links()
            .iter()
            .map(|link| problem.objective.price(link, mode))
            .collect();
        let mean_width = items
            .iter()
            .map(|it| (it.routing.width + guard) as f64)
            .sum::<f64>()
            / items.len().max(1) as f64;
        let fiber_slots =
            (network.fiber.slots * network.fiber.layout.cores() * mode.fibers_at_once()) as f64;
        let mut loads = Self {
            links: network.link_ids().map(link_state).collect(),
            unit: (prices.iter().map(|it| it.each).sum::<f64>() / prices.len() as f64).max(1e-9),
            excess_price: (EXCESS_LIKE_A_FIBER * mean_width).powi(-2),
            slot_price: SLOT_PRICE / fiber_slots,
            prices,
            guard,
            mean_width,
            by_source,
            restricted,
            pull: None,
            tree: Tree::default(),
            kept_links: Vec::new(),
            rerouted: Vec::new(),
            repacking,
        };
        for link in network.link_ids() {
            loads.links[link.index()].price =
                loads.prices[link.index()].each / loads.unit + LEAST_PRICE;
            loads.lay(link.index(), loads.repacking.design[link.index()]);
        }
        for index in 0..loads.repacking.items.len() {
            let routing = loads.repacking.items[index].routing.clone();
            loads.carry(&routing, 1.0);
        }
        loads.keep();
        loads
    }

    /// Lets fibers be laid in part, with a surcharge of up to `pull` / 4 fibers on a link whose last one
    /// is half full. None goes back to the design's whole fibers.
    pub fn set_pull(&mut self, pull: Option<f64>) {
        self.pull = pull;
        (0..self.links.len()).for_each(|link| self.update_marginals(link));
    }

    /// In parts of fibers.
    pub fn needed(&self, link: usize) -> f64 {
        let state = &self.links[link];
        (state.slots[0] + state.slots[1]) / state.fiber_slots
    }

    pub fn laid(&self, link: usize) -> usize {
        self.links[link].laid
    }

    pub fn lay(&mut self, link: usize, laid: usize) {
        let (fixed, state) = (self.repacking.fixed, &mut self.links[link]);
        let load = fixed.link(LinkId::new(link));
        let cores = laid * load.layout().cores();
        (state.laid, state.cores, state.bound) = match fixed.mode().is_paired() {
            true => (laid, 2 * cores, [cores; 2]),
            false => (
                laid,
                cores,
                load.bound_cores(&first_fibers(fixed, LinkId::new(link), laid)),
            ),
        };
        self.update_marginals(link);
    }

    /// In mean fibers.
    pub fn price_of(&self, link: usize, laid: usize) -> f64 {
        self.prices[link].of(laid) / self.unit + LEAST_PRICE * laid as f64
    }

    #[inline]
    fn load_price(&self, link: &LinkState, slots: [f64; 2]) -> f64 {
        if let Some(pull) = self.pull {
            let fibers = (slots[0] + slots[1]) / link.fiber_slots;
            let part = fibers - (fibers as usize) as f64;
            return link.price * (fibers + pull * part * (1.0 - part));
        }
        self.slot_price * (slots[0] + slots[1]) + self.excess_price * link.split(slots).1
    }

    pub fn excess_price_on(&self, link: usize) -> f64 {
        self.excess_price * self.links[link].split(self.links[link].slots).1
    }

    /// The share of its last fiber that a link fills.
    pub fn last_fiber_fill(&self, link: usize) -> f64 {
        let LinkState {
            laid,
            slots,
            cores,
            target,
            ..
        } = self.links[link];
        (slots[0] + slots[1]) / (cores as f64 * target) * laid as f64 - (laid as f64 - 1.0)
    }

    /// Of the fibers and of the loads.
    pub fn price(&self) -> f64 {
        let links = self.links.iter().enumerate();
        links
            .map(|(index, it)| self.price_of(index, it.laid) + self.load_price(it, it.slots))
            .sum()
    }

    fn update_marginals(&mut self, link: usize) {
        let state = &self.links[link];
        let ([there, back], now, more) = (
            state.slots,
            self.load_price(state, state.slots),
            self.mean_width,
        );
        let slope = |by: f64| {
            [[there + by, back], [there, back + by]]
                .map(|it| (self.load_price(state, it) - now) / by)
        };
        let (marginal, relief) = (slope(more), slope(-more));
        (self.links[link].marginal, self.links[link].relief) = (marginal, relief);
    }

    /// Adds a routing's load, or with `sign` -1 takes it away. Gives the change in price.
    #[inline]
    fn shift(&mut self, routing: &Routing, sign: f64) -> f64 {
        let mut change = 0.0;
        for step in &routing.steps {
            let state = &self.links[step.link.index()];
            let mut slots = state.slots;
            slots[step.direction.index()] += sign * (routing.width + self.guard) as f64;
            change += self.load_price(state, slots) - self.load_price(state, state.slots);
            self.links[step.link.index()].slots = slots;
        }
        change
    }

    fn carry(&mut self, routing: &Routing, sign: f64) {
        self.shift(routing, sign);
        routing
            .steps
            .iter()
            .for_each(|step| self.update_marginals(step.link.index()));
    }

    /// Infinite where a link has no fiber.
    #[inline]
    fn marginal(&self, steps: &[Step]) -> f64 {
        let of_step = |step: &Step| match &self.links[step.link.index()] {
            LinkState { laid: 0, .. } => f64::INFINITY,
            state => state.marginal[step.direction.index()],
        };
        steps.iter().map(of_step).sum()
    }

    /// What a route must cost less than to be worth a try for this item.
    #[inline]
    fn relief(&self, index: usize) -> f64 {
        let of_step = |step: &Step| match &self.links[step.link.index()] {
            LinkState { laid: 0, .. } => f64::INFINITY,
            state => state.relief[step.direction.index()],
        };
        0.95 * self.repacking.items[index]
            .routing
            .steps
            .iter()
            .map(of_step)
            .sum::<f64>()
    }

    /// Moves an item to `route` if that lowers the price, or takes it off a link without fibers.
    fn try_route(&mut self, index: usize, route: &Route) {
        let Some((width, modulation)) = self.repacking.width_on(index, route) else {
            return;
        };
        let (old, new) = (
            self.repacking.items[index].routing.clone(),
            Routing {
                steps: route.steps[..].into(),
                width,
                modulation,
            },
        );
        let change = self.shift(&old, -1.0) + self.shift(&new, 1.0);
        if change > -1e-9 && self.marginal(&old.steps).is_finite() {
            self.shift(&new, -1.0);
            self.shift(&old, 1.0);
            return;
        }
        old.steps
            .iter()
            .chain(&new.steps)
            .for_each(|step| self.update_marginals(step.link.index()));
        self.repacking.items[index].routing = new;
        self.rerouted.push((index, old));
    }

    /// Offers each item its cheapest route, once. Gives about how many lightpaths' work that was.
    pub fn reroute(&mut self) -> usize {
        let (by_source, restricted) = (
            std::mem::take(&mut self.by_source),
            std::mem::take(&mut self.restricted),
        );
        let (problem, mut tree) = (self.repacking.problem, std::mem::take(&mut self.tree));
        let (network, unit) = (problem.routes.network(), self.slot_price / 1e3);
        for (source, items) in &by_source {
            let length = |step, _| {
                Some(self.marginal(&[step]))
                    .filter(|it| it.is_finite())
                    .map(|it| (it / unit).max(1.0) as u64)
            };
            tree.grow(network, *source, None, length, |_| 0);
            for &index in items {
                let item = &self.repacking.items[index];
                let destination = problem.demands[item.demand].destination;
                if tree.distance[destination.index()] as f64 * unit < self.relief(index)
                    && let Some(steps) = tree.path_to(network, destination)
                    && self.marginal(&steps) < self.relief(index)
                    && steps[..] != item.routing.steps[..]
                {
                    self.try_route(index, &problem.routes.route(steps));
                }
            }
        }
        for (index, routes) in &restricted {
            let cheapest = routes
                .iter()
                .map(|it| (self.marginal(&it.steps), it))
                .min_by(|a, b| a.0.total_cmp(&b.0));
            if let Some((_, route)) = cheapest.filter(|it| it.0 < self.relief(*index)) {
                self.try_route(*index, route);
            }
        }
        (self.by_source, self.restricted, self.tree) = (by_source, restricted, tree);
        1 + self.repacking.items.len() / 32
    }

    /// Whether some light is still on a link without fibers.
    pub fn is_stranded(&self) -> bool {
        self.links
            .iter()
            .any(|it| it.laid == 0 && it.slots[0] + it.slots[1] > 0.5)
    }

    pub fn keep(&mut self) {
        self.kept_links.clone_from(&self.links);
        self.rerouted.clear();
    }

    /// To where `keep` was last called.
    pub fn take_back(&mut self) {
        self.links.clone_from(&self.kept_links);
        for (index, routing) in self.rerouted.drain(..).rev() {
            self.repacking.items[index].routing = routing;
        }
    }

    /// Whether a link's load is more than its cores could hold even when full.
    pub fn overflows(&self, link: usize) -> bool {
        let state = &self.links[link];
        let (cores, _) = state.split(state.slots);
        (0..2).any(|way| state.slots[way] > cores[way] as f64 * state.core_slots)
    }

    /// Gives the repacking this design, and returns the cores of each step.
    pub fn finish(self) -> Vec<usize> {
        self.repacking
            .set_design(self.links.iter().map(|it| it.laid).collect());
        self.links
            .iter()
            .flat_map(|it| it.split(it.slots).0)
            .collect()
    }
}
