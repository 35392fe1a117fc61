//! Every key, from the table of bindings: first those of the view on screen, then the others.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Stylize;
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;

use super::dialog;
use super::parts::padded;
use crate::console::keys::{Binding, TOPICS, VIEWS};
use crate::console::state::State;

const KEYS_WIDTH: usize = 10;
const COLUMN_WIDTH: usize = 38;

fn row(state: &State, binding: &Binding) -> Line<'static> {
    let keys = match state.settings.keys.of(binding.action) {
        [] => state.settings.keys.label(binding),
        keys => keys.join(" "),
    };
    let keys = padded(
        Span::styled(keys, state.theme.accent.bold()),
        KEYS_WIDTH - 1,
        false,
    );
    [keys, vec![" ".into(), binding.help.into()]]
        .concat()
        .into()
}

/// The wanted bindings, side by side in `count` columns. Each topic goes under the shortest.
fn block(
    state: &State,
    is_wanted: impl Fn(&Binding) -> bool,
    count: usize,
    width: usize,
) -> Vec<Line<'static>> {
    let mut topics = TOPICS.to_vec();
    topics.sort_by_key(|(_, bindings)| bindings.iter().any(|it| it.places & VIEWS == VIEWS));
    let mut columns = vec![Vec::<Line>::new(); count];
    for (topic, bindings) in topics {
        let rows: Vec<_> = bindings
            .iter()
            .filter(|it| is_wanted(it))
            .map(|it| row(state, it))
            .collect();
        let shortest = columns.iter_mut().min_by_key(|column| column.len());
        if let Some(column) = shortest.filter(|_| !rows.is_empty()) {
            column.push(topic.bold().into());
            column.extend(rows);
            column.push(Line::default());
        }
    }
    let line = |at: usize| {
        let cells = columns
            .iter()
            .map(|it| it.get(at).cloned().unwrap_or_default());
        cells.flat_map(|cell| padded(cell, width, false)).collect()
    };
    (0..columns.iter().map(Vec::len).max().unwrap_or(0))
        .map(line)
        .collect()
}

pub fn draw(state: &State, over: Rect, buffer: &mut Buffer) {
    let count = ((usize::from(over.width) - 4) / COLUMN_WIDTH).clamp(1, 3);
    let width = ((usize::from(over.width) - 4) / count).min(COLUMN_WIDTH + 14);
    let is_here = |binding: &Binding| binding.places & state.page.view.place() != 0;
    let mut lines = block(state, is_here, count, width);
    lines.push(Line::styled(
        "In other views and dialogs",
        state.theme.accent.bold(),
    ));
    lines.extend(block(state, |binding| !is_here(binding), count, width));
    lines.pop();
    let height = lines.len();
    let inner = dialog::open(
        state,
        "Keys of this view",
        "",
        ((width * count + 4) as u16, height as u16 + 2),
        over,
        buffer,
    );
    if dialog::scrolled(state, lines.into_iter(), inner, buffer) {
        Line::styled(" more ▼ ", state.theme.accent)
            .right_aligned()
            .render(
                Rect {
                    y: inner.bottom(),
                    height: 1,
                    ..inner
                },
                buffer,
            );
    }
}
