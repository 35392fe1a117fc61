//! All the light in a network, with totals that follow every change.

use std::sync::Arc;

use super::headroom::Headroom;
use super::vector::accelerated;
use super::{
    CoreId, FiberId, Hop, Light, Lightpath, LinkId, LinkLoad, Mode, Network, Step, Totals,
};

/// Why a lightpath cannot be lit as it stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conflict {
    OutsideBand,
    NoSuchCore(Hop),
    Reserved(Hop),
    AgainstFiber(Hop),
    AgainstPattern(Hop),
    AgainstCore(Hop),
    /// This hop has another core number than the one before it, across a node that forbids that.
    CoreChange(Hop),
    Taken(Hop),
}

impl Conflict {
    pub fn describe(self, network: &Network) -> String {
        let (hop, cause) = match self {
            Self::OutsideBand => {
                return format!("it reaches past the band's {} slots", network.fiber.slots);
            }
            Self::CoreChange(hop) => {
                let node = network.node_name(network.tail(hop.step()));
                return format!("it changes core at {node}, where `core_change` is false");
            }
            Self::AgainstPattern(hop) => (hop, "is fixed the other way by `directions`"),
            Self::NoSuchCore(hop) => (hop, "is more than the link may have"),
            Self::Reserved(hop) => (hop, "has these slots reserved"),
            Self::AgainstFiber(hop) => (hop, "runs the other way, as fibers are laid in pairs"),
            Self::AgainstCore(hop) => (hop, "runs the other way"),
            Self::Taken(hop) => (hop, "is lit in or too near these slots"),
        };
        let (link, fiber, core) = (
            &network.link(hop.link).name,
            hop.fiber.number(),
            hop.core.number(),
        );
        format!("{link} fiber {fiber} core {core} {cause}")
    }
}

#[derive(Clone, Debug)]
pub struct Spectrum {
    network: Arc<Network>,
    mode: Mode,
    pub(super) links: Vec<LinkLoad>,
    totals: Totals,
    may_lay: bool,
    has_continuity: bool,
    /// Kept only in a network with limits on signal quality.
    pub(super) headroom: Headroom,
}

impl Spectrum {
    pub fn new(network: Arc<Network>, mode: Mode) -> Self {
        let loads = network
            .links()
            .iter()
            .map(|link| LinkLoad::new(&network, link, mode.is_paired()));
        Self {
            links: loads.collect(),
            has_continuity: network.has_continuity(),
            network,
            mode,
            totals: Totals::default(),
            may_lay: true,
            headroom: Headroom::default(),
        }
    }

    #[inline(always)]
    pub fn network(&self) -> &Arc<Network> {
        &self.network
    }

    pub fn mode(&self) -> Mode {
        self.mode
    }

    pub fn totals(&self) -> Totals {
        self.totals
    }

    #[inline(always)]
    pub fn link(&self, link: LinkId) -> &LinkLoad {
        &self.links[link.index()]
    }

    #[inline(always)]
    pub fn link_mut(&mut self, link: LinkId) -> &mut LinkLoad {
        &mut self.links[link.index()]
    }

    /// The lit share of the slots in all fibers that exist.
    pub fn fill(&self) -> f64 {
        let lit: u64 = self.links.iter().map(|link| link.totals().slots).sum();
        lit as f64
            / self
                .links
                .iter()
                .map(LinkLoad::capacity)
                .sum::<usize>()
                .max(1) as f64
    }

    /// As `Network::has_continuity`, without a look at every node.
    #[inline(always)]
    pub fn has_continuity(&self) -> bool {
        self.has_continuity
    }

    /// The fiber that would be laid for this step, if one may be.
    pub fn new_fiber(&self, step: Step) -> Option<FiberId> {
        self.hop_in_new_fiber(step, None).map(|hop| hop.fiber)
    }

    /// The lowest fiber that may be laid and can carry this step, and in it the lowest such core.
    /// `core` asks for one core number.
    pub fn hop_in_new_fiber(&self, step: Step, core: Option<CoreId>) -> Option<Hop> {
        let wanted = core.map_or(u64::MAX, |core| 1 << core.index());
        let mut free = self
            .may_lay
            .then(|| self.link(step.link).free_fibers(step.direction))?;
        let (fiber, cores) = free.find(|(_, cores)| cores & wanted != 0)?;
        let lowest = (cores & wanted).trailing_zeros() as usize;
        Some(Hop::new(step, fiber, CoreId::new(lowest)))
    }

    /// A bit for each core number that some new fiber could give this step.
    pub fn cores_in_new_fibers(&self, step: Step) -> u64 {
        if !self.may_lay {
            return 0;
        }
        let free = self.link(step.link).free_fibers(step.direction);
        free.fold(0, |all, (_, cores)| all | cores)
    }

    /// Keeps the fibers that exist now, even if they go dark, and lays no others.
    pub fn freeze_fibers(&mut self) {
        for link in &mut self.links {
            link.fibers()
                .collect::<Vec<_>>()
                .into_iter()
                .for_each(|fiber| link.install(fiber));
        }
        self.may_lay = false;
    }

    /// The same light, in a copy of its network in which links were cut.
    pub fn with_links_cut(self, network: Arc<Network>) -> Self {
        Self { network, ..self }
    }

    /// Those that are lit or installed.
    pub fn existing_fibers(&self) -> usize {
        self.links.iter().map(|load| load.fibers().count()).sum()
    }

    pub fn may_lay(&self) -> bool {
        self.may_lay
    }

    /// As `freeze_fibers`, and dark installed fibers stay dark: lighting one would count.
    pub fn freeze_lit_fibers(&mut self) {
        self.freeze_fibers();
        for link in &mut self.links {
            let dark: Vec<_> = link.fibers().filter(|&fiber| !link.is_lit(fiber)).collect();
            dark.into_iter()
                .for_each(|fiber| link.set_closed(fiber, true));
        }
    }

    pub fn allow_new_fibers(&mut self) {
        self.may_lay = true;
    }

    pub fn check(&self, path: &Lightpath) -> Result<(), Conflict> {
        path.hops
            .iter()
            .try_for_each(|&hop| self.link(hop.link).check(hop, path.window))?;
        let change = path.forbidden_core_change(&self.network);
        change.map_or(Ok(()), |hop| Err(Conflict::CoreChange(hop)))
    }

    /// Lights every leg or none. The legs share no link, so they cannot clash with each other.
    pub fn try_light(&mut self, light: &Light) -> Result<(), Conflict> {
        light.paths().try_for_each(|path| self.check(path))?;
        self.light_all(light);
        Ok(())
    }

    pub fn light_all(&mut self, light: &Light) {
        light.paths().for_each(|path| self.light(path));
    }

    pub fn darken_all(&mut self, light: &Light) {
        light.paths().for_each(|path| self.darken(path));
    }

    /// The lightpath must fit: it comes from the assigner, or has passed `check`.
    pub fn light(&mut self, path: &Lightpath) {
        debug_assert_eq!(self.check(path), Ok(()));
        self.change_hops::<true>(path);
        self.totals.slots += path.used_slots() as u64;
        self.totals.wasted_slots += u64::from(path.wasted);
        if self.network.physics.has_limits() {
            self.totals.cost += path.transceiver_cost(&self.network);
            let limit = self.limit_of(path);
            self.headroom.light(&self.links, path, limit);
        }
    }

    pub fn darken(&mut self, path: &Lightpath) {
        self.change_hops::<false>(path);
        self.totals.slots -= path.used_slots() as u64;
        self.totals.wasted_slots -= u64::from(path.wasted);
        if self.network.physics.has_limits() {
            self.totals.cost -= path.transceiver_cost(&self.network);
            self.headroom.darken(&self.links, path);
        }
    }

    fn change_hops<const LIGHT: bool>(&mut self, path: &Lightpath) {
        accelerated(
            #[inline(always)]
            || {
                for &hop in &path.hops {
                    let link = &mut self.links[hop.link.index()];
                    let before = link.totals();
                    if LIGHT {
                        link.light(hop, path.window)
                    } else {
                        link.darken(hop, path.window)
                    }
                    let (after, totals) = (link.totals(), &mut self.totals);
                    if after.fibers != before.fibers {
                        totals.change_fibers(
                            self.network.link(hop.link),
                            before.fibers,
                            after.fibers,
                        );
                    }
                    totals.cores = totals.cores + after.cores - before.cores;
                    totals.crosstalk = totals.crosstalk + after.crosstalk - before.crosstalk;
                }
            },
        );
    }
}
