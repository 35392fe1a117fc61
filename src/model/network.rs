//! Nodes, links and settings: what `network.toml` says.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::text::{fold, printable};
use super::validation::{InvalidNetwork, validate};
use super::{
    Amount, AssignerSettings, Direction, FiberSettings, Km, Layout, LinkId, NodeId, Pattern,
    Physics, Step, Window,
};

#[derive(Clone, Debug, PartialEq)]
pub struct Node {
    pub name: String,
    /// Longitude and latitude.
    pub position: Option<[f64; 2]>,
    /// Whether a lightpath may change its core number here. None means as `[assigner]` says.
    pub core_change: Option<bool>,
    /// Whether a demand that is out of reach may be regenerated here.
    pub regenerate: bool,
}

impl Node {
    pub fn new(name: String, position: Option<[f64; 2]>) -> Self {
        Self {
            name,
            position,
            core_change: None,
            regenerate: false,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Link {
    pub name: String,
    pub a: NodeId,
    pub b: NodeId,
    pub length: Km,
    pub installed: usize,
    pub max_fibers: Option<usize>,
    pub layout: Arc<Layout>,
    pub reserved: Vec<Window>,
    /// Of one more fiber. None means the link's km.
    pub cost: Option<f64>,
    /// Of its first fibers. Later ones follow `[fiber]`.
    pub directions: Vec<Pattern>,
    /// This and `span` are the link's own figures. None means as `[physics]` says.
    pub loss_db_per_km: Option<f64>,
    pub span: Option<Km>,
    /// Links that name the same risk, such as a duct, fail together. A risk has one spelling.
    pub risks: Vec<String>,
}

impl Link {
    /// With nothing installed, and no settings of its own.
    pub fn new(name: String, [a, b]: [NodeId; 2], length: Km, layout: Arc<Layout>) -> Self {
        Self {
            name,
            a,
            b,
            length,
            installed: 0,
            max_fibers: None,
            layout,
            reserved: Vec::new(),
            cost: None,
            directions: Vec::new(),
            loss_db_per_km: None,
            span: None,
            risks: Vec::new(),
        }
    }

    pub fn cost_per_fiber(&self) -> Amount {
        Amount::new(self.cost.unwrap_or(self.length.0))
    }

    /// Installed fibers are already paid for.
    pub fn cost_of(&self, fibers: u64) -> Amount {
        self.cost_per_fiber() * fibers.saturating_sub(self.installed as u64)
    }

    pub fn fiber_km(&self, fibers: u64) -> Amount {
        Amount::new(self.length.0) * fibers
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Network {
    pub name: String,
    pub fiber: FiberSettings,
    pub assigner: AssignerSettings,
    pub physics: Physics,
    nodes: Vec<Node>,
    links: Vec<Link>,
    exits: Vec<Vec<(Step, NodeId)>>,
    /// Out of service for now, and so among no exits.
    drained: BTreeSet<LinkId>,
    /// By exact and by folded name.
    node_ids: FxHashMap<String, NodeId>,
    link_ids: FxHashMap<String, LinkId>,
}

fn index_names<'a, T: Copy>(names: impl Iterator<Item = (&'a str, T)>) -> FxHashMap<String, T> {
    let names: Vec<_> = names.collect();
    // Exports write a name as a terminal may show it, and that must be read back too.
    let as_shown = names.iter().map(|&(name, id)| (fold(&printable(name)), id));
    as_shown
        .chain(
            names
                .iter()
                .flat_map(|&(name, id)| [(fold(name), id), (name.to_owned(), id)]),
        )
        .collect()
}

impl Network {
    /// The only way to a network, so every network is within the limits, and its links join two of
    /// its nodes. The assigner's and the physical settings start at their defaults.
    pub fn new(
        name: String,
        nodes: Vec<Node>,
        links: Vec<Link>,
        fiber: FiberSettings,
    ) -> Result<Self, InvalidNetwork> {
        validate(&nodes, &links, &fiber)?;
        let mut exits = vec![Vec::new(); nodes.len()];
        for (index, link) in links.iter().enumerate() {
            exits[link.a.index()].push((Step::at(2 * index), link.b));
            exits[link.b.index()].push((Step::at(2 * index + 1), link.a));
        }
        let node_names = nodes
            .iter()
            .enumerate()
            .map(|(at, node)| (&*node.name, NodeId::new(at)));
        let link_names = links
            .iter()
            .enumerate()
            .map(|(at, link)| (&*link.name, LinkId::new(at)));
        Ok(Self {
            name,
            fiber,
            assigner: AssignerSettings::default(),
            physics: Physics::default(),
            node_ids: index_names(node_names),
            link_ids: index_names(link_names),
            nodes,
            links,
            exits,
            drained: BTreeSet::new(),
        })
    }

    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub fn links(&self) -> &[Link] {
        &self.links
    }

    pub fn node_ids(&self) -> impl Iterator<Item = NodeId> + Clone + use<> {
        (0..self.nodes.len()).map(NodeId::new)
    }

    pub fn link_ids(&self) -> impl Iterator<Item = LinkId> + Clone + use<> {
        (0..self.links.len()).map(LinkId::new)
    }

    pub fn node_name(&self, node: NodeId) -> &str {
        &self.nodes[node.index()].name
    }

    pub fn link(&self, link: LinkId) -> &Link {
        &self.links[link.index()]
    }

    pub fn find_node(&self, name: &str) -> Option<NodeId> {
        self.node_ids
            .get(name)
            .or_else(|| self.node_ids.get(&fold(name)))
            .copied()
    }

    /// By its name, or by its ends the other way round where that leaves no doubt.
    pub fn find_link(&self, name: &str) -> Option<LinkId> {
        let named = self
            .link_ids
            .get(name)
            .or_else(|| self.link_ids.get(&fold(name)));
        named.copied().or_else(|| {
            name.match_indices(['-', '–']).find_map(|(at, dash)| {
                let from = self.find_node(&name[..at])?;
                let mut steps = self.steps_between(from, self.find_node(&name[at + dash.len()..])?);
                steps
                    .next()
                    .filter(|_| steps.next().is_none())
                    .map(|step| step.link)
            })
        })
    }

    /// Each way out of a node, and where it leads.
    #[inline(always)]
    pub fn exits(&self, node: NodeId) -> &[(Step, NodeId)] {
        &self.exits[node.index()]
    }

    /// Along drained links too.
    pub fn steps_between(&self, from: NodeId, to: NodeId) -> impl Iterator<Item = Step> + '_ {
        let open = self.exits(from).iter().map(|&(step, _)| step);
        let drained = self
            .drained
            .iter()
            .filter_map(move |&link| self.step_from(from, link));
        open.chain(drained)
            .filter(move |&step| self.head(step) == to)
    }

    /// The step that leaves `from` along `link`, if the link ends there.
    pub fn step_from(&self, from: NodeId, link: LinkId) -> Option<Step> {
        let mut both = Direction::BOTH
            .into_iter()
            .map(|direction| Step { link, direction });
        both.find(|&step| self.tail(step) == from)
    }

    pub fn tail(&self, step: Step) -> NodeId {
        self.head(step.reversed())
    }

    pub fn head(&self, step: Step) -> NodeId {
        let link = self.link(step.link);
        if step.direction == Direction::Forward {
            link.b
        } else {
            link.a
        }
    }

    pub fn length_of(&self, links: impl IntoIterator<Item = LinkId>) -> Km {
        links.into_iter().map(|link| self.link(link).length).sum()
    }

    /// No route leads through a cut link. It keeps its id, so that plans stay comparable.
    pub fn cut(&mut self, link: LinkId) {
        for end in [self.link(link).a, self.link(link).b] {
            self.exits[end.index()].retain(|(step, _)| step.link != link);
        }
    }

    /// As `cut`, for a link that is to come back.
    pub fn drain(&mut self, link: LinkId) {
        self.cut(link);
        self.drained.insert(link);
    }

    pub fn drained(&self) -> &BTreeSet<LinkId> {
        &self.drained
    }

    pub fn drained_names(&self) -> impl Iterator<Item = &str> + Clone {
        self.drained.iter().map(|&link| &*self.link(link).name)
    }

    /// For planning from scratch, which a link's maintenance should not colour.
    pub fn without_drains(&self) -> Self {
        let mut network = self.clone();
        for link in std::mem::take(&mut network.drained) {
            for step in Direction::BOTH.map(|direction| Step { link, direction }) {
                let exits = &mut network.exits[self.tail(step).index()];
                exits.push((step, self.head(step)));
                exits.sort_by_key(|(step, _)| step.link);
            }
        }
        network
    }

    /// Patterns of fixed directions that do not fit the new layout are dropped.
    pub fn set_layout_everywhere(&mut self, layout: Layout) {
        let fits = |pattern: &Pattern| pattern.cores() == layout.cores();
        self.fiber.directions.retain(fits);
        self.links
            .iter_mut()
            .for_each(|link| link.directions.retain(fits));
        self.fiber.layout = Arc::new(layout);
        self.links
            .iter_mut()
            .for_each(|link| link.layout = self.fiber.layout.clone());
    }

    pub fn has_fixed_directions(&self) -> bool {
        let own = self.links.iter().flat_map(|link| &link.directions);
        own.chain(&self.fiber.directions)
            .any(|pattern| pattern.fixes_a_core())
    }

    /// Lets every core run either way.
    pub fn free_directions(&mut self) {
        self.fiber.directions.clear();
        self.links
            .iter_mut()
            .for_each(|link| link.directions.clear());
    }

    /// Whether a lightpath that passes this node must keep its core number.
    #[inline]
    pub fn keeps_core(&self, node: NodeId) -> bool {
        let own = self.nodes[node.index()].core_change;
        !own.unwrap_or(self.assigner.core_change)
    }

    pub fn has_continuity(&self) -> bool {
        self.node_ids().any(|node| self.keeps_core(node))
    }

    #[inline]
    pub fn regenerates(&self, node: NodeId) -> bool {
        self.nodes[node.index()].regenerate
    }

    pub fn has_regenerators(&self) -> bool {
        self.nodes.iter().any(|node| node.regenerate)
    }

    pub fn set_layout(&mut self, link: LinkId, layout: Layout) {
        self.links[link.index()].layout = Arc::new(layout);
    }

    /// With the network's usual fiber, and the first free name of `A-B`, `A-B#2` and so on.
    pub fn add_link(&mut self, a: NodeId, b: NodeId, length: Km) {
        let ends = format!("{}-{}", self.node_name(a), self.node_name(b));
        let numbered = |number: usize| match number {
            1 => ends.clone(),
            _ => format!("{ends}#{number}"),
        };
        let mut number = self.steps_between(a, b).count() + 1;
        while self.link_ids.contains_key(&fold(&numbered(number))) {
            number += 1;
        }
        let name = numbered(number);
        let index = self.links.len();
        self.exits[a.index()].push((Step::at(2 * index), b));
        self.exits[b.index()].push((Step::at(2 * index + 1), a));
        self.link_ids
            .extend(index_names([(&*name, LinkId::new(index))].into_iter()));
        self.links
            .push(Link::new(name, [a, b], length, self.fiber.layout.clone()));
    }

    /// For the links that have no limit of their own.
    pub fn limit_fibers(&mut self, most: usize) {
        self.links
            .iter_mut()
            .for_each(|link| _ = link.max_fibers.get_or_insert(most.max(link.installed)));
    }

    pub fn install_all_allowed_fibers(&mut self) {
        self.links
            .iter_mut()
            .for_each(|link| link.installed = link.max_fibers.unwrap_or(0));
    }
}
