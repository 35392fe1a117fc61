//! SNDlib, native and XML. It gives no lengths, and no unit for its demands.

use super::tree::Element;
use super::{Draft, DraftDemand, DraftNode, float};
use crate::formats::Diagnostic;
use crate::formats::decode::Text;
use crate::formats::number::rate_unit;

fn draft(format: &'static str) -> Draft {
    let remarks = vec!["left out: the links' capacities and costs".into()];
    Draft {
        undirected_demands: true,
        remarks,
        ..Draft::of(format)
    }
}

/// SNDlib names units as in MBITPERSEC.
fn unit(name: &str) -> Option<f64> {
    rate_unit(&name.to_lowercase().replace("persec", "/s"))
}

fn limit_hops(demand: &mut DraftDemand, most: Option<&str>) {
    demand.unmet.extend(
        most.filter(|most| float(most).is_some())
            .map(|most| format!("at most {most} hops")),
    );
}

fn limit_paths(draft: &mut Draft, id: &str) {
    if let Some(demand) = draft
        .demands
        .iter_mut()
        .find(|demand| demand.id.as_deref() == Some(id))
    {
        demand.unmet.push("its list of admissible paths".into());
    }
}

pub fn read_native(text: &Text) -> Result<Draft, Diagnostic> {
    let (mut draft, mut section, mut depth) = (draft("SNDlib native"), String::new(), 0);
    for (index, line) in text.content.lines().enumerate() {
        if let Some(name) = line.strip_prefix("# network ") {
            draft.name = Some(name.trim().into());
        }
        let spaced = line
            .split(['#', '?'])
            .next()
            .unwrap_or_default()
            .replace('(', " ( ")
            .replace(')', " ) ");
        let words: Vec<_> = spaced.split_whitespace().collect();
        let unreadable = |form: &str| {
            Diagnostic::new(
                format!("this line of {section} cannot be read"),
                format!("write it as: {form}"),
            )
            .at(text.place_at(index + 1, 1))
        };
        match (depth, &*section, &words[..]) {
            (_, _, [] | [")"]) | (2.., ..) => {}
            (0, _, [name, "(", ..]) => section = (*name).into(),
            (1, "NODES", [key]) => draft.nodes.push(DraftNode::new(key, None, None, None)),
            (1, "NODES", [key, "(", x, y, ")"]) => {
                draft
                    .nodes
                    .push(DraftNode::new(key, None, float(x), float(y)))
            }
            (1, "NODES", _) => return Err(unreadable("name ( longitude latitude )")),
            (1, "LINKS", [_, "(", from, to, ")", ..]) => draft.link(from, to, None),
            (1, "LINKS", _) => return Err(unreadable("id ( source target ) ...")),
            (1, "DEMANDS", [id, "(", from, to, ")", _, amount, rest @ ..])
                if float(amount).is_some() =>
            {
                let mut demand =
                    DraftDemand::new(Some(id), from, to, float(amount).unwrap_or_default());
                limit_hops(&mut demand, rest.first().copied());
                draft.demands.push(demand);
            }
            (1, "DEMANDS", _) => {
                return Err(unreadable(
                    "id ( source target ) routing_unit value max_path_length",
                ));
            }
            (1, "ADMISSIBLE_PATHS", [id, ..]) => limit_paths(&mut draft, id),
            (1, "META", ["unit", "=", name]) => draft.unit = unit(name),
            (1, "META", _) => {}
            _ => {
                return Err(unreadable(
                    "NODES (, LINKS (, DEMANDS ( or ADMISSIBLE_PATHS (",
                ));
            }
        }
        depth += spaced.matches('(').count() as i64 - spaced.matches(')').count() as i64;
    }
    if depth != 0 {
        let end = text.content.len();
        return Err(Diagnostic::new(
            format!("the file ends inside {section}"),
            "fetch or copy it again, whole",
        )
        .at(text.place(end..end)));
    }
    Ok(draft)
}

pub fn read_xml(root: Element) -> Result<Draft, Diagnostic> {
    let mut draft = draft("SNDlib XML");
    draft.unit = root.child("meta").and_then(|meta| unit(meta.get("unit")?));
    draft.pixels = root
        .descendants("nodes")
        .any(|nodes| nodes.get("coordinatesType") == Some("pixel"));
    for node in root.descendants("node") {
        let at = node.child("coordinates").unwrap_or(node);
        draft.nodes.push(DraftNode::new(
            node.require("id")?,
            None,
            at.number(&["x"])?,
            at.number(&["y"])?,
        ));
    }
    for link in root.descendants("link") {
        draft.link(link.require("source")?, link.require("target")?, None);
    }
    for it in root.descendants("demand") {
        let mut demand = DraftDemand::new(
            it.get("id"),
            it.require("source")?,
            it.require("target")?,
            it.amount(&["demandValue"])?,
        );
        limit_hops(&mut demand, it.get("maxPathLength"));
        draft.demands.push(demand);
        if let Some(id) = it
            .get("id")
            .filter(|_| it.descendants("admissiblePath").next().is_some())
        {
            limit_paths(&mut draft, id);
        }
    }
    Ok(draft)
}
