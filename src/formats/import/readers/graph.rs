//! Graphs as graph tools write them: GML, GraphML, and the node-link JSON of NetworkX and of
//! Flex Net Sim.

use std::collections::BTreeMap;

use super::attributes::Attributes;
use crate::formats::Diagnostic;
use crate::formats::import::draft::{Draft, DraftDemand, LinkRecords};
use crate::formats::tree::Entry;

/// A file may declare any number of defaults, and each is looked at for every record.
const MOST_DEFAULTS: usize = 100;

fn draft(format: &'static str, is_directed: Option<bool>, is_multigraph: Option<bool>) -> Draft {
    let link_records = match (is_directed, is_multigraph) {
        (Some(true), _) => LinkRecords::Directed,
        (Some(false), Some(true)) => LinkRecords::Parallel,
        (Some(false), _) => LinkRecords::Undirected,
        (None, _) => LinkRecords::Unstated,
    };
    Draft {
        link_records,
        is_simple_graph: is_multigraph == Some(false),
        ..Draft::of(format)
    }
}

/// The name, and the km in one unit of length.
fn read_header(about: Entry, draft: &mut Draft) -> Result<Option<f64>, Diagnostic> {
    let about = Attributes::new(about.mark(), &[]);
    draft.name = draft
        .name
        .take()
        .or_else(|| about.name(&["name", "label", "alias"]));
    about.length_unit()
}

pub fn read_gml(root: Entry) -> Result<Draft, Diagnostic> {
    let graph = root
        .child("graph")
        .ok_or_else(|| root.lacks("GML", "graph"))?
        .mark();
    let mut draft = draft(
        "GML",
        graph.flag("directed")?.or(Some(false)),
        graph.flag("multigraph")?,
    );
    let unit = read_header(graph, &mut draft)?;
    for node in graph.records("node") {
        Attributes::new(node, &[]).add_node(&mut draft, node.require("node", "id")?)?;
    }
    for edge in graph.records("edge") {
        Attributes::new(edge, &[]).add_link(&mut draft, unit)?;
    }
    Ok(draft)
}

/// Gives each `<data>` the name that its `<key>` declares, and finds the defaults of nodes and edges.
fn resolve_keys(root: Entry) -> [Vec<Entry>; 2] {
    let (mut names, mut defaults) = (BTreeMap::new(), [Vec::new(), Vec::new()]);
    for key in root.entries().filter(|entry| entry.key() == "key") {
        let declared = ["attr.name", "yfiles.type", "id"]
            .iter()
            .find_map(|name| key.child(name));
        names.extend(key.get("id").zip(declared));
        key.dismiss_keys(&["attr.name", "attr.type", "yfiles.type", "for", "desc"]);
        if let Some((default, name)) = key.child("default").zip(declared) {
            default.rename(name);
            for (kind, defaults) in ["node", "edge"].into_iter().zip(&mut defaults) {
                let applies = key.get("for").is_none_or(|it| it == kind || it == "all");
                defaults
                    .extend(Some(default).filter(|_| applies && defaults.len() < MOST_DEFAULTS));
            }
        }
    }
    for data in root.descendants().filter(|entry| entry.key() == "data") {
        if let Some(key) = data.child("key") {
            data.rename(
                key.peek()
                    .and_then(|id| names.get(id).copied())
                    .unwrap_or(key),
            );
            key.ignore();
        }
    }
    defaults
}

pub fn read_graphml(root: Entry) -> Result<Draft, Diagnostic> {
    let [node_defaults, edge_defaults] = resolve_keys(root);
    let graph = root
        .child("graph")
        .ok_or_else(|| root.lacks("GraphML", "graph"))?
        .mark();
    let mut draft = draft(
        "GraphML",
        Some(graph.get("edgedefault") == Some("directed")),
        None,
    );
    let unit = read_header(graph, &mut draft)?;
    graph.dismiss_keys(&["id"]);
    // A node may hold a graph of its own.
    let records = |kind| {
        graph
            .descendants()
            .filter(move |it| it.key() == kind && it.peek().is_none())
            .map(Entry::mark)
    };
    for node in records("node") {
        Attributes::new(node, &node_defaults).add_node(&mut draft, node.require("node", "id")?)?;
    }
    for edge in records("edge") {
        Attributes::new(edge, &edge_defaults).add_link(&mut draft, unit)?;
    }
    Ok(draft)
}

fn links_key(root: Entry) -> Option<&'static str> {
    ["links", "edges"]
        .into_iter()
        .find(|key| root.child(key).is_some_and(|list| list.peek().is_none()))
}

pub fn is_node_link(root: Entry) -> bool {
    root.child("nodes")
        .is_some_and(|list| list.peek().is_none())
        && links_key(root).is_some()
}

pub fn read_node_link(root: Entry) -> Result<Draft, Diagnostic> {
    let links: Vec<_> = root.list(links_key(root).unwrap_or("links")).collect();
    let is_flex_net_sim = links.iter().any(|link| link.child("src").is_some());
    let format = if is_flex_net_sim {
        "Flex Net Sim JSON"
    } else {
        "node-link JSON"
    };
    let is_directed = root.flag("directed")?.or(is_flex_net_sim.then_some(true));
    let mut draft = draft(format, is_directed, root.flag("multigraph")?);
    let of_graph = root
        .child("graph")
        .map(|graph| read_header(graph, &mut draft))
        .transpose()?
        .flatten();
    let unit = of_graph.or(read_header(root, &mut draft)?);
    for (index, node) in root.list("nodes").enumerate() {
        let values = Attributes::new(node, &[]);
        values.add_node(
            &mut draft,
            &node
                .name()
                .or_else(|| values.name(&["id"]))
                .unwrap_or(index.to_string()),
        )?;
    }
    for &link in &links {
        Attributes::new(link, &[]).add_link(&mut draft, unit)?;
    }
    let slots_of = |link: &Entry| {
        link.child("slots")
            .and_then(|it| it.peek()?.parse::<usize>().ok().inspect(|_| _ = it.mark()))
    };
    let slots: Vec<_> = links.iter().filter_map(slots_of).collect();
    draft.slots = slots.iter().copied().min();
    if draft.slots != slots.iter().copied().max() {
        draft
            .remarks
            .add("assumed: every link has as many slots as the narrowest");
    }
    draft.undirected_demands = is_directed != Some(true);
    // By source, then by destination. Demands in any other shape stay unread.
    let rows = root
        .at(&["graph", "demands"])
        .into_iter()
        .flat_map(Entry::entries);
    for row in rows.filter(|row| !row.key().is_empty() && row.peek().is_none()) {
        for cell in row.mark().entries() {
            let amount = cell
                .number()?
                .ok_or_else(|| cell.lacks("demand", "number"))?;
            draft.add_demand(DraftDemand::new(
                None,
                [row.key(), cell.key()],
                amount,
                cell.line(),
            ))?;
        }
    }
    Ok(draft)
}
