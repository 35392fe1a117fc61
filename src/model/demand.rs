//! What is wanted: a directed demand and the rules for its lightpath.

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, LazyLock};

use super::{
    CoreId, FiberId, Format, Formats, Impairment, Leg, LinkId, ModulationId, Network, NodeId, Step,
    Word, text,
};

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
    /// This and the others also share no link.
    Node,
    Risk,
    NodeAndRisk,
}

impl Word for Protection {
    const ALL: &'static [(&'static str, Self)] = &[
        ("link", Self::Link),
        ("node", Self::Node),
        ("risk", Self::Risk),
        ("node+risk", Self::NodeAndRisk),
    ];
}

impl Protection {
    pub fn covers_nodes(self) -> bool {
        matches!(self, Self::Node | Self::NodeAndRisk)
    }

    pub fn covers_risks(self) -> bool {
        matches!(self, Self::Risk | Self::NodeAndRisk)
    }

    /// The least protection that gives both.
    pub fn and(self, other: Self) -> Self {
        let nodes = self.covers_nodes() || other.covers_nodes();
        match (nodes, self.covers_risks() || other.covers_risks()) {
            (false, false) => Self::Link,
            (true, false) => Self::Node,
            (false, true) => Self::Risk,
            (true, true) => Self::NodeAndRisk,
        }
    }
}

/// Where a leg must be. What it leaves open, the assigner picks.
#[derive(Clone, Debug, PartialEq)]
pub struct Pin {
    pub route: Vec<Step>,
    /// Of the whole leg. None where each of `segments` has its own.
    pub start: Option<usize>,
    pub cores: Option<Vec<(FiberId, CoreId)>>,
    /// Two or more that cover the route, or none where no regenerator is pinned.
    pub segments: Vec<PinnedSegment>,
}

/// The part of a pinned route between two regenerators.
#[derive(Clone, Debug, PartialEq)]
pub struct PinnedSegment {
    /// As indices of the route.
    pub hops: Range<usize>,
    pub start: Option<usize>,
    /// It takes the place of the leg's format.
    pub modulation: Option<ModulationId>,
}

impl Pin {
    pub fn has_window(&self) -> bool {
        self.start.is_some() || self.segments.iter().any(|it| it.start.is_some())
    }

    /// The nodes at which it must be regenerated.
    pub fn regenerators(&self, network: &Network) -> impl Iterator<Item = NodeId> {
        let later = self.segments.iter().skip(1);
        later.map(|segment| network.tail(self.route[segment.hops.start]))
    }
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

    /// As `modulation_for`, for one of the leg's segments, counted from 0.
    pub fn modulation_of_segment(&self, leg: Leg, segment: usize) -> Option<ModulationId> {
        let pinned = self.pin(leg).and_then(|pin| pin.segments.get(segment));
        pinned
            .and_then(|it| it.modulation)
            .or(self.modulation_for(leg))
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

    /// The same size and rules the other way, without pins.
    pub fn opposite(&self, id: DemandId) -> Self {
        let mut rules = self.unpinned().rules().clone();
        rules.via.reverse();
        Self {
            id,
            source: self.destination,
            destination: self.source,
            rules: rules.shared(),
            ..self.clone()
        }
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

    /// The widths and formats that this leg may have.
    #[inline]
    pub fn formats(&self, network: &Network, leg: Leg) -> Formats {
        Formats::new(network, self.size, self.rules().modulation_for(leg))
    }

    /// The first of `formats` that reaches over a route, however wide it is.
    pub fn best_format(&self, network: &Network, leg: Leg, route: Impairment) -> Option<Format> {
        self.formats(network, leg).reaching(route).next()
    }
}
