//! The question of a what-if: how the network and its traffic differ from today's.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::traffic::split;
use crate::assign::{Routes, couple};
use crate::model::text::{counted, figure, listed};
use crate::model::{Demand, Km, Layout, LinkId, Network, NodeId, Size, Strategy, Word};

/// A link that does not exist yet. It has the network's usual fiber.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TrialLink {
    pub a: NodeId,
    pub b: NodeId,
    pub length: Km,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Scenario {
    /// Multiplies every demand's size.
    pub scale: f64,
    /// Splits the total of each pair of opposite demands 1 : this.
    pub asymmetry: Option<f64>,
    pub cores: Option<usize>,
    /// The cores of single links, trial ones included. They override `cores`.
    pub link_cores: BTreeMap<LinkId, usize>,
    pub strategy: Option<Strategy>,
    pub coupling_per_km: Option<f64>,
    /// Lets every core run either way, to show what fixed directions cost.
    pub frees_directions: bool,
    pub cuts: Vec<LinkId>,
    /// Their ids follow those of the network's own links.
    pub trial_links: Vec<TrialLink>,
    /// Added last, at the size given.
    pub trials: Vec<Demand>,
}

impl Default for Scenario {
    fn default() -> Self {
        Self {
            scale: 1.0,
            asymmetry: None,
            cores: None,
            link_cores: BTreeMap::new(),
            strategy: None,
            coupling_per_km: None,
            frees_directions: false,
            cuts: Vec::new(),
            trial_links: Vec::new(),
            trials: Vec::new(),
        }
    }
}

impl Scenario {
    /// Today's network itself if nothing of it changes, so that its routes need no new search.
    pub fn network(&self, today: &Arc<Network>) -> Arc<Network> {
        let mut network = today.without_drains();
        if self.frees_directions {
            network.free_directions();
        }
        let layout = |cores| Layout::built_in(cores, today.fiber.weights);
        if let Some(layout) = self.cores.and_then(layout) {
            network.set_layout_everywhere(layout);
        }
        for trial in &self.trial_links {
            network.add_link(trial.a, trial.b, trial.length);
        }
        for (&link, &cores) in &self.link_cores {
            if let Some(layout) = layout(cores) {
                network.set_layout(link, layout);
            }
        }
        if let Some(coupling) = self.coupling_per_km {
            network.physics.coupling_per_km = coupling;
        }
        for &link in &self.cuts {
            network.cut(link);
        }
        if network == **today {
            today.clone()
        } else {
            Arc::new(network)
        }
    }

    /// Today's demands, split by the asymmetry but not yet scaled. Pins are dropped: they describe
    /// the live plan's cores, which `co` could never match.
    pub(super) fn demands(&self, routes: &Routes, today: &[Demand]) -> Vec<Demand> {
        let mut demands: Vec<_> = today.iter().map(Demand::unpinned).collect();
        if let Some(ratio) = self.asymmetry {
            skew(routes, &mut demands, ratio);
        }
        demands
    }

    /// Each difference from today, in a few words.
    pub fn describe(&self, today: &Arc<Network>) -> Vec<String> {
        let network = self.network(today);
        let name = |&link: &LinkId| &network.link(link).name;
        let settings = [
            (self.scale != 1.0).then(|| format!("{} times the traffic", self.scale)),
            self.asymmetry
                .map(|ratio| format!("opposite demands split 1:{ratio}")),
            self.cores
                .map(|cores| format!("{} in every fiber", counted(cores, "core"))),
            self.strategy
                .map(|strategy| format!("the {} strategy", strategy.word())),
            self.coupling_per_km
                .map(|it| format!("a coupling of {it:e} per km")),
            self.frees_directions.then(|| "no fixed directions".into()),
            (!self.trials.is_empty()).then(|| counted(self.trials.len(), "trial demand")),
            (!self.cuts.is_empty())
                .then(|| format!("without {}", listed(self.cuts.iter().map(name), 5))),
        ];
        let mut changes: Vec<_> = settings.into_iter().flatten().collect();
        for link in &network.links()[today.links().len()..] {
            changes.push(format!(
                "a trial link {} of {} km",
                link.name,
                figure(link.length.0, 0)
            ));
        }
        for (link, &cores) in &self.link_cores {
            changes.push(format!("{} on {}", counted(cores, "core"), name(link)));
        }
        changes
    }

    /// For a network that was edited. Nodes and links are known by their names, and what is about
    /// one that has gone is dropped. The trial demands are left to the caller.
    pub fn follow_network(&mut self, old: &Arc<Network>, new: &Arc<Network>) {
        let old_with_trials = self.network(old);
        let (cuts, link_cores) = (
            std::mem::take(&mut self.cuts),
            std::mem::take(&mut self.link_cores),
        );
        let node_now = |node| new.find_node(old.node_name(node));
        let trial_now = |it: &TrialLink| {
            Some(TrialLink {
                a: node_now(it.a)?,
                b: node_now(it.b)?,
                ..*it
            })
        };
        self.trial_links = self.trial_links.iter().filter_map(trial_now).collect();
        let new_with_trials = self.network(new);
        let name = |link| &old_with_trials.link(link).name;
        self.cuts = cuts
            .into_iter()
            .filter_map(|link| new.find_link(name(link)))
            .collect();
        let cores_now = |(link, cores)| Some((new_with_trials.find_link(name(link))?, cores));
        self.link_cores = link_cores.into_iter().filter_map(cores_now).collect();
    }

    /// Takes a trial link out again. The trial links after it move up.
    pub fn remove_trial_link(&mut self, today: &Network, link: LinkId) {
        self.trial_links.remove(link.index() - today.links().len());
        self.link_cores.remove(&link);
        let later = self.link_cores.split_off(&link);
        let moved_up = |(link, cores): (LinkId, usize)| (LinkId::new(link.index() - 1), cores);
        self.link_cores.extend(later.into_iter().map(moved_up));
    }
}

/// As in the paper, the larger part leaves the later node. A demand without an opposite stays.
fn skew(routes: &Routes, demands: &mut [Demand], ratio: f64) {
    for (larger, partner) in couple(routes, demands).into_iter().enumerate() {
        let Some(smaller) =
            partner.filter(|_| demands[larger].source > demands[larger].destination)
        else {
            continue;
        };
        (demands[smaller].size, demands[larger].size) =
            match (demands[smaller].size, demands[larger].size) {
                (Size::Slots(one), Size::Slots(other)) => {
                    let parts = split(one + other, ratio);
                    (Size::Slots(parts.0), Size::Slots(parts.1))
                }
                (Size::Gbps(one), Size::Gbps(other)) => {
                    let part = (one + other) / (1.0 + ratio);
                    (Size::Gbps(part), Size::Gbps(part * ratio))
                }
                mixed => mixed,
            };
    }
}
