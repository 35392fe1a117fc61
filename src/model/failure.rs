//! What can fail at once: a link, a node, or all the links that share a risk.

use std::collections::BTreeSet;

use super::{LinkId, Network, NodeId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Failure<'a> {
    Link(LinkId),
    Node(NodeId),
    Risk(&'a str),
}

impl<'a> Failure<'a> {
    pub fn kind(self) -> &'static str {
        match self {
            Self::Link(_) => "link",
            Self::Node(_) => "node",
            Self::Risk(_) => "risk",
        }
    }

    pub fn name(self, network: &'a Network) -> &'a str {
        match self {
            Self::Link(link) => &network.link(link).name,
            Self::Node(node) => network.node_name(node),
            Self::Risk(risk) => risk,
        }
    }

    pub fn cuts(self, network: &Network, id: LinkId) -> bool {
        let link = network.link(id);
        match self {
            Self::Link(cut) => cut == id,
            Self::Node(node) => link.a == node || link.b == node,
            Self::Risk(risk) => link.risks.iter().any(|own| own == risk),
        }
    }

    /// The links that it takes down.
    pub fn links(self, network: &Network) -> impl Iterator<Item = LinkId> {
        network.link_ids().filter(move |&id| self.cuts(network, id))
    }
}

impl Network {
    /// Every link, then every node, then every risk by name.
    pub fn failures(&self) -> impl Iterator<Item = Failure<'_>> {
        let risks: BTreeSet<_> = self.links().iter().flat_map(|link| &link.risks).collect();
        let links = self.link_ids().map(Failure::Link);
        links
            .chain(self.node_ids().map(Failure::Node))
            .chain(risks.into_iter().map(|risk| Failure::Risk(risk)))
    }

    /// The risks of these links. One that several of them have comes several times.
    pub fn risks_of(
        &self,
        links: impl Iterator<Item = LinkId> + Clone,
    ) -> impl Iterator<Item = &str> + Clone {
        links.flat_map(|link| self.link(link).risks.iter().map(String::as_str))
    }
}
