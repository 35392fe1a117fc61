//! What is wanted: a directed demand and the rules for its lightpath.

use std::fmt;
use std::sync::{Arc, LazyLock};

use super::{CoreId, FiberId, Km, Leg, LinkId, ModulationId, Network, NodeId, Step, Word, text};

pub type DemandId = Arc<str>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Size {
    Slots(usize),
    Gbps(f64),
}

impl Size {
    pub fn amount(self) -> f64 {
        match self {
            Self::Slots(slots) => slots as f64,
            Self::Gbps(gbps) => gbps,
        }
    }

    /// As it is typed: `8` or `400G`.
    pub fn short(self) -> String {
        match self {
            Self::Slots(slots) => slots.to_string(),
            Self::Gbps(gbps) => format!("{}G", (gbps * 100.0).round() / 100.0),
        }
    }

    /// Another amount of the same unit. Slots are rounded, and at least one.
    pub fn with_amount(self, amount: f64) -> Self {
        match self {
            Self::Slots(_) => Self::Slots((amount.round() as usize).max(1)),
            Self::Gbps(_) => Self::Gbps(amount),
        }
    }
}

impl fmt::Display for Size {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Slots(slots) => out.write_str(&text::counted(slots, "slot")),
            Self::Gbps(gbps) => write!(out, "{} Gb/s", (gbps * 1e6).round() / 1e6),
        }
    }
}

/// What the working and the backup lightpath may not share.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Protection {
    Link,
    Node,
}

impl Word for Protection {
    const ALL: &'static [(&'static str, Self)] = &[("link", Self::Link), ("node", Self::Node)];
}

/// Where a lightpath must be. What it leaves open, the assigner picks.
#[derive(Clone, Debug, PartialEq)]
pub struct Pin {
    pub route: Vec<Step>,
    pub start: Option<usize>,
    pub cores: Option<Vec<(FiberId, CoreId)>>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Rules {
    pub protect: Option<Protection>,
    /// Nodes that the working lightpath passes, in this order.
    pub via: Vec<NodeId>,
    pub avoid_nodes: Vec<NodeId>,
    pub avoid_links: Vec<LinkId>,
    /// The format of both legs, unless the backup has its own.
    pub modulation: Option<ModulationId>,
    pub backup_modulation: Option<ModulationId>,
    /// By leg.
    pub pins: [Option<Pin>; 2],
}

static NO_RULES: LazyLock<Rules> = LazyLock::new(Rules::default);

impl Rules {
    /// As a demand holds them: most demands have none, and then pay nothing for them.
    pub fn shared(self) -> Option<Arc<Self>> {
        (self != *NO_RULES).then(|| Arc::new(self))
    }

    pub fn pin(&self, leg: Leg) -> Option<&Pin> {
        self.pins[leg as usize].as_ref()
    }

    pub fn modulation_for(&self, leg: Leg) -> Option<ModulationId> {
        self.backup_modulation
            .filter(|_| leg == Leg::Backup)
            .or(self.modulation)
    }

    pub fn via_for(&self, leg: Leg) -> &[NodeId] {
        if leg == Leg::Working { &self.via } else { &[] }
    }

    /// Whether `via`, `avoid` and a pinned route let this leg take `steps`.
    pub fn allow(&self, network: &Network, leg: Leg, steps: &[Step]) -> bool {
        let mut nodes = steps.iter().map(|&step| network.head(step));
        !steps
            .iter()
            .any(|step| self.avoid_links.contains(&step.link))
            && !nodes.clone().any(|node| self.avoid_nodes.contains(&node))
            && self
                .via_for(leg)
                .iter()
                .all(|&via| nodes.any(|node| node == via))
            && self.pin(leg).is_none_or(|pin| pin.route == steps)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Demand {
    pub id: DemandId,
    pub source: NodeId,
    pub destination: NodeId,
    pub size: Size,
    pub rules: Option<Arc<Rules>>,
    pub note: Option<Arc<str>>,
}

impl Demand {
    pub fn new(id: impl Into<DemandId>, source: NodeId, destination: NodeId, size: Size) -> Self {
        Self {
            id: id.into(),
            source,
            destination,
            size,
            rules: None,
            note: None,
        }
    }

    pub fn rules(&self) -> &Rules {
        self.rules.as_deref().unwrap_or(&NO_RULES)
    }

    /// Such as "d1 (Seattle > Boulder, 8 slots)".
    pub fn describe(&self, network: &Network) -> String {
        let [source, destination] =
            [self.source, self.destination].map(|node| network.node_name(node));
        format!("{} ({source} > {destination}, {})", self.id, self.size)
    }

    pub fn is_pinned(&self) -> bool {
        self.rules
            .as_ref()
            .is_some_and(|rules| rules.pins.iter().any(Option::is_some))
    }

    pub fn unpinned(&self) -> Self {
        if !self.is_pinned() {
            return self.clone();
        }
        Self {
            rules: Rules {
                pins: [None, None],
                ..self.rules().clone()
            }
            .shared(),
            ..self.clone()
        }
    }

    /// Whether both ask the same of the network, whatever their ids and notes.
    pub fn asks_the_same(&self, other: &Self) -> bool {
        (self.source, self.destination, self.size) == (other.source, other.destination, other.size)
            && self.rules == other.rules
    }

    /// The slots and format that this leg may have on a route of `length`, densest first.
    pub fn widths<'a>(
        &'a self,
        network: &'a Network,
        leg: Leg,
        length: Km,
    ) -> impl Iterator<Item = (usize, Option<ModulationId>)> + 'a {
        let named = self.rules().modulation_for(leg);
        let (bare, formats) = match (self.size, named) {
            (_, Some(id)) => (None, id.index()..id.index() + 1),
            (Size::Slots(slots), None) => (Some((slots, None)), 0..0),
            (Size::Gbps(_), None) => (None, 0..network.physics.modulations.len()),
        };
        bare.into_iter()
            .chain(formats.map(ModulationId::new).filter_map(move |id| {
                let format = network.physics.modulation(id);
                let width = match self.size {
                    Size::Slots(slots) => slots,
                    Size::Gbps(gbps) => format.slots_for(gbps),
                };
                format.reaches(length).then_some((width, Some(id)))
            }))
    }
}
