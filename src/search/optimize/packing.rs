//! Windows for all items, such that no slot of a step is wanted by more items than it has cores.
//!
//! This is negotiated congestion, as in the PathFinder router. Items may overlap while the search
//! runs. One that does moves to where it meets the least penalty, and slots that stay crowded raise
//! their penalty, until everything has found room. Penalties fall only when their sums near overflow,
//! so each rise matters less than the last, and the search settles as annealing does.

use std::cmp::Reverse;

use rand::RngExt;
use rand::seq::IndexedRandom;
use smallvec::SmallVec;

use super::clock::Clock;
use super::congestion::{BARRED, Congestion, WindowCosts};
use super::repack::{Repacking, Routing};
use crate::model::vector::accelerated;
use crate::model::{Direction, Step, Window, bits};

/// Penalties are halved when an item's best window costs this much, so that their sums still fit.
const HIGH_COST: u16 = BARRED / 4;
/// The price of a slot on any step, and what comes on top on a full one. That falls with this power
/// of the fill.
const STEP_PRICE: f32 = 3.0;
const FULL_STEP_PRICE: f32 = 32.0;
const STEP_PRICE_POWER: i32 = 32;
/// Other routes take long to find, and most items settle without them. After so many tries, this
/// share of an item's moves looks at them.
const TRIES_BEFORE_REROUTING: usize = 6;
const REROUTING: f64 = 0.5;
/// An item that was tried within so many moves lets the others on its slot go first.
const RECENT_MOVES: usize = 200;
/// Once the excess has been this share of all items' slots, the search is so many times as patient.
const NEARLY_DONE: f64 = 0.002;
const PATIENCE_WHEN_NEARLY_DONE: usize = 3;
const MOVES_PER_CLOCK_READING: usize = 256;

/// When a search gives up.
#[derive(Clone, Copy)]
pub struct Patience {
    /// These two stretch when it is nearly done. The share is of the budget.
    pub moves: usize,
    pub share: Option<f64>,
    pub until: f64,
}

impl Patience {
    fn lasts(self, factor: usize, moves: usize, began: f64, clock: &Clock) -> bool {
        let by_share = self.share.map(|share| began + factor as f64 * share);
        moves <= factor * self.moves && clock.is_before(by_share.unwrap_or(1.0).min(self.until))
    }
}

/// How hard the windows were to find.
#[derive(Clone, Copy)]
pub struct PackingWork {
    pub moves_per_item: f64,
    /// Of the budget.
    pub share: f64,
}

/// How often an item was tried, and at which move last.
#[derive(Clone, Copy, Default)]
struct Tries {
    count: usize,
    last: usize,
}

/// An item on a step, with its slots and guard.
#[derive(Clone, Copy)]
struct Occupant {
    item: u32,
    start: u16,
    width: u16,
}

struct StepLoad {
    occupants: Vec<Occupant>,
    /// Slots over all its cores.
    holds: f32,
    taken: f32,
    /// How many slots too many are wanted.
    excess: usize,
    /// Whether it is in `Packing::crowded`.
    is_listed: bool,
}

/// A way for an item to go, by its best window.
#[derive(Clone, Copy)]
struct Offer {
    window_cost: u16,
    with_route: f32,
}

pub struct Packing<'a, 'b> {
    repacking: &'a mut Repacking<'b>,
    /// The band, with room for a guard after the last slot.
    band: usize,
    guard: usize,
    congestion: Congestion,
    loads: Vec<StepLoad>,
    /// Steps that were crowded when last seen, and the excess of all steps.
    crowded: Vec<Step>,
    excess: usize,
    /// By item. The routes that it may take are found when they are first asked for.
    candidates: Vec<Vec<Routing>>,
    tries: Vec<Tries>,
    moves: usize,
    /// The windows of the best offer so far, and of the route that is being priced.
    best_costs: WindowCosts,
    costs: WindowCosts,
}

impl<'a, 'b> Packing<'a, 'b> {
    pub fn new(repacking: &'a mut Repacking<'b>, cores: &[usize]) -> Self {
        let network = repacking.fixed.network();
        let guard = network.assigner.guard_slots;
        let band = network.fiber.slots + guard;
        let unloaded = |&cores: &usize| StepLoad {
            occupants: Vec::new(),
            holds: (cores * band) as f32,
            taken: 0.0,
            excess: 0,
            is_listed: false,
        };
        let mut loads: Vec<_> = cores.iter().map(unloaded).collect();
        let mut congestion = Congestion::new(band, cores);
        for link in network.link_ids() {
            let fixed = repacking.fixed.link(link);
            for place in 0..fixed.gaps(Direction::Forward).len() {
                let Some(direction) = fixed.direction(place) else {
                    continue;
                };
                let (step, mut is_taken) = (Step { link, direction }, vec![false; band]);
                bits::members(fixed.lit_slots(place))
                    .for_each(|slot| is_taken[slot..=slot + guard].fill(true));
                for slot in (0..band).filter(|&slot| is_taken[slot]) {
                    congestion.take(step, Window::new(slot, 1));
                    loads[step.index()].taken += 1.0;
                }
            }
        }
        Self {
            candidates: vec![Vec::new(); repacking.items.len()],
            tries: vec![Tries::default(); repacking.items.len()],
            moves: 0,
            crowded: Vec::new(),
            excess: 0,
            best_costs: WindowCosts::default(),
            costs: WindowCosts::default(),
            repacking,
            band,
            guard,
            congestion,
            loads,
        }
    }

    /// None if it gave up.
    pub fn resolve(&mut self, patience: Patience, clock: &mut Clock) -> Option<PackingWork> {
        let began = clock.fraction();
        self.place_all(clock, patience.until)?;
        let all_slots: usize = self.repacking.items.iter().map(|it| it.routing.width).sum();
        let (small_excess, mut factor) = ((NEARLY_DONE * all_slots as f64) as usize, 1);
        accelerated(
            #[inline(always)]
            || {
                while self.excess > 0 {
                    self.moves += 1;
                    clock.spend(1);
                    if self.moves.is_multiple_of(MOVES_PER_CLOCK_READING)
                        && !patience.lasts(factor, self.moves, began, clock)
                    {
                        return None;
                    }
                    let index = self.crowded_item(clock)?;
                    let count = self.tries[index].count + 1;
                    self.tries[index] = Tries {
                        count,
                        last: self.moves,
                    };
                    self.vacate(index);
                    let any_route =
                        count > TRIES_BEFORE_REROUTING && clock.random.random_bool(REROUTING);
                    self.choose_place(index, any_route, clock)?;
                    self.occupy(index);
                    if self.excess <= small_excess {
                        factor = PATIENCE_WHEN_NEARLY_DONE;
                    }
                }
                Some(())
            },
        )?;
        Some(PackingWork {
            moves_per_item: self.moves as f64 / self.repacking.items.len().max(1) as f64,
            share: clock.fraction() - began,
        })
    }

    /// Those that have a window keep it. The others choose theirs, the largest first.
    fn place_all(&mut self, clock: &mut Clock, until: f64) -> Option<()> {
        let (settled, mut waiting): (Vec<_>, Vec<_>) = (0..self.repacking.items.len())
            .partition(|&index| self.repacking.items[index].start.is_some());
        settled.into_iter().for_each(|index| self.occupy(index));
        waiting.sort_by_key(|&index| Reverse(self.size_of(index)));
        for (count, index) in waiting.into_iter().enumerate() {
            if count.is_multiple_of(MOVES_PER_CLOCK_READING) && !clock.is_before(until) {
                return None;
            }
            self.choose_place(index, false, clock)?;
            self.occupy(index);
        }
        Some(())
    }

    #[inline(always)]
    fn window_of(&self, index: usize) -> Window {
        let item = &self.repacking.items[index];
        Window::new(item.start.unwrap_or(0), item.routing.width + self.guard)
    }

    #[inline(always)]
    fn occupy(&mut self, index: usize) {
        let window = self.window_of(index);
        for &step in &self.repacking.items[index].routing.steps {
            let (load, excess) = (
                &mut self.loads[step.index()],
                self.congestion.take(step, window),
            );
            load.excess += excess;
            self.excess += excess;
            if excess > 0 && !std::mem::replace(&mut load.is_listed, true) {
                self.crowded.push(step);
            }
            load.taken += window.width() as f32;
            load.occupants.push(Occupant {
                item: index as u32,
                start: window.start() as u16,
                width: window.width() as u16,
            });
        }
    }

    #[inline(always)]
    fn vacate(&mut self, index: usize) {
        let window = self.window_of(index);
        for &step in &self.repacking.items[index].routing.steps {
            let (load, excess) = (
                &mut self.loads[step.index()],
                self.congestion.release(step, window),
            );
            load.excess -= excess;
            self.excess -= excess;
            load.taken -= window.width() as f32;
            // Those that move often are at the end.
            if let Some(at) = load
                .occupants
                .iter()
                .rposition(|it| it.item == index as u32)
            {
                load.occupants.swap_remove(at);
            }
        }
    }

    /// The smaller of two random items on a crowded slot, which finds room more easily.
    #[inline(always)]
    fn crowded_item(&mut self, clock: &mut Clock) -> Option<usize> {
        let step = loop {
            let at = clock.random.random_range(0..self.crowded.len());
            let load = &mut self.loads[self.crowded[at].index()];
            if load.excess > 0 {
                break self.crowded[at];
            }
            load.is_listed = false;
            self.crowded.swap_remove(at);
        };
        let from = clock.random.random_range(0..self.band);
        let slot = self.congestion.crowded_slot(step, from)? as u16;
        let mut there = SmallVec::<[_; 64]>::new();
        for occupant in &self.loads[step.index()].occupants {
            if slot.wrapping_sub(occupant.start) < occupant.width {
                there.push(occupant.item as usize);
            }
        }
        let two = [(); 2].map(|()| there.choose(&mut clock.random).copied());
        two.into_iter().flatten().min_by_key(|&index| {
            let is_recent = self.moves - self.tries[index].last < RECENT_MOVES;
            (is_recent, self.size_of(index))
        })
    }

    /// Slots times hops.
    #[inline(always)]
    fn size_of(&self, index: usize) -> usize {
        let routing = &self.repacking.items[index].routing;
        routing.width * routing.steps.len()
    }

    /// What using these steps costs at all, crowded or not: more, the fuller they are.
    #[inline(always)]
    fn route_price(&self, routing: &Routing) -> f32 {
        let (width, mut price) = (routing.width as f32, 0.0);
        for step in &routing.steps {
            let load = &self.loads[step.index()];
            let fill = (load.taken + width) / load.holds;
            price += STEP_PRICE + FULL_STEP_PRICE * fill.min(1.5).powi(STEP_PRICE_POWER);
        }
        price * width
    }

    /// The route that the item has now is among them, so that it can come back.
    fn candidates_of(&self, index: usize) -> Vec<Routing> {
        let present = &self.repacking.items[index].routing;
        let routes = self.repacking.routes_of(index);
        let others = routes.iter().filter_map(|route| {
            let (width, modulation) = self.repacking.width_on(index, route)?;
            Some(Routing::on(route, width, modulation))
        });
        let others = others.filter(|it| it.steps != present.steps);
        std::iter::once(present.clone()).chain(others).collect()
    }

    #[inline(always)]
    fn choose_place(&mut self, index: usize, any_route: bool, clock: &mut Clock) -> Option<()> {
        let present = std::mem::take(&mut self.repacking.items[index].routing);
        let mut best = self.offer(&present, f32::INFINITY);
        self.repacking.items[index].routing = present;
        if any_route || best.is_none() {
            self.reroute(index, &mut best);
        }
        let cost = best?.window_cost;
        if cost > HIGH_COST {
            self.congestion.halve_penalties();
        }
        // Among equals, the edge of a stretch: that leaves the rest of the stretch in one piece.
        let from = clock.random.random_range(0..self.band);
        let starts = self.best_costs.stretch_costing(cost, from)?;
        self.repacking.items[index].start = Some(match clock.random.random() {
            true => starts.start,
            false => starts.end - 1,
        });
        Some(())
    }

    /// Gives the item the route with the best offer, if that beats `best`.
    #[inline(always)]
    fn reroute(&mut self, index: usize, best: &mut Option<Offer>) {
        let mut candidates = std::mem::take(&mut self.candidates[index]);
        if candidates.is_empty() {
            candidates = self.candidates_of(index);
        }
        let mut chosen = None;
        for candidate in &candidates {
            let to_beat = best.map_or(f32::INFINITY, |it| it.with_route);
            if !candidate
                .steps
                .iter()
                .eq(&self.repacking.items[index].routing.steps)
                && let Some(offer) = self.offer(candidate, to_beat)
            {
                (*best, chosen) = (Some(offer), Some(candidate));
            }
        }
        if let Some(routing) = chosen {
            self.repacking.items[index].routing.clone_from(routing);
            // The other leg must now keep clear of the new route.
            if let Some(partner) = self.repacking.partner_of(index) {
                self.candidates[partner].clear();
            }
        }
        self.candidates[index] = candidates;
    }

    /// If it costs less than `to_beat`. Its windows are then in `best_costs`.
    #[inline(always)]
    fn offer(&mut self, routing: &Routing, to_beat: f32) -> Option<Offer> {
        let route_price = self.route_price(routing);
        if route_price >= to_beat {
            return None;
        }
        let Routing { steps, width, .. } = routing;
        self.congestion
            .price_windows(steps, width + self.guard, &mut self.costs);
        for step in steps {
            for reserved in &self.repacking.fixed.network().link(step.link).reserved {
                self.costs
                    .bar((reserved.start() + 1).saturating_sub(*width)..reserved.end());
            }
        }
        let window_cost = self.costs.least();
        let with_route = f32::from(window_cost) + route_price;
        if window_cost == BARRED || with_route >= to_beat {
            return None;
        }
        std::mem::swap(&mut self.costs, &mut self.best_costs);
        Some(Offer {
            window_cost,
            with_route,
        })
    }
}
