//! Whether light satisfies a demand. The assigner, the optimizer, reconciling and `check` all ask
//! here, so a rule about one demand's own light has no other home.

use super::{Demand, Leg, Light, Lightpath, Network, Pin, Protection, Segments, Size};

/// How light fails its demand. The text follows the demand's id, or "it".
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Violation {
    #[error("does not follow a route without loops")]
    BrokenRoute,
    #[error("has other end points than its demand")]
    Ends,
    #[error("does not have the size of its demand")]
    Size,
    #[error("does not have the format that its demand names")]
    Format,
    #[error("is longer than its format's reach")]
    Reach,
    #[error("touches what it must avoid")]
    Avoid,
    #[error("does not pass its `via` nodes in order")]
    Via,
    #[error("is not where it is pinned")]
    Pin,
    #[error("has the wrong number of lightpaths")]
    Legs,
    #[error("shares a link with its backup")]
    SharedLink,
    #[error("shares a node with its backup")]
    SharedNode,
}

fn require(holds: bool, violation: Violation) -> Result<(), Violation> {
    if holds { Ok(()) } else { Err(violation) }
}

impl Light {
    /// Looks at this light alone. Whether it fits among the others is for `Spectrum` to say.
    pub fn satisfies(&self, network: &Network, demand: &Demand) -> Result<(), Violation> {
        for (leg, segments) in self.whole_legs() {
            segments.satisfies(network, demand, leg)?;
        }
        match (demand.rules().protect, &self.backup) {
            (None, None) => Ok(()),
            (Some(by), Some(backup)) => {
                let is_apart = |by| self.working.is_disjoint_from(backup, network, by);
                require(is_apart(Protection::Link), Violation::SharedLink)?;
                require(is_apart(by), Violation::SharedNode)
            }
            _ => Err(Violation::Legs),
        }
    }
}

impl Segments {
    /// The part of `Light::satisfies` that concerns one leg.
    pub fn satisfies(&self, network: &Network, demand: &Demand, leg: Leg) -> Result<(), Violation> {
        let rules = demand.rules();
        require(self.is_simple_route(network), Violation::BrokenRoute)?;
        let nodes = || self.nodes(network);
        let ends = nodes().next().zip(nodes().last());
        require(
            ends == Some((demand.source, demand.destination)),
            Violation::Ends,
        )?;
        let avoids = !nodes().any(|node| rules.avoid_nodes.contains(&node))
            && !rules.avoid_links.iter().any(|&link| self.crosses(link));
        require(avoids, Violation::Avoid)?;
        let via = rules.via_for(leg);
        let passed = nodes().filter(|node| via.contains(node));
        require(passed.eq(via.iter().copied()), Violation::Via)?;
        require(
            rules.pin(leg).is_none_or(|pin| self.is_at(pin)),
            Violation::Pin,
        )?;
        self.iter()
            .try_for_each(|path| carries(network, demand, leg, path))
    }

    /// Each hop begins where the last one ended, and no node is passed twice.
    pub fn is_simple_route(&self, network: &Network) -> bool {
        let tails = self.hops().map(|hop| network.tail(hop.step()));
        let is_joined = tails
            .zip(self.nodes(network))
            .all(|(tail, node)| tail == node);
        let is_new = |(index, node)| !self.nodes(network).take(index).any(|seen| seen == node);
        is_joined && self.nodes(network).enumerate().all(is_new)
    }

    fn is_at(&self, pin: &Pin) -> bool {
        let cores = self.hops().map(|hop| (hop.fiber, hop.core));
        let starts_at = |start| self.iter().all(|path| path.window.start() == start);
        self.hops()
            .map(|hop| hop.step())
            .eq(pin.route.iter().copied())
            && pin.start.is_none_or(starts_at)
            && pin
                .cores
                .as_ref()
                .is_none_or(|pinned| cores.eq(pinned.iter().copied()))
    }
}

/// One segment's format and width. A window may be wider than a rate needs, since a format's
/// figures can change after it is lit.
fn carries(
    network: &Network,
    demand: &Demand,
    leg: Leg,
    path: &Lightpath,
) -> Result<(), Violation> {
    let format = path.modulation.map(|id| network.physics.modulation(id));
    let has_size = match demand.size {
        Size::Slots(slots) => slots == path.used_slots(),
        Size::Gbps(gbps) => format.is_some_and(|it| it.slots_for(gbps) <= path.used_slots()),
    };
    require(
        format.is_none_or(|it| it.reaches(path.length(network))),
        Violation::Reach,
    )?;
    let named = demand.rules().modulation_for(leg);
    require(
        named.is_none() || named == path.modulation,
        Violation::Format,
    )?;
    require(has_size, Violation::Size)
}
