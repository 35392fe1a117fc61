//! What a route may not touch.

use crate::model::{Failure, LinkId, Network, NodeId, Protection, Rules, Segments, Step};

#[derive(Clone, Debug, Default)]
pub struct Bans {
    pub nodes: Vec<NodeId>,
    pub links: Vec<LinkId>,
}

impl Bans {
    /// What the rules forbid, and what they forbid to share with the demand's other leg.
    pub fn of(network: &Network, rules: &Rules, partner: Option<&Segments>) -> Self {
        let mut bans = Self {
            nodes: rules.avoid_nodes.clone(),
            links: rules.avoid_links.clone(),
        };
        if let Some(partner) = partner {
            bans.links.extend(partner.hops().map(|hop| hop.link));
            if rules.protect.is_some_and(Protection::covers_nodes) {
                bans.nodes.extend(partner.transit_nodes(network));
            }
            if rules.protect.is_some_and(Protection::covers_risks) {
                let at_risk = |risk| Failure::Risk(risk).links(network);
                bans.links.extend(partner.risks(network).flat_map(at_risk));
            }
        }
        bans
    }

    #[inline]
    pub fn allow(&self, step: Step, next: NodeId) -> bool {
        !self.links.contains(&step.link) && !self.nodes.contains(&next)
    }

    pub fn is_empty(&self) -> bool {
        self.nodes.is_empty() && self.links.is_empty()
    }
}
