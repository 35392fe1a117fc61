//! GeoJSON, and the Open Fibre Data Standard's JSON, whose geometry is GeoJSON's.

use geojson::{Geometry, GeometryValue};
use serde::Deserialize;

use super::attributes::Attributes;
use crate::formats::Diagnostic;
use crate::formats::headings::{self, Certainty, End};
use crate::formats::import::draft::Draft;
use crate::formats::import::map::{Line, Point, Shapes};
use crate::formats::tree::Entry;

const NAME_KEYS: [&str; 8] = [
    "name",
    "label",
    "title",
    "site",
    "site_name",
    "node",
    "node_name",
    "city",
];

const NOT_IN_SERVICE: [&str; 5] = [
    "proposed",
    "planned",
    "underConstruction",
    "inactive",
    "decommissioned",
];

pub fn is_one(root: Entry) -> bool {
    matches!(
        root.child("type").and_then(Entry::peek),
        Some("FeatureCollection" | "Feature")
    )
}

pub fn is_open_fibre(root: Entry) -> bool {
    let has_spans = |network: Entry| network.child("spans").is_some();
    let has_nodes =
        |network: Entry| network.child("nodes").is_some() && network.child("edges").is_none();
    has_spans(root)
        || root
            .child("networks")
            .is_some_and(|list| list.entries().any(|it| has_spans(it) || has_nodes(it)))
}

fn collect(geometry: &Geometry, shapes: &mut Shapes) -> Result<(), Diagnostic> {
    let pair = |position: &geojson::Position| match *position.as_slice() {
        [lon, lat, ..] => [lon, lat],
        _ => [f64::NAN; 2],
    };
    match &geometry.value {
        GeometryValue::Point { coordinates } => shapes.add_point(pair(coordinates)),
        GeometryValue::MultiPoint { coordinates } => coordinates
            .iter()
            .try_for_each(|it| shapes.add_point(pair(it))),
        GeometryValue::LineString { coordinates } => shapes.add_line(coordinates.iter().map(pair)),
        GeometryValue::MultiLineString { coordinates } => coordinates
            .iter()
            .try_for_each(|it| shapes.add_line(it.iter().map(pair))),
        GeometryValue::GeometryCollection { geometries } => {
            geometries.iter().try_for_each(|it| collect(it, shapes))
        }
        GeometryValue::Polygon { .. } | GeometryValue::MultiPolygon { .. } => {
            shapes.areas += 1;
            Ok(())
        }
    }
}

fn mark_geometry(geometry: Entry) {
    geometry.mark().dismiss_keys(&["type", "coordinates"]);
    geometry.list("geometries").for_each(mark_geometry);
}

fn shapes(geometry: Option<Entry>) -> Result<Shapes, Diagnostic> {
    let mut shapes = Shapes::default();
    if let Some(entry) = geometry
        .map(Entry::mark)
        .filter(|it| it.entries().next().is_some())
    {
        let geometry =
            Geometry::deserialize(&mut serde_json::Deserializer::from_str(entry.source()));
        // Its line and column would count from this entry.
        let cause = |error: serde_json::Error| {
            error
                .to_string()
                .split(" at line ")
                .next()
                .unwrap_or_default()
                .to_owned()
        };
        let geometry = geometry.map_err(|error| {
            entry.error(format!("this is no GeoJSON geometry: {}", cause(error)))
        })?;
        collect(&geometry, &mut shapes).map_err(|it| it.at(entry.place()))?;
        mark_geometry(entry);
    }
    Ok(shapes)
}

/// The standard's ids are unique only within their network.
fn scoped(network: &str, id: Option<String>) -> Option<String> {
    id.map(|id| {
        if network.is_empty() {
            id
        } else {
            format!("{network}/{id}")
        }
    })
}

/// A feature, or a node or a span of the standard.
struct Feature<'a> {
    entry: Entry<'a>,
    properties: Entry<'a>,
    shapes: Shapes,
    /// The id of its network, where the file has several.
    network: &'a str,
}

impl<'a> Feature<'a> {
    fn add_points(&self, draft: &mut Draft) {
        let values = Attributes::new(self.properties, &[]);
        let id = values
            .name(&["id"])
            .or_else(|| self.entry.child("id")?.name());
        let point = Point {
            name: values.name(&NAME_KEYS).or(id.clone()),
            id: scoped(self.network, id),
            ..Point::default()
        };
        draft
            .map
            .points
            .extend(self.shapes.points.iter().map(|&it| Point {
                position: Some(it),
                ..point.clone()
            }));
        draft
            .map
            .points
            .extend(self.shapes.points.is_empty().then_some(point));
    }

    /// The point that a line names at one end, which the standard's GeoJSON describes in place.
    fn end(&self, end: End, draft: &mut Draft) -> Result<Option<String>, Diagnostic> {
        let is_this_end = |entry: Entry<'a>| {
            Some((
                headings::end(entry.key()).filter(|it| it.0 == end)?.1,
                entry,
            ))
        };
        let named = self
            .properties
            .entries()
            .filter_map(is_this_end)
            .min_by_key(|(certainty, entry)| {
                if ["start", "end"].contains(&entry.key()) {
                    Certainty::Exact
                } else {
                    *certainty
                }
            });
        let Some((_, entry)) = named else {
            return Ok(None);
        };
        let Some(id) = entry.child("id") else {
            return Ok(scoped(self.network, entry.name()));
        };
        let (id, name) = (
            scoped(self.network, id.name()),
            entry.get("name").map(Into::into),
        );
        let position = shapes(entry.child("location"))?.points.first().copied();
        draft.map.points.extend(position.map(|_| Point {
            id: id.clone(),
            name,
            position,
            is_implied: true,
        }));
        Ok(id)
    }

    fn names_ends(&self) -> bool {
        let names = |end| {
            self.properties
                .entries()
                .any(|it| headings::end(it.key()).is_some_and(|it| it.0 == end))
        };
        names(End::From) && names(End::To)
    }

    fn add_lines(&self, draft: &mut Draft) -> Result<(), Diagnostic> {
        let values = Attributes::new(self.properties, &[]);
        let name = values
            .find(&NAME_KEYS)
            .and_then(Entry::peek)
            .map(Into::into);
        let mut line = Line {
            name,
            line: self.entry.line(),
            ..Line::default()
        };
        // Alone, "source" is more likely where the data came from.
        if self.names_ends() {
            line.ends[0].point = self.end(End::From, draft)?;
            line.ends[1].point = self.end(End::To, draft)?;
        }
        self.properties.dismiss_keys(&["id"]);
        let status = self.properties.child("status").and_then(Entry::peek);
        if let Some(status) = status.filter(|it| NOT_IN_SERVICE.contains(it)) {
            draft.remarks.add(format!(
                "note: lines whose status is {status} are links like any other"
            ));
        }
        if self.shapes.lines.is_empty() {
            line.km = values.km(None, draft)?;
            draft.map.lines.push(line);
        } else {
            draft.map.add_route(&line, &self.shapes.lines);
        }
        Ok(())
    }
}

pub fn read(root: Entry) -> Result<Draft, Diagnostic> {
    let mut draft = Draft {
        name: root.get("name").map(Into::into),
        ..Draft::of("GeoJSON")
    };
    let mut shapeless = 0;
    let lone = Some(root).filter(|root| root.get("type") == Some("Feature"));
    for entry in root.list("features").chain(lone) {
        let properties = entry.child("properties").map_or(entry, Entry::mark);
        let network = properties
            .at(&["network", "id"])
            .and_then(Entry::text)
            .unwrap_or_default();
        let title = properties.at(&["network", "name"]).and_then(Entry::text);
        draft.name = draft.name.take().or(title.map(Into::into));
        let feature = Feature {
            entry,
            properties,
            network,
            shapes: shapes(entry.child("geometry"))?,
        };
        let (has_points, has_lines) = (
            !feature.shapes.points.is_empty(),
            !feature.shapes.lines.is_empty(),
        );
        let kind = properties.get("featureType");
        if has_points || kind == Some("node") {
            feature.add_points(&mut draft);
        }
        if has_lines || kind == Some("span") {
            feature.add_lines(&mut draft)?;
        }
        shapeless += usize::from(
            feature.shapes.areas > 0
                || !has_points && !has_lines && !matches!(kind, Some("node" | "span")),
        );
        entry.dismiss_keys(&["type", "id", "bbox"]);
    }
    draft.remarks.count(
        "left out: features that are neither points nor lines",
        shapeless,
    );
    Ok(draft)
}

pub fn read_open_fibre(root: Entry) -> Result<Draft, Diagnostic> {
    let mut draft = Draft::of("Open Fibre Data Standard JSON");
    let lone = Some(root).filter(|root| root.child("networks").is_none());
    let networks: Vec<_> = root.list("networks").chain(lone).collect();
    for (index, entry) in networks.iter().enumerate() {
        let number = if networks.len() > 1 {
            index.to_string()
        } else {
            String::new()
        };
        let feature = |entry, key| {
            Ok::<_, Diagnostic>(Feature {
                entry,
                properties: entry,
                shapes: shapes(entry.child(key))?,
                network: &number,
            })
        };
        draft.name = draft
            .name
            .take()
            .or_else(|| entry.get("name").map(Into::into));
        for node in entry.list("nodes") {
            feature(node, "location")?.add_points(&mut draft);
        }
        for span in entry.list("spans") {
            feature(span, "route")?.add_lines(&mut draft)?;
        }
        entry.dismiss_keys(&["id"]);
    }
    if networks.len() > 1 {
        draft.remarks.count(
            "assumed: the file's networks are parts of one",
            networks.len(),
        );
    }
    Ok(draft)
}
