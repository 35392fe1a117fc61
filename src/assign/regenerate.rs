//! A leg that no format carries end to end, split at the fewest nodes that regenerate.
//!
//! A regenerator is never spent only to change window or core: a route is split only if it is out
//! of reach, or has room but too much crosstalk.

use std::ops::Range;

use smallvec::SmallVec;

use super::assigner::Assigner;
use super::candidate::{Choice, Placement, rank_for};
use super::routes::Route;
use super::splits::{Split, Splits};
use super::task::Task;
use super::transparent::{Request, Stretch};
use crate::model::{Formats, Segments, Spectrum, Step};

/// How many routes without loops are tried through the best chain of sites.
const ROUTES_THROUGH_SITES: usize = 3;

impl Assigner<'_> {
    /// On the candidates, unless another route needs fewer regenerators.
    pub(super) fn regenerate(
        &mut self,
        spectrum: &mut Spectrum,
        task: Task,
        candidates: &[Route],
    ) -> Option<Placement> {
        let (routes, demand) = (self.routes, task.demand);
        if !routes.reach().has_regenerators() {
            return None;
        } else if task.pin().is_some() {
            return self.regenerate_among(spectrum, task, candidates);
        }
        let formats = task.formats(routes.network());
        formats.reach_by()?;
        let found = self.regenerate_among(spectrum, task, candidates);
        let fewest = found.as_ref().map_or(usize::MAX, Placement::regenerators);
        if fewest == 1 || !self.searches_widely() {
            return found;
        }
        let chain = routes
            .reach()
            .fewest_regenerators(demand, &formats, task.bans)?;
        if chain.sites.len() >= fewest {
            return found;
        }
        let passes_twice = |(at, &step): (usize, &Step)| {
            let network = routes.network();
            chain.steps[..at]
                .iter()
                .any(|&earlier| network.tail(earlier) == network.head(step))
        };
        let through_sites = if !task.via().is_empty() {
            Vec::new()
        } else if chain.steps.iter().enumerate().any(passes_twice) {
            routes.shortest(
                demand.source,
                &chain.sites,
                demand.destination,
                task.bans,
                ROUTES_THROUGH_SITES,
            )
        } else {
            vec![routes.route(chain.steps)]
        };
        let better = self.regenerate_among(spectrum, task, &through_sites);
        let better = better.filter(|it| it.regenerators() < fewest).or(found);
        better.or_else(|| self.regenerate_among(spectrum, task, &self.many_routes(task)))
    }

    /// For routes none of which takes the leg as one lightpath. Each round tries the best split of
    /// the routes that need the fewest regenerators, and rules out the segments that failed.
    pub(super) fn regenerate_among(
        &mut self,
        spectrum: &mut Spectrum,
        task: Task,
        routes: &[Route],
    ) -> Option<Placement> {
        if !self.routes.reach().has_regenerators() {
            return None;
        }
        let network = self.routes.network();
        let formats = task.formats(network);
        if let Some(pinned) = task.pinned_segments() {
            let split: Split = pinned.iter().map(|it| it.hops.clone()).collect();
            let steps = &routes.first()?.steps;
            let found = self
                .choose_segments(spectrum, task, &formats, steps, &split)
                .ok();
            return found.filter(|it| it.segments.can_be_built(network).is_ok());
        }
        let mut by_route = SmallVec::<[Splits; 4]>::new();
        for route in routes {
            if !formats.any_is_usable(route.impairment)
                || self
                    .chooser
                    .has_room(spectrum, task.request(&formats), route.whole())
            {
                by_route.push(Splits::new(self.routes, &route.steps));
            }
        }
        let (strategy, mut best) = (self.chooser.strategy, None::<Placement>);
        while best.is_none() {
            let best_split = |splits: &Splits| splits.best(self.routes, &formats);
            let round: SmallVec<[Option<Split>; 4]> = by_route.iter().map(best_split).collect();
            let fewest = round.iter().flatten().map(Split::len).min()?;
            for (splits, split) in by_route.iter_mut().zip(round) {
                let Some(split) = split.filter(|split| split.len() == fewest) else {
                    continue;
                };
                let rank = |it: &Placement| rank_for(strategy, it.rank);
                match self.choose_segments(spectrum, task, &formats, splits.steps, &split) {
                    Ok(found) if best.as_ref().is_some_and(|best| rank(best) <= rank(&found)) => {}
                    Ok(found) => best = Some(found),
                    Err(failed) => splits.rule_out(failed),
                }
            }
        }
        best
    }

    /// All segments, or the hops of the first one that cannot be lit.
    fn choose_segments(
        &mut self,
        spectrum: &mut Spectrum,
        task: Task,
        formats: &Formats,
        steps: &[Step],
        split: &[Range<usize>],
    ) -> Result<Placement, Range<usize>> {
        let (mut paths, mut rank) = (Vec::with_capacity(split.len()), 0);
        for (index, hops) in split.iter().enumerate() {
            let own = task
                .pinned_segments()
                .map(|_| task.formats_of_segment(self.routes.network(), index));
            let request =
                task.request_for_segment(own.as_ref().unwrap_or(formats), index, hops.clone());
            let choice = spectrum.beside_leg(&paths, |it| {
                self.choose_segment(it, request, &steps[hops.clone()])
            });
            let choice = choice.ok_or_else(|| hops.clone())?;
            rank += choice.rank();
            paths.push(choice.path);
        }
        let segments = Segments::new(paths).ok_or(0..steps.len())?;
        Ok(Placement { segments, rank })
    }

    pub(super) fn choose_segment(
        &mut self,
        spectrum: &mut Spectrum,
        request: Request,
        steps: &[Step],
    ) -> Option<Choice> {
        let impairment = self.routes.reach().impairment(steps);
        let stretch = Stretch { steps, impairment };
        self.chooser
            .choose_lightpath(spectrum, request, std::iter::once(stretch))
    }
}
