//! One demand from its fields, whichever kind of file they came from.

use std::fmt::Write;

use super::collector::Row;
use crate::formats::Diagnostic;
use crate::formats::number::{self, Style, Unit};
use crate::model::text::{fold, tidy};
use crate::model::{Demand, DemandId, LinkId, Network, NodeId, Size, Word, limits};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    Id,
    Source,
    Destination,
    Slots,
    Gbps,
    Size,
    Note,
    Protect,
    Via,
    Avoid,
    Modulation,
    Route,
    FirstSlot,
    Cores,
    BackupRoute,
    BackupFirstSlot,
    BackupCores,
    BackupModulation,
    Regenerators,
    BackupRegenerators,
}

impl Word for Key {
    const ALL: &'static [(&'static str, Self)] = &[
        ("id", Self::Id),
        ("source", Self::Source),
        ("destination", Self::Destination),
        ("slots", Self::Slots),
        ("gbps", Self::Gbps),
        ("size", Self::Size),
        ("note", Self::Note),
        ("protect", Self::Protect),
        ("via", Self::Via),
        ("avoid", Self::Avoid),
        ("modulation", Self::Modulation),
        ("route", Self::Route),
        ("first_slot", Self::FirstSlot),
        ("cores", Self::Cores),
        ("backup_route", Self::BackupRoute),
        ("backup_first_slot", Self::BackupFirstSlot),
        ("backup_cores", Self::BackupCores),
        ("backup_modulation", Self::BackupModulation),
        ("regenerators", Self::Regenerators),
        ("backup_regenerators", Self::BackupRegenerators),
    ];
}

impl Key {
    pub fn is_size(self) -> bool {
        matches!(self, Self::Slots | Self::Gbps | Self::Size)
    }
}

#[derive(Clone, Copy)]
pub enum Field<'a> {
    Text(&'a str),
    List(&'a [String]),
    /// A size that its table has already settled.
    Size(Size),
}

pub type KeyDiagnostic = (Key, Diagnostic);

pub struct Fields<'a> {
    pub network: &'a Network,
    pub style: Style,

    values: [Option<Field<'a>>; Key::ALL.len()],
}

/// Also as a spreadsheet rewrites it: `7.0` for node 7.
pub fn find_node(network: &Network, name: &str) -> Result<NodeId, Diagnostic> {
    let as_number = || network.find_node(&number::number(name, Style::Unsure).ok()?.to_string());
    network.find_node(name).or_else(as_number).ok_or_else(|| {
        let names = network.nodes().iter().map(|node| &*node.name);
        Diagnostic::unknown(
            "node",
            name,
            names,
            "use a name from network.toml, or declare it there as a [[node]]",
        )
    })
}

pub fn find_link(network: &Network, name: &str) -> Result<LinkId, Diagnostic> {
    network.find_link(name).ok_or_else(|| {
        Diagnostic::unknown(
            "link",
            name,
            network.links().iter().map(|link| &*link.name),
            "name a link by its ends, as A-B",
        )
    })
}

fn distinct(
    network: &Network,
    source: NodeId,
    destination: NodeId,
) -> Result<(NodeId, NodeId), Diagnostic> {
    if source == destination {
        let cause = format!(
            "source and destination are the same node, {}",
            network.node_name(source)
        );
        return Err(Diagnostic::new(cause, "change one of them"));
    }
    Ok((source, destination))
}

pub fn ends(
    network: &Network,
    source: &str,
    destination: &str,
) -> Result<(NodeId, NodeId), Diagnostic> {
    distinct(
        network,
        find_node(network, source)?,
        find_node(network, destination)?,
    )
}

pub fn id(text: &str) -> Result<DemandId, Diagnostic> {
    let id = tidy(text);
    if id.is_empty() || id.len() > limits::NAME_CHARS && id.chars().count() > limits::NAME_CHARS {
        return Err(Diagnostic::new(
            format!("an id has 1 to {} characters", limits::NAME_CHARS),
            "change it, or leave it out",
        ));
    }
    Ok(id.into())
}

/// The id of a demand that has none. Stored plans rely on it, so it must never change.
pub fn content_id(network: &Network, demand: &Demand) -> DemandId {
    let name = |node| fold(network.node_name(node));
    let unit = if matches!(demand.size, Size::Slots(_)) {
        ""
    } else {
        "G"
    };
    let mut content = format!(
        "{}\n{}\n{}{unit}",
        name(demand.source),
        name(demand.destination),
        demand.size.amount()
    );
    for (key, items) in super::write::rule_fields(network, demand.rules()) {
        let _ = write!(content, "\n{}={}", key.word(), fold(&items.join(">")));
    }
    // FNV-1a, then mixed, as its last bytes reach few bits.
    let hash = content
        .bytes()
        .fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
        });
    let hash = (hash ^ hash >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let digits = (0..9).map(|at| {
        char::from(b"0123456789abcdefghjkmnpqrstvwxyz"[(hash >> (59 - 5 * at)) as usize & 31])
    });
    std::iter::once('x')
        .chain(digits)
        .collect::<String>()
        .into()
}

impl<'a> Fields<'a> {
    pub fn new(network: &'a Network, style: Style) -> Self {
        Self {
            network,
            style,
            values: [None; Key::ALL.len()],
        }
    }

    pub fn set(&mut self, key: Key, field: Field<'a>) {
        self.values[key as usize] =
            Some(field).filter(|field| !matches!(field, Field::Text("") | Field::List([])));
    }

    pub fn get(&self, key: Key) -> Option<Field<'a>> {
        self.values[key as usize]
    }

    /// None where the field is empty.
    pub fn read<T>(
        &self,
        key: Key,
        read: impl FnOnce(&'a str) -> Result<T, Diagnostic>,
    ) -> Result<Option<T>, KeyDiagnostic> {
        let result = match self.get(key) {
            None => return Ok(None),
            Some(Field::Text(text)) => read(text),
            Some(Field::List(_) | Field::Size(_)) => Err(Diagnostic::new(
                format!("`{}` cannot be a list", key.word()),
                "give one value",
            )),
        };
        result.map(Some).map_err(|diagnostic| (key, diagnostic))
    }

    fn node(&self, key: Key) -> Result<NodeId, KeyDiagnostic> {
        let missing = || {
            (
                key,
                Diagnostic::new(
                    format!("this demand has no `{}`", key.word()),
                    "name a node for it",
                ),
            )
        };
        self.read(key, |name| find_node(self.network, name))?
            .ok_or_else(missing)
    }

    fn size(&self) -> Result<Size, KeyDiagnostic> {
        let mut found = None;
        for (key, unit) in [
            (Key::Slots, Unit::Slots),
            (Key::Gbps, Unit::Rate(1.0)),
            (Key::Size, Unit::Slots),
        ] {
            let size = match self.get(key) {
                Some(Field::Size(size)) => Some(size),
                _ => self.read(key, |text| number::size(text, unit, self.style))?,
            };
            if let Some(size) = size
                && found.replace(size).is_some()
            {
                return Err((
                    key,
                    Diagnostic::new(
                        "this demand has two sizes",
                        "give `slots` or `gbps`, not both",
                    ),
                ));
            }
        }
        found.ok_or_else(|| {
            (
                Key::Slots,
                Diagnostic::new("this demand has no size", "give it `slots` or `gbps`"),
            )
        })
    }

    /// All that is wrong with it, if anything is.
    pub fn row(&self, line: usize) -> Result<Row, Vec<KeyDiagnostic>> {
        let (source, destination) = (self.node(Key::Source), self.node(Key::Destination));
        let mut diagnostics = Vec::new();
        let ends = match (source, destination) {
            (Ok(source), Ok(destination)) => distinct(self.network, source, destination)
                .map_err(|it| diagnostics.push((Key::Destination, it)))
                .ok(),
            (source, destination) => {
                diagnostics.extend(source.err().into_iter().chain(destination.err()));
                None
            }
        };
        let id = self
            .read(Key::Id, id)
            .map_err(|diagnostic| diagnostics.push(diagnostic))
            .ok();
        let size = self
            .size()
            .map_err(|diagnostic| diagnostics.push(diagnostic))
            .ok();
        let note = self
            .read(Key::Note, |note| Ok(note.into()))
            .map_err(|diagnostic| diagnostics.push(diagnostic))
            .ok();
        let has_rules = self.values[Key::Protect as usize..]
            .iter()
            .any(Option::is_some);
        let rules = ends
            .filter(|_| has_rules)
            .and_then(|ends| self.rules(ends, &mut diagnostics).shared());
        let (Some((source, destination)), Some(id), Some(size), Some(note), true) =
            (ends, id, size, note, diagnostics.is_empty())
        else {
            return Err(diagnostics);
        };
        let has_id = id.is_some();
        let mut demand = Demand {
            id: id.unwrap_or_default(),
            source,
            destination,
            size,
            rules,
            note,
        };
        if !has_id {
            demand.id = content_id(self.network, &demand);
        }
        Ok(Row {
            demand,
            has_id,
            line,
        })
    }
}
