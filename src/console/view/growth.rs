//! Fibers and crosstalk against traffic growth: each design's median, and the fibers' range.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::symbols::Marker;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Axis, Chart, Dataset, GraphType, Widget};

use super::parts;
use crate::analysis::figures::{self, Figure};
use crate::analysis::growth::GrowthPoint;
use crate::console::state::State;
use crate::console::what_if::Stage;
use crate::model::text::figure as number;
use crate::model::{Mode, Word};

/// By design, so that the lines differ without colour too.
const MARKS: [char; 3] = ['●', '○', '×'];

/// Points that are drawn alike.
struct Layer {
    mode: Mode,
    points: Vec<(f64, f64)>,
    /// None for a line.
    mark: Option<char>,
}

/// The lines first, so that the marks lie on top of them, and `counter`'s on top of all.
fn layers(state: &State, figure: Figure) -> Vec<Layer> {
    let growth = &state.what_if.growth;
    let is_fibers = figure.name == figures::FIBERS.name;
    let (mut lines, mut marks) = (Vec::new(), Vec::new());
    for mode in Mode::DESIGNS.into_iter().rev() {
        let layer = |points, mark| Layer { mode, points, mark };
        let is_detailed = is_fibers && mode != Mode::CoSymmetric;
        for run in growth.runs(mode, figure.value) {
            let medians: Vec<_> = run.iter().map(|(scale, it)| (*scale, it.median)).collect();
            lines.push(layer(medians.clone(), None));
            marks.push(layer(medians, Some(MARKS[mode as usize])));
            let ranges = run.iter().filter(|_| is_detailed);
            lines.extend(
                ranges.map(|(scale, it)| layer(vec![(*scale, it.least), (*scale, it.most)], None)),
            );
        }
        let place =
            |point: &GrowthPoint| Some((point.scale, point.spread(mode, figure.value)?.median));
        let next = growth
            .next_fiber(mode)
            .filter(|_| is_detailed)
            .and_then(place);
        marks.extend(next.map(|point| layer(vec![point], Some('▲'))));
    }
    lines.into_iter().chain(marks).collect()
}

/// The scale starts at 0, so that the gap between two lines is as large as it looks.
fn chart(state: &State, figure: Figure, area: Rect, buffer: &mut Buffer) {
    let (points, theme) = (&state.what_if.growth.points, &state.theme);
    let (Some(first), Some(last)) = (points.first(), points.last()) else {
        return;
    };
    let mut layers = layers(state, figure);
    let values = layers
        .iter()
        .flat_map(|layer| &layer.points)
        .map(|point| point.1);
    let top = values.fold(1.0, f64::max).ceil();
    // A mark fills a cell and a line a quarter of one, and the two would round to different rows.
    let rows = f64::from(area.height.saturating_sub(2).max(2));
    let marks = layers.iter_mut().filter(|layer| layer.mark.is_some());
    for (_, value) in marks.flat_map(|layer| &mut layer.points) {
        let from_top = (((top - *value) / top * (4.0 * rows - 1.0)).round() / 4.0).floor();
        *value = (top - from_top / (rows - 1.0) * top).max(0.0);
    }
    let is_current = state.what_if.stage >= Stage::HasGrowth;
    let datasets = layers.iter().map(|layer| {
        let style = if is_current {
            theme.designs[layer.mode as usize]
        } else {
            theme.frame
        };
        let dataset = Dataset::default().data(&layer.points).style(style);
        match layer.mark {
            Some(mark) => dataset.marker(Marker::Custom(mark)),
            None => dataset.marker(Marker::Braille).graph_type(GraphType::Line),
        }
    });
    let axis = |bounds: [f64; 2], labels: Vec<String>| {
        let labels = labels
            .into_iter()
            .map(|label| Span::styled(label, theme.faint));
        Axis::default()
            .style(theme.frame)
            .bounds(bounds)
            .labels(labels)
    };
    let traffic = vec![first.percent(), "traffic".into(), last.percent()];
    Chart::new(datasets.collect())
        .x_axis(axis([first.scale, last.scale], traffic))
        .y_axis(axis([0.0, top], vec!["0".into(), number(top, 0)]))
        .render(area, buffer);
}

fn fibers_title(state: &State) -> Line<'static> {
    let what_if = &state.what_if;
    let basis = match what_if.growth.orders() {
        _ if what_if.stage < Stage::HasGrowth => return "Fibers".into(),
        1 if what_if.optimizes => "unoptimized, one order".into(),
        1 => {
            let work = parts::working("refining", what_if.fraction);
            let work = Span::styled(work, state.theme.warning);
            return vec!["Fibers, one order · ".into(), work].into();
        }
        count => format!("median and range of {count}"),
    };
    format!("Fibers, {basis}").into()
}

fn fibers_note(state: &State) -> Line<'static> {
    let (what_if, theme) = (&state.what_if, &state.theme);
    let next = |mode: Mode| {
        let at = what_if
            .growth
            .next_fiber(mode)
            .map_or("none".into(), GrowthPoint::percent);
        Span::styled(
            format!(" {} {at}", mode.word()),
            theme.designs[mode as usize],
        )
    };
    if what_if.stage < Stage::HasGrowth {
        Line::styled(
            parts::working("recomputing", what_if.fraction),
            theme.warning,
        )
    } else if let Some(blocking) = what_if.growth.blocking_text() {
        Line::styled(format!("blocked: {blocking}"), theme.warning)
    } else {
        vec!["▲ next fiber:".into(), next(Mode::Counter), next(Mode::Co)].into()
    }
}

pub fn draw(state: &State, area: Rect, buffer: &mut Buffer) {
    let [left, right] = Layout::horizontal([Constraint::Fill(1); 2]).areas(area);
    let inner = parts::panel(state, fibers_title(state), fibers_note(state), left, buffer);
    chart(state, figures::FIBERS, parts::inset(inner), buffer);
    let key = |mode: Mode| {
        let text = format!(" {} {}", MARKS[mode as usize], mode.word());
        Span::styled(text, state.theme.designs[mode as usize])
    };
    let (figure, keys) = (
        figures::AVERAGE_CROSSTALK,
        Line::from_iter(Mode::DESIGNS.map(key)),
    );
    let inner = parts::panel(state, figure.name, keys, right, buffer);
    chart(state, figure, parts::inset(inner), buffer);
}
