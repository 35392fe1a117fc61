//! Reads `network.toml`.

use rustc_hash::FxHashMap;

use super::Diagnostic;
use super::decode::Text;
use super::physics_file::{self, LOSS_DB_PER_KM, SPAN_KM};
use super::settings_file::{self, built_in_layout, name, patterns};
use super::toml_table::{self, Table, Value};
use crate::model::text::{counted, fold, grouped};
use crate::model::{FiberSettings, Km, Link, Network, Node, NodeId, Window, limits};

pub const FILE: &str = "network.toml";

/// No network comes with errors, but one may come with warnings.
pub fn read(file: &str, text: &Text) -> (Option<Network>, Vec<Diagnostic>) {
    toml_table::read(file, text, |root| {
        root.allow_only(&[
            "name",
            "fiber",
            "assigner",
            "physics",
            "modulation",
            "transceiver",
            "node",
            "link",
        ]);
        if let Some((at, _)) = text
            .content
            .char_indices()
            .find(|(_, letter)| text.is_guessed && !letter.is_ascii())
        {
            let cause = format!(
                "this is not UTF-8, so it is read as Windows-1252, first in line {}",
                text.line_of(at)
            );
            root.report(Diagnostic::new(cause, "if names look wrong, save it as UTF-8").warning());
        }
        let section = |key| root.get(key)?.table();
        let fiber = section("fiber")
            .map(|it| settings_file::fiber(&it))
            .unwrap_or_default();
        let (nodes, links) = (
            within(&root, "node", limits::NODES)?,
            within(&root, "link", limits::LINKS)?,
        );
        if root.entries().next().is_none() {
            root.report(Diagnostic::new(
                "the file is empty",
                "declare nodes as [[node]] and links as [[link]]",
            ));
        }
        let title = root
            .get("name")
            .as_ref()
            .and_then(name)
            .unwrap_or("network".into());
        let build = |nodes, links| {
            // A network with errors is refused for them, so their consequences need no telling.
            let network = Network::new(title.clone(), nodes, links, fiber.clone());
            network
                .map_err(|invalid| {
                    if !root.has_errors() {
                        root.report(invalid.into())
                    }
                })
                .ok()
        };
        let nodes = build(read_nodes(&nodes), Vec::new())?;
        let links = read_links(&links, &nodes, &fiber);
        let mut network = build(nodes.nodes().into(), links).unwrap_or(nodes);
        network.assigner = section("assigner")
            .map(|it| settings_file::assigner(&it))
            .unwrap_or_default();
        network.physics = physics_file::read(&root);
        Some(network)
    })
}

fn within<'a>(root: &Table<'a>, key: &str, limit: usize) -> Option<Vec<Table<'a>>> {
    let tables = root.tables(key);
    let Some(extra) = tables.get(limit) else {
        return Some(tables);
    };
    extra.report(Diagnostic::new(
        format!("more {key}s than the limit of {}", grouped(limit)),
        "split the network",
    ));
    None
}

/// Tells of a name that was declared before, with both places.
#[derive(Default)]
struct Declared(FxHashMap<String, usize>);

impl Declared {
    fn is_new(&mut self, kind: &str, name: &str, table: &Table) -> bool {
        let Some(first) = self.0.insert(fold(name), table.line()) else {
            return true;
        };
        let cause = format!("the {kind} \"{name}\" is declared twice, here and in line {first}");
        table.report(Diagnostic::new(
            cause,
            "give each its own `name`; case and spacing do not tell names apart",
        ));
        false
    }
}

fn read_nodes(tables: &[Table]) -> Vec<Node> {
    let mut declared = Declared::default();
    let node = |table: &Table| {
        table.allow_only(&["name", "lon", "lat", "core_change", "regenerate"]);
        let flag = |key| table.get(key)?.flag();
        let position = (table.get("lon").is_some() || table.get("lat").is_some()).then(|| {
            let degrees = |key, most: f64| {
                table
                    .require(key, "this node, which has one coordinate,")?
                    .number(-most..=most)
            };
            degrees("lon", 360.0)
                .zip(degrees("lat", 90.0))
                .map(<[f64; 2]>::from)
        });
        let name = name(&table.require("name", "this node")?)?;
        declared.is_new("node", &name, table).then_some(Node {
            name,
            position: position.flatten(),
            core_change: flag("core_change"),
            regenerate: flag("regenerate").unwrap_or(false),
        })
    };
    tables.iter().filter_map(node).collect()
}

/// The names that links get when they have none: `A-B`, then `A-B#2`.
#[derive(Default)]
pub struct LinkNames(FxHashMap<(NodeId, NodeId), usize>);

impl LinkNames {
    pub fn next(&mut self, nodes: &[Node], a: NodeId, b: NodeId) -> String {
        let count = self.0.entry((a.min(b), a.max(b))).or_default();
        *count += 1;
        let suffix = if *count > 1 {
            format!("#{count}")
        } else {
            String::new()
        };
        format!(
            "{}-{}{suffix}",
            nodes[a.index()].name,
            nodes[b.index()].name
        )
    }
}

/// The first spelling of each risk, by its folded name: "Duct 7" and "duct 7" are one duct.
#[derive(Default)]
struct RiskNames(FxHashMap<String, String>);

impl RiskNames {
    fn of_link(&mut self, table: &Table) -> Vec<String> {
        let value = table.get("risks");
        let names = value
            .iter()
            .flat_map(Value::items)
            .filter_map(|item| name(&item));
        let mut risks: Vec<_> = names
            .map(|name| self.0.entry(fold(&name)).or_insert(name).clone())
            .collect();
        risks.sort();
        risks.dedup();
        risks
    }
}

fn read_links(tables: &[Table], nodes: &Network, fiber: &FiberSettings) -> Vec<Link> {
    let mut risks = RiskNames::default();
    let (mut declared, mut names) = (Declared::default(), LinkNames::default());
    let link = |table: &Table| {
        table.allow_only(&[
            "a",
            "b",
            "km",
            "name",
            "installed",
            "max_fibers",
            "cores",
            "reserved",
            "cost",
            "directions",
            "loss_db_per_km",
            "span_km",
            "risks",
        ]);
        let ends = ["a", "b"].map(|key| {
            table
                .require(key, "this link")
                .and_then(|value| Some((value.text()?, value)))
        });
        let label = ends
            .each_ref()
            .map(|end| end.as_ref().map_or("?", |it| &it.0))
            .join("-");
        let [a, b] = ends.map(|end| {
            end.filter(|_| !table.has_too_many_diagnostics())
                .and_then(|(name, value)| end_node(nodes, &name, &value, &label))
        });
        let length = table
            .require("km", &format!("the link {label}"))
            .and_then(|it| it.number(0.001..=limits::LINK_KM));
        let ends = [a, b].map(Option::unwrap_or_default);
        let mut link = Link {
            loss_db_per_km: table
                .get("loss_db_per_km")
                .and_then(|it| it.number(LOSS_DB_PER_KM)),
            span: table
                .get("span_km")
                .and_then(|it| it.number(SPAN_KM))
                .map(Km),
            cost: table
                .get("cost")
                .and_then(|it| it.number(0.0..=limits::COST)),
            risks: risks.of_link(table),
            ..Link::new(
                String::new(),
                ends,
                Km(length.unwrap_or(1.0)),
                fiber.layout.clone(),
            )
        };
        read_fibers(table, &mut link, fiber);
        read_directions(table, &mut link, fiber);
        if a? == b? {
            table.report(Diagnostic::new(
                format!("the link {label} joins a node to itself"),
                "change `a` or `b`",
            ));
        }
        link.name = names.next(nodes.nodes(), link.a, link.b);
        table.update("name", &mut link.name, name);
        declared.is_new("link", &link.name, table).then_some(link)
    };
    tables.iter().filter_map(link).collect()
}

fn end_node(nodes: &Network, name: &str, value: &Value, link: &str) -> Option<NodeId> {
    let node = nodes.find_node(name);
    if node.is_none() {
        let diagnostic = Diagnostic::unknown(
            "node",
            name,
            nodes.nodes().iter().map(|it| &*it.name),
            "declare it as a [[node]]",
        );
        value.report(Diagnostic::new(
            format!("the link {link} leads to an undeclared node, \"{name}\""),
            diagnostic.remedy,
        ));
    }
    node
}

fn read_fibers(table: &Table, link: &mut Link, fiber: &FiberSettings) {
    table.update("installed", &mut link.installed, |it| {
        it.whole(0..=limits::FIBERS_PER_LINK)
    });
    table.update("max_fibers", &mut link.max_fibers, |it| {
        it.whole(0..=limits::FIBERS_PER_LINK).map(Some)
    });
    table.update("cores", &mut link.layout, |it| {
        built_in_layout(it, fiber.weights)
    });
    if link.max_fibers.is_some_and(|most| most < link.installed) {
        table.report(Diagnostic::new(
            "`installed` is more than `max_fibers`",
            "raise `max_fibers`, or lower `installed`",
        ));
    }
    let window = |range: Value| {
        let [first, last] = range.array("[1, 8], inside another: [[1, 8]]", |it| {
            it.whole(1..=fiber.slots)
        })?;
        (first <= last)
            .then(|| Window::new(first - 1, last + 1 - first))
            .or_else(|| range.expected("the lower slot first"))
    };
    table.update("reserved", &mut link.reserved, |it| {
        it.items().map(window).collect()
    });
}

fn read_directions(table: &Table, link: &mut Link, fiber: &FiberSettings) {
    let cores = link.layout.cores();
    table.update("directions", &mut link.directions, |it| patterns(it, cores));
    let takes_common = link
        .max_fibers
        .is_none_or(|most| most > link.directions.len());
    if let Some(common) = fiber
        .directions
        .first()
        .filter(|it| takes_common && it.cores() != cores)
    {
        let cause = format!(
            "this link's fibers have {}, but `directions` under [fiber] is for {}",
            counted(cores, "core"),
            common.cores()
        );
        let remedy = "give the link `max_fibers` and as many patterns of its own, or move the \
                      patterns from [fiber] to the links that they fit";
        table.report(Diagnostic::new(cause, remedy));
    }
}
