//! One window of slots along a route, with its fiber and core on every hop.

use smallvec::SmallVec;

use super::{
    Amount, CoreId, Direction, FiberId, Impairment, Km, LinkId, ModulationId, Network, NodeId,
    Step, Window,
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

    pub fn impairment(&self, network: &Network) -> Impairment {
        Impairment::of(network, self.hops.iter().map(|hop| hop.link))
    }

    /// The first hop that has a new core number after a node that keeps cores.
    pub fn forbidden_core_change(&self, network: &Network) -> Option<Hop> {
        let is_forbidden = |pair: &&[Hop]| {
            pair[0].core != pair[1].core && network.keeps_core(network.head(pair[0].step()))
        };
        self.hops.windows(2).find(is_forbidden).map(|pair| pair[1])
    }

    /// From the source to the destination.
    pub fn nodes<'a>(&'a self, network: &'a Network) -> impl Iterator<Item = NodeId> + Clone + 'a {
        let source = self.hops.first().map(|hop| network.tail(hop.step()));
        source
            .into_iter()
            .chain(self.hops.iter().map(|hop| network.head(hop.step())))
    }

    pub fn route_text(&self, network: &Network) -> String {
        network.route_text(self.hops.iter().map(|hop| hop.step()))
    }

    /// None unless its format is a transceiver's mode.
    pub fn carriers(&self, network: &Network) -> Option<usize> {
        let format = network.physics.modulation(self.modulation?);
        format.carriers(self.window.width())
    }

    /// What its transceivers cost.
    pub fn transceiver_cost(&self, network: &Network) -> Amount {
        let cost = |id| network.physics.modulation(id).cost(self.window.width());
        self.modulation.map(cost).unwrap_or_default()
    }

    /// Its format as an operator reads it: "16QAM", or "2 x 400G" for two carriers.
    pub fn format_text(&self, network: &Network) -> Option<String> {
        let format = network.physics.modulation(self.modulation?);
        Some(match format.carriers(self.window.width()) {
            Some(carriers @ 2..) => format!("{carriers} x {}", format.name),
            _ => format.name.clone(),
        })
    }

    /// Fiber and core, hop by hop, as "f1c3 f2c7".
    pub fn cores_text(&self) -> String {
        self.hops
            .iter()
            .map(|hop| format!("f{}c{}", hop.fiber.number(), hop.core.number()))
            .collect::<Vec<_>>()
            .join(" ")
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

impl Network {
    /// Such as "A > B > C". Where several links join two nodes: "A > B (A-B#2) > C".
    pub fn route_text(&self, steps: impl IntoIterator<Item = Step>) -> String {
        let mut text = String::new();
        for step in steps {
            let (from, to) = (self.tail(step), self.head(step));
            if text.is_empty() {
                text += self.node_name(from);
            }
            text = text + " > " + self.node_name(to);
            if self.steps_between(from, to).any(|other| other != step) {
                text = text + " (" + &self.link(step.link).name + ")";
            }
        }
        text
    }
}
