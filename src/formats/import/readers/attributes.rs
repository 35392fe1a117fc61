//! What graph files say of a node or an edge, under keys of their writers' choosing.

use crate::formats::account::quoted;
use crate::formats::headings::{self, WEIGHT_RANK};
use crate::formats::import::draft::{Draft, DraftNode};
use crate::formats::import::geodesy::Position;
use crate::formats::number::Style;
use crate::formats::tree::Entry;
use crate::formats::{Diagnostic, units};

const LON_KEYS: [&str; 4] = ["longitude", "lon", "lng", "long"];
const LAT_KEYS: [&str; 2] = ["latitude", "lat"];
/// Keys under which some tools nest a record's own keys.
const WRAPPERS: [&str; 7] = [
    "data",
    "attributes",
    "properties",
    "metadata",
    "location",
    "position",
    "graphics",
];
pub const WEIGHT_REMARK: &str = "assumed: an edge's `weight` is its length in km";

/// A record's entries, in the order in which they are preferred.
pub struct Attributes<'a> {
    record: Entry<'a>,
    entries: Vec<Entry<'a>>,
}

impl<'a> Attributes<'a> {
    pub fn new(record: Entry<'a>, defaults: &[Entry<'a>]) -> Self {
        let nested = record
            .entries()
            .filter(|entry| WRAPPERS.contains(&entry.key()))
            .flat_map(Entry::entries);
        Self {
            record,
            entries: record
                .entries()
                .chain(nested)
                .chain(defaults.iter().copied())
                .collect(),
        }
    }

    /// Under the first of `keys` that has a value, in any case.
    pub fn find(&self, keys: &[&str]) -> Option<Entry<'a>> {
        let under = |key: &&str| {
            self.entries.iter().copied().find(|entry| {
                entry.key().eq_ignore_ascii_case(key)
                    && entry
                        .peek()
                        .map_or(entry.entries().next().is_some(), |text| !text.is_empty())
            })
        };
        keys.iter().find_map(under)
    }

    pub fn name(&self, keys: &[&str]) -> Option<String> {
        self.find(keys)?.name()
    }

    pub fn require(&self, kind: &str, keys: &[&str]) -> Result<String, Diagnostic> {
        self.name(keys)
            .ok_or_else(|| self.record.lacks(kind, keys[0]))
    }

    /// Values that are no numbers stay unread, and so are reported.
    fn pair(&self, first: &[&str], second: &[&str]) -> Option<Position> {
        numbers([self.find(first)?, self.find(second)?])
    }

    /// yEd keeps a node's label and place within the description of its shape.
    fn of_shape(&self, key: &str) -> Option<Entry<'a>> {
        let shapes = self
            .entries
            .iter()
            .filter(|entry| !["graph", "node"].contains(&entry.key()));
        shapes
            .flat_map(|entry| entry.descendants())
            .find(|entry| entry.key() == key)
    }

    pub fn add_node(&self, draft: &mut Draft, key: &str) -> Result<(), Diagnostic> {
        let listed = |list: Entry| {
            numbers(<[_; 2]>::try_from(list.entries().take(3).collect::<Vec<_>>()).ok()?)
        };
        let on_earth = self
            .pair(&LON_KEYS, &LAT_KEYS)
            .or_else(|| listed(self.record.child("pos")?));
        let shape = || {
            self.of_shape("Geometry")
                .and_then(|it| numbers([it.child("x")?, it.child("y")?]))
        };
        let drawn = || self.pair(&["x"], &["y"]).or_else(shape);
        let position = on_earth.or_else(|| drawn().inspect(|_| draft.pixels = true));
        let label = self
            .name(&["name", "label"])
            .or_else(|| self.of_shape("NodeLabel")?.name());
        draft.add_node(DraftNode::new(
            key,
            label.as_deref(),
            position,
            self.record.line(),
        ))
    }

    /// Km in one unit of length, where a key such as `length_unit` says it.
    pub fn length_unit(&self) -> Result<Option<f64>, Diagnostic> {
        for entry in self
            .entries
            .iter()
            .filter(|entry| headings::is_unit(entry.key()))
        {
            let unit = entry.peek().unwrap_or_default();
            if let Some(km) = units::length_unit(unit) {
                entry.mark();
                return Ok(Some(km));
            } else if !unit.is_empty()
                && units::words(entry.key())
                    .iter()
                    .any(|word| word == "length" || word == "distance")
            {
                return Err(Diagnostic::new(
                    format!("{} is no unit of length that is known", quoted(unit)),
                    "write km, m, mi or ft",
                )
                .at(entry.place()));
            }
        }
        Ok(None)
    }

    /// `usual_unit` is the km in one unit of length, where the whole graph says it.
    pub fn km(
        &self,
        usual_unit: Option<f64>,
        draft: &mut Draft,
    ) -> Result<Option<f64>, Diagnostic> {
        let lengths = self
            .entries
            .iter()
            .filter(|entry| entry.peek().is_some_and(|text| !text.is_empty()));
        let Some((entry, heading)) = lengths
            .filter_map(|entry| Some((entry, headings::length(entry.key())?)))
            .min_by_key(|it| it.1.rank)
        else {
            return Ok(None);
        };
        let (text, own_unit) = (entry.peek().unwrap_or_default(), self.length_unit()?);
        if heading
            .km
            .zip(own_unit)
            .is_some_and(|(named, own)| named != own)
        {
            return Err(entry.error(format!(
                "`{}` names one unit, and the key beside it another",
                entry.key()
            )));
        }
        match units::length(
            text,
            heading.km.or(own_unit).or(usual_unit).unwrap_or(1.0),
            Style::Point,
        ) {
            Err(_) if heading.rank == WEIGHT_RANK => Ok(None),
            Err(_) => Err(Diagnostic::new(
                format!("this link has the length {}", quoted(text)),
                "give a number of km",
            )
            .at(entry.place())),
            Ok(km) => {
                entry.mark();
                draft
                    .remarks
                    .extend((heading.rank == WEIGHT_RANK).then(|| WEIGHT_REMARK.into()));
                Ok(Some(km))
            }
        }
    }

    pub fn add_link(&self, draft: &mut Draft, usual_unit: Option<f64>) -> Result<(), Diagnostic> {
        let from = self.require("link", &["source", "src", "from"])?;
        let to = self.require("link", &["target", "dst", "destination", "to"])?;
        // A link is named by its ends.
        self.record.dismiss_keys(&["id", "key"]);
        let km = self.km(usual_unit, draft)?;
        draft.add_link([&from, &to], km, self.record.line())
    }
}

fn numbers(entries: [Entry; 2]) -> Option<Position> {
    let [x, y] = entries.map(|entry| {
        entry
            .peek()?
            .parse()
            .ok()
            .filter(|value: &f64| value.is_finite())
    });
    x.zip(y)
        .map(Into::into)
        .inspect(|_| _ = entries.map(Entry::mark))
}
