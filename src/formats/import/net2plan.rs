//! Net2Plan's `.n2p`, of every version. Only the default layer is read.

use super::tree::Element;
use super::{Draft, DraftDemand, DraftNode, FORMATS};
use crate::formats::Diagnostic;
use crate::formats::number::rate_unit;

pub fn read(root: Element) -> Result<Draft, Diagnostic> {
    let mut draft = Draft {
        directed: Some(true),
        name: root.get("name").map(Into::into),
        ..Draft::of("Net2Plan")
    };
    // Old versions number their nodes by place.
    for (index, node) in root.descendants("node").enumerate() {
        let key = node.get("id").map_or(index.to_string(), Into::into);
        draft.nodes.push(DraftNode::new(
            &key,
            node.get("name"),
            node.number(&["xCoord"])?,
            node.number(&["yCoord"])?,
        ));
    }
    let is_default = |layer: &Element| layer.get("isDefaultLayer") == Some("true");
    let layer = root
        .children("layer")
        .find(is_default)
        .or(root.child("layer"))
        .unwrap_or(root);
    for other in root
        .children("layer")
        .filter(|other| other.node != layer.node)
    {
        draft.remarks.push(format!(
            "left out: the layer \"{}\"; only the default layer is read",
            other.get("name").unwrap_or("")
        ));
    }
    draft.unit = layer.get("demandTrafficUnitsName").and_then(rate_unit);
    for link in layer.descendants("link") {
        let km = link.number(&["lengthInKm", "linkLengthInKm"])?;
        draft.link(
            link.require("originNodeId")?,
            link.require("destinationNodeId")?,
            km,
        );
    }
    for it in layer
        .descendants("demand")
        .chain(layer.descendants("demandEntry"))
    {
        let amount = it.amount(&["offeredTraffic", "offeredTrafficInErlangs"])?;
        let mut demand = DraftDemand::new(
            None,
            it.require("ingressNodeId")?,
            it.require("egressNodeId")?,
            amount,
        );
        demand.protect = it
            .get("intendedRecoveryType")
            .is_some_and(|kind| kind.starts_with("PROTECTION"));
        let latency = it
            .number(&["maximumAcceptableE2EWorstCaseLatencyInMs"])?
            .filter(|&ms| ms > 0.0);
        demand
            .unmet
            .extend(latency.map(|ms| format!("a latency of at most {ms} ms")));
        demand.unmet.extend(
            it.descendants("serviceChainResourceTypeOfSequence")
                .take(1)
                .map(|_| "its service chain".into()),
        );
        draft.demands.push(demand);
    }
    if draft.nodes.is_empty() && draft.demands.is_empty() {
        return Err(
            Diagnostic::new("this <network> has neither nodes nor demands", FORMATS)
                .at(root.place()),
        );
    }
    draft.left_out(draft.links.len(), "the links' capacities");
    draft.left_out(
        layer.descendants("route").count(),
        "stored routes and their backups; demands are routed anew",
    );
    draft.left_out(
        layer.descendants("protectionSegment").count(),
        "protection segments; set `protect` on the demands",
    );
    draft.left_out(
        layer.descendants("multicastDemand").count(),
        "multicast demands",
    );
    draft.left_out(
        root.descendants("srg").count(),
        "shared risk groups, which `protect` does not know",
    );
    let is_down = |it: &Element| it.get("isUp") == Some("false");
    draft.left_out(
        layer
            .descendants("link")
            .chain(root.descendants("node"))
            .filter(is_down)
            .count(),
        "marks on nodes and links that are down",
    );
    Ok(draft)
}
