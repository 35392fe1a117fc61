//! Routes and cores per direction that spread the load evenly over a design. Slots come later.

use rand::seq::SliceRandom;

use super::clock::Clock;
use super::design::POWER;
use super::repack::{Repacking, Routing};
use crate::model::{LinkId, Step, bits};

/// Items times links up to which each link's split of cores is tried both ways.
const SPLIT_SEARCH_SIZE: usize = 200_000;
/// What a slot costs on an empty step, against 1 on a full one. It keeps routes short.
const BASE_PRICE: f64 = 0.02;

#[derive(Clone)]
pub struct Balance {
    /// By step: the cores that run that routing, and the slots that they carry, guards included.
    pub cores: Vec<usize>,
    pub slots: Vec<usize>,
    /// By link: what one core holds.
    core_slots: Vec<usize>,
    guard: usize,
    /// Until the cores are split, both ways of a link draw on all of them.
    pooled: bool,
}

impl Balance {
    /// None if the design cannot carry the load.
    pub fn settle(repacking: &mut Repacking, clock: &mut Clock, until: f64) -> Option<Self> {
        let (network, paired) = (
            repacking.fixed.network(),
            repacking.fixed.mode().is_paired(),
        );
        let guard = network.assigner.guard_slots;
        let loads = network.link_ids().map(|link| repacking.fixed.link(link));
        let mut balance = Self {
            cores: loads
                .clone()
                .zip(&repacking.design)
                .flat_map(|(load, laid)| [load.layout().cores() * laid; 2])
                .collect(),
            slots: loads
                .clone()
                .flat_map(|load| load.slots_each_way())
                .collect(),
            core_slots: loads
                .map(|load| bits::members(load.usable_slots()).count() + guard)
                .collect(),
            guard,
            pooled: !paired,
        };
        repacking
            .items
            .iter()
            .for_each(|item| balance.carry(&item.routing, 1));
        balance.sweep(repacking, 6, clock, until)?;
        if !paired {
            balance.pooled = false;
            network
                .link_ids()
                .for_each(|link| balance.split(repacking, link));
            balance.sweep(repacking, 4, clock, until)?;
            if repacking.items.len() * network.links().len() <= SPLIT_SEARCH_SIZE
                && balance.worst_fill() < 1.1
            {
                balance.try_other_splits(repacking, clock, until)?;
            }
        }
        (balance.worst_fill() <= 1.0).then_some(balance)
    }

    fn carry(&mut self, routing: &Routing, sign: isize) {
        for step in &routing.steps {
            let slots = &mut self.slots[step.index()];
            *slots = slots.wrapping_add_signed(sign * (routing.width + self.guard) as isize);
        }
    }

    #[inline]
    pub fn fill(&self, step: Step, more: usize) -> f64 {
        let back = if self.pooled {
            self.slots[step.reversed().index()]
        } else {
            0
        };
        let holds = self.cores[step.index()] * self.core_slots[step.link.index()];
        (self.slots[step.index()] + back + more) as f64 / (holds as f64 + 1e-3)
    }

    fn steps(&self) -> impl Iterator<Item = Step> + use<> {
        (0..self.cores.len()).map(Step::at)
    }

    fn worst_fill(&self) -> f64 {
        self.steps()
            .map(|step| self.fill(step, 0))
            .fold(0.0, f64::max)
    }

    fn strain_of(&self, step: Step) -> f64 {
        self.fill(step, 0).powi(POWER) * (self.cores[step.index()] as f64 + 1e-3)
    }

    fn strain(&self) -> f64 {
        self.steps().map(|step| self.strain_of(step)).sum()
    }

    /// Moves each item to its cheapest route, up to `times` over.
    fn sweep(
        &mut self,
        repacking: &mut Repacking,
        times: usize,
        clock: &mut Clock,
        until: f64,
    ) -> Option<()> {
        for _ in 0..times {
            let mut moved = 0;
            for index in 0..repacking.items.len() {
                if index % 256 == 0 && !clock.is_before(until) {
                    return None;
                }
                moved += usize::from(self.reroute(repacking, index)?);
            }
            clock.spend(repacking.items.len() / 16 + 1);
            if moved == 0 {
                break;
            }
        }
        Some(())
    }

    fn reroute(&mut self, repacking: &mut Repacking, index: usize) -> Option<bool> {
        let cost = |balance: &Self, steps: &[Step], width: usize| {
            let price = |&step| BASE_PRICE + balance.fill(step, width.div_ceil(2)).powi(POWER - 1);
            steps.iter().map(price).sum::<f64>() * width as f64
        };
        let old = &repacking.items[index].routing;
        self.carry(old, -1);
        let (mut least, mut best) = (f64::INFINITY, None);
        if !old.steps.is_empty() {
            least = cost(self, &old.steps, old.width) * 0.999;
        }
        let routes = repacking.routes_of(index);
        for route in routes.iter() {
            let Some((width, modulation)) = repacking.width_on(index, route) else {
                continue;
            };
            let cost = cost(self, &route.steps, width);
            if cost < least {
                (least, best) = (cost, Some((route, width, modulation)));
            }
        }
        let item = &mut repacking.items[index];
        if let Some((route, width, modulation)) = best {
            (item.routing, item.start) = (Routing::on(route, width, modulation), None);
        }
        self.carry(&item.routing, 1);
        (!item.routing.steps.is_empty()).then_some(best.is_some())
    }

    fn set_split(&mut self, link: LinkId, forward: usize, all: usize) {
        self.cores[2 * link.index()..][..2].copy_from_slice(&[forward, all - forward]);
    }

    fn split(&mut self, repacking: &Repacking, link: LinkId) {
        let (step, [forward, backward]) = (Step::at(2 * link.index()), repacking.bound_cores(link));
        let all = self.cores[step.index()];
        let strain = |forward| {
            self.set_split(link, forward, all);
            (
                self.strain_of(step) + self.strain_of(step.reversed()),
                forward,
            )
        };
        let best = (forward..=all - backward)
            .map(strain)
            .min_by(|a, b| a.0.total_cmp(&b.0));
        self.set_split(link, best.map_or(forward, |(_, forward)| forward), all);
    }

    /// A core is a coarse unit: turning one round may pay only once routes have followed.
    fn try_other_splits(
        &mut self,
        repacking: &mut Repacking,
        clock: &mut Clock,
        until: f64,
    ) -> Option<()> {
        let mut steps: Vec<_> = self.steps().collect();
        steps.shuffle(&mut clock.random);
        for step in steps {
            let (gains, loses) = (step.index(), step.reversed().index());
            let pinned = repacking.bound_cores(step.link)[step.direction.opposite().index()];
            if self.cores[loses] <= pinned || self.fill(step, 0) <= self.fill(step.reversed(), 0) {
                continue;
            }
            let (mut trial, items) = (self.clone(), repacking.items.clone());
            trial.cores[gains] += 1;
            trial.cores[loses] -= 1;
            trial.sweep(repacking, 5, clock, until)?;
            if trial.strain() < self.strain() {
                *self = trial;
            } else {
                repacking.items = items;
            }
        }
        Some(())
    }
}
