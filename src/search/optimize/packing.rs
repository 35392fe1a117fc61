//! Windows for all items, such that no slot of a step is wanted by more items than it has cores.
//!
//! This is negotiated congestion, as in the PathFinder router. Items may overlap while the search
//! runs. One that does moves to where it meets the least penalty, and slots that stay crowded raise
//! their penalty, until everything has found room.

use std::cmp::Reverse;

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::clock::Clock;
use super::repack::{Repacking, Routing};
use crate::model::vector::accelerated;
use crate::model::{Step, Window, bits};

const FIRST_PENALTY: u32 = 64;
const PENALTY_RISE: u32 = 5;
const MOST_PENALTY: u32 = 1 << 14;
/// Penalties are halved after this many moves, so that old crowding is forgotten.
const MEMORY: usize = 8_000;
/// The price of a slot on any step, and what comes on top on a full one. That falls with this power
/// of the fill.
const STEP_PRICE: f32 = 8.0;
const FULL_STEP_PRICE: f32 = 128.0;
const STEP_PRICE_POWER: i32 = 32;
/// The share of the moves that also look at other routes. The routes come balanced, so most of the
/// time is better spent on windows.
const REROUTING: f64 = 0.2;

/// An item on a step, with its slots and guard.
#[derive(Clone, Copy)]
struct Occupant {
    item: u32,
    start: u16,
    width: u16,
}

#[derive(Clone, Copy)]
struct PricedWindow {
    cost: u32,
    start: usize,
}

pub struct Packing<'a, 'b> {
    repacking: &'a mut Repacking<'b>,
    /// The band, with room for a guard after the last slot.
    band: usize,
    guard: usize,
    /// By step and slot: cores to spare, the penalty when there is none, and the penalty due now.
    spare: Vec<i32>,
    penalty: Vec<u32>,
    due: Vec<u32>,
    /// Slots that were crowded when last seen, and how many items too many there are in all.
    crowded: Vec<u32>,
    is_listed: Vec<bool>,
    excess: usize,
    /// By step: the items on it, and its slots in all and to spare.
    on_step: Vec<Vec<Occupant>>,
    holds: Vec<f32>,
    left: Vec<f32>,
    sums: Vec<u32>,
}

impl<'a, 'b> Packing<'a, 'b> {
    pub fn new(repacking: &'a mut Repacking<'b>, cores: &[usize]) -> Self {
        let (network, steps) = (repacking.fixed.network(), cores.len());
        let guard = network.assigner.guard_slots;
        let band = network.fiber.slots + guard;
        let mut spare: Vec<_> = cores
            .iter()
            .flat_map(|&cores| vec![cores as i32; band])
            .collect();
        for link in network.link_ids() {
            let load = repacking.fixed.link(link);
            for place in 0..load.gaps(crate::model::Direction::Forward).len() {
                let Some(direction) = load.direction(place) else {
                    continue;
                };
                let mut taken = vec![false; band];
                bits::members(load.lit_slots(place))
                    .for_each(|slot| taken[slot..=slot + guard].fill(true));
                let row = &mut spare[Step { link, direction }.index() * band..];
                row.iter_mut()
                    .zip(taken)
                    .for_each(|(spare, taken)| *spare -= i32::from(taken));
            }
        }
        let left: Vec<_> = spare
            .chunks(band)
            .map(|row| row.iter().sum::<i32>() as f32)
            .collect();
        Self {
            penalty: vec![FIRST_PENALTY; spare.len()],
            due: spare
                .iter()
                .map(|&spare| if spare > 0 { 0 } else { FIRST_PENALTY })
                .collect(),
            is_listed: vec![false; spare.len()],
            holds: cores.iter().map(|cores| (cores * band) as f32).collect(),
            on_step: vec![Vec::new(); steps],
            sums: vec![0; band + 1],
            crowded: Vec::new(),
            excess: 0,
            repacking,
            band,
            guard,
            spare,
            left,
        }
    }

    /// Gives up after `stall_limit` moves that found no less excess.
    pub fn resolve(&mut self, stall_limit: usize, clock: &mut Clock, until: f64) -> Option<()> {
        let (settled, mut waiting): (Vec<_>, Vec<_>) = (0..self.repacking.items.len())
            .partition(|&index| self.repacking.items[index].start.is_some());
        settled.into_iter().for_each(|index| self.occupy(index, 1));
        waiting.sort_by_key(|&index| Reverse(self.size_of(index)));
        for (count, index) in waiting.into_iter().enumerate() {
            if count % 256 == 0 && !clock.is_before(until) {
                return None;
            }
            self.choose_place(index, false, clock)?;
            self.occupy(index, 1);
        }
        let (mut least, mut last_gain, mut moves) = (self.excess, 0, 0);
        while self.excess > 0 {
            moves += 1;
            clock.spend(1);
            if moves - last_gain > stall_limit || moves % 256 == 0 && !clock.is_before(until) {
                return None;
            }
            if moves % MEMORY.max(self.spare.len() / 8) == 0 {
                self.forget();
            }
            let index = self.crowded_item(clock)?;
            self.occupy(index, -1);
            let any_route = clock.random.random_bool(REROUTING);
            self.choose_place(index, any_route, clock)?;
            self.occupy(index, 1);
            self.raise_penalties(index);
            if self.excess < least {
                (least, last_gain) = (self.excess, moves);
            }
        }
        Some(())
    }

    fn window_of(&self, index: usize) -> Window {
        let item = &self.repacking.items[index];
        Window::new(item.start.unwrap_or(0), item.routing.width + self.guard)
    }

    /// Adds an item, or with `sign` -1 takes it out.
    fn occupy(&mut self, index: usize, sign: i32) {
        let window = self.window_of(index);
        for step in &self.repacking.items[index].routing.steps {
            let first = step.index() * self.band + window.start();
            let cells = first..first + window.width();
            let (spare, due) = (&mut self.spare[cells.clone()], &mut self.due[cells.clone()]);
            let mut overfull = 0;
            for ((spare, due), &penalty) in
                spare.iter_mut().zip(due).zip(&self.penalty[cells.clone()])
            {
                let before = std::mem::replace(spare, *spare - sign);
                *due = if *spare > 0 { 0 } else { penalty };
                overfull += i32::from(before.min(*spare) < 0);
            }
            self.excess = self.excess.wrapping_add_signed((sign * overfull) as isize);
            if sign > 0 && overfull > 0 {
                for cell in cells.filter(|&cell| self.spare[cell] < 0) {
                    if !std::mem::replace(&mut self.is_listed[cell], true) {
                        self.crowded.push(cell as u32);
                    }
                }
            }
            self.left[step.index()] -= sign as f32 * window.width() as f32;
            let on_step = &mut self.on_step[step.index()];
            if sign > 0 {
                on_step.push(Occupant {
                    item: index as u32,
                    start: window.start() as u16,
                    width: window.width() as u16,
                });
            } else if let Some(at) = on_step.iter().position(|it| it.item == index as u32) {
                on_step.swap_remove(at);
            }
        }
    }

    /// The smaller of two random items on a crowded slot, which finds room more easily.
    fn crowded_item(&mut self, clock: &mut Clock) -> Option<usize> {
        loop {
            let at = clock.random.random_range(0..self.crowded.len());
            let cell = self.crowded[at] as usize;
            if self.spare[cell] >= 0 {
                self.is_listed[cell] = false;
                self.crowded.swap_remove(at);
                continue;
            }
            let slot = (cell % self.band) as u16;
            let there: smallvec::SmallVec<[_; 64]> = self.on_step[cell / self.band]
                .iter()
                .filter(|it| slot.wrapping_sub(it.start) < it.width)
                .map(|it| it.item as usize)
                .collect();
            let two = [(); 2].map(|()| there.choose(&mut clock.random).copied());
            return two
                .into_iter()
                .flatten()
                .min_by_key(|&index| self.size_of(index));
        }
    }

    /// Slots times hops.
    fn size_of(&self, index: usize) -> usize {
        let routing = &self.repacking.items[index].routing;
        routing.width * routing.steps.len()
    }

    fn raise_penalties(&mut self, index: usize) {
        let window = self.window_of(index);
        for step in &self.repacking.items[index].routing.steps {
            for cell in window.slots().map(|slot| step.index() * self.band + slot) {
                if self.spare[cell] < 0 {
                    self.penalty[cell] = (self.penalty[cell] + PENALTY_RISE).min(MOST_PENALTY);
                    self.due[cell] = self.penalty[cell];
                }
            }
        }
    }

    fn forget(&mut self) {
        for (penalty, due) in self.penalty.iter_mut().zip(&mut self.due) {
            *penalty = (*penalty + FIRST_PENALTY) / 2;
            *due = (*due).min(*penalty);
        }
    }

    /// What using these steps costs at all, crowded or not: more, the fuller they are.
    fn route_price(&self, steps: &[Step], width: usize) -> u32 {
        let price = |step: &Step| {
            let fill =
                1.0 - (self.left[step.index()] - width as f32) / (self.holds[step.index()] + 1e-3);
            STEP_PRICE + FULL_STEP_PRICE * fill.min(1.5).powi(STEP_PRICE_POWER)
        };
        (steps.iter().map(price).sum::<f32>() * width as f32).min(1e9) as u32
    }

    fn choose_place(&mut self, index: usize, any_route: bool, clock: &mut Clock) -> Option<()> {
        let mut routing = self.repacking.items[index].routing.clone();
        let mut best = self.best_window(&routing.steps, routing.width, u32::MAX, clock);
        if any_route || best.is_none() {
            for route in self.repacking.routes_of(index).iter() {
                let Some((width, modulation)) = self.repacking.width_on(index, route) else {
                    continue;
                };
                if route.steps[..] != self.repacking.items[index].routing.steps[..]
                    && let Some(better) = self.best_window(
                        &route.steps,
                        width,
                        best.map_or(u32::MAX, |it| it.cost),
                        clock,
                    )
                {
                    best = Some(better);
                    routing = Routing {
                        steps: route.steps[..].into(),
                        width,
                        modulation,
                    };
                }
            }
        }
        let item = &mut self.repacking.items[index];
        item.start = Some(best?.start);
        item.routing = routing;
        Some(())
    }

    /// The cheapest window, if it costs less than `to_beat`.
    fn best_window(
        &mut self,
        steps: &[Step],
        width: usize,
        to_beat: u32,
        clock: &mut Clock,
    ) -> Option<PricedWindow> {
        let route_price = self.route_price(steps, width);
        if route_price >= to_beat {
            return None;
        }
        let (band, span, network) = (
            self.band,
            width + self.guard,
            self.repacking.fixed.network(),
        );
        let starts = band + 1 - span;
        let least = accelerated(
            #[inline(always)]
            || {
                let sums = &mut self.sums[..=band];
                sums.fill(0);
                for step in steps {
                    let due = &self.due[step.index() * band..][..band];
                    sums[1..]
                        .iter_mut()
                        .zip(due)
                        .for_each(|(sum, due)| *sum += due);
                }
                let mut running = 0u32;
                for sum in sums.iter_mut() {
                    running = running.wrapping_add(*sum);
                    *sum = running;
                }
                for start in 0..starts {
                    sums[start] = sums[start + span].wrapping_sub(sums[start]);
                }
                for reserved in steps
                    .iter()
                    .flat_map(|step| &network.link(step.link).reserved)
                {
                    sums[(reserved.start() + 1).saturating_sub(width)..reserved.end()]
                        .fill(u32::MAX);
                }
                sums[..starts].iter().copied().fold(u32::MAX, u32::min)
            },
        );
        let cost = Some(least.saturating_add(route_price)).filter(|&cost| cost < to_beat)?;
        // Among equals, the edge of a stretch: that leaves the rest of the stretch in one piece.
        let (costs, from) = (&self.sums[..starts], clock.random.random_range(0..starts));
        let mut start = (from..starts)
            .chain(0..from)
            .find(|&start| costs[start] == least)?;
        if clock.random.random() {
            start -= costs[..start]
                .iter()
                .rev()
                .take_while(|&&cost| cost == least)
                .count();
        } else {
            start += costs[start + 1..]
                .iter()
                .take_while(|&&cost| cost == least)
                .count();
        }
        Some(PricedWindow { cost, start })
    }
}
