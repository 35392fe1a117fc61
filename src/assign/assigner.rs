//! The assigner: candidate routes first, then the whole network.

use std::borrow::Cow;

use smallvec::SmallVec;

use super::chooser::{Candidate, Choice, Chooser};
use super::detour::Detours;
use super::offers::INTO_LIT_CORE;
use super::routes::{Bans, Route, Routes};
use crate::model::{
    Demand, Hop, Km, Leg, Light, Lightpath, NodeId, Pin, RouteMetric, Segments, Size, Spectrum,
    Strategy, Window,
};

/// How many routes are tried where a rule makes an exhaustive search too dear.
pub(super) const WIDE_SEARCH_ROUTES: usize = 100;

pub struct Assigner<'a> {
    pub(super) routes: &'a Routes,
    pub(super) chooser: Chooser,
    pub(super) detours: Detours,
    searches_widely: bool,
}

/// One leg of a demand, and what it may not touch.
#[derive(Clone, Copy)]
pub(super) struct Task<'a> {
    pub demand: &'a Demand,
    pub leg: Leg,
    pub bans: &'a Bans,
}

impl Task<'_> {
    pub fn via(&self) -> &[NodeId] {
        self.demand.rules().via_for(self.leg)
    }

    pub fn pin(&self) -> Option<&Pin> {
        self.demand.rules().pin(self.leg)
    }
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
            None => Light::new(self.choose_leg(spectrum, demand, Leg::Working, None)?, None),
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
                kept.or_else(|| {
                    Some(
                        self.choose_leg(spectrum, demand, Leg::Backup, Some(&working))?
                            .into(),
                    )
                })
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
    ) -> Option<Lightpath> {
        let bans = Bans::of(self.routes.network(), demand.rules(), partner);
        self.choose(
            spectrum,
            Task {
                demand,
                leg,
                bans: &bans,
            },
        )
        .map(|choice| choice.path)
    }

    pub(super) fn choose(&mut self, spectrum: &mut Spectrum, task: Task) -> Option<Choice> {
        let routes = self.candidate_routes(task);
        self.choose_among(spectrum, task, &routes)
            .or_else(|| self.search_widely(spectrum, task))
    }

    pub(super) fn candidate_routes(&self, task: Task) -> Cow<'a, [Route]> {
        self.routes.for_leg(task.demand, task.leg, task.bans)
    }

    /// Each route in its densest format, and under `enforce` then in each sturdier one.
    pub(super) fn choose_among(
        &mut self,
        spectrum: &mut Spectrum,
        task: Task,
        routes: &[Route],
    ) -> Option<Choice> {
        let network = &**self.routes.network();
        if let Some(pin) = task.pin().filter(|pin| pin.cores.is_some()) {
            let mut paths = pinned_paths(task, pin, routes.first()?, self.routes);
            let path =
                paths.find(|path| spectrum.check(path).is_ok() && spectrum.tolerates(path))?;
            return Some(Choice {
                path,
                new_fibers: 0,
                cost: 0,
            });
        }
        let start = task.pin().and_then(|pin| pin.start);
        let tiers = if network.physics.enforce {
            network.physics.modulations.len()
        } else {
            1
        };
        (0..tiers).find_map(|tier| {
            let mut candidates = SmallVec::<[Candidate; 8]>::new();
            for route in routes {
                if let Some((width, modulation)) = task
                    .demand
                    .widths(network, task.leg, route.length)
                    .nth(tier)
                    && start.unwrap_or(0) + width <= network.fiber.slots
                {
                    candidates.push(Candidate {
                        steps: &route.steps,
                        width,
                        modulation,
                        start,
                    });
                }
            }
            let choice = self.chooser.choose(spectrum, &candidates)?;
            if spectrum.tolerates(&choice.path) {
                Some(choice)
            } else {
                self.chooser.choose_within_limits(spectrum, &candidates)
            }
        })
    }

    fn search_widely(&mut self, spectrum: &mut Spectrum, task: Task) -> Option<Choice> {
        if !self.searches_widely || task.pin().is_some() {
            return None;
        }
        let routes = self.detours(spectrum, task);
        self.choose_among(spectrum, task, &routes)
    }

    /// Routes beyond the candidates. Without `via` or `enforce`, one of them fits if any route does.
    pub(super) fn detours(&mut self, spectrum: &mut Spectrum, task: Task) -> Vec<Route> {
        let (network, demand) = (&**self.routes.network(), task.demand);
        let mut routes = Vec::new();
        for (width, modulation) in demand.widths(network, task.leg, Km(0.0)) {
            if width > network.fiber.slots {
                continue;
            }
            self.detours.flood(spectrum, demand, width, task.bans);
            let reaches = |route: &Route| {
                modulation.is_none_or(|id| network.physics.modulation(id).reaches(route.length))
            };
            let best = self
                .detours
                .best(spectrum, demand, network.assigner.route_metric, true);
            let shortest = || self.detours.best(spectrum, demand, RouteMetric::Km, false);
            routes.extend(best.filter(reaches).or_else(shortest).filter(reaches));
        }
        if !routes.is_empty() && (network.physics.enforce || !task.via().is_empty()) {
            routes.retain(|route| demand.rules().allow(network, task.leg, &route.steps));
            routes.extend(self.many_routes(task));
        }
        routes.sort_by_key(|route| self.routes.cost_of(&route.steps));
        routes.dedup();
        routes
    }

    pub(super) fn many_routes(&self, task: Task) -> Vec<Route> {
        let Demand {
            source,
            destination,
            ..
        } = *task.demand;
        self.routes.shortest(
            source,
            task.via(),
            destination,
            task.bans,
            WIDE_SEARCH_ROUTES,
        )
    }

    pub(super) fn searches_widely(&self) -> bool {
        self.searches_widely
    }
}

/// A leg that is pinned to its cores, in each format that it may have.
pub(super) fn pinned_paths<'a>(
    task: Task<'a>,
    pin: &'a Pin,
    route: &Route,
    routes: &'a Routes,
) -> impl Iterator<Item = Lightpath> + use<'a> {
    let network = routes.network();
    let widths = task.demand.widths(network, task.leg, route.length);
    widths
        .filter(|&(width, _)| width <= network.fiber.slots)
        .filter_map(|(width, modulation)| {
            let cores = pin.route.iter().zip(pin.cores.as_ref()?);
            let hops = cores.map(|(&step, &(fiber, core))| Hop::new(step, fiber, core));
            Some(Lightpath::new(
                Window::new(pin.start?, width),
                modulation,
                hops,
            ))
        })
}

/// A leg as it is, if that still satisfies the demand. Otherwise its route and cores, in windows
/// of the new width that cover as much of the old ones as they can.
fn same_place(
    spectrum: &Spectrum,
    demand: &Demand,
    leg: Leg,
    old: &Segments,
    is_resized: bool,
) -> Option<Segments> {
    let network = spectrum.network();
    let has_no_spare_slots = |path: &Lightpath| match (demand.size, path.modulation) {
        (Size::Gbps(gbps), Some(id)) => {
            network.physics.modulation(id).slots_for(gbps) == path.window.width()
        }
        _ => true,
    };
    let fits = |path: &Lightpath| spectrum.check(path).is_ok() && spectrum.tolerates(path);
    if old.satisfies(network, demand, leg).is_ok()
        && (!is_resized || old.iter().all(has_no_spare_slots))
        && old.iter().all(fits)
    {
        return Some(old.clone());
    }
    let pinned_start = demand.rules().pin(leg).and_then(|pin| pin.start);
    let formats = if network.physics.enforce {
        usize::MAX
    } else {
        1
    };
    let resized = |old: &Lightpath| {
        let widths = demand
            .widths(network, leg, old.length(network))
            .take(formats);
        widths
            .filter(|&(width, _)| width <= network.fiber.slots)
            .find_map(|(width, modulation)| {
                let lowest = old
                    .window
                    .end()
                    .saturating_sub(width)
                    .min(old.window.start());
                (lowest..=old.window.start())
                    .rev()
                    .filter(|&start| pinned_start.is_none_or(|pinned| pinned == start))
                    .map(|start| {
                        Lightpath::new(Window::new(start, width), modulation, old.hops.clone())
                    })
                    .find(fits)
            })
    };
    Segments::new(old.iter().map(resized).collect::<Option<Vec<_>>>()?)
        .filter(|new| new.satisfies(network, demand, leg).is_ok())
}
