//! The map and the fibers' cross-sections, as SVG.

use std::error::Error;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::analysis::positions::positions;
use crate::model::text::{counted, grouped, printable};
use crate::model::{Direction, FiberId, LinkId, LinkLoad, Spectrum, Word};

pub(super) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(super) type Drawn = Result<(), Box<dyn Error>>;

// From Okabe and Ito's palette, which stays apart in every kind of colour blindness.
pub(super) const BLUE: RGBColor = RGBColor(0, 114, 178);
pub(super) const VERMILION: RGBColor = RGBColor(213, 94, 0);
pub(super) const GREEN: RGBColor = RGBColor(0, 158, 115);
const GREY: RGBColor = RGBColor(190, 190, 190);
const INK: RGBColor = RGBColor(40, 40, 40);

const WIDTH: i32 = 1080;
const MAP_HEIGHT: i32 = 560;
const CELL: (i32, i32) = (180, 196);
const FIBER_RADIUS: f64 = 66.0;

pub(super) fn svg(size: (i32, i32), draw: impl FnOnce(&Area) -> Drawn) -> Result<String, String> {
    let mut text = String::new();
    let area =
        SVGBackend::with_string(&mut text, (size.0 as u32, size.1 as u32)).into_drawing_area();
    let drawn = area
        .fill(&WHITE)
        .map_err(Into::into)
        .and_then(|()| draw(&area))
        .and_then(|()| Ok(area.present()?));
    drop(area);
    drawn.map(|()| text).map_err(|error| error.to_string())
}

/// plotters escapes markup, but not what XML forbids outright.
pub(super) fn xml_safe(text: &str) -> String {
    printable(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

fn label(area: &Area, text: &str, at: (i32, i32), size: f64, color: RGBColor) -> Drawn {
    let style = ("sans-serif", size)
        .into_font()
        .color(&color)
        .pos(Pos::new(HPos::Center, VPos::Center));
    Ok(area.draw_text(&xml_safe(text), &style, at)?)
}

/// Filled for one way and open for the other, so that it reads in black and white too.
fn core(
    area: &Area,
    at: (i32, i32),
    radius: f64,
    direction: Option<Direction>,
    number: &str,
) -> Drawn {
    let (style, ink) = match direction {
        Some(Direction::Forward) => (BLUE.filled(), WHITE),
        Some(Direction::Backward) => (VERMILION.stroke_width(3), INK),
        None => (GREY.stroke_width(1), GREY),
    };
    area.draw(&Circle::new(at, radius as i32, style))?;
    if number.is_empty() || radius < 7.0 {
        Ok(())
    } else {
        label(area, number, at, (1.3 * radius).min(18.0), ink)
    }
}

fn cross_section(area: &Area, load: &LinkLoad, fiber: FiberId, (x, y): (i32, i32)) -> Drawn {
    area.draw(&Circle::new(
        (x, y),
        FIBER_RADIUS as i32,
        INK.stroke_width(1),
    ))?;
    let (centred, pitch) = load.layout().centred();
    let scale = (FIBER_RADIUS - 4.0)
        / (centred.iter().map(|[x, y]| x.hypot(*y)).fold(0.0, f64::max) + 0.55 * pitch);
    for (id, [right, up]) in load.layout().core_ids().zip(centred) {
        let at = (
            x + (right * scale).round() as i32,
            y - (up * scale).round() as i32,
        );
        core(
            area,
            at,
            (0.4 * pitch * scale).min(22.0),
            load.direction(load.place_of(fiber, id)),
            &id.number().to_string(),
        )?;
        if let Some(fixed) = load.fixed_direction(fiber, id)
            && load.direction(load.place_of(fiber, id)).is_none()
        {
            // A thin ring in its direction's colour: dark, but built to run that way.
            let ring = [BLUE, VERMILION][fixed.index()].stroke_width(1);
            area.draw(&Circle::new(
                at,
                (0.4 * pitch * scale).min(22.0) as i32,
                ring,
            ))?;
        }
    }
    Ok(())
}

fn legend(area: &Area, (middle, y): (i32, i32), [forward, backward]: [&str; 2]) -> Drawn {
    let keys = [
        (Some(Direction::Forward), forward),
        (Some(Direction::Backward), backward),
        (None, "dark"),
    ];
    for (index, (direction, text)) in keys.into_iter().enumerate() {
        let x = middle - 290 + 230 * index as i32;
        core(area, (x, y), 8.0, direction, "")?;
        let style = ("sans-serif", 16)
            .into_font()
            .color(&INK)
            .pos(Pos::new(HPos::Left, VPos::Center));
        area.draw_text(&xml_safe(text), &style, (x + 16, y))?;
    }
    Ok(())
}

fn map(area: &Area, spectrum: &Spectrum) -> Drawn {
    let (network, spots) = (spectrum.network(), positions(spectrum.network()));
    let extent = [0, 1].map(|axis| {
        spots
            .iter()
            .map(|spot| spot[axis].abs())
            .fold(1e-9, f64::max)
    });
    let scale =
        (f64::from(WIDTH / 2 - 80) / extent[0]).min(f64::from(MAP_HEIGHT / 2 - 40) / extent[1]);
    let at = |node: crate::model::NodeId| {
        let [right, up] = spots[node.index()];
        (
            WIDTH / 2 + (right * scale) as i32,
            50 + MAP_HEIGHT / 2 - (up * scale) as i32,
        )
    };
    for (link, id) in network.links().iter().zip(network.link_ids()) {
        let fibers = spectrum.link(id).totals().fibers.min(8) as u32;
        area.draw(&PathElement::new(
            [at(link.a), at(link.b)],
            if fibers == 0 { GREY } else { BLUE }.stroke_width(1 + fibers),
        ))?;
    }
    let size = if spots.len() > 60 { 9.0 } else { 16.0 };
    for node in network.node_ids() {
        area.draw(&Circle::new(at(node), size as i32 / 3, INK.filled()))?;
        label(
            area,
            network.node_name(node),
            (at(node).0, at(node).1 - size as i32),
            size,
            INK,
        )?;
    }
    Ok(())
}

/// The map, its links as thick as they have fibers, and under it every fiber.
pub fn plan(spectrum: &Spectrum) -> Result<String, String> {
    let (network, totals) = (spectrum.network(), spectrum.totals());
    let fibers: Vec<_> = network
        .link_ids()
        .flat_map(|link| spectrum.link(link).fibers().map(move |it| (link, it)))
        .collect();
    let (columns, top) = (WIDTH / CELL.0, MAP_HEIGHT + 100);
    svg(
        (
            WIDTH,
            top + (fibers.len() as i32 + columns - 1) / columns * CELL.1,
        ),
        |area| {
            let title = format!(
                "{}: {}, {}, crosstalk {}",
                network.name,
                spectrum.mode().word(),
                counted(totals.fibers, "fiber"),
                grouped(totals.crosstalk)
            );
            label(area, &title, (WIDTH / 2, 28), 24.0, INK)?;
            map(area, spectrum)?;
            legend(
                area,
                (WIDTH / 2, top - 28),
                ["from a link's first node", "towards its first node"],
            )?;
            for (index, &(link, fiber)) in fibers.iter().enumerate() {
                let (x, y) = (
                    index as i32 % columns * CELL.0 + CELL.0 / 2,
                    top + index as i32 / columns * CELL.1,
                );
                cross_section(area, spectrum.link(link), fiber, (x, y + 70))?;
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
        },
    )
}

/// One link's fibers in several plans, a captioned row for each.
pub fn link_in_plans(link: LinkId, plans: &[(String, &Spectrum)]) -> Result<String, String> {
    let most = plans
        .iter()
        .map(|(_, spectrum)| spectrum.link(link).fibers().count() as i32)
        .max()
        .unwrap_or(0);
    let (width, row) = ((most * CELL.0).max(680), CELL.1 - 10);
    svg((width, 84 + plans.len() as i32 * row), |area| {
        for (index, (caption, spectrum)) in plans.iter().enumerate() {
            let (network, load, y) = (
                spectrum.network(),
                spectrum.link(link),
                84 + index as i32 * row,
            );
            let [a, b] =
                [network.link(link).a, network.link(link).b].map(|node| network.node_name(node));
            if index == 0 {
                label(
                    area,
                    &format!("{}: cores of {}", network.name, network.link(link).name),
                    (width / 2, 22),
                    22.0,
                    INK,
                )?;
                legend(
                    area,
                    (width / 2, 56),
                    [&format!("to {b}"), &format!("to {a}")],
                )?;
            }
            let [there, back] = load.cores_each_way();
            label(
                area,
                &format!("{caption}: {there} to {b}, {back} to {a}"),
                (width / 2, y + 14),
                18.0,
                INK,
            )?;
            let left = (width - load.fibers().count() as i32 * CELL.0) / 2;
            for (column, fiber) in load.fibers().enumerate() {
                cross_section(
                    area,
                    load,
                    fiber,
                    (left + column as i32 * CELL.0 + CELL.0 / 2, y + 102),
                )?;
            }
        }
        Ok(())
    })
}
