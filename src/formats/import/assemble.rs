//! Settles the drafts' names, lengths and units, and says all that this took.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::unionfind::UnionFind;

use super::{Draft, DraftDemand, write};
use crate::formats::network_file::LinkNames;
use crate::formats::number::rescaled;
use crate::formats::{Diagnostic, demands};
use crate::model::text::{counted, fold, listed, printable, tidy};
use crate::model::{
    Demand, FiberSettings, Km, Link, Network, Node, NodeId, Protection, Rules, Size, limits,
};

const EARTH_RADIUS_KM: f64 = 6371.0;
/// For two nodes in one place.
const LEAST_KM: f64 = 1.0;

#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// For links with neither a length nor coordinates.
    pub default_km: f64,
    /// Gb/s in one unit of a demand, where the format has none.
    pub unit: Option<f64>,
}

pub struct Imported {
    pub network: Network,
    pub network_text: String,
    pub demands: Vec<Demand>,
    /// All that was assumed, renamed, left out or not honoured.
    pub remarks: Vec<String>,
}

#[derive(Default)]
struct Assembly {
    ids: BTreeMap<String, NodeId>,
    remarks: Vec<String>,
}

/// `name`, or `name 2` and so on if that is taken.
fn unique(name: &str, joint: &str, taken: &mut BTreeSet<String>) -> String {
    let name: String = tidy(&printable(name))
        .chars()
        .take(limits::NAME_CHARS / 2 - 10)
        .collect();
    let numbered = (2..).map(|number| format!("{name}{joint}{number}"));
    std::iter::once(name.clone())
        .chain(numbered)
        .find(|it| !it.is_empty() && taken.insert(fold(it)))
        .unwrap_or_default()
        .trim()
        .into()
}

fn great_circle([a, b]: [[f64; 2]; 2]) -> f64 {
    let half = |axis: usize| ((b[axis] - a[axis]).to_radians() / 2.0).sin().powi(2);
    2.0 * EARTH_RADIUS_KM
        * (half(1) + a[1].to_radians().cos() * b[1].to_radians().cos() * half(0))
            .sqrt()
            .min(1.0)
            .asin()
}

pub fn assemble(drafts: &[Draft], options: Options) -> Result<Imported, Diagnostic> {
    let topology = match drafts
        .iter()
        .filter(|draft| !draft.nodes.is_empty())
        .collect::<Vec<_>>()[..]
    {
        [topology] => topology,
        [] => {
            return Err(Diagnostic::new(
                "none of these files holds a network",
                "name the network's file beside the demands' file",
            ));
        }
        [first, second, ..] => {
            return Err(Diagnostic::new(
                format!("{} holds a network too", first.file),
                "import one network at a time",
            )
            .in_file(&second.file));
        }
    };
    if topology.nodes.len() > limits::NODES || topology.links.len() > 2 * limits::LINKS {
        let cause = format!(
            "more than the limit of {} nodes or {} links",
            limits::NODES,
            limits::LINKS
        );
        return Err(Diagnostic::new(cause, "split the network").in_file(&topology.file));
    }
    let mut assembly = Assembly {
        remarks: drafts
            .iter()
            .flat_map(|draft| draft.remarks.clone())
            .collect(),
        ..Assembly::default()
    };
    let network = assembly
        .network(topology, options)
        .map_err(|diagnostic| diagnostic.in_file(&topology.file))?;
    let (mut demands, mut ids) = (Vec::new(), BTreeSet::new());
    for draft in drafts.iter().filter(|draft| !draft.demands.is_empty()) {
        demands.extend(
            assembly
                .demands(draft, options, &mut ids)
                .map_err(|diagnostic| diagnostic.in_file(&draft.file))?,
        );
    }
    if demands.len() > limits::DEMANDS {
        return Err(demands::too_many());
    }
    let network_text = write::network(&network, drafts, &assembly.remarks);
    Ok(Imported {
        network,
        network_text,
        demands,
        remarks: assembly.remarks,
    })
}

impl Assembly {
    fn remark<T: AsRef<str>>(&mut self, what: &str, which: impl IntoIterator<Item = T>) {
        let which: Vec<_> = which.into_iter().collect();
        if !which.is_empty() {
            self.remarks
                .push(format!("{what} ({}): {}", which.len(), listed(which, 5)));
        }
    }

    fn node(&self, key: &str) -> Result<NodeId, Diagnostic> {
        let known = self.ids.keys().map(String::as_str);
        self.ids.get(key).copied().ok_or_else(|| {
            Diagnostic::unknown(
                "node",
                key,
                known,
                "declare it, or import the files that belong together",
            )
        })
    }

    fn network(&mut self, draft: &Draft, options: Options) -> Result<Network, Diagnostic> {
        let on_earth = |[lon, lat]: [f64; 2]| lon.abs() <= 180.0 && lat.abs() <= 90.0;
        let is_drawing = draft.pixels
            || !draft
                .nodes
                .iter()
                .filter_map(|node| node.position)
                .all(on_earth);
        let nodes = self.nodes(draft, is_drawing)?;
        let (mut names, mut taken, mut links) = (LinkNames::default(), BTreeSet::new(), Vec::new());
        let (mut measured, mut defaulted, mut lengthened) = (0, Vec::new(), Vec::new());
        let fiber = FiberSettings {
            slots: draft.slots.unwrap_or(320).clamp(1, limits::SLOTS),
            ..FiberSettings::default()
        };
        for (a, b, km) in self.links(draft, &nodes)? {
            let name = unique(&names.next(&nodes, a, b), "#", &mut taken);
            let ends = nodes[a.index()]
                .position
                .zip(nodes[b.index()].position)
                .filter(|_| !is_drawing);
            let km = km.or_else(|| {
                ends.map(|ends| (great_circle(ends.into()) * 10.0).round() / 10.0)
                    .inspect(|_| measured += 1)
            });
            defaulted.extend(km.is_none().then(|| name.clone()));
            lengthened.extend(km.filter(|&km| km < 0.001).map(|_| name.clone()));
            let km = km.map_or(options.default_km, |km| {
                if km < 0.001 {
                    LEAST_KM
                } else {
                    (km * 1000.0).round() / 1000.0
                }
            });
            if km > limits::LINK_KM {
                return Err(Diagnostic::new(
                    format!("the link {name} is {km} km long, past the limit"),
                    "give lengths in km, not in metres",
                ));
            }
            links.push(Link {
                name,
                a,
                b,
                length: Km(km),
                installed: 0,
                max_fibers: None,
                layout: fiber.layout.clone(),
                reserved: Vec::new(),
                cost: None,
                risks: Vec::new(),
            });
        }
        if measured > 0 {
            self.remarks.push(format!(
                "assumed: the great circle between the ends is the length of {}; real fiber is longer",
                counted(measured, "link")
            ));
        }
        self.remark(
            &format!(
                "assumed: {} km (--default-km) for links with neither length nor coordinates",
                options.default_km
            ),
            defaulted,
        );
        self.remark(
            &format!("assumed: {LEAST_KM} km for links of no length"),
            lengthened,
        );
        let mut parts = UnionFind::new(nodes.len());
        let parts = nodes.len()
            - links
                .iter()
                .filter(|link| parts.union(link.a.index(), link.b.index()))
                .count();
        if parts > 1 {
            self.remarks.push(format!(
                "note: the network is in {parts} disconnected parts; demands between them will be blocked"
            ));
        }
        let stem = draft
            .file
            .rsplit('/')
            .next()
            .and_then(|name| name.split('.').next());
        let name = draft
            .name
            .as_deref()
            .filter(|name| !name.trim().is_empty())
            .or(stem)
            .unwrap_or_default();
        let name = unique(name, "", &mut BTreeSet::new());
        Ok(Network::new(name, nodes, links, fiber)?)
    }

    fn nodes(&mut self, draft: &Draft, is_drawing: bool) -> Result<Vec<Node>, Diagnostic> {
        let reach = draft
            .nodes
            .iter()
            .filter_map(|node| node.position)
            .flatten()
            .fold(1e-9, |most, it| it.abs().max(most));
        let (mut taken, mut renamed, mut nodes) = (BTreeSet::new(), Vec::new(), Vec::new());
        for (index, node) in draft.nodes.iter().enumerate() {
            if self
                .ids
                .insert(node.key.clone(), NodeId::new(index))
                .is_some()
            {
                return Err(Diagnostic::new(
                    format!("two nodes have the id \"{}\"", node.key),
                    "give each its own",
                ));
            }
            let label = node
                .label
                .as_deref()
                .filter(|label| !tidy(label).is_empty())
                .unwrap_or(&node.key);
            let name = unique(label, " ", &mut taken);
            renamed.extend((name != tidy(label)).then(|| format!("{label} as {name}")));
            // A drawing's y points down.
            let position = node.position.map(|[x, y]| {
                if is_drawing {
                    [x, -y].map(|it| (it / reach * 1e4).round() / 1e3)
                } else {
                    [x, y]
                }
            });
            nodes.push(Node { name, position });
        }
        for (index, node) in draft.nodes.iter().enumerate() {
            for alias in node.aliases.iter().chain(&node.label) {
                self.ids.entry(alias.clone()).or_insert(NodeId::new(index));
            }
        }
        self.remark(
            "renamed: nodes whose label was repeated or unusable",
            renamed,
        );
        if nodes.iter().any(|node| node.position.is_some()) {
            self.remark(
                "note: nodes without coordinates are drawn among their neighbours",
                nodes
                    .iter()
                    .filter(|it| it.position.is_none())
                    .map(|it| &it.name),
            );
            self.remarks.extend(is_drawing.then(|| {
                "assumed: the coordinates are a drawing's pixels; they shape the map, but give no lengths".into()
            }));
        }
        Ok(nodes)
    }

    /// One link for each record, or for each pair of opposite records, at the longer length.
    fn links(
        &mut self,
        draft: &Draft,
        nodes: &[Node],
    ) -> Result<Vec<(NodeId, NodeId, Option<f64>)>, Diagnostic> {
        let mut records = Vec::new();
        for link in &draft.links {
            if link.km.is_some_and(|km| km < 0.0) {
                return Err(Diagnostic::new(
                    format!("the link {}-{} has a length below zero", link.from, link.to),
                    "give its km",
                ));
            }
            records.push((self.node(&link.from)?, self.node(&link.to)?, link.km));
        }
        let label =
            |a: NodeId, b: NodeId| format!("{}-{}", nodes[a.index()].name, nodes[b.index()].name);
        self.remark(
            "left out: self-loops",
            records
                .iter()
                .filter(|it| it.0 == it.1)
                .map(|it| label(it.0, it.1)),
        );
        records.retain(|it| it.0 != it.1);
        let all: BTreeSet<_> = records.iter().map(|it| (it.0, it.1)).collect();
        let reversed = records
            .iter()
            .filter(|it| all.contains(&(it.1, it.0)))
            .count();
        // An undirected format may list parallel links either way round, but not all of its links.
        let pairs_up = draft.directed != Some(false) || reversed == records.len();
        let (mut links, mut uneven) = (Vec::<(NodeId, NodeId, Option<f64>)>::new(), Vec::new());
        let mut unpaired: BTreeMap<_, Vec<usize>> = BTreeMap::new();
        for &(a, b, km) in &records {
            let gap = |at: &usize| (links[*at].2.unwrap_or(0.0) - km.unwrap_or(0.0)).abs();
            let waiting = unpaired.entry((b, a)).or_default();
            let Some(closest) = waiting
                .iter()
                .copied()
                .min_by(|x, y| gap(x).total_cmp(&gap(y)))
                .filter(|_| pairs_up)
            else {
                unpaired.entry((a, b)).or_default().push(links.len());
                links.push((a, b, km));
                continue;
            };
            waiting.retain(|&at| at != closest);
            uneven.extend((gap(&closest) > 0.001).then(|| label(b, a)));
            links[closest].2 = links[closest].2.into_iter().chain(km).reduce(f64::max);
        }
        if links.len() < records.len() || draft.directed == Some(true) {
            self.remarks.push(format!(
                "assumed: opposite records are one link; {} make {}",
                counted(records.len(), "record"),
                counted(links.len(), "link")
            ));
            self.remark(
                "assumed: the longer length for links whose directions differ",
                uneven,
            );
            self.remark(
                "assumed: both directions for links listed one way only",
                unpaired
                    .values()
                    .flatten()
                    .map(|&at| label(links[at].0, links[at].1)),
            );
        }
        let mut seen = BTreeSet::new();
        self.remark(
            "note: parallel links are kept, with #2 and so on",
            links
                .iter()
                .filter(|it| !seen.insert((it.0.min(it.1), it.0.max(it.1))))
                .map(|it| label(it.0, it.1)),
        );
        Ok(links)
    }

    fn demands(
        &mut self,
        draft: &Draft,
        options: Options,
        ids: &mut BTreeSet<String>,
    ) -> Result<Vec<Demand>, Diagnostic> {
        let unit = draft.unit.or(options.unit).unwrap_or(1.0);
        self.remarks.push(match (draft.unit, options.unit) {
            (None, None) => {
                "assumed: demands are in Gb/s, as the format names no unit; --unit says otherwise"
                    .into()
            }
            (Some(_), Some(_)) => format!(
                "note: --unit is not used for {}, which has its own",
                draft.file
            ),
            (Some(1e-9), None) => "note: demands are in bit/s".into(),
            _ => format!("note: one unit of a demand is {unit} Gb/s"),
        });
        let pairs: BTreeSet<_> = draft
            .demands
            .iter()
            .filter(|it| it.from != it.to)
            .map(|it| (&it.from, &it.to))
            .collect();
        let mirror_all = draft.undirected_demands
            && 2 * pairs
                .iter()
                .filter(|(from, to)| pairs.contains(&(to, from)))
                .count()
                < pairs.len();
        if mirror_all {
            self.remarks.push(
                "assumed: each demand holds both ways, as the file lists a pair of nodes once"
                    .into(),
            );
        }
        let (mut demands, mut empty, mut renamed, mut unmet) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (index, record) in draft.demands.iter().enumerate() {
            let name = record.id.clone().unwrap_or(format!("d{}", index + 1));
            let (source, destination, gbps) = (
                self.node(&record.from)?,
                self.node(&record.to)?,
                rescaled(record.amount, unit),
            );
            if gbps > limits::DEMAND_SIZE {
                return Err(Diagnostic::new(
                    format!("the demand {name} is {gbps} Gb/s, past the limit"),
                    "say its unit with --unit",
                ));
            } else if gbps <= 0.0 || source == destination {
                empty.push(name);
                continue;
            }
            let id = unique(&name, "-", ids);
            renamed.extend((id != name).then(|| format!("{name} as {id}")));
            let (mut rules, lost) = self.rules(record, [source, destination]);
            let note =
                (!lost.is_empty()).then(|| format!("not honoured: {}", lost.join("; ")).into());
            unmet.extend(lost.into_iter().map(|what| format!("{id}: {what}")));
            let demand = Demand {
                rules: rules.clone().shared(),
                note,
                ..Demand::new(id, source, destination, Size::Gbps(gbps))
            };
            demands.push(demand.clone());
            if record.both_ways || mirror_all && !pairs.contains(&(&record.to, &record.from)) {
                rules.via.reverse();
                let id = unique(&format!("{}-back", demand.id), "-", ids).into();
                demands.push(Demand {
                    id,
                    source: destination,
                    destination: source,
                    rules: rules.shared(),
                    ..demand
                });
            }
        }
        self.remark(
            "left out: demands without a rate, or from a node to itself",
            empty,
        );
        self.remark("renamed: demands whose id was repeated", renamed);
        self.remark(
            "not honoured, and so noted in each demand's row: constraints",
            unmet,
        );
        if draft.demands.iter().any(|record| !record.via.is_empty()) {
            self.remarks
                .push("assumed: explicit routes are binding `via` nodes, loose or not".into());
        }
        Ok(demands)
    }

    /// The rules that can be kept, and those that cannot.
    fn rules(&self, record: &DraftDemand, ends: [NodeId; 2]) -> (Rules, Vec<String>) {
        let (mut rules, mut lost) = (Rules::default(), record.unmet.clone());
        rules.protect = record.protect.then_some(Protection::Link);
        for key in &record.via {
            match self.ids.get(key) {
                Some(node) if ends.contains(node) || rules.via.contains(node) => {}
                Some(&node) => rules.via.push(node),
                None => lost.push(format!("via \"{key}\", which is no node")),
            }
        }
        for key in &record.avoid {
            match self
                .ids
                .get(key)
                .filter(|node| !ends.contains(node) && !rules.via.contains(node))
            {
                Some(&node) => rules.avoid_nodes.push(node),
                None => lost.push(format!("avoid \"{key}\"")),
            }
        }
        (rules, lost)
    }
}
