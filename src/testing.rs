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
