//! GNPy's network JSON. ROADMs are the nodes; the chains between them, the links.

use std::collections::BTreeMap;

use super::gnpy_requests;
use crate::formats::account::quoted;
use crate::formats::import::draft::{Draft, DraftNode, LinkRecords};
use crate::formats::import::traffic::EQUIPMENT_PREFIXES;
use crate::formats::tree::Entry;
use crate::formats::{Diagnostic, units};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Roadm,
    Transceiver,
    /// A fiber, an amplifier or a splice.
    InLine,
}

struct Element<'a> {
    entry: Entry<'a>,
    uid: &'a str,
    role: Role,
    km: f64,
    /// The elements that it feeds, and those that feed it.
    next: Vec<usize>,
    previous: Vec<usize>,
}

pub fn is_network(root: Entry) -> bool {
    root.child("elements")
        .is_some_and(|list| list.entries().any(|element| element.child("uid").is_some()))
}

pub fn read(network: Option<Entry>, requests: Option<Entry>) -> Result<Draft, Diagnostic> {
    let mut draft = Draft {
        link_records: LinkRecords::Directed,
        unit: Some(1e-9),
        ..Draft::of("GNPy JSON")
    };
    if let Some(network) = network {
        draft.name = network.get("network_name").map(Into::into);
        add_network(&elements(network)?, &mut draft)?;
    }
    if let Some(requests) = requests {
        gnpy_requests::read(requests, &mut draft)?;
    }
    Ok(draft)
}

fn length_km(element: Entry, is_fiber: bool) -> Result<f64, Diagnostic> {
    let params = element.child("params").unwrap_or(element);
    let Some(length) = params.number_under(&["length"])? else {
        return if is_fiber {
            Err(element.lacks("fiber", "length"))
        } else {
            Ok(0.0)
        };
    };
    let unit = params.get("length_units").unwrap_or("km");
    let km = units::length_unit(unit).ok_or_else(|| {
        params.error(format!(
            "{} is no unit of length that is known",
            quoted(unit)
        ))
    })?;
    if length < 0.0 {
        return Err(params.error("this length is below zero"));
    }
    Ok(length * km)
}

fn elements(root: Entry) -> Result<Vec<Element>, Diagnostic> {
    let (mut elements, mut places) = (Vec::new(), BTreeMap::new());
    for entry in root.list("elements") {
        let (uid, kind) = (
            entry.require("element", "uid")?,
            entry.require("element", "type")?,
        );
        let role = match &*kind.to_lowercase() {
            "roadm" => Role::Roadm,
            "transceiver" => Role::Transceiver,
            _ => Role::InLine,
        };
        if places.insert(uid, elements.len()).is_some() {
            return Err(entry.error(format!("two elements have the uid {}", quoted(uid))));
        }
        let km = if role == Role::InLine {
            length_km(entry, kind.ends_with("Fiber"))?
        } else {
            0.0
        };
        elements.push(Element {
            entry,
            uid,
            role,
            km,
            next: Vec::new(),
            previous: Vec::new(),
        });
    }
    for connection in root.list("connections") {
        let end = |key| {
            let uid = connection.require("connection", key)?;
            let unknown = || {
                Diagnostic::unknown(
                    "element",
                    uid,
                    places.keys().copied(),
                    "declare it under `elements`",
                )
                .at(connection.place())
            };
            places.get(uid).copied().ok_or_else(unknown)
        };
        let (from, to) = (end("from_node")?, end("to_node")?);
        elements[from].next.push(to);
        elements[to].previous.push(from);
    }
    Ok(elements)
}

impl Element<'_> {
    fn neighbours<'b>(&'b self, all: &'b [Self]) -> impl Iterator<Item = &'b Self> {
        self.next
            .iter()
            .chain(&self.previous)
            .map(|&other| &all[other])
    }

    fn node(&self, all: &[Self]) -> Result<DraftNode, Diagnostic> {
        let place = self
            .entry
            .at(&["metadata", "location"])
            .unwrap_or(self.entry);
        let position = place
            .number_under(&["longitude"])?
            .zip(place.number_under(&["latitude"])?);
        let label = EQUIPMENT_PREFIXES
            .iter()
            .find_map(|prefix| self.uid.strip_prefix(prefix));
        let transceivers = self
            .neighbours(all)
            .filter(|other| other.role == Role::Transceiver);
        let aliases = transceivers.map(|other| other.uid.into()).collect();
        Ok(DraftNode {
            aliases,
            ..DraftNode::new(self.uid, label, position.map(Into::into), self.entry.line())
        })
    }
}

fn add_network(all: &[Element], draft: &mut Draft) -> Result<(), Diagnostic> {
    // A transceiver that feeds a line without a ROADM is a node by itself.
    let is_bare = |it: &Element| {
        it.role == Role::Transceiver && it.neighbours(all).all(|other| other.role != Role::Roadm)
    };
    let is_node: Vec<_> = all
        .iter()
        .map(|it| it.role == Role::Roadm || is_bare(it))
        .collect();
    let (mut is_passed, mut dead_ends) = (vec![false; all.len()], Vec::new());
    for (_, element) in all.iter().enumerate().filter(|&(at, _)| is_node[at]) {
        draft.add_node(element.node(all)?)?;
        for &first in element
            .next
            .iter()
            .filter(|&&it| all[it].role != Role::Transceiver || is_node[it])
        {
            let (mut at, mut km) = (first, 0.0);
            while let (Role::InLine, false, Some(&next)) =
                (all[at].role, is_passed[at], all[at].next.first())
            {
                (is_passed[at], km) = (true, km + all[at].km);
                at = next;
            }
            if is_node[at] {
                draft.add_link(
                    [element.uid, all[at].uid],
                    Some(km),
                    all[first].entry.line(),
                )?;
            } else {
                dead_ends.push(all[first].uid);
            }
        }
    }
    let in_line = || {
        all.iter()
            .zip(&is_passed)
            .filter(|(it, _)| it.role == Role::InLine)
    };
    let joined = in_line().filter(|(_, is_passed)| **is_passed).count();
    draft.remarks.count(
        "assumed: ROADMs are the nodes, and fibers, amplifiers and splices are joined into links",
        joined,
    );
    draft.remarks.list(
        "left out: lines that reach no ROADM, or run into another line",
        dead_ends,
    );
    draft.remarks.list(
        "left out: further branches of a line",
        in_line()
            .filter(|(it, _)| it.next.len() > 1)
            .map(|(it, _)| it.uid),
    );
    draft.remarks.list(
        "left out: elements on no line between ROADMs",
        in_line()
            .filter(|(_, is_passed)| !**is_passed)
            .map(|(it, _)| it.uid),
    );
    Ok(())
}
