//! Why a demand is blocked, in words that say what to change.

use super::assigner::{Assigner, Task, WIDE_SEARCH_ROUTES, pinned_paths};
use super::disjoint;
use super::paths::Tree;
use super::routes::{Bans, Route, Routes};
use crate::model::BlockedCode as Code;
use crate::model::text::{counted, grouped, listed};
use crate::model::{Blocked, Conflict, Demand, Km, Leg, Lightpath, Link, Spectrum, Strategy, Word};

/// `lit` lists every lit lightpath with its demand's id, to name the other side of a clash.
pub fn explain<'a>(
    routes: &Routes,
    spectrum: &mut Spectrum,
    demand: &Demand,
    lit: impl Iterator<Item = (&'a str, &'a Lightpath)> + Clone,
) -> Blocked {
    let network = &**routes.network();
    let bans = Bans::of(network, demand.rules(), None);
    let task = Task {
        demand,
        leg: Leg::Working,
        bans: &bans,
    };
    let mut assigner = Assigner::new(routes, Strategy::FirstFit);
    let mut pinned = [Leg::Working, Leg::Backup]
        .into_iter()
        .map(|leg| Task { leg, ..task });
    by_topology(routes, task)
        .or_else(|| pinned.find_map(|task| by_pin(&mut assigner, spectrum, task, lit.clone())))
        .unwrap_or_else(|| by_load(&mut assigner, spectrum, task))
}

/// What would block the demand even in a dark network.
fn by_topology(routes: &Routes, task: Task) -> Option<Blocked> {
    let (network, demand) = (&**routes.network(), task.demand);
    let (source, destination) = (
        network.node_name(demand.source),
        network.node_name(demand.destination),
    );
    let metres = |bans: &Bans| {
        let cost = |step| {
            bans.allow(step, network.head(step))
                .then(|| network.link(step.link).length.metres())
        };
        let tree = Tree::from(network, demand.source, cost);
        tree.reaches(demand.destination)
            .then(|| tree.distance[demand.destination.index()])
    };
    let Some(metres) = metres(task.bans) else {
        let cause = format!("no connection from {source} to {destination}");
        return Some(if metres(&Bans::default()).is_some() {
            Code::Constraint.because(cause + " that keeps clear of `avoid`")
        } else {
            Code::NoRoute.because(cause)
        });
    };
    let metres = if task.via().is_empty() {
        metres
    } else {
        let passing = routes.shortest(
            demand.source,
            task.via(),
            demand.destination,
            task.bans,
            WIDE_SEARCH_ROUTES,
        );
        let Some(metres) = passing.iter().map(|route| route.length.metres()).min() else {
            let via = listed(task.via().iter().map(|&node| network.node_name(node)), 6);
            return Some(Code::Constraint.because(format!(
                "found no route without loops from {source} via {via} to {destination}"
            )));
        };
        metres
    };
    let Some((width, _)) = demand
        .widths(network, task.leg, Km(metres as f64 / 1000.0))
        .next()
    else {
        let km = grouped(metres / 1000);
        return Some(Code::Reach.because(format!(
            "out of reach: no format that it may use goes the {km} km to {destination}"
        )));
    };
    if width > network.fiber.slots {
        let (width, band) = (counted(width, "slot"), grouped(network.fiber.slots));
        return Some(Code::TooWide.because(format!(
            "wider than the band: it needs {width}, and a core has {band}"
        )));
    }
    let by = demand.rules().protect?;
    let pair = disjoint::pair(network, demand, by, |step, next| {
        task.bans.allow(step, next).then_some(1)
    });
    let rule = if task.bans.is_empty() {
        ""
    } else {
        " and keep clear of `avoid`"
    };
    pair.is_none().then(|| {
        Code::NoBackup.because(format!(
            "cannot be protected: no two {}-disjoint routes join {source} and {destination}{rule}",
            by.word()
        ))
    })
}

fn by_pin<'a>(
    assigner: &mut Assigner,
    spectrum: &mut Spectrum,
    task: Task,
    lit: impl Iterator<Item = (&'a str, &'a Lightpath)>,
) -> Option<Blocked> {
    let (routes, pin) = (assigner.routes, task.pin()?);
    let network = routes.network();
    if assigner.choose(spectrum, task).is_some() {
        return None;
    }
    let (id, route) = (&task.demand.id, Route::new(network, pin.route.clone()));
    if task
        .demand
        .widths(network, task.leg, route.length)
        .next()
        .is_none()
    {
        return Some(
            Code::Reach
                .because("out of reach: no format that it may use goes as far as its pinned route"),
        );
    }
    let Some(path) = pinned_paths(task, pin, &route, routes).next() else {
        let links = listed(
            pin.route.iter().map(|step| &network.link(step.link).name),
            6,
        );
        return Some(Code::NoSpectrum.because(format!(
            "its pinned route is full: no room for it along {links}"
        )));
    };
    let Err(conflict) = spectrum.check(&path) else {
        return Some(
            Code::Signal.because(
                "where it is pinned, it or a lit lightpath would pass its crosstalk limit",
            ),
        );
    };
    let guarded = path
        .window
        .widened(network.assigner.guard_slots, network.fiber.slots);
    let others = lit.filter(|(_, other)| match conflict {
        Conflict::Taken(hop) => other.hops.contains(&hop) && other.window.overlap(guarded) > 0,
        Conflict::AgainstCore(hop) => other
            .hops
            .iter()
            .any(|it| it.shares_fiber(hop) && it.core == hop.core),
        _ => false,
    });
    let mut others: Vec<_> = others.collect();
    others.sort_by_key(|(_, other)| other.window);
    let names = listed(others.iter().map(|(other, _)| other), 3);
    let clash = if others.is_empty() {
        "does not fit".into()
    } else {
        format!("clashes with {names}")
    };
    Some(Code::PinClash.because(format!(
        "{id}, pinned at slots {}, {clash}: {}",
        path.window,
        conflict.describe(network)
    )))
}

fn by_load(assigner: &mut Assigner, spectrum: &mut Spectrum, task: Task) -> Blocked {
    let (network, demand) = (&**assigner.routes.network(), task.demand);
    if demand.rules().protect.is_some() && assigner.choose(spectrum, task).is_some() {
        return Code::NoBackup.because(
            "cannot be protected: there is room for one lightpath, but none was found for a \
                disjoint second within reach",
        );
    }
    let candidates = assigner.candidate_routes(task);
    let shortest = candidates.first().map_or(Km(0.0), |route| route.length);
    let mut widths = [shortest, Km(0.0)]
        .into_iter()
        .flat_map(|km| demand.widths(network, task.leg, km));
    let width = widths
        .find(|&(width, _)| width <= network.fiber.slots)
        .map_or(1, |(width, _)| width);
    assigner.detours.flood(spectrum, demand, width, task.bans);
    if assigner.detours.reaches(demand.destination) {
        return if network.physics.enforce {
            Code::Signal.because(
                "in every format and free window found, it or a lit lightpath would pass its \
                 crosstalk limit",
            )
        } else if task.via().is_empty() {
            Code::Reach.because(
                "out of reach: the routes that have room are too long for a format that fits them",
            )
        } else {
            Code::NoSpectrum.because(format!(
                "the routes that pass `via` are full (up to {WIDE_SEARCH_ROUTES} were tried)"
            ))
        };
    }
    let reached = |node| assigner.detours.reaches(node);
    let inside = network.node_ids().filter(|&node| reached(node));
    let leaving = inside.flat_map(|node| network.exits(node));
    let full = leaving.filter(|&&(step, next)| !reached(next) && task.bans.allow(step, next));
    let full: Vec<_> = full.map(|(step, _)| network.link(step.link)).collect();
    let names = listed(full.iter().map(|link| &link.name), 6);
    let fibers_at_a_time = if spectrum.mode().is_paired() { 2 } else { 1 };
    let is_shut = |link: &&Link| link.max_fibers.is_some_and(|most| most < fibers_at_a_time);
    Code::NoSpectrum.because(if !full.is_empty() && full.iter().all(is_shut) {
        let needed = if fibers_at_a_time == 2 {
            "a pair of fibers"
        } else {
            "a fiber"
        };
        format!("`max_fibers` leaves no room for {needed} on {names}")
    } else {
        format!(
            "links are full: no window of {} gets past {names}",
            counted(width, "slot")
        )
    })
}
