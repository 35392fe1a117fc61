//! NetworkX's node-link JSON, and Flex Net Sim's, which differs in little but names.

use serde_json::Value;

use super::tree::{Attributes, list, number, word};
use super::{Draft, DraftDemand, lacks};
use crate::formats::Diagnostic;

fn attributes(value: &Value) -> Attributes {
    let members = value.as_object().into_iter().flatten();
    let mut values: Vec<_> = members
        .filter_map(|(key, value)| Some((key.clone(), word(value)?)))
        .collect();
    if let [x, y] = list(&value["pos"]) {
        values.extend([("lon".into(), x.to_string()), ("lat".into(), y.to_string())]);
    }
    Attributes(values)
}

pub fn read(root: &Value) -> Result<Draft, Diagnostic> {
    let links = list(
        root.get("links")
            .or(root.get("edges"))
            .ok_or_else(|| lacks("this JSON", "`links` or `edges`"))?,
    );
    let is_flex_net_sim = links.iter().any(|link| link.get("src").is_some());
    let mut draft = Draft::of(if is_flex_net_sim {
        "Flex Net Sim JSON"
    } else {
        "node-link JSON"
    });
    draft.directed = root["directed"]
        .as_bool()
        .or(is_flex_net_sim.then_some(true));
    draft.name = [&root["graph"]["name"], &root["name"], &root["alias"]]
        .into_iter()
        .find_map(word);
    for (index, node) in list(&root["nodes"]).iter().enumerate() {
        let key = word(node)
            .or_else(|| word(&node["id"]))
            .unwrap_or(index.to_string());
        attributes(node).add_node(&mut draft, &key);
    }
    for (index, link) in links.iter().enumerate() {
        let values = attributes(link);
        let end = |keys: [&str; 2]| {
            values
                .get(&keys)
                .ok_or_else(|| lacks(&format!("link {} of the list", index + 1), keys[0]))
        };
        values.add_link(&mut draft, end(["source", "src"])?, end(["target", "dst"])?)?;
    }
    let mut slots: Vec<_> = links
        .iter()
        .filter_map(|link| link["slots"].as_u64())
        .collect();
    slots.sort_unstable();
    draft.slots = slots.first().map(|&fewest| fewest as usize);
    if slots.first() != slots.last() {
        draft
            .remarks
            .push("assumed: every link has as many slots as the narrowest".into());
    }
    let shaped = links.iter().filter(|link| {
        !link["slots"].is_null() && !link["slots"].is_u64() || link.get("number_of_cores").is_some()
    });
    draft.left_out(
        shaped.count(),
        "links' own bands, cores and modes; set them under [fiber]",
    );
    draft.undirected_demands = draft.directed != Some(true);
    for (from, row) in root["graph"]["demands"].as_object().into_iter().flatten() {
        for (to, amount) in row.as_object().into_iter().flatten() {
            let amount = number(amount)
                .ok_or_else(|| lacks(&format!("the demand from {from} to {to}"), "number"))?;
            draft.demands.push(DraftDemand::new(None, from, to, amount));
        }
    }
    Ok(draft)
}
