//! SNDlib, from the tree of its XML or of its native format. It gives no lengths.

use std::collections::BTreeSet;

use crate::formats::Diagnostic;
use crate::formats::import::draft::{Draft, DraftDemand, DraftNode};
use crate::formats::number::rate_unit;
use crate::formats::tree::Entry;

pub fn read_xml(root: Entry) -> Result<Draft, Diagnostic> {
    root.dismiss_keys(&["version"]);
    read(
        root,
        root.child("networkStructure").unwrap_or(root),
        Draft::of("SNDlib XML"),
    )
}

pub fn read_native(root: Entry) -> Result<Draft, Diagnostic> {
    let with_paths = root
        .child("admissiblePaths")
        .into_iter()
        .flat_map(|section| section.records("demand"));
    let with_paths: BTreeSet<_> = with_paths.filter_map(Entry::text).collect();
    let mut draft = read(
        root,
        root,
        Draft {
            name: root.get("name").map(Into::into),
            ..Draft::of("SNDlib native")
        },
    )?;
    for demand in draft
        .demands
        .iter_mut()
        .filter(|it| it.id.as_deref().is_some_and(|id| with_paths.contains(id)))
    {
        demand.unmet.push(ADMISSIBLE_PATHS.into());
    }
    Ok(draft)
}

const ADMISSIBLE_PATHS: &str = "its list of admissible paths";

fn read_demand(entry: Entry) -> Result<DraftDemand, Diagnostic> {
    let ends = [
        entry.require("demand", "source")?,
        entry.require("demand", "target")?,
    ];
    let amount = entry
        .number_under(&["demandValue"])?
        .ok_or_else(|| entry.lacks("demand", "demandValue"))?;
    let mut demand = DraftDemand::new(entry.get("id"), ends, amount, entry.line());
    let most_hops = entry
        .get("maxPathLength")
        .filter(|most| !most.eq_ignore_ascii_case("unlimited"));
    demand
        .unmet
        .extend(most_hops.map(|most| format!("at most {most} hops")));
    let paths = entry
        .child("admissiblePaths")
        .inspect(|paths| paths.dismiss());
    demand.unmet.extend(
        paths
            .and_then(|paths| paths.entries().next())
            .map(|_| ADMISSIBLE_PATHS.into()),
    );
    Ok(demand)
}

fn read(root: Entry, structure: Entry, mut draft: Draft) -> Result<Draft, Diagnostic> {
    fn section<'a>(
        parent: Entry<'a>,
        name: &'a str,
        key: &'a str,
    ) -> impl Iterator<Item = Entry<'a>> {
        parent
            .child(name)
            .into_iter()
            .flat_map(move |section| section.records(key))
    }
    // SNDlib names units as in MBITPERSEC.
    let unit = root
        .child("meta")
        .and_then(|meta| meta.mark().child("unit"));
    draft.unit = unit.and_then(|unit| rate_unit(unit.peek()?).inspect(|_| _ = unit.mark()));
    draft.pixels = structure
        .at(&["nodes", "coordinatesType"])
        .and_then(Entry::text)
        == Some("pixel");
    for node in section(structure, "nodes", "node") {
        let place = node.child("coordinates").unwrap_or(node);
        let position = place.number_under(&["x"])?.zip(place.number_under(&["y"])?);
        draft.add_node(DraftNode::new(
            node.require("node", "id")?,
            None,
            position.map(Into::into),
            node.line(),
        ))?;
    }
    for link in section(structure, "links", "link") {
        draft.add_link(
            [
                link.require("link", "source")?,
                link.require("link", "target")?,
            ],
            None,
            link.line(),
        )?;
        link.dismiss_keys(&["id"]);
    }
    for demand in section(root, "demands", "demand") {
        draft.add_demand(read_demand(demand)?)?;
    }
    // Where each direction of a link is listed, each direction of a demand is too.
    let pairs: BTreeSet<_> = draft
        .links
        .iter()
        .map(|link| (&link.from, &link.to))
        .collect();
    draft.undirected_demands =
        pairs.is_empty() || !pairs.iter().all(|&(from, to)| pairs.contains(&(to, from)));
    Ok(draft)
}
