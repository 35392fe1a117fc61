//! The network's map as SVG, and the drawings that hold it.

use plotters::prelude::*;
use unicode_width::UnicodeWidthStr;

use super::drawing::{self, Area, BLUE, DrawError, Drawn, GREY, INK, VERMILION, label, svg};
use crate::analysis::positions::positions;
use crate::model::text::{counted, grouped};
use crate::model::{LinkId, Network, Spectrum, Word};

type Point = (i32, i32);

/// How one link is drawn.
struct Stroke {
    color: RGBColor,
    fibers: u64,
    text: Option<String>,
}

/// The boxes that labels and nodes have taken so far.
#[derive(Default)]
struct Taken(Vec<[Point; 2]>);

impl Taken {
    /// The first of the centres at which a box of twice `half` covers nothing.
    fn claim(&mut self, half: Point, centres: impl IntoIterator<Item = Point>) -> Option<Point> {
        let corners = |(x, y): Point| [(x - half.0, y - half.1), (x + half.0, y + half.1)];
        let is_free = |&centre: &Point| {
            let [low, high] = corners(centre);
            let is_apart = |[from, to]: &[Point; 2]| {
                high.0 <= from.0 || to.0 <= low.0 || high.1 <= from.1 || to.1 <= low.1
            };
            self.0.iter().all(is_apart)
        };
        let centre = centres.into_iter().find(is_free)?;
        self.0.push(corners(centre));
        Some(centre)
    }
}

/// Half the box of a text, by the mean width of a sans-serif letter.
fn half_box(text: &str, size: f64) -> Point {
    (
        (text.width() as f64 * size * 0.23) as i32 + 2,
        (size / 2.0) as i32,
    )
}

/// Each node's place, with room for names at the edges.
fn places(network: &Network, (width, height): (u32, u32)) -> Vec<Point> {
    let spots = positions(network);
    let extent = |axis: usize| {
        spots
            .iter()
            .map(|spot| spot[axis].abs())
            .fold(1e-9, f64::max)
    };
    let middle = [width, height].map(|side| f64::from(side) / 2.0);
    let scale = ((middle[0] - 90.0) / extent(0)).min((middle[1] - 30.0) / extent(1));
    let place = |[right, up]: &[f64; 2]| {
        (
            (middle[0] + right * scale) as i32,
            (middle[1] - up * scale) as i32,
        )
    };
    spots.iter().map(place).collect()
}

/// Labels are placed greedily, names first. A link's text that finds no free spot is left out.
fn map(area: &Area, network: &Network, stroke: impl Fn(LinkId) -> Stroke) -> Drawn {
    let places = places(network, area.dim_in_pixel());
    let size = if places.len() > 60 { 10.0 } else { 17.0 };
    let ends = |link| [network.link(link).a, network.link(link).b].map(|node| places[node.index()]);
    for link in network.link_ids() {
        let Stroke { color, fibers, .. } = stroke(link);
        area.draw(&PathElement::new(
            ends(link),
            color.stroke_width(1 + fibers.min(8) as u32),
        ))?;
    }
    let (mut taken, radius) = (Taken::default(), size as i32 / 3);
    for &place in &places {
        area.draw(&Circle::new(place, radius, INK.filled()))?;
        taken.claim((radius, radius), [place]);
    }
    for (node, &(x, y)) in network.nodes().iter().zip(&places) {
        let half = half_box(&node.name, size);
        let (aside, above) = (half.0 + radius + 2, half.1 + radius + 2);
        let centres = [
            (x, y - above),
            (x, y + above),
            (x + aside, y),
            (x - aside, y),
        ];
        let centre = taken.claim(half, centres).unwrap_or(centres[0]);
        label(area, &node.name, centre, size, INK)?;
    }
    for link in network.link_ids() {
        let Stroke {
            color,
            text: Some(text),
            ..
        } = stroke(link)
        else {
            continue;
        };
        let ([a, b], half) = (ends(link), half_box(&text, size));
        let along = |percent| {
            (
                a.0 + (b.0 - a.0) * percent / 100,
                a.1 + (b.1 - a.1) * percent / 100,
            )
        };
        if let Some((x, y)) = taken.claim(half, [50, 38, 62, 26, 74].map(along)) {
            area.draw(&Rectangle::new(
                [(x - half.0, y - half.1), (x + half.0, y + half.1)],
                WHITE.filled(),
            ))?;
            label(
                area,
                &text,
                (x, y),
                size,
                if color == GREY { INK } else { color },
            )?;
        }
    }
    Ok(())
}

/// Each link with its fibers in both designs, in the colour of the one that needs fewer.
pub fn side_by_side(counter: &Spectrum, co: &Spectrum) -> Result<String, DrawError> {
    let stroke = |link| {
        let [ours, theirs] = [counter, co].map(|spectrum| spectrum.link(link).totals().fibers);
        let color = match ours.cmp(&theirs) {
            std::cmp::Ordering::Less => BLUE,
            std::cmp::Ordering::Equal => GREY,
            std::cmp::Ordering::Greater => VERMILION,
        };
        Stroke {
            color,
            fibers: ours,
            text: Some(format!("{ours} | {theirs}")),
        }
    };
    svg((920, 480), |area| {
        map(&area.split_vertically(440).0, counter.network(), stroke)?;
        label(area, "Fibers: counter | co", (150, 462), 17.0, INK)?;
        let keys = [
            (BLUE, "fewer with counter"),
            (VERMILION, "fewer with co"),
            (GREY, "the same"),
        ];
        for ((color, text), x) in keys.into_iter().zip([290, 500, 680]) {
            area.draw(&PathElement::new(
                [(x, 462), (x + 28, 462)],
                color.stroke_width(4),
            ))?;
            label(
                area,
                text,
                (x + 36 + half_box(text, 17.0).0, 462),
                17.0,
                INK,
            )?;
        }
        Ok(())
    })
}

/// The map, its links as thick as they have fibers, and under it every fiber.
pub fn plan(spectrum: &Spectrum) -> Result<String, DrawError> {
    const WIDTH: i32 = 1080;
    const FIBERS_TOP: i32 = 660;
    let (network, totals, cell) = (spectrum.network(), spectrum.totals(), drawing::CELL);
    let fibers: Vec<_> = network
        .link_ids()
        .flat_map(|link| spectrum.link(link).fibers().map(move |it| (link, it)))
        .collect();
    let columns = WIDTH / cell.0;
    let rows = fibers.len().div_ceil(columns as usize) as i32;
    let title = format!(
        "{}: {}, {}, crosstalk {}",
        network.name,
        spectrum.mode().word(),
        counted(totals.fibers, "fiber"),
        grouped(totals.crosstalk)
    );
    let stroke = |link| {
        let fibers = spectrum.link(link).totals().fibers;
        Stroke {
            color: if fibers == 0 { GREY } else { BLUE },
            fibers,
            text: None,
        }
    };
    svg((WIDTH, FIBERS_TOP + rows * cell.1), |area| {
        label(area, &title, (WIDTH / 2, 28), 24.0, INK)?;
        map(
            &area.clone().shrink((0, 50), (WIDTH, FIBERS_TOP - 100)),
            network,
            stroke,
        )?;
        let ways = ["from a link's first node", "towards its first node"];
        drawing::legend(area, (WIDTH / 2, FIBERS_TOP - 28), ways)?;
        for (index, &(link, fiber)) in (0..).zip(&fibers) {
            let x = index % columns * cell.0 + cell.0 / 2;
            let y = FIBERS_TOP + index / columns * cell.1;
            drawing::cross_section(area, spectrum.link(link), fiber, (x, y + 70))?;
            label(area, &network.link(link).name, (x, y + 152), 15.0, INK)?;
            label(
                area,
                &format!("fiber {}", fiber.number()),
                (x, y + 170),
                15.0,
                INK,
            )?;
        }
        Ok(())
    })
}
