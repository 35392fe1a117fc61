//! What each demand can choose from: a route and a window. Both programs begin with these.

use std::sync::Arc;

use crate::analysis::program::{Program, Relation, Variable};
use crate::assign::{Bans, Route, Routes};
use crate::model::{Demand, Format, Leg, Mode, ModulationId, Network, Plan, Window, bits};

pub struct Way {
    pub route: Route,
    pub width: usize,
    pub modulation: Option<ModulationId>,
    pub starts: Vec<usize>,
}

/// One binary variable: this demand takes this route and window.
pub struct Pick<'a> {
    pub variable: Variable,
    pub demand: usize,
    pub way: &'a Way,
    pub window: Window,
}

pub struct Choices<'a> {
    pub network: &'a Arc<Network>,
    pub mode: Mode,
    pub demands: &'a [Demand],
    /// By demand. Without any, it is blocked whatever the others do.
    pub ways: Vec<Vec<Way>>,
}

impl<'a> Choices<'a> {
    /// A detour that `start` took counts as a candidate, so that the model holds that plan.
    pub fn new(routes: &'a Routes, demands: &'a [Demand], start: &Plan) -> Self {
        let network = routes.network();
        let ways_of = |(demand, light): (&Demand, &Option<crate::model::Light>)| {
            let mut candidates = routes
                .for_leg(
                    demand,
                    Leg::Working,
                    &Bans::of(network, demand.rules(), None),
                )
                .into_owned();
            let taken = light
                .as_ref()
                .map(|light| Route::new(network, light.working.steps()));
            candidates.extend(taken.filter(|route| !candidates.contains(route)));
            let way = |route: Route| {
                let Format {
                    width, modulation, ..
                } = demand.best_format(network, Leg::Working, route.impairment)?;
                let mut free = vec![u64::MAX; bits::words_for(network.fiber.slots)];
                for load in route
                    .steps
                    .iter()
                    .map(|step| start.spectrum.link(step.link))
                {
                    (load.max_fibers() > 0)
                        .then(|| bits::intersect(&mut free, load.usable_slots()))?;
                }
                bits::keep_window_starts(&mut free, width.min(network.fiber.slots + 1));
                (!bits::is_empty(&free)).then(|| Way {
                    route,
                    width,
                    modulation,
                    starts: bits::members(&free).collect(),
                })
            };
            candidates.into_iter().filter_map(way).collect()
        };
        Self {
            network,
            mode: start.spectrum.mode(),
            demands,
            ways: demands.iter().zip(&start.lights).map(ways_of).collect(),
        }
    }

    pub fn served(&self) -> impl Iterator<Item = (usize, &'a Demand)> + '_ {
        self.demands
            .iter()
            .enumerate()
            .filter(|(index, _)| !self.ways[*index].is_empty())
    }

    /// By link: fibers or pairs, no more than `most`, than the link allows, or than could be lit.
    pub fn most_per_link(&self, most: usize) -> Vec<usize> {
        let of_link = |link| {
            let crosses = |ways: &&Vec<Way>| {
                ways.iter()
                    .any(|way| way.route.steps.iter().any(|step| step.link == link))
            };
            let allowed = self
                .network
                .link(link)
                .max_fibers
                .map_or(most, |it| it / self.mode.fibers_at_once());
            self.ways
                .iter()
                .filter(crosses)
                .count()
                .min(allowed)
                .min(most)
        };
        self.network.link_ids().map(of_link).collect()
    }

    pub fn most_crosstalk(&self) -> u64 {
        let worst = |way: &Way| {
            let exposures = way
                .route
                .steps
                .iter()
                .map(|step| self.network.link(step.link).layout.worst_exposure());
            exposures.sum::<u64>() * way.width as u64
        };
        self.ways
            .iter()
            .filter_map(|ways| ways.iter().map(worst).max())
            .sum()
    }

    /// Adds the picks, of which each demand takes exactly one.
    pub fn add_picks(&self, program: &mut Program) -> Vec<Pick<'_>> {
        let mut picks = Vec::new();
        for (demand, _) in self.served() {
            let first = picks.len();
            for (route, way) in self.ways[demand].iter().enumerate() {
                for &start in &way.starts {
                    let variable = program.integer(
                        format!("pick_d{}_r{}_s{}", demand + 1, route + 1, start + 1),
                        1,
                    );
                    picks.push(Pick {
                        variable,
                        demand,
                        way,
                        window: Window::new(start, way.width),
                    });
                }
            }
            program.require(
                picks[first..].iter().map(|pick| (pick.variable, 1.0)),
                Relation::Equal,
                1.0,
            );
        }
        picks
    }
}

/// A demand can only cross a link that has a fiber. Implied, but it tightens the relaxation.
pub fn require_fibers_under(
    picks: &[Pick],
    first_fiber: &[Option<Variable>],
    program: &mut Program,
) {
    for picks in picks.chunk_by(|a, b| a.demand == b.demand) {
        for (link, laid) in first_fiber.iter().enumerate() {
            let crossing = picks.iter().filter(|pick| {
                pick.way
                    .route
                    .steps
                    .iter()
                    .any(|step| step.link.index() == link)
            });
            let terms: Vec<_> = crossing.map(|pick| (pick.variable, 1.0)).collect();
            if !terms.is_empty() {
                program.require(
                    terms.into_iter().chain(laid.map(|laid| (laid, -1.0))),
                    Relation::AtMost,
                    0.0,
                );
            }
        }
    }
}

pub fn value(values: &[f64], variable: Variable) -> usize {
    values
        .get(variable.0 as usize)
        .map_or(0, |value| value.round() as usize)
}
