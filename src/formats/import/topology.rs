//! A draft's nodes and links as a network.

use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;

use super::draft::{Draft, too_many};
use super::geodesy::{Position, is_on_earth};
use super::links::{self, Record};
use super::names::{Names, usable};
use super::remarks::Remarks;
use crate::formats::network_file::LinkNames;
use crate::formats::{Diagnostic, Location};
use crate::model::text::tidy;
use crate::model::{FiberSettings, Km, Link, Network, Node, NodeId, limits};

/// Nodes by the keys and the other names that their file has for them.
pub type NodeKeys = BTreeMap<String, NodeId>;

pub fn unknown_node<'a>(
    key: &str,
    known: impl IntoIterator<Item = &'a str>,
    line: usize,
) -> Diagnostic {
    Diagnostic::unknown(
        "node",
        key,
        known,
        "declare it, or import the files that belong together",
    )
    .at(Location::of_line(line))
}

fn node_keys(draft: &Draft) -> Result<NodeKeys, Diagnostic> {
    let mut keys = NodeKeys::new();
    for (index, node) in draft.nodes.iter().enumerate() {
        if keys.insert(node.key.clone(), NodeId::new(index)).is_some() {
            let cause = format!("two nodes have the id \"{}\"", node.key);
            return Err(
                Diagnostic::new(cause, "give each its own").at(Location::of_line(node.line))
            );
        }
    }
    for (index, node) in draft.nodes.iter().enumerate() {
        for alias in node.aliases.iter().chain(&node.label) {
            keys.entry(alias.clone()).or_insert(NodeId::new(index));
        }
    }
    Ok(keys)
}

/// Tools write 0, 0 for a place that they do not know.
fn positions(draft: &Draft, remarks: &mut Remarks) -> Vec<Option<Position>> {
    let at_zero = || {
        draft
            .nodes
            .iter()
            .filter(|node| node.position == Some([0.0, 0.0]))
    };
    let is_placeholder = at_zero().count() > 1;
    remarks.list(
        "assumed: nodes at 0, 0 have no coordinates",
        at_zero().filter(|_| is_placeholder).map(|node| node.name()),
    );
    draft
        .nodes
        .iter()
        .map(|node| {
            node.position
                .filter(|&it| !is_placeholder || it != [0.0, 0.0])
        })
        .collect()
}

fn nodes(
    draft: &Draft,
    positions: &[Option<Position>],
    is_drawing: bool,
    remarks: &mut Remarks,
) -> Vec<Node> {
    let reach = positions
        .iter()
        .flatten()
        .flatten()
        .fold(1e-9, |most, it| it.abs().max(most));
    let (mut names, mut renamed, mut nodes) = (Names::default(), Vec::new(), Vec::new());
    for (node, position) in draft.nodes.iter().zip(positions) {
        let name = names.unique(node.name(), " ");
        renamed.extend((name != tidy(node.name())).then(|| format!("{} as {name}", node.name())));
        // A drawing's y points down.
        let scaled = |[x, y]: Position| [x, -y].map(|it| (it / reach * 1e4).round() / 1e3);
        nodes.push(Node::new(
            name,
            if is_drawing {
                position.map(scaled)
            } else {
                *position
            },
        ));
    }
    remarks.list(
        "renamed: nodes whose label was repeated or unusable",
        renamed,
    );
    if positions.iter().any(Option::is_some) {
        let unplaced = nodes
            .iter()
            .filter(|it| it.position.is_none())
            .map(|it| &it.name);
        remarks.list(
            "note: nodes without coordinates are drawn among their neighbours",
            unplaced,
        );
        if is_drawing {
            remarks.add("assumed: the coordinates are a drawing's pixels; they shape the map, but give no lengths");
        }
    }
    nodes
}

fn remark_on_parts(network: &Network, remarks: &mut Remarks) {
    let mut parts = UnionFind::new(network.nodes().len());
    let joins = network
        .links()
        .iter()
        .filter(|link| parts.union(link.a.index(), link.b.index()))
        .count();
    let parts = network.nodes().len() - joins;
    if parts > 1 {
        remarks.add(format!("note: the network is in {parts} disconnected parts; demands between them will be blocked"));
        let alone = network
            .node_ids()
            .filter(|&node| network.exits(node).is_empty());
        remarks.list(
            "note: nodes without a link",
            alone.map(|node| network.node_name(node)),
        );
    }
}

fn title(draft: &Draft) -> String {
    let stem = draft
        .file
        .rsplit('/')
        .next()
        .and_then(|name| name.split('.').next());
    let mut names = draft.name.as_deref().into_iter().chain(stem).map(usable);
    names
        .find(|name| !name.is_empty())
        .unwrap_or("network".into())
}

pub fn network(
    draft: &Draft,
    default_km: f64,
    remarks: &mut Remarks,
) -> Result<(Network, NodeKeys), Diagnostic> {
    if draft.nodes.len() > limits::NODES {
        return Err(too_many("node", limits::NODES));
    }
    let (keys, mut positions) = (node_keys(draft)?, positions(draft, remarks));
    let is_drawing = draft.pixels || !positions.iter().flatten().copied().all(is_on_earth);
    let (nodes, mut records) = (nodes(draft, &positions, is_drawing, remarks), Vec::new());
    if is_drawing {
        positions.fill(None);
    }
    for link in &draft.links {
        let node = |key: &String| {
            keys.get(key)
                .copied()
                .ok_or_else(|| unknown_node(key, keys.keys().map(String::as_str), link.line))
        };
        records.push(Record {
            a: node(&link.from)?,
            b: node(&link.to)?,
            km: link.km,
            risks: link.risks.iter().cloned().collect(),
            line: link.line,
        });
    }
    let records = links::merged(records, draft, &nodes, remarks);
    let (mut usual, mut taken) = (LinkNames::default(), Names::default());
    let names: Vec<_> = records
        .iter()
        .map(|it| taken.unique(&usual.next(&nodes, it.a, it.b), "#"))
        .collect();
    let lengths = links::lengths(&records, &names, &positions, default_km, remarks);
    let fiber = FiberSettings {
        slots: draft.slots.unwrap_or(320).clamp(1, limits::SLOTS),
        ..FiberSettings::default()
    };
    let mut links = Vec::new();
    for ((record, name), km) in records.iter().zip(names).zip(lengths) {
        if km > limits::LINK_KM {
            let cause = format!("the link {name} is {km} km long, past the limit");
            return Err(Diagnostic::new(cause, "give lengths in km, not in metres")
                .at(Location::of_line(record.line)));
        }
        links.push(Link {
            risks: record.risks.iter().cloned().collect(),
            ..Link::new(name, [record.a, record.b], Km(km), fiber.layout.clone())
        });
    }
    let network = Network::new(title(draft), nodes, links, fiber)?;
    remark_on_parts(&network, remarks);
    Ok((network, keys))
}
