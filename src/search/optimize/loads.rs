//! Routes without windows, and what they cost on a design.
//!
//! Rerouting lowers the sum of the links' prices, so that designs can be compared by one number.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use super::link_price::{Capacity, LoadedLink, Tariff};
use super::repack::{Repacking, Routing, first_fibers};
use super::towards::{LANES, Towards};
use crate::assign::Route;
use crate::model::vector::lesser;
use crate::model::{FiberPrice, Leg, LinkId, NodeId, Step, bits};

/// In mean fibers. A fiber that costs nothing is still not lit for nothing.
const LEAST_PRICE: f64 = 0.01;
/// A route is tried only if it looks so much cheaper than the present one.
const WORTH_A_TRY: f64 = 0.95;
/// The same for the steps in which the two differ. Smaller gains take more time than they are worth.
const CLEARLY_CHEAPER: f64 = 0.85;
/// How many dark links `dark_link_gains` rates at once.
pub const RATED_AT_ONCE: usize = LANES / 2;

/// A link with its prices, which are infinite for one more slot where it has no fiber.
#[derive(Clone, Copy)]
struct PricedLink {
    link: LoadedLink,
    load_price: f64,
    /// By direction: what one more slot would cost, and what one slot less would save.
    marginal: [f64; 2],
    relief: [f64; 2],
}

impl PricedLink {
    fn new(link: LoadedLink, tariff: &Tariff) -> Self {
        let prices = link.prices_nearby(tariff);
        let per_slot = 1.0 / tariff.mean_width;
        let slopes = |nearby: [f64; 2], per_slot: f64| match link.laid {
            0 => [f64::INFINITY; 2],
            _ => nearby.map(|price| (price - prices.present) * per_slot),
        };
        Self {
            link,
            load_price: prices.present,
            marginal: slopes(prices.with_more, per_slot),
            relief: slopes(prices.with_less, -per_slot),
        }
    }
}

/// An item that may take any route.
struct FreeItem {
    index: usize,
    source: NodeId,
}

pub struct Loads<'a, 'b> {
    repacking: &'a mut Repacking<'b>,
    links: Vec<PricedLink>,
    /// By link, in mean fibers.
    fiber_prices: Vec<FiberPrice>,
    tariff: Tariff,
    guard: usize,
    by_destination: Vec<(NodeId, Vec<FreeItem>)>,
    /// The items with rules, and the routes that keep them.
    restricted: Vec<(usize, Vec<Route>)>,
    towards: Towards,
    /// What `take_back` needs.
    kept_links: Vec<PricedLink>,
    rerouted: Vec<(usize, Routing)>,
}

impl<'a, 'b> Loads<'a, 'b> {
    /// Of a protected demand's two legs, only one is rerouted, so that they stay apart.
    pub fn new(repacking: &'a mut Repacking<'b>, fill: f64, moves_backups: bool) -> Self {
        let (fixed, items, problem) = (repacking.fixed, &repacking.items, repacking.problem);
        let (network, at_once) = (fixed.network(), fixed.mode().fibers_at_once());
        let guard = network.assigner.guard_slots;

        let mut by_destination: BTreeMap<_, Vec<_>> = BTreeMap::new();
        let mut restricted = Vec::new();
        for (index, item) in items.iter().enumerate().filter(|(_, it)| !it.keeps_route) {
            let demand = &problem.demands[item.demand];
            let (rules, source) = (demand.rules(), demand.source);
            if rules.protect.is_none()
                && rules.via.is_empty()
                && rules.avoid_links.is_empty()
                && rules.avoid_nodes.is_empty()
            {
                let free = by_destination.entry(demand.destination).or_default();
                free.push(FreeItem { index, source });
            } else if rules.protect.is_none() || moves_backups == (item.leg == Leg::Backup) {
                restricted.push((index, repacking.routes_of(index).into_owned()));
            }
        }

        let price = |link| problem.objective.price(link, fixed.mode());
        let mut fiber_prices: Vec<_> = network.links().iter().map(price).collect();
        let mean = fiber_prices.iter().map(|it| it.each).sum::<f64>() / fiber_prices.len() as f64;
        fiber_prices
            .iter_mut()
            .for_each(|it| it.each /= mean.max(1e-9));

        let all_widths: usize = items.iter().map(|it| it.routing.width + guard).sum();
        let tariff = Tariff::new(
            (all_widths as f64 / items.len().max(1) as f64).max(1.0),
            network.fiber.slots as f64,
            (network.fiber.layout.cores() * at_once) as f64,
        );
        let unlaid = |id: LinkId| {
            let load = fixed.link(id);
            let core_slots = (bits::members(load.usable_slots()).count() + guard) as f64;
            LoadedLink {
                capacity: Capacity {
                    core_slots,
                    target: (fill * core_slots).max(0.1),
                    cores_at_once: (load.layout().cores() * at_once) as f64,
                    price: fiber_prices[id.index()].each + LEAST_PRICE,
                },
                laid: 0,
                cores: 0,
                bound: [0; 2],
                slots: load.slots_each_way().map(|it| it as f64),
            }
        };
        let mut links: Vec<_> = network.link_ids().map(unlaid).collect();
        for Routing { steps, width, .. } in items.iter().map(|it| &it.routing) {
            for step in steps {
                links[step.link.index()].slots[step.direction.index()] += (width + guard) as f64;
            }
        }

        let mut loads = Self {
            links: links
                .into_iter()
                .map(|it| PricedLink::new(it, &tariff))
                .collect(),
            fiber_prices,
            tariff,
            guard,
            by_destination: by_destination.into_iter().collect(),
            restricted,
            towards: Towards::default(),
            kept_links: Vec::new(),
            rerouted: Vec::new(),
            repacking,
        };
        for link in 0..loads.links.len() {
            loads.lay(link, loads.repacking.design[link]);
        }
        loads.keep();
        loads
    }

    pub fn link(&self, link: usize) -> &LoadedLink {
        &self.links[link].link
    }

    fn set_link(&mut self, index: usize, link: LoadedLink) {
        self.links[index] = PricedLink::new(link, &self.tariff);
    }

    fn set_tariff(&mut self, tariff: Tariff) {
        self.tariff = tariff;
        for priced in &mut self.links {
            *priced = PricedLink::new(priced.link, &tariff);
        }
    }

    /// With a pull, fibers may be laid in part. None goes back to the design's whole fibers.
    pub fn set_pull(&mut self, pull: Option<f64>) {
        let mut tariff = self.tariff;
        tariff.pull = pull;
        self.set_tariff(tariff);
    }

    pub fn set_softness(&mut self, softness: f64) {
        self.set_tariff(self.tariff.with_softness(softness));
    }

    fn with_fibers(&self, link: usize, laid: usize) -> LoadedLink {
        let (fixed, id) = (self.repacking.fixed, LinkId::new(link));
        let cores = laid * fixed.link(id).layout().cores();
        let (cores, bound) = match fixed.mode().is_paired() {
            true => (2 * cores, [cores; 2]),
            false => (
                cores,
                fixed.link(id).bound_cores(&first_fibers(fixed, id, laid)),
            ),
        };
        LoadedLink {
            laid,
            cores,
            bound,
            ..*self.link(link)
        }
    }

    pub fn lay(&mut self, link: usize, laid: usize) {
        self.set_link(link, self.with_fibers(link, laid));
    }

    fn fibers_price(&self, link: usize, laid: usize) -> f64 {
        self.fiber_prices[link].of(laid) + LEAST_PRICE * laid as f64
    }

    /// Of a link's fiber with this number, counted from 1.
    pub fn fiber_price(&self, link: usize, number: usize) -> f64 {
        self.fibers_price(link, number) - self.fibers_price(link, number - 1)
    }

    /// Of the fibers and of the loads.
    pub fn price(&self) -> f64 {
        let links = self.links.iter().enumerate();
        links
            .map(|(index, it)| self.fibers_price(index, it.link.laid) + it.load_price)
            .sum()
    }

    /// Roughly what one more fiber on a lit link would save: its own load's price, and some of the
    /// detours that this price causes.
    pub fn lit_link_gain(&self, link: usize) -> f64 {
        let priced = &self.links[link];
        let Capacity {
            target,
            cores_at_once,
            ..
        } = priced.link.capacity;
        let roomier = LoadedLink {
            cores: priced.link.cores + cores_at_once as usize,
            ..priced.link
        };
        let toll = (priced.marginal[0] + priced.marginal[1]) / 2.0 - self.tariff.per_slot;
        priced.load_price - roomier.load_price(&self.tariff) + 0.3 * target * cores_at_once * toll
    }

    /// Roughly what a first fiber would save on each of these links, by the routes that it would
    /// shorten. It takes the way back to cost the same as the way there.
    pub fn dark_link_gains(&mut self, dark: &[usize]) -> Vec<f64> {
        let network = self.repacking.fixed.network();
        // The first half of the lanes has the links' one ends, and the second half their others.
        let links = || {
            dark.iter()
                .cycle()
                .take(RATED_AT_ONCE)
                .map(|&it| &network.links()[it])
        };
        let ends = links().map(|it| it.a).chain(links().map(|it| it.b));
        self.towards
            .search(network, step_lengths(&self.links, &self.tariff), ends);
        let (mut saved, mut attracted) = ([0.0; RATED_AT_ONCE], [0.0; RATED_AT_ONCE]);
        for (destination, items) in &self.by_destination {
            let from_end = self.towards.distances(*destination);
            for item in items {
                let routing = &self.repacking.items[item.index].routing;
                let present = (self.marginal(&routing.steps) - self.tariff.per_slot) as f32;
                let (to_end, width) = (self.towards.distances(item.source), routing.width as f32);
                for at in 0..RATED_AT_ONCE {
                    let (a, b) = (at, RATED_AT_ONCE + at);
                    let (there, back) = (to_end[a] + from_end[b], to_end[b] + from_end[a]);
                    let gain = present - lesser(there, back);
                    saved[at] += if gain > 0.0 { gain * width } else { 0.0 };
                    attracted[at] += if gain > 0.0 { width } else { 0.0 };
                }
            }
        }
        let (saved, attracted) = (saved.map(f64::from), attracted.map(f64::from));
        let gain = |(at, &link): (usize, &usize)| {
            let Capacity {
                target,
                cores_at_once,
                ..
            } = self.link(link).capacity;
            0.5 * saved[at] * (target * cores_at_once / attracted[at]).min(1.0)
        };
        dark.iter().enumerate().map(gain).collect()
    }

    #[inline]
    fn marginal(&self, steps: &[Step]) -> f64 {
        let of_step = |step: &Step| self.links[step.link.index()].marginal[step.direction.index()];
        steps.iter().map(of_step).sum()
    }

    #[inline]
    fn relief(&self, steps: &[Step]) -> f64 {
        let of_step = |step: &Step| self.links[step.link.index()].relief[step.direction.index()];
        steps.iter().map(of_step).sum()
    }

    /// What a route must cost less than to be worth a try for this item.
    #[inline]
    fn price_to_beat(&self, index: usize) -> f64 {
        WORTH_A_TRY * self.relief(&self.repacking.items[index].routing.steps)
    }

    /// Moves an item to `route` if that lowers the price, or takes it off a link without fibers.
    fn try_route(&mut self, index: usize, route: &Route) {
        let Some((width, modulation)) = self.repacking.width_on(index, route) else {
            return;
        };
        let old = &self.repacking.items[index].routing;
        let leaves = old
            .steps
            .iter()
            .map(|step| (step, -((old.width + self.guard) as f64)));
        let enters = route
            .steps
            .iter()
            .map(|step| (step, (width + self.guard) as f64));
        let mut changes: SmallVec<[(usize, [f64; 2]); 24]> = SmallVec::new();
        for (step, slots) in leaves.chain(enters) {
            let link = step.link.index();
            let at = changes
                .iter()
                .position(|it| it.0 == link)
                .unwrap_or_else(|| {
                    changes.push((link, [0.0; 2]));
                    changes.len() - 1
                });
            changes[at].1[step.direction.index()] += slots;
        }
        changes.retain(|(_, slots)| *slots != [0.0; 2]);
        let changed = |links: &[PricedLink], (link, [there, back]): (usize, [f64; 2])| {
            links[link].link.with_more(0, there).with_more(1, back)
        };
        let rise: f64 = changes
            .iter()
            .map(|&it| {
                changed(&self.links, it).load_price(&self.tariff) - self.links[it.0].load_price
            })
            .sum();
        if rise > -1e-9 && self.marginal(&old.steps).is_finite() {
            return;
        }
        for change in changes {
            self.set_link(change.0, changed(&self.links, change));
        }
        let new = Routing::on(route, width, modulation);
        let old = std::mem::replace(&mut self.repacking.items[index].routing, new);
        self.rerouted.push((index, old));
    }

    /// Whether leaving the steps that only the item's route has saves more than the new ones cost.
    fn looks_cheaper(&self, index: usize, steps: &[Step]) -> bool {
        let old = &self.repacking.items[index].routing.steps;
        let added = steps.iter().filter(|it| !old.contains(it));
        let dropped = old.iter().filter(|it| !steps.contains(it));
        added.map(|&it| self.marginal(&[it])).sum::<f64>()
            < CLEARLY_CHEAPER * dropped.map(|&it| self.relief(&[it])).sum::<f64>()
    }

    /// Offers each item its cheapest route, once. Gives about how many lightpaths' work that was.
    pub fn reroute(&mut self) -> usize {
        let by_destination = std::mem::take(&mut self.by_destination);
        let routes = self.repacking.problem.routes;
        let network = routes.network();
        for group in by_destination.chunks(LANES) {
            let lengths = step_lengths(&self.links, &self.tariff);
            self.towards
                .search(network, lengths, group.iter().map(|it| it.0));
            for (lane, (_, items)) in group.iter().enumerate() {
                for &FreeItem { index, source } in items {
                    if f64::from(self.towards.distance(source, lane)) < self.price_to_beat(index)
                        && let Some(steps) = self.towards.route(network, source, lane)
                        && self.looks_cheaper(index, &steps)
                    {
                        self.try_route(index, &routes.route(steps.to_vec()));
                    }
                }
            }
        }
        self.by_destination = by_destination;

        let restricted = std::mem::take(&mut self.restricted);
        for (index, routes) in &restricted {
            let priced = routes.iter().map(|it| (self.marginal(&it.steps), it));
            if let Some((price, route)) = priced.min_by(|a, b| a.0.total_cmp(&b.0))
                && price < self.price_to_beat(*index)
            {
                self.try_route(*index, route);
            }
        }
        self.restricted = restricted;
        1 + self.repacking.items.len() / 32
    }

    /// Whether some light is still on a link without fibers.
    pub fn is_stranded(&self) -> bool {
        self.links
            .iter()
            .any(|it| it.link.laid == 0 && it.link.all_slots() > 0.5)
    }

    pub fn overflows(&self, link: usize) -> bool {
        self.link(link).overflows(&self.tariff)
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

    /// Gives the repacking this design, and returns the cores of each step.
    pub fn finish(self) -> Vec<usize> {
        let links = self.links.iter().map(|it| &it.link);
        self.repacking
            .set_design(links.clone().map(|it| it.laid).collect());
        links.flat_map(|it| it.split(&self.tariff)).collect()
    }
}

/// By step. A step that would pay its light for coming still has a length.
fn step_lengths(links: &[PricedLink], tariff: &Tariff) -> impl Iterator<Item = f32> {
    let least = tariff.per_slot / 100.0;
    links
        .iter()
        .flat_map(move |it| it.marginal.map(|price| price.max(least) as f32))
}
