//! GNPy's network and service JSON. ROADMs are the nodes; the chains between them, the links.

use std::collections::BTreeMap;

use serde_json::Value;

use super::tree::{list, number, word};
use super::{Draft, DraftDemand, DraftNode, lacks};
use crate::formats::Diagnostic;

pub fn read(root: &Value) -> Result<Draft, Diagnostic> {
    let mut draft = Draft {
        directed: Some(true),
        unit: Some(1e-9),
        ..Draft::of("GNPy JSON")
    };
    draft.name = word(&root["network_name"]);
    read_network(root, &mut draft)?;
    for request in list(&root["path-request"]) {
        draft.demands.push(read_request(request)?);
    }
    for group in list(&root["synchronization"]) {
        let ids: Vec<_> = list(&group["svec"]["request-id-number"])
            .iter()
            .filter_map(word)
            .collect();
        for demand in draft
            .demands
            .iter_mut()
            .filter(|it| it.id.as_ref().is_some_and(|id| ids.contains(id)))
        {
            let others: Vec<_> = ids
                .iter()
                .filter(|id| Some(*id) != demand.id.as_ref())
                .cloned()
                .collect();
            demand
                .unmet
                .push(format!("disjoint from demand {}", others.join(" and ")));
        }
    }
    draft.left_out(
        draft.demands.len(),
        "the requests' transceivers, modes, spacing and power; the rate picks the slots",
    );
    Ok(draft)
}

fn length_km(element: &Value) -> f64 {
    let per_km = if element["params"]["length_units"] == "m" {
        1000.0
    } else {
        1.0
    };
    number(&element["params"]["length"]).unwrap_or(0.0) / per_km
}

fn read_network(root: &Value, draft: &mut Draft) -> Result<(), Diagnostic> {
    let mut elements = BTreeMap::new();
    for element in list(&root["elements"]) {
        elements.insert(
            element["uid"]
                .as_str()
                .ok_or_else(|| lacks("an element", "uid"))?,
            element,
        );
    }
    let mut next: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for connection in list(&root["connections"]) {
        let [from, to] =
            ["from_node", "to_node"].map(|key| connection[key].as_str().unwrap_or_default());
        if let Some(unknown) = [from, to]
            .into_iter()
            .find(|uid| !elements.contains_key(uid))
        {
            return Err(Diagnostic::unknown(
                "element",
                unknown,
                elements.keys().copied(),
                "declare it under `elements`",
            ));
        }
        next.entry(from).or_default().push(to);
    }
    let after = |uid: &str| next.get(uid).into_iter().flatten().copied();
    let is = |uid: &str, kind: &str| elements[uid]["type"] == kind;
    // A transceiver that feeds a line without a ROADM is a node by itself.
    let is_bare = |uid: &str| {
        is(uid, "Transceiver")
            && !after(uid).any(|it| is(it, "Roadm"))
            && !next
                .iter()
                .any(|(from, to)| is(from, "Roadm") && to.contains(&uid))
    };
    let is_node = |uid: &str| is(uid, "Roadm") || is_bare(uid);
    let mut dead_ends = 0;
    for (uid, element) in list(&root["elements"])
        .iter()
        .filter_map(|it| Some((it["uid"].as_str()?, it)))
        .filter(|it| is_node(it.0))
    {
        let at = &element["metadata"]["location"];
        let label = ["roadm ", "roadm_", "Roadm ", "trx "]
            .iter()
            .find_map(|prefix| uid.strip_prefix(prefix));
        let mut node = DraftNode::new(
            uid,
            label,
            number(&at["longitude"]),
            number(&at["latitude"]),
        );
        let attached = |it: &&str| {
            is(it, "Transceiver")
                && (after(uid).any(|to| to == *it) || after(it).any(|to| to == uid))
        };
        node.aliases = elements
            .keys()
            .copied()
            .filter(attached)
            .map(Into::into)
            .collect();
        draft.nodes.push(node);
        for first in after(uid).filter(|it| !is(it, "Transceiver") || is_bare(it)) {
            let chain = std::iter::successors(Some(first), |it| {
                after(it)
                    .next()
                    .filter(|_| !is_node(it) && !is(it, "Transceiver"))
            });
            let chain: Vec<_> = chain.take(elements.len()).collect();
            match chain.last().filter(|end| is_node(end)) {
                Some(end) => draft.link(
                    uid,
                    end,
                    Some(chain.iter().map(|it| length_km(elements[it])).sum()),
                ),
                None => dead_ends += 1,
            }
        }
    }
    let in_line = elements
        .keys()
        .filter(|uid| !is(uid, "Roadm") && !is(uid, "Transceiver"))
        .count();
    if in_line > 0 {
        draft.remarks.push(format!("assumed: ROADMs are the nodes; {in_line} fibers, amplifiers and splices were joined into links, without their settings"));
    }
    draft.left_out(dead_ends, "lines that reach no ROADM");
    Ok(())
}

fn read_request(request: &Value) -> Result<DraftDemand, Diagnostic> {
    let id = word(&request["request-id"]);
    let whose = format!("request {}", id.as_deref().unwrap_or("?"));
    let end = |key: &str| word(&request[key]).ok_or_else(|| lacks(&whose, key));
    let bandwidth = &request["path-constraints"]["te-bandwidth"];
    let rate = number(&bandwidth["path_bandwidth"]).unwrap_or(0.0);
    let mut demand = DraftDemand::new(id.as_deref(), &end("source")?, &end("destination")?, rate);
    demand.both_ways = request["bidirectional"] == true;
    let mut hops: Vec<_> = list(&request["explicit-route-objects"]["route-object-include-exclude"])
        .iter()
        .collect();
    hops.sort_by_key(|hop| hop["index"].as_u64());
    for hop in hops {
        let excluded = hop["explicit-route-usage"]
            .as_str()
            .is_some_and(|usage| usage.contains("exclude"));
        let node = word(&hop["num-unnum-hop"]["node-id"]).unwrap_or("an unnamed hop".into());
        if excluded {
            &mut demand.avoid
        } else {
            &mut demand.via
        }
        .push(node);
    }
    if list(&bandwidth["effective-freq-slot"])
        .iter()
        .any(|slot| number(&slot["N"]).or(number(&slot["M"])).is_some())
    {
        demand.unmet.push("its fixed frequency slot".into());
    }
    Ok(demand)
}
