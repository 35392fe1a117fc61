//! The assigner: candidate routes first, then the whole network.

use std::borrow::Cow;

use super::bans::Bans;
use super::candidate::{Choice, Placement};
use super::chooser::Chooser;
use super::detour::Detours;
use super::offers::INTO_LIT_CORE;
use super::routes::{Route, Routes};
use super::same_place::same_place;
use super::task::Task;
use crate::model::{Demand, Leg, Light, Segments, Spectrum, Strategy};

pub struct Assigner<'a> {
    pub(super) routes: &'a Routes,
    pub(super) chooser: Chooser,
    pub(super) detours: Detours,
    searches_widely: bool,
}

impl<'a> Assigner<'a> {
    pub fn new(routes: &'a Routes, strategy: Strategy) -> Self {
        let (chooser, detours) = (Chooser::new(strategy), Detours::default());
        Self {
            routes,
            chooser,
            detours,
            searches_widely: true,
        }
    }

    /// For the optimizer: a dark core costs no more than a lit one, and only candidates are tried.
    pub fn for_crosstalk_alone(routes: &'a Routes) -> Self {
        let mut assigner = Self::new(routes, Strategy::LeastCost);
        assigner.chooser.dark_entry = INTO_LIT_CORE;
        assigner.searches_widely = false;
        assigner
    }

    /// Lights the demand, unless it is blocked.
    pub fn place(&mut self, spectrum: &mut Spectrum, demand: &Demand) -> Option<Light> {
        let light = match demand.rules().protect {
            Some(by) => self.choose_pair(spectrum, demand, by)?,
            None => {
                Light::of_segments(self.choose_leg(spectrum, demand, Leg::Working, None)?, None)
            }
        };
        debug_assert_eq!(light.satisfies(spectrum.network(), demand), Ok(()));
        spectrum.light_all(&light);
        Some(light)
    }

    /// Lights a changed demand where it was, if it still fits there. The old light must be dark.
    pub fn place_as_before(
        &mut self,
        spectrum: &mut Spectrum,
        demand: &Demand,
        old: &Light,
        is_resized: bool,
    ) -> Option<Light> {
        let working = same_place(spectrum, demand, Leg::Working, &old.working, is_resized)?;
        let backup = match demand.rules().protect {
            None => None,
            Some(by) => Some(spectrum.beside_leg(&working, |spectrum| {
                let kept = old
                    .backup
                    .as_ref()
                    .and_then(|old| same_place(spectrum, demand, Leg::Backup, old, is_resized));
                let kept =
                    kept.filter(|backup| backup.is_disjoint_from(&working, spectrum.network(), by));
                kept.or_else(|| self.choose_leg(spectrum, demand, Leg::Backup, Some(&working)))
            })?),
        };
        let light = Light::of_segments(working, backup);
        spectrum.light_all(&light);
        Some(light)
    }

    /// Where one leg would go, clear of `partner`. Nothing is lit.
    pub fn choose_leg(
        &mut self,
        spectrum: &mut Spectrum,
        demand: &Demand,
        leg: Leg,
        partner: Option<&Segments>,
    ) -> Option<Segments> {
        let bans = &Bans::of(self.routes.network(), demand.rules(), partner);
        let placement = self.choose(spectrum, Task { demand, leg, bans })?;
        Some(placement.segments)
    }

    /// On the candidates, else anywhere in the network, else with regenerators.
    pub(super) fn choose(&mut self, spectrum: &mut Spectrum, task: Task) -> Option<Placement> {
        let routes = self.candidate_routes(task);
        let transparent = self.choose_among(spectrum, task, &routes);
        match transparent.or_else(|| self.search_widely(spectrum, task)) {
            Some(choice) => Some(choice.into()),
            None => self.regenerate(spectrum, task, &routes),
        }
    }

    /// On these routes alone, with regenerators if need be.
    pub(super) fn choose_on(
        &mut self,
        spectrum: &mut Spectrum,
        task: Task,
        routes: &[Route],
    ) -> Option<Placement> {
        let transparent = self
            .choose_among(spectrum, task, routes)
            .map(Placement::from);
        transparent.or_else(|| self.regenerate_among(spectrum, task, routes))
    }

    pub(super) fn candidate_routes(&self, task: Task) -> Cow<'a, [Route]> {
        let routes = match self.chooser.strategy {
            Strategy::Frugal => self.routes.nearly_shortest(),
            _ => self.routes,
        };
        routes.for_leg(task.demand, task.leg, task.bans)
    }

    /// As one lightpath, on one of these routes.
    pub(super) fn choose_among(
        &mut self,
        spectrum: &mut Spectrum,
        task: Task,
        routes: &[Route],
    ) -> Option<Choice> {
        if task.pinned_segments().is_some() {
            return None;
        }
        let formats = task.formats(self.routes.network());
        let stretches = routes.iter().map(Route::whole);
        self.chooser
            .choose_lightpath(spectrum, task.request(&formats), stretches)
    }

    pub(super) fn searches_widely(&self) -> bool {
        self.searches_widely
    }
}
