//! Small networks and demands for the unit tests, written in a line each.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::analysis::audit::audit;
use crate::assign::{Batch, Routes};
use crate::formats::decode::Text;
use crate::formats::{demands, network_file};
use crate::model::{Demand, Mode, Network, Plan, Progress};

/// The same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}

/// From links such as `A-B B-C:250,max_fibers=1`, and the settings as TOML.
pub fn network_text(links: &str, settings: &str) -> String {
    let (mut nodes, mut text) = (BTreeSet::new(), String::new());
    for link in links.split_whitespace() {
        let (route, keys) = link.split_once(',').unwrap_or((link, ""));
        let (ends, km) = route.split_once(':').unwrap_or((route, "100"));
        let (a, b) = ends.split_once('-').unwrap();
        nodes.extend([a, b]);
        let keys = keys.replace(',', "\n").replace(';', ",");
        text += &format!("[[link]]\na = \"{a}\"\nb = \"{b}\"\nkm = {km}\n{keys}\n");
    }
    let nodes: String = nodes
        .iter()
        .map(|node| format!("[[node]]\nname = \"{node}\"\n"))
        .collect();
    format!("{settings}\n{nodes}{text}")
}

pub fn parsed(text: &str) -> Arc<Network> {
    let (network, diagnostics) = network_file::read("network.toml", &Text::new(text.into()));
    Arc::new(network.unwrap_or_else(|| panic!("{diagnostics:#?}")))
}

pub fn network(links: &str, settings: &str) -> Arc<Network> {
    parsed(&network_text(links, settings))
}

/// From `A B 4` or `A B 400G protect=true`. A list's items are joined by `;`.
pub fn demand(network: &Network, row: &str) -> Demand {
    static COUNT: AtomicUsize = AtomicUsize::new(0);
    let words: Vec<_> = row.split_whitespace().collect();
    let (keys, values): (Vec<_>, Vec<_>) = words[3..]
        .iter()
        .map(|it| it.split_once('=').unwrap())
        .unzip();
    let header = [&["source", "destination", "slots"], &keys[..]]
        .concat()
        .join("\t");
    let text = format!("{header}\n{}\n", [&words[..3], &values].concat().join("\t"));
    let file = demands::read("test.tsv", text.as_bytes(), network);
    let row = file
        .rows
        .first()
        .unwrap_or_else(|| panic!("{:#?}", file.diagnostics))
        .clone();
    let id = if row.has_id {
        row.demand.id.clone()
    } else {
        format!("t{}", COUNT.fetch_add(1, Relaxed)).into()
    };
    Demand { id, ..row.demand }
}

#[track_caller]
pub fn assert_sound(plan: &Plan, demands: &[Demand]) {
    assert_eq!(audit(plan, demands), Vec::<String>::new());
}

#[track_caller]
pub fn planned(network: &Arc<Network>, demands: &[Demand], mode: Mode) -> Plan {
    let routes = Routes::new(network.clone());
    let plan = Batch::new(&routes, demands, mode, network.assigner.strategy)
        .plan(&Progress::default())
        .unwrap();
    assert_sound(&plan, demands);
    plan
}

pub fn bundled(name: &str) -> (Arc<Network>, Vec<Demand>) {
    let read = |file| {
        std::fs::read_to_string(format!(
            "{}/networks/{name}/{file}",
            env!("CARGO_MANIFEST_DIR")
        ))
        .unwrap()
    };
    let network = parsed(&read("network.toml"));
    let rows = demands::read("base.csv", read("demands/base.csv").as_bytes(), &network).rows;
    (network, rows.into_iter().map(|row| row.demand).collect())
}

/// A connected network of the nodes A, B, ..., with parallel, limited, installed and reserved links.
pub fn any_links(nodes: usize, extra: usize) -> impl Strategy<Value = String> {
    let keys = prop::sample::select(vec![
        "",
        "",
        "",
        ",max_fibers=1",
        ",max_fibers=2",
        ",installed=1",
        ",installed=2,max_fibers=3",
        ",reserved=[[2;3]]",
        ",cores=2",
    ]);
    prop::collection::vec(
        (0..100usize, 0..100usize, 1..4usize, keys),
        nodes - 1..=nodes - 1 + extra,
    )
    .prop_map(move |links| {
        let link = |(at, (one, other, km, keys)): (usize, (usize, usize, usize, &str))| {
            let a = if at + 1 < nodes {
                at + 1
            } else {
                1 + one % (nodes - 1)
            };
            format!(
                "{}-{}:{}{keys}",
                node_name(other % a),
                node_name(a),
                100 * km
            )
        };
        links
            .into_iter()
            .enumerate()
            .map(link)
            .collect::<Vec<_>>()
            .join(" ")
    })
}

pub fn node_name(index: usize) -> char {
    char::from(b'A' + index as u8)
}

/// Rows for `demand`.
pub fn any_rows(
    nodes: usize,
    widest: usize,
    count: std::ops::Range<usize>,
) -> impl Strategy<Value = Vec<String>> {
    let row = move |(source, ahead, slots): (usize, usize, usize)| {
        format!(
            "{} {} {slots}",
            node_name(source),
            node_name((source + ahead) % nodes)
        )
    };
    prop::collection::vec((0..nodes, 1..nodes, 1..=widest).prop_map(row), count)
}

/// Adds keys to nodes, from `B:regenerate=true C:core_change=false`.
pub fn with_node_keys(text: &str, keys: &str) -> String {
    keys.split_whitespace().fold(text.into(), |text, item| {
        let (node, key) = item.split_once(':').unwrap();
        let name = format!("name = \"{node}\"\n");
        text.replace(&name, &format!("{name}{key}\n"))
    })
}

/// Five nodes under any mix of the rules of what can be built, with figures at which they bind.
pub fn any_network_with_rules() -> impl Strategy<Value = String> {
    let directions = prop::sample::select(vec!["[]", "'><><'", "['>>.<', '<<<>']"]);
    let enforce = prop::sample::select(vec!["false", "true", "'gsnr'"]);
    let node_key = prop::sample::select(vec![
        "",
        "regenerate=true",
        "regenerate=true",
        "core_change=false",
    ]);
    let risks = prop::collection::vec(prop::sample::select(vec!["[]", "[]", "'x'", "'y'"]), 9);
    let settings = (
        directions,
        enforce,
        any::<bool>(),
        prop::bool::weighted(0.7),
    );
    (any_links(5, 5), settings, prop::collection::vec(node_key, 5), risks).prop_map(|(links, settings, node_keys, risks)| {
        let (directions, enforce, has_transceivers, core_change) = settings;
        let mut settings = format!(
            "[fiber]\ncores = 4\nslots = 24\ndirections = {directions}\n\
             [assigner]\ncore_change = {core_change}\n\
             [physics]\nenforce = {enforce}\ncoupling_per_km = 2e-6\nsystem_margin_db = 1\n\
             device_crosstalk_db = -40\n"
        );
        if has_transceivers {
            settings += "[[transceiver]]\nname = 'near'\ngbps = 40\nslots = 1\nrequired_snr_db = 10\ncost = 3\n\
                         [[transceiver]]\nname = 'far'\ngbps = 30\nslots = 2\nrequired_snr_db = 6\ncost = 2\n";
        }
        let links = links.replace(",cores=2", "").replace(":100", ":1000").replace(":200", ":2400").replace(":300", ":4700");
        let links = links.split(' ').zip(risks).map(|(link, risks)| format!("{link},risks={risks} "));
        let keys = node_keys.iter().enumerate().map(|(node, key)| format!("{}:{key} ", node_name(node)));
        with_node_keys(&network_text(&links.collect::<String>(), &settings), &keys.collect::<String>())
    })
}

/// Rows for `any_network_with_rules`: most in Gb/s, and some with rules of their own.
pub fn any_rows_with_rules(count: std::ops::Range<usize>) -> impl Strategy<Value = Vec<String>> {
    let with_rule = |(at, row): (usize, String)| match at % 8 {
        0 => row,
        1 => format!("{row}0G protect=risk"),
        3 => format!("{row}0G protect=node"),
        5 if !row.contains('C') => format!("{row}0G via=C"),
        _ => format!("{row}0G"),
    };
    any_rows(5, 6, count)
        .prop_map(move |rows| rows.into_iter().enumerate().map(with_rule).collect())
}
