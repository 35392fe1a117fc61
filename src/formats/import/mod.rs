//! Other tools' topologies and demands. One small reader each, into the common `Draft`.

mod assemble;
mod edge_list;
mod gml;
mod gnpy;
mod gnpy_workbook;
mod graphml;
mod net2plan;
mod node_link;
mod sndlib;
#[cfg(test)]
pub mod tests;
mod tree;
mod write;

pub use assemble::{Imported, Options, assemble};

use super::decode::Text;
use super::{Diagnostic, workbook};

/// What a file says, before names, lengths and units are settled. Ends are nodes' keys.
#[derive(Debug, Default)]
pub struct Draft {
    pub file: String,
    pub format: &'static str,
    name: Option<String>,
    nodes: Vec<DraftNode>,
    links: Vec<DraftLink>,
    demands: Vec<DraftDemand>,
    /// Each link record is one direction. Where the format does not say, the records decide.
    directed: Option<bool>,
    /// The coordinates are those of a drawing.
    pixels: bool,
    /// Gb/s in one unit of a demand, where the format has a unit.
    unit: Option<f64>,
    /// Demands have no direction, unless some come with their reverse.
    undirected_demands: bool,
    slots: Option<usize>,
    remarks: Vec<String>,
}

#[derive(Clone, Debug, Default)]
struct DraftNode {
    key: String,
    label: Option<String>,
    /// Other keys under which demands may name it.
    aliases: Vec<String>,
    position: Option<[f64; 2]>,
}

#[derive(Clone, Debug)]
struct DraftLink {
    from: String,
    to: String,
    km: Option<f64>,
}

#[derive(Clone, Debug, Default)]
struct DraftDemand {
    id: Option<String>,
    from: String,
    to: String,
    amount: f64,
    both_ways: bool,
    protect: bool,
    via: Vec<String>,
    avoid: Vec<String>,
    /// Its constraints that cannot be honoured.
    unmet: Vec<String>,
}

impl DraftNode {
    fn new(key: &str, label: Option<&str>, x: Option<f64>, y: Option<f64>) -> Self {
        Self {
            key: key.into(),
            label: label.map(Into::into),
            aliases: Vec::new(),
            position: x.zip(y).map(Into::into),
        }
    }
}

impl DraftDemand {
    fn new(id: Option<&str>, from: &str, to: &str, amount: f64) -> Self {
        Self {
            id: id.map(Into::into),
            from: from.into(),
            to: to.into(),
            amount,
            ..Self::default()
        }
    }
}

impl Draft {
    fn of(format: &'static str) -> Self {
        Self {
            format,
            ..Self::default()
        }
    }

    fn link(&mut self, from: &str, to: &str, km: Option<f64>) {
        self.links.push(DraftLink {
            from: from.into(),
            to: to.into(),
            km,
        });
    }

    /// Tells of things that are not carried over, if there are any.
    fn left_out(&mut self, count: usize, what: &str) {
        if count > 0 {
            self.remarks.push(format!("left out: {what} ({count})"));
        }
    }
}

const FORMATS: &str = "import reads SNDlib, GML, GraphML, GNPy, Net2Plan, node-link and Flex Net Sim JSON, and edge lists";
/// The keys under which graph files give lengths, labels and coordinates, the surest first.
const LENGTH_KEYS: [&str; 7] = [
    "km",
    "length_km",
    "distance_km",
    "length",
    "distance",
    "dist",
    "len",
];
const LABEL_KEYS: [&str; 2] = ["name", "label"];
const LON_KEYS: [&str; 4] = ["longitude", "lon", "lng", "long"];
const LAT_KEYS: [&str; 2] = ["latitude", "lat"];

fn lacks(whose: &str, what: &str) -> Diagnostic {
    Diagnostic::new(
        format!("{whose} has no {what}"),
        "mend the file, or export it again from its tool",
    )
}

fn float(text: &str) -> Option<f64> {
    text.trim()
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
}

/// Tells the format from the content.
pub fn read(file: &str, bytes: &[u8]) -> Result<Draft, Diagnostic> {
    let draft = if workbook::is_workbook(bytes) {
        workbook::read(bytes).and_then(|sheets| gnpy_workbook::read(&sheets))
    } else {
        Text::decode(bytes).and_then(|text| read_text(&text))
    };
    draft
        .map(|draft| Draft {
            file: file.into(),
            ..draft
        })
        .map_err(|diagnostic| diagnostic.in_file(file))
}

fn read_text(text: &Text) -> Result<Draft, Diagnostic> {
    let content = text.content.trim_start();
    let begins = |word: &str, bracket: char| {
        content.lines().any(|line| {
            line.trim()
                .strip_prefix(word)
                .is_some_and(|rest| rest.trim().is_empty() || rest.trim().starts_with(bracket))
        })
    };
    if content.starts_with('<') {
        let document = tree::xml(text)?;
        let root = tree::Element {
            node: document.root_element(),
            text,
        };
        match root.name() {
            "graphml" => graphml::read(root),
            "network" if root.child("networkStructure").is_some() => sndlib::read_xml(root),
            "network" => net2plan::read(root),
            other => Err(Diagnostic::new(
                format!("XML that begins with <{other}> is no known format"),
                FORMATS,
            )
            .at(root.place())),
        }
    } else if content.starts_with(['{', '[']) {
        let json = tree::json(text)?;
        let holds = |value: &&serde_json::Value| {
            ["elements", "path-request", "nodes"]
                .iter()
                .any(|key| value.get(key).is_some())
        };
        // YANG wraps the same content in one named member.
        let root = std::iter::once(&json)
            .chain(json.as_object().into_iter().flat_map(|it| it.values()))
            .find(holds);
        match root.ok_or_else(|| {
            Diagnostic::new(
                "this JSON has no `nodes`, `elements` or `path-request`",
                FORMATS,
            )
        })? {
            root if root.get("nodes").is_some() => node_link::read(root),
            root => gnpy::read(root),
        }
    } else if content.starts_with("?SNDlib") || begins("NODES", '(') && content.contains("LINKS (")
    {
        sndlib::read_native(text)
    } else if begins("graph", '[') {
        gml::read(text)
    } else {
        edge_list::read(text)
    }
}
