//! One figure of `counter` and `co` against traffic, as SVG.

use plotters::prelude::*;

use super::drawing::{self, DrawError, svg};
use crate::analysis::figures::Figure;
use crate::analysis::growth::Growth;
use crate::analysis::samples::Spread;
use crate::model::text::figure as number;
use crate::model::{Mode, Word};

/// The medians as lines in the bands of their ranges. `co` has open markers, for print.
pub fn draw(growth: &Growth, figure: Figure) -> Result<String, DrawError> {
    let percent = |index: usize| 100.0 * growth.points[index].scale;
    let (first, last) = (percent(0), percent(growth.points.len() - 1));
    let runs = [Mode::Counter, Mode::Co].map(|mode| (mode, growth.runs(mode, figure.value)));
    let all_points = runs.iter().flat_map(|(_, runs)| runs).flatten();
    let top = all_points
        .map(|(_, spread)| spread.most)
        .fold(4.0, f64::max);
    svg((440, 330), |area| {
        let mut chart = ChartBuilder::on(area)
            .margin(8)
            .margin_right(20)
            .x_label_area_size(48)
            .y_label_area_size(62)
            .build_cartesian_2d(first..last, 0.0..top * 1.08)?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(BLACK.mix(0.1))
            .x_labels(6)
            .y_labels(5)
            .x_label_formatter(&|percent| number(*percent, 0) + "%")
            .y_label_formatter(&|value| number(*value, 0))
            .x_desc("Traffic, where today's is 100%")
            .y_desc(figure.name)
            .label_style(("sans-serif", 17))
            .axis_desc_style(("sans-serif", 18))
            .draw()?;
        for (row, (mode, runs)) in runs.iter().enumerate() {
            let (color, marker) = match mode {
                Mode::Counter => (drawing::BLUE, drawing::BLUE.filled()),
                _ => (drawing::VERMILION, drawing::VERMILION.stroke_width(2)),
            };
            for run in runs {
                let line = |read: fn(&Spread) -> f64| -> Vec<_> {
                    let place = |(scale, spread): &(f64, Spread)| {
                        chart.backend_coord(&(100.0 * scale, read(spread)))
                    };
                    run.iter().map(place).collect()
                };
                let mut band = line(|it| it.least);
                band.extend(line(|it| it.most).into_iter().rev());
                area.draw(&Polygon::new(band, color.mix(0.15)))?;
                area.draw(&PathElement::new(
                    line(|it| it.median),
                    color.stroke_width(2),
                ))?;
                for spot in line(|it| it.median) {
                    area.draw(&Circle::new(spot, 4, marker))?;
                }
            }
            let (x, y) = (92 + 90 * row as i32, 258);
            area.draw(&Circle::new((x, y), 4, marker))?;
            area.draw_text(mode.word(), &("sans-serif", 17).into(), (x + 10, y - 6))?;
        }
        Ok(())
    })
}
