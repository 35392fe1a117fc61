//! The points and lines of GIS files.

use super::geodesy::{self, Position};
use crate::formats::Diagnostic;
use crate::model::{InvalidNetwork, limits};

/// Parts of one line whose ends lie this close are one route.
const SEAM_KM: f64 = 0.01;

#[derive(Clone, Debug, Default)]
pub struct Point {
    pub id: Option<String>,
    pub name: Option<String>,
    pub position: Option<Position>,
    /// It is described only by a line that ends at it, and may stand elsewhere in its own right.
    pub is_implied: bool,
}

#[derive(Clone, Debug, Default)]
pub struct LineEnd {
    /// The id or the name of a point.
    pub point: Option<String>,
    pub position: Option<Position>,
}

#[derive(Clone, Debug, Default)]
pub struct Line {
    pub name: Option<String>,
    pub ends: [LineEnd; 2],
    pub km: Option<f64>,
    /// In the file.
    pub line: usize,
}

#[derive(Debug, Default)]
pub struct Map {
    pub points: Vec<Point>,
    pub lines: Vec<Line>,
}

/// The geometry of one feature.
#[derive(Debug, Default)]
pub struct Shapes {
    pub points: Vec<Position>,
    pub lines: Vec<Vec<Position>>,
    pub areas: usize,
}

impl Shapes {
    pub fn add_point(&mut self, position: Position) -> Result<(), Diagnostic> {
        if self.points.len() == limits::NODES {
            return Err(InvalidNetwork::TooMany {
                kind: "node",
                limit: limits::NODES,
            }
            .into());
        }
        self.points.push(checked(position)?);
        Ok(())
    }

    pub fn add_line(
        &mut self,
        positions: impl Iterator<Item = Position>,
    ) -> Result<(), Diagnostic> {
        let line = positions.map(checked).collect::<Result<Vec<_>, _>>()?;
        if line.len() < 2 {
            return Err(Diagnostic::new(
                "this line has fewer than two positions",
                "draw it again, or remove it",
            ));
        }
        self.lines.push(line);
        Ok(())
    }
}

fn checked(position: Position) -> Result<Position, Diagnostic> {
    // Maps of the Pacific count longitudes on past 180.
    let [lon, lat] = position;
    let wrapped = [
        if lon.abs() > 180.0 && lon.abs() <= 360.0 {
            lon - 360.0 * lon.signum()
        } else {
            lon
        },
        lat,
    ];
    geodesy::is_on_earth(wrapped)
        .then_some(wrapped)
        .ok_or_else(|| {
            Diagnostic::new(
                format!("{lon}, {lat} is not a longitude and a latitude"),
                "export the layer in WGS 84 (EPSG:4326), with the longitude first",
            )
        })
}

impl Map {
    pub fn is_empty(&self) -> bool {
        self.points.is_empty() && self.lines.is_empty()
    }

    /// Adds a feature's lines. Parts that continue each other are one line, and so are all the
    /// parts of a feature that names its two ends.
    pub fn add_route(&mut self, about: &Line, parts: &[Vec<Position>]) {
        let names_its_ends = about.ends.iter().all(|end| end.point.is_some());
        let mut routes: Vec<([Position; 2], f64)> = Vec::new();
        for part in parts {
            let (Some(&first), Some(&last)) = (part.first(), part.last()) else {
                continue;
            };
            let km = geodesy::km_along(part);
            let Some((ends, total)) = routes.last_mut() else {
                routes.push(([first, last], km));
                continue;
            };
            let seams = [
                (1, first, last),
                (1, last, first),
                (0, last, first),
                (0, first, last),
            ];
            let gaps =
                seams.map(|(end, near, far)| (geodesy::great_circle_km(ends[end], near), end, far));
            let (gap, end, far) =
                gaps.into_iter().fold(
                    gaps[0],
                    |best, next| if next.0 < best.0 { next } else { best },
                );
            if gap <= SEAM_KM || names_its_ends {
                (ends[end], *total) = (far, *total + km);
            } else {
                routes.push(([first, last], km));
            }
        }
        for (positions, km) in routes {
            let mut line = Line {
                km: Some(km),
                ..about.clone()
            };
            line.ends
                .iter_mut()
                .zip(positions)
                .for_each(|(end, position)| end.position = Some(position));
            self.lines.push(line);
        }
    }
}
