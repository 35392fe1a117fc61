//! Fibers' cross-sections as SVG, and what all drawings share.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::formats::Diagnostic;
use crate::model::text::printable;
use crate::model::{Direction, FiberId, LinkId, LinkLoad, Spectrum};

pub(super) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub type DrawError = DrawingAreaErrorKind<std::io::Error>;
pub(super) type Drawn = Result<(), DrawError>;

impl From<DrawError> for Diagnostic {
    fn from(error: DrawError) -> Self {
        Self::new(
            format!("cannot draw: {error}"),
            "ask for the figures as JSON or CSV instead",
        )
    }
}

// From Okabe and Ito's palette, which stays apart in every kind of colour blindness.
pub(super) const BLUE: RGBColor = RGBColor(0, 114, 178);
pub(super) const VERMILION: RGBColor = RGBColor(213, 94, 0);
pub(super) const GREEN: RGBColor = RGBColor(0, 158, 115);
pub(super) const GREY: RGBColor = RGBColor(190, 190, 190);
pub(super) const INK: RGBColor = RGBColor(40, 40, 40);

pub(super) const CELL: (i32, i32) = (180, 196);
const FIBER_RADIUS: f64 = 66.0;

pub(super) fn svg(
    size: (i32, i32),
    draw: impl FnOnce(&Area) -> Drawn,
) -> Result<String, DrawError> {
    let mut text = String::new();
    let area =
        SVGBackend::with_string(&mut text, (size.0 as u32, size.1 as u32)).into_drawing_area();
    area.fill(&WHITE)?;
    draw(&area)?;
    area.present()?;
    drop(area);
    Ok(text)
}

/// plotters escapes markup, but not what XML forbids outright.
pub(super) fn xml_safe(text: &str) -> String {
    printable(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

pub(super) fn label(area: &Area, text: &str, at: (i32, i32), size: f64, color: RGBColor) -> Drawn {
    let style = ("sans-serif", size)
        .into_font()
        .color(&color)
        .pos(Pos::new(HPos::Center, VPos::Center));
    area.draw_text(&xml_safe(text), &style, at)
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

pub(super) fn cross_section(
    area: &Area,
    load: &LinkLoad,
    fiber: FiberId,
    (x, y): (i32, i32),
) -> Drawn {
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

pub(super) fn legend(
    area: &Area,
    (middle, y): (i32, i32),
    [forward, backward]: [&str; 2],
) -> Drawn {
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

/// One fiber by itself.
pub(super) fn one_fiber(load: &LinkLoad, fiber: FiberId) -> Result<String, DrawError> {
    let middle = FIBER_RADIUS as i32 + 2;
    svg((2 * middle, 2 * middle), |area| {
        cross_section(area, load, fiber, (middle, middle))
    })
}

/// One link's fibers in several plans, a captioned row for each.
pub fn link_in_plans(link: LinkId, plans: &[(String, &Spectrum)]) -> Result<String, DrawError> {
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
