//! Why a demand is blocked, in words that say what to change.

use super::assigner::Assigner;
use super::bans::Bans;
use super::disjoint::{self, NoPair};
use super::explain_pin::by_pin;
use super::paths::Tree;
use super::risk_disjoint;
use super::routes::{Route, Routes};
use super::task::Task;
use super::wide_search::WIDE_SEARCH_ROUTES;
use crate::model::BlockedCode as Code;
use crate::model::text::{counted, grouped, listed};
use crate::model::{
    Blocked, Demand, Failure, Formats, Impairment, Leg, Lightpath, Network, Protection, ReachBy,
    Spectrum, Step, Strategy, Word, decibels,
};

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
    let formats = task.formats(network);
    let reach_by = formats.reach_by().unwrap_or(ReachBy::Length);
    let least_impaired = |bans| routes.reach().least_impaired(demand, bans, reach_by);
    let Some(best) = least_impaired(task.bans) else {
        let cause = format!("no connection from {source} to {destination}");
        return Some(if least_impaired(&Bans::default()).is_some() {
            Code::Constraint.because(cause + " that keeps clear of `avoid`")
        } else {
            Code::NoRoute.because(cause)
        });
    };
    let best = if task.via().is_empty() {
        routes.route(best)
    } else {
        let passing = routes.shortest(
            demand.source,
            task.via(),
            demand.destination,
            task.bans,
            WIDE_SEARCH_ROUTES,
        );
        let cost = |route: &Route| {
            route
                .steps
                .iter()
                .map(|&it| routes.reach().cost(it, reach_by))
                .sum::<u64>()
        };
        let Some(best) = passing.into_iter().min_by_key(cost) else {
            let via = listed(task.via().iter().map(|&node| network.node_name(node)), 6);
            return Some(Code::Constraint.because(format!(
                "found no route without loops from {source} via {via} to {destination}"
            )));
        };
        best
    };
    if let Some(blocked) = by_reach(routes, task, &formats, &best) {
        return Some(blocked);
    }
    by_protection(network, task)
}

fn by_protection(network: &Network, task: Task) -> Option<Blocked> {
    let (demand, by) = (task.demand, task.demand.rules().protect?);
    let open = |step, next| task.bans.allow(step, next).then_some(1);
    let failure = disjoint::pair(network, demand, by, open).err()?;
    let [source, destination] = [demand.source, demand.destination].map(|it| network.node_name(it));
    let rule = if task.bans.is_empty() {
        ""
    } else {
        " and keep clear of `avoid`"
    };
    let routes = format!("two {}-disjoint routes", by.word());
    Some(Code::NoBackup.because(match failure {
        NoPair::GaveUp => format!(
            "cannot be protected: the search for {routes} gave up after {} tries; a pair may \
             exist, and `route` and `backup_route` can name it",
            grouped(risk_disjoint::MOST_ROUTES)
        ),
        NoPair::Impossible => {
            let risk = by
                .covers_risks()
                .then(|| unavoidable_risk(network, task))
                .flatten();
            let cause = risk.map_or(String::new(), |risk| {
                format!("; every route has the risk {risk}")
            });
            format!("cannot be protected: no {routes} join {source} and {destination}{rule}{cause}")
        }
    }))
}

fn unavoidable_risk<'a>(network: &'a Network, task: Task) -> Option<&'a str> {
    let route_without = |failure: Option<Failure>| {
        let tree = Tree::from(network, task.demand.source, |step| {
            let is_cut = failure.is_some_and(|it| it.cuts(network, step.link));
            (task.bans.allow(step, network.head(step)) && !is_cut).then_some(1)
        });
        tree.path_to(network, task.demand.destination)
    };
    let route = route_without(None)?;
    let mut risks = network.risks_of(route.iter().map(|step| step.link));
    risks.find(|risk| route_without(Some(Failure::Risk(risk))).is_none())
}

/// `best` is the least impaired route.
fn by_reach(routes: &Routes, task: Task, formats: &Formats, best: &Route) -> Option<Blocked> {
    let (network, reach) = (routes.network(), routes.reach());
    let chain = || reach.fewest_regenerators(task.demand, formats, task.bans);
    if formats.any_is_usable(best.impairment) || chain().is_some_and(|it| !it.sites.is_empty()) {
        return None;
    }
    if let Some(format) = formats.reaching(best.impairment).next() {
        let (width, band) = (counted(format.width, "slot"), grouped(network.fiber.slots));
        return Some(Code::TooWide.because(format!(
            "wider than the band: it needs {width}, and a core has {band}"
        )));
    }
    let km = grouped(best.impairment.metres / 1000);
    let destination = network.node_name(task.demand.destination);
    let mut reason =
        format!("out of reach: no format that it may use goes the {km} km to {destination}");
    if formats.reach_by() == Some(ReachBy::Gsnr) {
        let physics = &network.physics;
        let gsnr = -decibels(best.impairment.noise + physics.add_drop_noise()).unwrap_or(0.0);
        let floors = formats
            .modulations()
            .filter_map(|id| physics.gsnr_floor_db(physics.modulation(id)));
        let needed = floors.fold(f64::INFINITY, f64::min);
        reason += &format!("; its GSNR there is {gsnr:.1} dB, and it needs {needed:.1} dB");
    }
    if reach.has_regenerators() {
        reason += "; the nodes that regenerate lie too far apart";
    }
    Some(Code::Reach.because(reason))
}

fn by_load(assigner: &mut Assigner, spectrum: &mut Spectrum, task: Task) -> Blocked {
    let (network, demand) = (&**assigner.routes.network(), task.demand);
    if let Some(by) = demand.rules().protect
        && assigner.choose(spectrum, task).is_some()
    {
        return without_backup(assigner, spectrum, task, by);
    }
    let candidates = assigner.candidate_routes(task);
    let shortest = candidates
        .first()
        .map_or(Impairment::NONE, |route| route.impairment);
    let formats = task.formats(network);
    let mut usable = [shortest, Impairment::NONE]
        .into_iter()
        .flat_map(|route| formats.usable(route));
    let width = usable.next().map_or(1, |format| format.width);
    assigner
        .detours
        .flood(spectrum, demand, width, task.bans, None);
    if assigner.detours.reaches(demand.destination) {
        return despite_room(assigner, spectrum, task, width);
    }
    let reached = |node| assigner.detours.reaches(node);
    let inside = network.node_ids().filter(|&node| reached(node));
    let leaving = inside.flat_map(|node| network.exits(node));
    let full = leaving.filter(|&&(step, next)| !reached(next) && task.bans.allow(step, next));
    let full: Vec<_> = full.map(|&(step, _)| step).collect();
    let names = listed(full.iter().map(|step| &network.link(step.link).name), 6);
    let at_once = spectrum.mode().fibers_at_once();
    let is_shut = |step: &Step| {
        network
            .link(step.link)
            .max_fibers
            .is_some_and(|most| most < at_once)
    };
    let is_fixed_against = |step: &Step| !spectrum.link(step.link).can_ever_run(step.direction);
    Code::NoSpectrum.because(if !full.is_empty() && full.iter().all(is_shut) {
        let needed = if at_once == 2 {
            "a pair of fibers"
        } else {
            "a fiber"
        };
        format!("`max_fibers` leaves no room for {needed} on {names}")
    } else if !full.is_empty() && full.iter().all(is_fixed_against) {
        format!("`directions` leaves no core that runs its way on {names}")
    } else {
        format!(
            "links are full: no window of {} gets past {names}",
            counted(width, "slot")
        )
    })
}

/// One leg could be lit, but no pair was found.
fn without_backup(
    assigner: &mut Assigner,
    spectrum: &mut Spectrum,
    task: Task,
    by: Protection,
) -> Blocked {
    let mut reason =
        "cannot be protected: there is room for one lightpath, but none was found for \
        a disjoint second within reach"
            .to_owned();
    let may_exist =
        !task.demand.is_pinned() && assigner.routes_with_a_partner(spectrum, task, by).is_some();
    if may_exist && assigner.many_routes(task).len() >= WIDE_SEARCH_ROUTES {
        reason +=
            &format!("; the search gave up after {WIDE_SEARCH_ROUTES} routes, so a pair may exist");
    }
    Code::NoBackup.because(reason)
}

/// Some route has a window of `width` on every link, and yet the demand is blocked.
fn despite_room(
    assigner: &mut Assigner,
    spectrum: &mut Spectrum,
    task: Task,
    width: usize,
) -> Blocked {
    let (network, demand) = (&**assigner.routes.network(), task.demand);
    let formats = task.formats(network);
    let mut routes = assigner.candidate_routes(task).into_owned();
    routes.extend(assigner.detours(spectrum, task));
    let mut has_room = |it: &Route| {
        assigner
            .chooser
            .has_room(spectrum, task.request(&formats), it.whole())
    };
    if network.physics.has_limits() && routes.iter().any(&mut has_room) {
        let limit = network.physics.limit_words();
        return Code::Signal.because(format!(
            "in every format and free window found, it or a lit lightpath would {limit}"
        ));
    }
    let tried = format!("up to {WIDE_SEARCH_ROUTES} were tried");
    let is_within_reach = routes.iter().any(|it| formats.any_is_usable(it.impairment));
    if !is_within_reach && network.has_regenerators() {
        return Code::Reach.because(format!(
            "it needs regenerators, and no route without loops through them has room and signal \
             enough for every segment ({tried})"
        ));
    }
    if !task.via().is_empty() {
        return Code::NoSpectrum.because(format!("the routes that pass `via` are full ({tried})"));
    }
    let mut cores = assigner.core_numbers_at_source(task);
    let gets_through = |core| {
        assigner
            .detours
            .flood(spectrum, demand, width, task.bans, Some(core));
        assigner.detours.reaches(demand.destination)
    };
    if network.has_continuity() && !cores.any(gets_through) {
        let bound = if assigner.is_search_bounded(task) {
            format!(" (of the routes, {tried})")
        } else {
            String::new()
        };
        return Code::NoSpectrum.because(format!(
            "a window of {} is free only with a change of core, which `core_change = false` forbids{bound}",
            counted(width, "slot")
        ));
    }
    Code::Reach
        .because("out of reach: the routes that have room are too long for a format that fits them")
}
