//! Whether light satisfies a demand. The assigner, the optimizer, reconciling and `check` all ask
//! here, so a rule about one demand's own light has no other home.

use super::{
    Demand, Leg, Light, Lightpath, ModulationId, Network, Pin, Protection, Rules, Segments, Size,
};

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
    #[error("has too little GSNR for its format, even without crosstalk")]
    Gsnr,
    #[error("changes core at a node where `core_change` is false")]
    CoreChange,
    #[error("is regenerated at a node that does not have `regenerate = true`")]
    Regenerator,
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
    #[error("shares a risk with its backup")]
    SharedRisk,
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
                require(
                    !by.covers_nodes() || is_apart(Protection::Node),
                    Violation::SharedNode,
                )?;
                require(
                    !by.covers_risks() || is_apart(Protection::Risk),
                    Violation::SharedRisk,
                )
            }
            _ => Err(Violation::Legs),
        }
    }
}

impl Light {
    /// The least that this light is known to serve, under the id and note of `wanted`. For plans that
    /// did not store it.
    pub fn implied_demand(&self, network: &Network, wanted: &Demand) -> Demand {
        let mut nodes = self.working.nodes(network);
        let rules = Rules {
            protect: self.backup.as_ref().map(|_| Protection::Link),
            ..Rules::default()
        };
        let path = &self.working[0];
        let size = match path.modulation {
            None => Size::Slots(path.used_slots()),
            Some(_) => {
                let rate = |path: &Lightpath| {
                    Some(
                        network.physics.modulation(path.modulation?).gbps_per_slot
                            * path.used_slots() as f64,
                    )
                };
                Size::Gbps(self.paths().filter_map(rate).fold(f64::INFINITY, f64::min))
            }
        };
        Demand {
            source: nodes.next().unwrap_or(wanted.source),
            destination: nodes.last().unwrap_or(wanted.destination),
            size,
            rules: rules.shared(),
            ..wanted.clone()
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
        self.can_be_built(network)?;
        self.iter().enumerate().try_for_each(|(index, path)| {
            carries(
                network,
                demand,
                rules.modulation_of_segment(leg, index),
                path,
            )
        })
    }

    /// The rules that hold whatever the demand is: reach, core continuity and regenerator sites.
    pub fn can_be_built(&self, network: &Network) -> Result<(), Violation> {
        let mut regenerators = self
            .iter()
            .skip(1)
            .filter_map(|it| it.nodes(network).next());
        require(
            regenerators.all(|node| network.regenerates(node)),
            Violation::Regenerator,
        )?;
        for path in self.iter() {
            require(
                path.forbidden_core_change(network).is_none(),
                Violation::CoreChange,
            )?;
            let Some(id) = path.modulation else { continue };
            let reach = network.physics.reach(network.physics.modulation(id));
            let route = path.impairment(network);
            require(route.metres <= reach.metres, Violation::Reach)?;
            require(route.noise <= reach.noise, Violation::Gsnr)?;
        }
        Ok(())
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
        let is_split_as_pinned = pin.segments.is_empty()
            || pin.segments.len() == self.len()
                && pin.segments.iter().zip(self.iter()).all(|(pinned, path)| {
                    pinned.hops.len() == path.hops.len()
                        && pinned
                            .start
                            .is_none_or(|start| start == path.window.start())
                });
        self.hops()
            .map(|hop| hop.step())
            .eq(pin.route.iter().copied())
            && is_split_as_pinned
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
    named: Option<ModulationId>,
    path: &Lightpath,
) -> Result<(), Violation> {
    let format = path.modulation.map(|id| network.physics.modulation(id));
    let has_size = match demand.size {
        Size::Slots(slots) => slots == path.used_slots(),
        Size::Gbps(gbps) => format.is_some_and(|it| it.slots_for(gbps) <= path.used_slots()),
    };

    require(
        named.is_none() || named == path.modulation,
        Violation::Format,
    )?;
    require(has_size, Violation::Size)
}
