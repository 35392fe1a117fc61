//! A plan from scratch, for a list of demands in some order.

use super::assigner::Assigner;
use super::routes::Routes;
use super::symmetric::{couple, place_circuit};
use crate::model::{Cancelled, Demand, Mode, Plan, Progress, Strategy};

/// How many demands are placed between two looks at the clock and at the best plan so far.
const STRIDE: usize = 32;

pub struct Batch<'a> {
    routes: &'a Routes,
    demands: &'a [Demand],
    mode: Mode,
    strategy: Strategy,
    partners: Vec<Option<usize>>,
}

/// Sorts stably: what is pinned to its cores, then what is pinned in part, then the rest.
pub fn pinned_first<'a, T>(items: &mut [T], demand: impl Fn(&T) -> &'a Demand) {
    items.sort_by_key(|item| {
        let pins = demand(item).rules().pins.iter().flatten();
        pins.map(|pin| 2 - u8::from(pin.has_window()) - u8::from(pin.cores.is_some()))
            .min()
            .unwrap_or(3)
    });
}

impl<'a> Batch<'a> {
    pub fn new(routes: &'a Routes, demands: &'a [Demand], mode: Mode, strategy: Strategy) -> Self {
        let partners = if mode == Mode::CoSymmetric {
            couple(routes, demands)
        } else {
            Vec::new()
        };
        Self {
            routes,
            demands,
            mode,
            strategy,
            partners,
        }
    }

    pub fn demands(&self) -> &[Demand] {
        self.demands
    }

    /// In the order given, with the routes found on all cores first.
    pub fn plan(&self, progress: &Progress) -> Result<Plan, Cancelled> {
        progress.expect(self.demands.len());
        let mut order: Vec<_> = (0..self.demands.len()).collect();
        self.plan_counting(&mut order, progress)
    }

    /// As `plan`, in any order. Each demand is one step of `progress`, which the caller expects.
    pub fn plan_counting(
        &self,
        order: &mut [usize],
        progress: &Progress,
    ) -> Result<Plan, Cancelled> {
        let ends: Vec<_> = self
            .demands
            .iter()
            .map(|it| (it.source, it.destination))
            .collect();
        self.routes.prepare(&ends, progress)?;
        self.plan_in_order(order, |_, _| progress.advance(STRIDE).is_ok())
            .ok_or(Cancelled)
    }

    /// `go_on` sees the plan so far and how many are blocked; None if it said no.
    pub fn plan_in_order(
        &self,
        order: &mut [usize],
        mut go_on: impl FnMut(&Plan, usize) -> bool,
    ) -> Option<Plan> {
        if self.demands.iter().any(Demand::is_pinned) {
            pinned_first(order, |&index| &self.demands[index]);
        }
        let mut plan = Plan::dark(self.routes.network().clone(), self.mode, self.demands.len());
        let mut assigner = Assigner::new(self.routes, self.strategy);
        let (mut tried, mut blocked) = (vec![false; self.partners.len()], 0);
        for stride in order.chunks(STRIDE) {
            for &index in stride {
                match self.partners.get(index) {
                    None => {
                        plan.lights[index] =
                            assigner.place(&mut plan.spectrum, &self.demands[index])
                    }
                    Some(Some(partner)) if tried[*partner] => {}
                    Some(&partner) => {
                        tried[index] = true;
                        place_circuit(&mut assigner, &mut plan, self.demands, index, partner);
                    }
                }
                blocked += usize::from(plan.lights[index].is_none());
            }
            if !go_on(&plan, blocked) {
                return None;
            }
        }
        Some(plan)
    }
}
