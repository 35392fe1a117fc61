use proptest::strategy::Strategy as _;
use std::sync::Arc;

use proptest::prelude::*;

mod buildable;

use super::auxiliary_graph::AuxiliaryGraph;
use super::*;
use crate::model::{
    Demand, Light, Lightpath, Mode, Network, NodeId, Plan, Protection, Step, Strategy, Window,
    Word, decibels,
};
use crate::testing::{any_links, any_rows, assert_sound, demand, network, planned, seeded};

fn demands(network: &Network, rows: &[impl AsRef<str>]) -> Vec<Demand> {
    rows.iter()
        .map(|row| demand(network, row.as_ref()))
        .collect()
}

/// Each demand's route and window, or why it is blocked.
fn outcomes(links: &str, settings: &str, rows: &[&str]) -> Vec<String> {
    outcomes_in(network(links, settings), rows)
}

fn outcomes_in(network: Arc<Network>, rows: &[&str]) -> Vec<String> {
    let demands = demands(&network, rows);
    let plan = planned(&network, &demands, Mode::Counter);
    let lit = demands
        .iter()
        .zip(&plan.lights)
        .filter_map(|(it, light)| Some(light.as_ref()?.paths().map(|path| (&*it.id, path))))
        .flatten();
    let outcome = |(demand, light): (&Demand, &Option<Light>)| match light {
        None => explain(
            &Routes::new(network.clone()),
            &mut plan.spectrum.clone(),
            demand,
            lit.clone(),
        )
        .to_string(),
        Some(light) => {
            let paths = light
                .paths()
                .map(|path| format!("{} @{}", path.route_text(&network), path.window));
            paths.collect::<Vec<_>>().join(" + ")
        }
    };
    demands.iter().zip(&plan.lights).map(outcome).collect()
}

fn all_routes(network: &Network, from: NodeId, to: NodeId) -> Vec<Vec<Step>> {
    let (mut open, mut found) = (vec![(vec![from], Vec::new())], Vec::new());
    while let Some((nodes, steps)) = open.pop() {
        match nodes[nodes.len() - 1] {
            here if here == to => found.push(steps),
            here => {
                let onward = network
                    .exits(here)
                    .iter()
                    .filter(|(_, next)| !nodes.contains(next));
                open.extend(onward.map(|&(step, next)| {
                    (
                        [&nodes[..], &[next]].concat(),
                        [&steps[..], &[step]].concat(),
                    )
                }));
            }
        }
    }
    found
}

const ONE_CORE: &str = "[fiber]\ncores = 1\nslots = 10\n[assigner]\nroutes = 1";

#[test]
fn the_last_slot_of_the_band_is_used() {
    assert_eq!(
        outcomes("A-B,max_fibers=1", ONE_CORE, &["A B 9", "A B 1"]),
        ["A > B @1-9", "A > B @10"]
    );
}

#[test]
fn guards_lie_between_lightpaths_but_not_at_the_edges() {
    let found = outcomes(
        "A-B,max_fibers=1",
        &format!("{ONE_CORE}\nguard_slots = 2"),
        &["A B 4", "A B 4"],
    );
    assert_eq!(found, ["A > B @1-4", "A > B @7-10"]);
}

#[test]
fn a_full_shortest_route_gives_way_to_a_longer_one() {
    let links = "A-B,max_fibers=1 A-C,max_fibers=1 C-D D-B";
    let found = outcomes(links, ONE_CORE, &["A B 10", "A B 10", "A B 1"]);
    assert_eq!(
        found,
        [
            "A > B @1-10",
            "A > C > D > B @1-10",
            "links are full: no window of 1 slot gets past A-B, A-C"
        ]
    );
}

#[test]
fn reasons_name_the_cause() {
    let found = outcomes(
        "A-B C-D B-E:20000",
        ONE_CORE,
        &[
            "A C 1",
            "A B 11",
            "A E 100G",
            "A B 1 protect=true",
            "A E 1 avoid=B",
        ],
    );
    let causes = [
        "no connection",
        "wider than the band",
        "out of reach",
        "cannot be protected",
        "keeps clear of `avoid`",
    ];
    found
        .iter()
        .zip(causes)
        .for_each(|(reason, cause)| assert!(reason.contains(cause), "{reason}"));
}

#[test]
fn a_rate_takes_the_densest_format_that_reaches() {
    let found = outcomes(
        "A-B:1200 C-D:1201 E-F:9600",
        "",
        &["A B 400G", "C D 400G", "E F 400G"],
    );
    assert_eq!(found, ["A > B @1-8", "C > D @1-11", "E > F @1-32"]);
}

#[test]
fn a_pair_is_found_where_the_shortest_route_has_no_partner() {
    let links = "A-B:1 B-C:1 C-D:1 A-C:10 B-D:10";
    let found = outcomes(
        links,
        "[assigner]\nroutes = 1\nroute_metric = \"km\"",
        &["A D 2 protect=node"],
    );
    assert!(
        found[0].contains("A > B > D") && found[0].contains("A > C > D"),
        "{found:?}"
    );
}

#[test]
fn via_and_avoid_steer_the_route() {
    let found = outcomes(
        "A-B A-C C-B A-D D-E E-B",
        ONE_CORE,
        &["A B 1 via=E", "A B 1 avoid=A-B;D"],
    );
    assert_eq!(found, ["A > D > E > B @1", "A > C > B @1"]);
}

#[test]
fn costs_past_32_bits_still_pick_the_cheapest_window() {
    let line: String = ('A'..'Q')
        .zip('B'..)
        .map(|(a, b)| format!("{a}-{b} "))
        .collect();
    let settings = "[fiber]\ncores = 2\nslots = 5\nweights = [1000000, 0, 0]";
    let found = outcomes(&line, settings, &["A Q 4", "A Q 4"]);
    assert!(
        found[0].ends_with("@1-4") && found[1].ends_with("@2-5"),
        "{found:?}"
    );
}

#[test]
fn enforce_counts_both_legs_against_a_lightpath_beside_both() {
    // One neighbour over one link leaks -27 dB, and over two links -24 dB, past 16QAM's -25.
    let settings =
        "[fiber]\ncores = 2\nslots = 2\n[physics]\nenforce = true\ncoupling_per_km = 2e-5";
    let network = network("A-B B-D A-C C-D B-C", settings);
    let demands = demands(
        &network,
        &["A D 100G route=A>B>C>D", "A D 100G protect=true"],
    );
    let plan = planned(&network, &demands, Mode::Counter);
    let levels: Vec<_> = plan
        .paths()
        .map(|path| {
            decibels(plan.spectrum.crosstalk_of(
                &path.hops,
                path.window,
                crate::model::Sources::Fiber,
            ))
        })
        .collect();
    assert!(
        levels.len() == 3 && levels.iter().flatten().all(|&level| level <= -25.0),
        "{levels:?}"
    );
}

#[test]
fn pinned_lightpaths_come_first_and_a_clash_names_both() {
    let rows = [
        "A B 4",
        "A B 4 id=old route=A>B first_slot=1 cores=1",
        "A B 2 id=new route=A>B first_slot=4 cores=1",
    ];
    let found = outcomes("A-B", ONE_CORE, &rows);
    assert_eq!(found[..2], ["A > B @5-8", "A > B @1-4"]);
    assert!(
        found[2].starts_with("new, pinned at slots 4-5, clashes with old"),
        "{}",
        found[2]
    );
}

#[test]
fn enforce_falls_back_to_a_sturdier_format_before_it_blocks() {
    // One neighbour the same way leaks -20 dB: too much for 16QAM and 8QAM, but not for QPSK.
    let settings =
        "[fiber]\ncores = 2\nslots = 4\n[physics]\nenforce = true\ncoupling_per_km = 1e-4";
    assert_eq!(
        outcomes("A-B,max_fibers=1", settings, &["A B 4", "A B 100G"]),
        ["A > B @1-4", "A > B @1-4"]
    );
    let found = outcomes("A-B,max_fibers=1", settings, &["A B 200G", "A B 1"]);
    assert!(found[1].contains("crosstalk limit"), "{found:?}");
}

fn any_settings() -> impl proptest::strategy::Strategy<Value = String> {
    let cores = prop::sample::select(vec![1, 2, 4, 7, 12, 19]);
    let slots = prop::sample::select(vec![8, 13, 64, 70]);
    (cores, slots, 1..4, 0..2, any::<bool>(), prop::sample::select(vec!["hops", "km"])).prop_map(|it| {
        let (cores, slots, routes, guard, disjoint, metric) = it;
        format!(
            "[fiber]\ncores = {cores}\nslots = {slots}\n[assigner]\nroutes = {routes}\nguard_slots = {guard}\n\
             disjoint_routes = {disjoint}\nroute_metric = \"{metric}\""
        )
    })
}

fn dark(network: &Arc<Network>, paired: bool) -> Plan {
    Plan::dark(
        network.clone(),
        if paired { Mode::Co } else { Mode::Counter },
        0,
    )
}

/// Places the rows one by one, and releases some of them again.
fn equals_the_auxiliary_graph(
    network: &Arc<Network>,
    rows: &[String],
    releases: &[usize],
    paired: bool,
    first_fit: bool,
) -> Result<(), TestCaseError> {
    let (routes, demands, mut plan) = (
        Routes::new(network.clone()),
        demands(network, rows),
        dark(network, paired),
    );
    let strategy = if first_fit {
        Strategy::FirstFit
    } else {
        Strategy::LeastCost
    };
    let (mut assigner, mut oracle) = (
        Assigner::new(&routes, strategy),
        AuxiliaryGraph::new(network, plan.spectrum.mode()),
    );
    for (demand, &release) in demands.iter().zip(releases) {
        let width = demand.size.amount() as usize;
        let expected = oracle.choose(
            routes.between(demand.source, demand.destination),
            width,
            strategy,
        );
        let light = assigner.place(&mut plan.spectrum, demand);
        if expected.is_some() {
            prop_assert_eq!(
                light.as_ref().map(|light| &light.working[0]),
                expected.as_ref()
            );
        } else {
            let windows = (0..(network.fiber.slots + 1).saturating_sub(width))
                .map(|start| Window::new(start, width));
            let fits = |steps: &Vec<Step>| {
                windows
                    .clone()
                    .any(|window| oracle.new_fibers(steps, window).is_some())
            };
            prop_assert_eq!(
                light.is_some(),
                all_routes(network, demand.source, demand.destination)
                    .iter()
                    .any(fits)
            );
        }
        light
            .iter()
            .for_each(|light| oracle.set(&light.working[0], true));
        plan.lights.push(light);
        let at = release % plan.lights.len();
        if release < 80
            && let Some(light) = plan.lights[at].take()
        {
            plan.spectrum.darken_all(&light);
            oracle.set(&light.working[0], false);
        }
    }
    assert_sound(&plan, &demands);
    Ok(())
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn the_fast_path_equals_the_auxiliary_graph(
        links in any_links(5, 4),
        settings in any_settings(),
        rows in any_rows(5, 9, 1..60),
        releases in prop::collection::vec(0..240usize, 60),
        paired: bool,
        first_fit: bool,
    ) {
        let network = network(&links, &settings);
        equals_the_auxiliary_graph(&network, &rows, &releases, paired, first_fit)?;
    }

    #[test]
    fn the_candidates_are_the_shortest_routes(links in any_links(6, 6), count in 1..8usize) {
        let routes = Routes::new(network(&links, &format!("[assigner]\nroutes = {count}")));
        let (from, to) = (NodeId::new(0), NodeId::new(5));
        let key = |steps: &Vec<Step>| (steps.len(), Route::new(routes.network(), steps.clone()).length.metres());
        let mut expected: Vec<_> = all_routes(routes.network(), from, to).iter().map(key).collect();
        expected.sort_unstable();
        expected.truncate(count);
        prop_assert_eq!(routes.between(from, to).iter().map(|route| key(&route.steps)).collect::<Vec<_>>(), expected);
    }

    #[test]
    fn a_pair_is_found_whenever_one_exists(
        links in any_links(6, 5),
        rows in any_rows(6, 6, 0..20),
        by_node: bool,
    ) {
        let network = network(&links.replace(",installed=2,max_fibers=3", ",max_fibers=1"), ONE_CORE);
        let (by, word) = if by_node { (Protection::Node, "node") } else { (Protection::Link, "link") };
        let mut demands = demands(&network, &rows);
        let mut oracle = AuxiliaryGraph::new(&network, Mode::Counter);
        planned(&network, &demands, Mode::Counter).paths().for_each(|path| oracle.set(path, true));
        let mut free = all_routes(&network, NodeId::new(0), NodeId::new(5));
        free.retain(|steps| (0..=7).any(|start| oracle.new_fibers(steps, Window::new(start, 3)).is_some()));
        let apart = |a: &Vec<Step>, b: &Vec<Step>| {
            let meet = |x: &Step, y: &Step| x.link == y.link || by == Protection::Node && network.head(*x) == network.head(*y) && network.head(*x) != NodeId::new(5);
            !a.iter().any(|x| b.iter().any(|y| meet(x, y)))
        };
        demands.push(demand(&network, &format!("A F 3 protect={word}")));
        let found = planned(&network, &demands, Mode::Counter).lights.pop().unwrap().is_some();
        prop_assert_eq!(found, free.iter().any(|a| free.iter().any(|b| apart(a, b))));
    }

    #[test]
    fn enforce_keeps_every_lightpath_within_its_limit(links in any_links(4, 2), rows in any_rows(4, 9, 10..50), paired: bool) {
        let network = network(&links, "[fiber]\nslots = 12\n[physics]\nenforce = true\ncoupling_per_km = 2e-5");
        let demands = demands(&network, &rows.iter().zip(["", " protect=true"].iter().cycle()).map(|(row, rule)| format!("{row}0G{rule}")).collect::<Vec<_>>());
        let plan = planned(&network, &demands, if paired { Mode::Co } else { Mode::Counter });
        for path in plan.paths() {
            let limit = network.physics.modulation(path.modulation.unwrap()).max_crosstalk_db;
            prop_assert!(decibels(plan.spectrum.crosstalk_of(&path.hops, path.window, crate::model::Sources::Fiber)).is_none_or(|level| level <= limit + 1e-6));
        }
    }

    #[test]
    fn symmetric_circuits_are_sound(links in any_links(4, 3), settings in any_settings(), rows in any_rows(4, 8, 1..40)) {
        let network = network(&links, &settings);
        let plan = planned(&network, &demands(&network, &rows), Mode::CoSymmetric);
        let balanced = |link| plan.spectrum.link(link).slots_each_way().windows(2).all(|ways| ways[0] == ways[1]);
        prop_assert!(network.link_ids().all(balanced));
    }
}
