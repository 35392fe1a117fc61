//! A demand and its light as `plan.db` holds them: JSON, by names, numbered from 1.
//!
//! This is a stored format. Fields may be added with defaults, but none may change its meaning.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use crate::model::{
    CoreId, Demand, FiberId, Hop, Leg, Light, Lightpath, ModulationId, Network, NodeId, Pin,
    PinnedSegment, Protection, Role, Rules, Segments, Size, Step, Window, Word, limits,
};

/// Borrowed where JSON allows, which halves the time to open a large plan.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Name<'a>(#[serde(borrow)] Cow<'a, str>);

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum StoredSize {
    Slots(usize),
    Gbps(f64),
}

#[derive(Serialize, Deserialize)]
pub struct StoredDemand<'a> {
    #[serde(borrow)]
    id: Name<'a>,
    source: Name<'a>,
    destination: Name<'a>,
    size: StoredSize,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    note: Option<Name<'a>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    rules: Option<StoredRules<'a>>,
}

#[derive(Serialize, Deserialize)]
struct StoredRules<'a> {
    #[serde(borrow)]
    protect: Option<Name<'a>>,
    via: Vec<Name<'a>>,
    avoid_nodes: Vec<Name<'a>>,
    avoid_links: Vec<Name<'a>>,
    modulation: Option<Name<'a>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    backup_modulation: Option<Name<'a>>,
    pins: [Option<StoredPin<'a>>; 2],
}

#[derive(Serialize, Deserialize)]
struct StoredPin<'a> {
    #[serde(borrow)]
    links: Vec<Name<'a>>,
    first_slot: Option<usize>,
    cores: Option<Vec<(usize, usize)>>,
    /// Format 1 kept a pinned demand's format here.
    #[serde(default, skip_serializing)]
    modulation: Option<Name<'a>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    segments: Vec<StoredSegment<'a>>,
}

#[derive(Serialize, Deserialize)]
struct StoredSegment<'a> {
    hops: usize,
    first_slot: Option<usize>,
    #[serde(borrow)]
    modulation: Option<Name<'a>>,
}

impl StoredPin<'_> {
    /// None unless they cover the route.
    fn segments(&self, network: &Network) -> Option<Vec<PinnedSegment>> {
        let mut end = 0usize;
        let segment = |stored: &StoredSegment| {
            let hops = end..end.checked_add(stored.hops).filter(|_| stored.hops > 0)?;
            end = hops.end;
            Some(PinnedSegment {
                hops,
                start: pinned_start(stored.first_slot)?,
                modulation: format_id(network, &stored.modulation)?,
            })
        };
        let segments: Vec<_> = self.segments.iter().map(segment).collect::<Option<_>>()?;
        (end == 0 || end == self.links.len()).then_some(segments)
    }
}

/// The outer None is for a slot that no band has.
fn pinned_start(first_slot: Option<usize>) -> Option<Option<usize>> {
    first_slot.map_or(Some(None), |slot| index(slot, limits::SLOTS).map(Some))
}

#[derive(Serialize, Deserialize)]
pub struct StoredPath<'a> {
    /// Its own, since a lightpath may outlast a change of its demand.
    #[serde(borrow)]
    from: Name<'a>,
    first_slot: usize,
    slots: usize,
    /// Link, fiber and core.
    hops: Vec<(Name<'a>, usize, usize)>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    modulation: Option<Name<'a>>,
    /// It goes on, after a regenerator, from the lightpath before it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    continues: bool,
}

fn name(text: &str) -> Name<'_> {
    Name(Cow::Borrowed(text))
}

fn format_name(network: &Network, id: Option<ModulationId>) -> Option<Name<'_>> {
    id.map(|id| name(&network.physics.modulation(id).name))
}

/// The outer None is for a name that the network does not have.
fn format_id(network: &Network, name: &Option<Name>) -> Option<Option<ModulationId>> {
    name.as_ref().map_or(Some(None), |name| {
        network.physics.find_modulation(&name.0).map(Some)
    })
}

fn steps<'a>(
    network: &Network,
    mut at: NodeId,
    links: impl Iterator<Item = &'a str>,
) -> impl Iterator<Item = Option<Step>> {
    links.map(move |link| {
        network
            .step_from(at, network.find_link(link)?)
            .inspect(|&step| at = network.head(step))
    })
}

fn index(number: usize, most: usize) -> Option<usize> {
    number.checked_sub(1).filter(|&index| index < most)
}

fn fiber_and_core((fiber, core): (usize, usize)) -> Option<(FiberId, CoreId)> {
    Some((
        FiberId::new(index(fiber, limits::FIBERS_PER_LINK)?),
        CoreId::new(index(core, limits::CORES)?),
    ))
}

impl<'a> StoredDemand<'a> {
    pub fn new(network: &'a Network, demand: &'a Demand) -> Self {
        let nodes = |nodes: &[NodeId]| {
            nodes
                .iter()
                .map(|&node| name(network.node_name(node)))
                .collect()
        };
        let pin = |pin: &Pin| StoredPin {
            links: pin
                .route
                .iter()
                .map(|step| name(&network.link(step.link).name))
                .collect(),
            first_slot: pin.start.map(|start| start + 1),
            cores: pin.cores.as_ref().map(|cores| {
                cores
                    .iter()
                    .map(|(fiber, core)| (fiber.number(), core.number()))
                    .collect()
            }),
            modulation: None,
            segments: pin
                .segments
                .iter()
                .map(|it| StoredSegment {
                    hops: it.hops.len(),
                    first_slot: it.start.map(|start| start + 1),
                    modulation: format_name(network, it.modulation),
                })
                .collect(),
        };
        Self {
            id: name(&demand.id),
            source: name(network.node_name(demand.source)),
            destination: name(network.node_name(demand.destination)),
            size: match demand.size {
                Size::Slots(slots) => StoredSize::Slots(slots),
                Size::Gbps(gbps) => StoredSize::Gbps(gbps),
            },
            note: demand.note.as_deref().map(name),
            rules: demand.rules.as_ref().map(|rules| StoredRules {
                protect: rules.protect.map(|by| name(by.word())),
                via: nodes(&rules.via),
                avoid_nodes: nodes(&rules.avoid_nodes),
                avoid_links: rules
                    .avoid_links
                    .iter()
                    .map(|&link| name(&network.link(link).name))
                    .collect(),
                modulation: format_name(network, rules.modulation),
                backup_modulation: format_name(network, rules.backup_modulation),
                pins: rules.pins.each_ref().map(|it| it.as_ref().map(pin)),
            }),
        }
    }

    /// None if it names what the network does not have.
    pub fn resolve(&self, network: &Network) -> Option<Demand> {
        let (source, destination) = (
            network.find_node(&self.source.0)?,
            network.find_node(&self.destination.0)?,
        );
        Some(Demand {
            id: (*self.id.0).into(),
            source,
            destination: Some(destination).filter(|&it| it != source)?,
            size: match self.size {
                StoredSize::Slots(slots) => Size::Slots(Some(slots).filter(|&it| it > 0)?),
                StoredSize::Gbps(gbps) => Size::Gbps(gbps),
            },
            note: self.note.as_ref().map(|note| (*note.0).into()),
            rules: self.rules.as_ref().map_or(Some(None), |rules| {
                rules.resolve(network, source).map(Rules::shared)
            })?,
        })
    }
}

impl StoredRules<'_> {
    fn resolve(&self, network: &Network, source: NodeId) -> Option<Rules> {
        let nodes = |names: &[Name]| {
            names
                .iter()
                .map(|name| network.find_node(&name.0))
                .collect::<Option<_>>()
        };
        let pin = |pin: &StoredPin| {
            Some(Pin {
                route: steps(network, source, pin.links.iter().map(|link| &*link.0))
                    .collect::<Option<_>>()?,
                start: pinned_start(pin.first_slot)?,
                segments: pin.segments(network)?,
                cores: pin.cores.as_ref().map_or(Some(None), |it| {
                    it.iter()
                        .copied()
                        .map(fiber_and_core)
                        .collect::<Option<_>>()
                        .map(Some)
                })?,
            })
        };
        let [working, backup] = self
            .pins
            .each_ref()
            .map(|it| it.as_ref().map_or(Some(None), |it| pin(it).map(Some)));
        let format = |leg: Leg, own: &Option<Name>| match &self.pins[leg as usize] {
            Some(pin) if own.is_none() => format_id(network, &pin.modulation),
            _ => format_id(network, own),
        };
        Some(Rules {
            protect: self
                .protect
                .as_ref()
                .map_or(Some(None), |word| Protection::from_word(&word.0).map(Some))?,
            via: nodes(&self.via)?,
            avoid_nodes: nodes(&self.avoid_nodes)?,
            avoid_links: self
                .avoid_links
                .iter()
                .map(|name| network.find_link(&name.0))
                .collect::<Option<_>>()?,
            modulation: format(Leg::Working, &self.modulation)?,
            backup_modulation: format(Leg::Backup, &self.backup_modulation)?,
            pins: [working?, backup?],
        })
    }
}

impl<'a> StoredPath<'a> {
    pub fn all(network: &'a Network, light: &Light) -> Vec<Self> {
        let stored = |(role, path): (Role, _)| Self::new(network, path, role.segment > Some(1));
        light.roles().map(stored).collect()
    }

    fn new(network: &'a Network, path: &Lightpath, continues: bool) -> Self {
        let hop = |hop: &Hop| {
            (
                name(&network.link(hop.link).name),
                hop.fiber.number(),
                hop.core.number(),
            )
        };
        Self {
            from: name(
                path.nodes(network)
                    .next()
                    .map_or("", |node| network.node_name(node)),
            ),
            first_slot: path.window.first_slot(),
            slots: path.window.width(),
            hops: path.hops.iter().map(hop).collect(),
            modulation: format_name(network, path.modulation),
            continues,
        }
    }

    fn resolve(&self, network: &Network) -> Option<Lightpath> {
        let window = Window::new(
            index(self.first_slot, limits::SLOTS)?,
            index(self.slots, limits::SLOTS)? + 1,
        );
        let mut path = Lightpath::new(window, format_id(network, &self.modulation)?, []);
        let route = steps(
            network,
            network.find_node(&self.from.0)?,
            self.hops.iter().map(|hop| &*hop.0.0),
        );
        for (step, &(_, fiber, core)) in route.zip(&self.hops) {
            let (fiber, core) = fiber_and_core((fiber, core))?;
            path.hops.push(Hop::new(
                step.filter(|step| !path.crosses(step.link))?,
                fiber,
                core,
            ));
        }
        (!path.hops.is_empty()).then_some(path)
    }

    /// From the working lightpath and, if there is one, the backup.
    pub fn light(paths: &[Self], network: &Network) -> Option<Light> {
        let mut legs = paths.chunk_by(|_, next| next.continues).map(|leg| {
            let paths = leg.iter().map(|path| path.resolve(network));
            Segments::new(paths.collect::<Option<Vec<_>>>()?)
                .filter(|it| it.is_simple_route(network))
        });
        let working = legs.next()??;
        let backup = legs.next().map_or(Some(None), |backup| backup.map(Some))?;
        let is_apart = backup
            .as_ref()
            .is_none_or(|it| it.is_disjoint_from(&working, network, Protection::Link));
        (is_apart && legs.next().is_none()).then(|| Light::of_segments(working, backup))
    }
}
