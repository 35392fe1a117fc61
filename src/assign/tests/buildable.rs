//! Fixed directions, core continuity, GSNR, transceivers, regenerators and shared risks.

use super::*;
use crate::analysis::signal::Signal;
use crate::formats::export::{network_as_built, pinned_demands_csv};
use crate::formats::plan_json::{Entry, Listing};
use crate::testing::{
    any_network_with_rules, any_rows_with_rules, network_text, node_name, parsed, with_node_keys,
};

fn with_nodes(links: &str, settings: &str, node_keys: &str) -> Arc<Network> {
    parsed(&with_node_keys(&network_text(links, settings), node_keys))
}

/// What `read` says of each lightpath, in the order of the demands.
fn each_path(
    network: &Arc<Network>,
    mode: Mode,
    rows: &[&str],
    read: impl Fn(&Lightpath) -> String,
) -> Vec<String> {
    planned(network, &demands(network, rows), mode)
        .paths()
        .map(read)
        .collect()
}

fn formats(network: &Arc<Network>, rows: &[&str]) -> Vec<String> {
    each_path(network, Mode::Counter, rows, |it| {
        it.format_text(network).unwrap()
    })
}

#[test]
fn a_fixed_core_takes_only_its_own_direction_and_pairs_ignore_it() {
    let network = network(
        "A-B",
        "[fiber]\ncores = 2\nslots = 4\ndirections = ['<<', '<>']",
    );
    let cores = |mode| {
        each_path(
            &network,
            mode,
            &["A B 4", "B A 4", "A B 4"],
            Lightpath::cores_text,
        )
    };
    assert_eq!(cores(Mode::Counter), ["f2c2", "f2c1", "f4c2"]);
    assert_eq!(cores(Mode::Co), ["f1c1", "f2c1", "f1c2"]);
}

#[test]
fn a_node_that_keeps_cores_can_cost_a_fiber() {
    let links = "A-B,directions='><' B-C,directions='<>'";
    let cores = |node_keys| {
        let network = with_nodes(links, "[fiber]\ncores = 2", node_keys);
        each_path(
            &network,
            Mode::Counter,
            &["B A 1", "C B 1", "A C 1"],
            Lightpath::cores_text,
        )
        .remove(2)
    };
    assert_eq!(
        [cores(""), cores("B:core_change=false")],
        ["f1c1 f1c2", "f1c1 f2c1"]
    );
}

#[test]
fn reasons_name_the_rule_that_blocks() {
    let links = "A-B,max_fibers=1,directions='><' B-C,max_fibers=1,directions='<>' C-D,max_fibers=1,directions='<<'";
    let network = with_nodes(links, "[fiber]\ncores = 2", "B:core_change=false");
    let found = outcomes_in(
        network,
        &[
            "A C 1",
            "C D 1",
            "A C 1 route=A>B>C first_slot=1 cores=1>2",
            "A B 1 route=A>B first_slot=2 cores=2",
        ],
    );
    let causes = [
        "`core_change = false` forbids",
        "`directions` leaves no core",
        "changes core at B",
        "fixed the other way",
    ];
    for (reason, cause) in found.iter().zip(causes) {
        assert!(reason.contains(cause), "{reason}");
    }
}

#[test]
fn gsnr_takes_the_place_of_reach() {
    // 2,000 km leave 13.06 dB, and 16QAM needs 12.71 dB.
    let format = |physics| {
        formats(
            &network("A-B:2000", &format!("[physics]\n{physics}")),
            &["A B 100G"],
        )
        .remove(0)
    };
    let settings = [
        "",
        "enforce = 'gsnr'",
        "enforce = 'gsnr'\nsystem_margin_db = 1",
        "enforce = 'gsnr'\nspan_km = 125",
    ];
    assert_eq!(settings.map(format), ["8QAM", "16QAM", "8QAM", "QPSK"]);
}

#[test]
fn a_links_own_figures_replace_the_networks() {
    let gsnr = |links, physics| {
        let network = network(links, physics);
        let plan = planned(&network, &demands(&network, &["A B 1"]), Mode::Counter);
        Signal::worst(&plan.spectrum, plan.paths()).gsnr_db.unwrap()
    };
    let own = gsnr("A-B:480,span_km=120,loss_db_per_km=0.25", "");
    assert_eq!(
        own,
        gsnr("A-B:480", "[physics]\nspan_km = 120\nloss_db_per_km = 0.25")
    );
    assert!(own < gsnr("A-B:480", "") - 3.0);
}

#[test]
fn a_lit_lightpath_keeps_its_gsnr_margin() {
    // The first has 0.35 dB to spare, and a neighbour that runs its way would take 1.5 dB.
    let settings =
        "[fiber]\ncores = 2\nslots = 2\n[physics]\nenforce = 'gsnr'\ncoupling_per_km = 1e-5";
    let second = |row| outcomes("A-B:2000,max_fibers=1", settings, &["A B 100G", row]).remove(1);
    assert!(second("A B 1").contains("would fall below the GSNR"));
    assert_eq!(second("B A 1"), "B > A @1");
}

const MODES: &str = "transceiver = [
    { name = '100G', gbps = 100, slots = 4, required_snr_db = 8, cost = 1 },
    { name = 'dear 400G', gbps = 400, slots = 6, required_snr_db = 14, cost = 9 },
    { name = '400G', gbps = 400, slots = 6, required_osnr_db = 24, gbaud = 62.5, cost = 5 }]";

#[test]
fn the_mode_with_the_fewest_slots_and_then_the_least_cost_is_taken() {
    let network = network("A-B:500 C-D:1000 E-F:3000", MODES);
    let rows = [
        "A B 100G",
        "A B 900G",
        "C D 400G",
        "E F 400G",
        "A B 200G modulation=100G",
    ];
    assert_eq!(
        formats(&network, &rows),
        ["100G", "3 x 400G", "dear 400G", "4 x 100G", "2 x 100G"]
    );
    let plan = planned(&network, &demands(&network, &rows), Mode::Counter);
    assert_eq!(
        plan.totals().cost.value(),
        4500.0 + 1.0 + 15.0 + 9.0 + 4.0 + 2.0
    );
}

#[test]
fn a_demand_is_regenerated_at_the_fewest_nodes_and_only_when_out_of_reach() {
    let links = "A-B:1000 B-C:4000 C-D:4000 D-E:1000";
    let found = |node_keys| {
        outcomes_in(
            with_nodes(links, MODES, node_keys),
            &["A E 400G", "A C 100G"],
        )
    };
    assert_eq!(
        found("B:regenerate=true C:regenerate=true D:regenerate=true"),
        ["A > B > C @1-16 + C > D > E @1-16", "A > B > C @17-20"]
    );
    assert!(found("B:regenerate=true")[0].ends_with("the nodes that regenerate lie too far apart"));
}

#[test]
fn all_segments_are_lit_or_none() {
    let network = with_nodes("A-B:5000 B-C:5000,max_fibers=0", MODES, "B:regenerate=true");
    let plan = planned(&network, &demands(&network, &["A C 100G"]), Mode::Counter);
    assert_eq!((plan.blocked(), plan.totals().slots), (1, 0));
}

#[test]
fn a_pin_may_name_regenerators_and_each_segments_window_and_format() {
    let network = with_nodes("A-B B-C C-D", MODES, "B:regenerate=true");
    let pinned = "A C 400G route=A>B>C regenerators=B first_slot=3>21 modulation=400G>100G";
    let clashing = "A C 400G id=late route=A>B>C regenerators=B first_slot=21 cores=1>1";
    let fixed = format!("{pinned} cores=1>1 id=early");
    let found = outcomes_in(
        network.clone(),
        &[pinned, "A D 1 route=A>B>C>D regenerators=C"],
    );
    assert_eq!(found[0], "A > B @3-8 + B > C @21-36");
    assert!(
        found[1].contains("C, which does not have `regenerate = true`"),
        "{found:?}"
    );
    let found = outcomes_in(network, &[&fixed, clashing]);
    assert!(
        found[1].starts_with("segment 2: late, pinned at slots 21-26, clashes with early"),
        "{found:?}"
    );
}

#[test]
fn a_backup_keeps_out_of_the_working_legs_ducts() {
    let links =
        "A-B,risks='duct' A-C,risks='Duct' C-B A-D D-E E-B F-A,risks='bridge' F-C,risks='bridge'";
    assert_eq!(
        outcomes(
            links,
            "[assigner]\nroutes = 1",
            &[
                "A B 1 protect=link",
                "A B 1 protect=risk",
                "F B 1 protect=risk"
            ]
        ),
        [
            "A > B @1 + A > C > B @1",
            "A > B @2 + A > D > E > B @1",
            "cannot be protected: no two risk-disjoint routes join F and B; every route has the risk bridge"
        ]
    );
}

#[test]
fn a_search_that_gives_up_does_not_claim_that_no_pair_exists() {
    // Two routes take both links of each span, and so have both its risks between them. Every way
    // on from the last span has both risks of one span, which takes 2^14 branches to find out.
    let mut links = String::new();
    for span in 0..14 {
        for side in ["p", "q"] {
            links += &format!("n{span}-n{},risks='{side}{span}' ", span + 1);
        }
    }
    for span in 0..14 {
        links += &format!("n14-m{span},risks=['p{span}';'q{span}'] m{span}-z ");
    }
    let found = outcomes(&links, "", &["n0 z 1 protect=risk"]);
    assert!(
        found[0].contains("gave up after 2,000 tries; a pair may exist"),
        "{found:?}"
    );
}

/// Five nodes, with patterns for the fiber type and for some links, and nodes that keep cores.
fn any_buildable_network() -> impl proptest::strategy::Strategy<Value = Arc<Network>> {
    let patterns = |most| prop::collection::vec("[<>.]{7}", 0..=most);
    let cores = prop::sample::select(vec![2, 4, 7]);
    let slots = prop::sample::select(vec![8, 13, 36]);
    let own = prop::collection::vec(patterns(2), 3);
    let nodes = prop::collection::vec(prop::option::weighted(0.2, any::<bool>()), 5);
    let rules = (patterns(3), own, prop::bool::weighted(0.25), nodes);
    (any_links(5, 4), cores, slots, 0..2, rules).prop_map(|(links, cores, slots, guard, rules)| {
        let (common, own, core_change, nodes) = rules;
        let list = |patterns: &[String]| {
            format!(
                "{:?}",
                Vec::from_iter(patterns.iter().map(|it| &it[..cores]))
            )
        };
        let settings = format!(
            "[fiber]\ncores = {cores}\nslots = {slots}\ndirections = {}\n\
             [assigner]\nguard_slots = {guard}\ncore_change = {core_change}",
            list(&common)
        );
        let mut text = network_text(&links.replace(",cores=2", ""), &settings);
        for patterns in own {
            text = text.replacen(
                "[[link]]\na =",
                &format!("[[link]]\ndirections = {}\na =", list(&patterns)),
                1,
            );
        }
        for (node, may_change) in nodes.into_iter().enumerate() {
            let name = format!("name = \"{}\"", node_name(node));
            let own = may_change.map_or(String::new(), |it| format!("\ncore_change = {it}"));
            text = text.replace(&name, &(name.clone() + &own));
        }
        parsed(&text)
    })
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn the_fast_path_equals_the_auxiliary_graph_with_fixed_directions_and_continuity(
        network in any_buildable_network(),
        rows in any_rows(5, 6, 1..40),
        releases in prop::collection::vec(0..240usize, 40),
        paired in prop::bool::weighted(0.2),
        first_fit: bool,
    ) {
        equals_the_auxiliary_graph(&network, &rows, &releases, paired, first_fit)?;
    }

    #[test]
    fn a_risk_disjoint_pair_is_found_whenever_one_exists(
        links in any_links(6, 7),
        risks in prop::collection::vec(prop::collection::vec(0..7u8, 0..3), 12),
        by in prop::sample::select(vec![Protection::Risk, Protection::NodeAndRisk]),
    ) {
        let plain = links.split(' ').filter_map(|link| link.split(',').next());
        let with_risks = |(link, risks)| format!("{link},risks={} ", format!("{risks:?}").replace(", ", ";"));
        let network = network(&plain.zip(risks).map(with_risks).collect::<String>(), "");
        let needs = |steps: &Vec<Step>| -> Vec<String> {
            let links = steps.iter().map(|step| network.link(step.link));
            let nodes = steps[1..].iter().filter(|_| by == Protection::NodeAndRisk);
            let nodes = nodes.map(|&step| network.node_name(network.tail(step)).to_owned());
            links.flat_map(|link| link.risks.iter().chain([&link.name]).cloned()).chain(nodes).collect()
        };
        let routes: Vec<_> = all_routes(&network, NodeId::new(0), NodeId::new(5)).iter().map(needs).collect();
        let exists = routes.iter().any(|a| routes.iter().any(|b| !a.iter().any(|it| b.contains(it))));
        let wanted = [demand(&network, &format!("A F 3 protect={}", by.word()))];
        let searched = disjoint::pair(&network, &wanted[0], by, |_, _| Some(1));
        prop_assert_eq!(searched.err(), (!exists).then_some(disjoint::NoPair::Impossible));
        prop_assert_eq!(planned(&network, &wanted, Mode::Counter).blocked() == 0, exists);
    }

    #[test]
    fn a_dark_network_takes_a_demand_with_the_fewest_regenerators(links in any_links(6, 4), sites in prop::collection::vec(any::<bool>(), 6)) {
        let plain = links.split(' ').filter_map(|link| link.split(',').next());
        let keys = (0..6).map(|node| format!("{}:regenerate={} ", node_name(node), sites[node]));
        let settings = "modulation = [{ name = 'm', gbps_per_slot = 1, reach_km = 300, max_crosstalk_db = 0 }]";
        let network = with_nodes(&plain.collect::<Vec<_>>().join(" "), settings, &keys.collect::<String>());
        // By hop: the fewest segments that end there.
        let segments = |steps: &Vec<Step>| {
            let mut fewest = vec![Some(0)];
            for end in 1..=steps.len() {
                let may_end = end == steps.len() || sites[network.tail(steps[end]).index()];
                let reaches = |&start: &usize| may_end && network.length_of(steps[start..end].iter().map(|it| it.link)).0 <= 300.0;
                fewest.push((0..end).filter(reaches).filter_map(|start| Some(fewest[start]? + 1)).min());
            }
            fewest[steps.len()]
        };
        let expected = all_routes(&network, NodeId::new(0), NodeId::new(5)).iter().filter_map(segments).min();
        let plan = planned(&network, &demands(&network, &["A F 1G"]), Mode::Counter);
        prop_assert_eq!(plan.lights[0].as_ref().map(|light| light.working.len()), expected);
    }

    #[test]
    fn plans_under_all_rules_are_sound_and_can_be_exported_and_lit_again(
        text in any_network_with_rules(),
        rows in any_rows_with_rules(1..40),
        mode in prop::sample::select(vec![Mode::Counter, Mode::Counter, Mode::Co, Mode::CoSymmetric]),
    ) {
        let network = parsed(&text);
        let wanted = demands(&network, &rows);
        let mut plan = planned(&network, &wanted, mode);
        if mode == Mode::CoSymmetric {
            return Ok(());
        }
        let (routes, mut entries) = (Routes::new(network.clone()), Vec::new());
        for (demand, light) in wanted.iter().zip(&plan.lights) {
            match light {
                None => _ = explain(&routes, &mut plan.spectrum, demand, std::iter::empty()),
                Some(light) => entries.push(Entry { demand, light: Some(light), blocked: None, withdrawn: false, released: false }),
            }
        }
        let table = pinned_demands_csv(&Listing { spectrum: &plan.spectrum, entries });
        let built = parsed(&network_as_built(&text, &plan.spectrum).unwrap());
        let file = crate::formats::demands::read("pinned.csv", table.as_bytes(), &built);
        let pinned: Vec<_> = file.rows.into_iter().map(|row| row.demand).collect();
        let again = planned(&built, &pinned, mode);
        prop_assert!(again.lights.iter().flatten().eq(plan.lights.iter().flatten()), "{table}");
    }
}
