//! The demands of drafts and of tables, on a network.

use std::collections::{BTreeMap, BTreeSet};

use super::draft::{Draft, DraftDemand};
use super::names::Names;
use super::remarks::Remarks;
use super::topology::{NodeKeys, unknown_node};
use crate::formats::demands::{self, DemandFile};
use crate::formats::number::rescaled;
use crate::formats::{Diagnostic, Location};
use crate::model::{Demand, DemandId, Network, NodeId, Protection, Rules, Size, limits};

/// GNPy names a site's equipment by the site, after one of these.
pub const EQUIPMENT_PREFIXES: [&str; 4] = ["roadm ", "roadm_", "Roadm ", "trx "];

/// Finds the nodes that one file's demands name.
struct Ends<'a> {
    network: &'a Network,
    keys: &'a NodeKeys,
    /// The file's own nodes, where it is not the network's file. Its keys then mean nothing else.
    own: BTreeMap<String, Option<NodeId>>,
}

impl<'a> Ends<'a> {
    fn new(network: &'a Network, keys: &'a NodeKeys) -> Self {
        Self {
            network,
            keys,
            own: BTreeMap::new(),
        }
    }

    fn of_other_file(
        network: &'a Network,
        keys: &'a NodeKeys,
        draft: &Draft,
        remarks: &mut Remarks,
    ) -> Result<Self, Diagnostic> {
        let ends = Self::new(network, keys);
        let by_name = |name: &str| network.find_node(name).or_else(|| ends.find(name));
        let mut own = BTreeMap::new();
        for node in &draft.nodes {
            own.extend(
                node.aliases
                    .iter()
                    .chain([&node.key])
                    .map(|key| (key.clone(), by_name(node.name()))),
            );
        }
        let is_any_named = draft
            .nodes
            .iter()
            .any(|node| node.label.as_deref().and_then(by_name).is_some());
        if draft.numbers_its_nodes && !is_any_named {
            let (listed, actual) = (draft.nodes.len(), network.nodes().len());
            if listed > 0 && listed != actual {
                let cause = format!(
                    "these demands are among {listed} nodes, but the network has {actual}, and none of the same name"
                );
                return Err(Diagnostic::new(
                    cause,
                    "import the files that belong together",
                ));
            }
            remarks.add(format!(
                "assumed: the nodes of {} are the network's, in the same order",
                draft.file
            ));
            let key = |index: usize| {
                draft
                    .nodes
                    .get(index)
                    .map_or(index.to_string(), |node| node.key.clone())
            };
            own = network
                .node_ids()
                .map(|node| (key(node.index()), Some(node)))
                .collect();
            return Ok(Self {
                own,
                keys: const { &NodeKeys::new() },
                network,
            });
        }
        Ok(Self { own, ..ends })
    }

    fn find(&self, key: &str) -> Option<NodeId> {
        if let Some(&own) = self.own.get(key) {
            return own;
        }
        let sites = EQUIPMENT_PREFIXES
            .iter()
            .filter_map(|prefix| key.strip_prefix(prefix));
        let by_name = || {
            [key]
                .into_iter()
                .chain(sites)
                .find_map(|name| self.network.find_node(name))
        };
        self.keys.get(key).copied().or_else(by_name)
    }

    fn require(&self, key: &str, draft: &Draft, line: usize) -> Result<NodeId, Diagnostic> {
        self.find(key).ok_or_else(|| {
            let name = draft
                .nodes
                .iter()
                .find(|node| node.key == key)
                .map_or(key, |node| node.name());
            unknown_node(
                name,
                self.network.nodes().iter().map(|node| &*node.name),
                line,
            )
        })
    }

    /// The rules that can be kept, and those that cannot.
    fn rules(&self, record: &DraftDemand, ends: [NodeId; 2]) -> (Rules, Vec<String>) {
        let (mut rules, mut lost) = (Rules::default(), record.unmet.clone());
        rules.protect = record.protect.then_some(Protection::Link);
        for key in &record.via {
            match self.find(key) {
                Some(node) if ends.contains(&node) || rules.via.contains(&node) => {}
                Some(node) => rules.via.push(node),
                None => lost.push(format!("via \"{key}\", which is no node")),
            }
        }
        for key in &record.avoid {
            match self
                .find(key)
                .filter(|node| !ends.contains(node) && !rules.via.contains(node))
            {
                Some(node) if rules.avoid_nodes.contains(&node) => {}
                Some(node) => rules.avoid_nodes.push(node),
                None => lost.push(format!("avoid \"{key}\"")),
            }
        }
        (rules, lost)
    }
}

/// The demands so far.
pub struct Traffic<'a> {
    network: &'a Network,
    keys: &'a NodeKeys,
    /// Gb/s in one unit of a demand, where a format has none.
    unit: Option<f64>,
    ids: Names,
    /// The ids that must stay as they are: the directory's, and those of tables.
    fixed_ids: BTreeSet<DemandId>,
    /// A table's demand that has no id of its own has an empty one.
    pub demands: Vec<Demand>,
}

fn unit_remark(draft: &Draft, option: Option<f64>) -> String {
    match (draft.unit, option) {
        (None, None) => {
            "assumed: demands are in Gb/s, as the format names no unit; --unit says otherwise"
                .into()
        }
        (Some(_), Some(_)) => format!(
            "note: --unit is not used for {}, which has its own",
            draft.file
        ),
        (Some(1e-9), None) => "note: demands are in bit/s".into(),
        (Some(unit), None) | (None, Some(unit)) => {
            format!("note: one unit of a demand is {unit} Gb/s")
        }
    }
}

impl<'a> Traffic<'a> {
    pub fn new(
        network: &'a Network,
        keys: &'a NodeKeys,
        unit: Option<f64>,
        existing: &[Demand],
    ) -> Self {
        let (mut ids, fixed_ids) = (
            Names::default(),
            existing.iter().map(|demand| demand.id.clone()).collect(),
        );
        existing.iter().for_each(|demand| ids.reserve(&demand.id));
        Self {
            network,
            keys,
            unit,
            ids,
            fixed_ids,
            demands: Vec::new(),
        }
    }

    /// A planner's own ids are not renamed: one that is taken is likely the same circuit.
    pub fn add_table(
        &mut self,
        file: &str,
        table: DemandFile,
        remarks: &mut Remarks,
    ) -> Result<(), Vec<Diagnostic>> {
        if table.has_errors() {
            return Err(table.diagnostics);
        }
        remarks.extend(
            table
                .diagnostics
                .iter()
                .map(|warning| format!("note: {warning}")),
        );
        if self.unit.is_some() {
            remarks.add(format!(
                "note: --unit is not used for {file}, whose headings give the unit"
            ));
        }
        for mut row in table.rows {
            if !row.has_id {
                row.demand.id = "".into();
            } else if self.fixed_ids.insert(row.demand.id.clone()) {
                self.ids.reserve(&row.demand.id);
            } else {
                let duplicate = Diagnostic::new(
                    format!("the id \"{}\" is taken by another demand", row.demand.id),
                    "give each demand its own id, or none",
                );
                return Err(vec![
                    duplicate.at(Location::of_line(row.line)).in_file(file),
                ]);
            }
            self.push(row.demand).map_err(|it| vec![it.in_file(file)])?;
        }
        Ok(())
    }

    fn push(&mut self, demand: Demand) -> Result<(), Diagnostic> {
        if self.demands.len() == limits::DEMANDS {
            return Err(demands::too_many());
        }
        self.demands.push(demand);
        Ok(())
    }

    fn push_reverse(&mut self, demand: Demand) -> Result<(), Diagnostic> {
        let mut rules = demand.rules().clone();
        rules.via.reverse();
        let id = self.ids.unique(&format!("{}-back", demand.id), "-").into();
        self.push(Demand {
            id,
            source: demand.destination,
            destination: demand.source,
            rules: rules.shared(),
            ..demand
        })
    }

    pub fn add_draft(
        &mut self,
        draft: &Draft,
        is_the_network: bool,
        remarks: &mut Remarks,
    ) -> Result<(), Diagnostic> {
        let ends = match is_the_network {
            true => Ends::new(self.network, self.keys),
            false => Ends::of_other_file(self.network, self.keys, draft, remarks)?,
        };
        let unit = draft.unit.or(self.unit).unwrap_or(1.0);
        remarks.add(unit_remark(draft, self.unit));
        let pairs: BTreeSet<_> = draft
            .demands
            .iter()
            .filter(|it| it.from != it.to)
            .map(|it| (&it.from, &it.to))
            .collect();
        let with_reverse = pairs
            .iter()
            .filter(|(from, to)| pairs.contains(&(to, from)))
            .count();
        let mirrors_all = draft.undirected_demands && 2 * with_reverse < pairs.len();
        if mirrors_all {
            remarks.add(
                "assumed: each demand holds both ways, as the file lists a pair of nodes once",
            );
        }
        let (mut empty, mut renamed, mut unmet, mut split) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (index, record) in draft.demands.iter().enumerate() {
            let name = record.id.clone().unwrap_or(format!("d{}", index + 1));
            let [source, destination] =
                [&record.from, &record.to].map(|key| ends.require(key, draft, record.line));
            let (source, destination, gbps) =
                (source?, destination?, rescaled(record.amount, unit));
            if gbps > limits::DEMAND_SIZE {
                let cause = format!("the demand {name} is {gbps} Gb/s, past the limit");
                return Err(Diagnostic::new(cause, "say its unit with --unit")
                    .at(Location::of_line(record.line)));
            } else if gbps <= 0.0 || source == destination {
                empty.push(name);
                continue;
            }
            let id = self.ids.unique(&name, "-");
            renamed.extend((id != name).then(|| format!("{name} as {id}")));
            split.extend(record.both_ways.then(|| id.clone()));
            let (rules, lost) = ends.rules(record, [source, destination]);
            let note =
                (!lost.is_empty()).then(|| format!("not honoured: {}", lost.join("; ")).into());
            unmet.extend(lost.into_iter().map(|what| format!("{id}: {what}")));
            let demand = Demand {
                rules: rules.shared(),
                note,
                ..Demand::new(id, source, destination, Size::Gbps(gbps))
            };
            self.push(demand.clone())?;
            if record.both_ways || mirrors_all && !pairs.contains(&(&record.to, &record.from)) {
                self.push_reverse(demand)?;
            }
        }
        remarks.list(
            "left out: demands without a rate, or from a node to itself",
            empty,
        );
        remarks.list("renamed: demands whose id was taken", renamed);
        remarks.list("note: a bidirectional service is two demands, and one may be lit while the other is blocked", split);
        remarks.list(
            "not honoured, and so noted in each demand's row: constraints",
            unmet,
        );
        if draft.demands.iter().any(|record| !record.via.is_empty()) {
            remarks.add("assumed: explicit routes are binding `via` nodes, loose or not");
        }
        Ok(())
    }
}
