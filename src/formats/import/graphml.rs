//! GraphML.

use std::collections::BTreeMap;

use super::tree::{Attributes, Element};
use super::{Draft, LABEL_KEYS, lacks};
use crate::formats::Diagnostic;

pub fn read(root: Element) -> Result<Draft, Diagnostic> {
    let names: BTreeMap<_, _> = root
        .children("key")
        .filter_map(|key| Some((key.get("id")?, key.get("attr.name")?)))
        .collect();
    let values = |element: Element| {
        let own = element.children("data").filter_map(|data| {
            let key = data.get("key")?;
            Some((*names.get(key).unwrap_or(&key), data.node.text()?))
        });
        let applies = |key: &Element| {
            key.get("for")
                .is_none_or(|kind| kind == element.name() || kind == "all")
        };
        let defaults = root
            .children("key")
            .filter(applies)
            .filter_map(|key| Some((key.get("attr.name")?, key.get("default")?)));
        Attributes(
            own.chain(defaults)
                .map(|(name, value)| (name.into(), value.into()))
                .collect(),
        )
    };
    let graph = root
        .child("graph")
        .ok_or_else(|| lacks("this GraphML", "<graph>").at(root.place()))?;
    let mut draft = Draft::of("GraphML");
    draft.name = values(graph).get(&LABEL_KEYS).map(Into::into);
    draft.directed = Some(graph.get("edgedefault") == Some("directed"));
    for node in graph.descendants("node") {
        values(node).add_node(&mut draft, node.require("id")?);
    }
    for edge in graph.descendants("edge") {
        values(edge)
            .add_link(&mut draft, edge.require("source")?, edge.require("target")?)
            .map_err(|it| it.at(edge.place()))?;
    }
    draft.left_out(graph.descendants("hyperedge").count(), "hyperedges");
    draft.left_out(root.children("graph").count() - 1, "graphs after the first");
    Ok(draft)
}
