//! What a file says, before names, lengths and units are settled.

use super::geodesy::Position;
use super::map::Map;
use super::remarks::Remarks;
use crate::formats::{Diagnostic, Location, demands};
use crate::model::text::tidy;
use crate::model::{InvalidNetwork, limits};

/// What two records between the same two nodes are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum LinkRecords {
    /// The format does not say. Opposite records are taken for one link.
    #[default]
    Unstated,
    /// Each is one direction of a link.
    Directed,
    /// Each is a link, unless every one of them has its mirror image.
    Undirected,
    /// Each is a link.
    Parallel,
}

/// Ends are nodes' keys.
#[derive(Debug, Default)]
pub struct Draft {
    pub file: String,
    pub format: &'static str,
    pub name: Option<String>,
    pub nodes: Vec<DraftNode>,
    pub links: Vec<DraftLink>,
    pub demands: Vec<DraftDemand>,
    /// Points and lines, which become nodes and links once all files are read.
    pub map: Map,
    pub link_records: LinkRecords,
    /// The file says that it has no parallel links, so a repeated record is the same link.
    pub is_simple_graph: bool,
    /// The coordinates are those of a drawing.
    pub pixels: bool,
    /// Gb/s in one unit of a demand, where the format has a unit.
    pub unit: Option<f64>,
    /// Demands have no direction, unless some come with their reverse.
    pub undirected_demands: bool,
    /// Its demands go with any network, whose nodes they name by their place in its list.
    pub numbers_its_nodes: bool,
    pub slots: Option<usize>,
    /// The `[physics]` and `[[transceiver]]` tables that an equipment library gives.
    pub equipment: Option<String>,
    pub remarks: Remarks,
}

#[derive(Clone, Debug, Default)]
pub struct DraftNode {
    pub key: String,
    pub label: Option<String>,
    /// Other keys under which demands may name it.
    pub aliases: Vec<String>,
    pub position: Option<Position>,
    pub line: usize,
}

#[derive(Clone, Debug)]
pub struct DraftLink {
    pub from: String,
    pub to: String,
    pub km: Option<f64>,
    pub risks: Vec<String>,
    pub line: usize,
}

#[derive(Clone, Debug, Default)]
pub struct DraftDemand {
    pub id: Option<String>,
    pub from: String,
    pub to: String,
    pub amount: f64,
    pub both_ways: bool,
    pub protect: bool,
    pub via: Vec<String>,
    pub avoid: Vec<String>,
    /// Its constraints that cannot be honoured.
    pub unmet: Vec<String>,
    pub line: usize,
}

impl DraftNode {
    pub fn new(key: &str, label: Option<&str>, position: Option<Position>, line: usize) -> Self {
        Self {
            key: key.into(),
            label: label.map(Into::into),
            aliases: Vec::new(),
            position,
            line,
        }
    }

    pub fn name(&self) -> &str {
        self.label
            .as_deref()
            .filter(|label| !tidy(label).is_empty())
            .unwrap_or(&self.key)
    }
}

impl DraftDemand {
    pub fn new(id: Option<&str>, [from, to]: [&str; 2], amount: f64, line: usize) -> Self {
        Self {
            id: id.map(Into::into),
            from: from.into(),
            to: to.into(),
            amount,
            line,
            ..Self::default()
        }
    }
}

/// A draft may hold more than a network: each link in two directions, and the sites along it.
pub const MOST_RECORDS: usize = 2 * limits::LINKS;

pub fn too_many(kind: &'static str, limit: usize) -> Diagnostic {
    InvalidNetwork::TooMany { kind, limit }.into()
}

impl Draft {
    pub fn of(format: &'static str) -> Self {
        Self {
            format,
            ..Self::default()
        }
    }

    pub fn add_node(&mut self, node: DraftNode) -> Result<(), Diagnostic> {
        if self.nodes.len() == MOST_RECORDS {
            return Err(too_many("node", limits::NODES));
        }
        self.nodes.push(node);
        Ok(())
    }

    pub fn add_link(
        &mut self,
        [from, to]: [&str; 2],
        km: Option<f64>,
        line: usize,
    ) -> Result<(), Diagnostic> {
        if self.links.len() == MOST_RECORDS {
            return Err(too_many("link", limits::LINKS));
        } else if km.is_some_and(|km| km < 0.0) {
            let cause = format!("the link {from}-{to} has a length below zero");
            return Err(Diagnostic::new(cause, "give its km").at(Location::of_line(line)));
        }
        self.links.push(DraftLink {
            from: from.into(),
            to: to.into(),
            km,
            risks: Vec::new(),
            line,
        });
        Ok(())
    }

    pub fn add_demand(&mut self, demand: DraftDemand) -> Result<(), Diagnostic> {
        if self.demands.len() == limits::DEMANDS {
            return Err(demands::too_many());
        }
        self.demands.push(demand);
        Ok(())
    }

    /// A file of demands may list the nodes too, but no links.
    pub fn holds_network(&self) -> bool {
        !self.links.is_empty()
            || !self.map.is_empty()
            || !self.nodes.is_empty() && self.demands.is_empty()
    }
}
