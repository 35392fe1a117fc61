//! KML, as Google Earth and GIS tools write it.

use ::kml::types::coords_from_str;

use crate::formats::Diagnostic;
use crate::formats::import::draft::Draft;
use crate::formats::import::geodesy::Position;
use crate::formats::import::map::{Line, Point, Shapes};
use crate::formats::tree::Entry;

/// They say only how the map is drawn.
const LOOKS: [&str; 11] = [
    "id",
    "Style",
    "StyleMap",
    "CascadingStyle",
    "styleUrl",
    "open",
    "LookAt",
    "Camera",
    "tessellate",
    "extrude",
    "altitudeMode",
];
const MOST_POSITIONS: usize = 4_000_000;

fn positions(shape: Entry) -> Result<Vec<Position>, Diagnostic> {
    let text = shape.require(shape.key(), "coordinates")?;
    if text.matches(',').count() > 2 * MOST_POSITIONS {
        return Err(Diagnostic::new(
            "this line has too many positions",
            "simplify it in your GIS tool",
        ));
    }
    // The standard allows no space beside a comma, but Google Earth does.
    let tight = text.split(',').map(str::trim).collect::<Vec<_>>().join(",");
    let coordinates = coords_from_str::<f64>(&tight)
        .map_err(|error| shape.error(format!("these coordinates cannot be read: {error}")))?;
    Ok(coordinates.into_iter().map(|it| [it.x, it.y]).collect())
}

fn collect(parent: Entry, shapes: &mut Shapes) -> Result<(), Diagnostic> {
    for shape in parent.entries() {
        let added = match shape.key() {
            "Point" => positions(shape)?
                .into_iter()
                .try_for_each(|position| shapes.add_point(position)),
            "LineString" => shapes.add_line(positions(shape)?.into_iter()),
            "MultiGeometry" => Ok(collect(shape, shapes)?),
            _ => continue,
        };
        added.map_err(|diagnostic| diagnostic.at(shape.place()))?;
        shape.dismiss_keys(&LOOKS);
    }
    Ok(())
}

/// GIS tools put a layer's columns under `ExtendedData`, each with its name in an attribute.
fn name_columns(placemark: Entry) -> Option<Entry> {
    let data = placemark.child("ExtendedData")?.mark();
    let mut name = None;
    for column in data
        .descendants()
        .filter(|entry| ["Data", "SimpleData", "SchemaData"].contains(&entry.key()))
    {
        column.dismiss_keys(&["schemaUrl"]);
        if let Some(own) = column.child("name") {
            column.rename(own);
            own.ignore();
            name = name.or(column
                .key()
                .eq_ignore_ascii_case("name")
                .then(|| column.child("value").unwrap_or(column)));
        }
    }
    name
}

fn add_placemark(placemark: Entry, draft: &mut Draft) -> Result<bool, Diagnostic> {
    let mut shapes = Shapes::default();
    collect(placemark, &mut shapes)?;
    let in_columns = name_columns(placemark);
    let name = placemark
        .get("name")
        .or_else(|| in_columns?.text())
        .map(String::from);
    let point = |&position| Point {
        name: name.clone(),
        position: Some(position),
        ..Point::default()
    };
    draft.map.points.extend(shapes.points.iter().map(point));
    draft.map.add_route(
        &Line {
            name,
            line: placemark.line(),
            ..Line::default()
        },
        &shapes.lines,
    );
    Ok(!shapes.points.is_empty() || !shapes.lines.is_empty())
}

pub fn read(root: Entry) -> Result<Draft, Diagnostic> {
    let name = root.at(&["Document", "name"]).and_then(Entry::text);
    let mut draft = Draft {
        name: name.map(Into::into),
        ..Draft::of("KML")
    };
    let (mut shapeless, mut hidden) = (0, Vec::new());
    for entry in root
        .descendants()
        .filter(|entry| ["Document", "Folder", "Placemark"].contains(&entry.key()))
    {
        entry.mark().dismiss_keys(&LOOKS);
        let name = entry.get("name").unwrap_or("unnamed");
        hidden.extend((entry.flag("visibility")? == Some(false)).then_some(name));
        if entry.key() == "Placemark" {
            shapeless += usize::from(!add_placemark(entry, &mut draft)?);
        }
    }
    draft.remarks.count(
        "left out: placemarks that are neither points nor lines",
        shapeless,
    );
    draft
        .remarks
        .list("note: hidden in the map, and read all the same", hidden);
    Ok(draft)
}
