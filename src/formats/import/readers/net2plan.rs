//! Net2Plan's `.n2p`, of every version. Only the default layer is read.

use std::collections::{BTreeMap, BTreeSet};

use crate::formats::Diagnostic;
use crate::formats::import::names::usable;

use crate::formats::import::draft::{Draft, DraftDemand, DraftNode, LinkRecords};
use crate::formats::number::rate_unit;
use crate::formats::tree::Entry;

/// On one link. Groups of nodes could otherwise make a small file a huge network.
const MOST_RISKS: usize = 200;

pub fn is_one(root: Entry) -> bool {
    ["layer", "physicalTopology", "demandSet"]
        .iter()
        .any(|key| root.child(key).is_some())
        || root
            .child("node")
            .is_some_and(|node| node.child("xCoord").is_some())
}

/// Old versions keep their records in a section. Records of the same name elsewhere, as within a
/// risk group, only refer to these.
fn records<'a>(
    parent: Entry<'a>,
    section: &str,
    key: &'a str,
) -> impl Iterator<Item = Entry<'a>> + use<'a> {
    parent.child(section).unwrap_or(parent).records(key)
}

fn read_demand(entry: Entry) -> Result<DraftDemand, Diagnostic> {
    let amount = entry.number_under(&["offeredTraffic", "offeredTrafficInErlangs"])?;
    let amount = amount.ok_or_else(|| entry.lacks("demand", "offeredTraffic"))?;
    let ends = [
        entry.require("demand", "ingressNodeId")?,
        entry.require("demand", "egressNodeId")?,
    ];
    let mut demand = DraftDemand::new(None, ends, amount, entry.line());
    demand.protect = entry
        .get("intendedRecoveryType")
        .is_some_and(|kind| kind.starts_with("PROTECTION"));
    let latency = entry
        .number_under(&["maximumAcceptableE2EWorstCaseLatencyInMs"])?
        .filter(|&ms| ms > 0.0);
    demand
        .unmet
        .extend(latency.map(|ms| format!("a latency of at most {ms} ms")));
    demand.unmet.extend(
        entry
            .child("serviceChainResourceTypeOfSequence")
            .map(|_| "its service chain".into()),
    );
    entry.dismiss_keys(&["id"]);
    Ok(demand)
}

/// New versions list the ids in one attribute. Old ones have an element for each.
fn members<'a>(
    group: Entry<'a>,
    list: &str,
    element: &'a str,
    layer_id: Option<&str>,
) -> Vec<&'a str> {
    let listed = group.get(list).unwrap_or_default().split_whitespace();
    let is_of_layer = |it: &Entry| it.get("layerId").is_none_or(|id| Some(id) == layer_id);
    let elements = group.records(element).filter(is_of_layer);
    listed
        .chain(elements.filter_map(|it| it.get("id").or(it.get("linkId"))))
        .collect()
}

/// A node in a group stands for all of its links.
fn read_risks(root: Entry, layer: Entry, link_ids: &[String], draft: &mut Draft) {
    let places: BTreeMap<_, _> = link_ids.iter().map(String::as_str).zip(0..).collect();
    let mut at_node: BTreeMap<String, Vec<usize>> = BTreeMap::new();
    for (place, link) in draft.links.iter().enumerate() {
        for end in [&link.from, &link.to] {
            at_node.entry(end.clone()).or_default().push(place);
        }
    }
    let (mut idle, mut too_many) = (Vec::new(), Vec::new());
    for (index, group) in records(root, "srgInfo", "srg").enumerate() {
        let name = format!("SRG {}", group.get("id").map_or(index.to_string(), usable));
        let links = members(group, "links", "link", layer.get("id"))
            .into_iter()
            .filter_map(|id| places.get(id));
        let nodes: BTreeSet<_> = members(group, "nodes", "node", None).into_iter().collect();
        let hit: BTreeSet<usize> = links
            .chain(nodes.into_iter().filter_map(|id| at_node.get(id)).flatten())
            .copied()
            .collect();
        if hit.is_empty() {
            idle.push(name);
        } else if hit
            .iter()
            .any(|&place| draft.links[place].risks.len() >= MOST_RISKS)
        {
            too_many.push(name);
        } else {
            hit.into_iter()
                .for_each(|place| draft.links[place].risks.push(name.clone()));
        }
    }
    draft.remarks.list(
        "left out: shared risk groups without a link in this layer",
        idle,
    );
    draft.remarks.list(
        "left out: shared risk groups past the limit for one link",
        too_many,
    );
}

pub fn read(root: Entry) -> Result<Draft, Diagnostic> {
    let name = root.get("name").map(Into::into);
    let mut draft = Draft {
        link_records: LinkRecords::Directed,
        numbers_its_nodes: true,
        name,
        ..Draft::of("Net2Plan")
    };
    // Old versions number their nodes by place.
    for (index, node) in records(root, "physicalTopology", "node").enumerate() {
        let key = node.get("id").map_or(index.to_string(), Into::into);
        let position = node
            .number_under(&["xCoord"])?
            .zip(node.number_under(&["yCoord"])?);
        draft.add_node(DraftNode::new(
            &key,
            node.get("name"),
            position.map(Into::into),
            node.line(),
        ))?;
    }
    let layers: Vec<_> = root.records("layer").collect();
    let is_default = |layer: &&Entry| layer.get("isDefaultLayer") == Some("true");
    let layer = layers
        .iter()
        .find(is_default)
        .or(layers.first())
        .copied()
        .unwrap_or(root);
    let others = layers
        .iter()
        .filter(|&&other| other != layer)
        .inspect(|other| other.dismiss());
    draft.remarks.list(
        "left out: layers other than the default one",
        others.map(|other| other.get("name").unwrap_or("unnamed")),
    );
    let unit = layer.child("demandTrafficUnitsName");
    draft.unit = unit.and_then(|unit| rate_unit(unit.peek()?).inspect(|_| _ = unit.mark()));
    let mut link_ids = Vec::new();
    for (index, link) in records(layer, "physicalTopology", "link").enumerate() {
        let ends = [
            link.require("link", "originNodeId")?,
            link.require("link", "destinationNodeId")?,
        ];
        draft.add_link(
            ends,
            link.number_under(&["lengthInKm", "linkLengthInKm"])?,
            link.line(),
        )?;
        link_ids.push(link.get("id").map_or(index.to_string(), Into::into));
    }
    read_risks(root, layer, &link_ids, &mut draft);
    for demand in layer
        .records("demand")
        .chain(records(layer, "demandSet", "demandEntry"))
    {
        draft.add_demand(read_demand(demand)?)?;
    }
    root.dismiss_keys(&["version", "nextElementId"]);
    layer.dismiss_keys(&["id", "isDefaultLayer"]);
    let flags = root.descendants().filter(|entry| entry.key() == "isUp");
    let down = flags.filter(|flag| flag.text() == Some("false")).count();
    draft.remarks.count(
        "note: nodes and links that are marked as down are read all the same",
        down,
    );
    let count = |parent: Entry, key| {
        parent
            .descendants()
            .filter(|entry| entry.key() == key)
            .count()
    };
    draft.remarks.count(
        "left out: stored routes and their backups; demands are routed anew",
        count(layer, "route"),
    );
    draft.remarks.count(
        "left out: protection segments; set `protect` on the demands",
        count(layer, "protectionSegment"),
    );
    Ok(draft)
}
