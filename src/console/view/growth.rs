//! Fibers and crosstalk against traffic growth, for the three designs.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::symbols::Marker;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Axis, Chart, Dataset, GraphType, Widget};

use super::parts;
use crate::analysis::compare::next_fiber;
use crate::console::state::State;
use crate::model::text::figure;
use crate::model::{Mode, Totals, Word};

/// By design, so that the lines differ without colour too.
const MARKS: [char; 3] = ['●', '○', '×'];

fn percent(scale: f64) -> String {
    format!("{:.0}%", 100.0 * scale)
}

fn chart(
    state: &State,
    read: fn(Totals) -> f64,
    marks_next_fiber: bool,
    area: Rect,
    buffer: &mut Buffer,
) {
    let (growth, theme) = (&state.what_if.growth, &state.theme);
    let (Some(first), Some(last)) = (growth.first(), growth.last()) else {
        return;
    };
    let lines = [0, 1, 2].map(|design| {
        growth
            .iter()
            .map(|it| (it.scale, read(it.totals[design])))
            .collect::<Vec<_>>()
    });
    let values = || lines.iter().flatten().map(|point| point.1);
    let low = values().fold(f64::MAX, f64::min).floor();
    let high = values().fold(low + 1.0, f64::max).ceil();
    // A mark fills a cell and a line a quarter of one, and the two would round to different rows.
    let rows = f64::from(area.height.saturating_sub(2).max(2));
    let on_its_line = |&(x, y): &(f64, f64)| {
        let from_top = (((high - y) / (high - low) * (4.0 * rows - 1.0)).round() / 4.0).floor();
        (x, (high - from_top / (rows - 1.0) * (high - low)).max(low))
    };
    let marks = lines
        .each_ref()
        .map(|line| line.iter().map(on_its_line).collect::<Vec<_>>());
    let next = [0, 1, 2].map(|design| {
        Vec::from_iter(
            next_fiber(growth, design).map(|it| on_its_line(&(it.scale, read(it.totals[design])))),
        )
    });
    let style = |design: usize| {
        if state.what_if.has_growth {
            theme.designs[design]
        } else {
            theme.frame
        }
    };
    let layer = |points, design, marker| {
        Dataset::default()
            .data(points)
            .marker(marker)
            .style(style(design))
    };
    let mut layers = Vec::new();
    for design in (0..3).rev() {
        layers.insert(
            0,
            layer(&lines[design], design, Marker::Braille).graph_type(GraphType::Line),
        );
        layers.push(layer(&marks[design], design, Marker::Custom(MARKS[design])));
    }
    layers.extend(
        (0..2)
            .rev()
            .filter(|_| marks_next_fiber)
            .map(|design| layer(&next[design], design, Marker::Custom('▲'))),
    );
    let axis = |bounds: [f64; 2], label: fn(f64) -> String| {
        Axis::default()
            .style(theme.frame)
            .bounds(bounds)
            .labels(bounds.map(|value| Span::styled(label(value), theme.faint)))
    };
    Chart::new(layers)
        .x_axis(axis([first.scale, last.scale], percent))
        .y_axis(axis([low, high], |value| figure(value, 0)))
        .render(area, buffer);
}

pub fn draw(state: &State, area: Rect, buffer: &mut Buffer) {
    let [left, right] = Layout::horizontal([Constraint::Fill(1); 2]).areas(area);
    let (what_if, theme) = (&state.what_if, &state.theme);
    let next = |design: usize| {
        let at =
            next_fiber(&what_if.growth, design).map_or("none".into(), |point| percent(point.scale));
        Span::styled(
            format!(" {} {at}", Mode::DESIGNS[design].word()),
            theme.designs[design],
        )
    };
    let note = match what_if.has_growth {
        true => Line::from(vec!["▲ next fiber:".into(), next(0), next(1)]),
        false => Line::styled("recomputing…", theme.warning),
    };
    let inner = parts::panel(state, "Fibers against traffic", note, left, buffer);
    chart(
        state,
        |it| it.fibers as f64,
        true,
        parts::inset(inner),
        buffer,
    );
    let key = |design: usize| {
        Span::styled(
            format!(" {} {}", MARKS[design], Mode::DESIGNS[design].word()),
            theme.designs[design],
        )
    };
    let blocks = what_if.growth.iter().find(|point| point.blocked != [0; 3]);
    let title = blocks.map_or("Crosstalk per slot".into(), |it| {
        format!("Crosstalk a slot · blocks at {}", percent(it.scale))
    });
    let inner = parts::panel(
        state,
        title,
        (0..3).map(key).collect::<Line>(),
        right,
        buffer,
    );
    chart(
        state,
        |it| it.average_crosstalk(),
        false,
        parts::inset(inner),
        buffer,
    );
}
