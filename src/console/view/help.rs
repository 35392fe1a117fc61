//! Every key, from the table of bindings.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Stylize;
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;

use super::dialog;
use super::parts::padded;
use crate::console::keys::{Binding, TOPICS};
use crate::console::state::State;

const KEYS_WIDTH: usize = 10;
const COLUMN_WIDTH: usize = 38;

pub fn draw(state: &State, over: Rect, buffer: &mut Buffer) {
    let count = ((usize::from(over.width) - 4) / COLUMN_WIDTH).clamp(1, 3);
    let width = ((usize::from(over.width) - 4) / count).min(COLUMN_WIDTH + 14);
    let row = |binding: &Binding| {
        let keys = Span::styled(
            state.settings.keys.of(binding.action).join(" "),
            state.theme.accent.bold(),
        );
        Line::from(
            [
                padded(keys, KEYS_WIDTH - 1, false),
                vec![" ".into(), binding.help.into()],
            ]
            .concat(),
        )
    };
    let mut columns = vec![Vec::<Line>::new(); count];
    for (topic, bindings) in TOPICS {
        if let Some(shortest) = columns.iter_mut().min_by_key(|column| column.len()) {
            shortest.extend(
                [Line::from(topic.bold())]
                    .into_iter()
                    .chain(bindings.iter().map(row))
                    .chain([Line::default()]),
            );
        }
    }
    let height = columns.iter().map(Vec::len).max().unwrap_or(1) - 1;
    let inner = dialog::open(
        state,
        "Keys",
        "",
        ((width * count + 4) as u16, height as u16 + 2),
        over,
        buffer,
    );
    let line = |at: usize| {
        columns
            .iter()
            .flat_map(|it| padded(it.get(at).cloned().unwrap_or_default(), width, false))
            .collect()
    };
    if dialog::scrolled(state, (0..height).map(line), inner, buffer) {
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
