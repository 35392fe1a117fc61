//! A sweep's charts, as SVG.

use plotters::element::DashedPathElement;
use plotters::prelude::*;

use super::drawing::{self, svg, xml_safe};
use crate::model::{Mode, Strategy, Word};
use crate::search::study::{Measurement, STRATEGIES, Spread, series};

pub struct Labels<'a> {
    pub title: &'a str,
    pub x: &'a str,
    pub y: &'a str,
}

/// Each design has its colour and marker, first-fit is dashed and open, and bars span the samples.
pub fn sweep(
    all: &[Measurement],
    labels: &Labels,
    figure: fn(&Measurement) -> Spread,
) -> Result<String, drawing::DrawError> {
    let (low, high) = all.iter().fold((f64::INFINITY, 0f64), |(low, high), it| {
        (low.min(it.x), high.max(it.x))
    });
    let (margin, top) = (
        ((high - low) * 0.04).max(0.2),
        all.iter().map(|it| figure(it).max).fold(1.0, f64::max),
    );
    svg((720, 540), |area| {
        let (plot, keys) = area.split_vertically(480);
        let mut chart = ChartBuilder::on(&plot)
            .caption(xml_safe(labels.title), ("sans-serif", 21))
            .margin(14)
            .x_label_area_size(50)
            .y_label_area_size(72)
            .build_cartesian_2d(low - margin..high + margin, 0.0..top * 1.06)?;
        let plain = |value: &f64| format!("{}", (value * 100.0).round() / 100.0);
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(BLACK.mix(0.1))
            .x_labels(9)
            .x_label_formatter(&plain)
            .y_label_formatter(&plain)
            .x_desc(labels.x)
            .y_desc(labels.y)
            .label_style(("sans-serif", 17))
            .axis_desc_style(("sans-serif", 19))
            .draw()?;
        let looks = [
            (drawing::BLUE, 12),
            (drawing::VERMILION, 4),
            (drawing::GREEN, 3),
        ];
        for (column, (mode, (color, corners))) in Mode::DESIGNS.into_iter().zip(looks).enumerate() {
            for (row, strategy) in STRATEGIES.into_iter().rev().enumerate() {
                let is_solid = strategy == Strategy::LeastCost;
                let line = |area: &drawing::Area, points: Vec<(i32, i32)>| match is_solid {
                    true => area.draw(&PathElement::new(points, color.stroke_width(2))),
                    false => {
                        area.draw(&DashedPathElement::new(points, 6, 5, color.stroke_width(2)))
                    }
                };
                let marker = |area: &drawing::Area, (x, y): (i32, i32)| {
                    let angles = (0..=corners).map(|corner| {
                        std::f64::consts::TAU * f64::from(corner) / f64::from(corners)
                    });
                    let radius = if corners > 4 { 5.0 } else { 6.5 };
                    let outline: Vec<_> = angles
                        .map(|it| {
                            (
                                x + (radius * it.sin()).round() as i32,
                                y - (radius * it.cos()).round() as i32,
                            )
                        })
                        .collect();
                    area.draw(&Polygon::new(
                        outline.clone(),
                        if is_solid { color } else { WHITE },
                    ))?;
                    area.draw(&PathElement::new(outline, color.stroke_width(1)))
                };
                let at = |it: &Measurement, value| chart.backend_coord(&(it.x, value));
                let points = series(all, mode, strategy);
                line(
                    area,
                    points.clone().map(|it| at(it, figure(it).mean)).collect(),
                )?;
                for it in points {
                    area.draw(&PathElement::new(
                        [at(it, figure(it).min), at(it, figure(it).max)],
                        color.stroke_width(1),
                    ))?;
                    marker(area, at(it, figure(it).mean))?;
                }
                let (x, y) = ([60, 280, 460][column], 14 + 24 * row as i32);
                line(&keys, vec![(x, y), (x + 40, y)])?;
                marker(&keys, (x + 20, y))?;
                keys.draw_text(
                    &format!("{}, {}", mode.word(), strategy.word()),
                    &("sans-serif", 17).into(),
                    (x + 48, y - 6),
                )?;
            }
        }
        Ok(())
    })
}
