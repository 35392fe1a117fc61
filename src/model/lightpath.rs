//! Where a demand is lit.

use smallvec::SmallVec;

use super::{
    CoreId, Direction, FiberId, Km, LinkId, ModulationId, Network, NodeId, Protection, Step, Window,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Hop {
    pub link: LinkId,
    pub direction: Direction,
    pub fiber: FiberId,
    pub core: CoreId,
}

impl Hop {
    pub fn new(step: Step, fiber: FiberId, core: CoreId) -> Self {
        Self {
            link: step.link,
            direction: step.direction,
            fiber,
            core,
        }
    }

    pub fn step(self) -> Step {
        Step {
            link: self.link,
            direction: self.direction,
        }
    }

    pub fn shares_fiber(self, other: Self) -> bool {
        (self.link, self.fiber) == (other.link, other.fiber)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lightpath {
    pub window: Window,
    pub hops: SmallVec<[Hop; 6]>,
    pub modulation: Option<ModulationId>,
    /// Slots of the window that a symmetric circuit reserves beyond the demand.
    pub wasted: u16,
}

impl Lightpath {
    pub fn new(
        window: Window,
        modulation: Option<ModulationId>,
        hops: impl IntoIterator<Item = Hop>,
    ) -> Self {
        Self {
            window,
            hops: hops.into_iter().collect(),
            modulation,
            wasted: 0,
        }
    }

    pub fn used_slots(&self) -> usize {
        self.window.width() - usize::from(self.wasted)
    }

    pub fn steps(&self) -> Vec<Step> {
        self.hops.iter().map(|hop| hop.step()).collect()
    }

    pub fn crosses(&self, link: LinkId) -> bool {
        self.hops.iter().any(|hop| hop.link == link)
    }

    pub fn length(&self, network: &Network) -> Km {
        network.length_of(self.hops.iter().map(|hop| hop.link))
    }

    /// From the source to the destination.
    pub fn nodes<'a>(&'a self, network: &'a Network) -> impl Iterator<Item = NodeId> + Clone + 'a {
        let source = self.hops.first().map(|hop| network.tail(hop.step()));
        source
            .into_iter()
            .chain(self.hops.iter().map(|hop| network.head(hop.step())))
    }

    pub fn route_text(&self, network: &Network) -> String {
        self.nodes(network)
            .map(|node| network.node_name(node))
            .collect::<Vec<_>>()
            .join(" > ")
    }

    /// Fiber and core, hop by hop, as "f1c3 f2c7".
    pub fn cores_text(&self) -> String {
        self.hops
            .iter()
            .map(|hop| format!("f{}c{}", hop.fiber.number(), hop.core.number()))
            .collect::<Vec<_>>()
            .join(" ")
    }

    pub fn is_disjoint_from(&self, other: &Self, network: &Network, by: Protection) -> bool {
        let mut inner = self
            .nodes(network)
            .skip(1)
            .take(self.hops.len().saturating_sub(1));
        !self.hops.iter().any(|hop| other.crosses(hop.link))
            && (by == Protection::Link
                || !inner.any(|node| other.nodes(network).any(|theirs| theirs == node)))
    }

    /// The way back, on the same cores of the partner fibers.
    pub fn mirrored(&self) -> Self {
        let back = |hop: &Hop| Hop::new(hop.step().reversed(), hop.fiber.partner(), hop.core);
        Self::new(
            self.window,
            self.modulation,
            self.hops.iter().rev().map(back),
        )
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Leg {
    Working,
    Backup,
}

/// All the light of one demand.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Light {
    pub working: Lightpath,
    pub backup: Option<Box<Lightpath>>,
}

impl Light {
    pub fn new(working: Lightpath, backup: Option<Lightpath>) -> Self {
        Self {
            working,
            backup: backup.map(Box::new),
        }
    }

    pub fn paths(&self) -> impl Iterator<Item = &Lightpath> {
        std::iter::once(&self.working).chain(self.backup.as_deref())
    }

    pub fn paths_mut(&mut self) -> impl Iterator<Item = &mut Lightpath> {
        std::iter::once(&mut self.working).chain(self.backup.as_deref_mut())
    }

    pub fn legs(&self) -> impl Iterator<Item = (Leg, &Lightpath)> {
        [Leg::Working, Leg::Backup].into_iter().zip(self.paths())
    }

    pub fn leg(&self, leg: Leg) -> Option<&Lightpath> {
        self.paths().nth(leg as usize)
    }

    pub fn set_leg(&mut self, leg: Leg, path: Lightpath) {
        match leg {
            Leg::Working => self.working = path,
            Leg::Backup => self.backup = Some(Box::new(path)),
        }
    }

    /// The leg that `leg` must stay clear of.
    pub fn partner_of(&self, leg: Leg) -> Option<&Lightpath> {
        self.paths().nth(1 - leg as usize)
    }
}
